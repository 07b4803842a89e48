/* The collective operations of a team, through MPI. */
#include "ranks/team.h"

#include "base/clock.h"
#include "ranks/watchdog.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

bool team_can_form(MPI_Comm comm) {
    int started = 0, ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    return started && !ended && comm != MPI_COMM_NULL;
}

static void find_nodes(Team *team) {
    MPI_Comm node;
    MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &team->ranks_on_node);
    MPI_Comm_rank(node, &team->rank_on_node);
    uint64_t heads = team->rank_on_node == 0;
    team->node = (int)team_sum_before(team, heads);
    WAITING(WAIT_FOR_WORK, MPI_Bcast(&team->node, 1, MPI_INT, 0, node));
    team_add(team, &heads, 1);
    team->nodes = (int)heads;
    MPI_Comm_free(&node);
}

Team team_create(MPI_Comm comm, int colour) {
    Team team = {0};
    WAITING(WAIT_FOR_WORK, MPI_Comm_split(comm, colour, 0, &team.comm));
    MPI_Comm_set_errhandler(team.comm, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(team.comm, &team.share.rank);
    MPI_Comm_size(team.comm, &team.share.ranks);
    find_nodes(&team);
    return team;
}

void team_free(Team *team) {
    MPI_Comm_free(&team->comm);
}

static int narrow(size_t count) {
    if (count > INT_MAX) {
        notify("error: a message of %zu elements is too long for MPI", count);
        _Exit(STATUS_FAILURE);
    }
    return (int)count;
}

bool team_agree(const Team *team, Error *error) {
    int failed = error_none(error) ? INT_MAX : team->share.rank;
    WAITING(WAIT_FOR_WORK, MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, team->comm));
    if (failed != INT_MAX)
        WAITING(WAIT_FOR_WORK, MPI_Bcast(error, sizeof *error, MPI_BYTE, failed, team->comm));
    return failed == INT_MAX;
}

void team_idle(const Team *team) {
    MPI_Request request;
    MPI_Ibarrier(team->comm, &request);
    watchdog_note(WAIT_IDLE);
    const double awake_until =
        clock_seconds() + 0.005; /* as a live simulation's next call often comes at once */
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;)
        if (clock_seconds() < awake_until)
            sched_yield();
        else
            nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    watchdog_note(WAIT_NONE);
}

void team_broadcast(const Team *team, void *bytes, size_t count) {
    WAITING(WAIT_FOR_WORK, MPI_Bcast(bytes, narrow(count), MPI_BYTE, 0, team->comm));
}

char *team_broadcast_text(const Team *team, Pool *pool, const char *bytes, size_t *count) {
    team_broadcast(team, count, sizeof *count);
    char *copy = NEW(pool, char, *count + 1);
    if (team_leads(team) && *count)
        memcpy(copy, bytes, *count);
    team_broadcast(team, copy, *count);
    return copy;
}

const char *team_broadcast_string(const Team *team, Pool *pool, const char *string) {
    size_t count = team_leads(team) ? strlen(string) : 0;
    return team_broadcast_text(team, pool, string, &count);
}

void team_add(const Team *team, uint64_t *values, size_t count) {
    WAITING(WAIT_FOR_WORK,
            MPI_Allreduce(MPI_IN_PLACE, values, narrow(count), MPI_UINT64_T, MPI_SUM, team->comm));
}

void team_add_counts(const Team *team, uint32_t *values, size_t count) {
    WAITING(WAIT_FOR_WORK,
            MPI_Allreduce(MPI_IN_PLACE, values, narrow(count), MPI_UINT32_T, MPI_SUM, team->comm));
}

void team_max(const Team *team, double *values, size_t count) {
    WAITING(WAIT_FOR_WORK,
            MPI_Allreduce(MPI_IN_PLACE, values, narrow(count), MPI_DOUBLE, MPI_MAX, team->comm));
}

void team_add_inexact(const Team *team, double *values, size_t count) {
    WAITING(WAIT_FOR_WORK,
            MPI_Allreduce(MPI_IN_PLACE, values, narrow(count), MPI_DOUBLE, MPI_SUM, team->comm));
}

