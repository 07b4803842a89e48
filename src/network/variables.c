/* Allocates, lists and counts the variables of a table. */
#include "network/variables.h"

#include "kernels/kernels.h"

#include <string.h>

/* On this rank. */
static uint64_t element_count(const Variables *table, const Variable *variable) {
    const uint64_t owners[] = {[PER_CELL] = table->cells.count,
                               [PER_SOURCE] = table->sources,
                               [PER_SYNAPSE] = table->synapses,
                               [ONCE] = 1};
    return owners[variable->scope] * variable->width;
}

static void set_initial(const Variable *variable, uint64_t count) {
    for (uint64_t i = 0; i < count; i++) {
        if (variable->element == ELEMENT_F64)
            ((double *)variable->values)[i] = variable->initial;
        else
            ((float *)variable->values)[i] = (float)variable->initial;
    }
}

void *variables_add(Variables *table, Variable variable) {
    variable.width = GREATER(variable.width, 1);
    uint64_t count = element_count(table, &variable);
    variable.room = variable.values ? count : GREATER(variable.room, count + PADDING);
    if (!variable.values && !table->only_plans)
        variable.values = pool_alloc(table->pool, variable.room, element_size(variable.element));
    if (variable.values && variable.initial != 0)
        set_initial(&variable, count);
    Variable *row = pool_copy(table->pool, &variable, 1, sizeof variable);
    *(table->last ? &table->last->next : &table->first) = row;
    table->last = row;
    return variable.values;
}

static StateArray state_array(const Variables *table, const Variable *variable) {
    if (variable->scope == PER_CELL)
        return cell_array(variable->element, variable->values, table->cells, table->all_cells,
                          variable->width);
    if (variable->scope == PER_SYNAPSE)
        return synapse_array(variable->element, variable->values, table->projection, table->synapses);
    return replicated_array(variable->element, variable->values, element_count(table, variable));
}

void variables_list_state(const Variables *table, State *state, const char *owner) {
    EACH_VARIABLE (variable, table)
        if (variable->name)
            state_add(state, owner, variable->name, state_array(table, variable));
}

void variables_take_over(const Variables *table, const Variables *old) {
    EACH_VARIABLE (variable, table)
        EACH_VARIABLE (earlier, old)
            if (variable->name && earlier->name && strcmp(variable->name, earlier->name) == 0 &&
                variable->width == earlier->width && variable->values != earlier->values)
                memcpy(variable->values, earlier->values,
                       element_count(table, variable) * element_size(variable->element));
}

void variables_count_bytes(const Variables *table, Footprint *footprint) {
    double slices = (double)table->all_cells / GREATER(table->cells.count, 1);
    EACH_VARIABLE (variable, table) {
        bool is_sliced = variable->scope == PER_CELL || variable->scope == PER_SYNAPSE;
        size_t bytes = element_size(variable->element);
        footprint->memory += (double)(variable->room * bytes);
        if (variable->name)
            footprint->checkpoint +=
                (double)(element_count(table, variable) * bytes) * (is_sliced ? slices : 1);
    }
}
