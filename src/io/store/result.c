/* Writes the result file, and reads its summary back. */
#include "io/store/result.h"

#include "base/checksum.h"
#include "base/path.h"
#include "base/version.h"
#include "io/store/format.h"
#include "model/cell_values.h"
#include "model/changes/shown.h"
#include "model/file/schema.h"

#include <errno.h>
#include <gsl/gsl_version.h>
#include <sys/stat.h>
#include <unistd.h>
#include <yaml.h>

#define KIND "poise result"

/* An unfinished result is written at every checkpoint. Past this size it points into the parts instead of
 * copying them, as the copying would grow with the square of the duration. */
enum { MAX_COPIED_BYTES = 32 << 20 };

typedef struct {
    Recorder *recorder;
    const ResultContents *contents;
    bool linked;
} Writing;

static uint64_t summary_checksum(const Model *model, const Summary *summary) {
    uint64_t checksum = 0, first = 0;
    for (const MeasuredField *field = measured_fields; field->path; field++) {
        size_t length = measured_length(model, field->extent);
        checksum += checksum_of(ELEMENT_F64, first, length, measured_values(&summary->measured, field));
        first += length;
    }
    return checksum;
}

static void describe_provenance(File *file, const Simulation *simulation, const Timings *timings) {
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length = 0;
    MPI_Get_library_version(mpi, &length);
    Pool pool = {0};
    h5_set_string(file, "/", "poise_version", poise_release);
    h5_set_string(file, "/", "commit", poise_commit);
    h5_set_string(file, "/", "libraries",
                  pool_format(&pool, "%.*s; HDF5 %d.%d.%d; GSL %s; libyaml %s", (int)strcspn(mpi, ",\n"), mpi,
                              H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE, gsl_version,
                              yaml_get_version_string()));
    h5_set_string(file, "/", "kernel", simulation->network.kernels->name);
    h5_set_string(file, "/", "exchange", route_name(simulation->exchange.route));
    H5_SET_INTEGER(file, "/", "ranks", simulation->team->share.ranks);
    H5_SET_INTEGER(file, "/", "timed_steps", timings->steps);
    H5_SET_REAL(file, "/", "peak_bytes", timings->peak_bytes);
    H5_SET_REAL(file, "/", "seconds_start", timings->start);
    H5_SET_REAL(file, "/", "seconds_theory", timings->theory);
    H5_SET_REAL(file, "/", "seconds_construction", timings->construction);
    H5_SET_REAL(file, "/", "seconds_checkpoint_read", timings->checkpoint_read);
    H5_SET_REAL(file, "/", "seconds_checkpoint_write", timings->checkpoint_write);
    H5_SET_REAL(file, "/", "seconds_loop", timings->loop);
    for (int phase = 0; phase < TIME_PHASES; phase++)
        H5_SET_REAL(file, "/", pool_format(&pool, "seconds_%s", phase_name(phase)), timings->phases[phase]);
    pool_free(&pool);
}

static void describe_statistics(File *file, const Model *model, const ResultContents *contents) {
    Pool pool = {0};
    const char **names = NEW(&pool, const char *, GREATER(model->projection_count, model->group_count));
    bool all_in_millivolts = true;
    for (int k = 0; k < model->projection_count; k++) {
        names[k] = weight_unit_name(model->projections[k].synapse.unit);
        all_in_millivolts &= model->projections[k].synapse.unit <= WEIGHT_MV;
    }
    if (!all_in_millivolts)
        h5_put_names(file, "/statistics/projections/weight_units", names, (size_t)model->projection_count);
    for (const MeasuredField *field = measured_fields; field->path; field++) {
        bool is_weight = field->units && strncmp(field->units, "mV", 2) == 0 && field->units[2] != '/';
        Layout layout = {field->path,
                         is_weight && !all_in_millivolts
                             ? pool_format(&pool, "weight_units%s", field->units + 2)
                             : field->units,
                         ELEMENT_F64, field->extent == PER_PAIR ? (uint64_t)model->group_count : 0};
        h5_put(file, &layout, measured_length(model, field->extent),
               measured_values(&contents->summary.measured, field));
    }
    h5_set_number(file, "/statistics", "checksum", ELEMENT_U64,
                  &(uint64_t){summary_checksum(model, &contents->summary)});
    H5_SET_REAL(file, "/statistics", "window_ms", model->window);
    for (int g = 0; g < model->group_count; g++) {
        names[g] = model->groups[g].name;
        h5_put(file, &(Layout){pool_format(&pool, "/statistics/cell_rates/%s", names[g]), "Hz", ELEMENT_F64},
               model->groups[g].size, contents->cell_rates[g]);
    }
    h5_put_names(file, "/statistics/groups/names", names, (size_t)model->group_count);
    for (int k = 0; k < model->projection_count; k++)
        names[k] = model->projections[k].name;
    h5_put_names(file, "/statistics/projections/names", names, (size_t)model->projection_count);
    pool_free(&pool);
}

