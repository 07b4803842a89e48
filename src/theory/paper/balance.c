/* Solves the balance equations, and gives the weights' drift there. */
#include "theory/paper/balance.h"

#include "base/text.h"
#include "theory/linalg.h"

#include <string.h>

static void fill_w(const Balance *balance, const double *j, double *w) {
    const Model *model = balance->model;
    int n = model->population_count;
    for (int i = 0; i < n * n; i++)
        w[i] = balance->leak ? -balance->leak[i] : 0;
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        if (spec->from < n)
            w[spec->to * n + spec->from] += projection_density(model, spec) * j[k];
    }
}

Point balance_initial_point(const Balance *balance) {
    Point point = point_create(balance->pool, balance->model);
    for (int k = 0; k < balance->model->projection_count; k++)
        point.j[k] = balance->couplings[k].mean;
    return point;
}

/* With W = A diag(q) and B a basis of A's null space, the leak is Q^-1 B (B' Q^-1 B)^-1 B' over gain sqrt(N).
 * It acts only on differences in rate between populations that project alike, and so vanishes where those are
 * equal. The gain is that of a strongly driven integrate-and-fire cell. */
static double *find_leak(const Balance *balance, Pool *scratch) {
    const Model *model = balance->model;
    size_t n = (size_t)model->population_count;
    double *j = NEW(scratch, double, model->projection_count), *a = balance->w,
           *basis = NEW(scratch, double, n *n);
    for (int k = 0; k < model->projection_count; k++) {
        double initial = balance->couplings[k].mean;
        j[k] = is_plastic(&model->projections[k]) ? initial + (1 + fabs(initial)) * sin(k + 1) / 7 : initial;
    }
    fill_w(balance, j, a);
    for (size_t i = 0; i < n * n; i++)
        a[i] /= model->groups[i % n].size;
    size_t nulls = linalg_null_space(a, n, basis);
    if (nulls == 0 || nulls == n)
        return NULL;
    double *metric = NEW(scratch, double, nulls *nulls),
           *dual = pool_copy(scratch, basis, nulls * n, sizeof *basis);
    for (size_t i = 0; i < nulls * nulls; i++)
        for (size_t g = 0; g < n; g++)
            metric[i] += basis[i / nulls * n + g] * basis[i % nulls * n + g] / model->groups[g].size;
    if (!linalg_solve(metric, nulls, dual, n))
        return NULL;
    double *leak = NEW(balance->pool, double, n *n);
    for (size_t i = 0; i < n * n; i++) {
        const Group *group = &model->groups[i / n];
        double inverse_gain = (group->neuron.v_th - group->neuron.v_re) / sqrt((double)model->size);
        for (size_t v = 0; v < nulls; v++)
            leak[i] += inverse_gain * basis[v * n + i / n] / group->size * dual[v * n + i % n];
    }
    return leak;
}

Balance balance_create(Pool *pool, const Model *model, const Coupling *couplings) {
    size_t n = (size_t)model->population_count;
    Balance balance = {.model = model,
                       .couplings = couplings,
                       .rules = NEW(pool, Cumulants *, model->projection_count),
                       .pool = pool,
                       .give_up = INFINITY,
                       .plastic = NEW(pool, int, model->projection_count),
                       .w = NEW(pool, double, n *n),
                       .sources = NEW(pool, double, n *(input_count(model) + 1))};
    for (int k = 0; k < model->projection_count; k++) {
        if (!is_plastic(&model->projections[k]))
            continue;
        balance.plastic[balance.plastic_count++] = k;
        cumulants_create(balance.rules[k] = NEW(pool, Cumulants, 1), pool, model, &model->projections[k]);
    }
    Pool scratch = {0};
    balance.leak = find_leak(&balance, &scratch);
    pool_free(&scratch);
    return balance;
}

/* Populations marked `silent` are held at zero. */
static bool cancel(const Balance *balance, const double *j, const bool *silent, double *inputs,
                   size_t columns) {
    size_t n = (size_t)balance->model->population_count;
    fill_w(balance, j, balance->w);
    for (size_t i = 0; i < n * n; i++)
        balance->w[i] = silent && silent[i / n] ? i / n == i % n : -balance->w[i];
    if (silent)
        for (size_t i = 0; i < n * columns; i++)
            inputs[i] = silent[i / columns] ? 0 : inputs[i];
    return linalg_solve(balance->w, n, inputs, columns);
}

