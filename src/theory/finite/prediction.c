/* Follows the nodes' weights through each epoch, and on to where they fixed_point_of. */
#include "theory/finite/prediction.h"

#include "base/clock.h"
#include "base/text.h"
#include "theory/finite/node_stages.h"
#include "theory/finite/nodes.h"
#include "theory/finite/shared_input.h"

#include <stdlib.h>
#include <string.h>

/* The allowances bound the time, to about 10 s for a model with one epoch. */
enum { TABLES_PER_EPOCH = 300, STEPS_PER_SEARCH = 4000 };
#define STEP_TOLERANCE 5e-4

typedef struct {
    Pool *pool;
    const Model *model;
    Nodes nodes;
    NodeWeights *weights, *halfway, *rough, *next; /* the present ones, and work space */
    RatePaths paths;
    NodeWeights *at_renewal; /* of the corrections for correlated input */
    int renewals;
    double time, step;
    long steps_left;
    double give_up;
    const double *fallback_rates;
} WeightSolver;

static void copy_weights(const Model *model, NodeWeights *to, const NodeWeights *from) {
    memcpy(to, from, (size_t)model_channel_count(model) * sizeof *to);
}

static bool solve(WeightSolver *solver, const NodeWeights *weights) {
    if (!solver->nodes.solved)
        nodes_guess(&solver->nodes, solver->fallback_rates);
    return nodes_solve(&solver->nodes, weights);
}

/* Moves `from` over a time `span` at the solved rates, with the drift linearised at `around`. That is exact
 * for rules that are linear in j, however fast a node learns. */
static void drift_weights(const WeightSolver *solver, const NodeWeights *from, const NodeWeights *around,
                          double span, NodeWeights *to) {
    const Nodes *nodes = &solver->nodes;
    for (int k = 0; k < solver->model->projection_count; k++) {
        const Rule *rule = &nodes->epoch->stage->projections[k].rule;
        if (nodes->rules[k])
            for (size_t pair = 0; pair < PAIRS; pair++) {
                const Averages *averages = &nodes->rules[k]->averages;
                double values[MAX_AVERAGES] = {0}, j = from[k].mean[pair], middle = around[k].mean[pair],
                       nudge = 1e-5 * (fabs(middle) + fabs(nodes->couplings[k].mean)) + 1e-12;
                if (epoch_is_within(nodes->epoch, rule->start, rule_stop(rule)))
                    node_drift_averages(nodes, around, k, pair, values);
                double slope = (averages_drift(averages, values, middle + nudge) -
                                averages_drift(averages, values, middle - nudge)) /
                               (2 * nudge),
                       velocity = averages_drift(averages, values, middle) + slope * (j - middle),
                       moved = j + velocity * (slope == 0 ? span : expm1(slope * span) / slope);
                to[k].mean[pair] = rule_clip(rule, moved);
                to[k].sd[pair] = to[k].mean[pair] == moved ? from[k].sd[pair] * exp(slope * span) : 0;
            }
    }
}

/* The root mean square over synapses, relative to the weights' size. Infinite past limits.max_weight. */
static double projection_distance(const WeightSolver *solver, const NodeWeights *a, const NodeWeights *b) {
    double squares = 0, size = 0;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        double share = solver->nodes.shares[pair / NODES] * solver->nodes.shares[pair % NODES];
        squares += share * pow(a->mean[pair] - b->mean[pair], 2);
        size += share * pow(a->mean[pair], 2);
    }
    return sqrt(size) <= solver->model->max_weight && isfinite(squares) ? sqrt(squares / (size + 1e-4))
                                                                        : INFINITY;
}

static double distance(const WeightSolver *solver, const NodeWeights *a, const NodeWeights *b) {
    double largest = 0;
    for (int k = 0; k < solver->model->projection_count; k++)
        if (is_plastic(&solver->model->projections[k]))
            largest = fmax(largest, projection_distance(solver, &a[k], &b[k]));
    return largest;
}

/* A midpoint step from the solved present weights. Returns its error against a first-order step. */
static double try_step(WeightSolver *solver, double span) {
    const double largest_move = 0.1; /* a wild trial would ask for tables that are never needed again */
    drift_weights(solver, solver->weights, solver->weights, span, solver->rough);
    double move = distance(solver, solver->rough, solver->weights);
    if (move == 0) {
        copy_weights(solver->model, solver->next, solver->rough);
        return 0;
    }
    drift_weights(solver, solver->weights, solver->weights, span / 2, solver->halfway);
    if (move > largest_move || !solve(solver, solver->halfway))
        return INFINITY;
    drift_weights(solver, solver->weights, solver->halfway, span, solver->next);
    return distance(solver, solver->next, solver->rough);
}

