/* Poisson cells that are correlated through a mother train, of which each keeps some spikes and jitters them:
 * the multiple interaction process of Kuhn, Aertsen and Rotter (2003).
 */
#include "model/cell_values.h"
#include "model/patterns/showings.h"
#include "network/inputs/input_kind.h"

#include <stdlib.h>

/* Jitter moves a spike at most `reach` steps, and it waits in the ring until it is due. */
typedef struct {
    int64_t reach, next_mother_step;
    Spikes *ring;
    const Expr *own_rate; /* or NULL, if all cells have the same */
    CellTable cells;
    const Patterns *patterns; /* or NULL */
    Showing showing;
} Correlated;

static size_t ring_length(const Correlated *own) {
    return (size_t)(2 * own->reach + 1);
}

static void create(Input *input) {
    Correlated *own = input->own = NEW(&input->pool, Correlated, 1);
    own->reach = (int64_t)(NORMAL_REACH * input->group->jitter / input->dt) + 2;
    own->next_mother_step = INT64_MIN;
    own->ring = NEW(&input->pool, Spikes, ring_length(own));
    const Course *course = input->group->course;
    own->patterns = course ? course->patterns : NULL;
    if (own->patterns)
        own->showing = showing_first(input->model, own->patterns);
    else if (course && course_varies(course) & WITH_CELL)
        own->own_rate = course->expressions->value;
    own->cells = (CellTable){input->model, input->group, {0, input->group->size}};
}

static void release(Input *input) {
    Correlated *own = input->own;
    for (size_t i = 0; i < ring_length(own); i++)
        free(own->ring[i].items);
    cell_table_free(&own->cells);
}

static double rate_of(const Input *input, uint32_t cell, int64_t step) {
    Correlated *own = input->own;
    if (own->patterns) {
        const float *pattern = showing_seek(input->model, own->patterns, &own->showing, step - 1);
        return pattern ? pattern[cell] * own->patterns->scale : own->patterns->between;
    }
    return own->own_rate ? cell_table_evaluate_one(&own->cells, own->own_rate, cell,
                                                   grid_time(input->dt, GREATER(step - 1, 0)))
                         : input_rate(input, step);
}

/* Draws only the mother spikes that some cell keeps, so a tiny correlation costs no more than a large one.
 * Under a time course the mother fires at the highest rate, and each of her spikes counts only where the rate
 * is above a level drawn for it. So jitter does not blur the course. */
static void draw_mothers(Input *input, int64_t mother_step, int64_t now) {
    const Group *group = input->group;
    const Correlated *own = input->own;
    Random random = random_stream(input->key, (uint64_t)mother_step, 1);
    double log_dropped = log1p(-group->correlation), kept_by_any = -expm1(group->size * log_dropped);
    double gap = group->correlation / (input->highest_rate * input->dt * kept_by_any),
           phase = gap * random_exponential(&random);
    while (phase < 1) {
        double cell = floor(log1p(-kept_by_any * random_uniform(&random)) / log_dropped);
        double least_rate = group->course ? input->highest_rate * random_uniform(&random) : 0;
        while (cell < group->size) {
            int64_t due =
                mother_step + (int64_t)floor(phase + group->jitter / input->dt * random_normal(&random));
            if (due >= now && rate_of(input, (uint32_t)cell, due) > least_rate)
                PUSH(own->ring[(size_t)due % ring_length(own)], (uint32_t)cell);
            cell += 1 + floor(random_exponential(&random) / -log_dropped);
        }
        phase += gap * random_exponential(&random);
    }
}

static int compare_ids(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void draw_correlated(Input *input, int64_t step, Spikes *spikes) {
    Correlated *own = input->own;
    /* Starting a full reach back makes the process stationary from the first step. */
    for (own->next_mother_step = GREATER(own->next_mother_step, step - own->reach);
         own->next_mother_step <= step + own->reach; own->next_mother_step++)
        draw_mothers(input, own->next_mother_step, step);
    Spikes *due = &own->ring[(size_t)step % ring_length(own)];
    for (size_t i = 0; i < due->count; i++)
        PUSH(*spikes, due->items[i]);
    due->count = 0;
    if (spikes->count > 1)
        qsort(spikes->items, spikes->count, sizeof *spikes->items, compare_ids);
}

const InputKind input_correlated = {.supports = FEATURE(CORRELATION) | FEATURE(RATE_COURSE) |
                                                FEATURE(OWN_STRENGTHS) | FEATURE(PATTERNS),
                                    .draw = draw_correlated,
                                    .create = create,
                                    .release = release};
