/* Makes and interpolates tables of a cell's firing. */
#include "theory/finite/cell_response.h"

#include "base/clock.h"
#include "theory/finite/probes.h"

#include <string.h>

/* The grid of inputs is rheobase + spread * BEND * sinh(a), with a from FIRST in steps of PITCH: dense around
 * threshold, from 4.6 spreads below it to 33 above. */
#define BEND 2.0
#define FIRST (-1.57)
#define PITCH 0.0805
/* A site of the lattice is the total intensity; for each class but the first, the share of the classes before
 * it; and the conductance. */
#define LEVEL_STEP 0.5   /* in log(1 + total / FAINT_NOISE) */
#define FAINT_NOISE 0.01 /* mV^2/ms */
#define SHARE_STEPS 4.0
#define CONDUCTANCE_STEP 0.3 /* in log(tau_m / effective tau) */

typedef struct Table {
    struct Table *next;
    const Neuron *neuron;
    int site[BACKGROUND];
    bool rough;
    Firing firing[PROBE_CELLS];
    double root_rates[PROBE_CELLS]; /* which interpolate better */
} Table;

static double rheobase_of(const Neuron *neuron) {
    double above_rest = onset_voltage(neuron) - neuron->e_l;
    return (above_rest - (is_leaky(neuron) ? 0 : neuron->delta_t)) / neuron->tau_m +
           (neuron->adaptation.tau > 0 ? neuron->adaptation.a * above_rest / neuron->capacitance : 0);
}

/* The constant input that would shift V by one standard deviation of its free fluctuations, with a floor. */
static double spread_of(const Responses *responses, const Neuron *neuron, const double *background) {
    double tau = effective_tau(neuron, background), floor = 0.02 * (neuron->v_th - neuron->v_re) / tau;
    return sqrt(floor * floor + noise_as_white(&responses->noise, neuron, background) / (2 * tau));
}

static void fill_table(Responses *responses, Table *table) {
    const Neuron *neuron = table->neuron;
    int classes = responses->noise.count;
    double background[BACKGROUND] = {0}, inputs[PROBE_CELLS],
           total = FAINT_NOISE * expm1(LEVEL_STEP * table->site[0]);
    for (int c = 0; c < classes; c++)
        background[c] = total *
                        ((c + 1 < classes ? table->site[c + 1] : SHARE_STEPS) - (c ? table->site[c] : 0)) /
                        SHARE_STEPS;
    background[CONDUCTANCE] = expm1(CONDUCTANCE_STEP * table->site[CONDUCTANCE]) / neuron->tau_m;
    for (int i = 0; i < PROBE_CELLS; i++)
        inputs[i] =
            rheobase_of(neuron) + spread_of(responses, neuron, background) * BEND * sinh(FIRST + PITCH * i);
    probes_measure(&responses->noise, neuron, background, inputs, responses->model->window,
                   table->rough ? 0.2 : 1, table->firing);
    for (int i = 0; i < PROBE_CELLS; i++)
        table->root_rates[i] = sqrt(table->firing[i].rate);
}

static bool same_neuron(const Neuron *a, const Neuron *b) {
    return a->tau_m == b->tau_m && a->e_l == b->e_l && a->v_t == b->v_t && a->delta_t == b->delta_t &&
           a->v_th == b->v_th && a->v_re == b->v_re && a->model == b->model &&
           a->refractory == b->refractory && a->has_floor == b->has_floor && a->v_min == b->v_min &&
           a->capacitance == b->capacitance && a->threshold.jump == b->threshold.jump &&
           a->threshold.tau == b->threshold.tau && a->adaptation.tau == b->adaptation.tau &&
           a->adaptation.a == b->adaptation.a && a->adaptation.b == b->adaptation.b;
}

