/* Runs a model on each half of the ranks, with a seed for each: mpirun -np 4 ./example MODEL */
#include <poise/poise.h>

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank = 0;
    MPI_Comm half;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);

    poise_options *options = poise_options_create();
    poise_options_add(options, "set", rank % 2 ? "seed=2" : "seed=1");
    poise_options_add(options, "overwrite", NULL);
    poise_status status = poise_run(half, argv[1], rank % 2 ? "seed-2.h5" : "seed-1.h5", options, stdout);
    if (status != POISE_OK && rank < 2)
        fprintf(stderr, "%s\n", poise_last_error());

    poise_options_free(options);
    MPI_Comm_free(&half);
    MPI_Finalize();
    return (int)status;
}
