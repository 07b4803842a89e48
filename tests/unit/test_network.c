#include "unit.h"

#include "model/file/schema.h"
#include "network/network.h"
#include "network/schemes.h"
#include "network/synapses/transpose.h"

static void read_model(Model *model, double p, const char *rule) {
    Pool pool = {0};
    const char *text =
        pool_format(&pool,
                    "{size: 4999, duration: 1 s, populations: {e: {fraction: 1, tau_syn: 5 ms}}, "
                    "inputs: {x: {fraction: 0.02, tau_syn: 5 ms, rate: 50 Hz, correlation: 0.3}}, "
                    "projections: {ex: {from: x, to: e, p: %g, j: -100, plasticity: %s}}}",
                    p, rule);
    assert_true(model_read_text(model, text, "test", &(Error){0}));
    pool_free(&pool);
}

TEST(any_slice_has_the_whole_rows_synapses) {
    static const double densities[] = {0, 0.002, 0.039, 0.1, 0.75, 1};
    static uint32_t whole[5100], part[5100];
    for (size_t d = 0; d < LENGTH(densities); d++) {
        Model model;
        read_model(&model, densities[d], "null");
        Wiring wiring = wiring_create(&model.pool, &model, model.projections, kernels_best());
        size_t count = wiring_targets(&wiring, 7, (Slice){0, 4999}, whole);
        assert_close(count, 4999 * densities[d], 4 * sqrt(4999 * densities[d] * (1 - densities[d])));
        for (int ranks = 2; ranks < 9000; ranks = 3 * ranks + 1) {
            size_t seen = 0;
            for (int rank = 0; rank < ranks; rank++) {
                Slice slice = slice_of((Share){rank, ranks}, 4999);
                for (size_t i = 0, found = wiring_targets(&wiring, 7, slice, part); i < found; i++)
                    assert_int_equal(slice.first + part[i], whole[seen++]);
            }
            assert_int_equal(seen, count);
        }
        model_free(&model);
    }
}

TEST(the_transposer_visits_each_synapse_once_in_file_order) {
    Model model;
    read_model(&model, 0.2, "{rule: kohonen, eta: 0.1, beta: 2}");
    Network network;
    network_create(&network, &model, (Share){0, 1}, kernels_best(), false);
    const Projection *projection = network.projections;
    Transposer transposer = transposer_of(projection);
    uint32_t *positions = NEW(&model.pool, uint32_t, projection->synapse_count),
             *filed = NEW(&model.pool, uint32_t, projection->synapse_count);
    int32_t *sources = NEW(&model.pool, int32_t, projection->synapse_count);
    for (uint32_t i = 0; i < projection->synapse_count; i++)
        positions[i] = i;
    while (transposer_next(&transposer)) {
        transposer_sources(&transposer, sources);
        transposer_gather(&transposer, positions, sizeof *positions, filed);
        for (uint32_t column = 0; column < transposer.columns.count; column++) {
            for (uint32_t i = transposer.starts[column]; i < transposer.starts[column + 1]; i++) {
                uint64_t position = 0;
                assert_true(i == transposer.starts[column] || sources[i] > sources[i - 1]);
                assert_true(lists_find(&projection->lists, (uint32_t)sources[i],
                                       transposer.columns.first + column, &position) &&
                            position == filed[i]);
            }
        }
    }
    assert_int_equal(transposer.first + transposer.count, projection->synapse_count);
    transposer_free(&transposer);
    network_free(&network);
    model_free(&model);
}

