/* The command line: arguments, signals and the exit status. */
#include "cli/help.h"
#include "commands/program.h"
#include "poise/poise.h"
#include "ranks/world.h"

#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *command, *input, *output, *earlier_output;
    const char *folder; /* of an export */
    const char *socket; /* of a live simulation */
    poise_options *options;
    bool help, version;
    char problem[512];
} Arguments;

__attribute__((format(printf, 2, 3))) static void complain(Arguments *arguments, const char *format, ...) {
    va_list values;
    va_start(values, format);
    if (!*arguments->problem)
        vsnprintf(arguments->problem, sizeof arguments->problem, format, values);
    va_end(values);
}

static bool is(const char *word, const char *expected) {
    return word && strcmp(word, expected) == 0;
}

/* `next` is the following argument or NULL. Returns whether it was used as the option's value. */
static bool take_option(Arguments *arguments, char *name, const char *next) {
    char *equals = strchr(name, '=');
    if (equals)
        *equals = '\0';
    const char *value = equals ? equals + 1 : next;
    if (is(name, "output")) {
        if (arguments->output && !is(value, arguments->output))
            arguments->earlier_output = arguments->output;
        arguments->output = value;
        return !equals && next;
    }
    if (is(name, "_socket") && equals) {
        arguments->socket = value;
        return false;
    }
    arguments->folder = is(name, "sonata") ? value : arguments->folder;
    /* The library knows which options take a value: a switch is accepted without one. */
    if (!equals && poise_options_add(arguments->options, name, NULL) == POISE_OK)
        return false;
    if (poise_options_add(arguments->options, name, value) != POISE_OK)
        complain(arguments, "%s", poise_last_error());
    return !equals && next;
}

static void take_word(Arguments *arguments, const char *word) {
    if (!arguments->command)
        arguments->command = word;
    else if (!arguments->input)
        arguments->input = word;
    else if (strstr(word, "\u201d") || strstr(word, "\u2019") || strstr(word, "\u2013") ||
             strstr(word, "\u2014"))
        complain(arguments,
                 "unexpected argument '%s'; it has a typeset quote or dash, so type a plain \" or -- there",
                 word);
    else
        complain(arguments,
                 "unexpected argument '%s'; quote values that hold a space, as in --set \"duration=5 s\"",
                 word);
}

static void parse(Arguments *arguments, char **words) {
    for (bool options_ended = false; *words; words++) {
        char *word = *words;
        if (options_ended || word[0] != '-')
            take_word(arguments, word);
        else if (is(word, "--"))
            options_ended = true;
        else if (is(word, "-h") || is(word, "--help"))
            arguments->help = true;
        else if (is(word, "--version"))
            arguments->version = true;
        else if (is(word, "-o"))
            words += take_option(arguments, (char[]){"output"}, words[1]);
        else if (word[1] == '-')
            words += take_option(arguments, word + 2, words[1]);
        else
            complain(arguments, "unknown option %s; see poise --help", word);
    }
    arguments->help |= is(arguments->command, "help");
}

static bool simulates(const Arguments *arguments) {
    return is(arguments->command, "run") || is(arguments->command, "sweep") ||
           is(arguments->command, "_live");
}

static bool needs_mpi(const Arguments *arguments) {
    return simulates(arguments) || is(arguments->command, "export");
}

typedef poise_status Reporter(const char *path, const poise_options *options, FILE *out);

/* NULL unless it is one of the commands that only print. */
static Reporter *reporter_of(const char *command) {
    static const struct {
        const char *name;
        Reporter *report;
    } known[] = {
        {"theory", poise_theory}, {"check", poise_check}, {"plan", poise_plan}, {"progress", poise_progress}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (is(command, known[i].name))
            return known[i].report;
    return NULL;
}

static void check_command(Arguments *arguments) {
    const char *command = arguments->command;
    if (!command)
        complain(arguments, "no command is given; see poise --help");
    else if (!needs_mpi(arguments) && !reporter_of(command) && !is(command, "schema") &&
             !is(command, "_text"))
        complain(arguments,
                 "unknown command '%s'; expected run, sweep, theory, check, plan, progress, export or schema",
                 command);
    else if (!simulates(arguments) && arguments->output)
        complain(arguments,
                 is(command, "export") ? "`poise %s` takes its folder after --sonata, and no -o"
                                       : "`poise %s` prints its report and takes no -o",
                 command);
}

static void on_stop_signal(int number) {
    (void)number;
    poise_request_stop();
}

static void prepare_process(void) {
    struct sigaction action = {.sa_handler = on_stop_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    /* Ctrl-C or a dropped terminal must not turn a progress line into a kill, nor a size limit a write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static poise_status dispatch(const Arguments *arguments, MPI_Comm comm) {
    const char *command = arguments->command;
    if (is(command, "_live"))
        return (poise_status)program_serve(comm, arguments->socket, arguments->input, arguments->output,
                                           arguments->options);
    if (simulates(arguments))
        return (is(command, "run") ? poise_run : poise_sweep)(comm, arguments->input, arguments->output,
                                                              arguments->options, stdout);
    if (is(command, "schema"))
        return (poise_status)program_print_schema();
    if (is(command, "_text"))
        return (poise_status)program_print_text(arguments->input);
    Reporter *report = reporter_of(command);
    if (!report)
        return poise_export(comm, arguments->input, arguments->options, stdout);
    return report(arguments->input, arguments->options, stdout);
}

static poise_status execute(Arguments *arguments, const World *world) {
    bool leads = world->leads;
    if (arguments->help || arguments->version) {
        if (leads)
            printf(arguments->help ? "%s" : "poise %s\n", arguments->help ? help_text : poise_version());
        return POISE_OK;
    }
    if (leads && arguments->earlier_output)
        fprintf(stderr, "poise: warning: -o %s has no effect, as a later -o overrides it\n",
                arguments->earlier_output);
    poise_status status = *arguments->problem ? POISE_BAD_INPUT : dispatch(arguments, world->comm);
    if (leads && status != POISE_OK)
        fprintf(stderr, "poise: %s%s\n",
                status == POISE_STOPPED || status == POISE_DISAGREES ? "" : "error: ",
                *arguments->problem ? arguments->problem : poise_last_error());
    return status;
}

int main(int argc, char **argv) {
    program_begin();
    Launch launch = launch_find(argv + (argc > 0));
    Arguments arguments = {.options = poise_options_create()};
    parse(&arguments, argv + (argc > 0));
    check_command(&arguments);
    bool runs = needs_mpi(&arguments) && !arguments.help && !*arguments.problem;
    if (runs && simulates(&arguments))
        prepare_process();
    World world = runs ? world_start(&launch, simulates(&arguments) ? arguments.output : arguments.folder)
                       : world_without_mpi(&launch);
    if (world.had_turn)
        complain(&arguments,
                 "all %ld tasks of this script write one output, but their launcher can join them for only "
                 "one run; "
                 "launch poise itself for each run, or give each task an output of its own",
                 world.lost_tasks);
    if (world.lost_tasks)
        complain(&arguments,
                 "%ld tasks were started, but MPI has left each alone, so the launcher and the MPI library "
                 "do not fit; try "
                 "`srun --mpi=pmix` or `--mpi=pmi2`, or this library's own mpirun. For independent runs, "
                 "start poise from a script, with an output for each task",
                 world.lost_tasks);
    /* A launcher would end the rank that speaks as soon as another one failed. */
    int status = world.leads || (runs && !world.lost_tasks) ? (int)execute(&arguments, &world) : 0;
    poise_options_free(arguments.options);
    return runs ? world_end(&world, status) : status;
}
