/* Leaky or exponential integrate-and-fire cells with any synapses, and any of a refractory time, a floor, a
 * moving threshold and adaptation (Brette and Gerstner 2005). */
#include "base/period.h"
#include "kernels/membrane.h"
#include "network/cells/cell_kind.h"
#include "network/receptor.h"

typedef struct {
    IfCells neurons;
    bool exact;
    Period flushes;
    float *currents;  /* work space */
    int64_t *sampled; /* each channel's total current at the last sample */
} Integrator;

static float *add_variable(Population *population, const char *name) {
    return variables_add(&population->variables, (Variable){name, PER_CELL, ELEMENT_F32});
}

/* Adaptation follows V, and V adaptation. Where the rest is exact, that loop is closed to second order in dt.
 */
static void add_adaptation(Population *population, Integrator *own) {
    const Model *model = population->model;
    const Neuron *neuron = &population->group->neuron;
    IfCells *neurons = &own->neurons;
    double decay = decay_in_step(model, own->exact, neuron->adaptation.tau),
           pull = (1 - decay) * neuron->adaptation.a / neuron->capacitance;
    neurons->w = add_variable(population, "adaptation");
    neurons->w_decay = (float)decay;
    neurons->w_from_old = (float)(own->exact ? pull / 2 : pull);
    neurons->w_from_new = (float)(own->exact ? pull / 2 : 0);
    neurons->w_jump = (float)(neuron->adaptation.b / neuron->capacitance);
    neurons->w_to_v = (float)-voltage_in_step(model, neuron, own->exact, neuron->adaptation.tau);
    neurons->e_l = (float)neuron->e_l;
}

/* Often enough that nothing falls from the flushed size to a denormal in between. */
static Period flush_period(const IfCells *neurons) {
    double fastest = fminf(neurons->raise ? neurons->raise_decay : 1, neurons->w ? neurons->w_decay : 1);
    for (int r = 0; r < neurons->receptor_count; r++)
        for (int f = 0; f < neurons->receptors[r].filter_count; f++)
            fastest = fmin(fastest, neurons->receptors[r].filters[f].rise_decay);
    const double max_fall = 1e-14, slowest_decay = 0.99, min_steps = 8;
    return (Period){
        (int64_t)fmax(fmin(log(max_fall) / log(fmin(fastest, slowest_decay)), FLUSH_STEPS), min_steps)};
}

static void create(Population *population) {
    const Model *model = population->model;
    const Neuron *neuron = &population->group->neuron;
    const EifCells *cells = &population->cells;
    Pool *pool = &population->pool;
    Integrator *own = population->own = NEW(pool, Integrator, 1);
    own->exact = is_integrated_exactly(model, population->index);
    Receptor *receptors = NEW(pool, Receptor, cells->channel_count);
    for (int c = 0; c < cells->channel_count; c++)
        receptors[c] = population->channel_sources[c] == INJECTED
                           ? receptor_of_constant(model, population->index, &cells->channels[c])
                           : receptor_create(&population->variables, model, population->channel_sources[c],
                                             &cells->channels[c]);
    bool moves = neuron->threshold.tau > 0;
    own->neurons =
        (IfCells){.has_upswing = !is_leaky(neuron),
                  .floor = neuron->has_floor ? (float)neuron->v_min : -INFINITY,
                  .count = cells->count,
                  .receptor_count = cells->channel_count,
                  .receptors = receptors,
                  .v = cells->v,
                  .rest = neuron->refractory > 0 ? add_variable(population, "refractory_steps") : NULL,
                  .refractory_steps = (float)model_steps(model, neuron->refractory),
                  .raise = moves ? add_variable(population, "threshold_raise") : NULL,
                  .jump = (float)neuron->threshold.jump,
                  .raise_decay = moves ? (float)decay_in_step(model, own->exact, neuron->threshold.tau) : 0};
    if (neuron->adaptation.tau > 0)
        add_adaptation(population, own);
    own->flushes = flush_period(&own->neurons);
    own->currents = add_variable(population, NULL);
    own->sampled = NEW(pool, int64_t, cells->channel_count);
}

