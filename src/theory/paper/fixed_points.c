/* Finds fixed points by Newton's method, and judges their stability. */
#include "theory/paper/fixed_points.h"

#include "base/clock.h"
#include "theory/linalg.h"

#include <string.h>

#define RATE_SCALE 0.01

/* The unknowns are the rates and then the plastic weights, each over its scale. */
typedef struct {
    Flow *flow;
    size_t rates, count;
    double *held; /* the bound that holds each weight, or NaN */
    bool silent[MAX_THEORY_POPULATIONS];
} System;

static void unpack(const System *system, const double *unknowns, Point *point) {
    const Flow *flow = system->flow;
    const Balance *balance = flow->balance;
    for (size_t i = 0; i < balance->plastic_count; i++)
        point->j[balance->plastic[i]] = unknowns[system->rates + i] * flow->scales[i];
    (void)balance_solve(balance, flow->epoch,
                        point); /* only for the gains, which it finds even for negative rates */
    for (size_t g = 0; g < (size_t)balance->model->group_count; g++)
        point->rates[g] = g < system->rates ? unknowns[g] * RATE_SCALE : flow->epoch->input_rates[g];
}

static void residuals(const System *system, const double *unknowns, double *out) {
    Flow *flow = system->flow;
    const Balance *balance = flow->balance;
    flow->evaluations--;
    unpack(system, unknowns, &flow->work);
    balance_net_inputs(balance->model, flow->epoch, &flow->work, out, NULL);
    for (size_t a = 0; a < system->rates; a++)
        out[a] = system->silent[a] ? unknowns[a] : out[a];
    for (size_t i = 0; i < balance->plastic_count; i++) {
        DriftTerms drift = balance_drift(balance, &flow->work, balance->plastic[i]);
        out[system->rates + i] = isnan(system->held[i]) ? drift.rate_term + drift.covariance_term
                                                        : flow->work.j[balance->plastic[i]] - system->held[i];
    }
}

/* Returns the largest of the step and the scaled residuals, or infinity on failure. */
static double newton_step(const System *system, double *unknowns) {
    Pool pool = {0};
    size_t n = system->count;
    double *jacobian = NEW(&pool, double, n *n), *step = NEW(&pool, double, n),
           *nudged = NEW(&pool, double, n), size = 0;
    residuals(system, unknowns, step);
    for (size_t column = 0; column < n; column++) {
        double before = unknowns[column], nudge = 1e-7 * fmax(fabs(before), 1);
        unknowns[column] += nudge;
        residuals(system, unknowns, nudged);
        unknowns[column] = before;
        for (size_t row = 0; row < n; row++)
            jacobian[row * n + column] = (nudged[row] - step[row]) / nudge;
    }
    for (size_t row = 0; row < n; row++) {
        double norm = fabs(step[row]) + 1e-300;
        for (size_t column = 0; column < n; column++)
            norm = fmax(norm, fabs(jacobian[row * n + column]));
        for (size_t column = 0; column < n; column++)
            jacobian[row * n + column] /= norm;
        step[row] /= norm;
        size = fmax(size, fabs(step[row]));
    }
    if (!linalg_least_squares(jacobian, n, step))
        size = INFINITY;
    for (size_t i = 0; i < n; i++) {
        size = fmax(size, fabs(step[i]) / fmax(fabs(unknowns[i]), 1));
        unknowns[i] -= step[i];
    }
    pool_free(&pool);
    return size;
}

/* Of the weights that no bound holds. */
static bool find_eigenvalues(const System *system, Point *point, Pool *scratch) {
    Flow *flow = system->flow;
    size_t m = flow->balance->plastic_count, loose = 0;
    size_t *index = NEW(scratch, size_t, m);
    for (size_t i = 0; i < m; i++)
        if (isnan(system->held[i]))
            index[loose++] = i;
    double *weights = NEW(scratch, double, m), *above = NEW(scratch, double, m),
           *below = NEW(scratch, double, m);
    double *jacobian = NEW(scratch, double, loose *loose);
    for (size_t column = 0; column < loose; column++) {
        double nudge = 1e-6 * flow->scales[index[column]];
        for (int sign = -1; sign <= 1; sign += 2) {
            flow_weights_of(flow, point, weights);
            weights[index[column]] += sign * nudge;
            if (!flow_velocity(flow, weights, sign > 0 ? above : below))
                return false;
        }
        for (size_t row = 0; row < loose; row++)
            jacobian[row * loose + column] = (above[index[row]] - below[index[row]]) / (2 * nudge);
    }
    point->eigenvalue_count = loose;
    point->eigenvalues = NEW(flow->balance->pool, double complex, loose);
    return linalg_eigenvalues(jacobian, loose, point->eigenvalues);
}

