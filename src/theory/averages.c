/* Expands a rule's formulas into averages. */
#include "theory/averages.h"

/* Each trace in turn starts a factor of its own, or joins an earlier one of its cell. The digits of `choice`
 * say which. False if that is no such way. */
static bool group_traces(const Rule *rule, int choice, Average *average) {
    const Product *pre = &average->term->pre, *post = &average->term->post;
    for (int i = 0; i < pre->count + post->count; i++, choice /= MAX_FACTORS) {
        const TraceSpec *trace =
            &rule->traces[i < pre->count ? pre->factors[i] : post->factors[i - pre->count]];
        Factor *factor = &average->factors[choice % MAX_FACTORS];
        if (factor == &average->factors[average->count])
            average->factors[average->count++] = (Factor){trace->of == OF_POST, 0};
        if (factor >= &average->factors[average->count] || factor->is_post != (trace->of == OF_POST) ||
            isinf(factor->decay))
            return false;
        factor->decay += 1 / trace->tau;
    }
    return true;
}

static const char *add_term(const Rule *rule, int formula, const Monomial *term, Averages *averages) {
    int degree = term->pre.count + term->post.count;
    if (degree >= MAX_FACTORS)
        return "a term with more than four traces";
    for (int choice = 0; choice < (int)lround(pow(MAX_FACTORS, degree)); choice++) {
        Average average = {
            &rule->formulas[formula], term, formula != DRIFT, {{formula == ON_POST, INFINITY}}};
        if (!group_traces(rule, choice, &average))
            continue;
        if (averages->count == MAX_AVERAGES)
            return "a rule with too many terms";
        averages->items[averages->count++] = average;
    }
    return NULL;
}

const char *averages_of(const Rule *rule, Averages *averages) {
    const char *lacking = NULL;
    averages->count = 0;
    for (int k = 0; k < rule->trace_count; k++)
        lacking = rule->traces[k].nearest ? "a trace of the nearest spike" : lacking;
    for (int f = 0; f < FORMULAS; f++)
        EACH_TERM (term, &rule->formulas[f])
            lacking = lacking ? lacking : add_term(rule, f, term, averages);
    return lacking;
}

double averages_drift(const Averages *averages, const double *values, double w) {
    double drift = 0;
    for (int i = 0; i < averages->count; i++)
        drift += values[i] * formula_term_at(averages->items[i].formula, averages->items[i].term, w);
    return drift;
}
