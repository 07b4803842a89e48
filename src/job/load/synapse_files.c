/* Has each rank read a part of a file, and deals the synapses to the ranks that own their targets. */
#include "job/load/synapse_files.h"

#include "io/formats/data_reader.h"
#include "plan/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const Team *team;
    uint32_t post_count;
    SynapsePiles *piles;
    double room; /* for so many synapses */
    int *sent, *received, *owners;
    FileSynapse *outgoing;
    VECTOR(FileSynapse) incoming;
} Dealer;

/* Collective. Returns whether any rank had rows. */
static bool deal_round(Dealer *dealer, const DataRow *rows, size_t count) {
    const int ranks = dealer->team->share.ranks;
    uint64_t total = count;
    team_add(dealer->team, &total, 1);
    if (!total)
        return false;
    int *next = memset(dealer->received, 0, (size_t)(ranks + 1) * sizeof *next);
    for (size_t i = 0; i < count; i++)
        next[(dealer->owners[i] = slice_owner(ranks, dealer->post_count, rows[i].cells[1])) + 1]++;
    for (int rank = 0; rank < ranks; rank++) {
        dealer->sent[rank] = next[rank + 1] * (int)sizeof(FileSynapse);
        next[rank + 1] += next[rank];
    }
    for (size_t i = 0; i < count; i++)
        dealer->outgoing[next[dealer->owners[i]]++] =
            (FileSynapse){rows[i].cells[0], rows[i].cells[1], (float)rows[i].value, (uint32_t)rows[i].steps};
    team_announce(dealer->team, dealer->sent, dealer->received);
    size_t arriving = 0;
    for (int rank = 0; rank < ranks; rank++)
        arriving += (size_t)dealer->received[rank] / sizeof(FileSynapse);
    RESERVE(dealer->incoming, arriving + 1);
    team_deal(dealer->team, dealer->outgoing, dealer->sent, dealer->incoming.items, dealer->received);
    if ((dealer->room -= (double)arriving) < 0)
        synapse_piles_free(dealer->piles);
    else
        synapse_piles_add(dealer->piles, dealer->incoming.items, arriving);
    return true;
}

static void deal(void *dealer, const DataRow *rows, size_t count) {
    deal_round(dealer, rows, count);
}

static void deal_the_rest(void *dealer) {
    while (deal_round(dealer, NULL, 0))
        continue;
}

static bool read_with(const Team *team, int readers, KeptSynapses *kept, double room, Warnings *warnings,
                      Error *error) {
    Pool pool = {0};
    Warnings own = {0};
    kept->piles = synapse_piles_create(kept->file.group_sizes[0]);
    Dealer dealer = {team,
                     kept->file.group_sizes[1],
                     &kept->piles,
                     room,
                     NEW(&pool, int, team->share.ranks),
                     NEW(&pool, int, team->share.ranks + 1),
                     NEW(&pool, int, DATA_BATCH),
                     NEW(&pool, FileSynapse, DATA_BATCH)};
    if (data_read_in_parts(team, readers, &kept->file, &(TeamSink){deal, deal_the_rest, &dealer}, &own,
                           error))
        warnings_add_lines(warnings, warnings_lines(&own));
    else
        synapse_piles_free(&kept->piles);
    warnings_free(&own);
    free(dealer.incoming.items);
    pool_free(&pool);
    return error_none(error);
}

/* Gives every rank a copy of what rank 0 expects of a file. The other ranks give NULL. */
static DataFile share_file(SynapseFiles *files, const DataFile *given) {
    DataFile file = given ? *given : (DataFile){0};
    team_broadcast(files->team, &file, sizeof file);
    const char **texts[] = {&file.path, &file.population, &file.name, &file.group_names[0],
                            &file.group_names[1]};
    for (size_t i = 0; i < LENGTH(texts); i++)
        if (*texts[i])
            *texts[i] = team_broadcast_string(files->team, &files->pool, *texts[i]);
    file.loaded = (Pool){0};
    return file;
}

