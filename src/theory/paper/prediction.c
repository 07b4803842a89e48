/* Follows the mean weights through each epoch, and finds where they lead. */
#include "theory/paper/prediction.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

/* Weights at times that grow by 5 % each, so that any time scale is resolved. A row is the time, then the
 * weights. */
typedef VECTOR(double) Track;

#define GROWTH 1.05
enum { ROWS_PER_DOUBLING = 14, MAX_ROWS = 1500 };

typedef enum { SETTLED, UNSETTLED, LEFT_BALANCE } Fate;

static Fate follow(Flow *flow, double *weights, double *time, Track *track) {
    size_t m = flow->balance->plastic_count;
    double velocity[MAX_PROJECTIONS_APART], pace = 0;
    if (!flow_velocity(flow, weights, velocity))
        return LEFT_BALANCE;
    for (size_t i = 0; i < m; i++)
        pace = fmax(pace, fabs(velocity[i]) / flow->scales[i]);
    for (size_t row = 0; row < MAX_ROWS && pace > 1e-20; row++) {
        PUSH(*track, *time);
        for (size_t i = 0; i < m; i++)
            PUSH(*track, weights[i]);
        if (row > ROWS_PER_DOUBLING &&
            flow_distance(flow, weights, track->items + (row - ROWS_PER_DOUBLING) * (m + 1) + 1) < 1e-6)
            return SETTLED;
        if (!flow_advance(flow, weights, time, row ? *time * GROWTH : 1e-4 / pace))
            return flow->evaluations <= 0 ? UNSETTLED : LEFT_BALANCE;
    }
    return pace > 1e-20 ? UNSETTLED : SETTLED;
}

static void find_half_times(const Flow *flow, const Track *track, const Point *end, double *half_times) {
    size_t width = flow->balance->plastic_count + 1;
    for (size_t i = 1; i < width && track->count; i++) {
        int k = flow->balance->plastic[i - 1];
        double half = (track->items[i] + end->j[k]) / 2;
        if (fabs(half - end->j[k]) < 1e-9 * flow->scales[i - 1])
            continue;
        for (const double *row = track->items;
             isnan(half_times[k]) && row + width < track->items + track->count; row += width)
            if ((row[i] - half) * (row[width + i] - half) <= 0)
                half_times[k] = row[0] + (row[width] - row[0]) * (half - row[i]) / (row[width + i] - row[i]);
    }
}

static const char *describe_exit(const Flow *flow, const double *weights, double time) {
    const Balance *balance = flow->balance;
    if (flow->evaluations <= 0)
        return "the weights do not settle, or move on time scales too far apart for the solver";
    Text text = {0};
    text_add(&text, "the weights run out of the balanced range after %s, at", word_seconds(time / 1000).text);
    for (size_t i = 0; i < LESSER(balance->plastic_count, 6); i++)
        text_add(&text, "%s %s = %.4g", i ? "," : "", balance->model->projections[balance->plastic[i]].name,
                 weights[i]);
    text_add(&text, ": a blow-up or a collapse");
    return text_finish(&text, balance->pool);
}

/* Where the weights lead nowhere, the nearest unstable fixed point is what they are moving away from. */
static Point nearest_unstable(const Flow *flow, const Points *found, const double *start) {
    Point nearest = {0};
    double least = INFINITY, weights[MAX_PROJECTIONS_APART];
    for (size_t i = 0; i < found->count; i++) {
        flow_weights_of(flow, &found->items[i], weights);
        double distance = flow_distance(flow, start, weights);
        if (distance < least) {
            least = distance;
            nearest = found->items[i];
        }
    }
    return nearest.stable ? (Point){0} : nearest;
}