static void describe(void *context, File *file) {
    const Writing *writing = context;
    const ResultContents *contents = writing->contents;
    const Summary *summary = &contents->summary;
    Recorder *recorder = writing->recorder;
    format_write(file, KIND, RESULT_VERSION, summary->model_text, summary->warnings);
    h5_mark_as_sonata(file);
    h5_set_string(file, "/", "status", result_status_name(summary->outcome));
    H5_SET_INTEGER(file, "/", "exit_status", summary->outcome);
    H5_SET_INTEGER(file, "/", "steps", summary->step);
    if (contents->cause)
        h5_set_string(file, "/", "cause", contents->cause);
    if (contents->sweep_values) {
        H5_SET_INTEGER(file, "/", "sweep_point", (int64_t)contents->sweep_point);
        H5_SET_INTEGER(file, "/", "sweep_points", (int64_t)contents->sweep_points);
        h5_set_string(file, "/", "sweep_values", contents->sweep_values);
    }
    describe_provenance(file, recorder->simulation, &contents->timings);
    h5_group(file, "/spikes");
    h5_group(file, "/weights");
    journal_describe(&recorder->journal, file, writing->linked);
    recorder_describe(recorder, file);
    describe_statistics(file, recorder->model, contents);
    h5_put_text(file, "/theory/predictions", contents->theory_json);
    h5_put_text(file, "/theory/check", contents->check_json);
}

static void fill(void *context, Aggregator *aggregator) {
    const Writing *writing = context;
    if (!writing->linked)
        journal_fill(&writing->recorder->journal, aggregator);
}

/* At most, for the ids of subsets and of what is recorded. */
static uint64_t bytes_of_ids(const Model *model) {
    uint64_t bytes = 0;
    for (int period = 0; period <= model->earlier_count; period++) {
        const RecordSettings *choices = model_period(model, period);
        for (int s = 0; s < selection_count(model); s++)
            bytes += sizeof(uint64_t) * (selection_size(model, s) + choices->selections[s].traced.count) +
                     OBJECT_BYTES;
        for (int k = 0; k < model->projection_count; k++)
            if (choices->projections[k].traced_count || choices->projections[k].snapshots ||
                is_plastic(&model->projections[k]))
                bytes += 2 * sizeof(uint64_t) * choices->projections[k].traced_count + OBJECT_BYTES;
    }
    return bytes;
}

static uint64_t bytes_of_showings(const Model *model, int64_t now) {
    AllShown all = shown_until(model, now);
    uint64_t bytes = 0;
    for (size_t i = 0; i < all.stimuli.count; i++)
        bytes += 3 * (sizeof(double) * all.stimuli.items[i].showings.count + OBJECT_BYTES);
    shown_free(&all);
    return bytes;
}

bool result_write(Recorder *recorder, const char *path, const ResultContents *contents, Error *error) {
    Journal *journal = &recorder->journal;
    if (!journal_sync(journal, error))
        return false;
    const Model *model = recorder->model;
    uint64_t streamed = journal_bytes(journal);
    Writing writing = {recorder, contents,
                       contents->summary.outcome == STATUS_STOPPED && streamed > MAX_COPIED_BYTES};
    uint64_t links = 256 * journal->streams.count * (uint64_t)(journal->files.part_count + 1);
    FileContents file = {describe, fill, &writing, writing.linked ? links : streamed,
                         3 * journal->streams.count + 40};
    for (int g = 0; g < model->group_count; g++)
        file.data_bytes += sizeof(double) * (model->groups[g].size + 3 * (uint64_t)model->group_count);
    file.data_bytes +=
        (16 * sizeof(double) + 2 * (uint64_t)MAX_NAME_BYTES) * (uint64_t)model->projection_count;
    file.data_bytes += bytes_of_ids(model) + cell_values_bytes(model) + sizeof(double) * model->changes.count;
    if (team_leads(journal->team))
        file.data_bytes += bytes_of_showings(model, contents->summary.step) +
                           strlen(contents->summary.model_text) + strlen(contents->summary.warnings) +
                           strlen(contents->theory_json) + strlen(contents->check_json);
    return whole_file_write(journal->team, journal->workspace->folder, path, &file, error);
}

static void read_summary(File *file, Model *model, Summary *summary) {
    Pool pool = {0};
    const char *text = format_read(file, KIND, RESULT_VERSION, &pool);
    if (error_none(file->error) &&
        model_read_text(model, text, pool_format(&pool, "%s (its model)", file->name), file->error)) {
        *summary = (Summary){.model_text = pool_format(&model->pool, "%s", text),
                             .warnings = h5_get_attribute_text(file, "/", "warnings", &model->pool),
                             .measured = measured_create(&model->pool, model)};
        int64_t outcome = 0;
        uint64_t expected = 0;
        h5_get_number(file, "/", "exit_status", ELEMENT_I64, &outcome);
        h5_get_number(file, "/", "steps", ELEMENT_I64, &summary->step);
        h5_get_number(file, "/statistics", "checksum", ELEMENT_U64, &expected);
        summary->outcome = (Status)outcome;
        h5_get_number(file, "/", "seconds_checkpoint_write", ELEMENT_F64, &summary->checkpoint_seconds);
        for (const MeasuredField *field = measured_fields; field->path; field++)
            h5_read(file, field->path, ELEMENT_F64, 0, measured_length(model, field->extent),
                    measured_values(&summary->measured, field));
        if (summary_checksum(model, summary) != expected)
            error_set(file->error, file->blame, "%s is damaged: its statistics fail their checksum",
                      file->name);
    }
    pool_free(&pool);
}

bool result_read(const char *path, Model *model, Summary *summary, Error *error) {
    *model = (Model){0};
    struct stat status;
    if (!path_exists(path) || stat(path, &status) != 0 || access(path, R_OK) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, STATUS_BAD_INPUT, "%s is not a file", path);
    File file = h5_open(path, STATUS_BAD_INPUT, error);
    read_summary(&file, model, summary);
    h5_close(&file);
    return error_none(error);
}

const char *result_read_sweep_values(const char *path, Pool *pool) {
    File file = h5_open(path, STATUS_BAD_INPUT, &(Error){0});
    const char *values = h5_get_attribute_text(&file, "/", "sweep_values", pool);
    h5_close(&file);
    return values;
}
