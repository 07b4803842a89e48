/* A comparison as JSON, and for reading. */
#include "theory/check/report.h"
#include "base/json.h"

#include <stdio.h>

static const char *const verdicts[] = {"agrees", "disagrees", "too short", "no prediction", "not tested"};

static void add_row_json(Text *json, const Row *row) {
    json_open(json, NULL, '{');
    json_string(json, "quantity", row->quantity);
    json_string(json, "name", row->name);
    json_string(json, "units", row->units);
    json_number(json, "simulated", row->simulated);
    json_number(json, "standard_error", row->error);
    json_number(json, "paper", row->paper);
    json_number(json, "finite_size", row->finite_size);
    json_number(json, "gap", row->simulated - row->predicted);
    json_number(json, "allowed_gap", row->allowed);
    json_string(json, "verdict", verdicts[row->verdict]);
    json_string(json, "reason", row->reason);
    json_close(json, '}');
}

char *comparison_json(const Comparison *comparison, Pool *pool) {
    const Model *model = comparison->theory->model;
    Text text = {0}, *json = &text;
    json_open(json, NULL, '{');
    json_string(json, "verdict", verdicts[comparison->verdict]);
    json_string(json, "reason", comparison->reason);
    json_string(json, "judged_by", comparison->by_finite_size ? "finite_size" : "paper");
    json_number(json, "start", *comparison->measured->start / 1000);
    json_number(json, "stop", *comparison->measured->stop / 1000);
    json_open(json, "notes", '[');
    for (size_t i = 0; i < comparison->notes.count; i++)
        json_string(json, NULL, comparison->notes.items[i]);
    json_close(json, ']');
    json_open(json, "rows", '[');
    for (size_t i = 0; i < comparison->rows.count; i++)
        add_row_json(json, &comparison->rows.items[i]);
    json_close(json, ']');
    json_open(json, "from_measured_values", '{');
    if (comparison->explanations)
        for (int a = 0; a < model->population_count; a++) {
            const Explanation *explanation = &comparison->explanations[a];
            json_open(json, model->groups[a].name, '{');
            json_number(json, "rate_at_measured_weights", explanation->at_measured_weights);
            json_number(json, "semi_analytic_rate", explanation->semi_analytic);
            json_number(json, "gap_from_weight_rate_covariance", explanation->from_covariance);
            json_number(json, "gap_from_net_input", explanation->from_net_input);
            json_number(json, "gap_unexplained", explanation->unexplained);
            json_close(json, '}');
        }
    json_close(json, '}');
    json_close(json, '}');
    return text_finish(json, pool);
}

static Word shown(const char *format, double value) {
    Word word = {"-"};
    if (isfinite(value))
        snprintf(word.text, sizeof word.text, format, value + 0.0);
    return word;
}

static const char *label_of(const Row *row, Pool *pool) {
    return pool_format(pool, *row->units ? "%s %s (%s)" : "%s %s", row->quantity, row->name, row->units);
}

static void add_rows_text(Text *text, const Comparison *comparison, Pool *pool) {
    const Row *rows = comparison->rows.items;
    enum { ROWS_OF_LARGE_MODEL = 12 };
    const Model *model = comparison->theory->model;
    const size_t count = model->population_count > MAX_THEORY_POPULATIONS || model_sums_currents(model)
                             ? LESSER(comparison->rows.count, ROWS_OF_LARGE_MODEL)
                             : comparison->rows.count;
    int width = 25;
    for (size_t i = 0; i < count; i++)
        width = width_to_fit(width, label_of(&rows[i], pool));
    text_add(text, "  %-*s %10s %8s %10s %11s %8s %8s  %s\n", width, "", "simulated", "s.e.", "paper",
             "finite size", "gap", "allowed", "verdict");
    for (size_t i = 0; i < count; i++) {
        const Row *row = &rows[i];
        double percent = 100 / fabs(row->predicted);
        text_add(text, "  %-*s %10s %8s %10s %11s %8s %8s  %s\n", width, label_of(row, pool),
                 shown("%.4g", row->simulated).text, shown("%.2g", row->error).text,
                 shown("%.4g", row->paper).text, shown("%.4g", row->finite_size).text,
                 shown("%+.1f%%", (row->simulated - row->predicted) * percent).text,
                 shown("%.0f%%", row->allowed * percent).text,
                 row->verdict == DISAGREES ? "DISAGREES" : verdicts[row->verdict]);
    }
    if (count < comparison->rows.count)
        text_add(text, "  and %zu more rows, which `poise check --json` gives\n",
                 comparison->rows.count - count);
}

static void add_explanations_text(Text *text, const Model *model, const Explanation *explanations) {
    int width = 12;
    for (int a = 0; a < model->population_count; a++)
        width = width_to_fit(width, model->groups[a].name);
    text_add(text, "The paper's rates, corrected with measured values (not a prediction; Hz)\n");
    text_add(text, "  %-*s %13s %14s %19s %14s %12s\n", width, "", "at measured j", "semi-analytic",
             "gap: cov(j, r_pre)", "net input", "unexplained");
    for (int a = 0; a < model->population_count; a++) {
        const Explanation *part = &explanations[a];
        text_add(text, "  %-*s %13s %14s %19s %14s %12s\n", width, model->groups[a].name,
                 shown("%.4g", part->at_measured_weights).text, shown("%.4g", part->semi_analytic).text,
                 shown("%+.3f", part->from_covariance).text, shown("%+.3f", part->from_net_input).text,
                 shown("%+.3f", part->unexplained).text);
    }
}

static bool is_first_with_its_reason(const Row *rows, size_t index) {
    bool is_first = rows[index].reason;
    for (size_t i = 0; is_first && i < index; i++)
        is_first = rows[i].reason != rows[index].reason;
    return is_first;
}

char *comparison_text(const Comparison *comparison, Pool *pool) {
    Text text = {0};
    text_add(&text, "Simulation beside theory, from %g to %g s\n", *comparison->measured->start / 1000,
             *comparison->measured->stop / 1000);
    add_rows_text(&text, comparison, pool);
    for (size_t i = 0; !comparison->reason && i < comparison->rows.count; i++)
        if (is_first_with_its_reason(comparison->rows.items, i))
            text_add(&text, "A row is not tested where %s.\n", comparison->rows.items[i].reason);
    if (comparison->explanations)
        add_explanations_text(&text, comparison->theory->model, comparison->explanations);
    for (size_t i = 0; i < comparison->notes.count; i++)
        text_add(&text, "%s\n", comparison->notes.items[i]);
    if (comparison->verdict == AGREES || comparison->verdict == DISAGREES)
        text_add(&text, "Verdict: the simulation %s with the %s theory.\n", verdicts[comparison->verdict],
                 comparison->by_finite_size ? "finite-size" : "paper's");
    else if (comparison->verdict == NOT_TESTED)
        text_add(&text, "Verdict: not tested; %s.\n", comparison->reason);
    else
        text_add(&text, "Verdict: none (%s).\n", verdicts[comparison->verdict]);
    return text_finish(&text, pool);
}
