/* Orders a fixed set of intervals so that the train varies as a Poisson one does, and jitters it. */
#include "theory/finite/node_stages.h"

/* How far the train's variance, seen through a few exponential filters, is from a Poisson train's. */
static double oddness(const double *intervals, size_t count, double period) {
    double sum = 0;
    for (int k = 0; k < 4; k++) {
        double tau = 10 * pow(3, k), mean = tau * (double)count / period, trace = mean, squares = 0;
        for (size_t i = 0; i < 2 * count; i++) {
            double left = exp(-intervals[i % count] / tau);
            trace++;
            squares += i < count ? 0 : trace * trace * tau / 2 * (1 - left * left);
            trace *= left;
        }
        sum += pow((squares / period - mean * mean) / (mean / 2) - 1, 2);
    }
    return sum;
}

/* The intervals are the quantiles of their distribution. Two are swapped whenever that makes the train less
 * odd. */
static double *choose_intervals(Pool *pool, const Group *input, size_t count, double period) {
    double *intervals = NEW(pool, double, count), total = 0;
    Random random = random_stream(random_key(0, DRAW_THEORY_NOISE, input->name), 0, 1);
    for (size_t i = 0; i < count; i++) {
        size_t place = random_word(&random) % (i + 1);
        intervals[i] = intervals[place];
        total += intervals[place] = -log(((double)i + 0.5) / (double)count);
    }
    for (size_t i = 0; i < count; i++)
        intervals[i] *= period / total;
    double best = oddness(intervals, count, period);
    for (size_t trial = 0; trial * count < 2000000 && best > 1e-3; trial++) {
        double *a = &intervals[random_word(&random) % count], *b = &intervals[random_word(&random) % count],
               old[] = {*a, *b};
        *a = old[1], *b = old[0];
        double now = oddness(intervals, count, period);
        if (now < best)
            best = now;
        else
            *a = old[0], *b = old[1];
    }
    return intervals;
}

float *mother_train_rates(Pool *pool, const Group *input, double dt, size_t steps) {
    enum { MAX_SPIKES = 20000 };
    double period = dt * (double)steps, wanted = period * input->rate / input->correlation, time = 0;
    size_t count = (size_t)fmin(fmax(round(wanted), 1), MAX_SPIKES);
    /* Fewer and larger mother spikes, on top of a steady rate, have the same mean and variance. */
    double share = fmin(sqrt((double)count / wanted), 1),
           size = share * input->rate * (double)steps / (double)count;
    const double *intervals = choose_intervals(pool, input, count, period);
    float *rates = NEW(pool, float, steps);
    double width = fmin(fmax(input->jitter / dt, 1e-3), (double)steps / 12);
    long reach = lround(5 * width);
    double *shape = NEW(pool, double, 2 * reach + 1);
    for (long lag = -reach; lag <= reach; lag++)
        shape[lag + reach] =
            size * (erf(((double)lag + 0.5) / width / M_SQRT2) - erf(((double)lag - 0.5) / width / M_SQRT2)) /
            2;
    for (size_t step = 0; step < steps; step++)
        rates[step] = (float)((1 - share) * input->rate);
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0, first = (size_t)(time / dt) + steps - (size_t)reach; k <= 2 * (size_t)reach; k++)
            rates[(first + k) % steps] += (float)shape[k];
        time += intervals[i];
    }
    return rates;
}
