/* The table of options, and the reading of their values. */
#include "commands/options.h"

#include "base/clock.h"
#include "commands/boundary.h"
#include "reader/encoding.h"
#include "reader/quantity.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { SWITCH, COUNT, INDEX, WORDS, REPEATABLE } OptionKind;

typedef struct {
    const char *name;
    unsigned commands;
    OptionKind kind;
    size_t offset;
} Option;

enum {
    RUN = 1 << COMMAND_RUN,
    SWEEP = 1 << COMMAND_SWEEP,
    THEORY = 1 << COMMAND_THEORY,
    CHECK = 1 << COMMAND_CHECK,
    PLAN = 1 << COMMAND_PLAN,
    EXPORT = 1 << COMMAND_EXPORT,
    PROGRESS = 1 << COMMAND_PROGRESS
};

static const char *const command_names[] = {"run", "sweep", "theory", "check", "plan", "export", "progress"};

static const Option known[] = {
    {"set", RUN | SWEEP | THEORY | PLAN, REPEATABLE},
    {"point", RUN | SWEEP | THEORY | PLAN, INDEX, offsetof(Settings, point)},
    {"json", THEORY | CHECK | PLAN | PROGRESS, SWITCH, offsetof(Settings, json)},
    {"overwrite", RUN | SWEEP | EXPORT, SWITCH, offsetof(Settings, overwrite)},
    {"resume", RUN | SWEEP, SWITCH, offsetof(Settings, resume)},
    {"quiet", RUN | SWEEP, SWITCH, offsetof(Settings, quiet)},
    {"max-wall", RUN | SWEEP, WORDS},
    {"finite-size", RUN | SWEEP, SWITCH, offsetof(Settings, finite_size)},
    {"no-finite-size", RUN | SWEEP | THEORY | CHECK, SWITCH, offsetof(Settings, no_finite_size)},
    {"exchange", RUN | SWEEP, WORDS},
    {"ranks-per-point", SWEEP, COUNT, offsetof(Settings, ranks_per_point)},
    {"ranks", PLAN, COUNT, offsetof(Settings, ranks)},
    {"ranks-per-node", PLAN, COUNT, offsetof(Settings, ranks_per_node)},
    {"latency", PLAN, WORDS},
    {"no-timing", PLAN, SWITCH, offsetof(Settings, no_timing)},
    {"scan", THEORY, REPEATABLE},
    {"perturb", THEORY, REPEATABLE},
    {"critical", THEORY, REPEATABLE},
    {"sonata", EXPORT, REPEATABLE},
    {"projection", EXPORT, REPEATABLE},
};

typedef struct {
    const Option *option;
    const char *value;
} Given;

struct poise_options {
    Pool pool;
    VECTOR(Given) given;
    VECTOR(const char *) changes;
};

poise_options *poise_options_create(void) {
    Pool pool = {0};
    poise_options *options = NEW(&pool, poise_options, 1);
    options->pool = pool;
    return options;
}

void poise_options_free(poise_options *options) {
    if (!options)
        return;
    Pool pool = options->pool;
    free(options->given.items);
    free(options->changes.items);
    pool_free(&pool);
}

static void add_option(poise_options *options, const char *name, const char *value, Error *error) {
    const char *names[LENGTH(known)];
    for (size_t i = 0; i < LENGTH(known); i++) {
        names[i] = known[i].name;
        if (strcmp(name, known[i].name) != 0)
            continue;
        if ((known[i].kind == SWITCH) != (value == NULL)) {
            error_set(error, STATUS_BAD_INPUT, "--%s %s", name, value ? "takes no value" : "needs a value");
            return;
        }
        Given given = {&known[i], value ? pool_format(&options->pool, "%s", value) : NULL};
        PUSH(options->given, given);
        if (strcmp(name, "set") == 0)
            PUSH(options->changes, given.value);
        return;
    }
    const char *closest = closest_word(name, names, LENGTH(known));
    error_set(error, STATUS_BAD_INPUT,
              closest ? "unknown option --%.80s; did you mean --%s?" : "unknown option --%.80s; see %s", name,
              closest ? closest : "poise --help");
}

poise_status poise_options_add(poise_options *options, const char *name, const char *value) {
    Call call;
    call_begin(&call);
    if (options && name)
        add_option(options, name, value, &call.error);
    else
        error_set(&call.error, STATUS_BAD_INPUT, "poise_options_add needs options and a name");
    return call_end(&call);
}

