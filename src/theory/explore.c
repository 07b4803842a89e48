/* Scans the weights' drift, and works out the effect of a small change in them. */
#include "theory/explore.h"

#include "base/json.h"
#include "theory/output.h"

/* A row of a scan is the axes' weights, the populations' rates, and both terms of each drift; NaN without
 * balance. */
static void fill_scan_row(const Theory *theory, const Axis *axes, size_t axis_count, size_t index,
                          Point *point, double *row) {
    const Balance *balance = &theory->balance;
    for (size_t a = axis_count; a-- > 0; index /= (size_t)axes[a].count) {
        double place = (double)(index % (size_t)axes[a].count) / (axes[a].count - 1);
        row[a] = point->j[axes[a].projection] = axes[a].low + (axes[a].high - axes[a].low) * place;
    }
    row += axis_count;
    double scale = balance_solve(balance, &theory->epochs[0], point) ? 1000 : NAN;
    for (int a = 0; a < theory->model->population_count; a++)
        *row++ = scale * point->rates[a];
    for (size_t i = 0; i < balance->plastic_count; i++) {
        DriftTerms drift = balance_drift(balance, point, balance->plastic[i]);
        *row++ = scale * drift.rate_term;
        *row++ = scale * drift.covariance_term + 0.0;
    }
}

static void add_scan_json(const Theory *theory, const Axis *axes, size_t axis_count, const double *column,
                          size_t rows, size_t width, Text *json) {
    const Model *model = theory->model;
    json_open(json, "scan", '{');
    json_open(json, "j", '{');
    for (size_t a = 0; a < axis_count; a++)
        json_array(json, model->projections[axes[a].projection].name, column++, rows, width, 1);
    json_close(json, '}');
    json_open(json, "rates", '{');
    for (int a = 0; a < model->population_count; a++)
        json_array(json, model->groups[a].name, column++, rows, width, 1);
    json_close(json, '}');
    json_open(json, "drift", '{');
    for (size_t i = 0; i < theory->balance.plastic_count; i++) {
        json_open(json, model->projections[theory->balance.plastic[i]].name, '{');
        json_array(json, "rate_term", column++, rows, width, 1);
        json_array(json, "covariance_term", column++, rows, width, 1);
        json_close(json, '}');
    }
    json_close(json, '}');
    json_close(json, '}');
}

static void add_scan_text(const Theory *theory, const Axis *axes, size_t axis_count, const double *table,
                          size_t rows, size_t width, Text *text) {
    const Model *model = theory->model;
    text_add(
        text,
        "\nScan: j in mV, rates in Hz, and the two terms of dj/dt in mV/s; - where there is no balance\n");
    for (size_t a = 0; a < axis_count; a++)
        text_add(text, " %11s j", model->projections[axes[a].projection].name);
    for (int a = 0; a < model->population_count; a++)
        text_add(text, " %8s rate", model->groups[a].name);
    for (size_t i = 0; i < 2 * theory->balance.plastic_count; i++)
        text_add(text, " %5s %s", model->projections[theory->balance.plastic[i / 2]].name,
                 i % 2 ? "by cov." : "by rate");
    for (size_t i = 0; i < rows * width; i++)
        text_add(text, isfinite(table[i]) ? "%s %13.5g" : "%s             -", i % width ? "" : "\n",
                 table[i]);
    text_add(text, "\n");
}

void explore_scan(const Theory *theory, const Axis *axes, size_t axis_count, bool as_json, Text *out) {
    Pool pool = {0};
    size_t rows = 1,
           width = axis_count + (size_t)theory->model->population_count + 2 * theory->balance.plastic_count;
    for (size_t a = 0; a < axis_count; a++)
        rows *= (size_t)axes[a].count;
    double *table = NEW(&pool, double, rows *width);
    Point point = balance_initial_point(&theory->balance);
    for (size_t row = 0; row < rows; row++)
        fill_scan_row(theory, axes, axis_count, row, &point, table + row * width);
    (as_json ? add_scan_json : add_scan_text)(theory, axes, axis_count, table, rows, width, out);
    pool_free(&pool);
}

/* With (W + dW)^-1 taken as (1 - W^-1 dW) W^-1, rates and gains change by -W^-1 times the input that dW adds.
 */
static Point perturb(const Theory *theory, const double *changes, Pool *pool) {
    const Model *model = theory->model;
    const Point *base = &theory->paper.prediction.initial;
    size_t inputs = input_count(model), columns = inputs + 1;
    double *added = NEW(pool, double, (size_t)model->group_count *columns);
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        for (size_t x = 0; x < columns; x++)
            added[(size_t)spec->to * columns + x] +=
                projection_density(model, spec) * changes[k] *
                (x < inputs ? base->gains[(size_t)spec->from * inputs + x] : base->rates[spec->from]);
    }
    Point point = point_create(pool, model);
    point.exists = base->exists && balance_cancel(&theory->balance, base->j, added, columns);
    for (size_t g = 0; g < (size_t)model->group_count; g++) {
        point.rates[g] = base->rates[g] + added[g * columns + inputs];
        for (size_t x = 0; x < inputs; x++)
            point.gains[g * inputs + x] = base->gains[g * inputs + x] + added[g * columns + x];
    }
    return point;
}

static void add_perturbed(const Theory *theory, const char *name, const Point *point, bool as_json,
                          Text *out) {
    const Model *model = theory->model;
    if (as_json && point->exists) {
        json_open(out, name, '{');
        json_rates(out, "rates", model, point->rates);
        json_covariances(out, "covariance", theory, point, COVARIANCE_LONG);
        json_covariances(out, "covariance_in_window", theory, point, COVARIANCE_IN_WINDOW);
        json_close(out, '}');
    } else if (as_json) {
        json_raw(out, name, "null");
    } else {
        text_add(out, "  %-12s%s", name, point->exists ? "" : " no balance");
        if (point->exists)
            for (int a = 0; a < model->population_count; a++)
                text_add(out, " %s %.5g Hz,", model->groups[a].name, 1000 * point->rates[a]);
        if (point->exists)
            for (int a = 0; a < model->population_count; a++)
                for (int b = a; b < model->population_count; b++)
                    text_add(out, "%s C(%s, %s) %.4g", b ? "," : "", model->groups[a].name,
                             model->groups[b].name,
                             spectra_covariance(&theory->spectra, point, a, b, COVARIANCE_IN_WINDOW, 1));
        text_add(out, "\n");
    }
}

void explore_perturbation(const Theory *theory, const double *changes, bool as_json, Text *out) {
    Pool pool = {0};
    Point first_order = perturb(theory, changes, &pool), exact = balance_initial_point(&theory->balance);
    for (int k = 0; k < theory->model->projection_count; k++)
        exact.j[k] += changes[k];
    balance_judge(&theory->balance, &theory->epochs[0], &exact, true);
    if (as_json)
        json_open(out, "perturbation", '{');
    else
        text_add(out, "\nAfter the change of weights\n");
    add_perturbed(theory, "first_order", &first_order, as_json, out);
    add_perturbed(theory, "exact", &exact, as_json, out);
    if (as_json)
        json_close(out, '}');
    pool_free(&pool);
}
