#include "sim/exchange.h"

#include <stdlib.h>
#include <string.h>

enum { COUNT, NOTES, HEADER_WORDS }; /* NOTES holds the requests, and above them the last exchange's time */
enum { REQUEST_BITS = 8, LONGEST_NANOSECONDS = (1 << 24) - 1, LEAST_CAPACITY = 6, RESIZE_STEPS = 1024 };

void exchange_create(Exchange *exchange, const Team *team, const Model *model) {
    *exchange = (Exchange){.team = team, .capacity = LEAST_CAPACITY};
    exchange->counts = NEW(&exchange->pool, int, team->share.ranks);
    exchange->firsts = NEW(&exchange->pool, int, team->share.ranks);
    exchange->messages = NEW(&exchange->pool, MPI_Request, 2 * (size_t)(MOST_DIRECT_RANKS - 1));
    for (int g = 0; g < model->population_count; g++)
        exchange->first_ids[g + 1] = exchange->first_ids[g] + model->groups[g].size;
}

void exchange_free(Exchange *exchange) {
    free(exchange->sent.items);
    free(exchange->slots.items);
    free(exchange->overflow.items);
    pool_free(&exchange->pool);
}

static void pack(Exchange *exchange, const Network *network, unsigned requests) {
    size_t count = 0;
    for (int g = 0; g < network->model->population_count; g++)
        count += network->populations[g].fired.count;
    RESERVE(exchange->sent, HEADER_WORDS + GREATER(count, exchange->capacity));
    uint32_t *word = exchange->sent.items;
    *word++ = (uint32_t)count;
    *word++ = requests | exchange->last_nanoseconds << REQUEST_BITS;
    for (int g = 0; g < network->model->population_count; g++) {
        const Population *population = &network->populations[g];
        for (size_t i = 0; i < population->fired.count; i++)
            *word++ = exchange->first_ids[g] + population->slice.first + population->fired.items[i];
    }
}

/* Sends what `counts` says. The totals fit an int, as the cells do and slots stay small. */
static void gather(Exchange *exchange, const uint32_t *sent, uint32_t *received) {
    const Team *team = exchange->team;
    for (int rank = 1; rank < team->share.ranks; rank++)
        exchange->firsts[rank] = exchange->firsts[rank - 1] + exchange->counts[rank - 1];
    MPI_Allgatherv(sent, exchange->counts[team->share.rank], MPI_UINT32_T, received, exchange->counts,
                   exchange->firsts, MPI_UINT32_T, team->comm);
}

/* Ranks own ascending slices, so taking them in turn leaves each population's spikes sorted. */
static void unpack(const Exchange *exchange, Network *network) {
    for (int g = 0; g < network->model->population_count; g++)
        network->spikes[g].count = 0;
    const uint32_t *slot = exchange->slots.items, *overflow = exchange->overflow.items;
    for (int rank = 0; rank < exchange->team->share.ranks;
         rank++, slot += HEADER_WORDS + exchange->capacity) {
        for (uint32_t i = 0, g = 0; i < slot[COUNT]; i++) {
            uint32_t id = i < exchange->capacity ? slot[HEADER_WORDS + i] : *overflow++;
            while (id >= exchange->first_ids[g + 1])
                g++;
            PUSH(network->spikes[g], id - exchange->first_ids[g]);
        }
    }
}

/* Every rank sees the same counts, and so picks the same size. Bursts past the largest take a second
 * exchange. */
static void resize(Exchange *exchange, uint32_t most, int64_t step) {
    exchange->recent_most = GREATER(exchange->recent_most, most);
    if (most <= exchange->capacity && step % RESIZE_STEPS != 0)
        return;
    uint32_t largest = (uint32_t)((1 << 16) / exchange->team->share.ranks);
    exchange->capacity = GREATER(LEAST_CAPACITY, LESSER(exchange->recent_most, largest));
    if (step % RESIZE_STEPS == 0)
        exchange->recent_most = 0;
}

void exchange_start(Exchange *exchange, const Network *network, unsigned requests) {
    const Team *team = exchange->team;
    int ranks = team->share.ranks, own = team->share.rank;
    size_t slot_words = HEADER_WORDS + exchange->capacity;
    pack(exchange, network, requests);
    RESERVE(exchange->slots, (size_t)ranks * slot_words);
    if (ranks > MOST_DIRECT_RANKS)
        return;
    MPI_Request *message = exchange->messages;
    for (int other = (own + 1) % ranks; other != own; other = (other + 1) % ranks) {
        MPI_Isend(exchange->sent.items, (int)slot_words, MPI_UINT32_T, other, 0, team->comm, message++);
        MPI_Irecv(exchange->slots.items + (size_t)other * slot_words, (int)slot_words, MPI_UINT32_T, other, 0,
                  team->comm, message++);
    }
    memcpy(exchange->slots.items + (size_t)own * slot_words, exchange->sent.items,
           slot_words * sizeof *exchange->sent.items);
}

static void receive_slots(Exchange *exchange) {
    int ranks = exchange->team->share.ranks;
    if (ranks <= MOST_DIRECT_RANKS) {
        MPI_Waitall(2 * (ranks - 1), exchange->messages, MPI_STATUSES_IGNORE);
        return;
    }
    for (int rank = 0; rank < ranks; rank++)
        exchange->counts[rank] = (int)(HEADER_WORDS + exchange->capacity);
    gather(exchange, exchange->sent.items, exchange->slots.items);
}

unsigned exchange_finish(Exchange *exchange, Network *network) {
    size_t ranks = (size_t)exchange->team->share.ranks, slot_words = HEADER_WORDS + exchange->capacity;
    receive_slots(exchange);
    unsigned requests = 0;
    uint32_t most = 0, shortest = LONGEST_NANOSECONDS;
    size_t overflowing = 0;
    for (size_t rank = 0; rank < ranks; rank++) {
        const uint32_t *slot = exchange->slots.items + rank * slot_words;
        requests |= slot[NOTES] & ((1U << REQUEST_BITS) - 1);
        shortest = LESSER(shortest, slot[NOTES] >> REQUEST_BITS);
        most = GREATER(most, slot[COUNT]);
        exchange->counts[rank] = (int)(slot[COUNT] - LESSER(slot[COUNT], exchange->capacity));
        overflowing += (size_t)exchange->counts[rank];
    }
    if (overflowing) {
        RESERVE(exchange->overflow, overflowing);
        gather(exchange, exchange->sent.items + slot_words, exchange->overflow.items);
    }
    unpack(exchange, network);
    resize(exchange, most, network->step);
    exchange->transfer_seconds += 1e-9 * shortest;
    return requests;
}

void exchange_took(Exchange *exchange, double seconds) {
    exchange->last_nanoseconds = (uint32_t)LESSER(1e9 * seconds, LONGEST_NANOSECONDS);
}
