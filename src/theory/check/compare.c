/* Sets each measured quantity beside its prediction, and judges the gap. */
#include "theory/check/compare.h"

#include "theory/check/span.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_WINDOWS = 8, MIN_COVARIANCE_WINDOWS = 40, STANDARD_ERRORS = 4 };

typedef struct {
    Comparison *comparison;
    const Model *model;
    const Measured *measured;
    Span paper, finite;
    const Span *judging; /* one of those */
    double tolerance;    /* relative, for a rate */
    const char *doubt;   /* why no row can be tested, or NULL */
} Judge;

/* What a row may be off by. */
typedef struct {
    double slack;  /* for the theory's own error */
    double error;  /* the standard error, if the row's own leaves something out */
    double widest; /* the widest band that would still catch a fault */
    double least_windows;
    const char *doubt; /* why this row cannot be tested, or NULL */
} Band;

static double judged(const Judge *judge, Row row) {
    return judge->judging == &judge->finite ? row.finite_size : row.paper;
}

/* `tolerances` times the rate tolerance, of the prediction or of `scale` if that is larger. */
static Band usual_band(const Judge *judge, Row row, double tolerances, double scale) {
    double size = fabs(judged(judge, row));
    return (Band){tolerances * judge->tolerance * fmax(size, scale), 0, size / 2, MIN_WINDOWS};
}

static void add_row(const Judge *judge, Row row, Band band) {
    const char *doubt = judge->doubt ? judge->doubt : band.doubt;
    row.predicted = judged(judge, row);
    row.allowed = band.slack + STANDARD_ERRORS * fmax(row.error, band.error);
    if (*judge->measured->windows < 2 && band.least_windows > 0)
        row.error = NAN;
    if (!isfinite(row.predicted))
        row.verdict = UNPREDICTED;
    else if (*judge->measured->windows < fmax(band.least_windows, MIN_WINDOWS))
        row.verdict = TOO_SHORT;
    else if (!doubt && fabs(row.simulated - row.predicted) > row.allowed)
        row.verdict = DISAGREES;
    else
        row.verdict = !doubt && row.allowed <= band.widest ? AGREES : NOT_TESTED;
    if (row.verdict == NOT_TESTED)
        row.reason = doubt ? doubt : "its band is too wide to catch an error";
    if (row.verdict == UNPREDICTED || row.verdict == TOO_SHORT || doubt)
        row.allowed = NAN;
    PUSH(judge->comparison->rows, row);
}

static void add_rate_rows(const Judge *judge) {
    const Model *model = judge->model;
    const Measured *measured = judge->measured;
    double seconds = (*measured->stop - *measured->start) / 1000;
    for (int a = 0; a < model->population_count && seconds > 0; a++) {
        Row row = {"rate",
                   model->groups[a].name,
                   "Hz",
                   measured->rate[a],
                   measured->rate_error[a],
                   1000 * MEAN(&judge->paper, rates, a),
                   1000 * MEAN(&judge->finite, rates, a)};
        Band band = usual_band(judge, row, 1, 2);
        band.error = hypot(row.error, 1000 * fmax(MEAN(judge->judging, wiring_sd, a), 0));
        band.widest /= 3; /* so that an input which is a fifth off shows */
        add_row(judge, row, band);
    }
    for (int a = 0; a < model->population_count && seconds > 0; a++) {
        /* Counting over a finite time adds to the spread that is measured, unless homeostasis takes that out
         * again, so the gap may be wider by as much. */
        double counting = sqrt(measured->fano[a] * measured->rate[a] / seconds), sd = measured->rate_sd[a];
        Row row = {"rate_sd",
                   model->groups[a].name,
                   "Hz",
                   sd,
                   sd / sqrt(model->groups[a].size),
                   NAN,
                   hypot(1000 * MEAN(&judge->finite, rate_sd, a), counting)};
        Band band = usual_band(judge, row, 3, measured->rate[a] / 2 + counting / (3 * judge->tolerance));
        band.error = hypot(row.error, sd * measured->rate_error[a] / (measured->rate[a] + 1e-100));
        add_row(judge, row, band);
    }
}

/* Counts and intervals vary more if the rate moves, by a part that the theory leaves out. What all cells
 * share is seen only once in each window. */
static void add_variability_row(const Judge *judge, int a, Row row, double cells, double movement) {
    const Measured *measured = judge->measured;
    double shared = row.simulated * fabs(measured->correlation[a * judge->model->group_count + a]);
    Band band = usual_band(judge, row, 3 * fmax(MEAN(&judge->finite, fano_gain, a), 1), 1);
    band.doubt =
        model_learns(judge->model) ? "the theory leaves out the noise that changing weights add" : NULL;
    band.least_windows = 0;
    band.slack += 2 * movement + shared / 2;
    band.error = hypot(row.error, shared * sqrt(2 / *measured->windows));
    row.error = cells > 1 ? row.error : NAN;
    if (cells > 0)
        add_row(judge, row, band);
}

