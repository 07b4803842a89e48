/* Shows how far a run is, its rates, and the time left. */
#include "job/monitor/monitor.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* mpirun gives its ranks a pipe, so what counts there is where its own standard error goes. */
static bool writes_to_terminal(void) {
    char link[64], target[64] = "";
    snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
    bool forwarded = getenv("OMPI_COMM_WORLD_SIZE") && readlink(link, target, sizeof target - 1) > 0;
    return isatty(STDERR_FILENO) ||
           (forwarded && (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0));
}

Progress progress_start(const Totals *totals, double now) {
    Progress progress = {.totals = totals,
                         .on_terminal = writes_to_terminal(),
                         .started = now,
                         .first_step = totals->network->step,
                         .last_step = totals->network->step};
    progress.due = now + (progress.on_terminal ? 0.2 : 2);
    memcpy(progress.last_spikes, totals->spikes,
           (size_t)totals->network->model->population_count * sizeof(double));
    return progress;
}

static void show(Progress *progress, double now) {
    enum { BAR_WIDTH = 16, MAX_RATES = 3 };
    const Network *network = progress->totals->network;
    const Model *model = network->model;
    if (network->step == progress->last_step)
        return;
    double total = (double)model_steps(model, model->duration), done = (double)network->step / total;
    Text line = {0};
    if (progress->on_terminal)
        text_add(&line, "\r[%-*.*s] ", BAR_WIDTH, (int)(done * BAR_WIDTH), "################");
    text_add(&line, "%3.0f%%  %.4g/%g s ", floor(100 * done), model_time(model, network->step) / 1000,
             model->duration / 1000);
    for (int g = 0; g < LESSER(model->population_count, MAX_RATES); g++) {
        double spikes = progress->totals->spikes[g] - progress->last_spikes[g];
        text_add(&line, " %s %.1f Hz ", model->groups[g].name,
                 1000 * spikes / model->groups[g].size /
                     model_time(model, network->step - progress->last_step));
        progress->last_spikes[g] += spikes;
    }
    double left = (now - progress->started) * (total - (double)network->step) /
                  (double)(network->step - progress->first_step);
    text_add(&line, " %s left%s", word_seconds(round(left)).text, progress->on_terminal ? "\033[K" : "\n");
    fputs(line.items, stderr);
    free(line.items);
    progress->last_step = network->step;
}

void progress_update(Progress *progress, double now) {
    if (now < progress->due)
        return;
    show(progress, now);
    progress->due = now + (progress->on_terminal ? 0.25 : fmin(now - progress->started, 120));
}

void progress_finish(Progress *progress, double now) {
    show(progress, now);
    if (progress->on_terminal)
        fputc('\n', stderr);
}
