/* Chooses an input layer's kind, and switches it on and off. */
#include "network/inputs/input.h"

extern const InputKind input_recorded, input_correlated, input_own_rates, input_poisson;

const InputKind *input_kind_for(const Group *group) {
    static const InputKind *const kinds[] = {&input_poisson, &input_own_rates, &input_correlated,
                                             &input_recorded};
    for (size_t i = 0; i < LENGTH(kinds); i++)
        if (supports(kinds[i]->supports, input_features(group)))
            return kinds[i];
    return NULL;
}

void input_create(Input *input, const Model *model, const Group *group) {
    *input = (Input){.kind = input_kind_for(group),
                     .model = model,
                     .group = group,
                     .key = random_key(model->seed, DRAW_INPUT, group->name),
                     .start = model_steps(model, group->start),
                     .stop = model_steps(model, group->stop),
                     .highest_rate = group->course ? group->course->high : group->rate,
                     .dt = model->dt};
    if (input->kind->create)
        input->kind->create(input);
}

void input_free(Input *input) {
    if (input->kind->release)
        input->kind->release(input);
    pool_free(&input->pool);
}

void input_spikes(Input *input, int64_t step, Spikes *spikes) {
    spikes->count = 0;
    if (step > input->start && step <= input->stop && (input->highest_rate > 0 || input->group->file))
        input->kind->draw(input, step, spikes);
}