const char *options_value(const poise_options *options, const char *name, size_t index) {
    if (options)
        for (size_t i = 0; i < options->given.count; i++) {
            const Given *given = &options->given.items[i];
            if (strcmp(given->option->name, name) == 0 && index-- == 0)
                return given->value;
        }
    return NULL;
}

static void read_wall_time(Settings *settings, const char *value, double started, Error *error) {
    Pool pool = {0};
    double milliseconds = INFINITY;
    const char *plain = encoding_normalise(&pool, value, strlen(value), "--max-wall", error);
    const char *problem =
        plain && quantity_infinity(plain) <= 0 ? quantity_parse(plain, UNIT_TIME, &milliseconds) : NULL;
    if (problem || milliseconds <= 0)
        error_set(error, STATUS_BAD_INPUT, "--max-wall: expected %s, got '%.80s': %s",
                  quantity_expected(UNIT_TIME), value, problem ? problem : "it is not above 0");
    else
        settings->wall_limit = fmin(settings->wall_limit, started + milliseconds / 1000);
    settings->deadline = fmin(settings->deadline, settings->wall_limit);
    pool_free(&pool);
}

static void read_latency(Settings *settings, const char *value, Error *error) {
    if (quantity_parse(value, UNIT_TIME, &settings->latency) || settings->latency < 0)
        error_set(error, STATUS_BAD_INPUT, "--latency: expected a time such as \"2 us\", got '%.80s'", value);
    settings->latency /= 1000;
}

static void read_route(Settings *settings, const char *value, Error *error) {
    settings->route = strcasecmp(value, route_name(ROUTE_NODES)) == 0 ? ROUTE_NODES : ROUTE_FLAT;
    if (strcasecmp(value, route_name(settings->route)) != 0)
        error_set(error, STATUS_BAD_INPUT, "--exchange: expected flat or nodes, got '%.80s'", value);
}

static void read_option(Settings *settings, const Given *given, double started, Error *error) {
    const Option *option = given->option;
    void *target = (char *)settings + option->offset;
    uint64_t number = 0, least = option->kind == COUNT;
    if (option->kind == SWITCH)
        *(bool *)target = true;
    else if (strcmp(option->name, "max-wall") == 0)
        read_wall_time(settings, given->value, started, error);
    else if (strcmp(option->name, "latency") == 0)
        read_latency(settings, given->value, error);
    else if (strcmp(option->name, "exchange") == 0)
        read_route(settings, given->value, error);
    else if (option->kind != REPEATABLE &&
             (integer_parse(given->value, &number) || number < least || number > INT_MAX))
        error_set(error, STATUS_BAD_INPUT, "--%s: expected a whole number from %d to %d, got '%.80s'",
                  option->name, (int)least, INT_MAX, given->value);
    else if (option->kind != REPEATABLE)
        *(int64_t *)target = (int64_t)number;
}

bool settings_read(Settings *settings, const poise_options *options, Command command, double started,
                   Error *error) {
    *settings = (Settings){.changes = options ? options->changes.items : NULL,
                           .change_count = options ? options->changes.count : 0,
                           .route = ROUTE_DEFAULT,
                           .started = started,
                           .wall_limit = INFINITY,
                           .deadline = INFINITY,
                           .point = -1,
                           .ranks = -1,
                           .ranks_per_point = -1,
                           .ranks_per_node = -1,
                           .latency = -1};
    /* Older versions of Slurm do not set this, so the job scripts also give --max-wall. A time in the past is
     * another job's, or is from before this one was suspended or given more time. */
    const char *job_end = getenv("SLURM_JOB_END_TIME");
    uint64_t end = 0;
    if (job_end && !integer_parse(job_end, &end) && (double)end > (double)time(NULL))
        settings->deadline = clock_seconds() + (double)end - (double)time(NULL) - 1;
    if (options)
        for (size_t i = 0; i < options->given.count; i++) {
            const Given *given = &options->given.items[i];
            if (!(given->option->commands & 1U << command))
                return FAIL(error, STATUS_BAD_INPUT, "--%s is not an option of `poise %s`",
                            given->option->name, command_names[command]);
            read_option(settings, given, started, error);
            const Option *option = given->option;
            if (given->value && option->kind != REPEATABLE &&
                strcmp(given->value, options_value(options, option->name, 0)) != 0)
                settings->repeated = option->name;
        }
    if (settings->overwrite && settings->resume)
        error_set(error, STATUS_BAD_INPUT, "--overwrite starts afresh and --resume goes on; give only one");
    if (settings->finite_size && settings->no_finite_size)
        error_set(error, STATUS_BAD_INPUT, "give only one of --finite-size and --no-finite-size");
    return error_none(error);
}
