/* The inner loops. One source is compiled for each instruction set, and does the same IEEE operations on
 * each cell and synapse in all of them, so they give the same bits. */
#pragma once

#include "base/pool.h"
#include "expr/program.h"
#include "kernels/plastic.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PADDING = 64,     /* elements by which kernels may run over the end of an array */
    CHUNK_BYTES = 64, /* of a bit row: bit b of byte k stands for cell 64 b + k of the chunk */
    CHUNK_CELLS = 8 * CHUNK_BYTES,
    ROW_PREFETCH_BYTES = 4 * CHUNK_BYTES,
    ROWS_PER_PASS = 15, /* what a four-bit counter holds */
    MAX_COUNT = 255,
    MAX_BLOCK_CELLS = 1 << 16,
    MIN_STREAMED_CELLS = 8192, /* fewer stay in the L2 cache, and need no prefetching */
    CURRENT_SUM_BITS = 22,
    MAX_DRAWN_WORDS = 256,
    PROBE_CELLS = 64,
    LARGEST_EXPONENT = 100,
    MAX_FILTERS = 4,
    WRITTEN_BLOCK = 1024, /* cells */
    MAX_PICKED = 4096,
    MAX_SORTED = 32,
    DRIVE_CHUNK = 64 /* cells whose random numbers are drawn together */
};

/* Makes the compiler forget where a value came from. Else it spends instructions on addresses that loads and
 * stores work out for free, or on moving scalars through vectors. */
#define OPTIMISER_BARRIER(value) __asm__ volatile("" : "+r"(value))

/* The kernels' rough 2^z is this many times too large, which makes its polynomial's leading term 1. */
#define ROUGH_POWER_EXCESS (0.5 / 0.00958285345)

/* The current through one projection. Synapses with weights of their own add to `stored`, which is then the
 * current. Spikes through equal weights are only counted, and `stored` is in units of one spike's current:
 * the current is unit * (carry * stored + counts). */
typedef struct {
    float *stored;
    uint8_t *counts; /* NULL where spikes are not counted */
    float unit, decay;
    float carry; /* the decay, or 1 once the counts are settled */
} Channel;

static inline float channel_current_of(const Channel *channel, uint32_t cell) {
    return channel->counts
               ? channel->unit * fmaf(channel->stored[cell], channel->carry, channel->counts[cell])
               : channel->stored[cell];
}

/* Between an update and the next delivery: the currents that the update used. */
static inline Channel channel_as_used(const Channel *channel) {
    return (Channel){.stored = channel->stored, .unit = channel->counts ? channel->unit : 1 / channel->decay};
}

/* V += bias + leak * V + dt * currents + ROUGH_POWER_EXCESS * 2^(steepness * V + onset) */
typedef struct {
    float dt, bias, leak, steepness, onset, threshold, reset;
    bool steep; /* the exponent can pass LARGEST_EXPONENT below the threshold */
} Membrane;

typedef struct {
    Membrane membrane;
    float *v;
    uint32_t count;
    int channel_count;
    Channel *channels; /* the counted ones first */
} EifCells;

/* One shape of a synapse. Arriving weight, times `gain`, goes into `rise` if there is one, and else into
 * `level`. In a step, V gains rise_to_v * rise + level_to_v * level, for a conductance times (reversal - V).
 */
typedef struct {
    float *level, *rise;
    float gain, level_decay, rise_decay, rise_to_level, level_to_v, rise_to_v;
    bool conducts;
    float reversal;
} Filter;

/* How a channel acts on its cells. For a lone exponential, the channel is the one filter's level. Where all
 * shapes begin with the same decay and one goes on to a second, it is that one's rise. Otherwise it holds
 * only the weight that has just arrived, which the update passes on to the filters. */
typedef struct {
    Channel *channel;
    bool is_level, is_rise;
    bool has_kick; /* weight then arrives a step early, to join V in the step that it belongs to */
    float kick;
    int filter_count;
    Filter filters[MAX_FILTERS];
    const float *scales; /* of the filters' effect on each cell, where cells differ; or NULL */
} Receptor;

