#include "theory/theory.h"

#include "theory/finite.h"

#include <stdlib.h>

void theory_create(Theory *theory, const Model *model, bool finite_size) {
    *theory = (Theory){.model = model};
    theory->epochs = epochs_of(&theory->pool, model, &theory->epoch_count);
    theory->spectra = spectra_create(&theory->pool, model);
    theory->balance = balance_create(&theory->pool, model, &theory->spectra);
    theory->paper = paper_predict(&theory->balance, theory->epochs, theory->epoch_count);
    if (finite_size)
        theory_add_finite_size(theory);
}

void theory_add_finite_size(Theory *theory) {
    theory->has_finite_size = true;
    theory->finite = finite_predict(&theory->pool, &theory->spectra, theory->epochs, theory->epoch_count,
                                    &theory->paper.prediction.initial);
}

void theory_free(Theory *theory) {
    free(theory->paper.prediction.course.items);
    free(theory->paper.others.items);
    free(theory->finite.course.items);
    pool_free(&theory->pool);
    *theory = (Theory){0};
}

static const char *find_trouble(const Theory *theory) {
    const Prediction *paper = &theory->paper.prediction;
    const Point *end = theory_fixed_point(theory, paper);
    if (!paper->initial.stable)
        return paper->initial.note;
    if (paper->course_note)
        return paper->course_note;
    for (size_t i = 0; i < paper->course.count; i++)
        if (!paper->course.items[i].stable)
            return paper->course.items[i].note;
    if (!end->reached || !end->stable)
        return end->note;
    return theory->finite.course.count ? theory->finite.course_note : NULL;
}

void theory_warn(const Theory *theory) {
    const char *trouble = find_trouble(theory);
    if (trouble)
        notify("warning: theory predicts trouble: %s", trouble);
}
