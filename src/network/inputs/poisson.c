/* Independent Poisson cells. */
#include "network/inputs/input_kind.h"

/* Exponential gaps along the row of cells give each a Poisson count, already in order. */
static void draw_independent(Input *input, int64_t step, Spikes *spikes) {
    Random random = random_stream(input->key, (uint64_t)step, 0);
    double gap = 1 / (input_rate(input, step) * input->dt), place = gap * random_exponential(&random);
    while (place < input->group->size) {
        PUSH(*spikes, (uint32_t)place);
        place += gap * random_exponential(&random);
    }
}

const InputKind input_poisson = {.supports = FEATURE(RATE_COURSE), .draw = draw_independent};
