/* Chooses the layout of the delayed rows, draws them, and reads them back. */
#include "network/synapses/delayed_words.h"
#include "network/wiring/delays.h"

/* A ring pays where bundles would be shorter than this, unless it is too large for the caches. Neither
 * changes a bit. */
#define MIN_SYNAPSES_IN_BUNDLE 14
#define MAX_RING_BYTES 8e6

/* What is expected of the rows that leave one group. */
typedef struct {
    int64_t first_lag, last_lag;
    double synapses, bundles; /* in a row */
} RowShape;

static RowShape row_shape(const Model *model, int group, Share share, double places) {
    RowShape shape = {INT64_MAX, -1};
    Pool pool = {0};
    double *by_lag = NULL, blocks = ceil(fmax(places, 1) / (1 << BLOCK_SHIFT));
    EACH_INDEX (k, model->groups[group].outgoing) {
        const ProjectionSpec *spec = &model->projections[k];
        if (!has_rows_by_delay(spec))
            continue;
        Lags lags = lags_of(model, spec);
        Delays delays = delays_create(&pool, model, spec);
        double synapses = pairs_onto(model, spec, slice_of(share, model->groups[spec->to].size)) /
                          model->groups[group].size;
        by_lag = by_lag ? by_lag : NEW(&pool, double, MAX_DELAY_STEPS + 2);
        for (uint32_t i = 0; i < delays.count; i++)
            by_lag[lags.delivery + i] += synapses * delays_share(&delays, i);
        shape = (RowShape){LESSER(shape.first_lag, lags.delivery),
                           GREATER(shape.last_lag, lags.last_delivery), shape.synapses + synapses};
    }
    for (int64_t lag = shape.first_lag; by_lag && lag <= shape.last_lag; lag++)
        shape.bundles -= blocks * expm1(-by_lag[lag] / blocks);
    pool_free(&pool);
    return shape;
}

typedef struct {
    bool has_ring;
    size_t slots;
    double bytes;
} RowLayout;

static RowLayout choose_layout(const Model *model, Share share, double places) {
    double rows = 0, synapses = 0, bundles = 0, slots = 1;
    for (int g = 0; g < model->group_count; g++) {
        RowShape shape = row_shape(model, g, share, places);
        if (shape.last_lag < 0)
            continue;
        rows += model->groups[g].size;
        synapses += model->groups[g].size * shape.synapses;
        bundles += model->groups[g].size * shape.bundles;
        slots = fmax(slots, (double)(shape.last_lag - shape.first_lag + 1));
    }
    bool has_ring =
        synapses < MIN_SYNAPSES_IN_BUNDLE * bundles && slots * places * sizeof(float) <= MAX_RING_BYTES;
    double words = has_ring ? WORDS_PER_RING_SYNAPSE * synapses
                            : WORDS_PER_SYNAPSE * synapses + HEADER_WORDS * (bundles + rows);
    slots = has_ring ? slots : 1;
    return (RowLayout){has_ring, (size_t)slots,
                       words * sizeof(uint16_t) + rows * sizeof(uint64_t) + slots * places * sizeof(float)};
}

double delayed_rows_bytes(const Model *model, const int *owners, Share share) {
    double places = 0;
    for (int k = 0; k < model->projection_count; k++)
        if (has_rows_by_delay(&model->projections[k]) && owners[k] == k)
            places += (double)round_up(slice_of(share, model->groups[model->projections[k].to].size).count,
                                       PADDING);
    return choose_layout(model, share, places).bytes;
}

UnpackedRow unpacked_row_create(Pool *pool, const DelayedSource *source) {
    return (UnpackedRow){0, NEW(pool, uint32_t, source->room), NEW(pool, uint16_t, source->room),
                         NEW(pool, float, source->room)};
}

/* Appends one member's part of a row, whose places come after those of the members before it. */
static void draw_part(const DelayedRows *rows, DelayedSource *source, int m, const Delays *delays,
                      uint32_t pre, UnpackedRow *row) {
    Projection *member = source->members[m];
    uint32_t *places = row->places + row->count, first_place = rows->first_places[member->place.channel];
    uint16_t *drawn = row->delays + row->count, least = (uint16_t)(member->lags.delivery - source->lag);
    float *weights = row->weights + row->count;
    size_t count = wiring_targets(&member->wiring, pre, member->posts, places);
    wiring_weights(&member->wiring, pre, member->posts.first, places, count, weights);
    delays_draw(delays, pre, member->posts.first, places, count, drawn);
    for (size_t i = 0; i < count; i++) {
        places[i] += first_place;
        drawn[i] += least;
    }
    if (source->sums) {
        const double quanta = 1 / weight_quantum(member->spec);
        int64_t sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += (int64_t)(weights[i] * quanta);
        source->sums[(size_t)pre * (size_t)source->member_count + (size_t)m] = sum;
    }
    member->synapse_count += count;
    row->count += count;
}

