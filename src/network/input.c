#include "network/input.h"

#include <stdlib.h>

static size_t ring_length(const Input *input) {
    return (size_t)(2 * input->reach + 1);
}

void input_create(Input *input, const Model *model, const Group *group) {
    *input = (Input){.group = group,
                     .key = random_key(model->seed, DRAW_INPUT, group->name),
                     .start = model_steps(model, group->start),
                     .stop = model_steps(model, group->stop),
                     .dt = model->dt,
                     .next_mother_step = INT64_MIN};
    if (group->correlation == 0)
        return;
    input->reach = (int64_t)(NORMAL_REACH * group->jitter / model->dt) + 2;
    input->ring = NEW(&input->pool, Spikes, ring_length(input));
}

void input_free(Input *input) {
    for (size_t i = 0; input->ring && i < ring_length(input); i++)
        free(input->ring[i].items);
    pool_free(&input->pool);
}

/* Exponential gaps along the row of cells give each a Poisson count, already in order. */
static void draw_independent(const Input *input, int64_t step, Spikes *spikes) {
    Random random = random_stream(input->key, (uint64_t)step, 0);
    double gap = 1 / (input->group->rate * input->dt), place = gap * random_exponential(&random);
    while (place < input->group->size) {
        PUSH(*spikes, (uint32_t)place);
        place += gap * random_exponential(&random);
    }
}

/* Draws only the mother spikes that some cell keeps, so a tiny correlation costs no more than a large one. */
static void draw_mothers(Input *input, int64_t mother_step, int64_t now) {
    const Group *group = input->group;
    Random random = random_stream(input->key, (uint64_t)mother_step, 1);
    double log_dropped = log1p(-group->correlation), kept_by_any = -expm1(group->size * log_dropped);
    double gap = group->correlation / (group->rate * input->dt * kept_by_any),
           phase = gap * random_exponential(&random);
    while (phase < 1) {
        double cell = floor(log1p(-kept_by_any * random_uniform(&random)) / log_dropped);
        while (cell < group->size) {
            int64_t due =
                mother_step + (int64_t)floor(phase + group->jitter / input->dt * random_normal(&random));
            if (due >= now)
                PUSH(input->ring[(size_t)due % ring_length(input)], (uint32_t)cell);
            cell += 1 + floor(random_exponential(&random) / -log_dropped);
        }
        phase += gap * random_exponential(&random);
    }
}

static int compare_ids(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void draw_correlated(Input *input, int64_t step, Spikes *spikes) {
    /* Starting a full reach back makes the process stationary from the first step. */
    for (input->next_mother_step = GREATER(input->next_mother_step, step - input->reach);
         input->next_mother_step <= step + input->reach; input->next_mother_step++)
        draw_mothers(input, input->next_mother_step, step);
    Spikes *due = &input->ring[(size_t)step % ring_length(input)];
    for (size_t i = 0; i < due->count; i++)
        PUSH(*spikes, due->items[i]);
    due->count = 0;
    if (spikes->count > 1)
        qsort(spikes->items, spikes->count, sizeof *spikes->items, compare_ids);
}

void input_spikes(Input *input, int64_t step, Spikes *spikes) {
    spikes->count = 0;
    if (step <= input->start || step > input->stop || input->group->rate == 0)
        return;
    if (input->ring)
        draw_correlated(input, step, spikes);
    else
        draw_independent(input, step, spikes);
}
