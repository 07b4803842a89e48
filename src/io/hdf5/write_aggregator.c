/* Sends pieces to their writers, and joins them there. */
#include "io/hdf5/write_aggregator.h"

#include "base/checksum.h"
#include "ranks/watchdog.h"

#include <stdio.h>
#include <stdlib.h>

enum { PIECE_TAG = 1 };

/* Elements within one window. In a message they follow this. */
typedef struct {
    char path[496];
    Element element;
    uint64_t first, count;
} WrittenPiece;

typedef struct Window {
    WrittenPiece whole;
    uint64_t filled;
    VECTOR(Slice) parts;
    char *bytes;
} Window;

static uint64_t window_length(Element element) {
    return WINDOW_BYTES / element_size(element);
}

static int compare_parts(const void *a, const void *b) {
    return (((const Slice *)a)->first > ((const Slice *)b)->first) -
           (((const Slice *)a)->first < ((const Slice *)b)->first);
}

static void write_window(Aggregator *aggregator, size_t index) {
    Window *window = &aggregator->windows.items[index];
    const WrittenPiece *whole = &window->whole;
    qsort(window->parts.items, window->parts.count, sizeof(Slice), compare_parts);
    for (size_t i = 0; i < window->parts.count;) {
        Slice run = window->parts.items[i++];
        while (i < window->parts.count && window->parts.items[i].first == run.first + run.count)
            run.count += window->parts.items[i++].count;
        h5_write(&aggregator->file, whole->path, whole->element, whole->first + run.first, run.count,
                 window->bytes + run.first * element_size(whole->element));
    }
    free(window->parts.items);
    free(window->bytes);
    *window = aggregator->windows.items[--aggregator->windows.count];
}

/* A rank writes up to four datasets side by side, and in each has a window open at either end of its slice.
 * Past that many, or for very many ranks, the fullest is written as it is. */
static void make_room(Aggregator *aggregator) {
    enum { WINDOWS_PER_RANK = 8, MIN_RANKS = 4, MAX_RANKS = 128 };
    int ranks =
        LESSER(GREATER(aggregator->team->share.ranks / aggregator->writers.ranks + 1, MIN_RANKS), MAX_RANKS);
    uint64_t bytes = 0;
    size_t fullest = 0;
    for (size_t w = 0; w < aggregator->windows.count; w++) {
        const Window *window = &aggregator->windows.items[w];
        bytes += window->whole.count * element_size(window->whole.element);
        fullest = window->filled > aggregator->windows.items[fullest].filled ? w : fullest;
    }
    if (bytes > (uint64_t)ranks * WINDOWS_PER_RANK * WINDOW_BYTES)
        write_window(aggregator, fullest);
}

static void take_piece(Aggregator *aggregator, const WrittenPiece *piece, const char *bytes) {
    uint64_t length = window_length(piece->element), first = piece->first / length * length;
    size_t size = element_size(piece->element), w = 0;
    while (w < aggregator->windows.count &&
           (aggregator->windows.items[w].whole.first != first ||
            strcmp(aggregator->windows.items[w].whole.path, piece->path) != 0))
        w++;
    if (w == aggregator->windows.count) {
        uint64_t total = h5_count(&aggregator->file, piece->path);
        if (piece->count == LESSER(total - first, length) || piece->first + piece->count > total) {
            h5_write(&aggregator->file, piece->path, piece->element, piece->first, piece->count, bytes);
            return;
        }
        make_room(aggregator);
        Window window = {*piece};
        window.whole.first = first;
        window.whole.count = LESSER(total - first, length);
        window.bytes = vector_grow(NULL, &(size_t){0}, window.whole.count, size);
        w = aggregator->windows.count;
        PUSH(aggregator->windows, window);
    }
    Window *window = &aggregator->windows.items[w];
    memcpy(window->bytes + (piece->first - first) * size, bytes, piece->count * size);
    PUSH(window->parts, (Slice){(uint32_t)(piece->first - first), (uint32_t)piece->count});
    if ((window->filled += piece->count) == window->whole.count)
        write_window(aggregator, w);
}

/* Returns whether a piece had come. After a failure pieces are still taken, so that nobody waits. */
static bool serve(Aggregator *aggregator) {
    int found = 0, bytes = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, PIECE_TAG, aggregator->team->comm, &found, &status);
    if (!found)
        return false;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    RESERVE(aggregator->incoming, (size_t)bytes);
    WAITING(WAIT_FOR_WORK, MPI_Recv(aggregator->incoming.items, bytes, MPI_BYTE, status.MPI_SOURCE, PIECE_TAG,
                                    aggregator->team->comm, MPI_STATUS_IGNORE));
    if (error_none(aggregator->error))
        take_piece(aggregator, (const WrittenPiece *)aggregator->incoming.items,
                   aggregator->incoming.items + sizeof(WrittenPiece));
    return true;
}

/* Two writers may be sending to each other. */
static void serve_until(Aggregator *aggregator, MPI_Request *request) {
    watchdog_note(WAIT_FOR_WORK);
    for (int done = 0; !done; MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE))
        if (serve(aggregator))
            watchdog_note(WAIT_FOR_WORK);
    watchdog_note(WAIT_NONE);
}

static void send_piece(Aggregator *aggregator, const WrittenPiece *piece, const char *bytes, int rank) {
    size_t size = piece->count * element_size(piece->element);
    RESERVE(aggregator->outgoing, sizeof *piece + size);
    memcpy(aggregator->outgoing.items, piece, sizeof *piece);
    memcpy(aggregator->outgoing.items + sizeof *piece, bytes, size);
    MPI_Request request;
    MPI_Issend(aggregator->outgoing.items, (int)(sizeof *piece + size), MPI_BYTE, rank, PIECE_TAG,
               aggregator->team->comm, &request);
    serve_until(aggregator, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

void aggregator_write(Aggregator *aggregator, const char *path, Element element, uint64_t first,
                      uint64_t count, const void *values) {
    if (aggregator->team->share.ranks == 1) { /* whose pieces need no joining */
        h5_write(&aggregator->file, path, element, first, count, values);
        return;
    }
    WrittenPiece piece = {.element = element, .first = first};
    snprintf(piece.path, sizeof piece.path, "%s", path);
    uint64_t length = window_length(element), shift = checksum_of_text(path) >> 32;
    for (const char *bytes = values; piece.first < first + count && error_none(aggregator->error);
         piece.first += piece.count) {
        piece.count = LESSER(first + count - piece.first, length - piece.first % length);
        int writer = (int)((piece.first / length + shift) % (uint64_t)aggregator->writers.ranks);
        if (writer == aggregator->writers.rank)
            take_piece(aggregator, &piece, bytes);
        else
            send_piece(aggregator, &piece, bytes, aggregator->writer_ranks[writer]);
        bytes += piece.count * element_size(element);
        for (int served = 0; served < aggregator->team->share.ranks && serve(aggregator);)
            served++;
    }
}

/* A rank reaches the barrier only once its pieces have been taken. */
void aggregator_finish(Aggregator *aggregator) {
    MPI_Request request;
    MPI_Ibarrier(aggregator->team->comm, &request);
    serve_until(aggregator, &request);
    MPI_Test(&request, &(int){0}, MPI_STATUS_IGNORE);
    while (aggregator->windows.count)
        write_window(aggregator, 0);
}

void aggregator_free(Aggregator *aggregator) {
    free(aggregator->windows.items);
    free(aggregator->outgoing.items);
    free(aggregator->incoming.items);
}
