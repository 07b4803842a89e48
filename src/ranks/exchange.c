/* Packs each rank's spikes into a slot, gathers the slots, and unpacks them. */
#include "ranks/exchange.h"

#include "ranks/watchdog.h"

#include <stdlib.h>
#include <string.h>

enum { COUNT, NOTES, HEADER_WORDS }; /* NOTES holds the requests, and above them the last exchange's time */
enum { REQUEST_BITS = 8, LONGEST_NANOSECONDS = (1 << 24) - 1, MIN_CAPACITY = 6, RESIZE_EXCHANGES = 1024 };

static uint32_t largest_capacity(const Team *team) {
    return (uint32_t)GREATER(MIN_CAPACITY, (1 << 16) / team->share.ranks);
}

void exchange_create(Exchange *exchange, const Team *team, const Model *model, Route route) {
    *exchange =
        (Exchange){.team = team, .capacity = MIN_CAPACITY, .longest_wait = lags_between_exchanges(model)};
    exchange->counts = NEW(&exchange->pool, int, team->share.ranks);
    exchange->firsts = NEW(&exchange->pool, int, team->share.ranks);
    if (route == ROUTE_NODES || (route == ROUTE_DEFAULT && team->share.ranks > MAX_FLAT_RANKS))
        shared_slots_create(&exchange->shared, team, HEADER_WORDS + largest_capacity(team));
    exchange->route = exchange->shared.memory ? ROUTE_NODES : ROUTE_FLAT;
    for (int g = 0; g < model->population_count; g++)
        exchange->first_ids[g + 1] = exchange->first_ids[g] + model->groups[g].size;
}

void exchange_free(Exchange *exchange) {
    shared_slots_free(&exchange->shared);
    free(exchange->sent.items);
    free(exchange->slots.items);
    free(exchange->overflow.items);
    free(exchange->round.items);
    pool_free(&exchange->pool);
}

/* Spikes follow the header, with this word between one step's and the next's. */
#define NEXT_STEP UINT32_MAX

static void pack(Exchange *exchange, const Network *network) {
    size_t count = 0;
    for (int g = 0; g < network->model->population_count; g++)
        count += network->populations[g].fired.count;
    bool starts = exchange->sent.count == 0;
    if (starts) {
        exchange->first_step = network->step;
        exchange->sent.count = HEADER_WORDS;
    }
    RESERVE(exchange->sent, GREATER(exchange->sent.count + count + 1, HEADER_WORDS + exchange->capacity));
    uint32_t *word = exchange->sent.items + exchange->sent.count;
    if (!starts)
        *word++ = NEXT_STEP;
    for (int g = 0; g < network->model->population_count; g++) {
        const Population *population = &network->populations[g];
        for (size_t i = 0; i < population->fired.count; i++)
            *word++ = exchange->first_ids[g] + population->slice.first + population->fired.items[i];
    }
    exchange->sent.count = (size_t)(word - exchange->sent.items);
}

static void add_up_counts(Exchange *exchange) {
    for (int rank = 1; rank < exchange->team->share.ranks; rank++)
        exchange->firsts[rank] = exchange->firsts[rank - 1] + exchange->counts[rank - 1];
}

/* Sends what `counts` says. The totals fit an int, as the cells do and slots stay small. */
static void gather(Exchange *exchange, const uint32_t *sent, uint32_t *received) {
    const Team *team = exchange->team;
    add_up_counts(exchange);
    MPI_Allgatherv(sent, exchange->counts[team->share.rank], MPI_UINT32_T, received, exchange->counts,
                   exchange->firsts, MPI_UINT32_T, team->comm);
}

/* Gathers what `counts` says through the nodes, in as many rounds as the longest takes. */
static void gather_by_nodes(Exchange *exchange, size_t first_word, size_t longest, uint32_t *received) {
    const Share share = exchange->team->share;
    const size_t round_words = LESSER(longest, exchange->shared.most_words);
    add_up_counts(exchange);
    RESERVE(exchange->sent, first_word + longest + round_words);
    RESERVE(exchange->round, (size_t)share.ranks * round_words);
    for (size_t done = 0; done < longest; done += round_words) {
        shared_slots_post(&exchange->shared, exchange->sent.items + first_word + done, round_words);
        shared_slots_collect(&exchange->shared, exchange->round.items, round_words);
        for (size_t rank = 0; rank < (size_t)share.ranks; rank++)
            if ((size_t)exchange->counts[rank] > done)
                memcpy(received + exchange->firsts[rank] + done, exchange->round.items + rank * round_words,
                       LESSER((size_t)exchange->counts[rank] - done, round_words) * sizeof *received);
    }
}

