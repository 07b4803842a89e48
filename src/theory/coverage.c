/* Looks for the first thing in a model that a theory lacks. */
#include "theory/coverage.h"

#include "theory/averages.h"

static bool is_constant_and_whole(const StimulusTargets *targets, int to, const Course *course) {
    return !course && targets->count <= 1 && targets->each == 0 && targets->selections[0] == to;
}

static const char *object_to_synapse(const Synapse *synapse) {
    for (int i = 0; i < synapse->shape_count; i++)
        if (synapse->shapes[i].reversal != synapse->shapes->reversal || synapse->shapes[i].scale < 0)
            return "a synapse whose shapes pull in different directions";
    return NULL;
}

static const char *object_to_projection(const ProjectionSpec *spec) {
    Averages averages;
    if (spec->file)
        return "wiring from a file";
    if (spec->rule.normalise.every > 0)
        return "a rule that normalises";
    return object_to_synapse(&spec->synapse) ? object_to_synapse(&spec->synapse)
                                             : averages_of(&spec->rule, &averages);
}

const char *theory_objection(Pool *pool, const Model *model) {
    static const char *const format = "theory does not cover this model, as '%s' %s%s";
    static const char *const varies = "varies in time, or does not go to one whole population";
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        if (object_to_projection(spec))
            return pool_format(pool, format, spec->name, "has ", object_to_projection(spec));
    for (const Group *input = model->groups; input < model->groups + model->group_count; input++)
        if (input->course || input->file)
            return pool_format(pool, format, input->name, "has ", "no constant rate");
    for (const Current *current = model->currents; current < model->currents + model->current_count;
         current++)
        if (!is_constant_and_whole(&current->targets, current->to, current->course))
            return pool_format(pool, format, current->name, "", varies);
    for (const Drive *drive = model->drives; drive < model->drives + model->drive_count; drive++) {
        if (!is_constant_and_whole(&drive->targets, drive->to, drive->course))
            return pool_format(pool, format, drive->name, "", varies);
        if (object_to_synapse(&drive->synapse))
            return pool_format(pool, format, drive->name, "has ", object_to_synapse(&drive->synapse));
    }
    return NULL;
}

static const char *beyond_papers_projection(const Model *model, const ProjectionSpec *spec) {
    const Shape *shape = spec->synapse.shapes;
    if (spec->synapse.unit != WEIGHT_J)
        return "a `weight` in place of j";
    if (!synapse_is_one_exponential(&spec->synapse) || shape->tau != model->groups[spec->from].tau_syn ||
        shape->scale != 1)
        return "a synapse other than an exponential with its source's tau_syn";
    if (spec->connectivity != CONNECT_PAIRWISE)
        return "a fixed degree or total";
    if (spec->rule.start > 0 || spec->rule.stop < model->duration)
        return "a rule that starts or stops";
    return spec->delay.high > 0 ? "a delay" : NULL;
}

const char *paper_objection(Pool *pool, const Model *model) {
    static const char *const format = "the paper's theory does not cover this model, as '%s' %s%s";
    for (const Group *group = model->groups; group < model->groups + model->population_count; group++)
        if (!neuron_is_plain_eif(&group->neuron))
            return pool_format(pool, format, group->name, "has ",
                               is_leaky(&group->neuron)
                                   ? "lif cells"
                                   : "a refractory time, a floor, a moving threshold or adaptation");
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        if (beyond_papers_projection(model, spec))
            return pool_format(pool, format, spec->name, "has ", beyond_papers_projection(model, spec));
    if (model->drive_count)
        return pool_format(pool, format, model->drives->name, "is ", "a drive");
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++)
        if (group->tau_syn == 0)
            return pool_format(pool, format, group->name, "has ", "no tau_syn");
    return NULL;
}
