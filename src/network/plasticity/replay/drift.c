/* A drift that is linear in w has a closed form. Otherwise n Euler steps are taken as one, with the slope of
 * the middle one. That is exact for n = 1, and right to 10^-4 of the change while w and the slope stay nearly
 * the same. Where they do not, the stride is cut. */
#include "network/plasticity/replay/drift.h"

static bool find_line(const Formula *formula, double dt, LinearDrift *line) {
    double step[2] = {0}; /* adds step[0] + step[1] w */
    EACH_TERM (term, formula) {
        if (!product_is_linear(&term->weight))
            return false;
        step[term->weight.count] = dt * term->coefficient;
    }
    double log_factor = log1p(step[1]), scale = step[1] == 0 ? 1 : log_factor / step[1];
    *line = (LinearDrift){(float)(step[0] * scale), (float)(step[1] * scale), (float)log_factor};
    return step[1] > -1;
}

void drift_create(Drift *drift, Projection *projection, Readings *readings) {
    const Model *model = projection->model;
    const Rule *rule = &projection->spec->rule;
    Pool *pool = &projection->engine_pool;
    *drift =
        (Drift){.dt = model->dt,
                .arrays = {(float)model->dt, (float)rule->low, (float)rule->high,
                           NEW(pool, float, BATCH_LENGTH + PADDING), NEW(pool, float, BATCH_LENGTH + PADDING),
                           NEW(pool, float, BATCH_LENGTH + PADDING)},
                .changes = NEW(pool, float, BATCH_LENGTH + PADDING)};
    drift->is_linear = find_line(&rule->formulas[DRIFT], model->dt, &drift->line);
    update_create(&drift->update, projection, readings, (UpdateKind){DRIFT, true});
}

double drifted(const Rule *rule, double dt, double w, double steps) {
    const Formula *formula = &rule->formulas[DRIFT];
    for (double stride = steps; steps > 0 && isfinite(w);) {
        stride = fmin(stride, steps);
        double slope = formula_at(formula, w), middle = rule_clip(rule, w + (stride - 1) / 2 * dt * slope);
        double middle_slope = formula_at(formula, middle),
               next = rule_clip(rule, w + stride * dt * middle_slope);
        if (stride > 1 && (fabs(middle_slope - slope) > SLOPE_TOLERANCE * fabs(slope) ||
                           fabs(middle - w) > MOVE_TOLERANCE * fabs(w))) {
            stride = ceil(stride / 2);
            continue;
        }
        steps = next == w ? 0 : steps - stride;
        w = next;
        stride *= 2;
    }
    return w;
}

static void find_curved_changes(Drift *drift, const Batch *batch, const Stride *stride) {
    Update *update = &drift->update;
    const DriftArrays *arrays = &drift->arrays;
    update_evaluate(update, batch->w, batch->count, arrays->slopes);
    update->kernels->replay.start_drift(arrays, batch, stride);
    update_evaluate(update, arrays->middles, batch->count, drift->changes);
    if (update->kernels->replay.finish_drift(arrays, batch, drift->changes))
        for (size_t i = 0; i < batch->count; i++)
            if (isnan(drift->changes[i]))
                drift->changes[i] =
                    (float)(drifted(update->rule, drift->dt, batch->w[i], arrays->steps[i]) - batch->w[i]);
}

void drift_batch(Drift *drift, const Batch *batch, const Stride *stride) {
    if (drift->is_linear)
        drift->update.kernels->replay.drift_linearly(&drift->line, batch, stride, drift->changes);
    else
        find_curved_changes(drift, batch, stride);
    update_add(&drift->update, batch, drift->changes);
}