bool balance_cancel(const Balance *balance, const double *j, double *inputs, size_t columns) {
    return cancel(balance, j, NULL, inputs, columns);
}

void balance_set_currents(const Model *model, Point *point) {
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        point->currents[k] = sqrt((double)model->size) * projection_density(model, spec) * point->j[k] *
                             point->rates[spec->from];
    }
}

static bool solve_linear(const Balance *balance, const Epoch *epoch, const bool *silent, Point *point) {
    const Model *model = balance->model;
    size_t n = (size_t)model->population_count, inputs = input_count(model), columns = inputs + 1;
    double *sources = memset(balance->sources, 0, n * columns * sizeof(double));
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        if ((size_t)spec->from >= n)
            sources[(size_t)spec->to * columns + (size_t)spec->from - n] +=
                projection_density(model, spec) * point->j[k];
    }
    for (size_t a = 0; a < n; a++)
        sources[a * columns + inputs] = epoch->injected[a] / sqrt((double)model->size);
    if (!cancel(balance, point->j, silent, sources, columns))
        return false;
    if (silent)
        for (size_t i = 0; i < n * columns; i++)
            sources[i] = silent[i / columns] ? 0 : sources[i]; /* and not a rounding error */
    for (size_t g = 0; g < n + inputs; g++) {
        point->rates[g] = g < n ? sources[g * columns + inputs] : 0;
        for (size_t x = 0; x < inputs; x++) {
            point->gains[g * inputs + x] = g < n ? sources[g * columns + x] : g == n + x;
            point->rates[g] += point->gains[g * inputs + x] * epoch->input_rates[n + x];
        }
    }
    balance_set_currents(model, point);
    return true;
}

static int extreme_population(const Model *model, const Point *point, int sign) {
    int extreme = 0;
    for (int a = 1; a < model->population_count; a++)
        extreme = sign * point->rates[a] > sign * point->rates[extreme] ? a : extreme;
    return extreme;
}

typedef enum { SOLVED, SINGULAR, NEGATIVE, TOO_FAST } Outcome;

/* The first population that has a negative rate, or is silent though its net input is positive; or -1. */
static int first_misplaced(const Model *model, const Epoch *epoch, const Point *point, const bool *silent) {
    double net[MAX_THEORY_POPULATIONS], sizes[MAX_THEORY_POPULATIONS];
    balance_net_inputs(model, epoch, point, net, sizes);
    for (int a = 0; a < model->population_count; a++)
        if (silent[a] ? net[a] > 1e-9 * sizes[a] : point->rates[a] <= -1e-15)
            return a;
    return -1;
}

/* Semi-balance (Baker, Zhu and Rosenbaum 2020), by silencing or waking one population at a time. */
static bool solve_with_silence(const Balance *balance, const Epoch *epoch, bool *silent, Point *point) {
    for (int turn = 0; turn < 8 * balance->model->population_count; turn++) {
        int misplaced = first_misplaced(balance->model, epoch, point, silent);
        if (misplaced < 0)
            return true;
        silent[misplaced] = !silent[misplaced];
        if (!solve_linear(balance, epoch, silent, point))
            break;
    }
    return false;
}

/* `silent` starts all false. After NEGATIVE, the point has the rates that full balance would need. */
static Outcome solve(const Balance *balance, const Epoch *epoch, bool *silent, Point *point) {
    const Model *model = balance->model;
    if (!solve_linear(balance, epoch, NULL, point))
        return SINGULAR;
    if (solve_with_silence(balance, epoch, silent, point))
        return point->rates[extreme_population(model, point, 1)] > model->max_rate ? TOO_FAST : SOLVED;
    return solve_linear(balance, epoch, NULL, point) ? NEGATIVE : SINGULAR;
}

bool balance_solve(const Balance *balance, const Epoch *epoch, Point *point) {
    return solve(balance, epoch, (bool[MAX_THEORY_POPULATIONS]){false}, point) == SOLVED;
}

