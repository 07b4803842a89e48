/* Filters each source's spikes beside the delayed channel that it shares. */
#include "network/synapses/delayed_currents.h"

#include "network/wiring/delays.h"

typedef struct {
    double value, step; /* just after its last spike, and when that was */
} Train;

/* One member of a source's rows. */
typedef struct {
    const Projection *projection;
    double decay, quantum;
    Delays delays;
    /* A ring by step: the rows' summed weights, filtered as if all had the source's shortest delay. NULL if
     * the projection has a channel to itself. */
    double *filtered;
    int64_t mask;
    Train *trains;    /* of each source cell; a spike joins once it has passed the source's longest delay */
    bool owns_trains; /* and otherwise an earlier member with the same decay does */
} Member;

typedef struct {
    uint32_t pre, delay;
    float weight;
} ProbedSynapse;

struct DelayedProbe {
    const Projection *projection;
    uint32_t place;
    VECTOR(ProbedSynapse) synapses; /* by source */
    DelayedProbe *next, *next_at_place;
};

struct DelayedCurrents {
    Pool *pool;
    const DelayedRows *rows;
    const History *histories;
    Member **members; /* [source][member] */
    Variables variables;
    int64_t now;
    DelayedProbe *probes;
    bool probes_have_synapses;
};

static void create_member(DelayedCurrents *currents, const DelayedSource *source, Member *members, int m) {
    const Projection *projection = source->members[m];
    Pool *pool = currents->pool;
    Member *member = &members[m];
    *member = (Member){projection, projection->channel->decay, weight_quantum(projection->spec),
                       delays_create(pool, projection->model, projection->spec)};
    while (member->mask + 1 < source->delay_count)
        member->mask = 2 * member->mask + 1;
    member->filtered = variables_add(
        &currents->variables, (Variable){pool_format(pool, "%s/delayed_totals", projection->spec->name), ONCE,
                                         ELEMENT_F64, (size_t)member->mask + 1});
    for (int earlier = 0; earlier < m; earlier++)
        if (members[earlier].owns_trains && members[earlier].decay == member->decay)
            member->trains = members[earlier].trains;
    member->owns_trains = !member->trains;
    if (member->owns_trains)
        member->trains = variables_add(
            &currents->variables, (Variable){pool_format(pool, "%s/delayed_trains", projection->spec->name),
                                             ONCE, ELEMENT_F64, 2 * (size_t)source->size});
}

DelayedCurrents *delayed_currents_create(Pool *pool, const DelayedRows *rows, const History *histories) {
    DelayedCurrents *currents = NEW(pool, DelayedCurrents, 1);
    *currents = (DelayedCurrents){pool, rows, histories, NEW(pool, Member *, rows->source_count), {pool}};
    for (int s = 0; s < rows->source_count; s++) {
        const DelayedSource *source = &rows->sources[s];
        currents->members[s] = NEW(pool, Member, source->member_count);
        for (int m = 0; m < source->member_count; m++)
            if (source->members[m]->place.shares)
                create_member(currents, source, currents->members[s], m);
    }
    return currents->variables.first ? currents : NULL;
}

void delayed_currents_free(DelayedCurrents *currents) {
    for (DelayedProbe *probe = currents ? currents->probes : NULL; probe; probe = probe->next)
        free(probe->synapses.items);
}

/* The source's spikes whose shortest delay was over `past` steps ago. */
static const Spikes *entered(const DelayedCurrents *currents, const DelayedSource *source, int64_t past) {
    return history_at(&currents->histories[source->group], currents->now - past - source->lag);
}

/* What is left of 1 after so many steps. Most trains have died away between two spikes. */
static double decayed(const Member *member, double steps) {
    return steps * (1 - member->decay) > 50 ? 0 : pow(member->decay, steps);
}

static void add_to_trains(const Member *member, const Spikes *spikes, double now) {
    for (size_t i = 0; i < spikes->count; i++) {
        Train *train = &member->trains[spikes->items[i]];
        *train = (Train){1 + train->value * decayed(member, now - train->step), now};
    }
}

static void step_source(const DelayedCurrents *currents, const DelayedSource *source, const Member *members) {
    const Spikes *spikes = entered(currents, source, 0);
    const size_t width = (size_t)source->member_count;
    for (size_t m = 0; m < width; m++) {
        const Member *member = &members[m];
        if (!member->filtered)
            continue;
        double sum = 0, last = member->filtered[(currents->now - 1) & member->mask];
        for (size_t i = 0; i < spikes->count; i++)
            sum += (double)source->sums[spikes->items[i] * width + m];
        member->filtered[currents->now & member->mask] = (fabs(last) < 1e-6 ? 0 : last * member->decay) + sum;
        if (member->owns_trains)
            add_to_trains(member, entered(currents, source, source->delay_count - 1), (double)currents->now);
    }
}

