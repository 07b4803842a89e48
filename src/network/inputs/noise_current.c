/* Each draw mixes a number for each cell with one for all. The process is stepped exactly (Gillespie 1996).
 */
#include "network/inputs/noise_current.h"

NoiseCurrent noise_current_create(Variables *variables, const Model *model, const Current *current,
                                  const Group *population, const Kernels *kernels) {
    return (NoiseCurrent){
        model,
        current,
        kernels,
        variables->cells,
        random_key(model->seed, DRAW_NOISE, current->name),
        random_short_key(
            random_key(model->seed, DRAW_NOISE,
                       pool_format(variables->pool, "%s/currents/%s", population->name, current->name))),
        .draw = -1,
        .values = variables_add(variables,
                                (Variable){current->noise.tau > 0 ? "noise" : NULL, PER_CELL, ELEMENT_F32})};
}

static void draw(NoiseCurrent *noise, int64_t number, double keep) {
    const double correlation = noise->current->noise.correlation, fresh = sqrt((1 - keep) * (1 + keep));
    Random shared = random_stream(noise->shared_key, (uint64_t)number, 0);
    const NoiseStep step = {noise->key, (float)keep, (float)(fresh * sqrt(1 - correlation)),
                            correlation > 0 ? (float)(fresh * sqrt(correlation) * random_normal(&shared))
                                            : 0};
    noise->kernels->step_noise(&step, (uint64_t)number, noise->cells.first, noise->cells.count,
                               noise->values);
    noise->draw = number;
}

int64_t noise_current_update(NoiseCurrent *noise, int64_t step) {
    const Model *model = noise->model;
    const Current *current = noise->current;
    const int64_t start = model_steps(model, current->start),
                  hold = GREATER(model_steps(model, current->noise.hold), 1),
                  drawn = step - (step - start) % hold;
    if (step < start || step >= model_steps(model, current->stop))
        return step < start ? start : INT64_MAX;
    if (drawn / hold != noise->draw) /* the first draw keeps nothing, and so is stationary */
        draw(noise, drawn / hold,
             current->noise.tau > 0 && drawn > start ? (float)exp(-model->dt / current->noise.tau) : 0);
    return drawn + hold;
}