static void add_variability_rows(const Judge *judge) {
    const Measured *measured = judge->measured;
    const Group *groups = judge->model->groups;
    for (int a = 0; a < judge->model->population_count; a++)
        add_variability_row(judge, a,
                            (Row){"fano", groups[a].name, "", measured->fano[a], measured->fano_error[a], NAN,
                                  MEAN(&judge->finite, fano, a)},
                            measured->fano_cells[a],
                            judge->model->window * span_movement(&judge->finite, a, 1));
    for (int a = 0; a < judge->model->population_count; a++)
        add_variability_row(judge, a,
                            (Row){"isi_cv", groups[a].name, "", measured->cv[a], measured->cv_error[a], NAN,
                                  MEAN(&judge->finite, cv, a)},
                            measured->cv_cells[a], span_movement(&judge->finite, a, 2));
}

static double covariance_over(const Judge *judge, const Span *span, int a, int b) {
    return span->shares
               ? span_covariance(span, &judge->comparison->theory->spectra, a, b, judge->measured->fano[a])
               : NAN;
}

/* What the cells' own variances add to that of their mean count. */
static double intrinsic_variance(const Judge *judge, int a) {
    return judge->measured->rate[a] * judge->measured->fano[a] * judge->model->window / 1000 /
           judge->model->groups[a].size;
}

/* A run that happens to vary little also shows a small error, so the one that the theory implies counts too.
 * A sample variance strays less far downwards than upwards. */
static void add_pair_row(const Judge *judge, int a, int b, bool is_correlation) {
    const Measured *measured = judge->measured;
    const Group *groups = judge->model->groups;
    int pair = a * judge->model->group_count + b;
    /* A correlation is the covariance over the measured variances. */
    double scale = is_correlation ? measured->correlation[pair] / measured->covariance[pair] : 1,
           error = *measured->windows >= MIN_WINDOWS_FOR_COVARIANCE_ERROR ? measured->covariance_error[pair]
                                                                          : NAN;
    Row row = {is_correlation ? "correlation" : "covariance",
               pool_format(&judge->comparison->pool, "%s, %s", groups[a].name, groups[b].name),
               "",
               scale * measured->covariance[pair],
               scale * error,
               scale * covariance_over(judge, &judge->paper, a, b),
               scale * covariance_over(judge, &judge->finite, a, b)};
    double variances = (covariance_over(judge, judge->judging, a, a) + intrinsic_variance(judge, a)) *
                       (covariance_over(judge, judge->judging, b, b) + intrinsic_variance(judge, b));
    Band band = usual_band(judge, row, 4,
                           2 * scale * sqrt(intrinsic_variance(judge, a) * intrinsic_variance(judge, b)));
    band.error =
        scale * sqrt(2 * variances / *measured->windows) * (row.simulated < judged(judge, row) ? 0.7 : 1);
    band.least_windows = MIN_COVARIANCE_WINDOWS;
    add_row(judge, row, band);
}

static void add_pair_rows(const Judge *judge, bool correlations) {
    const Model *model = judge->model;
    for (int a = 0; a < model->population_count && *judge->measured->windows >= 2; a++)
        for (int b = a; b < (model->population_count > MAX_PAIRED ? a + 1 : model->population_count); b++)
            if (judge->measured->covariance[a * model->group_count + b] != 0)
                add_pair_row(judge, a, b, correlations);
}

static void add_current_rows(const Judge *judge) {
    const Model *model = judge->model;
    const Measured *measured = judge->measured;
    double largest[MAX_POPULATIONS] = {0};
    if (model_sums_currents(model))
        return;
    for (int k = 0; k < model->projection_count; k++)
        largest[model->projections[k].to] =
            fmax(largest[model->projections[k].to], fabs(measured->current[k]));
    for (int k = 0; k < model->projection_count && *measured->windows >= 1; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        if (synapse_is_onto(&spec->synapse))
            continue;
        Row row = {"current",
                   spec->name,
                   "mV/ms",
                   measured->current[k],
                   measured->current_error[k],
                   MEAN(&judge->paper, currents, k),
                   MEAN(&judge->finite, currents, k)};
        /* The current from an input through fixed weights needs no theory. */
        bool is_given = spec->from >= model->population_count && !is_plastic(spec);
        Band band = usual_band(judge, row, is_given ? 0.5 : 2, largest[spec->to] / 4);
        double wiring =
            is_given ? 0
                     : fmax(MEAN(judge->judging, wiring_sd, LESSER(spec->from, model->population_count - 1)) /
                                MEAN(judge->judging, rates, spec->from),
                            0);
        band.error = hypot(row.error, row.simulated * hypot(wiring, 1 / sqrt(measured->synapses[k] + 1)));
        add_row(judge, row, band);
    }
}

