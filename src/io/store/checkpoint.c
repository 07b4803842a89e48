/* Writes a State's arrays to a file, and reads them back. */
#include "io/store/checkpoint.h"

#include "base/checksum.h"
#include "io/store/format.h"
#include "io/store/journal.h"
#include "network/synapses/transpose.h"

#include <stdlib.h>

#define KIND "poise checkpoint"

typedef struct {
    const Team *team;
    Pool pool;
    StateArray *arrays;
    bool *absent; /* for each */
    size_t count;
    const CheckpointHeader *header;
} Checkpoint;

/* Works out where each rank's synapses go. */
static Checkpoint checkpoint_of(const Team *team, const State *state) {
    Checkpoint checkpoint = {.team = team, .count = state->arrays.count};
    checkpoint.arrays =
        pool_copy(&checkpoint.pool, state->arrays.items, checkpoint.count, sizeof(StateArray));
    checkpoint.absent = NEW(&checkpoint.pool, bool, checkpoint.count);
    for (StateArray *array = checkpoint.arrays; array < checkpoint.arrays + checkpoint.count; array++) {
        if (!array->projection)
            continue;
        array->first = team_sum_before(team, array->count);
        array->total = array->count;
        team_add(team, &array->total, 1);
    }
    return checkpoint;
}

/* For each array, a hash of its path and then its checksum. Before format 3 each had a dataset of its own. */
#define CHECKSUMS "/checksum_table"

static uint64_t *read_checksums(Checkpoint *checkpoint, File *file) {
    const uint64_t count = h5_count(file, CHECKSUMS) / 2;
    uint64_t *table = NEW(&checkpoint->pool, uint64_t, 2 * count),
             *found = NEW(&checkpoint->pool, uint64_t, checkpoint->count);
    h5_read(file, CHECKSUMS, ELEMENT_U64, 0, 2 * count, table);
    for (size_t i = 0, row = 0; i < checkpoint->count; i++) {
        const StateArray *array = &checkpoint->arrays[i];
        if (!count)
            h5_read(file, pool_format(&checkpoint->pool, "/checksums%s", array->path), ELEMENT_U64, 0,
                    !checkpoint->absent[i], &found[i]);
        const uint64_t hash = checksum_of_text(array->path);
        for (uint64_t tried = 0; tried < count && table[2 * row] != hash; tried++)
            row = (row + 1) % count;
        found[i] = count && table[2 * row] == hash ? table[2 * row + 1] : found[i];
    }
    return found;
}

/* One of the two is NULL. */
typedef struct {
    Aggregator *out;
    File *in;
    Error *error;
} Way;

static uint64_t move_slice(Way way, const StateArray *array, uint64_t first, uint64_t count, void *values) {
    if (way.out)
        aggregator_write(way.out, array->path, array->element, first, count, values);
    else
        h5_read(way.in, array->path, array->element, first, count, values);
    return checksum_of(array->element, first, count, values);
}

static uint64_t move_synapses(Way way, const StateArray *array) {
    bool writing = way.out;
    size_t size = element_size(array->element);
    VECTOR(char) batch = {0};
    RESERVE(batch, size);
    uint64_t checksum = 0;
    Transposer transposer = transposer_of(array->projection);
    while (error_none(way.error) && transposer_next(&transposer)) {
        RESERVE(batch, transposer.count * size);
        if (writing)
            transposer_gather(&transposer, array->values, size, batch.items);
        checksum += move_slice(way, array, array->first + transposer.first, transposer.count, batch.items);
        if (!writing)
            transposer_scatter(&transposer, array->values, size, batch.items);
    }
    transposer_free(&transposer);
    free(batch.items);
    return checksum;
}

/* Returns each array's checksum, over all ranks. Rank 0 moves the replicated ones. */
static uint64_t *move_arrays(Checkpoint *checkpoint, Way way) {
    uint64_t *checksums = NEW(&checkpoint->pool, uint64_t, checkpoint->count);
    for (size_t i = 0; i < checkpoint->count; i++) {
        const StateArray *array = &checkpoint->arrays[i];
        if (array->projection)
            checksums[i] = move_synapses(way, array);
        else if (!array->replicated || (team_leads(checkpoint->team) && !checkpoint->absent[i]))
            checksums[i] = move_slice(way, array, array->first, array->count, array->values);
    }
    if (way.out)
        aggregator_finish(way.out);
    team_add(checkpoint->team, checksums, checkpoint->count);
    return checksums;
}

static void describe(void *context, File *file) {
    Checkpoint *checkpoint = context;
    format_write(file, KIND, CHECKPOINT_VERSION, checkpoint->header->model_text,
                 checkpoint->header->warnings);
    if (!checkpoint->header->channels_apart)
        H5_SET_INTEGER(file, "/", "shares_channels", 1);
    if (!checkpoint->header->began_before_format_3)
        H5_SET_INTEGER(file, "/", "began_with_format_3", 1);
    for (const StateArray *array = checkpoint->arrays; array < checkpoint->arrays + checkpoint->count;
         array++)
        h5_declare(file, &(Layout){.path = array->path, .element = array->element}, array->total);
    h5_declare(file, &(Layout){.path = CHECKSUMS, .element = ELEMENT_U64}, 2 * checkpoint->count);
}

