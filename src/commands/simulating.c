/* The way into and out of a command that simulates. */
#include "commands/shared.h"

#include "base/path.h"
#include "commands/boundary.h"
#include "job/monitor/time_limit.h"

poise_status simulate_with(Simulator *simulator, Command command, MPI_Comm comm, const char *model_path,
                           const char *output, const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    if (!team_can_form(comm)) {
        error_set(&call.error, STATUS_BAD_INPUT, "a run needs MPI to be initialised, and a communicator");
        return call_end(&call);
    }
    Team team = team_create(comm, 0);
    Settings settings;
    Source source = {0};
    if (settings_read(&settings, options, command, call.started, &call.error) && (!output || !*output))
        error_set(&call.error, STATUS_BAD_INPUT, "no output is given; add -o %s",
                  command == COMMAND_RUN ? "RESULT.h5" : "FOLDER");
    if (call.in_program)
        time_limit_enforce(&settings, &team);
    if (team_agree(&team, &call.error))
        source_read(&source, &team, model_path, &settings, &call.error);
    if (team_agree(&team, &call.error))
        simulator(&team, &source, path_expand(&source.pool, output), &settings, out, &call.error);
    time_limit_lift();
    source_free(&source);
    team_free(&team);
    return call_end(&call);
}
