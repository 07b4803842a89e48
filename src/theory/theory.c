/* Runs the theories for a model, in full or as far as a run can wait. */
#include "theory/theory.h"

#include "base/clock.h"
#include "model/changes/stages.h"
#include "theory/coverage.h"
#include "theory/finite/prediction.h"

#include <stdlib.h>

/* Returns why theory cannot follow the model's changes, or NULL. */
static const char *read_stages(Theory *theory) {
    enum { MAX_STAGES = 100 };
    const Model *model = theory->model;
    const size_t count = model_changes_by(model, model_steps(model, model->duration) - 1);
    if (count > MAX_STAGES)
        return pool_format(&theory->pool, "theory does not cover a model with more than %d changes",
                           MAX_STAGES);
    const char *why = NULL;
    Stages stages;
    stages_open(&stages, model);
    theory->stages = NEW(&theory->pool, Model, count);
    while (theory->stage_count < count && !why) {
        const double time = model_time(model, model->changes.items[theory->stage_count].step);
        Model *stage = &theory->stages[theory->stage_count++];
        bool is_covered = stages_take(&stages, theory->stage_count, &(Error){0}) &&
                          !stages.scope.is_beyond_switches && stages_read(&stages, stage, &(Error){0});
        for (int g = model->population_count; g < model->group_count; g++)
            is_covered &= !(stages.scope.groups[g] && model->groups[g].correlation > 0);
        why = is_covered ? theory_why_unsupported(&theory->pool, stage)
                         : pool_format(&theory->pool,
                                       "theory does not cover this model, as its change at %g s does more "
                                       "than set the strength of "
                                       "an uncorrelated stimulus, or switch a rule",
                                       time / 1000);
    }
    stages_close(&stages);
    return why;
}

/* Returns false if the paper's theory does not cover the model, which then predicts nothing. */
static bool prepare(Theory *theory, const Model *model) {
    Pool *pool = &theory->pool;
    *theory = (Theory){.model = model, .balance = {.model = model, .pool = pool}};
    theory->why_unsupported = theory_why_unsupported(pool, model);
    theory->why_unsupported = theory->why_unsupported ? theory->why_unsupported : read_stages(theory);
    theory->is_uncovered = theory->why_unsupported;
    theory->epochs = epochs_of(pool, model, theory->stages, theory->is_uncovered ? 0 : theory->stage_count,
                               &theory->epoch_count);
    if (!theory->is_uncovered) {
        for (size_t i = 0; i <= theory->stage_count && !theory->why_unsupported; i++)
            theory->why_unsupported = paper_why_unsupported(pool, i ? &theory->stages[i - 1] : model);
        theory->couplings = couplings_create(pool, model);
        theory->spectra = spectra_create(pool, model);
    }
    if (theory->why_unsupported)
        theory->paper = paper_left_out(&theory->balance, theory->epoch_count, theory->why_unsupported);
    else
        theory->balance = balance_create(pool, model, theory->couplings);
    return !theory->why_unsupported;
}

void theory_create(Theory *theory, const Model *model, bool finite_size) {
    if (prepare(theory, model))
        theory->paper = paper_predict(&theory->balance, theory->epochs, theory->epoch_count, NULL);
    if (finite_size)
        theory_add_finite_size(theory, INFINITY);
}

/* About two seconds' worth. It is a count and not a time, so that a result does not depend on the machine. */
#define MAX_OPERATIONS 5e9

static double course_operations(const Theory *theory) {
    return 100 * (double)theory->epoch_count * flow_evaluation_cost(theory->model);
}

/* Following the weights until they settle, and then Newton's method in all rates and weights. */
static double search_operations(const Theory *theory) {
    double unknowns = theory->model->population_count + (double)theory->balance.plastic_count;
    return (double)theory->epoch_count *
           (MIN_EVALUATIONS * flow_evaluation_cost(theory->model) + 1000 * pow(unknowns, 3));
}

static void leave_out(Theory *theory, const char *reason) {
    free(theory->paper.prediction.course.items);
    free(theory->paper.others.items);
    theory->paper = paper_left_out(&theory->balance, theory->epoch_count, reason);
    theory->omission = reason;
}

void theory_create_briefly(Theory *theory, const Model *model, double give_up) {
    if (!prepare(theory, model))
        return;
    if (course_operations(theory) > MAX_OPERATIONS) {
        leave_out(theory, "theory was left out, as it would hold up the run; `poise check` gives it");
        return;
    }
    if (search_operations(theory) > MAX_OPERATIONS)
        theory->omission = "the fixed points were left out of the theory, as they would hold up the run; "
                           "`poise theory` gives them";
    theory->balance.give_up = give_up;
    theory->paper = paper_predict(&theory->balance, theory->epochs, theory->epoch_count, theory->omission);
    if (clock_seconds() > give_up)
        leave_out(theory, "theory was left out to keep the time limit; `poise check` gives it");
}

bool theory_add_finite_size(Theory *theory, double give_up) {
    if (theory->is_uncovered)
        return true;
    theory->finite = finite_predict(&theory->pool, &theory->spectra, theory->couplings, theory->epochs,
                                    theory->epoch_count, &theory->paper.prediction.initial, give_up);
    theory->has_finite_size = clock_seconds() <= give_up;
    if (!theory->has_finite_size) {
        free(theory->finite.course.items);
        theory->finite = (Prediction){0};
    }
    return theory->has_finite_size;
}

void theory_free(Theory *theory) {
    free(theory->paper.prediction.course.items);
    free(theory->paper.others.items);
    free(theory->finite.course.items);
    for (size_t i = 0; i < theory->stage_count; i++)
        model_free(&theory->stages[i]);
    pool_free(&theory->pool);
    *theory = (Theory){0};
}

static const char *find_trouble(const Theory *theory) {
    const Prediction *paper = &theory->paper.prediction;
    const Point *end = theory_fixed_point(theory, paper);
    if (paper->initial.note)
        return paper->initial.note;
    if (paper->course_note)
        return paper->course_note;
    for (size_t i = 0; i < paper->course.count; i++)
        if (paper->course.items[i].note)
            return paper->course.items[i].note;
    if (!end->reached || !end->stable)
        return end->note;
    return theory->finite.course.count ? theory->finite.course_note : NULL;
}

void theory_warn(const Theory *theory, Warnings *warnings) {
    const char *trouble = find_trouble(theory);
    if (trouble && trouble != theory->omission && !theory->why_unsupported)
        warnings_add(warnings, "theory predicts trouble: %s", trouble);
    if (theory->omission)
        warnings_add(warnings, "%s", theory->omission);
}