/* A counting sort, which leaves the places of each delay in order. `ends` gets the end of each delay. */
static void sort_by_delay(const UnpackedRow *row, uint32_t delay_count, uint32_t *ends, UnpackedRow *sorted) {
    memset(ends, 0, (delay_count + 1) * sizeof *ends);
    for (size_t i = 0; i < row->count; i++)
        ends[row->delays[i] + 1]++;
    for (uint32_t delay = 0; delay < delay_count; delay++)
        ends[delay + 1] += ends[delay];
    for (size_t i = 0; i < row->count; i++) {
        uint32_t at = ends[row->delays[i]]++;
        sorted->places[at] = row->places[i];
        sorted->delays[at] = row->delays[i];
        sorted->weights[at] = row->weights[i];
    }
    sorted->count = row->count;
}

/* Returns the end of the row. */
static uint16_t *write_bundles(const UnpackedRow *sorted, const uint32_t *ends, uint16_t *bundle) {
    for (size_t first = 0; first < sorted->count;) {
        const uint32_t *places = sorted->places + first, block = *places >> BLOCK_SHIFT;
        size_t length = LESSER(ends[sorted->delays[first]] - first, UINT16_MAX);
        while (places[length - 1] >> BLOCK_SHIFT != block)
            length--;
        bundle[COUNT] = (uint16_t)length;
        bundle[DELAY] = sorted->delays[first];
        bundle[BLOCK] = (uint16_t)block;
        for (size_t i = 0; i < length; i++)
            bundle[HEADER_WORDS + i] = (uint16_t)places[i];
        memcpy(bundle + HEADER_WORDS + length, sorted->weights + first, length * sizeof(float));
        bundle += HEADER_WORDS + WORDS_PER_SYNAPSE * length;
        first += length;
    }
    return bundle + HEADER_WORDS;
}

static uint16_t *write_ring_row(const UnpackedRow *sorted, uint32_t places, uint16_t *words) {
    for (size_t i = 0; i < sorted->count; i++)
        ((RingSynapse *)words)[i] =
            (RingSynapse){sorted->delays[i] * places + sorted->places[i], sorted->weights[i]};
    return words + WORDS_PER_RING_SYNAPSE * sorted->count;
}

/* Room that is never touched costs nothing. */
static double max_words(const DelayedRows *rows, const DelayedSource *source) {
    double synapses = 0;
    for (int m = 0; m < source->member_count; m++)
        synapses += wiring_max_synapses(&source->members[m]->wiring, source->members[m]->posts);
    double bundles = fmin(synapses, synapses / UINT16_MAX + (double)source->size * source->delay_count *
                                                                (1 + (place_count(rows) >> BLOCK_SHIFT)));
    return rows->has_ring ? WORDS_PER_RING_SYNAPSE * synapses
                          : WORDS_PER_SYNAPSE * synapses + HEADER_WORDS * (bundles + source->size);
}

static void draw_source(const DelayedRows *rows, DelayedSource *source, Pool *pool) {
    Pool scratch = {0};
    Delays *delays = NEW(&scratch, Delays, source->member_count);
    bool shares = false;
    for (int m = 0; m < source->member_count; m++) {
        const Projection *member = source->members[m];
        delays[m] = delays_create(&scratch, member->model, member->spec);
        source->delay_count =
            GREATER(source->delay_count, (uint32_t)(member->lags.last_delivery - source->lag + 1));
        source->room += wiring_room(&member->wiring, member->posts.count);
        shares |= member->place.shares;
    }
    source->sums = shares ? NEW(pool, int64_t, (size_t)source->size * (size_t)source->member_count) : NULL;
    source->starts = NEW(pool, uint64_t, source->size + 1);
    uint16_t *end = source->words = NEW(pool, uint16_t, max_words(rows, source));
    UnpackedRow row = unpacked_row_create(&scratch, source), sorted = unpacked_row_create(&scratch, source);
    uint32_t *ends = NEW(&scratch, uint32_t, source->delay_count + 1);
    for (uint32_t pre = 0; pre < source->size; pre++) {
        row.count = 0;
        for (int m = 0; m < source->member_count; m++)
            draw_part(rows, source, m, &delays[m], pre, &row);
        sort_by_delay(&row, source->delay_count, ends, &sorted);
        end = rows->has_ring ? write_ring_row(&sorted, place_count(rows), end)
                             : write_bundles(&sorted, ends, end);
        source->starts[pre + 1] = (uint64_t)(end - source->words);
    }
    INVARIANT((double)source->starts[source->size] <= max_words(rows, source));
    for (int m = 0; m < source->member_count; m++)
        wiring_rest(&source->members[m]->wiring);
    pool_free(&scratch);
}

