#include "unit.h"

#include "model/file/schema.h"
#include "network/network.h"
#include "network/schemes.h"
#include "theory/coverage.h"

#include <string.h>

enum { UNHEARD_OF = 15 }; /* a value that none of the model's choices has */

/* Both theories cover it. */
static void read_model(Model *model, const char *weight, const char *rule) {
    Pool pool = {0};
    const char *text =
        pool_format(&pool,
                    "{size: 300, duration: 1 s, populations: {e: {fraction: 1, tau_syn: 5 ms}}, "
                    "inputs: {x: {fraction: 0.5, tau_syn: 5 ms, rate: 50 Hz}}, "
                    "projections: {ex: {from: x, to: e, p: 0.2, j: %s, plasticity: %s}}}",
                    weight, rule);
    assert_true(model_read_text(model, text, "test", &(Error){0}));
    pool_free(&pool);
}

static const char *const lazy_rule = "{rule: kohonen, eta: 0.1, beta: 2}";
static const char *const replayed_rule = "{rule: general, eta: 0.01, pre: [0, 0, 0.01]}";

static void assert_declined(Model *model, const char *part, const char *lacking) {
    Error error = {0};
    assert_false(network_check_support(model, &error));
    assert_true(strstr(error.message, part) && strstr(error.message, lacking));
    assert_non_null(strstr(theory_why_unsupported(&model->pool, model), part));
    assert_non_null(strstr(paper_why_unsupported(&model->pool, model), part));
    model_free(model);
}

TEST(everything_declines_a_feature_that_it_has_not_listed) {
    Model model;
    read_model(&model, "10", lazy_rule);
    assert_true(network_check_support(&model, &(Error){0}));
    assert_null(theory_why_unsupported(&model.pool, &model));
    assert_null(paper_why_unsupported(&model.pool, &model));
    model.groups->neuron.model = (NeuronModel)UNHEARD_OF;
    assert_declined(&model, "'e'", "kind of cell");

    read_model(&model, "10", "null");
    model.projections->connectivity = (Connectivity)UNHEARD_OF;
    assert_declined(&model, "'ex'", "connection rule");

    read_model(&model, "10", "null");
    model.projections->j.kind = (DistributionKind)UNHEARD_OF;
    assert_declined(&model, "'ex'", "storage");

    read_model(&model, "10", lazy_rule);
    model.projections->j.kind = (DistributionKind)UNHEARD_OF;
    assert_declined(&model, "'ex'", "engine");

    read_model(&model, "10", "null");
    model.projections->synapse.shapes->kind = (ShapeKind)UNHEARD_OF;
    assert_declined(&model, "'e", "kind of cell");
}

TEST(every_feature_has_words_of_its_own) {
    const char *unknown = features_why_unsupported(0, FEATURE(UNKNOWN));
    for (int feature = FEATURE_UNKNOWN + 1; feature < FEATURE_COUNT; feature++)
        assert_string_not_equal(features_why_unsupported(0, (Features)1 << feature), unknown);
}

static double state_bytes(const State *state) {
    double bytes = 0;
    for (size_t i = 0; i < state->arrays.count; i++)
        bytes += (double)(state->arrays.items[i].count * element_size(state->arrays.items[i].element));
    return bytes;
}

TEST(the_plan_counts_what_a_checkpoint_holds) {
    const char *rules[] = {"null", lazy_rule, replayed_rule};
    for (size_t i = 0; i < LENGTH(rules); i++) {
        Model model;
        read_model(&model, "10", rules[i]);
        model.projections->p = 1; /* so that the number of synapses is known */
        Network network;
        network_create(&network, &model, (Share){0, 1}, kernels_best(), false);
        State listed = {0};
        scheme_list_state(network.projections, &listed);
        Footprint plan =
            projection_plan(scheme_for(&model, model.projections), &model, model.projections, (Share){1, 3});
        assert_close(plan.checkpoint, state_bytes(&listed), 0.5);
        state_free(&listed);
        network_free(&network);
        model_free(&model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(everything_declines_a_feature_that_it_has_not_listed),
                                       cmocka_unit_test(every_feature_has_words_of_its_own),
                                       cmocka_unit_test(the_plan_counts_what_a_checkpoint_holds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
