/* What the parts of a model ask of those who simulate or predict them.
 *
 * Each theory, kind of cell, kind of input, connection rule, storage and engine lists the features that it
 * supports, and is given no part that has another. So all of them decline a new feature until they list it.
 */
#pragma once

#include "model/model.h"

/* Of several that are unsupported, the first is named. */
typedef enum {
    FEATURE_UNKNOWN, /* a choice that no table in features.c has a row for; nothing may list it */
    /* Cells. */
    FEATURE_EIF,
    FEATURE_LIF,
    FEATURE_EQUATIONS,
    FEATURE_OWN_NUMBERS,
    FEATURE_REFRACTORY,
    FEATURE_FLOOR,
    FEATURE_MOVING_THRESHOLD,
    FEATURE_ADAPTATION,
    /* Inputs and stimuli. */
    FEATURE_CORRELATION,
    FEATURE_OWN_STRENGTHS,
    FEATURE_NOISE,
    FEATURE_PATTERNS,
    FEATURE_RATE_COURSE,
    FEATURE_RECORDED_SPIKES,
    FEATURE_DRIVE,
    FEATURE_UNEVEN_STIMULUS,
    /* Synapses. */
    FEATURE_ONTO,
    FEATURE_PHYSICAL_WEIGHT,
    FEATURE_CONDUCTANCE,
    FEATURE_EXPONENTIAL,
    FEATURE_ALPHA,
    FEATURE_DOUBLE_EXPONENTIAL,
    FEATURE_DELTA,
    FEATURE_SUM_OF_SHAPES,
    FEATURE_OPPOSED_SHAPES,
    FEATURE_OWN_TIME_COURSE,
    /* Wiring. */
    FEATURE_SUBSETS,
    FEATURE_SPREAD,
    FEATURE_OWN_CHANCES,
    FEATURE_BY_PAIR,
    FEATURE_ONE_TO_ONE,
    FEATURE_PAIRWISE,
    FEATURE_IN_DEGREE,
    FEATURE_OUT_DEGREE,
    FEATURE_TOTAL,
    FEATURE_FILE_WIRING,
    FEATURE_REPEATS,
    /* What is stored for a synapse. */
    FEATURE_ONE_WEIGHT,
    FEATURE_OWN_WEIGHTS,
    FEATURE_LEARNED_WEIGHTS,
    FEATURE_DELAY,
    FEATURE_OWN_DELAYS,
    FEATURE_SHORT_TERM,
    FEATURE_CHANGING_WITH_OWN_DELAYS, /* in place of FEATURE_OWN_DELAYS */
    FEATURE_ONE_OF_MANY,
    FEATURE_PLASTICITY,
    /* Plasticity rules. */
    FEATURE_GENERAL_RULE,
    FEATURE_EVERY,
    FEATURE_DRIFT,
    FEATURE_BOUNDS,
    FEATURE_NORMALISATION,
    FEATURE_RULE_SWITCH,
    FEATURE_COUNT
} Feature;

typedef uint64_t Features; /* a bit for each */
#define FEATURE(name) ((Features)1 << FEATURE_##name)

static inline bool supports(Features supported, Features used) {
    return !(used & ~supported);
}

/* Words to follow a part's name, such as "has lif cells", or NULL if all that it uses is supported. */
const char *features_why_unsupported(Features supported, Features used);

Features neuron_features(const Neuron *neuron);
Features input_features(const Group *input);
/* Of a current or a drive, apart from the drive's synapse. `to` is its first population. */
Features stimulus_features(const StimulusTargets *targets, int to, const Course *course);
Features current_features(const Current *current);
Features synapse_features(const Synapse *synapse);
Features wiring_features(const ProjectionSpec *spec);
Features storage_features(const ProjectionSpec *spec);

static inline bool has_rows_by_delay(const ProjectionSpec *spec) {
    return storage_features(spec) & (FEATURE(OWN_DELAYS) | FEATURE(ONE_OF_MANY));
}

/* In its lists, a source has a row for each delay. */
static inline uint32_t rows_of_source(const Model *model, const ProjectionSpec *spec) {
    return storage_features(spec) & FEATURE(CHANGING_WITH_OWN_DELAYS) ? delay_count(model, spec) : 1;
}

Features rule_features(const Model *model, const Rule *rule);
/* Every feature of a projection. */
Features projection_features(const Model *model, const ProjectionSpec *spec);
