/* The lazy form for rules whose postsynaptic spikes add a product of presynaptic traces, times anything of
 * their own cell: j = w + u P, where P sums the column's spikes.
 *
 * With bounds, those spikes must all move j one way. It is then the same to clip after each of them, or once
 * when j is next read. */
#include "network/plasticity/lazy/form.h"

static const char *why_unsupported(const Model *model, const ProjectionSpec *spec) {
    (void)model;
    const Formula *on_post = &spec->rule.formulas[ON_POST];
    EACH_TERM (term, on_post) {
        const Monomial *first = on_post->sum.terms;
        if (term->weight.count)
            return "on_post depends on w";
        if (!products_equal(&term->pre, &first->pre))
            return "the terms of on_post differ in their presynaptic traces";
        if (rule_is_bounded(&spec->rule) && (term->coefficient > 0) != (first->coefficient > 0))
            return "there are bounds, and on_post has terms of both signs";
    }
    return lazy_takes_on_pre(&spec->rule)
               ? NULL
               : "on_pre is not linear in w and in one product of postsynaptic traces";
}

static double create(Lazy *lazy) {
    const Sum *on_post = &lazy->rule->formulas[ON_POST].sum;
    return lazy_start_summing(lazy, on_post->count && on_post->terms[0].coefficient > 0);
}

static double post_spike_sum(const Lazy *lazy, uint32_t post) {
    return lazy_post_factor(lazy, post) * traces_decay(lazy->traces, &lazy->row_trace);
}

static void take_post_spike(Lazy *lazy, uint32_t post) {
    lazy->columns[post][0] += post_spike_sum(lazy, post);
}

static void refresh_record(const Lazy *lazy, uint32_t post) {
    float *record = lazy_record(lazy, post);
    record[0] = traces_rounded(traces_u(lazy->traces, &lazy->column_trace, post));
    record[1] = (float)lazy->columns[post][0];
}

/* The column fires in this step, and so would pair with a u that has already jumped. */
static double correction(const Lazy *lazy, const RowSpike *spike, uint32_t post) {
    return spike->drop[0] * post_spike_sum(lazy, post);
}

const LazyForm form_summed = {"a postsynaptic spike adds one product of presynaptic traces to its column",
                              why_unsupported,
                              create,
                              lazy_describe_linear_spike,
                              take_post_spike,
                              refresh_record,
                              correction};
