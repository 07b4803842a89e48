/* Gathers state on rank 0, and stores the values that a caller writes. */
#include "job/live/access.h"

#include "base/checksum.h"
#include "model/file/entries.h"
#include "network/synapses/transpose.h"
#include "reader/npy.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static Reader reader_of(Live *live) {
    Model *model = &live->job.loaded.model;
    pool_free(&live->answer);
    return (Reader){model, &model->dt, &live->answer, &model->warnings, live->job.error};
}

bool live_spikes(Live *live, const char *name, KeptSpikes *spikes) {
    Reader reader = reader_of(live);
    const Model *model = reader.model;
    const int selection = entry_choose_selection(&reader, &(Node){.source = "spikes"}, name, true);
    if (selection < 0)
        return false;
    if (live->spike_count > MAX_KEPT_SPIKES)
        return FAIL(reader.error, STATUS_BAD_INPUT,
                    "a stretch keeps at most %d spikes; run shorter ones, or read the result",
                    MAX_KEPT_SPIKES);
    const KeptSpikes *all = &live->spikes[selection_group(model, selection)];
    const Subset *subset = selection_subset(model, selection);
    *spikes = *all;
    if (!subset)
        return true;
    const CellList members = subset_cells(reader.pool, model, subset);
    bool *is_member = NEW(reader.pool, bool, model->groups[subset->group].size);
    for (size_t i = 0; i < members.count; i++)
        is_member[members.cells[i]] = true;
    *spikes = (KeptSpikes){{NEW(reader.pool, double, all->times.count)},
                           {NEW(reader.pool, uint32_t, all->times.count)}};
    for (size_t i = 0; i < all->times.count; i++) {
        if (is_member[all->cells.items[i]]) {
            spikes->times.items[spikes->times.count++] = all->times.items[i];
            spikes->cells.items[spikes->cells.count++] = all->cells.items[i];
        }
    }
    return true;
}

bool live_get(Live *live, const char *population, const char *variable, LiveValues *found) {
    const Team *team = live->job.team;
    Reader reader = reader_of(live);
    const Node place = {.source = "get"};
    int chosen[2] = {0};
    if (team_leads(team) && (chosen[0] = entry_choose_group(&reader, &place, population, false)) >= 0)
        chosen[1] = entry_choose_variable(&reader, &place, variable, chosen[0]);
    if (!team_agree(team, reader.error))
        return false;
    team_broadcast(team, chosen, sizeof chosen);
    const Population *cells = &live->job.simulation.network.populations[chosen[0]];
    float *own = NEW(reader.pool, float, cells->slice.count);
    for (uint32_t cell = 0; cell < cells->slice.count; cell++)
        own[cell] = population_variable(cells, chosen[1], cell);
    *found = (LiveValues){cells->slice.count};
    found->values = team_collect(team, reader.pool, own, &found->count, sizeof *own);
    return true;
}

bool live_weights(Live *live, const char *projection, LiveValues *found) {
    const Team *team = live->job.team;
    Reader reader = reader_of(live);
    int k = team_leads(team) ? entry_choose_projection(&reader, &(Node){.source = "weights"}, projection) : 0;
    if (!team_agree(team, reader.error))
        return false;
    team_broadcast(team, &k, sizeof k);
    const Projection *synapses = &live->job.simulation.network.projections[k];
    const size_t count = synapses->synapse_count;
    Pool pool = {0};
    const LiveValues own = {count, NEW(&pool, float, count), NEW(&pool, int32_t, count),
                            NEW(&pool, int32_t, count)};
    Transposer transposer = transposer_of(synapses);
    while (transposer_next(&transposer)) {
        transposer_weights(&transposer, NULL, own.values + transposer.first);
        transposer_sources(&transposer, own.pre + transposer.first);
        for (uint32_t column = 0; column < transposer.columns.count; column++)
            for (uint32_t i = transposer.starts[column]; i < transposer.starts[column + 1]; i++)
                own.post[transposer.first + i] =
                    (int32_t)(synapses->posts.first + transposer.columns.first + column);
    }
    transposer_free(&transposer);
    *found = (LiveValues){
        count, .post = team_collect(team, reader.pool, own.post, &(size_t){count}, sizeof(int32_t))};
    found->pre = team_collect(team, reader.pool, own.pre, &(size_t){count}, sizeof(int32_t));
    found->values = team_collect(team, reader.pool, own.values, &found->count, sizeof(float));
    pool_free(&pool);
    return true;
}

/* The file is named after its contents, so that no other change's is replaced. */
static void add_values(const Job *job, Text *entry, const float *values, size_t count) {
    if (count == 1) {
        text_add(entry, "%s", word_exact(*values).text);
        return;
    }
    Pool pool = {0};
    const char *folder = pool_format(&pool, "%s.data", job->workspace.given);
    char *real = mkdir(folder, 0777) == 0 || errno == EEXIST ? realpath(folder, NULL) : NULL;
    const char *path = pool_format(&pool, "%s/%016llx.npy", real ? real : folder,
                                   (unsigned long long)checksum_of(ELEMENT_F32, 0, count, values) + count);
    npy_write(path, values, count, job->error);
    text_add_quoted(entry, path);
    free(real);
    pool_free(&pool);
}

bool live_write(Live *live, const char *name, const char *variable, const float *values, size_t count) {
    Text entry = {0};
    if (team_leads(live->job.team) && (!name || !values))
        error_set(live->job.error, STATUS_BAD_INPUT, "expected a name and values");
    else if (team_leads(live->job.team)) {
        text_add(&entry, variable ? "state: {" : "weights: {");
        text_add_quoted(&entry, name);
        if (variable) {
            text_add(&entry, ": {");
            text_add_quoted(&entry, variable);
        }
        text_add(&entry, ": ");
        add_values(&live->job, &entry, values, count);
        text_add(&entry, variable ? "}}" : "}");
    }
    live_change(live, entry.items);
    free(entry.items);
    return error_none(live->job.error);
}