static void add_weight_rows(const Judge *judge, int k) {
    const Model *model = judge->model;
    const Measured *measured = judge->measured;
    const ProjectionSpec *spec = &model->projections[k];
    const char *unit = weight_unit_name(spec->synapse.unit);
    /* Synapses of one cell move together, so cells are what is independent. */
    double error =
        measured->j_sd[k] / sqrt(LESSER(model->groups[spec->from].size, model->groups[spec->to].size));
    Row row = {"j",
               spec->name,
               unit,
               measured->j_mean[k],
               error,
               AT_END(&judge->paper, j, k),
               AT_END(&judge->finite, j, k)};
    double change =
        judge->judging->shares ? fabs(judged(judge, row) - judge->judging->prediction->initial.j[k]) : NAN;
    /* Weights add up products of the rates, and so of their chance fluctuations. */
    double luck = 2 * measured->rate_error[spec->to] / (measured->rate[spec->to] + 1e-100);
    add_row(judge, row,
            (Band){judge->tolerance * (4 * change + 0.5 * fabs(judged(judge, row))),
                   hypot(error, luck * change), change / 2});
    row = (Row){"cov(j, r_pre)",
                spec->name,
                pool_format(&judge->comparison->pool, "%s Hz", unit),
                measured->j_rate_covariance[k],
                error * measured->rate_sd[spec->from],
                NAN,
                1000 * AT_END(&judge->finite, j_rate_covariance, k)};
    Band band = usual_band(judge, row, 6, fabs(measured->j_mean[k]) * measured->rate[spec->from] / 20);
    band.error = hypot(row.error, 2 * luck * row.simulated);
    add_row(judge, row, band);
}

/* The theories follow the mean weight, at the mean of each trace. */
static const char *doubt_rule(const Judge *judge, int k) {
    const ProjectionSpec *spec = &judge->model->projections[k];
    const Rule *rule = &spec->rule;
    Pool *pool = &judge->comparison->pool;
    double mean = judge->measured->j_mean[k], reach = judge->measured->j_sd[k];
    for (const TraceSpec *trace = rule->traces; trace < rule->traces + rule->trace_count; trace++)
        if (trace->tau > *judge->measured->stop / 10)
            return pool_format(pool, "a trace of '%s' is too slow to be at its mean throughout this run",
                               spec->name);
    if (rule_typical_change(rule, mean) > 0 && (mean - reach < rule->low || mean + reach > rule->high))
        return pool_format(pool,
                           "many weights of '%s' rest on a bound, where their mean does not describe them",
                           spec->name);
    return NULL;
}

static const char *find_doubt(const Judge *judge, bool by_paper) {
    const Theory *theory = judge->comparison->theory;
    if (!by_paper && !theory->has_finite_size)
        return "only the finite-size theory is sharp enough to judge, and `poise check` adds it";
    if (!by_paper && !judge->finite.shares)
        return theory->finite.course_note;
    if (!judge->judging->stable)
        return "the predicted rates are unstable, so the network probably oscillates";
    if (theory->why_unsupported && model_learns(judge->model))
        return "the theory of learning has been validated only in the paper's kind of network";
    double fastest = 0;
    for (int a = 0; a < judge->model->population_count; a++)
        fastest = fmax(fastest, MEAN(judge->judging, rates, a));
    if (fastest < 0.002)
        return "no population reaches 2 Hz, so the network is too quiet to cancel the noise that its cells "
               "share";
    const char *doubt = NULL;
    for (int k = 0; !doubt && k < judge->model->projection_count; k++)
        doubt = is_plastic(&judge->model->projections[k]) ? doubt_rule(judge, k) : NULL;
    return doubt;
}

static void note_moving_weights(const Judge *judge) {
    Comparison *comparison = judge->comparison;
    const Span *span = judge->judging;
    const Point *end = theory_fixed_point(comparison->theory, span->prediction);
    if (span->shares)
        for (int k = 0; k < judge->model->projection_count; k++) {
            double now = AT_END(span, j, k);
            if (is_plastic(&judge->model->projections[k]) &&
                !(end->reached && fabs(now - end->j[k]) <= 0.02 * fabs(now)))
                PUSH(comparison->notes,
                     pool_format(&comparison->pool,
                                 "The weights of %s are still moving, so they are compared "
                                 "with the time course and not a fixed point.",
                                 judge->model->projections[k].name));
        }
}