/* `others` and `half_times` may be NULL. */
static Point find_fixed_point(Flow *flow, const double *start, double share, Points *others,
                              double *half_times) {
    const Balance *balance = flow->balance;
    Point point = balance_initial_point(balance);
    flow_place(flow, start, &point);
    balance_judge(balance, flow->epoch, &point, balance->plastic_count == 0);
    point.reached = point.exists;
    if (balance->plastic_count == 0)
        return point;
    const char *note = point.exists ? NULL : point.note;
    double weights[MAX_PROJECTIONS_APART], time = 0;
    memcpy(weights, start, balance->plastic_count * sizeof *start);
    Track track = {0};
    Fate fate = follow(flow, weights, &time, &track);
    note = note ? note : describe_exit(flow, weights, time);
    flow_enter(flow, flow->epoch, share);
    point = fate == LEFT_BALANCE ? (Point){0} : roots_find(flow, weights);
    point.reached = point.exists = point.exists && (fate == SETTLED || point.stable);
    if (point.exists && half_times)
        find_half_times(flow, &track, &point, half_times);
    free(track.items);
    Points found = {0};
    if (point.exists)
        PUSH(found, point);
    if (others || !point.exists)
        roots_search(flow, start, &found);
    if (!point.exists) {
        point = nearest_unstable(flow, &found, start);
        note = fate == SETTLED ? "the weights come to rest only where balance is lost" : note;
        point.note =
            pool_format(balance->pool, "%s; %s",
                        found.count ? "no fixed point is reached" : "no fixed point was found", note);
    }
    if (others)
        for (size_t i = 0; i < found.count; i++)
            if (found.items[i].j != point.j)
                PUSH(*others, found.items[i]);
    free(found.items);
    return point;
}

static void follow_epoch(Flow *flow, double *weights, Prediction *prediction) {
    const Balance *balance = flow->balance;
    double time = flow->epoch->start;
    for (int sample = 0; sample <= flow->epoch->samples && !prediction->course_note; sample++) {
        Point point = balance_initial_point(balance);
        bool advanced = flow_advance(flow, weights, &time, epoch_sample_time(flow->epoch, sample));
        point.time = time;
        flow_place(flow, weights, &point);
        balance_judge(balance, flow->epoch, &point, balance->plastic_count == 0);
        if (!advanced)
            prediction->course_note = describe_exit(flow, weights, time);
        else if (!point.exists)
            prediction->course_note = time > 0 ? pool_format(balance->pool, "from %s on there is %s",
                                                             word_seconds(time / 1000).text, point.note)
                                               : point.note;
        else
            PUSH(prediction->course, point);
    }
}

Paper paper_left_out(const Balance *balance, size_t epoch_count, const char *reason) {
    const Model *model = balance->model;
    Paper paper = {.prediction = {.initial = {.note = reason},
                                  .fixed_points = NEW(balance->pool, Point, epoch_count),
                                  .course_note = reason},
                   .half_times = NEW(balance->pool, double, model->projection_count)};
    for (size_t e = 0; e < epoch_count; e++)
        paper.prediction.fixed_points[e].note = reason;
    for (int k = 0; k < model->projection_count; k++)
        paper.half_times[k] = NAN;
    return paper;
}

Paper paper_predict(const Balance *balance, const Epoch *epochs, size_t epoch_count,
                    const char *why_no_search) {
    Paper paper = paper_left_out(balance, epoch_count, why_no_search);
    paper.prediction.course_note = NULL;
    paper.prediction.initial = balance_initial_point(balance);
    balance_judge(balance, &epochs[0], &paper.prediction.initial, true);
    Flow flow = flow_create(balance);
    double weights[MAX_PROJECTIONS_APART], share = 1 / (double)epoch_count;
    flow_weights_of(&flow, &paper.prediction.initial, weights);
    for (size_t e = 0; e < epoch_count && clock_seconds() <= balance->give_up; e++) {
        flow_enter(&flow, &epochs[e], share);
        if (!why_no_search)
            paper.prediction.fixed_points[e] =
                find_fixed_point(&flow, weights, share, e + 1 == epoch_count ? &paper.others : NULL,
                                 e ? NULL : paper.half_times);
        flow_enter(&flow, &epochs[e], share);
        follow_epoch(&flow, weights, &paper.prediction);
    }
    return paper;
}
