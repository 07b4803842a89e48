/* Lets each node's rate follow its input and its noise along the cell's steady curves, a response time
 * behind. */
#include "theory/finite/rate_paths.h"

#include "theory/finite/node_stages.h"
#include "theory/linalg.h"

enum { STEPS_IN_SAMPLE = 4, SETTLING_SAMPLES = 300, LEVELS = 14, PLACES = 192 };
#define DT (SAMPLE_MS / STEPS_IN_SAMPLE)
/* Levels of the noise's amplitude, against its mean. */
#define LOWEST_LEVEL 0.4
#define LEVEL_PITCH 0.2
/* Places of the input, in spreads from the rheobase. */
#define LOWEST_PLACE (-10.0)
#define PLACE_PITCH 0.15

/* A node's curves at each level of noise, made when first needed. */
typedef struct {
    bool made[LEVELS];
    float rates[LEVELS][PLACES];
} Sheet;

typedef struct {
    Nodes *nodes;
    size_t populations, groups;
    Sheet *sheets;
    float *strengths; /* [source node][node] */
    double *mean_strengths,
        *loudness; /* [population][group]: the mean input and the share of the noise, for a rate */
    double *paces, *noise_paces; /* of each group's synapses */
    double *rates, *currents;    /* of each node: its rate, and that after its synapses' filter */
    double *felt, *paces_of_cells,
        *pulls; /* of a population's: the input that its rate is for, and d(rate)/d(input) in a step */
    double *noises, *matrix;
    float *inputs;
} Dynamics;

RatePaths rate_paths_create(Pool *pool, const Nodes *nodes) {
    const Model *model = nodes->model;
    RatePaths paths = {0};

    /* Long enough for some hundreds of mother spikes. */
    for (int g = model->population_count; g < model->group_count; g++)
        if (is_correlated_now(nodes, g))
            paths.samples = GREATER(
                paths.samples,
                (size_t)(fmin(fmax(250 * model->groups[g].correlation / model->groups[g].rate, 6e3), 30e3) /
                         SAMPLE_MS));
    for (int g = model->population_count; g < model->group_count; g++)
        if (is_correlated_now(nodes, g))
            paths.inputs[g] =
                mother_train_rates(pool, &model->groups[g], DT, paths.samples * STEPS_IN_SAMPLE);
    paths.rates = NEW(pool, float, paths.samples * nodes->all);
    return paths;
}

static void add_channel(Dynamics *dynamics, const NodeWeights *weights, int k) {
    const Nodes *nodes = dynamics->nodes;
    size_t from = (size_t)nodes->couplings[k].from, to = (size_t)nodes->couplings[k].to;
    double total = 1e-100;
    for (size_t post = 0; post < NODES; post++)
        for (int c = 0; c < MAX_NOISE_CLASSES; c++)
            total += nodes->shares[post] * nodes->drives[to * NODES + post].background[c];
    for (size_t pair = 0; pair < PAIRS; pair++) {
        double strength = node_input_strength(nodes, weights, k, pair), share = nodes->shares[pair / NODES];
        dynamics->strengths[(from * NODES + pair % NODES) * nodes->count + to * NODES + pair / NODES] +=
            (float)strength;
        dynamics->mean_strengths[to * dynamics->groups + from] += share * strength;
        dynamics->loudness[to * dynamics->groups + from] +=
            share * nodes->wirings[k].noise[pair] / total / (nodes->group_rates[from] + 1e-12);
    }
}

static Dynamics dynamics_create(Pool *pool, Nodes *nodes, const NodeWeights *weights) {
    size_t n = (size_t)nodes->model->population_count, groups = (size_t)nodes->model->group_count;
    Dynamics dynamics = {nodes,
                         n,
                         groups,
                         NEW(pool, Sheet, nodes->count),
                         NEW(pool, float, nodes->all * nodes->count),
                         .inputs = NEW(pool, float, nodes->count)};
    double **arrays[] = {&dynamics.mean_strengths, &dynamics.loudness,       &dynamics.paces,
                         &dynamics.noise_paces,    &dynamics.rates,          &dynamics.currents,
                         &dynamics.felt,           &dynamics.paces_of_cells, &dynamics.pulls,
                         &dynamics.noises,         &dynamics.matrix};
    for (size_t i = 0; i < LENGTH(arrays); i++)
        *arrays[i] = NEW(pool, double, nodes->all + n * groups);
    for (int k = 0; k < nodes->model->projection_count; k++)
        add_channel(&dynamics, weights, k);
    for (size_t g = 0; g < groups; g++) {
        dynamics.paces[g] = -expm1(-DT / nodes->model->groups[g].tau_syn);
        dynamics.noise_paces[g] = -expm1(-2 * DT / nodes->model->groups[g].tau_syn);
        dynamics.noises[g] = nodes->group_rates[g];
    }
    for (size_t node = 0; node < nodes->all; node++)
        dynamics.rates[node] = dynamics.currents[node] = nodes->cells[node].rate;
    for (size_t node = 0; node < nodes->count; node++) {
        dynamics.felt[node] = nodes->inputs[node];
        dynamics.paces_of_cells[node] = 0.1;
    }
    return dynamics;
}

static const float *rates_at_level(Dynamics *dynamics, size_t node, int level) {
    Nodes *nodes = dynamics->nodes;
    Sheet *sheet = &dynamics->sheets[node];
    if (sheet->made[level])
        return sheet->rates[level];
    double background[BACKGROUND];
    for (size_t c = 0; c < BACKGROUND; c++)
        background[c] =
            nodes->backgrounds[node * BACKGROUND + c] * pow(LOWEST_LEVEL + LEVEL_PITCH * level, 2);
    Curve curve;
    nodes->out_of_tables |=
        !responses_curve(&nodes->responses, (int)(node / NODES), background, true, &curve);
    for (int place = 0; place < PLACES && !nodes->out_of_tables; place++)
        sheet->rates[level][place] =
            (float)curve_at(&curve, curve.rheobase +
                                        nodes->curves[node].spread * (LOWEST_PLACE + PLACE_PITCH * place))
                .rate;
    sheet->made[level] = true;
    return sheet->rates[level];
}

