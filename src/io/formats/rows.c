/* Checks each row of a user's file, and keeps sums that do not depend on the rows' order. */
#include "io/formats/rows.h"

#include "base/checksum.h"
#include "model/model.h"
#include "reader/fields.h"

#include <stdarg.h>
#include <stdlib.h>

bool rows_fail(const DataRows *rows, const char *format, ...) {
    char problem[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    return FAIL(rows->error, STATUS_BAD_INPUT, "%s: %s %llu: %s", rows->file->path, rows->noun,
                (unsigned long long)rows->place, problem);
}

void rows_warn_of_unused(const DataRows *rows, const char *noun, Text *list, const char *place) {
    bool several = list->count && strstr(list->items, "', '");
    if (list->count)
        warnings_add(rows->warnings, "the %s%s %.1500s of %s %s no effect", noun, several ? "s" : "",
                     list->items, place, several ? "have" : "has");
    free(list->items);
    *list = (Text){0};
}

static bool has_dimension(const char *unit, Dimension dimension, double *scale) {
    char quantity[100];
    snprintf(quantity, sizeof quantity, "1 %s", unit);
    return !quantity_is_bare(quantity) && !quantity_parse(quantity, dimension, scale);
}

bool rows_time_scale(const DataRows *rows, const char *unit, double *scale) {
    return has_dimension(unit, UNIT_TIME, scale) ||
           rows_fail(rows, "unknown unit '%.40s' for a time; expected us, ms, s, min or h", unit);
}

bool rows_value_scale(const DataRows *rows, const char *unit, double *scale) {
    enum { WEIGHT = 1, AMPLITUDE = 2, RATE = 4 };
    static const struct {
        const char *name;
        Dimension dimension;
        int uses;
    } known[] = {{"mV", UNIT_VOLTAGE, WEIGHT},
                 {"pA", UNIT_AMPERES, WEIGHT | AMPLITUDE},
                 {"nS", UNIT_CONDUCTANCE, WEIGHT},
                 {"mV/ms", UNIT_CURRENT, AMPLITUDE},
                 {"kHz", UNIT_RATE, RATE}};
    DataFile *file = rows->file;
    int use = file->kind == DATA_SYNAPSES ? WEIGHT : file->is_rate ? RATE : AMPLITUDE;
    const char *name = use != WEIGHT            ? NULL
                       : strcmp(unit, "j") == 0 ? "j"
                       : strcmp(unit, "1") == 0 ? "1"
                                                : NULL;
    *scale = 1;
    for (size_t i = 0; !name && i < LENGTH(known); i++)
        name = known[i].uses & use && has_dimension(unit, known[i].dimension, scale) ? known[i].name : NULL;
    if (!name)
        return rows_fail(rows, "unknown unit '%.40s' for %s", unit,
                         use == WEIGHT ? "a weight; expected mV, pA, nS or j"
                         : use == RATE ? "a rate; expected Hz or kHz"
                                       : "a current; expected pA or mV/ms");
    if (file->unit && strcmp(file->unit, name) != 0)
        return rows_fail(rows, "the unit '%.40s' does not go with the %s before it", unit, file->unit);
    file->unit_scale = file->unit ? file->unit_scale : *scale;
    file->unit = name;
    return true;
}

static void widen(Scatter *scatter, double value, bool is_first) {
    exact_add(&scatter->sum, value);
    exact_add(&scatter->squares, value * value);
    scatter->low = is_first ? value : LESSER(scatter->low, value);
    scatter->high = is_first ? value : GREATER(scatter->high, value);
}

/* Empty unless the file is a matrix of another shape than its projection's. */
static const char *describe_shapes(const DataRows *rows, char *text, size_t size) {
    const DataFile *file = rows->file;
    const uint32_t *sizes = file->group_sizes;
    *text = '\0';
    if ((rows->shape[0] || rows->shape[1]) && (rows->shape[0] != sizes[0] || rows->shape[1] != sizes[1]))
        snprintf(text, size,
                 "the matrix is %llu x %llu, as postsynaptic x presynaptic cells, but '%s' is %u x %u%s",
                 (unsigned long long)rows->shape[1], (unsigned long long)rows->shape[0], file->name, sizes[1],
                 sizes[0], rows->shape[0] == sizes[1] && rows->shape[1] == sizes[0] ? "; transpose it" : "");
    return text;
}

static bool fail_for_id(const DataRows *rows, int side, double id) {
    const DataFile *file = rows->file;
    char advice[300];
    if (!*describe_shapes(rows, advice, sizeof advice) && id > 0 && id == rint(id))
        snprintf(advice, sizeof advice,
                 "if the file counts from another number, as NEST does, give {path: FILE, first_id: NUMBER}");
    return rows_fail(rows, "%s %.15g is not one of the cells of '%s', whose ids are %llu to %llu%s%s",
                     file->kind == DATA_SPIKES ? "cell"
                     : side                    ? "post"
                                               : "pre",
                     id, file->group_names[side], (unsigned long long)file->first_ids[side],
                     (unsigned long long)file->first_ids[side] + file->group_sizes[side] - 1,
                     *advice ? "; " : "", advice);
}

static bool read_ids(const DataRows *rows, const double *ids, uint32_t *cells) {
    const DataFile *file = rows->file;
    for (int side = 0; side < 2 && file->group_names[side]; side++) {
        double cell = ids[side] - (double)(int64_t)file->first_ids[side];
        if (!(cell >= 0 && cell < file->group_sizes[side]) || (cells[side] = (uint32_t)cell) != cell)
            return fail_for_id(rows, side, ids[side]);
    }
    return true;
}

static bool read_time(DataRows *rows, double time, double *steps) {
    const DataFile *file = rows->file;
    bool is_delay = file->kind == DATA_SYNAPSES;
    double exact = time / file->dt + 0.0, most = is_delay ? MAX_DELAY_STEPS : MAX_STEPS;
    if (time < 0)
        return rows_fail(rows, is_delay ? "the delay of %g ms is negative" : "the time %g ms is before 0",
                         time);
    if (!(exact < most + 0.5))
        return rows_fail(rows, "expected a %s of at most %g steps, got %g ms", is_delay ? "delay" : "time",
                         most, time);
    double whole = (double)(int64_t)(exact + 0.5 + 1e-9);
    rows->counts.off_grid += fabs(exact - whole) > 0.01 + 1e-7 * whole && file->kind != DATA_COURSE;
    *steps = file->kind == DATA_COURSE ? rint(1e6 * exact) / 1e6
                                       : GREATER(whole, (double)(file->kind == DATA_SPIKES));
    return true;
}

static bool read_value(const DataRows *rows, double given, double *value) {
    const DataFile *file = rows->file;
    if (!(fabs(given) <= MAX_MAGNITUDE))
        return rows_fail(rows, "expected a finite value of at most %g, got %g", MAX_MAGNITUDE, given);
    if (given < 0 && file->is_rate)
        return rows_fail(rows, "the rate of %g Hz is negative", 1000 * given);
    /* Rounding also hides the last bits, which depend on the unit that the file happens to have. */
    char digits[32];
    if (file->kind == DATA_COURSE)
        snprintf(digits, sizeof digits, "%.14g", given);
    *value = fabs(given) < 2e-30 ? 0 : file->kind == DATA_COURSE ? strtod(digits, NULL) : (float)given;
    return true;
}

void rows_hand_on(DataRows *rows) {
    if (rows->sink && rows->count)
        rows->sink(rows->context, rows->batch, rows->count);
    rows->count = 0;
}

bool rows_expect_whole(const DataRows *rows) {
    return rows->part.ranks == 1 || rows_fail(rows, "it cannot be read in parts");
}

bool rows_add(DataRows *rows, const double *ids, double time, double value) {
    DataFile *file = rows->file;
    DataRow row = {{file->kind >= DATA_PATTERNS ? (uint32_t)file->rows : 0}};
    if (!(rows->takes_part || rows_expect_whole(rows)) || !read_ids(rows, ids, row.cells) ||
        !read_time(rows, time, &row.steps) || !read_value(rows, value, &row.value))
        return false;
    uint64_t hash = checksum_of(ELEMENT_U64, 0, sizeof row / sizeof(uint64_t), &row);
    /* After the checksum, which is of the file alone. */
    if (!file->unit && file->bare_scale != 1 && !read_value(rows, value * file->bare_scale, &row.value))
        return false;
    /* Of two values at one time, the later counts. */
    bool order_matters = file->kind == DATA_COURSE && file->rows && row.steps == rows->last_steps;
    file->checksum += checksum_of(ELEMENT_U64, order_matters, 1, &hash);
    rows->last_steps = row.steps;
    widen(&rows->values, row.value, !file->rows);
    widen(&rows->times, row.steps, !file->rows);
    file->rows++;
    rows->batch[rows->count++] = row;
    if (rows->count == DATA_BATCH)
        rows_hand_on(rows);
    return true;
}

static Distribution distribution_of(const Scatter *scatter, double count) {
    if (scatter->low == scatter->high)
        return distribution_constant(scatter->low);
    double mean = fmin(fmax(exact_value(scatter->sum) / count, scatter->low), scatter->high);
    double sd = sqrt(fmax(exact_value(scatter->squares) / count - mean * mean,
                          1e-12 * (scatter->high - scatter->low) * (scatter->high - scatter->low)));
    return (Distribution){DISTRIBUTION_FILE, mean, fmax(sd, 2e-30), scatter->low, scatter->high};
}

static void warn_of_types(const DataRows *rows) {
    const DataFile *file = rows->file;
    Warnings *warnings = rows->warnings;
    if (rows->counts.untyped)
        warnings_add(warnings, "%llu of the edges in %s have a type that %s lacks",
                     (unsigned long long)rows->counts.untyped, file->path, rows->types_path);
    if (rows->counts.inhibitory && (file->conducts || !file->has_values))
        warnings_add(warnings, "the sign of -1 that %llu of the edges in %s have has no effect, as %s",
                     (unsigned long long)rows->counts.inhibitory, file->path,
                     file->conducts ? "a conductance inhibits through its reversal potential"
                                    : "the weight is the model's");
    if (rows->counts.negative)
        warnings_add(warnings,
                     "%llu of the edges in %s have both a negative syn_weight and a sign of -1; they inhibit "
                     "here, though BioNet would multiply the two",
                     (unsigned long long)rows->counts.negative, file->path);
}

void rows_finish(DataRows *rows) {
    DataFile *file = rows->file;
    Distribution steps = distribution_of(&rows->times, (double)file->rows);
    file->values = distribution_of(&rows->values, (double)file->rows);
    file->times =
        (Distribution){steps.kind, steps.mean * file->dt, steps.sd * file->dt,
                       grid_time(file->dt, llround(steps.low)), grid_time(file->dt, llround(steps.high))};
    if (file->times.low == file->times.high)
        file->times = distribution_constant(file->times.low);
    warn_of_types(rows);
    char shapes[300];
    if (*describe_shapes(rows, shapes, sizeof shapes))
        warnings_add(rows->warnings, "%s: %s", file->path, shapes);
    if (rows->counts.off_grid)
        warnings_add(rows->warnings,
                     "%llu of the %s in %s lie between steps of %g ms, and are moved to the nearest",
                     (unsigned long long)rows->counts.off_grid,
                     file->kind == DATA_SPIKES ? "spikes" : "delays", file->path, file->dt);
}
