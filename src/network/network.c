/* Builds one rank's cells, inputs and projections, and hands each its part of a step. */
#include "network/network.h"

#include "network/plasticity/learning.h"
#include "network/receptor.h"
#include "network/schemes.h"

#include <stdlib.h>

static bool refuse(const char *name, const char *lacking, Error *error) {
    return FAIL(error, STATUS_BAD_INPUT,
                "'%s' cannot be simulated: no %s supports all of its features together", name, lacking);
}

bool network_check_support(const Model *model, Error *error) {
    for (int g = 0; g < model->population_count; g++)
        if (!cell_kind_for(model, g))
            return refuse(model->groups[g].name, "kind of cell", error);
    for (int g = model->population_count; g < model->group_count; g++)
        if (!input_kind_for(&model->groups[g]))
            return refuse(model->groups[g].name, "kind of input", error);
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        Scheme scheme = scheme_for(model, spec);
        if (!connection_rule_for(spec))
            return refuse(spec->name, "connection rule", error);
        if (is_plastic(spec) && !scheme.engine)
            return refuse(spec->name, "plasticity engine", error);
        if (!scheme.storage)
            return refuse(spec->name, "storage of synapses", error);
    }
    return true;
}

static Channel *add_channel(Network *network, int k) {
    if (k < network->model->projection_count && network->sharing[k].owner != k)
        return network->channels[k] = network->channels[network->sharing[k].owner];
    return network->channels[k] =
               population_add_channel(&network->populations[model_channel_target(network->model, k)], k);
}

static void create_projections(Network *network, bool counted) {
    const Model *model = network->model;
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        Scheme scheme = scheme_for(model, spec);
        if (scheme.storage->counts == counted)
            projection_create(&network->projections[k], scheme, model, spec, network->share, network->kernels,
                              add_channel(network, k));
    }
}

void network_note_shared_currents(Network *network) {
    for (int k = 0; k < network->model->projection_count; k++) {
        Projection *projection = &network->projections[k];
        const ProjectionSpec *spec = projection->spec;
        projection->place.shares = network->sharing[k].shares && !model_sums_currents(network->model);
        if (projection->place.shares)
            projection->place.current =
                (has_own_delays(spec) ? projection->current_per_j : projection->channel->unit) *
                current_in_step(network->populations[spec->to].model, spec->to, spec->synapse.shapes->tau);
    }
}

static void join_delayed_rows(Network *network) {
    Projection **members = NEW(&network->pool, Projection *, network->model->projection_count);
    int count = 0;
    for (int k = 0; k < network->model->projection_count; k++)
        if (has_rows_by_delay(network->projections[k].spec))
            members[count++] = &network->projections[k];
    if (!count)
        return;
    delayed_rows_create(&network->delayed, &network->pool, members, count);
    network->delayed_currents =
        delayed_currents_create(&network->pool, &network->delayed, network->histories);
}

static void join_bit_rows(Network *network) {
    const Model *model = network->model;
    network->outgoing = NEW(&network->pool, OutgoingRows, model->projection_count);
    network->stepped = NEW(&network->pool, Projection *, model->projection_count);
    Projection **members = NEW(&network->pool, Projection *, model->projection_count);
    for (int leader = 0; leader < model->projection_count; leader++) {
        int count = 0;
        if (network->sharing[leader].leader == leader)
            for (int k = leader; k >= 0; k = network->sharing[k].next) {
                members[count++] = &network->projections[k];
                network->projections[k].place.rows = network->outgoing_count;
            }
        if (count)
            outgoing_rows_create(&network->outgoing[network->outgoing_count++], &network->pool, members,
                                 count);
        if (network->projections[leader].storage->has_lists)
            network->stepped[network->stepped_count++] = &network->projections[leader];
    }
}

static void create_stimuli(Network *network) {
    const Model *model = network->model;
    const Reach *reaches = network->reaches = reaches_create(&network->pool, model, network->share);
    for (int d = 0; d < model->drive_count; d++)
        drive_create(&network->drives[d], &network->pool, model, &model->drives[d], reaches, network->share,
                     network->kernels, add_channel(network, model->projection_count + d));
    injection_create(&network->injection, model, reaches, network->share, network->kernels);
}

static void create_histories(Network *network) {
    const Model *model = network->model;
    network->histories = NEW(&network->pool, History, model->group_count);
    const int64_t between_exchanges = lags_between_exchanges(model);
    for (int g = 0; g < model->group_count; g++) {
        int64_t depth = lags_depth(model, g);
        history_create(&network->histories[g], &network->pool, model->groups[g].size, depth,
                       depth + between_exchanges);
    }
    for (int k = 0; k < model->projection_count; k++)
        network->has_dendritic_delays |= network->projections[k].lags.post > 0;
}

