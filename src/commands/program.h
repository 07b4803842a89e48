/* What the poise program asks of the library beyond the public API. */
#pragma once

/* Call first. Commands then count their wall time from now, and end the process if they pass --max-wall. */
void program_begin(void);
/* Returns the exit status. */
int program_print_schema(void);
/* For the Python package alone: prints a YAML file in plain UTF-8, unless it is one that no command would
 * take. */
int program_print_text(const char *path);
