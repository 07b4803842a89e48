/* Turns the rows of a model's files into what its network is built from. */
#include "job/load/user_data.h"

#include "io/formats/data_reader.h"
#include "model/patterns/showings.h"
#include "network/inputs/trains.h"
#include "network/schemes.h"

#include <stdlib.h>
#include <string.h>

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

static void load_trains(const Team *team, const Model *model, Group *input, Error *error) {
    Trains *trains = input->trains = NEW(&input->file->loaded, Trains, 1);
    trains->keys = NEW(&input->file->loaded, uint64_t, input->file->rows);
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
static void load_knots(const Team *team, Course *course, Error *error) {
    Samples samples = {0};
    if (!data_share(team, course->file, add_samples, &samples, error)) {
        free(samples.items);
        return;
    }
    qsort(samples.items, samples.count, sizeof(Sample), compare_samples);
    course->knots = NEW(&course->file->loaded, Knot, samples.count);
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

/* A stimulus that has a file. */
typedef struct {
    const char *name;
    DataFile *file;
    Group *input;   /* if the file holds its spikes */
    Course *course; /* and otherwise */
} Fed;

static Fed fed_at(const Model *model, int k) {
    const int current = k - model->group_count, drive = current - model->current_count;
    if (current < 0 && model->groups[k].file)
        return (Fed){model->groups[k].name, model->groups[k].file, &model->groups[k]};
    Fed fed = current < 0 ? (Fed){model->groups[k].name, .course = model->groups[k].course}
              : drive < 0 ? (Fed){model->currents[current].name, .course = model->currents[current].course}
                          : (Fed){model->drives[drive].name, .course = model->drives[drive].course};
    fed.file = fed.course ? fed.course->file : NULL;
    return fed;
}

static void load_stimulus(const Team *team, const Model *model, const Fed *fed, Error *error) {
    if (fed->input) {
        load_trains(team, model, fed->input, error);
    } else if (fed->course->patterns) {
        fed->course->patterns->values = NEW(&fed->file->loaded, float, fed->file->rows);
        data_share(team, fed->file, add_pattern_values, fed->course->patterns, error);
    } else {
        load_knots(team, fed->course, error);
    }
}

/* Stimulus number k as the stage before has it, if that has loaded the same rows; and otherwise without a
 * file. */
static Fed fed_before(const Model *stage, int k, const Model *before) {
    const Fed fed = fed_at(stage, k);
    const int first_drive = stage->group_count + stage->current_count;
    const bool is_current = k >= stage->group_count && k < first_drive;
    if (!before || !fed.file)
        return (Fed){0};
    for (int c = 0; c < (is_current ? before->current_count : 1); c++) {
        const Fed old = fed_at(before, is_current        ? stage->group_count + c
                                       : k < first_drive ? k
                                                         : k - stage->current_count + before->current_count);
        if (old.file && strcmp(old.name, fed.name) == 0 && old.file->kind == fed.file->kind &&
            old.file->checksum == fed.file->checksum)
            return old;
    }
    return (Fed){0};
}

static void move_rows(const Fed *fed, const Fed *old) {
    fed->file->loaded = old->file->loaded;
    old->file->loaded = (Pool){0};
    if (fed->input) {
        fed->input->trains = old->input->trains;
    } else if (fed->course->patterns) {
        fed->course->patterns->values = old->course->patterns->values;
    } else {
        fed->course->knots = old->course->knots;
        fed->course->count = old->course->count;
    }
}

bool user_data_load_stimuli(const Team *team, const Model *stage, const Model *before, Error *error) {
    for (int k = 0; stage->files.count && k < stimulus_count(stage) && error_none(error); k++) {
        const Fed fed = fed_at(stage, k);
        if (fed.file && !fed_before(stage, k, before).file)
            load_stimulus(team, stage, &fed, error);
    }
    for (int k = 0; stage->files.count && k < stimulus_count(stage) && error_none(error); k++) {
        const Fed fed = fed_at(stage, k), old = fed_before(stage, k, before);
        if (old.file)
            move_rows(&fed, &old);
    }
    return error_none(error);
}

bool user_data_load(SynapseFiles *files, Model *model, Error *error) {
    const Team *team = files->team;
    user_data_load_stimuli(team, model, NULL, error);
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
        if (spec->file && (scheme_for(model, spec).storage->has_lists ||
                           !(model_is_endless(model) || model_ever_records_weights(model, k)))) {
            pool_free(&spec->file->loaded);
            spec->loaded = NULL;
        }
    }
}
