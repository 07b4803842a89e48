/* Finds the projections whose spikes can be added to one channel. */
#include "network/sharing.h"

#include "network/receptor.h"
#include "network/schemes.h"
#include "network/synapses/bit_rows.h"
#include "network/synapses/delayed_rows.h"

enum { MIN_PROJECTIONS = 6 }; /* onto a population, for sharing to pay */

typedef struct {
    const ProjectionSpec *spec;
    bool has_bit_rows, may_share;
    int64_t lag; /* -1 for delays of its own */
    float unit, decay;
} Traits;

static Traits traits_of(const Model *model, const ProjectionSpec *spec) {
    const Storage *storage = scheme_for(model, spec).storage;
    Traits traits = {spec, storage->counts && !storage->has_lists, .lag = lags_of(model, spec).delivery};
    int neighbours = 0;
    for (int k = 0; k < model->projection_count; k++)
        neighbours += model->projections[k].to == spec->to;
    bool is_delayed = has_own_delays(spec) && !model->began_before_format_3;
    traits.may_share = (traits.has_bit_rows || is_delayed) && neighbours >= MIN_PROJECTIONS &&
                       synapse_is_one_exponential(&spec->synapse) && spec->synapse.unit != WEIGHT_NS;
    if (traits.may_share) {
        traits.lag = is_delayed ? -1 : traits.lag;
        traits.unit =
            (float)((is_delayed ? 1 : spec->j.mean) * channel_gain(model, spec->to, &spec->synapse));
        traits.decay =
            (float)decay_in_step(model, is_integrated_exactly(model, spec->to), spec->synapse.shapes->tau);
    }
    return traits;
}

/* Inputs are delivered before the exchange, and populations after it. */
static bool are_alike(const Model *model, const Traits *a, const Traits *b) {
    return a->may_share && b->may_share && a->spec->to == b->spec->to && a->lag == b->lag &&
           a->unit == b->unit && a->decay == b->decay &&
           (a->spec->from < model->population_count) == (b->spec->from < model->population_count);
}

/* A source has one bit for each cell of a channel, so its second projection there keeps its own. */
static void find_owners(const Model *model, const Traits *traits, Sharing *plan) {
    for (int k = 0; k < model->projection_count; k++) {
        int owner = k;
        bool is_second = false;
        for (int earlier = k; earlier-- > 0;) {
            bool alike = are_alike(model, &traits[k], &traits[earlier]);
            owner = alike ? earlier : owner;
            is_second |= alike && traits[earlier].spec->from == traits[k].spec->from;
        }
        plan[k] = (Sharing){is_second ? k : owner, -1};
        if (plan[k].owner != k)
            plan[k].shares = plan[owner].shares = true;
    }
}

static void join(Sharing *plan, int count, int a, int b) {
    int kept = LESSER(plan[a].leader, plan[b].leader), dropped = GREATER(plan[a].leader, plan[b].leader);
    if (kept != dropped)
        for (int k = 0; k < count; k++)
            plan[k].leader = plan[k].leader == dropped ? kept : plan[k].leader;
}

static void find_leaders(const Model *model, const Traits *traits, Sharing *plan) {
    int count = model->projection_count;
    for (int k = 0; k < count; k++)
        plan[k].leader = traits[k].has_bit_rows ? k : -1;
    for (int k = 0; k < count; k++) {
        if (traits[k].has_bit_rows)
            for (int other = 0; other < k; other++) {
                bool leave_together =
                    traits[other].has_bit_rows && traits[other].spec->from == traits[k].spec->from &&
                    traits[other].lag == traits[k].lag && plan[other].shares == plan[k].shares &&
                    (!plan[k].shares || traits[other].decay == traits[k].decay);
                if (leave_together || plan[k].owner == other)
                    join(plan, count, k, other);
            }
    }
}

typedef struct {
    double rows, channels, cells, used; /* the last are the pairs of cells that some projection covers */
} Extent;

static Extent extent_of(const Model *model, const Sharing *plan, int leader, int ranks) {
    Extent extent = {0};
    bool counted[MAX_GROUPS] = {0};
    for (int k = leader; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        if (plan[k].leader != leader)
            continue;
        double cells = (double)bit_row_cells((uint32_t)ceil((double)model->groups[spec->to].size / ranks));
        extent.rows += counted[spec->from] ? 0 : model->groups[spec->from].size;
        counted[spec->from] = true;
        extent.channels += plan[k].owner == k;
        extent.cells += plan[k].owner == k ? cells : 0;
        extent.used += model->groups[spec->from].size * cells;
    }
    return extent;
}

/* Every source has a bit for every cell of every channel, so sharing is given up where most would be idle. */
static void give_up_sparse(const Model *model, Sharing *plan) {
    for (int leader = 0; leader < model->projection_count; leader++) {
        Extent extent = plan[leader].leader == leader ? extent_of(model, plan, leader, 1) : (Extent){0};
        for (int k = leader; 2 * extent.used < extent.rows * extent.cells && k < model->projection_count; k++)
            plan[k] = plan[k].leader == leader ? (Sharing){k, leader} : plan[k];
    }
}

Sharing *sharing_plan(Pool *pool, const Model *model, bool may_share) {
    Sharing *plan = NEW(pool, Sharing, model->projection_count);
    Traits *traits = NEW(pool, Traits, model->projection_count);
    for (int k = 0; k < model->projection_count; k++) {
        traits[k] = traits_of(model, &model->projections[k]);
        traits[k].may_share &= may_share && traits[k].decay > 0;
    }
    find_owners(model, traits, plan);
    find_leaders(model, traits, plan);
    give_up_sparse(model, plan);
    find_leaders(model, traits, plan);
    return plan;
}

double sharing_bytes(const Model *model, const Sharing *plan, int ranks) {
    Pool pool = {0};
    int *owners = NEW(&pool, int, model->projection_count);
    double bytes = 0;
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        owners[k] = plan[k].owner;
        if (plan[k].shares && has_own_delays(spec)) /* its rows' sums, and its part of the trains */
            bytes += 12.0 * model->groups[spec->from].size;
        Extent extent = plan[k].leader == k ? extent_of(model, plan, k, ranks) : (Extent){0};
        bytes += extent.rows * ((double)bit_row_bytes((size_t)extent.cells) +
                                (plan[k].shares ? 8 + 4 * extent.channels : 0));
    }
    bytes += delayed_rows_bytes(model, owners, (Share){ranks - 1, ranks});
    pool_free(&pool);
    return bytes;
}
