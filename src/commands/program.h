/* What the poise program asks of the library beyond the public API. */
#pragma once

#include "poise/poise.h"

/* Call first. Commands then count their wall time from now, and end the process if they pass --max-wall. */
void program_begin(void);
/* Returns the exit status. */
int program_print_schema(void);
/* For the Python package alone: prints a YAML file in plain UTF-8, unless it is one that no command would
 * take. */
int program_print_text(const char *path);
/* For the Python package alone: runs a live simulation for the process that listens on the socket. */
int program_serve(MPI_Comm comm, const char *socket_name, const char *model_path, const char *output,
                  const poise_options *options);
