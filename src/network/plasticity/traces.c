/* Adds spikes to the traces, and rescales them. */
#include "network/plasticity/traces.h"

static uint32_t cell_count(const Traces *traces, int k) {
    const TraceOwner owner = traces->rule->traces[k].of;
    return owner == OF_ALL ? 1 : owner == OF_POST ? traces->posts.count : traces->pre_count;
}

void traces_create(Traces *traces, Variables *variables, const Rule *rule) {
    *traces = (Traces){rule, .pre_count = variables->sources, .post_total = variables->all_cells,
                       .posts = variables->cells};
    for (int k = 0; k < rule->trace_count; k++) {
        const TraceSpec *trace = &rule->traces[k];
        variables_add(variables, (Variable){pool_format(variables->pool, "traces/%s/decay", trace->name),
                                            ONCE, ELEMENT_F64, .initial = 1, .values = &traces->decay[k]});
        if (trace->of == OF_SYNAPSE)
            continue;
        traces->u[k] =
            variables_add(variables, (Variable){pool_format(variables->pool, "traces/%s/u", trace->name),
                                                trace->of == OF_ALL    ? ONCE
                                                : trace->of == OF_POST ? PER_CELL
                                                                       : PER_SOURCE,
                                                ELEMENT_F64, .initial = trace->initial});
    }
}

double traces_decay_of_column(const Traces *traces, int column) {
    int k = 0;
    while (traces->rule->traces[k].of != OF_SYNAPSE || traces->rule->traces[k].column != column)
        k++;
    return traces->decay[k];
}

static double u_after(const Traces *traces, int k, uint32_t cell, size_t spikes) {
    return traces->rule->traces[k].nearest ? 1 / traces->decay[k]
                                           : traces->u[k][cell] + (double)spikes / traces->decay[k];
}

double traces_u_after(const Traces *traces, const Product *product, uint32_t cell, size_t spikes) {
    double u = 1;
    for (int i = 0; i < product->count; i++)
        u *= u_after(traces, product->factors[i], cell, spikes);
    return u;
}

void traces_prefetch(const Traces *traces, TraceOwner owner, const Spikes *spikes) {
    for (int k = 0; k < traces->rule->trace_count; k++)
        if (traces->rule->traces[k].of == owner)
            for (size_t i = 0; i < spikes->count; i++)
                __builtin_prefetch(traces->u[k] + spikes->items[i]);
}

void traces_take_step(Traces *traces) {
    for (int k = 0; k < traces->rule->trace_count; k++)
        traces->decay[k] *= traces->rule->traces[k].step_decay;
}

void traces_add_spikes(Traces *traces, const Spikes *pre, const Spikes *post) {
    for (int k = 0; k < traces->rule->trace_count; k++) {
        if (traces->spikes_of_all[k])
            *traces->u[k] = u_after(traces, k, 0, traces->spikes_of_all[k]);
        if (traces->rule->traces[k].of > OF_POST)
            continue;
        const Spikes *spikes = traces->rule->traces[k].of == OF_POST ? post : pre;
        for (size_t i = 0, repeats = 0; i < spikes->count; i += repeats) {
            repeats = spikes_run_length(spikes, i);
            traces->u[k][spikes->items[i]] = u_after(traces, k, spikes->items[i], repeats);
        }
    }
}

void traces_rescale(Traces *traces) {
    for (int k = 0; k < traces->rule->trace_count; k++) {
        if (!traces->u[k])
            continue;
        for (double *u = traces->u[k], *end = u + cell_count(traces, k); u < end; u++)
            *u = *u * traces->decay[k] < SMALLEST_KEPT_TRACE ? 0 : *u * traces->decay[k];
        traces->decay[k] = 1;
    }
}

double product_fall(const Rule *rule, const Product *product) {
    double fall = 0;
    for (int i = 0; i < product->count; i++)
        fall -= log(rule->traces[product->factors[i]].step_decay);
    return fall;
}

double traces_longest_period(const Rule *rule) {
    double fastest = 0;
    for (int k = 0; k < rule->trace_count; k++)
        fastest = fmax(fastest, rule->traces[k].of == OF_SYNAPSE ? 0 : -log(rule->traces[k].step_decay));
    for (int f = 0; f < FORMULAS; f++)
        EACH_TERM (term, &rule->formulas[f])
            fastest = fmax(fastest, fmax(product_fall(rule, &term->pre), product_fall(rule, &term->post)));
    return fmax(1, fmin(MAX_FALL_BETWEEN_RESCALINGS / fastest, MAX_STEPS));
}
