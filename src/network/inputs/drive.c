/* Makes the table from which the kernels draw a drive's counts, and adds those to the cells that it reaches.
 */
#include "network/inputs/drive.h"

#include "base/random.h"
#include "network/receptor.h"

#include <string.h>

static uint32_t most_spikes(double mean) {
    return (uint32_t)(mean + 8 * sqrt(mean) + 16);
}

/* Probabilities are rounded to multiples of 2^-32, so counts rarer than that never come. */
static void fill_table(PoissonDrive *drive, double rate) {
    enum { USUAL_SHARE = 4096 }; /* all but one cell in this many stay below the usual thresholds */
    PoissonTable *table = &drive->table;
    double mean = rate * drive->model->dt, log_mean = log(mean), cumulative = 0, words_at_most = 0;
    drive->rate = rate;
    table->least = 0;
    table->count = table->usual = 0;
    for (uint32_t count = 0; count < most_spikes(mean) && mean > 0 && words_at_most < 0x1p32; count++) {
        cumulative += exp(count * log_mean - mean - lgamma(count + 1.0));
        words_at_most = rint(0x1p32 * cumulative); /* of the 2^32, that give this count or less */
        if (words_at_most < 1)
            table->least++;
        else if (words_at_most < 0x1p32)
            drive->thresholds[table->count++] = (int32_t)(words_at_most - 1 - 0x1p31);
        table->usual = 1 - cumulative > 1.0 / USUAL_SHARE ? table->count : table->usual;
    }
    for (uint32_t i = 0; i <= table->count; i++)
        drive->upper_halves[i] =
            (int32_t)(((uint32_t)(i < table->count ? drive->thresholds[i] : INT32_MAX) >> 16) * 0x10001U);
}

/* All but its channel. */
static void take_numbers(PoissonDrive *drive, const Model *model, const Drive *spec,
                         const Reach *of_selections, Share share) {
    Pool *pool = &drive->pool;
    RandomKey key = random_key(model->seed, DRAW_DRIVE, spec->name);
    double highest = spec->course ? fmax(spec->course->high, 0) : spec->rate;
    drive->model = model;
    drive->spec = spec;
    drive->schedule =
        schedule_create(pool, model, &spec->targets, spec->start, spec->stop, of_selections, share);
    drive->thresholds = NEW(pool, int32_t, most_spikes(highest * model->dt) + 1);
    drive->upper_halves = NEW(pool, int32_t, most_spikes(highest * model->dt) + 1);
    drive->table =
        (PoissonTable){{key.v[0], key.v[1]},
                       random_short_key(key),
                       drive->thresholds,
                       drive->upper_halves,
                       .gain = (float)(spec->weight * channel_gain(model, spec->to, &spec->synapse))};
    drive->next_rate = spec->course ? 0 : INT64_MAX;
    drive->lead = synapse_has_delta(&spec->synapse);
    drive->drawn = NEW(pool, float, (model->subset_count ? drive->cells.count : 0) + PADDING);
    fill_table(drive, spec->rate);
    Variables unsaved = {pool, .cells = drive->cells, .all_cells = model->groups[spec->to].size};
    if (course_varies(spec->course) & WITH_CELL)
        drive->rates = cell_signal_of_course(&unsaved, model, &model->groups[spec->to], spec->course);
}

void drive_create(PoissonDrive *drive, Pool *pool, const Model *model, const Drive *spec,
                  const Reach *of_selections, Share share, const Kernels *kernels, Channel *channel) {
    const Slice cells = slice_of(share, model->groups[spec->to].size);
    *drive = (PoissonDrive){.kernels = kernels,
                            .cells = cells,
                            .channel = channel,
                            .variables = {pool, .cells = cells, .all_cells = model->groups[spec->to].size}};
    *channel = channel_create(&drive->variables, model, spec->to, &spec->synapse, cells.count);
    take_numbers(drive, model, spec, of_selections, share);
    drive_deliver(drive, 0);
}

void drive_change(PoissonDrive *drive, const Model *stage, const Drive *spec, const Reach *of_selections,
                  Share share, int64_t step) {
    pool_free(&drive->pool);
    *drive = (PoissonDrive){.kernels = drive->kernels,
                            .cells = drive->cells,
                            .channel = drive->channel,
                            .variables = drive->variables};
    take_numbers(drive, stage, spec, of_selections, share);
    if (!drive->lead)
        return;
    /* The channel holds only the next step's kicks, which were drawn before the change. */
    memset(drive->channel->stored, 0, drive->cells.count * sizeof(float));
    drive_deliver(drive, step);
}

static void follow_course(PoissonDrive *drive, int64_t step) {
    double rate = course_at(drive->spec->course, drive->model->dt, step);
    drive->next_rate = course_next_change(drive->spec->course, drive->model->dt, step);
    if (rate != drive->rate)
        fill_table(drive, rate);
}

/* All cells draw, whichever of them the drive reaches. */
static void deliver_own_rates(PoissonDrive *drive, int64_t before) {
    const Reach *reach = drive->turn.reaches;
    float *stored = drive->channel->stored, *drawn = reach->cells ? drive->drawn : stored;
    cell_signal_update(&drive->rates, drive->kernels, drive->model->dt, before);
    drive->kernels->add_own_poisson(&drive->table, (uint64_t)before + 1, drive->cells.first,
                                    drive->cells.count, drive->rates.values, (float)drive->model->dt, drawn);
    if (reach->cells)
        for (uint32_t i = 0; i < reach->places.count; i++)
            stored[reach->cells[i]] += drawn[reach->cells[i]];
    const size_t kept = reach->cells ? 0 : drive->cells.count;
    memset(drawn + kept, 0, (drive->cells.count + PADDING - kept) * sizeof *drawn);
}

void drive_deliver(PoissonDrive *drive, int64_t step) {
    int64_t before = step + drive->lead - 1;
    if (before >= drive->turn.until)
        drive->turn = schedule_at(&drive->schedule, before);
    if (drive->turn.count && drive->rates.values) {
        deliver_own_rates(drive, before);
        return;
    }
    if (drive->turn.count && before >= drive->next_rate)
        follow_course(drive, before);
    if (!drive->turn.count || drive->rate == 0)
        return;
    const Reach *reach = drive->turn.reaches;
    float *stored = drive->channel->stored, *drawn = reach->cells ? drive->drawn : stored;
    drive->kernels->add_poisson(&drive->table, (uint64_t)before + 1, reach->places.first, reach->places.count,
                                drawn);
    memset(drawn + reach->places.count, 0, PADDING * sizeof *drawn); /* where the kernel ran over the end */
    if (reach->cells)
        for (uint32_t i = 0; i < reach->places.count; i++) {
            stored[reach->cells[i]] += drawn[i];
            drawn[i] = 0;
        }
}

void drive_list_state(const PoissonDrive *drive, State *state) {
    variables_list_state(&drive->variables, state, pool_format(&state->pool, "drives/%s", drive->spec->name));
}
