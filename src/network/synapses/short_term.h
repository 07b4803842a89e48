/* Short-term plasticity: traces of each source, which set the gain of its spikes. Every rank keeps all of
 * them, for each row. */
#pragma once

#include "model/model.h"
#include "network/spikes.h"
#include "network/variables.h"

typedef struct {
    const ShortTermSpec *spec;
    double dt;
    uint32_t source_count;
    double *states; /* for each row: the step of its last spike, and then how far each trace was from rest
                       after it */
    float *gains;   /* of each row's last spike */
    /* The source's values that the expressions use. */
    int value_count, *values;
    double *columns, *unknowns;
} ShortTerm;

ShortTerm *short_term_create(Variables *variables, const Model *model, const ProjectionSpec *spec);
/* Sets the gains of the rows that have a spike in this step. Several spikes of one row get their mean gain.
 */
void short_term_take_spikes(ShortTerm *short_term, int64_t step, const Spikes *rows);
