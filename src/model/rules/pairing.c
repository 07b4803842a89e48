/* Applies a rule's two formulas in turn. */
#include "model/rules/pairing.h"

static double update(const Rule *rule, int side, const double *traces, double w) {
    double change = 0;
    EACH_TERM (term, &rule->formulas[side]) {
        double value = formula_term_at(&rule->formulas[side], term, w);
        for (int i = 0; i < term->pre.count; i++)
            value *= traces[term->pre.factors[i]];
        for (int i = 0; i < term->post.count; i++)
            value *= traces[term->post.factors[i]];
        change += value;
    }
    return rule_clip(rule, w + change);
}

double pairing_change(const Rule *rule, double w, double lag) {
    bool post_is_first = lag < 0;
    double traces[MAX_TRACES] = {0};
    for (int k = 0; k < rule->trace_count; k++)
        traces[k] = rule->traces[k].initial;
    double between = update(rule, post_is_first ? ON_POST : ON_PRE, traces, w);
    for (int k = 0; k < rule->trace_count; k++) {
        const TraceSpec *trace = &rule->traces[k];
        if (trace->of == (post_is_first ? OF_POST : OF_PRE))
            traces[k] = trace->nearest ? 1 : traces[k] + 1;
        traces[k] *= exp(-fabs(lag) / trace->tau);
    }
    return update(rule, post_is_first ? ON_PRE : ON_POST, traces, between) - w;
}

double pairing_reach(const Rule *rule) {
    double fastest[OF_ALL + 1] = {0};
    for (const TraceSpec *trace = rule->traces; trace < rule->traces + rule->trace_count; trace++)
        fastest[trace->of] = fastest[trace->of] > 0 ? fmin(fastest[trace->of], trace->tau) : trace->tau;
    return 4 * (rule->trace_count ? fmax(fastest[OF_PRE], fastest[OF_POST]) : 20);
}
