/* Adds up the injected currents that are switched on. */
#include "network/inputs/injected.h"

#include <string.h>

static bool has_own_amplitudes(const Current *current, int population) {
    const Expr *amplitude = course_expression(current->course, population);
    return amplitude ? amplitude->varies & WITH_CELL : current->course && current->course->patterns;
}

static bool meets_own_capacitances(const Model *model, const Current *current, int population) {
    return (current_is_in_picoamps(current) || current->noise.in_picoamps) &&
           NEURON_OWN(&model->groups[population].neuron, capacitance);
}

static bool differs_between_cells(const Model *model, const Current *current, int population) {
    return current_has_noise(current) || has_own_amplitudes(current, population) ||
           meets_own_capacitances(model, current, population);
}

bool injection_is_uneven(const Model *model, int population) {
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        for (int i = 0; i < current->targets.count; i++)
            if (selection_group(model, current->targets.selections[i]) == population &&
                (current->targets.selections[i] != population ||
                 differs_between_cells(model, current, population)))
                return true;
    return false;
}

static UnevenCurrent *find_uneven(UnevenCurrent *list, int population) {
    while (list && list->population != population)
        list = list->next;
    return list;
}

/* Without kernels it is only planned. */
static UnevenCurrent *create_uneven(Pool *pool, const Model *model, const Current *current, Share share,
                                    const Kernels *kernels) {
    UnevenCurrent *list = NULL;
    for (int i = 0; i < current->targets.count; i++) {
        const int g = selection_group(model, current->targets.selections[i]);
        const Group *group = &model->groups[g];
        if (find_uneven(list, g) || !differs_between_cells(model, current, g))
            continue;
        list = pool_copy(
            pool,
            &(UnevenCurrent){g, {pool, !kernels, slice_of(share, group->size), group->size}, .next = list}, 1,
            sizeof *list);
        if (has_own_amplitudes(current, g))
            list->amplitudes = cell_signal_of_course(&list->variables, model, group, current->course);
        if (current_has_noise(current))
            list->noise = noise_current_create(&list->variables, model, current, group, kernels);
        if (meets_own_capacitances(model, current, g))
            list->per_picoamp =
                cell_signal_create(&list->variables, model, group,
                                   expr_binary(pool, expr_number(pool, 1), OP_DIVIDE,
                                               NEURON_OWN(&group->neuron, capacitance)->value))
                    .values;
    }
    return list;
}

void injection_create(Injection *injection, const Model *model, const Reach *of_selections, Share share,
                      const Kernels *kernels) {
    *injection = (Injection){model, kernels};
    Pool *pool = &injection->pool;
    injection->schedules = NEW(pool, Schedule, model->current_count);
    injection->uneven = NEW(pool, UnevenCurrent *, model->current_count);
    injection->flowing = NEW(pool, Flowing, model->current_count);
    injection->to_all = NEW(pool, double, model->population_count);
    injection->to_each = NEW(pool, float *, model->population_count);
    for (int c = 0; c < model->current_count; c++) {
        const Current *current = &model->currents[c];
        injection->schedules[c] = schedule_create(pool, model, &current->targets, current->start,
                                                  current->stop, of_selections, share);
        injection->uneven[c] = create_uneven(pool, model, current, share, kernels);
        injection->has_noise |= current_has_noise(current);
    }
}

void injection_change(Injection *injection, const Model *stage, const Reach *of_selections, Share share) {
    Injection old = *injection;
    injection_create(injection, stage, of_selections, share, old.kernels);
    for (int c = 0; injection->has_noise && c < stage->current_count; c++) {
        for (int was = 0; was < old.model->current_count; was++) {
            if (strcmp(stage->currents[c].name, old.model->currents[was].name) != 0)
                continue;
            for (const UnevenCurrent *uneven = injection->uneven[c]; uneven; uneven = uneven->next)
                if (find_uneven(old.uneven[was], uneven->population))
                    variables_take_over(&uneven->variables,
                                        &find_uneven(old.uneven[was], uneven->population)->variables);
        }
    }
    pool_free(&old.pool);
}

void injection_plan(const Model *model, Share share, Footprint *footprint) {
    Pool pool = {0};
    for (int c = 0; c < model->current_count; c++)
        for (const UnevenCurrent *uneven = create_uneven(&pool, model, &model->currents[c], share, NULL);
             uneven; uneven = uneven->next)
            variables_count_bytes(&uneven->variables, footprint);
    pool_free(&pool);
}

