/* Piles up a file's synapses, and sorts them into rows. */
#include "network/wiring/file_wiring.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint32_t target;
    uint16_t delay, row; /* the row is counted within its band */
    float weight;
} Contact;

typedef VECTOR(Contact) Contacts;

typedef struct Layer {
    struct Layer *below;
    size_t count, room;
    Contact contacts[];
} Layer;

typedef struct Pile {
    Pool pool;
    Layer *top;
} Pile;

static uint32_t pile_count(const SynapsePiles *piles) {
    return ((piles->pre_count - 1) >> piles->shift) + 1;
}

SynapsePiles synapse_piles_create(uint32_t pre_count) {
    enum { ENOUGH_PILES = 32, MAX_SHIFT = 16 };
    SynapsePiles piles = {pre_count};
    while (pile_count(&piles) > ENOUGH_PILES && piles.shift < MAX_SHIFT)
        piles.shift++;
    piles.piles = memset(vector_grow(NULL, &(size_t){0}, pile_count(&piles), sizeof(Pile)), 0,
                         pile_count(&piles) * sizeof(Pile));
    return piles;
}

/* The largest layers are big enough for their memory to go back to the system when they are freed. */
static Layer *add_layer(Pile *pile) {
    enum { SMALLEST = 64, LARGEST = (4 << 20) / sizeof(Contact) - 64 };
    const size_t room = pile->top ? LESSER(8 * pile->top->room, LARGEST) : SMALLEST;
    Layer *layer = pool_alloc(&pile->pool, 1, sizeof(Layer) + room * sizeof(Contact));
    *layer = (Layer){pile->top, 0, room};
    return pile->top = layer;
}

void synapse_piles_add(SynapsePiles *piles, const FileSynapse *synapses, size_t count) {
    const uint32_t mask = (1U << piles->shift) - 1;
    for (const FileSynapse *synapse = synapses; synapse < synapses + count; synapse++) {
        Pile *pile = &piles->piles[synapse->pre >> piles->shift];
        Layer *layer = pile->top && pile->top->count < pile->top->room ? pile->top : add_layer(pile);
        layer->contacts[layer->count++] = (Contact){synapse->post, (uint16_t)synapse->delay,
                                                    (uint16_t)(synapse->pre & mask), synapse->weight};
    }
    piles->count += count;
}

void synapse_piles_free(SynapsePiles *piles) {
    for (uint32_t band = 0; piles->piles && band < pile_count(piles); band++)
        pool_free(&piles->piles[band].pool);
    free(piles->piles);
    *piles = (SynapsePiles){0};
}

static int compare_contacts(const void *first, const void *second) {
    const Contact *a = first, *b = second;
    if (a->target != b->target)
        return a->target < b->target ? -1 : 1;
    return a->delay != b->delay ? a->delay - b->delay : (a->weight > b->weight) - (a->weight < b->weight);
}

/* A radix sort by target, through `spare`. Returns the one of the two that holds the result. */
static Contact *sort_by_target(Contact *row, Contact *spare, size_t count, Slice posts) {
    enum { BITS = 8, DIGITS = 1 << BITS };
    for (unsigned shift = 0; shift < 32 && (posts.count - 1) >> shift; shift += BITS) {
        size_t starts[DIGITS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            starts[((row[i].target - posts.first) >> shift) % DIGITS + 1]++;
        for (size_t digit = 0; digit < DIGITS; digit++)
            starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++)
            spare[starts[((row[i].target - posts.first) >> shift) % DIGITS]++] = row[i];
        Contact *sorted = spare;
        spare = row;
        row = sorted;
    }
    return row;
}

static void add_row(FileWiring *wiring, uint32_t pre, Contact *row, size_t count, Contacts *spare) {
    enum { SHORT_ROW = 24 };
    size_t ascending = 1;
    while (ascending < count && row[ascending - 1].target <= row[ascending].target)
        ascending++;
    RESERVE(*spare, count);
    if (ascending < count && count <= SHORT_ROW)
        qsort(row, count, sizeof *row, compare_contacts);
    else if (ascending < count)
        row = sort_by_target(row, spare->items, count, wiring->posts);
    uint32_t repeated = 0;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && row[end].target == row[first].target)
            end++;
        if (end - first > 1)
            qsort(row + first, end - first, sizeof *row, compare_contacts);
        repeated += (uint32_t)(end - first - 1);
    }
    const uint64_t begin = wiring->starts[pre];
    for (size_t i = 0; i < count; i++) {
        wiring->targets[begin + i] = row[i].target;
        if (wiring->weights)
            wiring->weights[begin + i] = row[i].weight;
        if (wiring->delays)
            wiring->delays[begin + i] = row[i].delay;
    }
    wiring->starts[pre + 1] = begin + count;
    wiring->most_repeated = GREATER(wiring->most_repeated, repeated);
}

/* Sorts a pile by row into `band`, in the order in which it came. `starts` gets the start of each row, and
 * the total. */
static void unpile(const Pile *pile, uint32_t rows, size_t *starts, Contacts *band) {
    memset(starts, 0, (rows + 1) * sizeof *starts);
    for (const Layer *layer = pile->top; layer; layer = layer->below)
        for (size_t i = 0; i < layer->count; i++)
            starts[layer->contacts[i].row]++;
    for (uint32_t row = 0; row < rows; row++)
        starts[row + 1] += starts[row];
    RESERVE(*band, starts[rows] + 1);
    for (const Layer *layer = pile->top; layer; layer = layer->below)
        for (size_t i = layer->count; i-- > 0;)
            band->items[--starts[layer->contacts[i].row]] = layer->contacts[i];
}

FileWiring file_wiring_create(Pool *pool, SynapsePiles *piles, Slice posts, bool with_weights,
                              bool with_delays) {
    FileWiring wiring = {piles->pre_count,
                         posts,
                         NEW(pool, uint64_t, piles->pre_count + 1),
                         .targets = NEW(pool, uint32_t, piles->count),
                         .weights = with_weights ? NEW(pool, float, piles->count) : NULL,
                         .delays = with_delays ? NEW(pool, uint16_t, piles->count) : NULL};
    wiring.ends = wiring.starts + 1;
    Pool scratch = {0};
    Contacts band = {0}, spare = {0};
    size_t *starts = NEW(&scratch, size_t, (1U << piles->shift) + 1);
    for (uint32_t b = 0; b < pile_count(piles); b++) {
        const uint32_t first = b << piles->shift, rows = LESSER(piles->pre_count - first, 1U << piles->shift);
        unpile(&piles->piles[b], rows, starts, &band);
        pool_free(&piles->piles[b].pool);
        for (uint32_t row = 0; row < rows; row++)
            add_row(&wiring, first + row, band.items + starts[row], starts[row + 1] - starts[row], &spare);
    }
    free(band.items);
    free(spare.items);
    pool_free(&scratch);
    synapse_piles_free(piles);
    return wiring;
}

uint64_t file_wiring_find(const FileWiring *wiring, uint32_t pre, uint32_t post) {
    uint64_t low = wiring->starts[pre], high = wiring->ends[pre];
    while (low < high) {
        uint64_t middle = (low + high) / 2;
        if (wiring->targets[middle] < post)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
