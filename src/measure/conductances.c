/* Keeps the largest total conductance that any cell has been seen to have. */
#include "measure/conductances.h"

#define LARGE_PER_STEP 0.5 /* a step then takes V a quarter too far */

void conductances_create(Conductances *conductances, Pool *pool, const Team *team, const Network *network) {
    const Model *model = network->model;
    *conductances = (Conductances){team, network, 0, NEW(pool, int, model->population_count),
                                   NEW(pool, double, model->population_count)};
    for (int g = 0; g < model->population_count; g++)
        if (model_has_conductances(model, g))
            conductances->watched[conductances->watched_count++] = g;
}

static void look_at(const Population *population, uint32_t cell, double *peak) {
    double conductance = population->kind->conductance_of(population, cell);
    *peak = GREATER(conductance, *peak);
}

/* Cells take turns by their global ids, so that the peak is the same on any ranks. */
void conductances_observe(Conductances *conductances) {
    enum { LONGEST_ROUND = 2048, MANY_CELLS = 500, STEPS_APART = 8 };
    const int64_t step = conductances->network->step;
    for (int w = 0; w < conductances->watched_count; w++) {
        const Population *population = &conductances->network->populations[conductances->watched[w]];
        const bool is_large =
            population->group->size >= MANY_CELLS; /* so that a sample of its steps will do */
        if (is_large && step % STEPS_APART)
            continue;
        const uint32_t turn = (uint32_t)(is_large ? step / STEPS_APART : step);
        double *peak = &conductances->peaks[population->index];
        for (size_t i = 0; i < population->fired.count; i++)
            look_at(population, population->fired.items[i], peak);
        uint32_t round = LESSER(1U << (31 - __builtin_clz(population->group->size)), (uint32_t)LONGEST_ROUND);
        for (uint32_t cell = (turn - population->slice.first) & (round - 1); cell < population->slice.count;
             cell += round)
            look_at(population, cell, peak);
    }
}

void conductances_gather(Conductances *conductances) {
    if (conductances->watched_count)
        team_max(conductances->team, conductances->peaks,
                 (size_t)conductances->network->model->population_count);
}

void conductances_warn(const Conductances *conductances, Warnings *warnings) {
    const Model *model = conductances->network->model;
    for (int g = 0; g < model->population_count; g++) {
        double peak = conductances->peaks[g];
        if (peak > LARGE_PER_STEP)
            warnings_add(warnings,
                         "the conductance g of a cell of '%s' reached %.3g nS, which is too large for Euler "
                         "steps of %g ms: "
                         "g*dt/C is %.2g, so its voltages and spikes %s wrong; use a dt of %.2g ms or less, "
                         "or check the weights' unit",
                         model->groups[g].name, peak * model->groups[g].neuron.capacitance / model->dt,
                         model->dt, peak, peak > 1 ? "are" : "may be", 0.2 * model->dt / peak);
    }
}

void conductances_list_state(Conductances *conductances, State *state) {
    conductances_gather(conductances);
    if (state->format == 0 || state->format >= 3)
        state_add(state, "limits", "conductances",
                  replicated_array(ELEMENT_F64, conductances->peaks,
                                   (uint64_t)conductances->network->model->population_count));
}
