/* The theory as JSON. Rates are in Hz and times in s. */
#include "base/json.h"
#include "theory/finite/nodes.h"
#include "theory/output.h"

static void add_by_population(Text *json, const char *key, const Model *model, const double *values,
                              double scale) {
    json_open(json, key, '{');
    for (int a = 0; a < model->population_count; a++)
        json_number(json, model->groups[a].name, values[a] * scale);
    json_close(json, '}');
}

static void add_by_projection(Text *json, const char *key, const Model *model, const double *values,
                              double scale, bool plastic_only) {
    json_open(json, key, '{');
    for (int k = 0; k < model->projection_count; k++)
        if (!plastic_only || is_plastic(&model->projections[k]))
            json_number(json, model->projections[k].name, values[k] * scale);
    json_close(json, '}');
}

void json_rates(Text *json, const char *key, const Model *model, const double *rates) {
    add_by_population(json, key, model, rates, 1000);
}

void json_covariances(Text *json, const char *key, const Theory *theory, const Point *point,
                      CovarianceKind kind) {
    const Model *model = theory->model;
    json_open(json, key, '{');
    for (int a = 0; a < model->population_count; a++) {
        double row[MAX_THEORY_POPULATIONS];
        for (int b = 0; b < model->population_count; b++)
            row[b] = spectra_covariance(&theory->spectra, point, a, b, kind, 1);
        add_by_population(json, model->groups[a].name, model, row, 1);
    }
    json_close(json, '}');
}

static void add_drifts(Text *json, const Theory *theory, const Point *point) {
    json_open(json, "drift", '{');
    for (size_t i = 0; i < theory->balance.plastic_count; i++) {
        DriftTerms drift = balance_drift(&theory->balance, point, theory->balance.plastic[i]);
        json_open(json, theory->model->projections[theory->balance.plastic[i]].name, '{');
        json_number(json, "rate_term", 1000 * drift.rate_term);
        json_number(json, "covariance_term", 1000 * drift.covariance_term);
        json_close(json, '}');
    }
    json_close(json, '}');
}

static void add_distributions(Text *json, const Model *model, const Point *point) {
    double quantiles[NODES], shares[NODES];
    nodes_quadrature(quantiles, shares);
    add_by_population(json, "rate_sd", model, point->rate_sd, 1000);
    add_by_population(json, "fano", model, point->fano, 1);
    add_by_population(json, "cv", model, point->cv, 1);
    add_by_population(json, "mean_input", model, point->mean_input, 1);
    add_by_projection(json, "j_rate_covariance", model, point->j_rate_covariance, 1000, false);
    json_open(json, "rate_distribution", '{');
    json_array(json, "share", shares, NODES, 1, 1);
    json_open(json, "rates", '{');
    for (size_t a = 0; a < (size_t)model->population_count; a++)
        json_array(json, model->groups[a].name, point->node_rates + a * NODES, NODES, 1, 1000);
    json_close(json, '}');
    json_close(json, '}');
}

static void add_point(Text *json, const char *key, const Theory *theory, const Point *point) {
    const Model *model = theory->model;
    if (!point->exists) {
        json_raw(json, key, "null");
        return;
    }
    json_open(json, key, '{');
    json_rates(json, "rates", model, point->rates);
    add_by_projection(json, "j", model, point->j, 1, false);
    json_covariances(json, "covariance", theory, point, COVARIANCE_LONG);
    json_covariances(json, "covariance_in_window", theory, point, COVARIANCE_IN_WINDOW);
    json_covariances(json, "covariance_correlated", theory, point, COVARIANCE_CORRELATED);
    add_by_projection(json, "currents", model, point->currents, 1, false);
    json_bool(json, "stable", point->stable);
    if (point->node_rates)
        add_distributions(json, model, point);
    else
        add_drifts(json, theory, point);
    if (point->eigenvalues) {
        json_bool(json, "reached", point->reached);
        json_open(json, "eigenvalues", '[');
        for (size_t i = 0; i < point->eigenvalue_count; i++)
            json_array(json, NULL, (const double *)&point->eigenvalues[i], 2, 1, 1000);
        json_close(json, ']');
    }
    json_close(json, '}');
}

typedef enum { OF_TIME, OF_RATE, OF_WEIGHT, OF_COVARIANCE } Series;