/* Integrate-and-fire cells with any parts. The arrays after `v` are NULL for parts that the cells lack. */
typedef struct {
    Membrane membrane;
    bool has_upswing;
    float floor;
    uint32_t count;
    int receptor_count;
    const Receptor *receptors;
    float *v;
    float *rest, refractory_steps;   /* steps for which V still stands at the reset */
    float *raise, jump, raise_decay; /* of the threshold */
    /* Adaptation, in mV/ms: w = w_decay w + w_from_old (V - e_l) + w_from_new (V' - e_l), and w_jump at a
     * spike. */
    float *w, w_decay, w_from_old, w_from_new, w_jump, w_to_v, e_l;
} IfCells;

/* The constants of integrate-and-fire cells that differ from each other. The bias leaves out the injected
 * current, of which `held` of 1 mV/ms reaches V in a step. */
typedef struct {
    Operand bias, held, leak, steepness, onset, threshold, reset, floor, refractory_steps, jump, raise_decay;
    Operand w_decay, w_from_old, w_from_new, w_jump, w_to_v, e_l;
    Operand injected;
    float injected_to_all;
    float *drive;        /* the bias with the injected current, so that most steps read one array for three */
    bool drive_is_stale; /* since the current has changed */
} OwnConstants;

/* A channel whose weights are added to variables, except in cells where `unless` is not 0. That may be NULL.
 */
typedef struct {
    Channel *channel;
    int count;
    struct OntoTarget {
        float *values;
        const float *unless;
        float gain;
    } targets[MAX_FILTERS];
} Onto;

/* Cells that are written as equations. They are taken a block at a time, and `inflow` and `kicks` hold one
 * block. */
typedef struct {
    uint32_t count;
    const float *v;
    int receptor_count, onto_count;
    const Receptor *receptors;
    const Onto *ontos;
    float dt, injected_to_all;
    const float *injected; /* or NULL */
    float *inflow,
        *kicks; /* what currents would add to V, and what kicks do; `kicks` is NULL if there are none */
    Program step, reset; /* the first lists the cells that fire */
    float *is_quiet;     /* a tile, which tells the reset the cells that did not */
} WrittenCells;

/* values = keep * values + gain * (a standard normal number) + shift */
typedef struct {
    uint64_t key;
    float keep, gain, shift;
} NoiseStep;

/* A Poisson count is `least`, and one more for each threshold that a random word is above. */
typedef struct {
    uint64_t key[2], short_key; /* for the words' lower halves, and for their upper ones */
    const int32_t *thresholds;
    const int32_t *upper_halves; /* of each threshold, twice over, and then the largest such pair */
    uint32_t count, usual;       /* past the first `usual`, thresholds are seldom passed */
    float least, gain;
} PoissonTable;

/* Uncoupled cells with different constant inputs, for the finite-size theory. */
typedef struct {
    Membrane membrane;
    bool is_plain, has_upswing; /* a plain cell is the paper's, and needs nothing in the next two lines */
    float onset, floor, refractory_steps, raise_jump, raise_decay; /* conductances pull towards `onset` */
    float e_l, w_jump, w_decay, w_pull; /* w is what adaptation takes from V in a step */
    float bias[PROBE_CELLS];            /* in place of the membrane's */
    float v[PROBE_CELLS], rest[PROBE_CELLS], raise[PROBE_CELLS], w[PROBE_CELLS];
} Probes;

