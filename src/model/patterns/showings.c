/* A turn's pattern and its lengths follow from its number alone, so the turns can be gone through both ways.
 */
#include "model/patterns/showings.h"

static Showing showing_from(const Model *model, const Patterns *patterns, int64_t number, int64_t start) {
    const RandomKey key = random_key(model->seed, DRAW_PATTERN, patterns->name);
    Random streams[3];
    for (size_t k = 0; k < LENGTH(streams); k++)
        streams[k] = random_stream(key, (uint64_t)number, k);
    const double each = distribution_draw(&patterns->each, &streams[0]),
                 gap = distribution_draw(&patterns->gap, &streams[1]);
    Showing showing = {number, start, start + GREATER(delay_steps(model, each), 1)};
    showing.end = showing.stop + GREATER(delay_steps(model, gap), 0);
    showing.pattern = patterns->is_random
                          ? (uint32_t)((__uint128_t)random_word(&streams[2]) * patterns->count >> 64)
                      : patterns->order_count ? patterns->order[(size_t)number % patterns->order_count]
                                              : (uint32_t)(number % patterns->count);
    return showing;
}

Showing showing_first(const Model *model, const Patterns *patterns) {
    return showing_from(model, patterns, 0, model_steps(model, patterns->start));
}

Showing showing_next(const Model *model, const Patterns *patterns, const Showing *showing) {
    return showing_from(model, patterns, showing->number + 1, showing->end);
}

const float *showing_seek(const Model *model, const Patterns *patterns, Showing *showing, int64_t step) {
    while (step >= showing->end)
        *showing = showing_next(model, patterns, showing);
    while (step < showing->start && showing->number) {
        const int64_t length = showing_from(model, patterns, showing->number - 1, 0).end;
        *showing = showing_from(model, patterns, showing->number - 1, showing->start - length);
    }
    return step >= showing->start && step < showing->stop
               ? patterns->values + (size_t)showing->pattern * patterns->width
               : NULL;
}

const Course *patterns_of_stimulus(const Model *model, int k) {
    const int current = k - model->group_count, drive = current - model->current_count;
    const Course *course = current < 0 ? model->groups[k].course
                           : drive < 0 ? model->currents[current].course
                                       : model->drives[drive].course;
    return course && course->patterns ? course : NULL;
}

double showings_bytes(const Model *model) {
    enum { DATASETS_BYTES = 8192, SHOWING_BYTES = 24 };
    double bytes = 0;
    for (int k = 0; k < stimulus_count(model); k++) {
        const Patterns *patterns =
            patterns_of_stimulus(model, k) ? patterns_of_stimulus(model, k)->patterns : NULL;
        if (patterns)
            bytes += DATASETS_BYTES + SHOWING_BYTES *
                                          fmax(fmin(patterns->stop, model->duration) - patterns->start, 0) /
                                          fmax(fmax(patterns->each.low, patterns->each.mean) +
                                                   fmax(patterns->gap.low, patterns->gap.mean),
                                               model->dt);
    }
    return bytes;
}