static double within(double value, double low, double high) {
    if (!(value > low))
        return low;
    return value < high ? value : high;
}

/* Moves a population's rates as if no rate changed within the step. Returns the change in their mean. */
static double move_population(Dynamics *dynamics, size_t a, double *mean_pull) {
    const Nodes *nodes = dynamics->nodes;
    double noise = 0, change = 0;
    for (size_t g = 0; g < dynamics->groups; g++)
        noise += dynamics->loudness[a * dynamics->groups + g] * dynamics->noises[g];
    double height = within((sqrt(noise) - LOWEST_LEVEL) / LEVEL_PITCH, 0, LEVELS - 1.001);
    int level = (int)height;
    for (size_t k = 0, node = a * NODES; k < NODES; k++, node++) {
        double pitch = PLACE_PITCH * nodes->curves[node].spread, pace = dynamics->paces_of_cells[node];
        dynamics->felt[node] += pace * (dynamics->inputs[node] - dynamics->felt[node]);
        double at =
            within((dynamics->felt[node] - nodes->curves[node].rheobase) / pitch - LOWEST_PLACE / PLACE_PITCH,
                   0, 1e9);
        int place = (int)within(at, 0, PLACES - 2);
        const float *below = rates_at_level(dynamics, node, level) + place,
                    *above = rates_at_level(dynamics, node, level + 1) + place;
        double low = below[0] + (height - level) * (above[0] - below[0]),
               rise = below[1] + (height - level) * (above[1] - below[1]) - low,
               rate = low + (at - place) * rise;
        dynamics->pulls[node] = pace * rise / pitch;
        dynamics->paces_of_cells[node] =
            DT / (DT + response_time(node_neuron(nodes, node), rate, rise / pitch));
        change += nodes->shares[k] * (rate - dynamics->rates[node]);
        *mean_pull += nodes->shares[k] * dynamics->pulls[node];
        dynamics->rates[node] = rate;
    }
    return change;
}

static void find_inputs(Dynamics *dynamics) {
    const Nodes *nodes = dynamics->nodes;
    for (size_t node = 0; node < nodes->count; node++)
        dynamics->inputs[node] = (float)nodes->epoch->injected[node / NODES];
    for (size_t source = 0; source < nodes->all; source++) {
        const float *strengths = dynamics->strengths + source * nodes->count;
        float current =
            (float)(dynamics->currents[source] +
                    dynamics->paces[source / NODES] * (dynamics->rates[source] - dynamics->currents[source]));
        for (size_t node = 0; node < nodes->count; node++)
            dynamics->inputs[node] += strengths[node] * current;
    }
}

/* Feedback grows with the root of N, so the populations' mean rates take an implicit step. */
static void take_step(Dynamics *dynamics) {
    size_t n = dynamics->populations, groups = dynamics->groups;
    double changes[MAX_THEORY_POPULATIONS];
    find_inputs(dynamics);
    for (size_t a = 0; a < n; a++) {
        double pull = 0;
        changes[a] = move_population(dynamics, a, &pull);
        for (size_t b = 0; b < n; b++)
            dynamics->matrix[a * n + b] =
                (a == b) - pull * dynamics->mean_strengths[a * groups + b] * dynamics->paces[b];
    }
    linalg_solve_small(dynamics->matrix, n, changes);
    for (size_t g = 0; g < groups; g++) {
        double push = 0, mean = 0;
        for (size_t b = 0; g < n && b < n; b++)
            push += dynamics->mean_strengths[g * groups + b] * dynamics->paces[b] * changes[b];
        for (size_t k = 0, node = g * NODES; k < NODES; k++, node++) {
            dynamics->felt[node] += dynamics->paces_of_cells[node] * push;
            dynamics->rates[node] = within(dynamics->rates[node] + dynamics->pulls[node] * push, 1e-12, 100);
            dynamics->currents[node] +=
                dynamics->paces[g] * (dynamics->rates[node] - dynamics->currents[node]);
            mean += dynamics->nodes->shares[k] * dynamics->rates[node];
        }
        dynamics->noises[g] += dynamics->noise_paces[g] * (mean - dynamics->noises[g]);
    }
}

bool rate_paths_follow(RatePaths *paths, Nodes *nodes, const NodeWeights *weights) {
    Pool scratch = {0};
    Dynamics dynamics = dynamics_create(&scratch, nodes, weights);
    double highest = 0;
    for (size_t i = paths->samples - SETTLING_SAMPLES; i < 2 * paths->samples && !nodes->out_of_tables; i++) {
        size_t sample = i % paths->samples;
        float *rates = paths->rates + sample * nodes->all;
        for (size_t step = 0; step < STEPS_IN_SAMPLE; step++) {
            for (size_t node = nodes->count; node < nodes->all; node++)
                if (paths->inputs[node / NODES])
                    dynamics.rates[node] = paths->inputs[node / NODES][sample * STEPS_IN_SAMPLE + step];
            take_step(&dynamics);
            for (size_t node = 0; node < nodes->all; node++)
                rates[node] = (step ? rates[node] : 0) + (float)dynamics.rates[node] / STEPS_IN_SAMPLE;
        }
        highest += rates[NODES / 2] / (double)paths->samples;
    }
    pool_free(&scratch);
    return !nodes->out_of_tables && highest < 10;
}
