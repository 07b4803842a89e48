/* The `populations` section, and the common `neuron`. */
#include "model/equations/group_values.h"
#include "model/equations/population_neuron.h"
#include "model/file/entries.h"
#include "model/file/sections.h"
#include "model/space/positions.h"

const Field population_fields[] = {GROUP_FIELDS, MAP("neuron", neuron_fields, BY_MODEL), END_OF_FIELDS};

static bool read_population(Reader *reader, const Node *node, const char *name) {
    Group *group = entry_read_group(reader, node, name, population_fields);
    if (!group || !values_read(reader, node, group))
        return false;
    reader->model->population_count++;
    group->neuron = reader->model->neuron;
    const Node *neuron = field_section(reader, node, "neuron"),
               *common = field_node(node->parent->parent, "neuron");
    const bool is_plain = neuron_is_given_plainly(neuron) && neuron_is_given_plainly(common);
    if (is_plain ? !neuron_read(reader, neuron, &group->neuron)
                 : !population_neuron_read(reader, neuron, common, group))
        return false;
    neuron_lint(reader, neuron, common, group);
    return group->neuron.adaptation.tau == 0 || neuron_expect_capacitance(reader, neuron, group);
}

bool populations_read(Reader *reader, const Node *root) {
    Model *model = reader->model;
    const Node *populations = field_node(root, "populations");
    model->neuron = default_neuron;
    model->groups =
        NEW(&model->pool, Group, populations->count + field_section(reader, root, "inputs")->count);
    /* A common neuron that is not plain means something else in each population, and so is read and stored
     * with each. */
    const Node *common = field_section(reader, root, "neuron");
    if (!(neuron_is_given_plainly(common) ? neuron_read(reader, common, &model->neuron)
                                          : neuron_check_keys(reader, common)) ||
        !entries_read(reader, populations, MAX_POPULATIONS, read_population))
        return false;
    if (model->population_count == 0)
        return FAIL_AT(reader->error, populations, "expected at least one population");
    double cells = 0;
    for (int g = 0; g < model->population_count; g++)
        cells += model->groups[g].size;
    if (!model->size && cells > MAX_CELLS)
        return FAIL_AT(reader->error, populations, "%.4g cells are past the limit of %g", cells,
                       (double)MAX_CELLS);
    model->size = model->size ? model->size : (int64_t)cells;
    neuron_warn_if_idle(model);
    return true;
}

void populations_write(Text *text, const Model *model) {
    text_add(text, "neuron: ");
    neuron_write(text, model, &model->neuron, &default_neuron);
    text_add(text, "\npopulations:\n");
    for (int g = 0; g < model->population_count; g++) {
        entry_write(text, model->groups[g].name, population_fields, &model->groups[g]);
        values_write(text, model, &model->groups[g]);
        text_add(text, ", neuron: ");
        neuron_write(text, model, &model->groups[g].neuron, &model->neuron);
        text_add(text, "}\n");
    }
}
