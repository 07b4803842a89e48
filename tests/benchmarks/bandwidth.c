/* Prints how many bytes a second all ranks together read from memory, each summing an array of its own. */
#include "base/clock.h"
#include "base/pool.h"

#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    enum { WORDS = 1 << 26, STREAMS = 8, PART = WORDS / STREAMS, ROUNDS = 6, LINE_WORDS = 8 };
    MPI_Init(NULL, NULL);
    Pool pool = {0};
    uint64_t *words = memset(NEW(&pool, uint64_t, WORDS), 1, WORDS * sizeof(uint64_t)), sum = 0;
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        MPI_Barrier(MPI_COMM_WORLD);
        double started = clock_seconds();
        /* A word from each cache line, in several streams: the most that one core can fetch. */
        for (size_t i = 0; i < PART; i += LINE_WORDS)
            for (size_t stream = 0; stream < STREAMS; stream++)
                sum += ((volatile uint64_t *)words)[stream * PART + i];
        double rate = WORDS * sizeof(uint64_t) / (clock_seconds() - started);
        MPI_Allreduce(MPI_IN_PLACE, &rate, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
        best = GREATER(best, rate);
    }
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0)
        printf("%.4g\n", best);
    pool_free(&pool);
    MPI_Finalize();
    return sum == 0;
}
