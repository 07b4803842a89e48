/* poise _live: takes the calls of the Python package's Simulation over a local socket.
 *
 * A message is a count of parts, their lengths in bytes, and the parts, with those numbers in 64 bits. A
 * call's first part is its name. An answer's parts are the status, the error, the new warnings, and data. */
#include "base/json.h"
#include "base/thread.h"
#include "commands/program.h"
#include "commands/simulation.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum { CALL_PARTS = 4, HEAD_PARTS = 3, LOOK_MILLISECONDS = 100 };

typedef struct {
    const void *bytes;
    uint64_t length;
} Part;

typedef VECTOR(Part) Parts;

static int caller = -1; /* the socket, on rank 0 */
static struct ucred owner;

/* A caller who hangs up or dies gets a checkpoint. Its forked children may keep the socket open. */
static void *watch_caller(void *unused) {
    struct pollfd hang_up = {caller, POLLRDHUP};
    while (poll(&hang_up, 1, LOOK_MILLISECONDS) <= 0 && (kill(owner.pid, 0) == 0 || errno != ESRCH))
        ;
    poise_request_stop();
    return unused;
}

/* The name is in Linux's abstract namespace, and so leaves no file. */
static bool connect_to(const char *name) {
    struct sockaddr_un address = {AF_UNIX};
    const int length =
        snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "%.100s", name ? name : "");
    caller = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    return connect(caller, (struct sockaddr *)&address,
                   (socklen_t)(offsetof(struct sockaddr_un, sun_path) + 1 + (size_t)length)) == 0 &&
           getsockopt(caller, SOL_SOCKET, SO_PEERCRED, &owner, &(socklen_t){sizeof owner}) == 0 &&
           owner.uid == geteuid() && thread_start(watch_caller);
}

static bool receive(void *bytes, size_t count) {
    for (ssize_t taken = 0; count; count -= (size_t)taken, bytes = (char *)bytes + taken) {
        while (poll(&(struct pollfd){caller, POLLIN}, 1, LOOK_MILLISECONDS) <= 0)
            if (job_stop_is_requested())
                return false;
        if ((taken = recv(caller, bytes, count, 0)) <= 0)
            return false;
    }
    return true;
}

/* Each part ends with a zero. */
static bool receive_call(Pool *pool, Part *parts) {
    uint64_t header[1 + CALL_PARTS];
    if (!receive(header, sizeof header) || *header != CALL_PARTS)
        return false;
    for (int i = 0; i < CALL_PARTS; i++) {
        char *bytes = NEW(pool, char, header[1 + i] + 1);
        parts[i] = (Part){bytes, header[1 + i]};
        if (!receive(bytes, header[1 + i]))
            return false;
    }
    return true;
}

static void answer(Parts *parts, poise_status status, Pool *pool) {
    const char *error = status == POISE_OK ? "" : poise_last_error();
    const int64_t number = status;
    parts->items[0] = (Part){&number, sizeof number};
    parts->items[1] = (Part){error, strlen(error)};
    size_t length = (1 + parts->count) * sizeof(uint64_t), at = length;
    for (size_t i = 0; i < parts->count; i++)
        length += parts->items[i].length;
    uint64_t *message = pool_alloc(pool, length, 1);
    *message = parts->count;
    for (size_t i = 0; i < parts->count; at += parts->items[i++].length)
        if ((message[1 + i] = parts->items[i].length))
            memcpy((char *)message + at, parts->items[i].bytes, parts->items[i].length);
    for (ssize_t sent = 0, done = 0; sent >= 0 && (size_t)done < length; done += sent)
        sent = send(caller, (char *)message + done, length - (size_t)done, MSG_NOSIGNAL);
}

static void add_part(Parts *parts, const void *values, size_t count, size_t size) {
    PUSH(*parts, (Part){values, count * size});
}

/* The model's names and sizes as JSON, and then the cells of each subset. */
static void add_description(Parts *parts, const Job *job, Pool *pool) {
    const Model *model = job->model;
    Text json = {0};
    json_open(&json, NULL, '{');
    json_number(&json, "time", model_time(model, job->simulation.network.step));
    json_open(&json, "groups", '{');
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++)
        json_number(&json, group->name, group->size);
    json_close(&json, '}');
    json_open(&json, "subsets", '{');
    for (const Subset *subset = model->subsets; subset < model->subsets + model->subset_count; subset++)
        json_string(&json, subset->name, model->groups[subset->group].name);
    json_close(&json, '}');
    json_open(&json, "projections", '{');
    for (const ProjectionSpec *spec = model->projections; spec < model->projections + model->projection_count;
         spec++)
        json_array(&json, spec->name,
                   (double[]){model->groups[spec->to].size, model->groups[spec->from].size}, 2, 1, 1);
    text_add(&json, "}}");
    const char *text = text_finish(&json, pool);
    add_part(parts, text, strlen(text), 1);
    for (const Subset *subset = model->subsets; subset < model->subsets + model->subset_count; subset++)
        add_part(parts, subset_cells(pool, model, subset).cells, subset->size, sizeof(uint32_t));
}