TEST(schemes_follow_from_coefficients) {
    static const struct {
        const char *rule;
        const char *scheme;
    } cases[] = {{"null", "bit rows"},
                 {"{rule: kohonen, eta: 0.25, beta: 2}", "lazy"},
                 {"{rule: oja, eta: 0.01, beta: 10}", "lazy"},
                 {"{rule: hebbian, eta: 0.002, j_max: 25}", "lazy"},
                 {"{rule: homeostatic, eta: 0.01, target_rate: 10 Hz}", "lazy"},
                 {"{rule: homeostatic_additive, eta: 0.01, target_rate: 10 Hz}", "lazy"},
                 {"{rule: general, eta: 0.01, xpost_pre: [0, 0.1], xpre_post: [0, 0.1]}", "lazy"},
                 {"{rule: homeostatic, eta: 1, target_rate: 10 Hz}", "replay"},
                 {"{rule: general, eta: 0.01, pre: [0, 0, 1]}", "replay"},
                 {"{rule: kohonen, eta: 0.25, beta: 2, bounds: [-200, 0]}", "replay"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        Model model;
        read_model(&model, 0.1, cases[i].rule);
        assert_string_equal(scheme_name(scheme_for(&model, model.projections)), cases[i].scheme);
        model_free(&model);
    }
}

/* The currents that some spikes leave in the last cell, and the layout that they went through. */
static bool deliver_delayed(const Model *model, Share share, float *currents, int steps) {
    Network network;
    network_create(&network, model, share, kernels_best(), false);
    for (int step = 0; step < steps; step++) {
        network_advance(&network);
        network_draw_inputs(&network);
        network_deliver_static(&network);
        currents[step] = network.channels[0]->stored[network.populations->slice.count - 1];
    }
    bool has_ring = network.delayed.has_ring;
    network_free(&network);
    return has_ring;
}

TEST(bundles_and_the_ring_give_the_same_bits) {
    enum { STEPS = 200 };
    Model model;
    assert_true(model_read_text(
        &model,
        "{duration: 1 s, populations: {e: {cells: 2000}}, inputs: {x: {cells: 50, rate: 2 kHz}}, "
        "projections: {ex: {from: x, to: e, out_degree: 3000, repeats: true, weight: {normal: {mean: 0 mV, "
        "sd: 0.1 mV}}, "
        "synapse: {tau: 2 ms}, delay: {uniform: [0.2 ms, 3 ms]}}}}",
        "test", &(Error){0}));
    float bundled[STEPS], ringed[STEPS];
    assert_false(deliver_delayed(&model, (Share){0, 1}, bundled, STEPS));
    assert_true(deliver_delayed(&model, (Share){19, 20}, ringed, STEPS));
    assert_true(bundled[STEPS - 1] != 0);
    assert_memory_equal(bundled, ringed, sizeof bundled);
    model_free(&model);
}

TEST(drawn_weights_are_those_of_one_stream_for_each_synapse) {
    enum { COUNT = 5000 };
    static uint32_t targets[COUNT];
    static float weights[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        targets[i] = i;
    const Distribution kinds[] = {{DISTRIBUTION_NORMAL, 1, 2, -1, 20, .cut_low = true},
                                  {DISTRIBUTION_LOGNORMAL, -3, 2}};
    for (size_t k = 0; k < LENGTH(kinds); k++) {
        Model model;
        read_model(&model, 0.1, "null");
        model.projections->j = kinds[k];
        Wiring wiring = wiring_create(&model.pool, &model, model.projections, kernels_best());
        wiring_weights(&wiring, 7, 100, targets, COUNT, weights);
        int unequal = 0;
        for (uint32_t i = 0; i < COUNT; i++) {
            Random random = random_stream(wiring.weight_key, 7, 100 + i);
            float expected = (float)distribution_draw(&kinds[k], &random);
            assert_close(weights[i], expected, 0x1p-23 * fabsf(expected));
            unequal += weights[i] != expected;
        }
        assert_true(unequal <= 2);
        model_free(&model);
    }
}

TEST(an_input_may_start_at_any_step) {
    Model model;
    read_model(&model, 0, "null");
    Input from_start, from_middle;
    input_create(&from_start, &model, &model.groups[1]);
    input_create(&from_middle, &model, &model.groups[1]);
    Spikes first = {0}, second = {0};
    size_t total = 0;
    for (int64_t step = 1; step < 3000; step++) {
        input_spikes(&from_start, step, &first);
        if (step < 1234)
            continue;
        input_spikes(&from_middle, step, &second);
        assert_int_equal(first.count, second.count);
        assert_memory_equal(first.items, second.items, first.count * sizeof *first.items);
        total += first.count;
    }
    assert_true(total > 400);
    free(first.items);
    free(second.items);
    input_free(&from_start);
    input_free(&from_middle);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_slice_has_the_whole_rows_synapses),
        cmocka_unit_test(the_transposer_visits_each_synapse_once_in_file_order),
        cmocka_unit_test(bundles_and_the_ring_give_the_same_bits),
        cmocka_unit_test(drawn_weights_are_those_of_one_stream_for_each_synapse),
        cmocka_unit_test(schemes_follow_from_coefficients),
        cmocka_unit_test(an_input_may_start_at_any_step)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
