#include "model/model.h"

#include <string.h>

void model_free(Model *model) {
    pool_free(&model->pool);
    *model = (Model){0};
}

int model_find_group(const Model *model, const char *name) {
    for (int g = 0; g < model->group_count; g++)
        if (strcmp(model->groups[g].name, name) == 0)
            return g;
    return -1;
}

int model_find_projection(const Model *model, const char *name) {
    for (int k = 0; k < model->projection_count; k++)
        if (strcmp(model->projections[k].name, name) == 0)
            return k;
    return -1;
}

bool model_connects(const Model *model, int from, int to) {
    for (int k = 0; k < model->projection_count; k++)
        if (model->projections[k].from == from && model->projections[k].to == to)
            return true;
    return false;
}

static void warn_about_signs(const Model *model, int source) {
    const char *positive = NULL, *negative = NULL;
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *projection = &model->projections[k];
        if (projection->from != source)
            continue;
        /* A normal distribution always has both signs in principle; four sd is where it starts to show. */
        const Weights *j = &projection->j;
        bool normal = j->kind == WEIGHTS_NORMAL;
        if (rule_clip(&projection->rule, normal ? j->mean + 4 * j->sd : j->high) > 0)
            positive = projection->name;
        if (rule_clip(&projection->rule, normal ? j->mean - 4 * j->sd : j->low) < 0)
            negative = projection->name;
    }
    if (positive && negative)
        notify(
            "warning: '%s' has weights of both signs, against Dale's law: positive in '%s', negative in '%s'",
            model->groups[source].name, positive, negative);
}

static void warn_about_rule(const ProjectionSpec *projection) {
    const Rule *rule = &projection->rule;
    const double *pre = rule->terms[TERM_PRE];
    if (pre[0] == 0 && pre[1] <= -1)
        notify(
            "warning: projection '%s': one presynaptic spike can flip the sign of j, as it multiplies j by "
            "%.3g; lower eta (homeostatic needs eta*sqrt(N)*alpha < |j_norm|)",
            projection->name, 1 + pre[1]);
    if (rule_clip(rule, projection->j.mean) != projection->j.mean)
        notify("warning: projection '%s': the initial j of %g lies outside its bounds, and is clipped",
               projection->name, projection->j.mean);
}

void model_warn(const Model *model) {
    for (int g = 0; g < model->group_count; g++)
        warn_about_signs(model, g);
    for (int k = 0; k < model->projection_count; k++)
        warn_about_rule(&model->projections[k]);
}