typedef struct {
    const char *name;
    /* One Euler step. Lists the cells that fired, ascending, and returns how many. `fired` has PADDING spare
     * elements. */
    size_t (*advance_eif)(const EifCells *cells, uint32_t *fired);
    /* One step of cells with any parts. Lists the cells that fired, ascending, and returns how many. */
    size_t (*advance_integrate_and_fire)(const IfCells *neurons, uint32_t *fired);
    size_t (*advance_own_numbers)(const IfCells *neurons, const OwnConstants *own, uint32_t *fired);
    size_t (*advance_written)(const WrittenCells *cells, uint32_t *fired);
    /* What a receptor will add to V in the next step, for cells from `first`, a multiple of PADDING, up to
     * `end`. Its filters' part is multiplied by `scale` and its kick by `kick_scale`. Changes nothing. */
    void (*preview_receptor)(const float *v, const Receptor *receptor, size_t first, size_t end, float scale,
                             float kick_scale, float *out);
    /* Adds the table's gain times a count to each of `count` cells, whose global ids start at `first_cell`.
     */
    void (*add_poisson)(const PoissonTable *table, uint64_t step, uint32_t first_cell, uint32_t count,
                        float *stored);
    /* Like add_poisson, with a mean of its own for each cell, which is `rates` times `dt`. */
    void (*add_own_poisson)(const PoissonTable *table, uint64_t step, uint32_t first_cell, uint32_t count,
                            const float *rates, float dt, float *stored);
    /* A cell's number follows from the key, `draw` and its global id. */
    void (*step_noise)(const NoiseStep *noise, uint64_t draw, uint32_t first_cell, uint32_t count,
                       float *values);
    /* Adds `factor` times each of the values, and times each of the scales unless those are NULL. */
    void (*add_scaled)(float *sums, const float *values, const float *scales, float factor, uint32_t count);
    /* Takes in the counts, exactly as the next update would. They must then be cleared or replaced. */
    void (*absorb_counts)(Channel *channel, uint32_t count);
    /* Adds `gain` times each of the arrivals to `stored`, and clears them. */
    void (*take_arrivals)(float *stored, float *arrivals, float gain, uint32_t count);
    /* In units of 2^-CURRENT_SUM_BITS, so that sums over ranks are exact. */
    int64_t (*sum_current)(const Channel *channel, uint32_t count);
    /* Sets each cell's count to the number of rows, from 1 to MAX_COUNT, that have its bit. */
    void (*count_rows)(uint8_t *counts, const uint8_t *const *rows, size_t row_count, size_t row_bytes);
    void (*deliver_lazy)(const LazyArrays *arrays, const Segment *segments, size_t count);
    /* Writes each synapse's j to `out`. */
    void (*read_lazy)(const LazyArrays *arrays, const Segment *segment, float *out);
    /* Moves what the records hold into w. Widens range[0..1] to take in the new w; NaN counts as infinite.
     * The list has one valid segment past its end. */
    void (*fold_lazy)(const LazyArrays *arrays, const Segment *segments, size_t count, float *range);
    ReplayKernels replay;
    /* Also clips them. */
    void (*correct_weights)(const Corrections *corrections, const StoredSynapses *synapses);
    /* Sets each bit with probability threshold / 2^64. `count` is at most MAX_DRAWN_WORDS, and `words` has
     * room for PADDING more. */
    void (*draw_bits)(const uint64_t *key, uint64_t threshold, uint64_t row, uint64_t first_word,
                      size_t count, uint64_t *words);
    /* Lists the cells whose uniform numbers may be below `scale` times their chances: their places from the
     * first, and the first 16 bits of their numbers. `count` is at most MAX_PICKED. */
    size_t (*pick_by_chance)(uint64_t key, uint64_t row, uint32_t first_cell, uint32_t count,
                             const float *chances, float scale, float *places, float *uppers);
    /* Up to MAX_SORTED numbers of 31 bits, from the stream with those two indices. */
    void (*draw_sorted)(const uint64_t *key, const uint64_t *stream, size_t count, int32_t *sorted);
    /* The first normal number of the stream of each id in a row. The arrays have room for PADDING more. */
    void (*draw_normals)(const uint64_t *key, uint64_t row, const uint64_t *ids, size_t count,
                         double *normals);
    /* Lays out `words`, in which bit k stands for cell k, as a bit row. */
    void (*pack_row)(uint8_t *row, const uint64_t *words, size_t row_bytes);
    uint32_t (*count_bits)(const uint64_t *words, size_t count);
    /* All get the same input and conductance in each step. `fired` gets a bit for each cell that did. */
    void (*advance_probes)(Probes *probes, const float *input, const float *conductance, size_t steps,
                           uint64_t *fired);
    /* On so many elements of its arrays. It must list nothing. */
    void (*run_program)(const Program *program, size_t count);
} Kernels;

/* The fastest that this processor runs. */
const Kernels *kernels_best(void);
/* The kernels that POISE_KERNEL names, or else the fastest. NULL on failure. */
const Kernels *kernels_choose(Error *error);
/* Whether this processor's scatter instruction beats single stores. */
bool kernels_scatter_quickly(void);
