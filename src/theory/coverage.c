/* Looks for the first thing in a model that a theory lacks. */
#include "theory/coverage.h"

#include "model/features.h"
#include "theory/averages.h"
#include "theory/point.h"

/* The network of Akil, Rosenbaum and Josic (2021), with any weights and any rule that has averages. */
static const Features paper_features = FEATURE(EIF) | FEATURE(CORRELATION) | FEATURE(EXPONENTIAL) |
                                       FEATURE(PAIRWISE) | FEATURE(REPEATS) | FEATURE(ONE_WEIGHT) |
                                       FEATURE(OWN_WEIGHTS) | FEATURE(LEARNED_WEIGHTS) | FEATURE(PLASTICITY) |
                                       FEATURE(DRIFT) | FEATURE(BOUNDS);

/* What the finite-size theory takes as well. */
static const Features finite_size_features =
    FEATURE(LIF) | FEATURE(REFRACTORY) | FEATURE(FLOOR) | FEATURE(MOVING_THRESHOLD) | FEATURE(ADAPTATION) |
    FEATURE(DRIVE) | FEATURE(PHYSICAL_WEIGHT) | FEATURE(CONDUCTANCE) | FEATURE(ALPHA) |
    FEATURE(DOUBLE_EXPONENTIAL) | FEATURE(DELTA) | FEATURE(SUM_OF_SHAPES) | FEATURE(OWN_TIME_COURSE) |
    FEATURE(IN_DEGREE) | FEATURE(OUT_DEGREE) | FEATURE(TOTAL) | FEATURE(DELAY) | FEATURE(OWN_DELAYS) |
    FEATURE(RULE_SWITCH);

typedef struct {
    Features supported;
    const char *name, *why; /* of the first part that is not covered, or NULL */
} Coverage;

static void note(Coverage *coverage, const char *name, const char *why) {
    if (why && !coverage->why) {
        coverage->name = name;
        coverage->why = why;
    }
}

static void check(Coverage *coverage, const char *name, Features used) {
    note(coverage, name, features_why_unsupported(coverage->supported, used));
}

static Coverage coverage_of(const Model *model, Features supported) {
    Coverage coverage = {supported};
    for (const Group *group = model->groups; group < model->groups + model->population_count; group++)
        check(&coverage, group->name, neuron_features(&group->neuron));
    for (int k = 0; k < model->projection_count; k++)
        check(&coverage, model->projections[k].name, projection_features(model, &model->projections[k]));
    for (int g = model->population_count; g < model->group_count; g++)
        check(&coverage, model->groups[g].name, input_features(&model->groups[g]));
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        check(&coverage, current->name, current_features(current));
    for (const Drive *drive = model->drives; drive < model->drives + model->drive_count; drive++)
        check(&coverage, drive->name,
              FEATURE(DRIVE) | stimulus_features(&drive->targets, drive->to, drive->course) |
                  synapse_features(&drive->synapse));
    return coverage;
}

static const char *sentence(Pool *pool, const char *theory, Coverage coverage) {
    return coverage.why ? pool_format(pool, "%s does not cover this model, as '%s' %s", theory, coverage.name,
                                      coverage.why)
                        : NULL;
}

const char *theory_why_unsupported(Pool *pool, const Model *model) {
    if (model->population_count > MAX_THEORY_POPULATIONS || input_count(model) > MAX_THEORY_INPUTS ||
        model_sums_currents(model))
        return pool_format(
            pool, "theory does not cover a model with more than %d populations, %d inputs or %d projections",
            MAX_THEORY_POPULATIONS, MAX_THEORY_INPUTS, MAX_PROJECTIONS_APART);
    Coverage coverage = coverage_of(model, paper_features | finite_size_features);
    for (int k = 0; k < model->projection_count; k++) {
        const char *lacking = averages_of(&model->projections[k].rule, &(Averages){0});
        note(&coverage, model->projections[k].name, lacking ? pool_format(pool, "has %s", lacking) : NULL);
    }
    return sentence(pool, "theory", coverage);
}

const char *paper_why_unsupported(Pool *pool, const Model *model) {
    Coverage coverage = coverage_of(model, paper_features);
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++)
        note(&coverage, group->name, group->tau_syn == 0 ? "has no tau_syn" : NULL);
    return sentence(pool, "the paper's theory", coverage);
}
