/* Warns of the share of a plastic projection's synapses that have changed sign. */
#include "measure/measured.h"

static void check_signs(const Model *model, const Measured *measured, int k, Warnings *warnings) {
    const ProjectionSpec *spec = &model->projections[k];
    double start = rule_clip(&spec->rule, fmin(fmax(spec->j.mean, spec->j.low), spec->j.high));
    /* Weights that start at 0 have no sign to keep, until most of them have taken one. */
    bool turned_positive = start == 0 ? measured->positive[k] < measured->negative[k] : start < 0;
    double turned = turned_positive ? measured->positive[k] : measured->negative[k];
    if (turned > 0)
        warnings_add(
            warnings,
            "projection '%s': %.3g %% of its synapses are %s at %g s, though j started at a mean of %.4g; "
            "to keep their sign, give the rule bounds: %s",
            spec->name, 100 * turned / measured->synapses[k], turned_positive ? "positive" : "negative",
            *measured->stop / 1000, start, turned_positive ? "[-inf, 0]" : "[0, inf]");
}

void signs_warn(const Model *model, const Measured *measured, Warnings *warnings) {
    for (int k = 0; k < model->projection_count; k++)
        if (is_plastic(&model->projections[k]))
            check_signs(model, measured, k, warnings);
}