static void clear(Injection *injection) {
    for (int g = 0; g < injection->model->population_count; g++)
        injection->to_all[g] = 0;
    for (const Flowing *flowing = injection->flowing; flowing < injection->flowing + injection->flowing_count;
         flowing++) {
        for (const Reach *reach = flowing->turn.reaches; reach < flowing->turn.reaches + flowing->turn.count;
             reach++) {
            float *to_each = injection->to_each[reach->population];
            if (reach->cells)
                for (uint32_t i = 0; i < reach->places.count; i++)
                    to_each[reach->cells[i]] = 0;
            else if (find_uneven(injection->uneven[flowing->current - injection->model->currents],
                                 reach->population))
                memset(to_each, 0, (reach->places.count + (size_t)PADDING) * sizeof *to_each);
        }
    }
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

/* Adds `factor` times the values, which is then turned from pA into mV/ms if it is in those. `values` is NULL
 * for ones. */
static void add_values(const Injection *injection, const Reach *reach, const UnevenCurrent *uneven,
                       const float *values, double factor, bool in_picoamps) {
    const float *scales = in_picoamps && uneven ? uneven->per_picoamp : NULL;
    float *to_each = injection->to_each[reach->population];
    factor /= in_picoamps && !scales ? injection->model->groups[reach->population].neuron.capacitance : 1;
    if (reach->cells) {
        for (const uint32_t *cell = reach->cells; cell < reach->cells + reach->places.count; cell++)
            to_each[*cell] += (float)factor * (values ? values[*cell] : 1) * (scales ? scales[*cell] : 1);
    } else if (values || scales) {
        injection->kernels->add_scaled(to_each, values ? values : scales, values ? scales : NULL,
                                       (float)factor, reach->places.count);
    } else {
        injection->to_all[reach->population] += factor;
    }
}

static double even_amplitude(const Model *model, const Current *current, int population, int64_t step) {
    const Expr *expr = course_expression(current->course, population);
    if (expr)
        return expr_value(expr, (double[]){[UNKNOWN_TIME] = model_time(model, step)});
    return current->course                   ? course_at(current->course, model->dt, step)
           : current_is_in_picoamps(current) ? current->picoamps
                                             : current->amplitude;
}

static void add_current(Injection *injection, const Flowing *flowing, int64_t step) {
    const Model *model = injection->model;
    const Current *current = flowing->current;
    if (current->course)
        injection->next_change =
            LESSER(injection->next_change, course_next_change(current->course, model->dt, step));
    for (const Reach *reach = flowing->turn.reaches; reach < flowing->turn.reaches + flowing->turn.count;
         reach++) {
        const UnevenCurrent *uneven =
            find_uneven(injection->uneven[current - model->currents], reach->population);
        const float *amplitudes = uneven ? uneven->amplitudes.values : NULL;
        const int64_t next =
            amplitudes ? cell_signal_update(&uneven->amplitudes, injection->kernels, model->dt, step)
                       : INT64_MAX;
        injection->next_change = LESSER(injection->next_change, next);
        add_values(injection, reach, uneven, amplitudes,
                   amplitudes ? 1 : even_amplitude(model, current, reach->population, step),
                   current_is_in_picoamps(current));
        if (uneven && uneven->noise.values)
            add_values(injection, reach, uneven, uneven->noise.values, current->noise.sd,
                       current->noise.in_picoamps);
    }
}

/* A noise runs on while it is another target's turn. */
static void update_noises(Injection *injection, int64_t step) {
    for (int c = 0; c < injection->model->current_count; c++) {
        for (UnevenCurrent *uneven = injection->uneven[c]; uneven && uneven->noise.values;
             uneven = uneven->next) {
            const int64_t next = noise_current_update(&uneven->noise, step);
            injection->next_change = LESSER(injection->next_change, next);
        }
    }
}

void injection_update(Injection *injection, int64_t step) {
    clear(injection);
    if (step >= injection->next_turn)
        find_flowing(injection, step);
    injection->next_change = injection->next_turn;
    if (injection->has_noise)
        update_noises(injection, step);
    for (int f = 0; f < injection->flowing_count; f++)
        add_current(injection, &injection->flowing[f], step);
}

void injection_list_state(const Injection *injection, State *state) {
    const Model *model = injection->model;
    for (int c = 0; c < model->current_count; c++)
        for (const UnevenCurrent *uneven = injection->uneven[c]; uneven; uneven = uneven->next)
            variables_list_state(&uneven->variables, state,
                                 pool_format(&state->pool, "currents/%s/%s", model->currents[c].name,
                                             model->groups[uneven->population].name));
}
