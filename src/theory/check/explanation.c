/* Solves the balance equations again with measured values. */
#include "theory/check/explanation.h"

/* The measured net input is W r + X + the covariances' input, so -W^-1 splits the gap in r into two parts. */
Explanation *explain_rates(Pool *pool, const Theory *theory, const Measured *measured) {
    const Model *model = theory->model;
    const Epoch *epoch = theory->epochs;
    while (epoch->stop < *measured->stop && epoch + 1 < theory->epochs + theory->epoch_count)
        epoch++;
    Point point = point_create(pool, model);
    point.j = measured->j_mean;
    if (*measured->windows < 1 || epoch->start > *measured->start ||
        !balance_solve(&theory->balance, epoch, &point))
        return NULL;
    double parts[MAX_THEORY_POPULATIONS][2] = {{0}}, root_size = sqrt((double)model->size);
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        parts[spec->to][0] += projection_density(model, spec) * measured->j_rate_covariance[k];
        parts[spec->to][1] -= 1000 * measured->current[k] / root_size;
    }
    for (int a = 0; a < model->population_count; a++)
        parts[a][1] -= 1000 * epoch->injected[a] / root_size;
    if (!balance_cancel(&theory->balance, point.j, &parts[0][0], 2))
        return NULL;
    Explanation *explanations = NEW(pool, Explanation, model->population_count);
    for (int a = 0; a < model->population_count; a++) {
        double plain = 1000 * point.rates[a];
        explanations[a] = (Explanation){plain, plain + parts[a][0], parts[a][0], parts[a][1],
                                        measured->rate[a] - plain - parts[a][0] - parts[a][1]};
    }
    return explanations;
}
