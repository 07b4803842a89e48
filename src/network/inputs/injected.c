/* Adds up the injected currents that are switched on. */
#include "network/inputs/injected.h"

bool injection_is_uneven(const Model *model, int population) {
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        for (int i = 0; i < current->targets.count; i++)
            if (current->targets.selections[i] != population &&
                selection_group(model, current->targets.selections[i]) == population)
                return true;
    return false;
}

void injection_create(Injection *injection, Pool *pool, const Model *model, const Reach *of_selections,
                      Share share) {
    *injection = (Injection){model, NEW(pool, Schedule, model->current_count),
                             NEW(pool, Flowing, model->current_count),
                             .to_all = NEW(pool, double, model->population_count),
                             .to_each = NEW(pool, float *, model->population_count)};
    for (int c = 0; c < model->current_count; c++) {
        const Current *current = &model->currents[c];
        injection->schedules[c] = schedule_create(pool, model, &current->targets, current->start,
                                                  current->stop, of_selections, share);
    }
}

static void clear(Injection *injection) {
    for (int g = 0; g < injection->model->population_count; g++)
        injection->to_all[g] = 0;
    for (const Flowing *flowing = injection->flowing; flowing < injection->flowing + injection->flowing_count;
         flowing++)
        for (const Reach *reach = flowing->turn.reaches; reach < flowing->turn.reaches + flowing->turn.count;
             reach++)
            if (reach->cells)
                for (uint32_t i = 0; i < reach->places.count; i++)
                    injection->to_each[reach->population][reach->cells[i]] = 0;
}

static void find_flowing(Injection *injection, int64_t step) {
    injection->flowing_count = 0;
    injection->next_turn = INT64_MAX;
    for (int c = 0; c < injection->model->current_count; c++) {
        Turn turn = schedule_at(&injection->schedules[c], step);
        injection->next_turn = LESSER(injection->next_turn, turn.until);
        if (turn.count)
            injection->flowing[injection->flowing_count++] = (Flowing){&injection->model->currents[c], turn};
    }
}

static void add_current(Injection *injection, const Flowing *flowing, int64_t step) {
    const Model *model = injection->model;
    const Current *current = flowing->current;
    bool in_picoamps = current_is_in_picoamps(current);
    double given = current->course ? course_at(current->course, model->dt, step)
                   : in_picoamps   ? current->picoamps
                                   : current->amplitude;
    if (current->course)
        injection->next_change =
            LESSER(injection->next_change, course_next_change(current->course, model->dt, step));
    for (const Reach *reach = flowing->turn.reaches; reach < flowing->turn.reaches + flowing->turn.count;
         reach++) {
        double amplitude = in_picoamps ? given / model->groups[reach->population].neuron.capacitance : given;
        injection->to_all[reach->population] += reach->cells ? 0 : amplitude;
        if (reach->cells)
            for (uint32_t i = 0; i < reach->places.count; i++)
                injection->to_each[reach->population][reach->cells[i]] += (float)amplitude;
    }
}

void injection_update(Injection *injection, int64_t step) {
    clear(injection);
    if (step >= injection->next_turn)
        find_flowing(injection, step);
    injection->next_change = injection->next_turn;
    for (int f = 0; f < injection->flowing_count; f++)
        add_current(injection, &injection->flowing[f], step);
}
