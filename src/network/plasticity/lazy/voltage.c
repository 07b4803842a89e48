/* The lazy form for rules that read their target's voltage, or anything else of it. It is the summed form, j
 * = w + u P, but P grows in every step and not only at spikes. That takes one pass over the cells, and none
 * over the synapses. */
#include "expr/compiler.h"
#include "network/plasticity/lazy/factored.h"
#include "network/plasticity/lazy/form.h"

typedef struct {
    FactoredRule factored;
    uint64_t read; /* the unknowns of the three programs */
    Operand operands[RULE_UNKNOWNS];
    Program programs[FORMULAS];
    float *values[FORMULAS]; /* G, H and F of each cell, which stay 0 where there is none */
} Targets;

static const char *why_unsupported(const Model *model, const ProjectionSpec *spec) {
    Pool pool = {0};
    const FactoredRule factored = rule_factored(&pool, model, spec);
    const bool is_fine =
        !factored.why_not &&
        learning_has_fine_term(&factored.rule, rule_clip(&spec->rule, spec->j.mean), MIN_SHARE_OF_WEIGHT);
    pool_free(&pool);
    return is_fine ? "some changes are very small beside w" : factored.why_not;
}

static double create(Lazy *lazy) {
    Projection *projection = lazy->projection;
    Readings *readings = &projection->learning->readings;
    Pool *pool = &projection->engine_pool;
    Targets *own = lazy->own = NEW(pool, Targets, 1);
    own->factored = rule_factored(pool, projection->model, projection->spec);
    for (int f = 0; f < FORMULAS; f++)
        own->read |= expr_unknowns(own->factored.of_target[f]);
    readings_expect(readings, projection, own->read);
    EACH_UNKNOWN (unknown, own->read)
        own->operands[unknown] = readings->of[unknown].by_cell ? operand_of(readings->of[unknown].by_cell)
                                                               : (Operand){NEW(pool, float, MAX_TILE)};
    for (int f = 0; f < FORMULAS; f++) {
        own->values[f] =
            variables_add(&projection->engine_variables, (Variable){NULL, PER_CELL, ELEMENT_F32});
        if (!own->factored.of_target[f])
            continue;
        Compiler compiler = {pool, own->operands};
        compiler_load(&compiler, own->factored.of_target[f]);
        compiler_assign(&compiler, operand_of(own->values[f]));
        own->programs[f] = compiler_finish(&compiler);
    }
    lazy->rule = &own->factored.rule;
    lazy->row_trace = own->factored.row_trace;
    return lazy_start_summing(lazy, own->factored.rises);
}

static void refresh_record(const Lazy *lazy, uint32_t post) {
    float *record = lazy_record(lazy, post);
    record[0] = fabsf(((const Targets *)lazy->own)->values[ON_PRE][post]);
    record[1] = (float)lazy->columns[post][0];
}

static void begin_step(Lazy *lazy, const Spikes *post) {
    const Projection *projection = lazy->projection;
    Learning *learning = projection->learning;
    const Targets *own = lazy->own;
    const uint32_t count = projection->posts.count;
    readings_take(&learning->readings, own->read, learning->clock);
    EACH_UNKNOWN (unknown, own->read)
        for (size_t i = 0; !own->operands[unknown].mask && i < MAX_TILE; i++)
            own->operands[unknown].values[i] = learning->readings.of[unknown].common;
    for (int f = 0; f < FORMULAS; f++)
        if (own->programs[f].count && (f != ON_POST || post->count))
            projection->kernels->run_program(&own->programs[f], count);
    const double scale = projection->model->dt * traces_decay(lazy->traces, &lazy->row_trace);
    const size_t width = form_record_floats(lazy->arrays.form);
    const float *drifts = own->values[DRIFT], *factors = own->values[ON_PRE];
    float *record = lazy->arrays.records;
    for (double(*column)[COLUMN_NUMBERS] = lazy->columns; column < lazy->columns + count;
         column++, record += width) {
        record[0] = fabsf(*factors++);
        const float drift = *drifts++;
        if (drift != 0) /* which is seldom, where it has a threshold */
            record[1] = (float)(**column += scale * drift);
    }
}

static double post_spike_sum(const Lazy *lazy, uint32_t post) {
    return ((const Targets *)lazy->own)->values[ON_POST][post] * traces_decay(lazy->traces, &lazy->row_trace);
}

static void take_post_spike(Lazy *lazy, uint32_t post) {
    lazy->columns[post][0] += post_spike_sum(lazy, post);
}

static double correction(const Lazy *lazy, const RowSpike *spike, uint32_t post) {
    return spike->drop[0] * post_spike_sum(lazy, post);
}

const LazyForm form_voltage = {
    "all but one product of presynaptic traces belongs to the target cell, and is summed there",
    why_unsupported,
    create,
    lazy_describe_linear_spike,
    take_post_spike,
    refresh_record,
    correction,
    .begin_step = begin_step};
