/* The keys at the top of a model that are no section: its size, times, seeds and `start_from`. */
#include "base/path.h"
#include "model/equations/parameters.h"
#include "model/file/sections.h"

#include <string.h>

/* dt comes first, as other times are checked against it. */
const Field model_fields[] = {
    {"size", FIELD_INTEGER, offsetof(Model, size), .flags = POSITIVE, .most = MAX_CELLS},
    QUANTITY(Model, dt, UNIT_TIME, POSITIVE, "0.1 ms"),
    QUANTITY(Model, duration, UNIT_TIME, REQUIRED | POSITIVE | ON_GRID),
    {"seed", FIELD_INTEGER, offsetof(Model, seed), .fallback = "1"},
    {"wiring_seed", FIELD_INTEGER, offsetof(Model, wiring_seed)},
    QUANTITY(Model, tau_stdp, UNIT_TIME, ABOVE_DT, "200 ms"),
    OTHER("parameters", 0),
    MAP("neuron", neuron_fields, BY_MODEL),
    MAP("populations", population_fields, REQUIRED | BY_NAME),
    MAP("inputs", input_fields, BY_NAME),
    MAP("subsets", subset_fields, BY_NAME),
    MAP("currents", current_fields, BY_NAME),
    MAP("drives", drive_fields, BY_NAME),
    MAP("projections", projection_fields, BY_NAME),
    MAP("changes", change_fields, OR_LIST),
    MAP("record", record_fields, 0),
    MAP("analysis", analysis_fields, 0),
    MAP("checkpoint", checkpoint_fields, 0),
    MAP("limits", limit_fields, 0),
    OTHER("start_from", 0),
    OTHER("sweep", 0),
    END_OF_FIELDS};

bool basics_read(Reader *reader, const Node *root) {
    Model *model = reader->model;
    enum { DURATION = 2 };
    const bool is_live = reader->summariser && reader->summariser->is_live;
    Field fields[LENGTH(model_fields)];
    memcpy(fields, model_fields, sizeof fields);
    fields[DURATION] = is_live ? (Field)OTHER("duration", 0) : fields[DURATION];
    if (!fields_read(reader, root, fields, model))
        return false;
    model->duration = is_live ? model_time(model, ENDLESS_STEPS) : model->duration;
    model->wiring_seed_given = field_node(root, "wiring_seed") != NULL;
    if (!model->wiring_seed_given)
        model->wiring_seed = model->seed;
    const Node *start_from = field_node(root, "start_from");
    if (start_from && tree_is_off(start_from) && !path_exists(start_from->text))
        start_from = NULL;
    if (start_from && !field_expect(reader, start_from, NODE_SCALAR, "the path of a result"))
        return false;
    model->start_from = start_from ? pool_format(&model->pool, "%s", start_from->text) : NULL;
    return true;
}

void basics_warn_if_idle(Model *model) {
    bool used = false;
    for (int k = 0; k < model->projection_count; k++)
        used |= model->projections[k].rule.takes_models_tau;
    if (!used && !field_has_default(model_fields, "tau_stdp", model, model->dt))
        warnings_add(&model->warnings, "tau_stdp has no effect, as %s",
                     model_learns(model) ? "every rule has time constants of its own"
                                         : "no projection is plastic");
}

void basics_write(Text *text, const Model *model) {
    fields_write(text, model_fields, model, "\n");
    if (model->start_from) {
        text_add(text, "\nstart_from: ");
        text_add_quoted(text, model->start_from);
    }
    text_add(text, "\n");
    parameters_write(text, model);
}