void network_create(Network *network, const Model *model, Share share, const Kernels *kernels, bool apart) {
    *network = (Network){.model = model, .kernels = kernels, .share = share, .learns = model_learns(model)};
    Pool *pool = &network->pool;
    network->populations = NEW(pool, Population, model->population_count);
    network->inputs = NEW(pool, Input, model->group_count - model->population_count);
    network->projections = NEW(pool, Projection, model->projection_count);
    network->drives = NEW(pool, PoissonDrive, model->drive_count);
    network->channels = NEW(pool, Channel *, model_channel_count(model));
    for (int g = 0; g < model->population_count; g++)
        population_create(&network->populations[g], model, g, share, kernels);
    for (int g = model->population_count; g < model->group_count; g++)
        input_create(&network->inputs[g - model->population_count], model, &model->groups[g]);
    network->sharing = sharing_plan(pool, model, !apart);
    create_projections(network, true);
    create_projections(network, false);
    create_stimuli(network);
    create_histories(network);
    network_note_shared_currents(network);
    join_bit_rows(network);
    join_delayed_rows(network);
    for (int g = 0; g < model->population_count; g++) {
        population_connected(&network->populations[g], injection_is_uneven(model, g));
        network->injection.to_each[g] = population_injection(&network->populations[g]);
    }
    network->rule_inputs = NEW(pool, RuleInputs *, network->stepped_count);
    for (int k = 0; k < network->stepped_count; k++)
        network->rule_inputs[k] =
            rule_inputs_create(network->stepped[k], &network->populations[network->stepped[k]->spec->to]);
}

void network_free(Network *network) {
    const Model *model = network->model;
    if (!model)
        return;
    for (int k = 0; k < model->projection_count; k++)
        projection_free(&network->projections[k]);
    for (int g = 0; g < model->population_count; g++)
        population_free(&network->populations[g]);
    for (int g = model->population_count; g < model->group_count; g++)
        input_free(&network->inputs[g - model->population_count]);
    for (int g = 0; g < model->group_count; g++)
        history_free(&network->histories[g]);
    for (int d = 0; d < model->drive_count; d++)
        pool_free(&network->drives[d].pool);
    pool_free(&network->injection.pool);
    for (int i = 0; i < network->outgoing_count; i++)
        free(network->outgoing[i].gathered.items);
    delayed_rows_free(&network->delayed);
    delayed_currents_free(network->delayed_currents);
    free(network->delayed_post.items);
    free(network->rows.items);
    pool_free(&network->pool);
    *network = (Network){0};
}

static void switch_currents(Network *network) {
    injection_update(&network->injection, network->step);
    for (int g = 0; g < network->model->population_count; g++)
        population_inject(&network->populations[g], network->injection.to_all[g]);
}

/* A rule may need them before the exchange, which then puts all ranks' spikes in their place. */
static void note_own_spikes(Network *network, int g) {
    const Population *population = &network->populations[g];
    Spikes *spikes = network_spikes(network, g, network->step);
    spikes->count = 0;
    for (size_t i = 0; i < population->fired.count; i++)
        PUSH(*spikes, population->slice.first + population->fired.items[i]);
}

void network_advance(Network *network) {
    if (network->step >= network->injection.next_change)
        switch_currents(network);
    for (int g = 0; g < network->model->population_count; g++)
        network->populations[g].kind->advance(&network->populations[g], network->step);
    network->step++;
    for (int k = 0; network->learns && k < network->stepped_count; k++)
        if (network->rule_inputs[k])
            rule_inputs_note_variables(network->rule_inputs[k], network->step);
    if (network->has_dendritic_delays)
        for (int g = 0; g < network->model->population_count; g++)
            note_own_spikes(network, g);
}

static const Spikes *spikes_ago(const Network *network, int group, int64_t lag) {
    return network_spikes(network, group, network->step - lag);
}

static bool leaves_inputs(const Network *network, const OutgoingRows *outgoing) {
    return outgoing->sources[0] >= network->model->population_count;
}

static void prepare_outgoing(Network *network, bool from_inputs) {
    for (int i = network->outgoing_count; i-- > 0;) {
        OutgoingRows *outgoing = &network->outgoing[i];
        if (leaves_inputs(network, outgoing) != from_inputs)
            continue;
        for (int s = 0; s < outgoing->source_count; s++)
            outgoing_rows_take(outgoing, s, spikes_ago(network, outgoing->sources[s], outgoing->lag));
        outgoing_rows_prefetch(outgoing);
    }
}

static void deliver_outgoing(const Network *network, bool from_inputs) {
    for (int i = network->outgoing_count; i-- > 0;)
        if (leaves_inputs(network, &network->outgoing[i]) == from_inputs)
            outgoing_rows_deliver(&network->outgoing[i]);
}

void network_draw_inputs(Network *network) {
    const Model *model = network->model;
    for (int g = model->population_count; g < model->group_count; g++)
        input_spikes(&network->inputs[g - model->population_count], network->step,
                     network_spikes(network, g, network->step));
    prepare_outgoing(network, true);
    for (int d = 0; d < model->drive_count; d++)
        drive_deliver(&network->drives[d], network->step);
}

void network_deliver_input_rows(Network *network) {
    deliver_outgoing(network, true);
}

static void deliver_delayed(Network *network) {
    if (network->delayed.source_count)
        delayed_rows_deliver(&network->delayed, network->histories, network->step);
    if (network->delayed_currents)
        delayed_currents_step(network->delayed_currents, network->step);
}

