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
    for (const Indices *incoming = &model->groups[spec->to].incoming;
         neighbours < LESSER(incoming->count, MIN_PROJECTIONS) &&
         incoming->items[neighbours] < model->projection_count;)
        neighbours++;
    bool is_delayed = has_rows_by_delay(spec) && !model->began_before_format_3;
    /* Only of an exponential current can a source's part be worked out again, and only if the distributions
     * of its weights and delays are known. */
    traits.may_share = (traits.has_bit_rows || is_delayed) && neighbours >= MIN_PROJECTIONS &&
                       (model_sums_currents(model) ||
                        (synapse_is_one_exponential(&spec->synapse) && spec->synapse.unit != WEIGHT_NS &&
                         !spec->j_expression && !spec->delay_expression &&
                         !NEURON_OWN(&model->groups[spec->to].neuron, capacitance)));
    traits.lag = traits.may_share && is_delayed ? -1 : traits.lag;
    if (model_sums_currents(model)) {
        traits.unit = is_delayed ? 1 : (float)spec->j.mean;
        traits.decay = 1;
    } else if (traits.may_share) {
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
           (!model_sums_currents(model) || synapses_equal(&a->spec->synapse, &b->spec->synapse)) &&
           (a->spec->from < model->population_count) == (b->spec->from < model->population_count);
}

/* A source has one bit for each cell of a channel, so its second projection there keeps its own. */
static void find_owners(const Model *model, const Traits *traits, Sharing *plan) {
    for (int k = 0; k < model->projection_count; k++) {
        int owner = k;
        bool is_second = false;
        EACH_INDEX (earlier, model->groups[traits[k].spec->to].incoming) {
            if (earlier >= k || !traits[k].may_share)
                break;
            bool alike = are_alike(model, &traits[k], &traits[earlier]);
            owner = alike ? LESSER(earlier, owner) : owner;
            is_second |= alike && traits[earlier].spec->from == traits[k].spec->from;
        }
        plan[k] = (Sharing){is_second ? k : owner, -1};
        if (plan[k].owner != k)
            plan[k].shares = plan[owner].shares = true;
    }
}

static int leader_of(Sharing *plan, int k) {
    while (plan[k].leader != k)
        k = plan[k].leader = plan[plan[k].leader].leader;
    return k;
}

static void join(Sharing *plan, int a, int b) {
    a = leader_of(plan, a);
    b = leader_of(plan, b);
    plan[GREATER(a, b)].leader = LESSER(a, b);
}

static bool leave_together(const Traits *traits, const Sharing *plan, int a, int b) {
    return traits[b].has_bit_rows && traits[b].lag == traits[a].lag && plan[b].shares == plan[a].shares &&
           (!plan[a].shares || traits[b].decay == traits[a].decay);
}

static void find_leaders(const Model *model, const Traits *traits, Sharing *plan) {
    int count = model->projection_count;
    for (int k = 0; k < count; k++) {
        plan[k].leader = traits[k].has_bit_rows ? k : -1;
        plan[k].next = -1;
        if (!traits[k].has_bit_rows)
            continue;
        join(plan, k, plan[k].owner);
        EACH_INDEX (other, model->groups[traits[k].spec->from].outgoing) {
            if (leave_together(traits, plan, k, other)) { /* as at the latest it does with itself */
                join(plan, k, other);
                break;
            }
        }
    }
    for (int k = count; k-- > 0;) {
        if (!traits[k].has_bit_rows || (plan[k].leader = leader_of(plan, k)) == k)
            continue;
        plan[k].next = plan[plan[k].leader].next;
        plan[plan[k].leader].next = k;
    }
}

typedef struct {
    double rows, channels, cells, used; /* the last are the pairs of cells that some projection covers */
} Extent;

static Extent extent_of(const Model *model, const Sharing *plan, int leader, int ranks) {
    Extent extent = {0};
    bool counted[MAX_GROUPS] = {0};
    for (int k = leader; k >= 0; k = plan[k].next) {
        const ProjectionSpec *spec = &model->projections[k];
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
        for (int k = leader; 2 * extent.used < extent.rows * extent.cells && k >= 0; k = plan[k].next) {
            plan[k].owner = k;
            plan[k].shares = false;
        }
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

double sharing_bytes(const Model *model, const Sharing *plan, Share share) {
    Pool pool = {0};
    int *owners = NEW(&pool, int, model->projection_count);
    double bytes = 0;
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        owners[k] = plan[k].owner;
        const bool is_told_apart = plan[k].shares && !model_sums_currents(model);
        if (is_told_apart && has_own_delays(spec)) /* its rows' sums, and its part of the trains */
            bytes += 12.0 * model->groups[spec->from].size;
        Extent extent = plan[k].leader == k ? extent_of(model, plan, k, share.ranks) : (Extent){0};
        bytes += extent.rows * ((double)bit_row_bytes((size_t)extent.cells) +
                                (is_told_apart ? 8 + 4 * extent.channels : 0));
    }
    bytes += delayed_rows_bytes(model, owners, share);
    pool_free(&pool);
    return bytes;
}
