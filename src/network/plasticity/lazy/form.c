/* What the lazy forms share in reading a rule. */
#include "network/plasticity/lazy/form.h"

Product formula_traces(const Formula *formula, bool is_post) {
    EACH_TERM (term, formula)
        if ((is_post ? term->post : term->pre).count)
            return is_post ? term->post : term->pre;
    return (Product){0};
}

bool lazy_takes_on_pre(const Rule *rule) {
    const Product trace = formula_traces(&rule->formulas[ON_PRE], true);
    EACH_TERM (term, &rule->formulas[ON_PRE])
        if (!product_is_linear(&term->weight) || (term->post.count && !products_equal(&term->post, &trace)))
            return false;
    return true;
}

void lazy_describe_linear_spike(const Lazy *lazy, RowSpike *spike) {
    double sums[2][2] = {{0}}; /* by whether they go with the column's trace, and with w */
    EACH_TERM (term, &lazy->rule->formulas[ON_PRE])
        sums[term->post.count > 0][term->weight.count] +=
            term->coefficient * traces_value(lazy->traces, &term->pre, spike->pre);
    double decay = traces_decay(lazy->traces, &lazy->column_trace);
    spike->constant = (float)sums[0][0];
    spike->slope = (float)sums[0][1];
    spike->x_constant = (float)(sums[1][0] * decay);
    spike->x_slope = (float)(sums[1][1] * decay);
}

double lazy_post_factor(const Lazy *lazy, uint32_t post) {
    double sum = 0;
    EACH_TERM (term, &lazy->rule->formulas[ON_POST])
        sum += term->coefficient * traces_value(lazy->traces, &term->post, post);
    return sum;
}

bool lazy_should_tally(const Projection *projection, double least_synapses) {
    return projection->spec->p * projection->lists.source_count >= least_synapses;
}

/* As a power of e. u P grows to that many times the change that it stands for, and w has to cancel it in
 * float32. */
#define MAX_FALL_BETWEEN_FOLDS 6
#define FAR_BEYOND_BOUND 2e30F     /* the w of a synapse that is pressed against its bound */
#define MIN_SYNAPSES_TO_TALLY 1500 /* onto a cell */

double lazy_start_summing(Lazy *lazy, bool rises) {
    const Projection *projection = lazy->projection;
    const float low = (float)lazy->rule->low, high = (float)lazy->rule->high;
    lazy->arrays.form =
        lazy_should_tally(projection, MIN_SYNAPSES_TO_TALLY) ? FORM_SUMMED_TALLIED : FORM_SUMMED;
    lazy->arrays.bounds = (Bounds){rule_is_bounded(lazy->rule), low, high, rises ? high : low,
                                   rises ? FAR_BEYOND_BOUND : -FAR_BEYOND_BOUND};
    return fmin(MAX_FALL_BETWEEN_FOLDS / product_fall(lazy->rule, &lazy->row_trace),
                MAX_MS_BETWEEN_FOLDS / projection->model->dt);
}
