/* Integrates a cell's density of voltages, at rest and in answer to an oscillation. */
#include "theory/finite/white_cell.h"

/* Returns the rate of a cell that would rest at `rest` without its noise and its upswing. */
static double rate_at_rest(WhiteCell *cell, const Neuron *neuron, double tau, double rest) {
    double lowest = fmin(neuron->v_re, rest) - 5 * sqrt(cell->intensity * tau / 2), mass = 0;
    cell->reset = (int)fmax(VOLTAGES * (neuron->v_th - neuron->v_re) / (neuron->v_th - lowest), 1);
    cell->step = (neuron->v_th - neuron->v_re) / cell->reset;
    for (int k = 0; k < VOLTAGES; k++) {
        double v = neuron->v_th - (k + 0.5) * cell->step,
               upswing =
                   is_leaky(neuron)
                       ? 0
                       : neuron->delta_t * exp(fmin((v - neuron->v_t) / neuron->delta_t, 30)) / neuron->tau_m,
               exponent = -2 * ((rest - v) / tau + upswing) / cell->intensity * cell->step + 1e-12;
        cell->growth[k] = exp(exponent);
        cell->spread[k] = 2 * cell->step / cell->intensity * expm1(exponent) / exponent;
        cell->density[k + 1] = cell->growth[k] * cell->density[k] + cell->spread[k] * (k < cell->reset);
        mass += cell->step * cell->density[k + 1];
    }
    for (int k = 0; k <= VOLTAGES; k++)
        cell->density[k] /= mass + cell->refractory;
    return 1 / (mass + cell->refractory);
}

WhiteCell white_cell_create(const Neuron *neuron, double tau, double intensity, double rate) {
    double gap = neuron->v_th - neuron->v_re;
    WhiteCell cell = {neuron->refractory,
                      fmax(intensity, 0.002 * gap * gap / tau)}; /* which the grid resolves */
    double low = neuron->v_re - 8 * sqrt(cell.intensity * tau), high = neuron->v_th + 10 * gap * tau;
    for (int i = 0; i < 24; i++)
        *(rate_at_rest(&cell, neuron, tau, (low + high) / 2) < rate ? &low : &high) = (low + high) / 2;
    return cell;
}

/* The flux that leaves at the threshold, and the two that the oscillation stirs up, must cancel at the
 * bottom. */
Answer white_cell_answer(const WhiteCell *cell, double omega) {
    enum { FIRING, INPUT, INTENSITY, PARTS };
    double complex density[PARTS] = {0}, flux[PARTS] = {1};
    for (int k = 0; k < VOLTAGES; k++) {
        const double *rest = cell->density + k;
        const double stirred[PARTS] = {0, (rest[0] + rest[1]) / 2, (rest[1] - rest[0]) / (2 * cell->step)};
        flux[FIRING] -= k == cell->reset ? cexp(-I * omega * cell->refractory) : 0;
        for (int part = 0; part < PARTS; part++) {
            density[part] = cell->growth[k] * density[part] + cell->spread[k] * (flux[part] - stirred[part]);
            flux[part] += I * omega * cell->step * density[part];
        }
    }
    return (Answer){-flux[INPUT] / flux[FIRING], -flux[INTENSITY] / flux[FIRING]};
}