void delayed_currents_prefetch(const DelayedCurrents *currents, int64_t step) {
    for (int s = 0; s < currents->rows->source_count; s++) {
        const DelayedSource *source = &currents->rows->sources[s];
        if (!source->sums)
            continue;
        const Spikes *new = entered(currents, source, currents->now - step),
                     *old = entered(currents, source, currents->now - step + source->delay_count - 1);
        const Train *trains = currents->members[s]->trains;
        for (size_t i = 0; i < new->count; i++) {
            const int64_t *sums = source->sums + new->items[i] * (size_t)source->member_count;
            __builtin_prefetch(sums);
            __builtin_prefetch(sums + source->member_count - 1);
        }
        if (trains)
            for (size_t i = 0; i < old->count; i++)
                __builtin_prefetch(trains + old->items[i], 1);
    }
}

void delayed_currents_step(DelayedCurrents *currents, int64_t step) {
    currents->now = step;
    for (int s = 0; s < currents->rows->source_count; s++)
        step_source(currents, &currents->rows->sources[s], currents->members[s]);
}

void delayed_currents_list_state(const DelayedCurrents *currents, State *state) {
    variables_list_state(&currents->variables, state, "projections");
}

void delayed_currents_restored(DelayedCurrents *currents, int64_t step) {
    currents->now = step;
}

static const Member *member_of(const DelayedCurrents *currents, const Projection *projection) {
    return &currents->members[projection->place.rows][projection->place.source];
}

double delayed_total(const DelayedCurrents *currents, const Projection *projection) {
    const Member *member = member_of(currents, projection);
    int64_t newest =
        currents->now - (projection->lags.delivery - currents->rows->sources[projection->place.rows].lag);
    double total = 0;
    for (uint32_t i = 0; i < member->delays.count; i++)
        total += delays_share(&member->delays, i) * member->filtered[(newest - i) & member->mask];
    return total * member->quantum;
}

DelayedProbe *delayed_probe_create(DelayedCurrents *currents, const Projection *projection, uint32_t cell) {
    INVARIANT(!currents->probes_have_synapses);
    DelayedProbe *probe = NEW(currents->pool, DelayedProbe, 1);
    *probe = (DelayedProbe){projection, currents->rows->first_places[projection->place.channel] + cell,
                            .next = currents->probes};
    return currents->probes = probe;
}

/* One pass over a source's rows serves all its probes. */
static void find_synapses(const DelayedCurrents *currents, int s) {
    const DelayedRows *rows = currents->rows;
    const DelayedSource *source = &rows->sources[s];
    Pool pool = {0};
    DelayedProbe **at_place = NEW(&pool, DelayedProbe *, place_count(rows));
    bool is_probed = false;
    for (DelayedProbe *probe = currents->probes; probe; probe = probe->next) {
        if (probe->projection->place.rows != s)
            continue;
        probe->next_at_place = at_place[probe->place];
        at_place[probe->place] = probe;
        is_probed = true;
    }
    UnpackedRow row = unpacked_row_create(&pool, source);
    for (uint32_t pre = 0; pre < (is_probed ? source->size : 0); pre++) {
        delayed_rows_unpack(rows, source, pre, &row);
        for (size_t i = 0; i < row.count; i++)
            for (DelayedProbe *probe = at_place[row.places[i]]; probe; probe = probe->next_at_place)
                PUSH(probe->synapses, (ProbedSynapse){pre, row.delays[i], row.weights[i]});
    }
    pool_free(&pool);
}

static const ProbedSynapse *first_from(const DelayedProbe *probe, uint32_t pre) {
    size_t low = 0, high = probe->synapses.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (probe->synapses.items[middle].pre < pre)
            low = middle + 1;
        else
            high = middle;
    }
    return probe->synapses.items + low;
}

double delayed_probe_read(DelayedCurrents *currents, const DelayedProbe *probe) {
    if (!currents->probes_have_synapses)
        for (int s = 0; s < currents->rows->source_count; s++)
            find_synapses(currents, s);
    currents->probes_have_synapses = true;
    if (!probe->synapses.count)
        return 0;
    const Member *member = member_of(currents, probe->projection);
    const DelayedSource *source = &currents->rows->sources[probe->projection->place.rows];
    const ProbedSynapse *end = probe->synapses.items + probe->synapses.count;
    const uint32_t longest = source->delay_count - 1;
    double sum = 0;
    for (const ProbedSynapse *synapse = probe->synapses.items; synapse < end; synapse++) {
        const Train *train = &member->trains[synapse->pre];
        sum += synapse->weight * train->value *
               decayed(member, (double)currents->now - train->step + longest - synapse->delay);
    }
    for (uint32_t past = 0; past < longest; past++) {
        const Spikes *spikes = entered(currents, source, past);
        for (size_t i = 0; i < spikes->count; i++)
            for (const ProbedSynapse *synapse = first_from(probe, spikes->items[i]);
                 synapse < end && synapse->pre == spikes->items[i]; synapse++)
                sum += synapse->delay <= past ? synapse->weight * decayed(member, past - synapse->delay) : 0;
    }
    return sum;
}