static void add_series(Text *json, const char *key, const Theory *theory, const Prediction *prediction,
                       Series series, int a, int b) {
    json_open(json, key, '[');
    for (size_t i = 0; i < prediction->course.count; i++) {
        const Point *point = &prediction->course.items[i];
        if (series == OF_COVARIANCE)
            json_number(json, NULL,
                        spectra_covariance(&theory->spectra, point, a, b, COVARIANCE_IN_WINDOW, 1));
        else if (series == OF_WEIGHT)
            json_number(json, NULL, point->j[a]);
        else
            json_number(json, NULL, series == OF_TIME ? point->time / 1000 : 1000 * point->rates[a]);
    }
    json_close(json, ']');
}

static void add_course(Text *json, const Theory *theory, const Prediction *prediction) {
    const Model *model = theory->model;
    json_open(json, "course", '{');
    add_series(json, "time", theory, prediction, OF_TIME, 0, 0);
    json_open(json, "rates", '{');
    for (int a = 0; a < model->population_count; a++)
        add_series(json, model->groups[a].name, theory, prediction, OF_RATE, a, 0);
    json_close(json, '}');
    json_open(json, "j", '{');
    for (int k = 0; k < model->projection_count; k++)
        if (is_plastic(&model->projections[k]))
            add_series(json, model->projections[k].name, theory, prediction, OF_WEIGHT, k, 0);
    json_close(json, '}');
    json_open(json, "covariance_in_window", '{');
    for (int a = 0; a < model->population_count && model->population_count <= MAX_PAIRED; a++) {
        json_open(json, model->groups[a].name, '{');
        for (int b = 0; b < model->population_count; b++)
            add_series(json, model->groups[b].name, theory, prediction, OF_COVARIANCE, a, b);
        json_close(json, '}');
    }
    json_close(json, '}');
    json_close(json, '}');
}

static void add_prediction(Text *json, const Theory *theory, const Prediction *prediction) {
    add_point(json, "initial", theory, &prediction->initial);
    add_point(json, "fixed_point", theory, theory_fixed_point(theory, prediction));
    json_open(json, "notes", '{');
    json_string(json, "initial", prediction->initial.note);
    json_string(json, "fixed_point", theory_fixed_point(theory, prediction)->note);
    json_string(json, "course", prediction->course_note);
    json_close(json, '}');
    json_open(json, "epochs", '[');
    for (size_t e = 0; e < theory->epoch_count; e++) {
        json_open(json, NULL, '{');
        json_number(json, "start", theory->epochs[e].start / 1000);
        json_number(json, "stop", theory->epochs[e].stop / 1000);
        add_point(json, "fixed_point", theory, &prediction->fixed_points[e]);
        json_string(json, "note", prediction->fixed_points[e].note);
        json_close(json, '}');
    }
    json_close(json, ']');
    add_course(json, theory, prediction);
}

static void add_spectra(Text *json, const Theory *theory, const Point *point) {
    enum { FREQUENCIES = 41 };
    const Model *model = theory->model;
    double hertz[FREQUENCIES] = {0};
    for (int i = 1; i < FREQUENCIES; i++)
        hertz[i] = pow(10, (i - 13) / 12.0);
    json_open(json, "spectra", '{');
    json_array(json, "frequency", hertz, FREQUENCIES, 1, 1);
    for (size_t part = 0; part < 2; part++) {
        json_open(json, part ? "imaginary" : "real", '{');
        for (int a = 0; a < model->population_count; a++) {
            json_open(json, model->groups[a].name, '{');
            for (int b = 0; b < model->population_count; b++) {
                double complex values[FREQUENCIES];
                for (int i = 0; i < FREQUENCIES; i++)
                    values[i] = spectra_cross(&theory->spectra, point, a, b, hertz[i] / 1000);
                json_array(json, model->groups[b].name, (const double *)values + part, FREQUENCIES, 2, 1000);
            }
            json_close(json, '}');
        }
        json_close(json, '}');
    }
    json_close(json, '}');
}

void theory_add_json(const Theory *theory, Text *json) {
    const Prediction *paper = &theory->paper.prediction;
    add_prediction(json, theory, paper);
    add_by_projection(json, "half_time", theory->model, theory->paper.half_times, 1e-3, true);
    json_open(json, "other_fixed_points", '[');
    for (size_t i = 0; i < theory->paper.others.count; i++)
        add_point(json, NULL, theory, &theory->paper.others.items[i]);
    json_close(json, ']');
    if (paper->course.count && theory->model->population_count <= MAX_PAIRED)
        add_spectra(json, theory, &paper->course.items[paper->course.count - 1]);
    else
        json_raw(json, "spectra", "null");
    if (!theory->has_finite_size) {
        json_raw(json, "finite_size", "null");
        return;
    }
    json_open(json, "finite_size", '{');
    add_prediction(json, theory, &theory->finite);
    json_close(json, '}');
}