static void fill(void *context, Aggregator *aggregator) {
    Checkpoint *checkpoint = context;
    const uint64_t *checksums = move_arrays(checkpoint, (Way){.out = aggregator, .error = aggregator->error});
    uint64_t *table = NEW(&checkpoint->pool, uint64_t, 2 * checkpoint->count);
    for (size_t i = 0; i < checkpoint->count; i++) {
        table[2 * i] = checksum_of_text(checkpoint->arrays[i].path);
        table[2 * i + 1] = checksums[i];
    }
    if (team_leads(checkpoint->team))
        aggregator_write(aggregator, CHECKSUMS, ELEMENT_U64, 0, 2 * checkpoint->count, table);
}

bool checkpoint_write(const Team *team, const char *folder, const char *path, const CheckpointHeader *header,
                      const State *state, Error *error) {
    Checkpoint checkpoint = checkpoint_of(team, state);
    checkpoint.header = header;
    FileContents contents = {describe, fill, &checkpoint,
                             strlen(header->model_text) + strlen(header->warnings), checkpoint.count};
    for (size_t i = 0; i < checkpoint.count; i++)
        contents.data_bytes += checkpoint.arrays[i].total * element_size(checkpoint.arrays[i].element);
    whole_file_write(team, folder, path, &contents, error);
    pool_free(&checkpoint.pool);
    return error_none(error);
}

static void leave_out_new_streams(Checkpoint *checkpoint, File *file) {
    for (size_t i = 0; i < checkpoint->count; i++) {
        const StateArray *array = &checkpoint->arrays[i];
        checkpoint->absent[i] = array->is_stream && !h5_count(file, array->path);
        if (checkpoint->absent[i])
            memset(array->values, 0, array->count * element_size(array->element));
    }
}

bool checkpoint_read(const Team *team, const char *path, const char *model_text, const State *state,
                     Error *error) {
    Checkpoint checkpoint = checkpoint_of(team, state);
    File file = whole_file_open(team, path, error);
    if (team_leads(team) &&
        strcmp(format_read(&file, KIND, CHECKPOINT_VERSION, &checkpoint.pool), model_text) != 0)
        error_set(error, STATUS_BAD_INPUT, "%s belongs to another run than its result", path);
    if (state->has_new_streams)
        leave_out_new_streams(&checkpoint, &file);
    const uint64_t *checksums = move_arrays(&checkpoint, (Way){.in = &file, .error = file.error});
    team_agree(team, error);
    const uint64_t *expected = team_leads(team) ? read_checksums(&checkpoint, &file) : checksums;
    for (size_t i = 0; i < checkpoint.count; i++)
        if (checksums[i] != expected[i])
            error_set(error, STATUS_FAILURE, "%s is damaged: %s fails its checksum", path,
                      checkpoint.arrays[i].path);
    h5_close(&file);
    bool whole = team_agree(team, error);
    for (const StateArray *array = checkpoint.arrays; whole && array < checkpoint.arrays + checkpoint.count;
         array++)
        if (array->replicated)
            team_broadcast(team, array->values, array->count * element_size(array->element));
    pool_free(&checkpoint.pool);
    return whole;
}

bool checkpoint_prepare(const Team *team, const char *path, const Model *model, State *state, Error *error) {
    int64_t version = 0;
    bool *was_lazy = NEW(&state->pool, bool, model->projection_count + 1);
    if (team_leads(team)) {
        File file = h5_open(path, STATUS_FAILURE, error);
        format_read(&file, KIND, CHECKPOINT_VERSION, &state->pool);
        h5_get_number(&file, "/", "format_version", ELEMENT_I64, &version);
        if (version == 1)
            for (int k = 0; k < model->projection_count; k++)
                was_lazy[k] = h5_count(&file, pool_format(&state->pool, "/projections/%s/row_u",
                                                          model->projections[k].name)) > 0;
        h5_close(&file);
    }
    team_broadcast(team, &version, sizeof version);
    team_broadcast(team, was_lazy, (size_t)model->projection_count * sizeof *was_lazy);
    state->format = (int)version;
    state->was_lazy = version == 1 ? was_lazy : NULL;
    return team_agree(team, error);
}

bool checkpoint_read_header(const char *path, Pool *pool, CheckpointHeader *header, Error *error) {
    File file = h5_open(path, STATUS_FAILURE, error);
    header->model_text = format_read(&file, KIND, CHECKPOINT_VERSION, pool);
    header->warnings = h5_get_attribute_text(&file, "/", "warnings", pool);
    header->channels_apart = !h5_has_attribute(&file, "/", "shares_channels");
    header->began_before_format_3 = !h5_has_attribute(&file, "/", "began_with_format_3");
    header->base_step = journal_base_step_in(&file);
    h5_close(&file);
    return error_none(error);
}
