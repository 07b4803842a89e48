/* Integrates the factors' responses to a mother spike, and builds averages from them. */
#include "theory/paper/cumulants.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_erf.h>

typedef struct {
    const Average *average;
    unsigned set;
    double jitter, tau_x, tau_syn[2]; /* of the presynaptic and the postsynaptic group */
} SpikeResponses;

/* A falling exponential that starts at a jittered time. */
static double jittered(double decay, double jitter, double time) {
    double lead = (decay * jitter - time / jitter) / M_SQRT2;
    return exp(decay * (decay * jitter * jitter / 2 - time) + (lead < -6 ? M_LN2 : gsl_sf_log_erfc(lead))) /
           2;
}

/* To cancel the input's current, a population follows with (1 + i w tau_syn) / (1 + i w tau_x). */
static double response(const SpikeResponses *responses, Factor factor, double time) {
    double jitter = responses->jitter, fall = 1 / responses->tau_x,
           at_once = responses->tau_syn[factor.is_post] * fall;
    if (isinf(factor.decay))
        return at_once * exp(-time * time / (2 * jitter * jitter)) / (jitter * sqrt(2 * M_PI)) +
               (1 - at_once) * fall * jittered(fall, jitter, time);
    double own = jittered(factor.decay, jitter, time),
           other = fabs(fall / factor.decay - 1) < 1e-7 ? factor.decay * (1 + 1e-7) : fall;
    return at_once * own +
           (1 - at_once) * fall * (own - jittered(other, jitter, time)) / (other - factor.decay);
}

static double product_of_responses(double time, void *parameters) {
    const SpikeResponses *responses = parameters;
    double product = 1;
    for (int i = 0; i < responses->average->count; i++)
        product *= responses->set >> i & 1 ? response(responses, responses->average->factors[i], time) : 1;
    return product;
}

/* In pieces that double in length, so that every time scale is resolved. */
static double integrate(SpikeResponses *responses, const gsl_integration_glfixed_table *rule) {
    gsl_function integrand = {product_of_responses, responses};
    double slowest = responses->tau_x, jitter = responses->jitter;
    for (int i = 0; i < responses->average->count; i++)
        slowest = fmax(slowest, 1 / responses->average->factors[i].decay);
    double sum = gsl_integration_glfixed(&integrand, -8 * jitter, -2 * jitter, rule) +
                 gsl_integration_glfixed(&integrand, -2 * jitter, 2 * jitter, rule);
    for (int k = 1; ldexp(jitter, k) < 20 * (slowest + jitter); k++)
        sum += gsl_integration_glfixed(&integrand, ldexp(jitter, k), ldexp(jitter, k + 1), rule);
    return sum;
}

static void find_integrals(const Cumulants *cumulants, const Average *average, const Group *input,
                           double *integrals, const gsl_integration_glfixed_table *rule) {
    const Model *model = cumulants->model;
    const ProjectionSpec *spec = cumulants->spec;
    SpikeResponses responses = {average,
                                0,
                                fmax(input->jitter, 1e-7),
                                input->tau_syn,
                                {model->groups[spec->from].tau_syn, model->groups[spec->to].tau_syn}};
    /* A cell of a layer keeps a mother spike only once, so two of its spikes never share one. */
    unsigned exclusive = 0;
    if (spec->from >= model->population_count)
        for (int i = 0; i < average->count; i++)
            exclusive |= (unsigned)!average->factors[i].is_post << i;
    for (; responses.set < 1U << average->count; responses.set++) {
        int order = __builtin_popcount(responses.set);
        if (order > 1 && __builtin_popcount(responses.set & exclusive) < 2)
            integrals[responses.set] = pow(input->correlation, order - 1) * integrate(&responses, rule);
    }
}

void cumulants_create(Cumulants *cumulants, Pool *pool, const Model *model, const ProjectionSpec *spec) {
    *cumulants = (Cumulants){model, spec};
    (void)averages_of(&spec->rule, &cumulants->averages);
    size_t inputs = input_count(model), count = (size_t)cumulants->averages.count * inputs;
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(16);
    if (rule)
        for (size_t i = 0; i < count; i++) {
            const Group *input = &model->groups[(size_t)model->population_count + i % inputs];
            if (input->correlation == 0)
                continue;
            if (!cumulants->integrals)
                cumulants->integrals = pool_alloc(pool, count, sizeof *cumulants->integrals);
            find_integrals(cumulants, &cumulants->averages.items[i / inputs], input, cumulants->integrals[i],
                           rule);
        }
    if (rule)
        gsl_integration_glfixed_table_free(rule);
}

static int group_of(const Cumulants *cumulants, Factor factor) {
    return factor.is_post ? cumulants->spec->to : cumulants->spec->from;
}

static double cumulant_of(const Cumulants *cumulants, const Point *point, int index, unsigned set) {
    const Average *average = &cumulants->averages.items[index];
    Factor first = average->factors[__builtin_ctz(set)];
    if ((set & (set - 1)) == 0)
        return factor_mean(first, point->rates[group_of(cumulants, first)]);
    size_t inputs = input_count(cumulants->model);
    double sum = 0;
    for (size_t x = 0; x < inputs; x++) {
        double part = cumulants->integrals[(size_t)index * inputs + x][set] *
                      point->rates[(size_t)cumulants->model->population_count + x];
        for (int i = 0; i < average->count; i++)
            part *= set >> i & 1 ? point->gains[(size_t)group_of(cumulants, average->factors[i]) * inputs + x]
                                 : 1;
        sum += part;
    }
    return sum;
}

/* The moment of a set is a sum over the subsets that hold its first factor. The part with cumulants of two or
 * more factors is kept apart, so that a small one is not lost to rounding. */
static double correlated_part(const Cumulants *cumulants, const Point *point, int index) {
    unsigned all = (1U << cumulants->averages.items[index].count) - 1;
    double plain[FACTOR_SETS] = {1}, extra[FACTOR_SETS] = {0};
    for (unsigned set = 1; set <= all; set++) {
        unsigned first = set & -set, rest = set ^ first;
        double mean = cumulant_of(cumulants, point, index, first);
        plain[set] = mean * plain[rest];
        extra[set] = mean * extra[rest];
        for (unsigned others = rest; others; others = (others - 1) & rest)
            extra[set] += cumulant_of(cumulants, point, index, first | others) *
                          (plain[rest ^ others] + extra[rest ^ others]);
    }
    return extra[all];
}

DriftTerms cumulants_drift(const Cumulants *cumulants, const Point *point, double j) {
    DriftTerms drift = {0};
    for (int index = 0; index < cumulants->averages.count; index++) {
        const Average *average = &cumulants->averages.items[index];
        double coefficient = formula_term_at(average->formula, average->term, j), product = coefficient;
        for (int i = 0; i < average->count; i++)
            product *= cumulant_of(cumulants, point, index, 1U << i);
        drift.rate_term += product;
        drift.covariance_term +=
            cumulants->integrals ? coefficient * correlated_part(cumulants, point, index) : 0;
    }
    return drift;
}