static void place_channels(DelayedRows *rows, Projection *const *members, int member_count) {
    for (int m = 0; m < member_count; m++) {
        int c = 0;
        while (c < rows->channel_count && rows->owners[c]->channel != members[m]->channel)
            c++;
        if (c == rows->channel_count) {
            rows->owners[rows->channel_count++] = members[m];
            rows->first_places[c + 1] =
                rows->first_places[c] + (uint32_t)round_up(members[m]->posts.count, PADDING);
        }
        members[m]->place.channel = c;
    }
}

static int by_source_and_channel(const void *a, const void *b) {
    const Projection *first = *(Projection *const *)a, *second = *(Projection *const *)b;
    int order = first->spec->from - second->spec->from;
    return order ? order : first->place.channel - second->place.channel;
}

static void place_sources(DelayedRows *rows, Projection **members, int member_count) {
    qsort((void *)members, (size_t)member_count, sizeof(Projection *), by_source_and_channel);
    for (int m = 0; m < member_count; m++) {
        Projection *member = members[m];
        if (!m || member->spec->from != members[m - 1]->spec->from)
            rows->sources[rows->source_count++] = (DelayedSource){
                member->spec->from, 0, members + m, member->lags.delivery, member->wiring.pre_count};
        DelayedSource *source = &rows->sources[member->place.rows = rows->source_count - 1];
        member->place.source = source->member_count++;
        source->lag = LESSER(source->lag, member->lags.delivery);
    }
}

void delayed_rows_create(DelayedRows *rows, Pool *pool, Projection *const *members, int member_count) {
    *rows = (DelayedRows){members[0]->kernels, .sources = NEW(pool, DelayedSource, member_count),
                          .owners = NEW(pool, Projection *, member_count),
                          .first_places = NEW(pool, uint32_t, member_count + 1)};
    place_channels(rows, members, member_count);
    place_sources(rows, pool_copy(pool, (const void *)members, (size_t)member_count, sizeof(Projection *)),
                  member_count);
    RowLayout layout = choose_layout(members[0]->model, members[0]->share, place_count(rows));
    rows->has_ring = layout.has_ring;
    rows->slots = layout.slots;
    rows->arrivals = NEW(pool, float, rows->slots *place_count(rows));
    for (int s = 0; s < rows->source_count; s++)
        draw_source(rows, &rows->sources[s], pool);
}

void delayed_rows_free(DelayedRows *rows) {
    free(rows->flights.items);
}

void delayed_rows_unpack(const DelayedRows *rows, const DelayedSource *source, uint32_t pre,
                         UnpackedRow *row) {
    size_t count = 0;
    if (rows->has_ring) {
        for (const RingSynapse *synapse = ring_row(source, pre); synapse < ring_row(source, pre + 1);
             synapse++, count++) {
            row->places[count] = synapse->offset % place_count(rows);
            row->delays[count] = (uint16_t)(synapse->offset / place_count(rows));
            row->weights[count] = synapse->weight;
        }
    } else {
        for (const uint16_t *bundle = source->words + source->starts[pre]; bundle[COUNT];
             bundle = next_bundle(bundle)) {
            const size_t length = bundle[COUNT];
            const uint16_t delay = bundle[DELAY];
            for (size_t i = 0; i < length; i++) {
                row->places[count + i] = (uint32_t)bundle[BLOCK] << BLOCK_SHIFT | bundle[HEADER_WORDS + i];
                row->delays[count + i] = delay;
            }
            memcpy(row->weights + count, bundle + HEADER_WORDS + length, length * sizeof(float));
            count += length;
        }
    }
    row->count = count;
}

/* The network's DelayedRows holds the rows, and delivers through them. */
const Storage storage_rows_by_delay = {.name = "rows by delay",
                                       .supports = FEATURE(ONE_WEIGHT) | FEATURE(OWN_WEIGHTS) |
                                                   FEATURE(REPEATS) | FEATURE(DELAY) | FEATURE(OWN_DELAYS) |
                                                   FEATURE(ONE_OF_MANY)};
