/* Weighs the points of a time course by the trapezoid rule. */
#include "theory/check/span.h"

#include "theory/finite/nodes.h"

Span span_of(Pool *pool, const Prediction *prediction, double start, double stop) {
    const Point *points = prediction->course.items;
    size_t count = prediction->course.count;
    Span span = {.prediction = prediction, .stable = true};
    if (count < 2 || points[count - 1].time < stop * (1 - 1e-12))
        return span;
    start = fmin(start, stop * (1 - 1e-9));
    span.shares = NEW(pool, double, count);
    for (size_t i = 0; i + 1 < count && points[i].time < stop; i++) {
        double low = fmax(points[i].time, start), high = fmin(points[i + 1].time, stop),
               length = points[i + 1].time - points[i].time;
        if (high <= low)
            continue;
        double middle = ((low + high) / 2 - points[i].time) / length, share = (high - low) / (stop - start);
        span.shares[i] += share * (1 - middle);
        span.shares[i + 1] += share * middle;
        span.before_end = i;
        span.past = (high - points[i].time) / length;
        span.stable &= points[i].stable && points[i + 1].stable;
    }
    return span;
}

static double value_in(const Span *span, size_t point, size_t member, int index) {
    const double *values = *(double *const *)((const char *)&span->prediction->course.items[point] + member);
    return values ? values[index] : NAN;
}

double span_mean(const Span *span, size_t member, int index) {
    double mean = span->shares ? 0 : NAN;
    if (span->shares)
        for (size_t i = 0; i < span->prediction->course.count; i++)
            mean += span->shares[i] * value_in(span, i, member, index);
    return mean;
}

double span_end(const Span *span, size_t member, int index) {
    if (!span->shares)
        return NAN;
    return (1 - span->past) * value_in(span, span->before_end, member, index) +
           span->past * value_in(span, span->before_end + 1, member, index);
}

double span_movement(const Span *span, int population, int power) {
    double quantiles[NODES], shares[NODES], movement = 0;
    nodes_quadrature(quantiles, shares);
    for (int k = 0, node = population * NODES; k < NODES; k++, node++) {
        double mean = MEAN(span, node_rates, node), variance = 0;
        if (span->shares)
            for (size_t i = 0; i < span->prediction->course.count; i++)
                variance +=
                    span->shares[i] * pow(value_in(span, i, offsetof(Point, node_rates), node) - mean, 2);
        movement += shares[k] * variance / pow(mean + 1e-4, power);
    }
    return movement;
}

static double span_trend(const Span *span, int a, int b) {
    double trend = -MEAN(span, rates, a) * MEAN(span, rates, b);
    if (span->shares)
        for (size_t i = 0; i < span->prediction->course.count; i++)
            trend += span->shares[i] * span->prediction->course.items[i].rates[a] *
                     span->prediction->course.items[i].rates[b];
    return trend;
}

double span_covariance(const Span *span, const Spectra *spectra, int a, int b, double fano) {
    double mean = pow(spectra->model->window, 2) * span_trend(span, a, b);
    if (span->shares)
        for (size_t i = 0; i < span->prediction->course.count; i++)
            if (span->shares[i] > 0)
                mean += span->shares[i] * spectra_covariance(spectra, &span->prediction->course.items[i], a,
                                                             b, COVARIANCE_IN_WINDOW, fano);
    return mean;
}