void balance_net_inputs(const Model *model, const Epoch *epoch, const Point *point, double *net,
                        double *sizes) {
    for (int a = 0; a < model->population_count; a++) {
        net[a] = epoch->injected[a] / sqrt((double)model->size);
        if (sizes)
            sizes[a] = fabs(net[a]);
    }
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        double term = projection_density(model, spec) * point->j[k] * point->rates[spec->from];
        net[spec->to] += term;
        if (sizes)
            sizes[spec->to] += fabs(term);
    }
}

static bool inputs_cancel(const Model *model, const Epoch *epoch, const Point *point) {
    double net[MAX_THEORY_POPULATIONS], sizes[MAX_THEORY_POPULATIONS];
    balance_net_inputs(model, epoch, point, net, sizes);
    for (int a = 0; a < model->population_count; a++)
        if ((point->rates[a] > 0 ? fabs(net[a]) : net[a]) > 1e-7 * sizes[a])
            return false;
    return true;
}

/* For one excitatory and one inhibitory population, the paper's inequality with this model's numbers. */
static const char *describe_inequality(const Balance *balance, const Epoch *epoch, const Point *point) {
    const Model *model = balance->model;
    if (model->population_count != 2)
        return "";
    double w[4], external[2], rates[MAX_THEORY_GROUPS];
    fill_w(balance, point->j, w);
    memcpy(rates, epoch->input_rates, (size_t)balance->model->group_count * sizeof *rates);
    balance_net_inputs(model, epoch, &(Point){.rates = rates, .j = point->j}, external, NULL);
    int e = w[2] > 0 ? 0 : 1, i = 1 - e;
    if (!(w[2 * i + e] > 0 && w[2 * i + i] < 0 && external[i] > 0))
        return "";
    return pool_format(
        balance->pool, "; balance needs X_e/X_i > w_ei/w_ii > w_ee/w_ie, and these are %.3g, %.3g and %.3g",
        external[e] / external[i], w[2 * e + i] / w[2 * i + i] + 0.0, w[2 * e + e] / w[2 * i + e]);
}

static const char *describe_silence(const Balance *balance, const Epoch *epoch, const Point *point,
                                    const bool *silent) {
    Text names = {0};
    for (int a = 0; a < balance->model->population_count; a++)
        if (silent[a])
            text_add(&names, "%s'%s'", names.count ? ", " : "", balance->model->groups[a].name);
    return names.count
               ? pool_format(balance->pool, "the state is semi-balanced, as excess inhibition silences %s%s",
                             text_finish(&names, balance->pool), describe_inequality(balance, epoch, point))
               : NULL;
}

void balance_judge(const Balance *balance, const Epoch *epoch, Point *point, bool exact) {
    const Model *model = balance->model;
    bool silent[MAX_THEORY_POPULATIONS] = {false};
    Outcome outcome = solve(balance, epoch, silent, point);
    point->exists = outcome == SOLVED && (!exact || !balance->leak || inputs_cancel(model, epoch, point));
    point->stable = false;
    if (point->exists) {
        fill_w(balance, point->j, balance->w);
        for (int i = 0, n = model->population_count; i < n * n; i++)
            balance->w[i] = silent[i / n] ? -(i / n == i % n) : balance->w[i];
        point->stable = linalg_is_stable(balance->w, (size_t)model->population_count);
        point->note =
            point->stable
                ? describe_silence(balance, epoch, point, silent)
                : pool_format(balance->pool,
                              "the balanced rates are unstable: W has an eigenvalue whose real part is not "
                              "negative, so excitation outruns inhibition%s",
                              describe_inequality(balance, epoch, point));
    } else if (outcome == SINGULAR || outcome == SOLVED || (outcome == NEGATIVE && balance->leak)) {
        point->note = "no balance: W is singular, and no rates cancel every population's input at once";
    } else {
        int culprit = extreme_population(model, point, outcome == NEGATIVE ? -1 : 1);
        point->note = pool_format(
            balance->pool, "no balance: to cancel the input, '%s' would have to fire at %.4g Hz%s%s",
            model->groups[culprit].name, 1000 * point->rates[culprit],
            outcome == NEGATIVE ? "" : ", past limits.max_rate", describe_inequality(balance, epoch, point));
    }
}

DriftTerms balance_drift(const Balance *balance, const Point *point, int projection) {
    return cumulants_drift(balance->rules[projection], point, point->j[projection]);
}
