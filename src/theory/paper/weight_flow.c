/* Integrates the equation for the mean weights. */
#include "theory/paper/weight_flow.h"

#include "base/clock.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

Flow flow_create(const Balance *balance) {
    Flow flow = {.balance = balance,
                 .work = balance_initial_point(balance),
                 .scales = NEW(balance->pool, double, balance->plastic_count)};
    for (size_t i = 0; i < balance->plastic_count; i++)
        flow.scales[i] = fmax(fabs(flow.work.j[balance->plastic[i]]), 1);
    return flow;
}

double flow_evaluation_cost(const Model *model) {
    double n = model->population_count;
    return 2000 + n * n * (n + 3.0 * (double)input_count(model)) + 100.0 * model->projection_count;
}

void flow_enter(Flow *flow, const Epoch *epoch, double share) {
    flow->epoch = epoch;
    flow->evaluations = (long)(share * 2e8 / flow_evaluation_cost(flow->balance->model)) + MIN_EVALUATIONS;
}

bool flow_is_spent(const Flow *flow) {
    return flow->evaluations <= 0 || clock_seconds() > flow->balance->give_up;
}

void flow_weights_of(const Flow *flow, const Point *point, double *weights) {
    for (size_t i = 0; i < flow->balance->plastic_count; i++)
        weights[i] = point->j[flow->balance->plastic[i]];
}

void flow_place(const Flow *flow, const double *weights, Point *point) {
    const Balance *balance = flow->balance;
    for (size_t i = 0; i < balance->plastic_count; i++)
        point->j[balance->plastic[i]] =
            rule_clip(&balance->model->projections[balance->plastic[i]].rule, weights[i]);
}

bool flow_velocity(Flow *flow, const double *weights, double *velocity) {
    const Balance *balance = flow->balance;
    flow->evaluations--;
    flow_place(flow, weights, &flow->work);
    if (!balance_solve(balance, flow->epoch, &flow->work))
        return false;
    for (size_t i = 0; i < balance->plastic_count; i++) {
        const Rule *rule = &balance->model->projections[balance->plastic[i]].rule;
        DriftTerms drift = balance_drift(balance, &flow->work, balance->plastic[i]);
        velocity[i] = drift.rate_term + drift.covariance_term;
        if (!isfinite(velocity[i]) ||
            !(fabs(flow->work.j[balance->plastic[i]]) <= balance->model->max_weight))
            return false;
        if (velocity[i] > 0 ? weights[i] >= rule->high : weights[i] <= rule->low)
            velocity[i] = 0;
    }
    return true;
}

static int right_hand_side(double time, const double *weights, double *velocity, void *flow) {
    (void)time;
    if (flow_is_spent(flow))
        return GSL_EBADFUNC;
    return flow_velocity(flow, weights, velocity) ? GSL_SUCCESS
                                                  : GSL_EDOM; /* which makes GSL try a shorter step */
}

bool flow_advance(Flow *flow, double *weights, double *time, double until) {
    const Balance *balance = flow->balance;
    if (balance->plastic_count == 0 || until <= *time) {
        *time = until;
        return true;
    }
    gsl_odeiv2_system system = {right_hand_side, NULL, balance->plastic_count, flow};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rkck, until - *time, 1e-9, 1e-9);
    if (!driver)
        return false;
    /* Steps that keep shrinking mean that the weights are running into the edge of balance. */
    gsl_odeiv2_driver_set_hmin(driver, 1e-11 * (until - *time));
    bool advanced = gsl_odeiv2_driver_apply(driver, time, until, weights) == GSL_SUCCESS;
    gsl_odeiv2_driver_free(driver);
    for (size_t i = 0; i < balance->plastic_count; i++)
        weights[i] = rule_clip(&balance->model->projections[balance->plastic[i]].rule, weights[i]);
    return advanced;
}

double flow_distance(const Flow *flow, const double *a, const double *b) {
    double distance = 0;
    for (size_t i = 0; i < flow->balance->plastic_count; i++)
        distance = fmax(distance, fabs(a[i] - b[i]) / fmax(flow->scales[i], fabs(a[i])));
    return distance;
}
