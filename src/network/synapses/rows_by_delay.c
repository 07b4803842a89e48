/* Static synapses that each have a delay of their own. A row is sorted into groups of one delay. A spike
 * stays in flight with a cursor into its row, and delivers each group in the step when that is due. So
 * nothing is kept for future steps but the spikes themselves. */
#include "network/synapses/projection.h"
#include "network/wiring/delays.h"

#include <string.h>

/* A row is 16-bit words. A group is a header, its targets within one block of cells, and then their float32
 * weights. All lie together, so that a group costs one cache miss or two. A count of 0 ends the row. */
enum { COUNT, DELAY, BLOCK, HEADER_WORDS };
enum { BLOCK_SHIFT = 16, WORDS_PER_SYNAPSE = 3 };

typedef struct {
    const uint16_t *group;
    uint32_t entered,
        due; /* steps, modulo 2^32: when the shortest delay was over, and when this group's is */
} SpikeInFlight;

typedef struct {
    uint16_t *words;
    uint64_t *row_starts;
    VECTOR(SpikeInFlight)
    flights; /* in the order of their spikes, which fixes the order of each cell's sum */
} DelayRows;

/* One row while it is being sorted. */
typedef struct {
    Delays delays;
    uint32_t *targets, *order, *starts;
    uint16_t *drawn_delays;
    float *weights;
} Draft;

static const uint16_t *next_group(const uint16_t *group) {
    return group + HEADER_WORDS + WORDS_PER_SYNAPSE * (size_t)group[COUNT];
}

static float weight_in(const uint16_t *group, size_t count, size_t i) {
    float weight;
    memcpy(&weight, group + HEADER_WORDS + count + 2 * i, sizeof weight);
    return weight;
}

/* A counting sort, which leaves the targets of each delay in order. */
static void sort_by_delay(const Draft *draft, size_t count) {
    uint32_t *starts = memset(draft->starts, 0, (draft->delays.count + 1) * sizeof *starts);
    for (size_t i = 0; i < count; i++)
        starts[draft->drawn_delays[i] + 1]++;
    for (uint32_t delay = 0; delay < draft->delays.count; delay++)
        starts[delay + 1] += starts[delay];
    for (uint32_t i = 0; i < count; i++)
        draft->order[starts[draft->drawn_delays[i]]++] = i;
}

/* Returns the end of the row. */
static uint16_t *write_groups(const Draft *draft, size_t count, uint16_t *group) {
    for (size_t first = 0; first < count;) {
        const uint32_t *order = draft->order + first;
        uint32_t delay = draft->drawn_delays[*order], block = draft->targets[*order] >> BLOCK_SHIFT;
        size_t length = LESSER(draft->starts[delay] - first, UINT16_MAX);
        while (draft->targets[order[length - 1]] >> BLOCK_SHIFT != block)
            length--;
        group[COUNT] = (uint16_t)length;
        group[DELAY] = (uint16_t)delay;
        group[BLOCK] = (uint16_t)block;
        for (size_t i = 0; i < length; i++) {
            group[HEADER_WORDS + i] = (uint16_t)draft->targets[order[i]];
            memcpy(group + HEADER_WORDS + length + 2 * i, &draft->weights[order[i]], sizeof(float));
        }
        group += HEADER_WORDS + WORDS_PER_SYNAPSE * length;
        first += length;
    }
    return group + HEADER_WORDS;
}

static void create(Projection *projection) {
    const Wiring *wiring = &projection->wiring;
    Slice posts = projection->posts;
    size_t room = wiring_room(wiring, posts.count);
    Pool scratch = {0};
    Draft draft = {delays_create(&scratch, projection->model, projection->spec),
                   NEW(&scratch, uint32_t, room),
                   NEW(&scratch, uint32_t, room),
                   NEW(&scratch, uint32_t, MAX_DELAY_STEPS + 2),
                   NEW(&scratch, uint16_t, room),
                   NEW(&scratch, float, room)};
    double most = wiring_max_synapses(wiring, posts); /* each may be in a group of its own */
    double groups = fmin(most, most / UINT16_MAX + (double)wiring->pre_count * draft.delays.count *
                                                       (1 + (posts.count >> BLOCK_SHIFT)));
    DelayRows *rows = projection->own = NEW(&projection->pool, DelayRows, 1);
    uint16_t *end = rows->words = NEW(&projection->pool, uint16_t,
                                      WORDS_PER_SYNAPSE * most + HEADER_WORDS * (groups + wiring->pre_count));
    rows->row_starts = NEW(&projection->pool, uint64_t, wiring->pre_count);
    for (uint32_t pre = 0; pre < wiring->pre_count; pre++) {
        size_t count = wiring_targets(wiring, pre, posts, draft.targets);
        wiring_weights(wiring, pre, posts.first, draft.targets, count, draft.weights);
        delays_draw(&draft.delays, pre, posts.first, draft.targets, count, draft.drawn_delays);
        sort_by_delay(&draft, count);
        rows->row_starts[pre] = (uint64_t)(end - rows->words);
        end = write_groups(&draft, count, end);
        projection->synapse_count += count;
    }
    INVARIANT((double)projection->synapse_count <= most);
    wiring_rest(wiring);
    pool_free(&scratch);
}