uint64_t team_sum_before(const Team *team, uint64_t value) {
    uint64_t through_here = 0;
    WAITING(WAIT_FOR_WORK, MPI_Scan(&value, &through_here, 1, MPI_UINT64_T, MPI_SUM, team->comm));
    return through_here - value;
}

void team_gather(const Team *team, int value, int *all) {
    WAITING(WAIT_FOR_WORK, MPI_Allgather(&value, 1, MPI_INT, all, 1, MPI_INT, team->comm));
}

void team_gather_cells(const Team *team, double *values, uint32_t size) {
    Pool pool = {0};
    int ranks = team->share.ranks, *counts = NEW(&pool, int, ranks), *firsts = NEW(&pool, int, ranks);
    for (int rank = 0; rank < ranks; rank++) {
        Slice slice = slice_of((Share){rank, ranks}, size);
        counts[rank] = narrow(slice.count);
        firsts[rank] = narrow(slice.first);
    }
    WAITING(WAIT_FOR_WORK, MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, values, counts, firsts,
                                          MPI_DOUBLE, team->comm));
    pool_free(&pool);
}

void *team_collect(const Team *team, Pool *pool, const void *own, size_t *count, size_t size) {
    const size_t piece = (size_t)1 << 30; /* which an int can count */
    uint64_t *counts = NEW(pool, uint64_t, team->share.ranks), total = 0;
    counts[team->share.rank] = *count;
    team_add(team, counts, (size_t)team->share.ranks);
    for (int rank = 0; team_leads(team) && rank < team->share.ranks; rank++)
        total += counts[rank];
    char *all = pool_alloc(pool, total, size), *end = all;
    for (int rank = 0; rank < team->share.ranks; rank++) {
        for (size_t done = 0, bytes = 0; done < counts[rank] * size; done += bytes) {
            bytes = LESSER(counts[rank] * size - done, piece);
            if (rank == team->share.rank && rank)
                WAITING(WAIT_FOR_WORK,
                        MPI_Send((const char *)own + done, (int)bytes, MPI_BYTE, 0, 0, team->comm));
            else if (team_leads(team) && rank)
                WAITING(WAIT_FOR_WORK,
                        MPI_Recv(end, (int)bytes, MPI_BYTE, rank, 0, team->comm, MPI_STATUS_IGNORE));
            else if (team_leads(team))
                memcpy(end, (const char *)own + done, bytes);
            end += team_leads(team) ? bytes : 0;
        }
    }
    *count = total;
    return all;
}

void team_announce(const Team *team, const int *sent, int *received) {
    WAITING(WAIT_FOR_WORK, MPI_Alltoall(sent, 1, MPI_INT, received, 1, MPI_INT, team->comm));
}

void team_deal(const Team *team, const void *bytes, const int *sent, void *room, const int *received) {
    Pool pool = {0};
    int ranks = team->share.ranks, *from = NEW(&pool, int, ranks), *to = NEW(&pool, int, ranks);
    for (int rank = 1; rank < ranks; rank++) {
        from[rank] = from[rank - 1] + sent[rank - 1];
        to[rank] = narrow((size_t)to[rank - 1] + (size_t)received[rank - 1]);
    }
    WAITING(WAIT_FOR_WORK,
            MPI_Alltoallv(bytes, sent, from, MPI_BYTE, room, received, to, MPI_BYTE, team->comm));
    pool_free(&pool);
}

/* MPI has no 128-bit sum, so each goes as four 32-bit digits with room for the carries. */
void team_add_exact(const Team *team, ExactSum *sums, size_t count) {
    __extension__ typedef unsigned __int128 Bits;
    Pool pool = {0};
    uint64_t *digits = NEW(&pool, uint64_t, 4 * count);
    for (size_t i = 0; i < 4 * count; i++)
        digits[i] = (uint32_t)((Bits)sums[i / 4] >> 32 * (i % 4));
    team_add(team, digits, 4 * count);
    for (size_t i = 0; i < count; i++) {
        Bits total = 0;
        for (size_t digit = 0; digit < 4; digit++)
            total += (Bits)digits[4 * i + digit] << 32 * digit;
        sums[i] = (ExactSum)total;
    }
    pool_free(&pool);
}
