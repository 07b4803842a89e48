/* poise run: simulates one model. */
#include "job/run.h"
#include "commands/shared.h"
#include "job/stepping.h"

static void run(const Team *team, const Source *source, const char *output, const Settings *settings,
                FILE *out, Error *error) {
    job_run(team, source, settings->point, output, settings, out, error);
}

poise_status poise_run(MPI_Comm comm, const char *model_path, const char *result_path,
                       const poise_options *options, FILE *out) {
    return simulate_with(run, COMMAND_RUN, comm, model_path, result_path, options, out);
}

void poise_request_stop(void) {
    job_request_stop();
}
