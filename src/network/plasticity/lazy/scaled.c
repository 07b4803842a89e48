/* The lazy form for rules whose postsynaptic spikes multiply the whole column, and whose presynaptic ones add
 * a product of postsynaptic traces: j = s w, where s is the column's scale. */
#include "network/plasticity/lazy/form.h"

/* The range of a column's scale, and how much of it a fast cell may use between folds, as powers of e. */
#define MIN_SCALE 0x1p-70
#define MAX_SCALE 0x1p40
#define MAX_FALL_OF_SCALE 45
#define MAX_RISE_OF_SCALE 25
/* A rule that would need folds more often is left to another form. */
#define MIN_MS_IN_RANGE 500
#define MAX_MS_BETWEEN_SCALED_FOLDS 10000

/* The time in ms for which the scale of a fast cell stays well inside its range. */
static double time_in_range(const Rule *rule) {
    double factor = 1;
    EACH_TERM (term, &rule->formulas[ON_POST]) {
        double value = term->coefficient;
        for (int i = 0; i < term->post.count; i++)
            value *= fmax(FAST_RATE * rule->traces[term->post.factors[i]].tau, 1);
        factor += value;
    }
    return factor > 0 ? (factor < 1 ? MAX_FALL_OF_SCALE : MAX_RISE_OF_SCALE) / (fabs(log(factor)) * FAST_RATE)
                      : 0;
}

static const char *why_unsupported(const Model *model, const ProjectionSpec *spec) {
    (void)model;
    const Rule *rule = &spec->rule;
    bool fits = !rule_is_bounded(rule) && lazy_takes_on_pre(rule) && time_in_range(rule) >= MIN_MS_IN_RANGE;
    EACH_TERM (term, &rule->formulas[ON_POST])
        fits &= product_is_w(&term->weight) && !term->pre.count;
    EACH_TERM (term, &rule->formulas[ON_PRE])
        fits &= !term->weight.count && term->post.count;
    return fits ? NULL : "it does not only scale columns";
}

static double create(Lazy *lazy) {
    Projection *projection = lazy->projection;
    lazy->arrays.form = FORM_SCALED;
    lazy->arrays.scales = variables_add(
        &projection->engine_variables,
        (Variable){NULL, PER_CELL, ELEMENT_F32, .room = lists_padded_cells(&projection->lists) + PADDING});
    return fmin(time_in_range(lazy->rule), MAX_MS_BETWEEN_SCALED_FOLDS) / projection->model->dt;
}

/* Each row is searched for the cell. Only a cell far above FAST_RATE ever needs this. */
static void rescue_column(Lazy *lazy, uint32_t post, double scale) {
    Projection *projection = lazy->projection;
    uint64_t position = 0;
    for (uint32_t pre = 0; pre < projection->lists.row_count; pre++)
        if (lists_find(&projection->lists, pre, post, &position))
            projection_note_weight(projection,
                                   lazy->arrays.w[position] = (float)(scale * lazy->arrays.w[position]));
}

/* A column that has just been folded holds 0. */
static double scale_of(const Lazy *lazy, uint32_t post) {
    return lazy->columns[post][0] == 0 ? 1 : lazy->columns[post][0];
}

static void take_post_spike(Lazy *lazy, uint32_t post) {
    double scale = scale_of(lazy, post) * (1 + lazy_post_factor(lazy, post));
    bool in_range = fabs(scale) > MIN_SCALE && fabs(scale) < MAX_SCALE;
    if (!in_range)
        rescue_column(lazy, post, scale);
    lazy->columns[post][0] = in_range ? scale : 1;
}

static void refresh_record(const Lazy *lazy, uint32_t post) {
    double scale = scale_of(lazy, post);
    *lazy_record(lazy, post) =
        (float)(traces_rounded(traces_u(lazy->traces, &lazy->column_trace, post)) / scale);
    lazy->arrays.scales[post] = (float)scale;
}

const LazyForm form_scaled = {"a postsynaptic spike only scales its column",
                              why_unsupported,
                              create,
                              lazy_describe_linear_spike,
                              take_post_spike,
                              refresh_record};
