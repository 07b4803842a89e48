/* The sections that watch over a run without changing it: `analysis`, `checkpoint` and `limits`. */
#include "model/file/sections.h"

const Field analysis_fields[] = {QUANTITY(Model, burn_in, UNIT_TIME, NOT_NEGATIVE | ON_GRID),
                                 QUANTITY(Model, window, UNIT_TIME, POSITIVE | ON_GRID, "250 ms"),
                                 END_OF_FIELDS};
const Field checkpoint_fields[] = {
    {"every", FIELD_QUANTITY, offsetof(Model, checkpoint_every), UNIT_TIME, POSITIVE | OR_UNLIMITED,
     "15 min"},
    {"final", FIELD_FLAG, offsetof(Model, final_checkpoint), .fallback = "true"},
    END_OF_FIELDS};
const Field limit_fields[] = {
    QUANTITY(Model, max_rate, UNIT_RATE, POSITIVE | OR_UNLIMITED, "500 Hz"),
    QUANTITY(Model, max_weight, UNIT_VOLTAGE, POSITIVE | OR_UNLIMITED, "1e6", 1e12),
    {"window", FIELD_QUANTITY, offsetof(Model, limit_window), UNIT_TIME, POSITIVE | ON_GRID, "100 ms"},
    END_OF_FIELDS};

/* A stored model spells out every default, so only another value shows that somebody meant an effect. */
static void warn_about_idle_limits(Model *model) {
    if (!model_learns(model) && !field_has_default(limit_fields, "max_weight", model, model->dt))
        warnings_add(&model->warnings, "limits.max_weight has no effect, as no projection is plastic");
    if (model->limit_window > model->duration && !field_has_default(limit_fields, "window", model, model->dt))
        warnings_add(&model->warnings, "limits.window has no effect, as it is longer than the run");
}

bool run_control_read(Reader *reader, const Node *root) {
    Model *model = reader->model;
    const Node *analysis = field_section(reader, root, "analysis");
    model->burn_in = model_is_endless(model) ? 0 : model_time(model, model_steps(model, model->duration) / 2);
    if (!fields_read(reader, analysis, analysis_fields, model))
        return false;
    if (model->burn_in > model->duration)
        return FAIL_AT(reader->error, field_section(reader, analysis, "burn_in"),
                       "expected a time within the duration (%s)", field_format_time(model->duration).text);
    if (!fields_read(reader, field_section(reader, root, "checkpoint"), checkpoint_fields, model) ||
        !fields_read(reader, field_section(reader, root, "limits"), limit_fields, model))
        return false;
    warn_about_idle_limits(model);
    return true;
}

void run_control_write(Text *text, const Model *model) {
    fields_write_map(text, "analysis: ", analysis_fields, model, "}\n");
    fields_write_map(text, "checkpoint: ", checkpoint_fields, model, "}\n");
    fields_write_map(text, "limits: ", limit_fields, model, "}\n");
}
