/* The exponential integrate-and-fire cell (Fourcaud-Trocme et al. 2003), with currents that decay
 * exponentially:
 *
 *     dV/dt = (e_l - V + delta_t exp((V - v_t) / delta_t)) / tau_m + currents. */
#include "kernels/membrane.h"
#include "network/cells/cell_kind.h"

static void inject(Population *population, double current) {
    population->cells.membrane = membrane_of(&population->group->neuron, population->model->dt, current);
}

static void advance(Population *population, int64_t step) {
    const bool is_steep = population->cells.membrane.steep;
    population->cells.membrane.steep |= population->may_be_past_threshold;
    population->fired.count = population->kernels->advance_eif(&population->cells, population->fired.items);
    population->cells.membrane.steep = is_steep;
    population->may_be_past_threshold = false;
    if ((step + 1) % FLUSH_STEPS == 0)
        for (int c = 0; c < population->cells.channel_count; c++)
            flush_tiny(population->cells.channels[c].stored, population->cells.count);
}

static int64_t total_current(const Population *population, const Channel *channel, bool as_used) {
    Channel seen = as_used ? channel_as_used(channel) : *channel;
    return population->kernels->sum_current(&seen, population->cells.count);
}

static float current_of(const Population *population, const Channel *channel, uint32_t cell) {
    (void)population;
    return channel_current_of(channel, cell);
}

const CellKind cells_eif = {.supports = FEATURE(EIF) | FEATURE(EXPONENTIAL) | FEATURE(OPPOSED_SHAPES),
                            .inject = inject,
                            .advance = advance,
                            .total_current = total_current,
                            .current_of = current_of};