/* Until the rates stand still. The corrections are renewed less often as time goes on, which bounds their
 * cost. */
static bool renew_shared_input(WeightSolver *solver) {
    Nodes *nodes = &solver->nodes;
    copy_weights(solver->model, solver->at_renewal, solver->weights);
    solver->renewals++;
    double change = solver->paths.samples ? 1 : 0;
    for (int round = 0; round < 8 && change > 0.01; round++) {
        double before[MAX_THEORY_POPULATIONS];
        memcpy(before, nodes->group_rates, (size_t)solver->model->population_count * sizeof *before);
        if (!shared_input_renew(nodes, &solver->paths, solver->weights))
            return false;
        change = 0;
        for (int a = 0; a < solver->model->population_count; a++)
            change = fmax(change, fabs(nodes->group_rates[a] - before[a]) / (before[a] + 1e-4));
    }
    return true;
}

static bool keep_shared_input_fresh(WeightSolver *solver) {
    return distance(solver, solver->weights, solver->at_renewal) < 0.03 * (1 + solver->renewals / 15.0) ||
           renew_shared_input(solver);
}

/* Leaves the nodes solved for the new weights. */
static bool advance(WeightSolver *solver, double until) {
    while (solver->time < until) {
        double span = fmin(solver->step, until - solver->time), error = try_step(solver, span);
        bool accepted = error <= STEP_TOLERANCE &&
                        (distance(solver, solver->next, solver->weights) == 0 || solve(solver, solver->next));
        if (accepted) {
            copy_weights(solver->model, solver->weights, solver->next);
            solver->time = span < solver->step ? until : solver->time + span;
            if (!keep_shared_input_fresh(solver))
                return false;
        }
        double factor = fmin(0.8 * sqrt(STEP_TOLERANCE / error), accepted ? 3 : 0.5);
        if (!accepted || span == solver->step)
            solver->step = span * fmax(factor, 0.25);
        if (--solver->steps_left <= 0 || clock_seconds() > solver->give_up || solver->nodes.out_of_tables ||
            solver->step < 1e-6 * solver->time + 1e-6 || (!accepted && !solve(solver, solver->weights)))
            return false;
    }
    return true;
}

static const char *describe_failure(const WeightSolver *solver) {
    if (solver->steps_left <= 0)
        return "the weights do not fixed_point_of within the solver's allowance";
    const char *what = solver->nodes.out_of_tables
                           ? "rates or weights spread further than the theory can follow, as in a blow-up"
                           : "no self-consistent rates were found, as in a blow-up";
    return pool_format(solver->pool, "at %s %s", word_seconds(solver->time / 1000).text, what);
}

static bool enter(WeightSolver *solver, const Epoch *epoch, Pool *scratch) {
    solver->nodes.epoch = epoch;
    solver->paths = rate_paths_create(scratch, &solver->nodes);
    solver->renewals = 0;
    shared_input_forget(&solver->nodes);
    solver->time = epoch->start;
    solver->step = (epoch->stop - epoch->start) / epoch->samples;
    solver->steps_left = STEPS_PER_SEARCH;
    /* If a switch is too large a jump from the last solution, the second try starts afresh. */
    bool solved = solve(solver, solver->weights);
    return (solved || (!solver->nodes.out_of_tables && solve(solver, solver->weights))) &&
           renew_shared_input(solver);
}

static const char *follow_epoch(WeightSolver *solver, Prediction *prediction) {
    const Epoch *epoch = solver->nodes.epoch;
    for (int sample = 0; sample <= epoch->samples; sample++) {
        if (!advance(solver, epoch_sample_time(epoch, sample)))
            return describe_failure(solver);
        bool is_judged = sample == epoch->samples || sample % (solver->nodes.is_plain_eif ? 4 : 50) == 0;
        Point point = sample && !model_learns(solver->model)
                          ? prediction->course.items[prediction->course.count - 1]
                          : node_point(&solver->nodes, solver->weights, solver->pool, is_judged);
        point.time = epoch_sample_time(epoch, sample);
        PUSH(prediction->course, point);
    }
    return NULL;
}