/* Real parts smaller than this cannot be told from zero. */
static double eigenvalue_noise(const Point *point) {
    double largest = 0;
    for (size_t i = 0; i < point->eigenvalue_count; i++)
        largest = fmax(largest, cabs(point->eigenvalues[i]));
    return 1e-7 * largest;
}

static Point judge_root(const System *system, const double *unknowns, Pool *scratch) {
    const Balance *balance = system->flow->balance;
    const Model *model = balance->model;
    Point point = balance_initial_point(balance);
    unpack(system, unknowns, &point);
    double *rates = pool_copy(scratch, point.rates, (size_t)model->group_count, sizeof *rates),
           lowest = INFINITY, highest = 0;
    for (size_t a = 0; a < system->rates; a++) {
        lowest = system->silent[a] ? lowest : fmin(lowest, rates[a]);
        highest = fmax(highest, fabs(rates[a]));
    }
    balance_judge(balance, system->flow->epoch, &point, false);
    for (size_t a = 0; a < system->rates; a++) {
        point.exists &= !system->silent[a] || point.rates[a] == 0;
        point.rates[a] = system->silent[a] ? 0 : rates[a];
    }
    balance_set_currents(model, &point);
    /* A population at exactly zero stops its plasticity, but is on the edge of balance and not in it. */
    point.exists &= lowest > 1e-8 || highest < 1e-12;
    for (size_t i = 0; i < balance->plastic_count; i++) {
        double j = point.j[balance->plastic[i]];
        point.exists &= fabs(rule_clip(&model->projections[balance->plastic[i]].rule, j) - j) <=
                        1e-9 * system->flow->scales[i];
    }
    point.exists = point.exists && find_eigenvalues(system, &point, scratch);
    if (point.exists && point.stable && point.eigenvalue_count &&
        creal(point.eigenvalues[0]) > eigenvalue_noise(&point)) {
        point.stable = false;
        point.note = "the weights move away from it";
    }
    return point;
}

Point roots_find(Flow *flow, const double *weights) {
    const Balance *balance = flow->balance;
    Pool scratch = {0};
    size_t rates = (size_t)balance->model->population_count, m = balance->plastic_count;
    System system = {flow, rates, rates + m, NEW(&scratch, double, m)};
    double *unknowns = NEW(&scratch, double, system.count), *velocity = NEW(&scratch, double, m), size = 1;
    bool balanced = flow_velocity(flow, weights, velocity);
    for (size_t a = 0; a < rates; a++) {
        unknowns[a] = balanced ? flow->work.rates[a] / RATE_SCALE : 1;
        system.silent[a] = unknowns[a] == 0;
    }
    for (size_t i = 0; i < m; i++) {
        const Rule *rule = &balance->model->projections[balance->plastic[i]].rule;
        double j = rule_clip(rule, weights[i]);
        system.held[i] = balanced && velocity[i] == 0 && (j == rule->low || j == rule->high) ? j : NAN;
        unknowns[rates + i] = j / flow->scales[i];
    }
    for (int iteration = 0; iteration < 40 && size > 1e-11 && size < 1e6; iteration++)
        size = clock_seconds() > balance->give_up ? INFINITY : newton_step(&system, unknowns);
    Point point = size < 1e-9 ? judge_root(&system, unknowns, &scratch) : (Point){0};
    pool_free(&scratch);
    return point;
}

static bool is_new(const Flow *flow, const Point *point, const Points *found) {
    double weights[MAX_PROJECTIONS_APART], known[MAX_PROJECTIONS_APART];
    flow_weights_of(flow, point, weights);
    for (size_t i = 0; i < found->count; i++) {
        flow_weights_of(flow, &found->items[i], known);
        if (flow_distance(flow, weights, known) < 1e-5)
            return false;
    }
    for (size_t i = 0; i < point->eigenvalue_count; i++)
        if (cabs(point->eigenvalues[i]) <= eigenvalue_noise(point))
            return false;
    return true;
}

void roots_search(Flow *flow, const double *around, Points *found) {
    enum { STARTS = 48, MAX_WEIGHTS = 12 };
    size_t m = flow->balance->plastic_count;
    double weights[MAX_WEIGHTS] = {0};
    for (int start = 0; start < STARTS && m <= MAX_WEIGHTS && !flow_is_spent(flow); start++) {
        /* Multiples of irrational numbers spread evenly: here over factors from 1/20 to 20, a quarter
         * negative. */
        for (size_t i = 0; i < m; i++) {
            double place = fmod(0.5 + start * sqrt(2 + 3 * (double)i), 1),
                   sign = (start >> i % 3) % 4 == 3 ? -1 : 1;
            weights[i] = sign * copysign(flow->scales[i], around[i]) * exp(6 * place - 3);
        }
        Point point = roots_find(flow, start ? weights : around);
        if (point.exists && is_new(flow, &point, found))
            PUSH(*found, point);
    }
}