/* The rows that a spike reaches, where that of the shortest delay was fired in step `fired`. If they are
 * about to be delivered, this also sets their gains. */
static const Spikes *rows_reached(Network *network, const Projection *projection, int64_t fired,
                                  bool delivers) {
    const SynapseLists *lists = &projection->lists;
    const Spikes *rows = network_spikes(network, projection->spec->from, fired);
    if (lists_have_own_delays(lists)) {
        network->rows.count = 0;
        for (uint32_t first = 0, lag = 0; first < lists->row_count; first += lists->source_count, lag++) {
            const Spikes *spikes = network_spikes(network, projection->spec->from, fired - lag);
            for (size_t i = 0; i < spikes->count; i++)
                PUSH(network->rows, first + spikes->items[i]);
        }
        rows = &network->rows;
    }
    if (delivers && projection->short_term)
        short_term_take_spikes(projection->short_term, fired, rows);
    return rows;
}

void network_deliver_static(Network *network) {
    if (network->delayed.source_count)
        delayed_rows_prefetch(&network->delayed, network->histories, network->step);
    if (network->delayed_currents)
        delayed_currents_prefetch(network->delayed_currents, network->step);
    prepare_outgoing(network, false);
    for (int k = 0; k < network->stepped_count; k++) { /* plastic ones too */
        const Projection *projection = network->stepped[k];
        (projection->engine ? projection->engine->prefetch : projection->storage->prefetch)(
            projection, rows_reached(network, projection, network->step - projection->lags.pre, false));
    }
    deliver_outgoing(network, false);
    deliver_delayed(network);
    for (int k = 0; k < network->stepped_count; k++) {
        Projection *projection = network->stepped[k];
        if (!is_plastic(projection->spec))
            projection->storage->deliver(
                projection, network->step,
                rows_reached(network, projection, network->step - projection->lags.pre, true));
    }
}

/* The target's spikes that reach the synapses at a step of the rule's, by local id. */
static const Spikes *postsynaptic_spikes(Network *network, const Projection *projection, int64_t step) {
    if (!projection->lags.post)
        return &network->populations[projection->spec->to].fired;
    const Spikes *all = network_spikes(network, projection->spec->to, step - projection->lags.post);
    network->delayed_post.count = 0;
    for (size_t i = 0; i < all->count; i++)
        if (slice_has(projection->posts, all->items[i]))
            PUSH(network->delayed_post, all->items[i] - projection->posts.first);
    return &network->delayed_post;
}

void network_deliver_plastic(Network *network) {
    for (int k = 0; k < network->stepped_count; k++) {
        Projection *projection = network->stepped[k];
        const Lags *lags = &projection->lags;
        int from = projection->spec->from;
        if (!is_plastic(projection->spec))
            continue;
        int64_t known = from < network->model->population_count ? network->exchanged : network->step;
        for (int64_t step = projection->learning->clock + 1; step <= LESSER(network->step, known + lags->pre);
             step++) {
            if (network->rule_inputs[k])
                rule_inputs_count_spikes(network->rule_inputs[k], network->histories, step);
            learning_step(projection, rows_reached(network, projection, step - lags->pre, lags->wait >= 0),
                          postsynaptic_spikes(network, projection, step));
        }
        if (lags->wait > 0)
            learning_release_charges(projection, network->step);
        else if (lags->wait < 0)
            projection->engine->deliver_early(
                projection, rows_reached(network, projection, network->step - lags->delivery, true));
    }
}

void network_list_state(Network *network, State *state) {
    const Model *model = network->model;
    state_add(state, "network", "step", replicated_array(ELEMENT_I64, &network->step, 1));
    for (int g = 0; g < model->population_count; g++) {
        population_list_state(&network->populations[g], state);
        history_list_state(&network->histories[g], &network->pool, network->step, state,
                           pool_format(&state->pool, "populations/%s", model->groups[g].name));
    }
    for (int k = 0; k < model->projection_count; k++) {
        const Sharing *sharing = &network->sharing[k];
        if (sharing->owner == k)
            scheme_list_state(&network->projections[k], state);
        if (network->projections[k].place.shares && sharing->leader == k)
            shared_currents_list_state(
                network->outgoing[network->projections[k].place.rows].shared, state,
                pool_format(&state->pool, "projections/%s", model->projections[k].name));
    }
    if (network->delayed_currents)
        delayed_currents_list_state(network->delayed_currents, state);
    for (int d = 0; d < model->drive_count; d++)
        drive_list_state(&network->drives[d], state);
    injection_list_state(&network->injection, state);
}

void network_restored(Network *network) {
    const Model *model = network->model;
    int64_t now = network->exchanged = network->step;
    for (int g = 0; g < model->population_count; g++)
        history_restored(&network->histories[g], now);
    for (int k = 0; k < model->projection_count; k++)
        scheme_restored(&network->projections[k], now);
    if (network->delayed.source_count)
        delayed_rows_restored(&network->delayed, network->histories, now);
    if (network->delayed_currents)
        delayed_currents_restored(network->delayed_currents, now);
}