static void add_notes(const Judge *judge, Status status) {
    Comparison *comparison = judge->comparison;
    const Theory *theory = comparison->theory;
    Pool *pool = &comparison->pool;
    if (status != STATUS_OK)
        PUSH(comparison->notes, pool_format(pool, "The run is not complete: it %s at %g of %g s.",
                                            status == STATUS_RUNAWAY ? "ran away" : "is unfinished,",
                                            *judge->measured->stop / 1000, judge->model->duration / 1000));
    if (*judge->measured->windows < MIN_WINDOWS)
        PUSH(comparison->notes,
             pool_format(
                 pool,
                 "Too short to judge: that takes %d windows of %g ms after the burn-in, and there are %.0f.",
                 MIN_WINDOWS, judge->model->window, *judge->measured->windows));
    if (theory->is_uncovered) {
        PUSH(comparison->notes, pool_format(pool, "There is no prediction: %s.", theory->why_unsupported));
        return;
    }
    if (!judge->paper.shares)
        PUSH(comparison->notes, pool_format(pool, "The paper's theory has no prediction: %s.",
                                            theory->paper.prediction.course_note));
    if (!theory->has_finite_size)
        PUSH(comparison->notes,
             "The finite-size theory takes a few seconds and was left out; `poise check` adds it.");
    else if (!comparison->by_finite_size)
        PUSH(comparison->notes,
             pool_format(pool, "The finite-size theory has no prediction: %s.", theory->finite.course_note));
    if (judge->model->population_count > MAX_PAIRED)
        PUSH(comparison->notes, pool_format(pool,
                                            "With more than %d populations, covariances are compared only "
                                            "within each, and not between them.",
                                            MAX_PAIRED));
    if (!theory->omission)
        note_moving_weights(judge);
}

static double rate_tolerance(const Model *model, bool by_finite_size) {
    double size = (double)model->size, correlation = 0;
    for (int g = model->population_count; g < model->group_count; g++)
        correlation = fmax(correlation, model->groups[g].correlation);
    return by_finite_size ? 0.05 * fmax(1, sqrt(4000 / size)) : 0.02 + 20 / sqrt(size) + 0.1 * correlation;
}

/* Agreement needs a rate or a weight that agrees; the other rows can only disagree. */
static void give_verdict(const Judge *judge) {
    Comparison *comparison = judge->comparison;
    bool agrees = false, disagrees = false;
    for (size_t r = 0; r < comparison->rows.count; r++) {
        const Row *row = &comparison->rows.items[r];
        agrees |=
            row->verdict == AGREES && (strcmp(row->quantity, "rate") == 0 || strcmp(row->quantity, "j") == 0);
        disagrees |= row->verdict == DISAGREES;
    }
    if (agrees || disagrees)
        comparison->verdict = disagrees ? DISAGREES : AGREES;
    else if (!judge->judging->shares)
        comparison->verdict = UNPREDICTED;
    else
        comparison->verdict = *judge->measured->windows < MIN_WINDOWS ? TOO_SHORT : NOT_TESTED;
    if (comparison->verdict == NOT_TESTED)
        comparison->reason =
            judge->doubt ? judge->doubt : "no band for a rate or a weight is narrow enough to catch an error";
}

Comparison compare(const Theory *theory, const Measured *measured, Status status, bool by_paper) {
    Comparison comparison = {.theory = theory, .measured = measured};
    Judge judge = {&comparison, theory->model, measured,
                   span_of(&comparison.pool, &theory->paper.prediction, *measured->start, *measured->stop),
                   span_of(&comparison.pool, &theory->finite, *measured->start, *measured->stop)};
    comparison.by_finite_size = judge.finite.shares;
    judge.judging = comparison.by_finite_size ? &judge.finite : &judge.paper;
    judge.tolerance = rate_tolerance(theory->model, comparison.by_finite_size);
    judge.doubt = find_doubt(&judge, by_paper);
    add_rate_rows(&judge);
    add_variability_rows(&judge);
    add_pair_rows(&judge, false);
    add_pair_rows(&judge, true);
    add_current_rows(&judge);
    for (int k = 0; k < theory->model->projection_count; k++)
        if (is_plastic(&theory->model->projections[k]) && measured->synapses[k] > 0)
            add_weight_rows(&judge, k);
    add_notes(&judge, status);
    comparison.explanations =
        theory->why_unsupported ? NULL : explain_rates(&comparison.pool, theory, measured);
    give_verdict(&judge);
    return comparison;
}

void comparison_free(Comparison *comparison) {
    free(comparison->rows.items);
    free(comparison->notes.items);
    pool_free(&comparison->pool);
}