/* Collective. Adds to `kept`. With more than `room` synapses, a rank keeps none. */
static bool read_together(SynapseFiles *files, const DataFile *given, double room, Warnings *warnings,
                          Error *error) {
    const Team *team = files->team;
    PUSH(files->kept, (KeptSynapses){share_file(files, given)});
    KeptSynapses *kept = &files->kept.items[files->kept.count - 1];
    int readers = team_leads(team) ? data_readers(&kept->file, team->share.ranks) : 0;
    team_broadcast(team, &readers, sizeof readers);
    return (readers > 1 && read_with(team, readers, kept, room, warnings, &(Error){0})) ||
           read_with(team, 1, kept, room, warnings, error);
}

/* The run has not checked its memory yet, and must live to say that it has too little. */
static double room_left(const SynapseFiles *files) {
    const int here = files->team->ranks_on_node;
    double room = 0.8 * memory_limit(here).bytes / here / PILED_SYNAPSE_BYTES;
    for (size_t i = 0; i < files->kept.count; i++)
        room -= (double)files->kept.items[i].piles.count;
    return room;
}

bool synapse_files_describe(SynapseFiles *files, DataFile *file, Warnings *warnings, Error *error) {
    team_broadcast(files->team, &(bool){true}, sizeof(bool));
    if (read_together(files, file, room_left(files), warnings, error))
        data_file_copy_contents(file, &files->kept.items[files->kept.count - 1].file);
    return error_none(error);
}

void synapse_files_help(SynapseFiles *files) {
    for (bool is_wanted = false; team_broadcast(files->team, &is_wanted, sizeof is_wanted), is_wanted;) {
        Warnings unused = {0};
        read_together(files, NULL, room_left(files), &unused, &(Error){0});
        warnings_free(&unused);
    }
}

void synapse_files_dismiss(SynapseFiles *files) {
    team_broadcast(files->team, &(bool){false}, sizeof(bool));
}

/* Collective. NULL unless all ranks have kept the file's synapses. */
static KeptSynapses *find_kept(const SynapseFiles *files, const DataFile *file) {
    size_t found = files->kept.count;
    while (team_leads(files->team) && found > 0) {
        const DataFile *read = &files->kept.items[found - 1].file;
        if (read->checksum == file->checksum && read->bare_scale == file->bare_scale &&
            strcmp(read->name, file->name) == 0)
            break;
        found--;
    }
    team_broadcast(files->team, &found, sizeof found);
    uint64_t lacking = !found || !files->kept.items[found - 1].piles.piles;
    team_add(files->team, &lacking, 1);
    return lacking ? NULL : &files->kept.items[found - 1];
}

bool synapse_files_load(SynapseFiles *files, Model *model, ProjectionSpec *spec, Error *error) {
    const Team *team = files->team;
    KeptSynapses *kept = find_kept(files, spec->file);
    if (!kept) {
        Warnings repeated = {0};
        bool is_read = read_together(files, team_leads(team) ? spec->file : NULL, INFINITY, &repeated, error);
        warnings_free(&repeated);
        kept = &files->kept.items[files->kept.count - 1];
        if (!is_read || !data_is_unchanged(spec->file, &kept->file, error))
            return false;
    }
    spec->loaded = NEW(&model->pool, FileWiring, 1);
    *spec->loaded = file_wiring_create(
        &spec->file->loaded, &kept->piles, slice_of(team->share, model->groups[spec->to].size),
        spec->j.kind == DISTRIBUTION_FILE, spec->delay.kind == DISTRIBUTION_FILE);
    double most_repeated = spec->loaded->most_repeated;
    team_max(team, &most_repeated, 1);
    spec->repeats = most_repeated > 0;
    return true;
}

void synapse_files_free(SynapseFiles *files) {
    for (size_t i = 0; i < files->kept.count; i++)
        synapse_piles_free(&files->kept.items[i].piles);
    free(files->kept.items);
    pool_free(&files->pool);
    *files = (SynapseFiles){files->team};
}
