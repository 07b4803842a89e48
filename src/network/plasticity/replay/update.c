/* Turns each term of a formula into a product of arrays. */
#include "network/plasticity/replay/update.h"

static int index_of(const TraceArrays *arrays, const Product *product) {
    int k = 0;
    while (k < arrays->count && !products_equal(&arrays->products[k], product))
        k++;
    return k;
}

/* The different products of one side's traces. Their arrays are left NULL. */
static TraceArrays update_traces(const Formula *formula, bool is_post) {
    TraceArrays arrays = {0};
    EACH_TERM (term, formula) {
        const Product *product = is_post ? &term->post : &term->pre;
        if (product->count && index_of(&arrays, product) == arrays.count)
            arrays.products[arrays.count++] = *product;
    }
    return arrays;
}

static float *new_array(Pool *pool) {
    return NEW(pool, float, BATCH_LENGTH + PADDING);
}

void update_create(Update *update, Pool *pool, const Rule *rule, int formula, const Kernels *kernels) {
    *update = (Update){.rule = rule,
                       .formula = &rule->formulas[formula],
                       .kernels = &kernels->replay,
                       .changes = new_array(pool)};
    update->post = update_traces(update->formula, true);
    if (formula != ON_PRE)
        update->pre = update_traces(update->formula, false);
    const int first_pre = FIRST_POWER + update->formula->power_count,
              first_post = first_pre + update->pre.count;
    for (int k = FIRST_POWER; k < first_post + update->post.count; k++) {
        update->operands[k] = new_array(pool);
        if (k >= first_pre)
            *(k < first_post ? &update->pre.values[k - first_pre] : &update->post.values[k - first_post]) =
                update->operands[k];
    }
    ArrayTerm *made = update->terms;
    EACH_TERM (term, update->formula) {
        /* A trace that has died away comes first, so that its term is 0 even if the rest would overflow. */
        made->coefficient = (float)term->coefficient;
        if (term->pre.count && formula != ON_PRE)
            made->operands[made->count++] = (uint8_t)(first_pre + index_of(&update->pre, &term->pre));
        if (term->post.count)
            made->operands[made->count++] = (uint8_t)(first_post + index_of(&update->post, &term->post));
        for (int i = 0; i < term->weight.count; i++)
            made->operands[made->count++] = term->weight.factors[i];
        made++;
    }
}

void update_evaluate(Update *update, float *w, size_t count, float *out) {
    const Formula *formula = update->formula;
    update->operands[FACTOR_W] = w;
    for (int k = 0; k < formula->power_count; k++)
        update->kernels->raise(update->operands[FIRST_POWER + k], &formula->powers[k], w, count);
    update->kernels->sum_terms(out, update->terms, formula->sum.count, (const float *const *)update->operands,
                               count);
}
