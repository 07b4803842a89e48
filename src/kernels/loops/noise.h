/* Random numbers for each cell and step: normal ones, and Poisson counts whose means differ between cells. */
#pragma once

#include "kernels/loops/functions.h"
#include "kernels/loops/poisson.h"

/* A cell gets a word of 32 bits, so DRIVE_CHUNK cells take two chunks of halves. */
enum { PIECE_GROUPS = 16, PIECE_WORDS = PIECE_GROUPS * DRIVE_CHUNK, NOISE_PIECE = PIECE_WORDS - DRIVE_CHUNK };

/* Fills `words` from the start of the group that `first_cell` is in. Returns how many groups that takes. */
INLINE size_t draw_words(uint64_t key, uint64_t draw, size_t first_cell, size_t count, int16_t *halves) {
    const size_t groups = (count + DRIVE_CHUNK - 1) / DRIVE_CHUNK + (first_cell % DRIVE_CHUNK > 0);
    draw_chunks(key, draw, first_cell / DRIVE_CHUNK * 2, 2 * groups, halves);
    return groups;
}

/* Above 0 and at most 1, and the finer the nearer to 0. */
INLINE Floats load_uniforms(const int16_t *halves, size_t word) {
    Words words;
    memcpy(&words, halves + 2 * word, sizeof words);
    return fused(__builtin_convertvector((Ints)(words >> 1), Floats), splat(0x1p-31F), splat(0x1p-32F));
}

/* Box and Muller's method. The first half of a group's words give the radii, and the second the angles. None
 * is beyond 6.7. */
INLINE void make_normals(const int16_t *halves, size_t group, float *normals) {
    enum { HALF = DRIVE_CHUNK / 2, WAYS = 2 };
    for (size_t first = group * DRIVE_CHUNK; first < group * DRIVE_CHUNK + HALF;
         first += (size_t)WAYS * LANES) {
        Floats radii[WAYS];
        EACH_WAY (k, WAYS)
            radii[k] = load_uniforms(halves, first + k * LANES);
        logarithms(radii, WAYS);
        EACH_WAY (k, WAYS) {
            const Floats radius = square_root(radii[k] * (float)(-2 * M_LN2)),
                         turns = load_uniforms(halves, first + HALF + k * LANES) - 0.5F;
            const Floats cosine = sine_series((0.25F - magnitude(turns)) * (float)(2 * M_PI)),
                         half_turns = lesser(magnitude(turns), 0.5F - magnitude(turns));
            const Floats sine =
                (Floats)((Words)sine_series(half_turns * (float)(2 * M_PI)) ^ ((Words)turns & 0x80000000U));
            store(normals + first + k * LANES, radius * cosine);
            store(normals + first + HALF + k * LANES, radius * sine);
        }
    }
}

static void step_noise(const NoiseStep *given, uint64_t draw, uint32_t first_cell, uint32_t count,
                       float *values) {
    const NoiseStep noise = *given;
    int16_t halves[2 * PIECE_WORDS];
    float normals[PIECE_WORDS];
    for (size_t done = 0; done < count; done += NOISE_PIECE) {
        const size_t cells = LESSER(count - done, (size_t)NOISE_PIECE),
                     groups = draw_words(noise.key, draw, first_cell + done, cells, halves);
        for (size_t group = 0; group < groups; group++)
            make_normals(halves, group, normals);
        for (size_t i = 0; i < cells; i += LANES)
            store(values + done + i, fused(load(values + done + i), splat(noise.keep),
                                           fused(load(normals + first_cell % DRIVE_CHUNK + i),
                                                 splat(noise.gain), splat(noise.shift))));
    }
}

/* Counts how many of the distribution's upper tails a uniform number lies below. Tails are used since they
 * keep their digits for a tiny mean. */
INLINE Floats count_by_tails(Floats uniform, Floats mean) {
    Floats chance = exponential(-mean), tail = mean * relative_exponential(-mean), count = {0};
    Ints goes_on = uniform < tail;
    for (int k = 1; lanes_negative((Floats)goes_on); k++) {
        count += (Floats)(goes_on & (Ints)splat(1));
        chance *= (Floats)(goes_on & (Ints)(mean * (1.0F / (float)k)));
        tail -= chance;
        /* Rounding may leave a tail that never falls below the number. */
        goes_on &= (uniform < tail) & ((chance > 1e-7F * lesser(mean, splat(1))) | (mean > (float)k));
    }
    return count;
}

/* A large mean is taken in several parts, each with random numbers of its own. */
static void add_own_poisson(const PoissonTable *table, uint64_t step, uint32_t first_cell, uint32_t count,
                            const float *rates, float dt, float *stored) {
    enum { LARGEST_PART = 16, MAX_PARTS = 63 };
    int16_t halves[2 * PIECE_WORDS];
    for (size_t done = 0; done < count; done += NOISE_PIECE) {
        const size_t cells = LESSER(count - done, (size_t)NOISE_PIECE);
        for (unsigned part = 0, has_more = 1; has_more && part < MAX_PARTS; part++) {
            draw_words(table->short_key, step | (uint64_t)(part + 1) << 56, first_cell + done, cells, halves);
            has_more = 0;
            for (size_t i = 0; i < cells; i += LANES) {
                const Floats mean = greater(load(rates + done + i) * dt - (float)(part * LARGEST_PART),
                                            splat(0)); /* and 0 for a NaN */
                const Floats spikes = count_by_tails(load_uniforms(halves, first_cell % DRIVE_CHUNK + i),
                                                     lesser(mean, splat(LARGEST_PART)));
                store(stored + done + i, fused(spikes, splat(table->gain), load(stored + done + i)));
                has_more |= lanes_at_least(mean, splat(LARGEST_PART));
            }
        }
    }
}

static void add_scaled(float *sums, const float *values, const float *scales, float factor, uint32_t count) {
    for (size_t i = 0; i < count; i += LANES)
        store(sums + i, fused(scales ? load(values + i) * load(scales + i) : load(values + i), splat(factor),
                              load(sums + i)));
}