static void inject(Population *population, double current) {
    Integrator *own = population->own;
    const Neuron *neuron = &population->group->neuron;
    Membrane *membrane = &own->neurons.membrane;
    *membrane = membrane_of(neuron, population->model->dt, current);
    if (!own->exact)
        return;
    double held = voltage_in_step(population->model, neuron, true, INFINITY);
    membrane->leak = (float)(-held / neuron->tau_m - own->neurons.w_from_old * population->model->dt);
    membrane->bias = (float)(held * current - membrane->leak * neuron->e_l);
}

/* The constant current that would move V as much in the step. A kick counts as spread over the step. */
static void preview(const Population *population, const Channel *channel, uint32_t first, uint32_t end) {
    const Integrator *own = population->own;
    double held = voltage_in_step(population->model, &population->group->neuron, own->exact, INFINITY);
    population->kernels->preview_receptor(
        &own->neurons, &own->neurons.receptors[channel - population->cells.channels], first, end,
        (float)(1 / held), (float)(1 / population->model->dt), own->currents);
}

static int64_t total_current(const Population *population, const Channel *channel, bool as_used) {
    const Integrator *own = population->own;
    uint32_t count = population->cells.count;
    if (as_used)
        return own->sampled[channel - population->cells.channels];
    preview(population, channel, 0, count);
    for (uint32_t i = count; i < count + PADDING; i++) /* where the kernels ran over the end */
        own->currents[i] = 0;
    return population->kernels->sum_current(&(Channel){.stored = own->currents, .unit = 1}, count);
}

static float current_of(const Population *population, const Channel *channel, uint32_t cell) {
    preview(population, channel, cell / PADDING * PADDING, cell + 1);
    return ((const Integrator *)population->own)->currents[cell];
}

static float conductance_of(const Population *population, uint32_t cell) {
    const IfCells *neurons = &((const Integrator *)population->own)->neurons;
    float sum = 0;
    for (const Receptor *receptor = neurons->receptors;
         receptor < neurons->receptors + neurons->receptor_count; receptor++) {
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
    return sum;
}

static void flush(const IfCells *neurons) {
    for (const Receptor *receptor = neurons->receptors;
         receptor < neurons->receptors + neurons->receptor_count; receptor++) {
        flush_tiny(receptor->channel->stored, neurons->count);
        for (int f = 0; f < receptor->filter_count; f++) {
            flush_tiny(receptor->filters[f].level, neurons->count);
            flush_tiny(receptor->filters[f].rise, neurons->count);
        }
    }
    /* V too, as a silent cell with e_l = 0 decays towards it. The padding's cells are simulated like the
     * rest. */
    flush_tiny(neurons->v, neurons->count + PADDING);
    flush_tiny(neurons->raise, neurons->count + PADDING);
    flush_tiny(neurons->w, neurons->count + PADDING);
}

static void advance(Population *population, int64_t step) {
    Integrator *own = population->own;
    if (samples_currents_after(step))
        for (int c = 0; c < population->cells.channel_count; c++)
            own->sampled[c] = total_current(population, &population->cells.channels[c], false);
    population->fired.count =
        population->kernels->advance_integrate_and_fire(&own->neurons, population->fired.items);
    if (period_is_due(&own->flushes, step + 1))
        flush(&own->neurons);
}

const CellKind cells_integrate_and_fire = {
    .supports = FEATURE(EIF) | FEATURE(LIF) | FEATURE(REFRACTORY) | FEATURE(FLOOR) |
                FEATURE(MOVING_THRESHOLD) | FEATURE(ADAPTATION) | FEATURE(CONDUCTANCE) |
                FEATURE(EXPONENTIAL) | FEATURE(ALPHA) | FEATURE(DOUBLE_EXPONENTIAL) | FEATURE(DELTA) |
                FEATURE(SUM_OF_SHAPES) | FEATURE(OPPOSED_SHAPES),
    .inject = inject,
    .advance = advance,
    .total_current = total_current,
    .current_of = current_of,
    .create = create,
    .conductance_of = conductance_of};
