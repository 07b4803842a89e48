/* Steers the rate of population e to 8 Hz through the rate of input x: mpirun -np 2 ./closed_loop MODEL */
#include <poise/poise.h>

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    poise_simulation *simulation = NULL;
    poise_status status = poise_simulation_open(MPI_COMM_WORLD, argv[1], "steered.h5", NULL, &simulation);
    double input = 10;
    for (int trial = 0; trial < 40 && status == POISE_OK; trial++) {
        poise_spikes spikes;
        poise_values voltages;
        if ((status = poise_simulation_run(simulation, "100 ms")) ||
            (status = poise_simulation_get(simulation, "e", "v", &voltages)) ||
            (status = poise_simulation_spikes(simulation, "e", &spikes)))
            break;

        /* Only rank 0 gets what is read, and only its settings count. */
        const double rate = voltages.count ? (double)spikes.count / (double)voltages.count / 0.1 : 8;
        char settings[64];
        input *= 1 + (8 - rate) / (2 * (8 + rate));
        snprintf(settings, sizeof settings, "{inputs.x.rate: %.4g Hz}", input);
        status = poise_simulation_set(simulation, settings);
    }
    if (status != POISE_OK)
        fprintf(stderr, "%s\n", poise_last_error());
    const poise_status closed = poise_simulation_close(simulation, stdout);
    MPI_Finalize();
    return (int)(status ? status : closed);
}