static const Table *table_at(Responses *responses, const Neuron *neuron, const int *site, bool rough) {
    for (const Table *table = responses->tables; table; table = table->next)
        if (memcmp(table->site, site, sizeof table->site) == 0 && table->rough == rough &&
            same_neuron(table->neuron, neuron))
            return table;
    if (responses->allowance-- <= 0 || clock_seconds() > responses->give_up)
        return NULL;
    Table *table = NEW(responses->noise.pool, Table, 1);
    *table = (Table){.next = responses->tables, .neuron = neuron, .rough = rough};
    memcpy(table->site, site, sizeof table->site);
    fill_table(responses, table);
    return responses->tables = table;
}

/* Interpolates within a simplex of the lattice, which takes one table more than it has dimensions. */
bool responses_curve(Responses *responses, int population, const double *background, bool rough,
                     Curve *curve) {
    const Neuron *neuron = &responses->model->groups[population].neuron;
    *curve = (Curve){.rheobase = rheobase_of(neuron), .spread = spread_of(responses, neuron, background)};
    int site[BACKGROUND], classes = responses->noise.count;
    double places[BACKGROUND] = {0}, before[MAX_NOISE_CLASSES + 1] = {0};
    for (int c = 0; c < classes; c++)
        before[c + 1] = before[c] + background[c];
    if (!(before[classes] < 1e12 && background[CONDUCTANCE] * responses->noise.dt < 1))
        return false;
    for (int c = 0; c < classes; c++)
        places[c] = c ? SHARE_STEPS * before[c] / (before[classes] + 1e-100)
                      : log1p(before[classes] / FAINT_NOISE) / LEVEL_STEP;
    places[CONDUCTANCE] = log1p(background[CONDUCTANCE] * neuron->tau_m) / CONDUCTANCE_STEP;
    for (int c = 0; c < BACKGROUND; c++)
        places[c] -= site[c] = (int)places[c];
    for (double above = 1; above > 0;) {
        int next = 0;
        for (int c = 1; c < BACKGROUND; c++)
            next = places[c] >= places[next] ? c : next; /* a tie must keep the shares ascending */
        curve->weights[curve->count] = above - places[next];
        if (!(curve->tables[curve->count++] = table_at(responses, neuron, site, rough)))
            return false;
        above = places[next];
        places[next] = 0;
        site[next]++;
    }
    return true;
}

/* A cubic B-spline, which also smooths the tables' counting noise. Above the grid the rate goes on in a line.
 */
Response curve_at(const Curve *curve, double input) {
    double highest = curve->rheobase + curve->spread * BEND * sinh(FIRST + PITCH * (PROBE_CELLS - 3));
    double z = (fmin(input, highest) - curve->rheobase) / (curve->spread * BEND),
           place = (asinh(z) - FIRST) / PITCH;
    Response response = {.cv = 1, .fano = 1};
    if (!(place > -2))
        return response;
    int first = (int)floor(place) - 1;
    double t = place - floor(place), s = 1 - t, root = 0, root_slope = 0;
    const double basis[] = {s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2),
                            t * t * t / 6};
    const double basis_slope[] = {-s * s / 2, t * (1.5 * t - 2), -s * (1.5 * s - 2), t * t / 2};
    for (int k = 0; k < curve->count; k++) {
        const Table *table = curve->tables[k];
        for (int i = GREATER(first, 0); i < first + 4; i++) {
            double weight = curve->weights[k] * basis[i - first];
            root += weight * table->root_rates[i];
            root_slope += curve->weights[k] * basis_slope[i - first] * table->root_rates[i];
            response.cv += weight * (table->firing[i].cv - 1);
            response.fano += weight * (table->firing[i].fano - 1);
        }
    }
    response.slope = 2 * root * root_slope / (PITCH * sqrt(1 + z * z) * curve->spread * BEND);
    response.rate = root * root + response.slope * fmax(input - highest, 0);
    return response;
}

double curve_input_for(const Curve *curve, double rate) {
    double low = curve->rheobase - 6 * curve->spread, high = curve->rheobase + 1000 * curve->spread;
    for (int i = 0; i < 40; i++)
        *(curve_at(curve, (low + high) / 2).rate < rate ? &low : &high) = (low + high) / 2;
    return high;
}
