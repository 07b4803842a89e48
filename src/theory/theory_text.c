/* The theory for reading. */
#include "theory/output.h"

static void add_populations(Text *text, const char *label, const Model *model, const double *values,
                            double scale) {
    text_add(text, "    %-22s", label);
    for (int a = 0; a < model->population_count; a++)
        text_add(text, "%s%s %.5g", a ? ", " : "", model->groups[a].name, values[a] * scale + 0.0);
    text_add(text, "\n");
}

static void add_weights(Text *text, const Theory *theory, const Point *point) {
    for (int k = 0, shown = 0; k < theory->model->projection_count; k++) {
        const ProjectionSpec *spec = &theory->model->projections[k];
        const char *unit = weight_unit_name(spec->synapse.unit);
        if (!is_plastic(spec))
            continue;
        text_add(text, "    %-22s%s %.6g %s", shown++ ? "" : "mean j", spec->name, point->j[k], unit);
        if (point->node_rates) {
            text_add(text, "; cov(j, r_pre) %.4g %s Hz", 1000 * point->j_rate_covariance[k], unit);
        } else if (!point->eigenvalues) {
            DriftTerms drift = balance_drift(&theory->balance, point, k);
            text_add(text, "; dj/dt %.4g mV/s from rates, %.4g from covariances", 1000 * drift.rate_term,
                     1000 * drift.covariance_term + 0.0);
        }
        text_add(text, "\n");
    }
}

static void add_covariances(Text *text, const Theory *theory, const Point *point) {
    const Model *model = theory->model;
    text_add(text, "    %-22s", "count covariances");
    for (int a = 0; a < model->population_count; a++)
        for (int b = a; b < model->population_count; b++)
            text_add(text, "%s%s-%s %.4g", b ? ", " : "", model->groups[a].name, model->groups[b].name,
                     spectra_covariance(&theory->spectra, point, a, b, COVARIANCE_IN_WINDOW, 1));
    text_add(text, " (in %g ms windows)\n", model->window);
}

static void add_point(Text *text, const char *title, const Theory *theory, const Point *point) {
    const Model *model = theory->model;
    const char *verdict = point->stable ? "stable" : "unstable";
    text_add(text, "  %s: %s%s%s\n", title, point->exists ? verdict : "none", point->note ? "; " : "",
             point->note ? point->note : "");
    if (!point->exists)
        return;
    add_populations(text, "rates (Hz)", model, point->rates, 1000);
    if (point->node_rates) {
        add_populations(text, "sd over cells (Hz)", model, point->rate_sd, 1000);
        add_populations(text, "Fano factors", model, point->fano, 1);
        add_populations(text, "CVs of intervals", model, point->cv, 1);
        add_populations(text, "net input (mV/ms)", model, point->mean_input, 1);
    }
    add_weights(text, theory, point);
    if (!theory->why_unsupported)
        add_covariances(text, theory, point);
    for (size_t i = 0; i < point->eigenvalue_count; i++) {
        text_add(text, i ? ", " : "    eigenvalues (1/s)     ");
        text_add(text, cimag(point->eigenvalues[i]) == 0 ? "%.4g" : "%.4g%+.4gi",
                 1000 * creal(point->eigenvalues[i]), 1000 * cimag(point->eigenvalues[i]));
    }
    text_add(text, "%s", point->eigenvalue_count ? "\n" : "");
}

/* For the name, a space and a unit of four characters. */
static int course_width(const char *name) {
    return width_to_fit(7, name) + 5;
}

static void add_course(Text *text, const Theory *theory, const Prediction *prediction) {
    enum { ROWS = 8 };
    const Model *model = theory->model;
    text_add(text, "  Time course\n    %10s", "time (s)");
    for (int a = 0; a < model->population_count; a++)
        text_add(text, " %7s (Hz)", model->groups[a].name);
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        if (is_plastic(spec))
            text_add(text, " %7s (%s)", spec->name, weight_unit_name(spec->synapse.unit));
    for (size_t row = 0, rows = LESSER(prediction->course.count - 1, ROWS); row <= rows; row++) {
        const Point *point =
            &prediction->course.items[rows ? row * (prediction->course.count - 1) / rows : 0];
        text_add(text, "\n    %10.5g", point->time / 1000);
        for (int a = 0; a < model->population_count; a++)
            text_add(text, " %*.4g", course_width(model->groups[a].name), 1000 * point->rates[a]);
        for (int k = 0; k < model->projection_count; k++)
            if (is_plastic(&model->projections[k]))
                text_add(text, " %*.5g", course_width(model->projections[k].name), point->j[k]);
    }
    text_add(text, "\n");
    if (prediction->course_note)
        text_add(text, "    It ends early: %s\n", prediction->course_note);
}

static void add_prediction(Text *text, const Theory *theory, const Prediction *prediction) {
    add_point(text, "Initial state", theory, &prediction->initial);
    if (!model_learns(theory->model) && theory->epoch_count == 1)
        return;
    Pool pool = {0};
    for (size_t e = 0; e < theory->epoch_count; e++) {
        const Epoch *epoch = &theory->epochs[e];
        add_point(text,
                  theory->epoch_count == 1 ? "Fixed point"
                                           : pool_format(&pool, "Fixed point from %g to %g s",
                                                         epoch->start / 1000, epoch->stop / 1000),
                  theory, &prediction->fixed_points[e]);
    }
    pool_free(&pool);
    if (prediction->course.count)
        add_course(text, theory, prediction);
}

static void add_paper(Text *text, const Theory *theory) {
    const Model *model = theory->model;
    text_add(text, "The paper's theory (N -> infinity)\n");
    if (theory->balance.leak)
        text_add(text,
                 "  W is singular, so the time course gives the cells a finite gain along its null space.\n");
    add_prediction(text, theory, &theory->paper.prediction);
    for (int k = 0; k < model->projection_count; k++)
        if (!isnan(theory->paper.half_times[k]))
            text_add(text, "  Half time of %s: %.4g s\n", model->projections[k].name,
                     theory->paper.half_times[k] / 1000);
    for (size_t i = 0; i < theory->paper.others.count; i++)
        add_point(text, "Another fixed point", theory, &theory->paper.others.items[i]);
}

void theory_add_text(const Theory *theory, Text *text) {
    if (theory->why_unsupported)
        text_add(text, "%s: %s.\n", theory->has_finite_size ? "Note" : "There is no prediction",
                 theory->why_unsupported);
    else
        add_paper(text, theory);
    if (!theory->has_finite_size)
        return;
    text_add(text, "\nFinite-size theory (N = %lld)\n", (long long)theory->model->size);
    if (theory->finite.initial.exists)
        add_prediction(text, theory, &theory->finite);
    else
        text_add(text, "  None: %s\n", theory->finite.course_note);
}
