/* Times shares of a network. A rank's work is taken to be a part that all ranks repeat, and one that they
 * divide. */
#include "plan/timing.h"

#include "network/lags.h"
#include "plan/budget.h"
#include "plan/memory.h"
#include "ranks/route.h"

enum { MAX_RANKS = 1 << 16, SMALLER = 4, FEW = 8, MANY_PER_FEW = 8 };
#define LARGEST_SHARE 1e9      /* bytes */
#define USUAL_MEMORY 2e9       /* of a core */
#define BYTES_PER_SECOND 5e9   /* between nodes */
#define SECONDS_PER_RANK 2e-8  /* to read its slot */
#define SECONDS_IN_NODE 0.5e-6 /* for a message through MPI */
#define UNEVENNESS 1.1         /* of the slowest rank in each step */

/* Open MPI exchanges directly between two, gathers at one and broadcasts along a tree among up to 127, and
 * doubles recursively among more. The one that gathers spends about a quarter of a latency on each message.
 */
static double gather_seconds(int members, double latency) {
    if (members <= 2)
        return (members - 1) * latency;
    return latency * (ceil(log2(members)) + (members < 128 ? 1 + 0.25 * (members - 2) : 0));
}

static double exchange_seconds(const Model *model, const double *rates, int ranks, Cluster cluster) {
    double steps = (double)lags_between_exchanges(model), spikes = 0;
    for (int g = 0; g < model->population_count; g++)
        spikes += model->groups[g].size * rates[g] * model->dt * steps / ranks;
    int nodes = (ranks + cluster.ranks_per_node - 1) / cluster.ranks_per_node;
    double bytes = 4.0 * ranks * (2 + steps + spikes + 4.5 * sqrt(spikes)),
           latency = nodes > 1 ? cluster.latency : SECONDS_IN_NODE;
    double once = ranks <= MAX_FLAT_RANKS ? gather_seconds(ranks, latency)
                                          : SECONDS_IN_NODE + gather_seconds(nodes, latency);
    return (once + SECONDS_PER_RANK * ranks + ceil(log2(nodes)) * bytes / BYTES_PER_SECOND) / steps;
}

typedef struct {
    double repeated, divided;
} Work;

/* From the times of one share in `few` and one in `many`. Noise must not make either part negative. */
static Work work_of(double large_share, int few, double small_share, int many) {
    double repeated = fmin(fmax((many * small_share - few * large_share) / (many - few), 0), large_share);
    return (Work){repeated, (large_share - repeated) * few};
}

static double time_on(Work work, int ranks) {
    return (work.repeated + work.divided / ranks) * (ranks > 1 ? UNEVENNESS : 1);
}

static int ranks_to_fit(const Theory *theory, int ranks, double bytes) {
    while (ranks <= MAX_RANKS && budget_of(theory, ranks).per_rank > bytes)
        ranks *= 2;
    return ranks;
}

/* From shares that do not depend on the number of ranks that was asked about, so that neither does the
 * advice. Twice the ranks must be 1.5 times as fast. */
static int best_ranks(const Model *model, const double *rates, int fewest, int few, Cluster cluster) {
    int many = MANY_PER_FEW * few, best = fewest;
    Work work = work_of(timing_probe_time(model, rates, few).step, few,
                        timing_probe_time(model, rates, many).step, many);
    while (best < MAX_RANKS &&
           time_on(work, best) + exchange_seconds(model, rates, best, cluster) >
               1.5 * (time_on(work, 2 * best) + exchange_seconds(model, rates, 2 * best, cluster)))
        best *= 2;
    return best;
}

Estimate estimate_of(const Theory *theory, Model *model, int ranks, Cluster cluster) {
    double rates[MAX_POPULATIONS] = {0}, room = fmin(LARGEST_SHARE, memory_limit(1).bytes / 4);
    for (int g = 0; g < model->population_count; g++)
        rates[g] = budget_mean_rate(theory, g);
    int timed = ranks_to_fit(theory, ranks, room), few = ranks_to_fit(theory, FEW, room),
        many = SMALLER * timed, fewest = LESSER(ranks_to_fit(theory, 1, USUAL_MEMORY), MAX_RANKS);
    if (timed > MAX_RANKS || few > MAX_RANKS)
        return (Estimate){false, NAN, NAN, NAN, fewest};
    timing_probe_prepare(model);
    TimingProbe large = timing_probe_time(model, rates, timed), small = timing_probe_time(model, rates, many);
    Work step = work_of(large.step, timed, small.step, many);
    int best = best_ranks(model, rates, fewest, few, cluster);
    double steps = model->duration / model->dt;
    return (Estimate){true, time_on(work_of(large.construction, timed, small.construction, many), ranks),
                      steps * time_on(step, ranks), steps * exchange_seconds(model, rates, ranks, cluster),
                      best};
}
