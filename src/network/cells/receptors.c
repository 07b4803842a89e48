/* Makes a receptor for each channel, and asks the kernels what each will do in the next step. */
#include "network/cells/receptors.h"

#include "network/receptor.h"

/* NULL for the injected currents. */
static const Synapse *synapse_of(const Population *population, int c) {
    return population->channel_sources[c] == INJECTED
               ? NULL
               : model_channel_synapse(population->model, population->channel_sources[c]);
}

/* The ratios, if the channel's weights are in pA or nS. */
static const float *ratios_of(const Population *population, int c) {
    const Synapse *synapse = synapse_of(population, c);
    return synapse && synapse->unit > WEIGHT_MV ? population->receptors.ratios : NULL;
}

/* In exact integration, how much of a current reaches V within the step depends on tau_m. */
static const float *scales_of(Population *population, int c, CellArrays *arrays) {
    const Model *model = population->model;
    const Neuron *neuron = &population->group->neuron;
    const Synapse *synapse = synapse_of(population, c);
    const float *ratios = ratios_of(population, c);
    if (!synapse || !population->receptors.items[c].filter_count || !NEURON_OWN(neuron, tau_m) ||
        !population->receptors.is_exact)
        return ratios;
    for (int earlier = 0; earlier < c; earlier++)
        if (synapses_equal(synapse, synapse_of(population, earlier)))
            return population->receptors.items[earlier].scales;
    float *scales = variables_add(&population->variables, (Variable){NULL, PER_CELL, ELEMENT_F32});
    if (!scales)
        return NULL;
    const double *taus = cell_table_evaluate(&arrays->table, NEURON_OWN(neuron, tau_m)->value, 0),
                 typical = synapse_reaching_v(model, synapse, neuron->tau_m);
    for (uint32_t i = 0; i < population->cells.count; i++)
        scales[i] = (float)(synapse_reaching_v(model, synapse, taus[i]) / typical * (ratios ? ratios[i] : 1));
    return scales;
}

void receptors_create(Population *population, CellArrays *arrays) {
    const Model *model = population->model;
    const Neuron *neuron = &population->group->neuron;
    const OwnNumber *capacitance = NEURON_OWN(neuron, capacitance);
    const EifCells *cells = &population->cells;
    Pool *pool = &population->pool;
    population->receptors = (Receptors){
        NEW(pool, Receptor, cells->channel_count),
        capacitance ? cell_arrays_add(arrays, expr_binary(pool, expr_number(pool, neuron->capacitance),
                                                          OP_DIVIDE, capacitance->value))
                    : NULL,
        variables_add(&population->variables, (Variable){NULL, PER_CELL, ELEMENT_F32}),
        NEW(pool, int64_t, cells->channel_count), is_integrated_exactly(model, population->index)};
    for (int c = 0; c < cells->channel_count; c++) {
        Receptor *receptor = &population->receptors.items[c];
        *receptor = synapse_of(population, c)
                        ? receptor_create(&population->variables, model, population->channel_sources[c],
                                          &cells->channels[c])
                        : receptor_of_constant(model, population->index, &cells->channels[c]);
        receptor->scales = scales_of(population, c, arrays);
    }
}

const Channel *receptors_injected(const Population *population) {
    const int last = population->cells.channel_count - 1;
    return last >= 0 && population->channel_sources[last] == INJECTED ? &population->cells.channels[last]
                                                                      : NULL;
}

/* The constant current that would move V as much in the step. A kick counts as spread over the step. */
static void preview(const Population *population, const Channel *channel, uint32_t first, uint32_t end) {
    const Model *model = population->model;
    const Receptors *receptors = &population->receptors;
    const int c = (int)(channel - population->cells.channels);
    const double held = voltage_in_step(model, &population->group->neuron, receptors->is_exact, INFINITY);
    population->kernels->preview_receptor(population->cells.v, &receptors->items[c], first, end,
                                          (float)(1 / held), (float)(1 / model->dt), receptors->currents);
    const float *ratios = ratios_of(population, c);
    for (uint32_t i = first; ratios && i < end; i++)
        receptors->currents[i] *= ratios[i];
}

int64_t receptors_total_current(const Population *population, const Channel *channel, bool as_used) {
    const Receptors *receptors = &population->receptors;
    uint32_t count = population->cells.count;
    if (as_used)
        return receptors->sampled[channel - population->cells.channels];
    preview(population, channel, 0, count);
    for (uint32_t i = count; i < count + PADDING; i++) /* where the kernels ran over the end */
        receptors->currents[i] = 0;
    return population->kernels->sum_current(&(Channel){.stored = receptors->currents, .unit = 1}, count);
}

void receptors_sample(Population *population, int64_t step) {
    if (samples_currents_after(step))
        for (int c = 0; c < population->cells.channel_count; c++)
            if (synapse_of(population, c) && !synapse_is_onto(synapse_of(population, c)))
                population->receptors.sampled[c] =
                    receptors_total_current(population, &population->cells.channels[c], false);
}

float receptors_current_of(const Population *population, const Channel *channel, uint32_t cell) {
    preview(population, channel, cell / PADDING * PADDING, cell + 1);
    return population->receptors.currents[cell];
}

float receptors_conductance_of(const Population *population, uint32_t cell) {
    const Receptors *receptors = &population->receptors;
    float sum = 0;
    for (const Receptor *receptor = receptors->items;
         receptor < receptors->items + population->cells.channel_count; receptor++) {
        const Channel *channel = receptor->channel;
        float held =
            channel->stored[cell] * (channel->counts ? channel->unit : 1 / GREATER(channel->decay, 0.1F));
        for (const Filter *filter = receptor->filters;
             filter < receptor->filters + receptor->filter_count && filter->conducts; filter++) {
            float own_rise = filter->rise ? filter->rise[cell] : 0;
            float level = receptor->is_level ? held : filter->level[cell];
            float rise = receptor->is_rise ? held : own_rise;
            sum += level * filter->level_to_v + rise * filter->rise_to_v;
        }
    }
    return receptors->ratios ? sum * receptors->ratios[cell] : sum;
}

void receptors_flush(const Population *population) {
    const EifCells *cells = &population->cells;
    for (const Receptor *receptor = population->receptors.items;
         receptor < population->receptors.items + cells->channel_count; receptor++) {
        if (receptor->filter_count)
            flush_tiny(receptor->channel->stored, cells->count);
        for (int f = 0; f < receptor->filter_count; f++) {
            flush_tiny(receptor->filters[f].level, cells->count);
            flush_tiny(receptor->filters[f].rise, cells->count);
        }
    }
}

double receptors_fastest_decay(const Population *population) {
    double fastest = 1;
    for (int r = 0; r < population->cells.channel_count; r++)
        for (int f = 0; f < population->receptors.items[r].filter_count; f++)
            fastest = fmin(fastest, population->receptors.items[r].filters[f].rise_decay);
    return fastest;
}

/* Often enough that nothing falls from the flushed size to a denormal in between. */
Period flush_period(double fastest_decay) {
    const double max_fall = 1e-14, slowest_decay = 0.99, min_steps = 8;
    return (Period){
        (int64_t)fmax(fmin(log(max_fall) / log(fmin(fastest_decay, slowest_decay)), FLUSH_STEPS), min_steps)};
}
