/* Passes slots through shared memory within each node, and through MPI between nodes. */
#include "ranks/shared_slots.h"

#include "base/clock.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { NOTE_ALIGNMENT = 2 * CACHE_LINE }; /* processors fetch lines in pairs */

typedef struct {
    _Atomic uint32_t round;
    uint32_t words[];
} Note;

/* Each rank writes two notes in turn, as no rank can get more than a round ahead of another. */
static Note *note_of(const SharedSlots *shared, int rank) {
    return (Note *)(shared->memory + (2 * (size_t)rank + shared->round % 2) * shared->note_bytes);
}

/* The slots of all nodes come after the notes. One is enough, as it is written again only when all have
 * posted again. */
static Note *board_of(const SharedSlots *shared) {
    return (Note *)(shared->memory + 2 * (size_t)shared->node.share.ranks * shared->note_bytes);
}

static size_t total_bytes(const SharedSlots *shared) {
    return (2 * (size_t)shared->node.share.ranks + (size_t)shared->team->share.ranks) * shared->note_bytes;
}

/* Reserves the pages, so that a full /dev/shm fails here and not as a bus error later. */
static char *map(int file, size_t bytes) {
    if (file < 0)
        return NULL;
    void *memory = MAP_FAILED;
    if (posix_fallocate(file, 0, (off_t)bytes) == 0)
        memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    return memory == MAP_FAILED ? NULL : memory;
}

/* Not MPI_Win_allocate_shared: some sites' settings rule that out, and after its failure MPI promises
 * nothing. */
static void share_memory(SharedSlots *shared) {
    const Team *team = &shared->node;
    char name[64] = "";
    snprintf(name, sizeof name, "/poise-%ld-%.9f", (long)getpid(), clock_seconds());
    int made = team_leads(team) ? shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600) : -1;
    team_broadcast(team, name, sizeof name);
    shared->memory = map(team_leads(team) ? made : shm_open(name, O_RDWR, 0), total_bytes(shared));
    uint64_t failures = !shared->memory;
    team_add(shared->team, &failures, 1);
    if (made >= 0)
        shm_unlink(name);
    if (failures && shared->memory)
        munmap(shared->memory, total_bytes(shared));
    shared->memory = failures ? NULL : shared->memory;
}

static void place_ranks(SharedSlots *shared) {
    const Team *team = shared->team;
    int *nodes = shared->places = NEW(&shared->pool, int, team->share.ranks);
    shared->node_sizes = NEW(&shared->pool, int, team->nodes);
    shared->counts = NEW(&shared->pool, int, team->nodes);
    int *next = shared->firsts = NEW(&shared->pool, int, team->nodes);
    team_gather(team, team->node, nodes);
    for (int rank = 0; rank < team->share.ranks; rank++)
        shared->node_sizes[nodes[rank]]++;
    for (int node = 1; node < team->nodes; node++)
        next[node] = next[node - 1] + shared->node_sizes[node - 1];
    for (int rank = 0; rank < team->share.ranks; rank++)
        shared->places[rank] = next[nodes[rank]]++;
}

void shared_slots_create(SharedSlots *shared, const Team *team, size_t most_words) {
    size_t bytes = sizeof(Note) + most_words * sizeof(uint32_t);
    *shared = (SharedSlots){.team = team,
                            .node = team_create(team->comm, team->node),
                            .most_words = most_words,
                            .note_bytes = (bytes / NOTE_ALIGNMENT + 1) * NOTE_ALIGNMENT};
    MPI_Comm_split(team->comm, team_leads(&shared->node) ? 0 : MPI_UNDEFINED, 0, &shared->heads);
    place_ranks(shared);
    share_memory(shared);
}

void shared_slots_free(SharedSlots *shared) {
    if (!shared->team)
        return;
    if (shared->memory)
        munmap(shared->memory, total_bytes(shared));
    if (shared->heads != MPI_COMM_NULL)
        MPI_Comm_free(&shared->heads);
    team_free(&shared->node);
    pool_free(&shared->pool);
}

void shared_slots_post(SharedSlots *shared, const uint32_t *words, size_t count) {
    shared->round++;
    Note *own = note_of(shared, shared->node.share.rank);
    memcpy(own->words, words, count * sizeof *words);
    atomic_store_explicit(&own->round, shared->round, memory_order_release);
    /* For the last rank, which holds up the rest, the others' notes are there already. */
    if (shared->team->nodes == 1)
        for (int rank = 0; rank < shared->node.share.ranks; rank++)
            for (size_t offset = 0; offset < sizeof(Note) + count * sizeof *words; offset += CACHE_LINE)
                __builtin_prefetch((char *)note_of(shared, rank) + offset);
}

/* Another rank may still need MPI here to finish its last collective. And MPI knows when to yield a crowded
 * core. */
static void let_mpi_progress(const Team *team) {
    int found = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, team->comm, &found, MPI_STATUS_IGNORE);
}

static const uint32_t *await_note(const SharedSlots *shared, Note *note) {
    while (atomic_load_explicit(&note->round, memory_order_acquire) != shared->round)
        let_mpi_progress(shared->team);
    return note->words;
}

static void collect_node(const SharedSlots *shared, uint32_t *slots, size_t count) {
    for (int rank = 0; rank < shared->node.share.ranks; rank++, slots += count)
        memcpy(slots, await_note(shared, note_of(shared, rank)), count * sizeof *slots);
}

/* `own` is work space. */
static void meet_other_nodes(const SharedSlots *shared, uint32_t *own, size_t count) {
    collect_node(shared, own, count);
    for (int node = 0, first = 0; node < shared->team->nodes; first += shared->counts[node++]) {
        shared->counts[node] = shared->node_sizes[node] * (int)count;
        shared->firsts[node] = first;
    }
    Note *board = board_of(shared);
    MPI_Allgatherv(own, shared->counts[shared->team->node], MPI_UINT32_T, board->words, shared->counts,
                   shared->firsts, MPI_UINT32_T, shared->heads);
    atomic_store_explicit(&board->round, shared->round, memory_order_release);
}

void shared_slots_collect(const SharedSlots *shared, uint32_t *all, size_t count) {
    if (shared->team->nodes == 1) {
        collect_node(shared, all, count);
        return;
    }
    if (team_leads(&shared->node))
        meet_other_nodes(shared, all, count);
    const uint32_t *slots = await_note(shared, board_of(shared));
    for (size_t rank = 0; rank < (size_t)shared->team->share.ranks; rank++)
        memcpy(all + rank * count, slots + (size_t)shared->places[rank] * count, count * sizeof *all);
}
