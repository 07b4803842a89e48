/* One rank's synapses of a file, by presynaptic cell. They are first piled up as they come, and then sorted.
 */
#pragma once

#include "base/pool.h"
#include "base/slice.h"

typedef struct {
    uint32_t pre, post;
    float weight;
    uint32_t delay; /* in steps */
} FileSynapse;

/* There is a pile for each band of rows, so that each can be sorted and freed by itself. */
typedef struct {
    uint32_t pre_count, shift; /* a row's band is its number shifted by this */
    uint64_t count;
    struct Pile *piles;
} SynapsePiles;

/* What a synapse takes while it is in a pile, with the room that goes unused. */
#define PILED_SYNAPSE_BYTES 13.0

SynapsePiles synapse_piles_create(uint32_t pre_count);
void synapse_piles_add(SynapsePiles *piles, const FileSynapse *synapses, size_t count);
void synapse_piles_free(SynapsePiles *piles);

typedef struct FileWiring {
    uint32_t pre_count;
    Slice posts;
    uint64_t *starts, *ends; /* of each row; the first also has the total */
    uint32_t *targets;       /* global ids */
    float *weights;          /* NULL unless they differ */
    uint16_t *delays;        /* in steps; NULL unless they differ */
    uint32_t most_repeated;  /* the most that a row has beyond one synapse for each target */
} FileWiring;

/* Frees the piles. Rows are sorted by target, delay and weight, so that the order in the file has no effect.
 */
FileWiring file_wiring_create(Pool *pool, SynapsePiles *piles, Slice posts, bool with_weights,
                              bool with_delays);

/* The place of the row's first synapse onto a cell from `post` on. */
uint64_t file_wiring_find(const FileWiring *wiring, uint32_t pre, uint32_t post);
