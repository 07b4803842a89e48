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
    return projection->spec->p * projection->lists.pre_count >= least_synapses;
}
