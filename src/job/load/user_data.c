/* Turns the rows of a model's files into what its network is built from. */
#include "job/load/user_data.h"

#include "io/formats/data_reader.h"
#include "network/inputs/trains.h"
#include "network/schemes.h"

#include <stdlib.h>

typedef struct {
    const DataFile *file;
    int64_t last_step;
    Trains *trains;
} TrainFilling;

static void add_spikes(void *context, const DataRow *rows, size_t count) {
    const TrainFilling *filling = context;
    Trains *trains = filling->trains;
    for (const DataRow *row = rows; row < rows + count && trains->count < filling->file->rows; row++)
        if ((int64_t)row->steps <= filling->last_step)
            trains->keys[trains->count++] =
                train_key(filling->file->group_sizes[0], (int64_t)row->steps, row->cells[0]);
}

static int compare_keys(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void load_trains(const Team *team, Model *model, Group *input, Error *error) {
    Trains *trains = input->trains = NEW(&model->pool, Trains, 1);
    trains->keys = NEW(&model->pool, uint64_t, input->file->rows);
    if (data_share(team, input->file, add_spikes,
                   &(TrainFilling){input->file, model_steps(model, model->duration), trains}, error))
        qsort(trains->keys, trains->count, sizeof *trains->keys, compare_keys);
}

typedef struct {
    double steps, value;
    size_t order;
} Sample;

typedef VECTOR(Sample) Samples;

static void add_samples(void *context, const DataRow *rows, size_t count) {
    Samples *samples = context;
    for (const DataRow *row = rows; row < rows + count; row++) {
        Sample sample = {row->steps, row->value, samples->count};
        PUSH(*samples, sample);
    }
}

static int compare_samples(const void *first, const void *second) {
    const Sample *a = first, *b = second;
    return a->steps != b->steps ? (a->steps > b->steps) - (a->steps < b->steps)
                                : (a->order > b->order) - (a->order < b->order);
}

static void add_pattern_values(void *context, const DataRow *rows, size_t count) {
    const Patterns *patterns = context;
    for (const DataRow *row = rows; row < rows + count; row++)
        if (row->cells[0] < (size_t)patterns->count * patterns->width)
            patterns->values[row->cells[0]] = (float)row->value;
}

/* Where a step has several samples it takes the nearest, and of equally near ones the last. */
static void load_knots(const Team *team, Model *model, Course *course, Error *error) {
    Samples samples = {0};
    if (!data_share(team, course->file, add_samples, &samples, error)) {
        free(samples.items);
        return;
    }
    qsort(samples.items, samples.count, sizeof(Sample), compare_samples);
    course->knots = NEW(&model->pool, Knot, samples.count);
    double nearest = 0;
    for (size_t i = 0; i < samples.count; i++) {
        const Sample *sample = &samples.items[i];
        int64_t step = llround(sample->steps);
        bool is_new = !course->count || course->knots[course->count - 1].step < step;
        double distance = fabs(sample->steps - (double)step);
        course->count += is_new;
        if (is_new || distance <= nearest) {
            course->knots[course->count - 1] = (Knot){step, sample->value};
            nearest = distance;
        }
    }
    free(samples.items);
}

static void load_course(const Team *team, Model *model, Course *course, Error *error) {
    if (course && course->file && course->patterns) {
        course->patterns->values = NEW(&model->pool, float, course->file->rows);
        data_share(team, course->file, add_pattern_values, course->patterns, error);
    } else if (course && course->file) {
        load_knots(team, model, course, error);
    }
}

bool user_data_load(SynapseFiles *files, Model *model, Error *error) {
    const Team *team = files->team;
    for (Group *group = model->groups; group < model->groups + model->group_count && error_none(error);
         group++) {
        if (group->file)
            load_trains(team, model, group, error);
        load_course(team, model, group->course, error);
    }
    for (int c = 0; c < model->current_count && error_none(error); c++)
        load_course(team, model, model->currents[c].course, error);
    for (int d = 0; d < model->drive_count && error_none(error); d++)
        load_course(team, model, model->drives[d].course, error);
    for (int k = 0; k < model->projection_count && error_none(error); k++)
        if (model->projections[k].file)
            synapse_files_load(files, model, &model->projections[k], error);
    synapse_files_free(files);
    for (int k = 0; k < model->projection_count && error_none(error); k++)
        if (model->projections[k].p_expression) {
            wiring_check(model, &model->projections[k], team->share, error);
            team_agree(team, error);
        }
    return error_none(error);
}

void user_data_release(Model *model) {
    for (int k = 0; k < model->projection_count; k++) {
        ProjectionSpec *spec = &model->projections[k];
        if (spec->file &&
            (scheme_for(model, spec).storage->has_lists || !model_ever_records_weights(model, k))) {
            pool_free(&spec->file->loaded);
            spec->loaded = NULL;
        }
    }
}