/* Ranks own ascending slices, so taking them in turn leaves each population's spikes sorted. */
static void unpack(const Exchange *exchange, Network *network) {
    for (int64_t step = exchange->first_step; step <= network->step; step++)
        for (int g = 0; g < network->model->population_count; g++)
            network_spikes(network, g, step)->count = 0;
    const uint32_t *slot = exchange->slots.items, *overflow = exchange->overflow.items;
    for (int rank = 0; rank < exchange->team->share.ranks;
         rank++, slot += HEADER_WORDS + exchange->capacity) {
        int64_t step = exchange->first_step;
        int g = 0;
        for (uint32_t i = 0; i < slot[COUNT]; i++) {
            uint32_t id = i < exchange->capacity ? slot[HEADER_WORDS + i] : *overflow++;
            if (id == NEXT_STEP) {
                step++;
                g = 0;
                continue;
            }
            while (id >= exchange->first_ids[g + 1])
                g++;
            Spikes *spikes = network_spikes(network, g, step);
            PUSH(*spikes, id - exchange->first_ids[g]);
        }
    }
}

/* Every rank sees the same counts, and so picks the same size. Bursts past the largest take a second
 * exchange. */
static void resize(Exchange *exchange, uint32_t most) {
    bool is_periodic = ++exchange->exchanges % RESIZE_EXCHANGES == 0;
    exchange->recent_most = GREATER(exchange->recent_most, most);
    if (most <= exchange->capacity && !is_periodic)
        return;
    exchange->capacity =
        LESSER(GREATER(MIN_CAPACITY, exchange->recent_most), largest_capacity(exchange->team));
    if (is_periodic)
        exchange->recent_most = 0;
}

void exchange_attach(Exchange *exchange, unsigned requests, double seconds_so_far) {
    exchange->requests = requests;
    if (exchange->is_due)
        exchange->last_nanoseconds =
            (uint32_t)LESSER(1e9 * (seconds_so_far - exchange->seconds_so_far), LONGEST_NANOSECONDS);
    exchange->seconds_so_far = seconds_so_far;
}

void exchange_send(Exchange *exchange, const Network *network, bool wanted) {
    pack(exchange, network);
    exchange->is_due = wanted || network->step - exchange->first_step + 1 >= exchange->longest_wait;
    if (!exchange->is_due) {
        exchange->requests = 0;
        return;
    }
    exchange->sent.items[COUNT] = (uint32_t)(exchange->sent.count - HEADER_WORDS);
    exchange->sent.items[NOTES] = exchange->requests | exchange->last_nanoseconds << REQUEST_BITS;
    if (exchange->route == ROUTE_NODES)
        shared_slots_post(&exchange->shared, exchange->sent.items, HEADER_WORDS + exchange->capacity);
}

/* MPI's non-blocking gather costs more than the work meanwhile hides. */
static void receive_slots(Exchange *exchange, size_t ranks, size_t slot_words) {
    RESERVE(exchange->slots, ranks * slot_words);
    if (exchange->route == ROUTE_NODES) {
        shared_slots_collect(&exchange->shared, exchange->slots.items, slot_words);
        return;
    }
    for (size_t rank = 0; rank < ranks; rank++)
        exchange->counts[rank] = (int)slot_words;
    gather(exchange, exchange->sent.items, exchange->slots.items);
}

void exchange_receive(Exchange *exchange, Network *network) {
    if (!exchange->is_due)
        return;
    size_t ranks = (size_t)exchange->team->share.ranks, slot_words = HEADER_WORDS + exchange->capacity;
    watchdog_note(WAIT_FOR_SPIKES);
    receive_slots(exchange, ranks, slot_words);
    uint32_t most = 0, shortest = LONGEST_NANOSECONDS;
    size_t overflowing = 0;
    for (size_t rank = 0; rank < ranks; rank++) {
        const uint32_t *slot = exchange->slots.items + rank * slot_words;
        exchange->requests |= slot[NOTES] & ((1U << REQUEST_BITS) - 1);
        shortest = LESSER(shortest, slot[NOTES] >> REQUEST_BITS);
        most = GREATER(most, slot[COUNT]);
        exchange->counts[rank] = (int)(slot[COUNT] - LESSER(slot[COUNT], exchange->capacity));
        overflowing += (size_t)exchange->counts[rank];
    }
    if (overflowing) {
        RESERVE(exchange->overflow, overflowing);
        if (exchange->route == ROUTE_NODES)
            gather_by_nodes(exchange, slot_words, most - exchange->capacity, exchange->overflow.items);
        else
            gather(exchange, exchange->sent.items + slot_words, exchange->overflow.items);
    }
    watchdog_note(WAIT_NONE);
    unpack(exchange, network);
    network->exchanged = network->step;
    resize(exchange, most);
    exchange->sent.count = 0;
    exchange->transfer_seconds += 1e-9 * shortest;
}
