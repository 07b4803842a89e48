/* A drift that is a trace c of the synapse, times a gate G that is the same for all synapses, as in a
 * three-factor rule.
 *
 * The stored c is over its decay d, and so changes only at spikes. One running sum S of G d dt then serves
 * all synapses: a weight is what is stored, plus the stored c times S. Between spikes it moves one way while
 * G keeps its sign, so clipping it then is exact. If G changes its sign, all weights are brought up to date.
 */
#pragma once

#include "network/plasticity/readings.h"

typedef struct {
    const TraceSpec *trace; /* NULL if the rule has no such drift */
    const Expr *gate;
} GatedDrift;

GatedDrift gated_drift_of(Pool *pool, const Rule *rule);
/* Whether on_post only adds multiples of presynaptic traces to the synapse's own, and so does nothing once
 * those have faded. */
bool gated_drift_forgets(Pool *pool, const Rule *rule);
/* NULL if replay can take the rule's drift. `otherwise` is why the lazy engine cannot. */
const char *gated_drift_why_unsupported(const ProjectionSpec *spec, const char *otherwise);
/* The gate in the present step, or in the one `after` it. */
double gated_drift_gate(const GatedDrift *drift, const Readings *readings, int64_t step, bool after);
/* From stored weights and traces to the weights as they are now. */
void gated_drift_settle(const Readings *readings, const float *traces, size_t count, float *w);