/* The time, and then each group's spikes if they were kept. */
static void add_stretch(Parts *parts, const Live *live, Pool *pool) {
    const double now = model_time(live->job.model, live->job.simulation.network.step);
    add_part(parts, pool_copy(pool, &now, 1, sizeof now), 1, sizeof now);
    for (int g = 0; g < live->job.model->group_count && live->spike_count <= MAX_KEPT_SPIKES; g++) {
        add_part(parts, live->spikes[g].times.items, live->spikes[g].times.count, sizeof(double));
        add_part(parts, live->spikes[g].cells.items, live->spikes[g].cells.count, sizeof(uint32_t));
    }
}

typedef enum { CLOSE, RUN, SET, GET, WEIGHTS_OF, SET_STATE, SET_WEIGHTS, CALLS } CallKind;

/* A stop, or a caller who has gone, comes as CLOSE. */
static CallKind await_call(const Team *team, Pool *pool, Part *call) {
    static const char *const names[CALLS] = {"close",   "run",       "set",        "get",
                                             "weights", "set_state", "set_weights"};
    CallKind kind = CLOSE;
    if (team_leads(team) && !receive_call(pool, call))
        poise_request_stop();
    else if (team_leads(team))
        for (int k = 0; k < CALLS; k++)
            kind = strcmp(call->bytes, names[k]) == 0 ? (CallKind)k : kind;
    if (team->share.ranks > 1)
        team_idle(team);
    team_broadcast(team, &kind, sizeof kind);
    return kind;
}

static poise_status take_call(poise_simulation *simulation, CallKind kind, const Part *call, Parts *parts,
                              Pool *pool) {
    const char *name = call[1].bytes, *variable = call[2].bytes;
    const size_t count = call[3].length / sizeof(float);
    poise_values found = {0};
    const poise_status status =
        kind == RUN          ? poise_simulation_run(simulation, name)
        : kind == SET        ? poise_simulation_set(simulation, name)
        : kind == GET        ? poise_simulation_get(simulation, name, variable, &found)
        : kind == WEIGHTS_OF ? poise_simulation_weights(simulation, name, &found)
        : kind == SET_STATE  ? poise_simulation_set_state(simulation, name, variable, call[3].bytes, count)
                             : poise_simulation_set_weights(simulation, name, call[3].bytes, count);
    if (kind == RUN)
        add_stretch(parts, &simulation->live, pool);
    if (kind == GET || kind == WEIGHTS_OF)
        add_part(parts, found.values, found.count, sizeof(float));
    if (found.post) {
        add_part(parts, found.post, found.count, sizeof(int32_t));
        add_part(parts, found.pre, found.count, sizeof(int32_t));
    }
    return status;
}

int program_serve(MPI_Comm comm, const char *socket_name, const char *model_path, const char *output,
                  const poise_options *options) {
    Team team = team_create(comm, 0);
    Error error = {0};
    if (team_leads(&team) && !connect_to(socket_name)) {
        error_set(&error, STATUS_FAILURE, "rank 0 cannot reach Python, which must run on the same host");
        notify("error: %s", error.message);
    }
    poise_simulation *simulation = NULL;
    bool is_first = true;
    size_t told = 0; /* bytes of warnings */
    for (bool goes_on = team_agree(&team, &error); goes_on; is_first = false) {
        Pool pool = {0};
        Parts parts = {0};
        Part call[CALL_PARTS] = {0};
        for (int i = 0; i < HEAD_PARTS; i++)
            add_part(&parts, NULL, 0, 0);
        const CallKind kind = is_first ? CALLS : await_call(&team, &pool, call);
        const poise_status status =
            is_first        ? poise_simulation_open(comm, model_path, output, options, &simulation)
            : kind == CLOSE ? poise_simulation_close(simulation, NULL)
                            : take_call(simulation, kind, call, &parts, &pool);
        goes_on = simulation && kind != CLOSE;
        if (goes_on && is_first && team_leads(&team))
            add_description(&parts, &simulation->live.job, &pool);
        if (goes_on) {
            const char *warnings = warnings_lines(&simulation->live.job.warnings) + told;
            parts.items[2] = (Part){warnings, strlen(warnings)};
            told += parts.items[2].length;
        }
        if (team_leads(&team))
            answer(&parts, status, &pool);
        free(parts.items);
        pool_free(&pool);
    }
    team_free(&team);
    return (int)error.status;
}
