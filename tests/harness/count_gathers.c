/* Preloaded, it counts the spike exchange's calls of MPI_Allgatherv through MPI's profiling interface. */
#include <mpi.h>
#include <stdio.h>

static long calls;

__attribute__((visibility("default"))) int MPI_Allgatherv(const void *sendbuf, int sendcount,
                                                          MPI_Datatype sendtype, void *recvbuf,
                                                          const int recvcounts[], const int displs[],
                                                          MPI_Datatype recvtype, MPI_Comm comm) {
    calls += recvtype == MPI_UINT32_T;
    return PMPI_Allgatherv(sendbuf, sendcount, sendtype, recvbuf, recvcounts, displs, recvtype, comm);
}

__attribute__((visibility("default"))) int MPI_Finalize(void) {
    fprintf(stderr, "gathers: %ld\n", calls);
    return PMPI_Finalize();
}
