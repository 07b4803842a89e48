/* The `projections` section: the synapses from one group onto a population. */
#include "model/equations/value_keys.h"
#include "model/file/entries.h"
#include "model/file/sections.h"

const Field projection_fields[] = {
    OTHER("from", REQUIRED),
    OTHER("to", REQUIRED),
    OTHER("p", 0),
    OTHER("in_degree", 0),
    OTHER("out_degree", 0),
    OTHER("synapses", 0),
    MAP("file", file_fields, 0),
    {"one_to_one", FIELD_FLAG, offsetof(ProjectionSpec, is_one_to_one)},
    QUANTITY(ProjectionSpec, spread, UNIT_NONE, POSITIVE, .most = 10),
    {"self", FIELD_FLAG, offsetof(ProjectionSpec, self), .fallback = "true"},
    {"repeats", FIELD_FLAG, offsetof(ProjectionSpec, repeats), .fallback = "false"},
    DISTRIBUTION("j", 0, .if_capital = UNSCALED_WEIGHT),
    DISTRIBUTION("weight", 0),
    MAP("synapse", shape_fields, OR_LIST),
    DISTRIBUTION("delay", 0),
    OTHER("dendritic_delay", 0),
    OTHER("plasticity", BY_RULE),
    MAP("short_term", short_term_fields, 0),
    END_OF_FIELDS};

/* The group that one end lies in, or -1 with an error. */
static int read_end(Reader *reader, const Node *entry, ProjectionSpec *projection, int end) {
    const Node *node = field_node(entry, end ? "to" : "from");
    const int selection = entry_choose_selection(reader, node, node->text, !end);
    projection->subsets[end] = selection < 0 ? NULL : selection_subset(reader->model, selection);
    return selection < 0 ? -1 : selection_group(reader->model, selection);
}

static void write_end(Text *text, const Model *model, const ProjectionSpec *projection, int end) {
    text_add(text, end ? ", to: " : ", from: ");
    field_write_name(text, projection->subsets[end]
                               ? projection->subsets[end]->name
                               : model->groups[end ? projection->to : projection->from].name);
}

static bool read_projection(Reader *reader, const Node *node, const char *name) {
    Model *model = reader->model;
    ProjectionSpec *projection = &model->projections[model->projection_count++];
    projection->name = name;
    if (!fields_read(reader, node, projection_fields, projection))
        return false;
    projection->from = read_end(reader, node, projection, 0);
    projection->to = read_end(reader, node, projection, 1);
    if (!error_none(reader->error) || !connectivity_read(reader, node, projection) ||
        !synapse_read(reader, node, projection, &model->groups[projection->to], &projection->synapse,
                      &projection->j))
        return false;
    const Node *weight = field_node(node, projection->synapse.unit == WEIGHT_J ? "j" : "weight");
    const char *change = weight ? tree_change_within(weight) : NULL;
    projection->j_change = change ? pool_format(reader->pool, "%s", change) : NULL;
    return rule_read(reader, field_part(node, "plasticity"), projection) &&
           short_term_read(reader, field_part(node, "short_term"), projection) &&
           delay_read(reader, node, projection);
}

bool projections_read(Reader *reader, const Node *root) {
    reader->model->projections =
        NEW(reader->pool, ProjectionSpec, field_section(reader, root, "projections")->count);
    return entries_read(reader, field_part(root, "projections"), MAX_PROJECTIONS, read_projection);
}

void projections_write(Text *text, const Model *model) {
    text_add(text, "projections:%s\n", model->projection_count ? "" : " {}");
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *projection = &model->projections[k];
        entry_write(text, projection->name, (const Field[]){END_OF_FIELDS}, NULL);
        connectivity_write(text, model, projection);
        write_end(text, model, projection, 0);
        write_end(text, model, projection, 1);
        synapse_write(text, model, projection, &model->groups[projection->to], &projection->synapse,
                      &projection->j);
        delay_write(text, model, projection);
        if (is_plastic(projection)) {
            text_add(text, ", plasticity: ");
            rule_write(text, model, &projection->rule);
        }
        if (projection->short_term) {
            text_add(text, ", short_term: ");
            value_write(text, model, projection->short_term->kept);
        }
        text_add(text, "}\n");
    }
}
