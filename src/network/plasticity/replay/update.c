/* Turns each term of a formula into a product of arrays. */
#include "network/plasticity/replay/update.h"

static int index_of(const TraceProducts *arrays, const Product *product) {
    int k = 0;
    while (k < arrays->count && !products_equal(&arrays->products[k], product))
        k++;
    return k;
}

/* The different products of one side's traces. */
static TraceProducts update_traces(const Formula *formula, bool is_post) {
    TraceProducts arrays = {0};
    EACH_TERM (term, formula) {
        const Product *product = is_post ? &term->post : &term->pre;
        if (product->count && index_of(&arrays, product) == arrays.count)
            arrays.products[arrays.count++] = *product;
    }
    return arrays;
}

static RoundedPower round_power(const Power *power) {
    const bool is_whole = power->exponent == rint(power->exponent);
    return (RoundedPower){(float)power->shift,
                          (float)power->slope,
                          (float)power->exponent,
                          .lowest = is_whole ? -INFINITY : 0,
                          .at_zero = (float)power->exponent > 0 ? 0 : 0x1p60F,
                          .sign = is_whole && (int64_t)power->exponent % 2 ? 1U << 31 : 0};
}

void update_create(Update *update, Pool *pool, const Rule *rule, int formula, const Kernels *kernels) {
    *update = (Update){.rule = rule, .formula = &rule->formulas[formula], .kernels = &kernels->replay};
    update->post = update_traces(update->formula, true);
    update->pre = update_traces(update->formula, false);
    ArrayFormula *arrays = &update->arrays;
    *arrays = (ArrayFormula){update->formula->sum.count,  update->formula->power_count,
                             update->pre.count,           update->post.count,
                             .fades = formula == ON_POST, .pre = NEW(pool, FadingTraces, update->pre.count),
                             .low = (float)rule->low,     .high = (float)rule->high};
    const int first_pre = FIRST_POWER + arrays->power_count, first_post = first_pre + update->pre.count;
    for (int k = 0; k < arrays->power_count; k++)
        arrays->powers[k] = round_power(&update->formula->powers[k]);
    ArrayTerm *made = arrays->terms;
    EACH_TERM (term, update->formula) {
        /* A trace that has died away comes first, so that its term is 0 even if the rest would overflow. */
        made->coefficient = (float)term->coefficient;
        if (term->pre.count)
            made->operands[made->count++] = (uint8_t)(first_pre + index_of(&update->pre, &term->pre));
        if (term->post.count)
            made->operands[made->count++] = (uint8_t)(first_post + index_of(&update->post, &term->post));
        for (int i = 0; i < term->weight.count; i++)
            made->operands[made->count++] = term->weight.factors[i];
        made++;
    }
}
