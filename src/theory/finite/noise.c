/* Sorts channels into classes, and draws the classes' paths. */
#include "theory/finite/noise.h"

#include "base/random.h"
#include "model/shape.h"

#include <gsl/gsl_fft_halfcomplex.h>

#define PATH_MS 200e3 /* roughly, as its steps are a power of two */

static bool is_alike(const Synapse *a, const Synapse *b) {
    bool alike = a->shape_count == b->shape_count && (a->unit == WEIGHT_NS) == (b->unit == WEIGHT_NS);
    for (const Shape *x = a->shapes, *y = b->shapes; alike && x < a->shapes + a->shape_count; x++, y++)
        alike = shape_fall(x) == shape_fall(y) && shape_rise(x) == shape_rise(y) &&
                x->reversal == y->reversal && shape_share(a, x) == shape_share(b, y);
    return alike;
}

bool noise_create(Noise *noise, Pool *pool, const Model *model, const Coupling *couplings) {
    *noise = (Noise){pool, .decays_exactly = true, .class_of = NEW(pool, int, model_channel_count(model))};
    double fastest = 1;
    for (int k = 0; k < model_channel_count(model); k++) {
        const Synapse *synapse = couplings[k].synapse;
        int *found = &noise->class_of[k];
        while (*found < noise->count && !is_alike(noise->classes[*found].synapse, synapse))
            ++*found;
        if (*found == MAX_NOISE_CLASSES)
            return false;
        noise->classes[*found] = (NoiseClass){synapse, synapse_mean_time(synapse)};
        noise->decays_exactly &= synapse->unit != WEIGHT_NS;
        noise->count += *found == noise->count;
        for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++)
            fastest = fmin(fastest, shape_rise(shape) > 0 ? shape_rise(shape) : shape_fall(shape));
    }
    for (int a = 0; a < model->population_count; a++) {
        fastest = fmin(fastest, model->groups[a].neuron.tau_m);
        noise->decays_exactly &= is_leaky(&model->groups[a].neuron);
    }
    noise->dt = fmax(model->dt, fastest / 10);
    noise->steps = (size_t)exp2(fmin(fmax(round(log2(PATH_MS / noise->dt)), log2(NOISE_RUN)), 22));
    return true;
}

/* The share of the gap to its input that a filter closes in a step. */
static double pace_of(const Noise *noise, double tau) {
    if (tau == 0)
        return 1;
    return noise->decays_exactly ? -expm1(-noise->dt / tau) : fmin(noise->dt / tau, 1);
}

/* Random phases with equal amplitudes. Such a path has exactly a flat spectrum, so its shifted copies are
 * uncorrelated, and slow fluctuations that chance made too strong or weak do not bias Fano factors. */
static double *make_white(const Noise *noise) {
    size_t steps = noise->steps;
    double *white = NEW(noise->pool, double, steps), size = 1 / sqrt((double)steps * noise->dt);
    Random random = random_stream(random_key(0, DRAW_THEORY_NOISE, ""), 0, 0);
    for (size_t k = 1; 2 * k < steps; k++) {
        float phase = (float)(2 * M_PI * random_uniform(&random));
        white[2 * k - 1] = size * cosf(phase);
        white[2 * k] = size * sinf(phase);
    }
    gsl_fft_halfcomplex_wavetable *table = gsl_fft_halfcomplex_wavetable_alloc(steps);
    Pool scratch = {0};
    if (table) {
        gsl_fft_halfcomplex_backward(white, 1, steps, table,
                                     &(gsl_fft_real_workspace){steps, NEW(&scratch, double, steps)});
        gsl_fft_halfcomplex_wavetable_free(table);
    }
    pool_free(&scratch);
    return white;
}

static float *make_path(Noise *noise, int index) {
    const Synapse *synapse = noise->classes[index].synapse;
    float *path = NEW(noise->pool, float, noise->steps);
    noise->white = noise->white ? noise->white : make_white(noise);
    for (const Shape *shape = synapse->shapes; shape < synapse->shapes + synapse->shape_count; shape++) {
        double rise = 0, level = 0, rise_pace = pace_of(noise, shape_rise(shape)),
               fall_pace = pace_of(noise, shape_fall(shape)), share = shape_share(synapse, shape);
        for (size_t step = 0, at = noise->steps / MAX_NOISE_CLASSES * (size_t)index; step < noise->steps;
             step++) {
            rise += rise_pace * (share * noise->white[at] - rise);
            level += fall_pace * (rise - level);
            path[step] += (float)level;
            at = at + 1 < noise->steps ? at + 1 : 0;
        }
    }
    return path;
}

const float *noise_path(Noise *noise, int index) {
    NoiseClass *kind = &noise->classes[index];
    return kind->path = kind->path ? kind->path : make_path(noise, index);
}

double noise_as_white(const Noise *noise, const Neuron *neuron, const double *background) {
    double tau = effective_tau(neuron, background), sum = 0;
    for (int c = 0; c < noise->count; c++)
        sum += background[c] * tau / (tau + noise->classes[c].mean_time);
    return sum;
}
