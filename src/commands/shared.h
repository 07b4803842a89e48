/* What several commands do alike. */
#pragma once

#include "commands/options.h"
#include "job/load/model_source.h"

/* The model as a fresh run would have it, for the commands that simulate nothing. */

/* Also prints the warnings that the run would. The caller frees `loaded` either way. */
bool preview_load(const Source *source, int64_t point, Loaded *loaded, Error *error);

/* What `run` and `sweep` do alike: join the ranks, read the options and the model file, and watch the time.
 */
typedef void Simulator(const Team *team, const Source *source, const char *output, const Settings *settings,
                       FILE *out, Error *error);

/* Collective. */
poise_status simulate_with(Simulator *simulator, Command command, MPI_Comm comm, const char *model_path,
                           const char *output, const poise_options *options, FILE *out);