static double bytes(const Model *model, const ProjectionSpec *spec, uint32_t posts) {
    Pool pool = {0};
    Delays delays = delays_create(&pool, model, spec);
    double row = spec->p * posts, blocks = 1 + (posts >> BLOCK_SHIFT), groups = 1;
    for (uint32_t i = 0; i < delays.count; i++) {
        double share = 0x1p-31 * (delays.thresholds[i] - (i ? delays.thresholds[i - 1] : 0));
        groups -= blocks * expm1(-share * row / blocks);
    }
    pool_free(&pool);
    return model->groups[spec->from].size *
           (sizeof(uint64_t) + sizeof(uint16_t) * (WORDS_PER_SYNAPSE * row + HEADER_WORDS * groups));
}

static size_t read_row(const Projection *projection, uint32_t pre, uint32_t *targets, float *j) {
    const DelayRows *rows = projection->own;
    size_t count = 0;
    for (const uint16_t *group = rows->words + rows->row_starts[pre]; group[COUNT];
         group = next_group(group)) {
        for (size_t i = 0; i < group[COUNT]; i++, count++) {
            targets[count] = (uint32_t)group[BLOCK] << BLOCK_SHIFT | group[HEADER_WORDS + i];
            j[count] = weight_in(group, group[COUNT], i);
        }
    }
    return count;
}

static void prefetch(const Projection *projection, const Spikes *pre) {
    const DelayRows *rows = projection->own;
    for (size_t i = 0; i < pre->count; i++)
        __builtin_prefetch(rows->row_starts + pre->items[i]);
}

static void take_back(Projection *projection, int64_t step, int64_t now, const Spikes *pre) {
    DelayRows *rows = projection->own;
    for (size_t i = 0; i < pre->count; i++) {
        const uint16_t *group = rows->words + rows->row_starts[pre->items[i]];
        while (now >= step && group[COUNT] && step + group[DELAY] <= now)
            group = next_group(group);
        PUSH(rows->flights, (SpikeInFlight){group, (uint32_t)step, (uint32_t)(now + 1)});
    }
}

static void add_group(float *stored, const uint16_t *group, float gain) {
    size_t count = group[COUNT];
    stored += (size_t)group[BLOCK] << BLOCK_SHIFT;
    for (size_t i = 0; i < count; i++)
        stored[group[HEADER_WORDS + i]] += weight_in(group, count, i) * gain;
}

static void deliver(Projection *projection, int64_t step, const Spikes *pre) {
    enum { AHEAD = 12 };
    INVARIANT(!projection->gains);
    DelayRows *rows = projection->own;
    take_back(projection, step, step - 1, pre);
    const uint32_t now = (uint32_t)step;
    const float gain = (float)projection->current_per_j;
    float *stored = projection->channel->stored;
    SpikeInFlight *flights = rows->flights.items;
    size_t count = rows->flights.count, kept = 0;
    for (size_t i = 0; i < count; i++) {
        const char *coming = (const char *)flights[LESSER(i + AHEAD, count - 1)].group;
        for (size_t line = 0; line < 2; line++)
            __builtin_prefetch(coming + line * CACHE_LINE);
        SpikeInFlight flight = flights[i];
        if (flight.due == now) {
            for (; flight.group[COUNT] && flight.entered + flight.group[DELAY] == now;
                 flight.group = next_group(flight.group))
                add_group(stored, flight.group, gain);
            if (!flight.group[COUNT])
                continue;
            flight.due = flight.entered + flight.group[DELAY];
        }
        flights[kept++] = flight;
    }
    rows->flights.count = kept;
}

static void forget_flights(Projection *projection) {
    ((DelayRows *)projection->own)->flights.count = 0;
}

static void release(Projection *projection) {
    free(((DelayRows *)projection->own)->flights.items);
}

const Storage storage_rows_by_delay = {.name = "rows by delay",
                                       .supports = FEATURE(ONE_WEIGHT) | FEATURE(OWN_WEIGHTS) |
                                                   FEATURE(REPEATS) | FEATURE(DELAY) | FEATURE(OWN_DELAYS),
                                       .deliver = deliver,
                                       .prefetch = prefetch,
                                       .create = create,
                                       .bytes = bytes,
                                       .read_row = read_row,
                                       .take_back = take_back,
                                       .restored = forget_flights,
                                       .release = release};
