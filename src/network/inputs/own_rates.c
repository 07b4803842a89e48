/* Independent Poisson cells whose rates differ from each other. */
#include "network/cell_arrays.h"
#include "network/inputs/input_kind.h"

typedef struct {
    Variables variables;
    CellSignal rates;
    const Kernels *kernels;
    double *sums;        /* of the mean counts in a step, up to and with each cell */
    int64_t from, until; /* the steps that those are for */
} OwnRates;

static void add_up(const Input *input) {
    const OwnRates *own = input->own;
    double sum = 0;
    for (uint32_t i = 0; i < input->group->size; i++)
        own->sums[i] = sum +=
            own->rates.values[i] > 0 ? LESSER(own->rates.values[i], input->highest_rate) * input->dt : 0;
}

static void create(Input *input) {
    const Group *group = input->group;
    OwnRates *own = input->own = NEW(&input->pool, OwnRates, 1);
    own->variables = (Variables){&input->pool, .cells = {0, group->size}, .all_cells = group->size};
    own->rates = cell_signal_of_course(&own->variables, input->model, group, group->course);
    own->kernels = kernels_best();
    own->sums = NEW(&input->pool, double, group->size);
}

/* The first cell from `low` on whose sum is above the place. */
static uint32_t cell_at(const double *sums, uint32_t low, uint32_t high, double place) {
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        *(sums[middle] > place ? &high : &low) = middle + !(sums[middle] > place);
    }
    return low;
}

/* Exponential gaps along the row of cells, on which each is as wide as its mean count. */
static void draw(Input *input, int64_t step, Spikes *spikes) {
    OwnRates *own = input->own;
    const uint32_t last = input->group->size - 1;
    if (step - 1 < own->from || step - 1 >= own->until) {
        own->from = step - 1;
        own->until = cell_signal_update(&own->rates, own->kernels, input->dt, step - 1);
        add_up(input);
    }
    Random random = random_stream(input->key, (uint64_t)step, 0);
    double place = random_exponential(&random);
    uint32_t cell = 0;
    while (place < own->sums[last]) {
        PUSH(*spikes, cell = cell_at(own->sums, cell, last, place));
        place += random_exponential(&random);
    }
}

const InputKind input_own_rates = {.supports =
                                       FEATURE(RATE_COURSE) | FEATURE(OWN_STRENGTHS) | FEATURE(PATTERNS),
                                   .draw = draw,
                                   .create = create};
