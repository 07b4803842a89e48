/* Hands a rule what it reads of the network: its targets' variables, and the spikes of whole groups. */
#pragma once

#include "network/cells/population.h"
#include "network/history.h"
#include "network/synapses/projection.h"

typedef struct {
    Projection *projection;
    const Population *target;
    const bool *members[MAX_TRACES]; /* by cell, for a trace of all of a subset */
    float *values;                   /* work space */
} RuleInputs;

/* NULL unless the projection's rule reads such things. The population has its initial values. */
RuleInputs *rule_inputs_create(Projection *projection, const Population *target);
/* Right after the cells have taken step number `step`. */
void rule_inputs_note_variables(const RuleInputs *inputs, int64_t step);
/* Before the rule takes step number `step`. */
void rule_inputs_count_spikes(const RuleInputs *inputs, const History *histories, int64_t step);
