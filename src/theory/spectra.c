/* Works out cross-spectra and count covariances. */
#include "theory/spectra.h"

#include <gsl/gsl_integration.h>

typedef struct {
    double tau_a, tau_b, tau_x, jitter, window;
} Times;

static double complex transfer(const Times *times, double omega) {
    return (1 + I * omega * times->tau_a) * (1 - I * omega * times->tau_b) /
           (1 + omega * omega * times->tau_x * times->tau_x);
}

static double jitter_filter(double jitter, double omega) {
    return exp(-omega * omega * jitter * jitter);
}

/* From 0 to infinity. GSL's best estimate stands even where it misses this tolerance, which is far tighter
 * than needed. */
static double integrate(double (*integrand)(double, void *), Times *times,
                        gsl_integration_workspace *workspace) {
    double value = 0, error = 0;
    (void)gsl_integration_qagiu(&(gsl_function){integrand, times}, 0, 1e-11, 1e-9, workspace->limit,
                                workspace, &value, &error);
    return value;
}

/* E[max(z + noise, 0)] for Gaussian noise. */
static double soft_ramp(double z, double sd) {
    return sd == 0 ? fmax(z, 0)
                   : z * erfc(-z / sd / M_SQRT2) / 2 + sd * exp(-z * z / (2 * sd * sd)) / sqrt(2 * M_PI);
}

/* The chance that two spikes `lag` apart, each then jittered, fall in one window. */
static double overlap(const Times *times, double lag) {
    double sd = M_SQRT2 * times->jitter, window = times->window;
    lag = -fabs(lag);
    return (soft_ramp(lag + window, sd) - 2 * soft_ramp(lag, sd) + soft_ramp(lag - window, sd)) / window;
}

/* A low-passed spectrum is a two-sided exponential in the lag. */
static double filtered_overlap(double u, void *parameters) {
    const Times *times = parameters;
    return exp(-u) * overlap(times, u * times->tau_x);
}

Spectra spectra_create(Pool *pool, const Model *model) {
    Spectra spectra = {model, pool_alloc(pool, input_count(model), sizeof *spectra.window_factors)};
    gsl_integration_workspace *workspace = gsl_integration_workspace_alloc(200);
    if (workspace)
        for (size_t x = 0; x < input_count(model); x++) {
            const Group *input = &model->groups[(size_t)model->population_count + x];
            Times times = {.tau_x = input->tau_syn, .window = model->window};
            for (int correlated = 0; correlated < 2; correlated++) {
                times.jitter = correlated ? input->jitter : 0;
                spectra.window_factors[x][correlated][0] = overlap(&times, 0);
                spectra.window_factors[x][correlated][1] = integrate(filtered_overlap, &times, workspace);
            }
        }
    gsl_integration_workspace_free(workspace);
    return spectra;
}

static double gain_product(const Model *model, const Point *point, int a, int b, int input) {
    const double *gains = point->gains + (input - model->population_count);
    return gains[(size_t)a * input_count(model)] * gains[(size_t)b * input_count(model)];
}

double complex spectra_cross(const Spectra *spectra, const Point *point, int a, int b, double frequency) {
    const Model *model = spectra->model;
    double omega = 2 * M_PI * frequency;
    double complex sum = 0;
    for (int g = model->population_count; g < model->group_count; g++) {
        const Group *input = &model->groups[g];
        Times times = {
            .tau_a = model->groups[a].tau_syn, .tau_b = model->groups[b].tau_syn, .tau_x = input->tau_syn};
        double power =
            point->rates[g] * (input->correlation * jitter_filter(input->jitter, omega) + 1.0 / input->size);
        sum += gain_product(model, point, a, b, g) * power * transfer(&times, omega);
    }
    return sum;
}

double spectra_covariance(const Spectra *spectra, const Point *point, int a, int b, CovarianceKind kind,
                          double fano) {
    const Model *model = spectra->model;
    double sum = 0;
    for (int g = model->population_count; g < model->group_count; g++) {
        const Group *input = &model->groups[g];
        /* The real part of the transfer is flat + (1 - flat) / (1 + w^2 tau_x^2). */
        double flat = input->tau_syn > 0 ? model->groups[a].tau_syn * model->groups[b].tau_syn /
                                               (input->tau_syn * input->tau_syn)
                                         : 1;
        const double powers[] = {kind == COVARIANCE_CORRELATED ? 0 : 1.0 / input->size, input->correlation};
        for (int correlated = 0; correlated < 2; correlated++) {
            const double *kept = spectra->window_factors[g - model->population_count][correlated];
            sum += gain_product(model, point, a, b, g) * point->rates[g] * powers[correlated] *
                   (kind == COVARIANCE_IN_WINDOW ? flat * kept[0] + (1 - flat) * kept[1] : 1);
        }
    }
    if (point->echo && kind != COVARIANCE_CORRELATED)
        sum += point->echo[a * model->population_count + b];
    if (a == b && kind != COVARIANCE_CORRELATED)
        sum -= (point->echo ? point->own_variance[a] : point->rates[a] * fano) / model->groups[a].size;
    return sum * model->window;
}