/* Goes on as if the epoch never ended, until doubling the time moves no projection, and none is speeding up.
 */
static Point fixed_point_of(WeightSolver *solver, NodeWeights *earlier) {
    const Model *model = solver->model;
    double start = solver->nodes.epoch->start, last_moves[MAX_PROJECTIONS_APART] = {0};
    solver->steps_left = STEPS_PER_SEARCH;
    for (bool moving = true; moving;) {
        copy_weights(model, earlier, solver->weights);
        if (!advance(solver, start + 2 * (solver->time - start)))
            return (Point){.note = describe_failure(solver)};
        moving = false;
        for (int k = 0; k < model->projection_count; k++) {
            double move = projection_distance(solver, &solver->weights[k], &earlier[k]);
            moving |= move > 4 * STEP_TOLERANCE || (move > 1e-14 && move > 1.5 * last_moves[k]);
            last_moves[k] = move;
        }
    }
    Point point = node_point(&solver->nodes, solver->weights, solver->pool, true);
    point.reached = true;
    return point;
}

static NodeWeights *initial_weights(Pool *pool, const Model *model, const Coupling *couplings) {
    NodeWeights *weights = NEW(pool, NodeWeights, model_channel_count(model));
    for (int k = 0; k < model_channel_count(model); k++) {
        for (size_t pair = 0; pair < PAIRS; pair++) {
            weights[k].mean[pair] = couplings[k].mean;
            weights[k].sd[pair] = couplings[k].sd;
        }
    }
    return weights;
}

static void predict_epochs(WeightSolver *solver, const Epoch *epochs, size_t epoch_count,
                           Prediction *prediction, Pool *scratch) {
    const Model *model = solver->model;
    NodeWeights *at_switch = NULL, *earlier = NULL;
    NodeWeights **sets[] = {&at_switch,     &earlier,      &solver->weights,   &solver->halfway,
                            &solver->rough, &solver->next, &solver->at_renewal};
    for (size_t i = 0; i < LENGTH(sets); i++)
        *sets[i] = initial_weights(scratch, model, solver->nodes.couplings);
    solver->nodes.responses.give_up = solver->give_up;
    for (size_t e = 0; e < epoch_count && !prediction->course_note; e++) {
        solver->nodes.responses.allowance = TABLES_PER_EPOCH;
        copy_weights(model, solver->weights, at_switch);
        prediction->course_note =
            enter(solver, &epochs[e], scratch) ? follow_epoch(solver, prediction) : describe_failure(solver);
        copy_weights(model, at_switch, solver->weights);
        if (!prediction->course_note)
            prediction->fixed_points[e] = fixed_point_of(solver, earlier);
    }
}

Prediction finite_predict(Pool *pool, const Spectra *spectra, const Coupling *couplings, const Epoch *epochs,
                          size_t epoch_count, const Point *guess, double give_up) {
    const Model *model = spectra->model;
    Prediction prediction = {.fixed_points = NEW(pool, Point, epoch_count)};
    const char *why = range_why_unsupported(pool, model, couplings, epoch_count);
    Pool scratch = {0};
    if (!why) {
        double rates[MAX_THEORY_POPULATIONS];
        for (int a = 0; a < model->population_count; a++)
            rates[a] = guess->exists ? fmin(fmax(guess->rates[a], 0.001), 0.05) : 0.01;
        WeightSolver solver = {.pool = pool, .model = model, .give_up = give_up, .fallback_rates = rates};
        if (nodes_create(&solver.nodes, &scratch, spectra, couplings))
            predict_epochs(&solver, epochs, epoch_count, &prediction, &scratch);
        else
            why = pool_format(pool, "it takes at most %d different time courses of synapses",
                              MAX_NOISE_CLASSES);
    }
    pool_free(&scratch);
    if (why)
        prediction.course_note = pool_format(pool, "the finite-size theory does not apply: %s", why);
    prediction.initial =
        prediction.course.count ? prediction.course.items[0] : (Point){.note = prediction.course_note};
    for (size_t e = 0; e < epoch_count; e++)
        if (!prediction.fixed_points[e].exists && !prediction.fixed_points[e].note)
            prediction.fixed_points[e].note = prediction.course_note;
    return prediction;
}
