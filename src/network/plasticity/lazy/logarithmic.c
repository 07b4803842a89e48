/* The lazy form for rules whose changes are all proportional to j. A postsynaptic spike then adds
 * log(1 + c x_pre) to log j. That is close to a cubic in the row's u, so the column keeps a sum for each
 * power: log2(j / unit) = w + u P1 + u^2 P2 + u^3 P3.
 *
 * A row whose trace is past the cubic's reach is hot: its u counts as 0, and postsynaptic spikes update its
 * synapses one by one. A column past the reach is marked, and corrected exactly. */
#include "network/plasticity/lazy/form.h"

#define HOT (-1.0F)
#define VERY_FAST_RATE 0.15
#define LONGEST_REACH 0.25
/* Up to here a quadratic is as good as a cubic is at the longest reach. */
#define SHORTEST_REACH 0.03
/* A shorter reach is more accurate, and a column past it costs less than a row does. */
#define COLUMN_REACH 0.1
#define MIN_SPIKES_IN_REACH 3 /* that come at once */
#define MIN_CONSTANT_FACTOR 0.1
#define MIN_SYNAPSES_TO_TALLY 900 /* onto a cell */
/* As a power of e. The cubic's terms cancel more where it reaches beyond COLUMN_REACH. */
#define MAX_FALL_BETWEEN_FOLDS 4
#define MAX_FALL_WITH_LONG_REACH 3
/* Where the cubic is exact, as shares of its reach. Both are low, since most traces are. */
#define NEAR_FIT 0.2
#define FAR_FIT 0.65

/* A spike multiplies j by 1 + y, with y = slope x. log(1 + y) is close to y + square y^2 + cube y^3 for y up
 * to `reach`. */
typedef struct {
    double slope, reach, square, cube;
} SpikeFactor;

typedef struct {
    double constant; /* a presynaptic spike also multiplies j by this */
    SpikeFactor on_pre, on_post;
    uint32_t *hot_rows, hot_count;
} Logarithms;

/* Sets the slopes, and how far fast cells reach. Returns whether the rule has this form at all. */
static bool read_rule(const Rule *rule, Logarithms *found) {
    const Sum *on_post = &rule->formulas[ON_POST].sum;
    const Monomial *pairing = on_post->terms;
    bool fits = on_post->count == 1 && product_is_w(&pairing->weight) && pairing->pre.count == 1 &&
                !pairing->post.count && lazy_takes_on_pre(rule);
    double tau_post = 0;
    *found = (Logarithms){.constant = 1, .on_post.slope = pairing->coefficient};
    EACH_TERM (term, &rule->formulas[ON_PRE]) {
        fits &= product_is_w(&term->weight) && !term->pre.count && term->post.count <= 1;
        *(term->post.count ? &found->on_pre.slope : &found->constant) += term->coefficient;
        tau_post = term->post.count ? rule->traces[term->post.factors[0]].tau : tau_post;
    }
    found->on_pre.slope /= found->constant;
    found->on_pre.reach = found->on_pre.slope * fmax(VERY_FAST_RATE * tau_post, MIN_SPIKES_IN_REACH);
    found->on_post.reach =
        found->on_post.slope *
        fmax(VERY_FAST_RATE * rule->traces[pairing->pre.factors[0]].tau, MIN_SPIKES_IN_REACH);
    return fits;
}

static const char *why_unsupported(const Model *model, const ProjectionSpec *spec) {
    (void)model;
    if (spec->rule.is_altered) /* and so may have left weights of any sign */
        return "it has been changed";
    Logarithms found;
    bool fits = read_rule(&spec->rule, &found) && !rule_is_bounded(&spec->rule) &&
                spec->rule.normalise.every == 0 && spec->rule.period == 0 && spec->j.low * spec->j.high > 0 &&
                spec->j.low * spec->j.mean > 0 && found.constant > MIN_CONSTANT_FACTOR &&
                found.on_post.slope > 0 && found.on_pre.slope >= 0 &&
                found.on_post.reach * FAST_RATE / VERY_FAST_RATE <= LONGEST_REACH;
    return fits ? NULL : "it does not only multiply w by factors near 1";
}

/* A record with a tally has no room for a cube. */
static void fit_cubic(SpikeFactor *factor, double longest_reach, bool with_cube) {
    factor->reach = fmin(fmax(factor->reach, SHORTEST_REACH), longest_reach);
    double near = NEAR_FIT * factor->reach, far = FAR_FIT * factor->reach;
    double at_near = (log1p(near) - near) / (near * near), at_far = (log1p(far) - far) / (far * far);
    factor->cube = with_cube ? (at_far - at_near) / (far - near) : 0;
    factor->square = at_near - factor->cube * near;
}

static double create(Lazy *lazy) {
    Projection *projection = lazy->projection;
    Logarithms *own = lazy->own = NEW(&projection->engine_pool, Logarithms, 1);
    read_rule(lazy->rule, own);
    bool tallies = lazy_should_tally(projection, MIN_SYNAPSES_TO_TALLY) &&
                   fmax(own->on_pre.reach, own->on_post.reach) <= SHORTEST_REACH;
    fit_cubic(&own->on_pre, COLUMN_REACH, !tallies);
    fit_cubic(&own->on_post, LONGEST_REACH, !tallies);
    own->hot_rows = variables_add(&projection->engine_variables, (Variable){NULL, PER_SOURCE, ELEMENT_U32});
    lazy->arrays.form = tallies ? FORM_LOGARITHMIC_TALLIED : FORM_LOGARITHMIC;
    lazy->arrays.unit = (float)projection->spec->j.mean;
    return fmin((own->on_post.reach > COLUMN_REACH ? MAX_FALL_WITH_LONG_REACH : MAX_FALL_BETWEEN_FOLDS) /
                    product_fall(lazy->rule, &lazy->row_trace),
                MAX_MS_BETWEEN_FOLDS / projection->model->dt);
}

/* By the cubic within its reach, and else exactly. */
static double log2_of(const SpikeFactor *factor, double x) {
    double y = factor->slope * x;
    return (y > factor->reach ? log1p(y) : y * (1 + y * (factor->square + y * factor->cube))) * M_LOG2E;
}

/* The cubic of log2_of, as coefficients of u, u^2 and u^3. */
static void expand(const SpikeFactor *factor, double decay, double *cubic) {
    double y = factor->slope * decay;
    cubic[0] = M_LOG2E * y;
    cubic[1] = M_LOG2E * factor->square * y * y;
    cubic[2] = M_LOG2E * factor->cube * y * y * y;
}

static void describe_spike(const Lazy *lazy, RowSpike *spike) {
    const Logarithms *own = lazy->own;
    double cubic[3];
    expand(&own->on_pre, traces_decay(lazy->traces, &lazy->column_trace), cubic);
    for (size_t power = 0; power < LENGTH(cubic); power++)
        spike->cubic[power] = (float)cubic[power];
    spike->constant = (float)log2(own->constant);
}

static void take_post_spike(Lazy *lazy, uint32_t post) {
    const Logarithms *own = lazy->own;
    double cubic[3];
    expand(&own->on_post, traces_decay(lazy->traces, &lazy->row_trace), cubic);
    for (size_t power = 0; power < LENGTH(cubic); power++)
        lazy->columns[post][power] += cubic[power];
    uint64_t position = 0;
    for (const uint32_t *pre = own->hot_rows; pre < own->hot_rows + own->hot_count; pre++)
        if (lists_find(&lazy->projection->lists, *pre, post, &position))
            lazy->arrays.w[position] +=
                (float)log2_of(&own->on_post, traces_value(lazy->traces, &lazy->row_trace, *pre));
}

/* A mark hides x from the kernels. */
static void refresh_record(const Lazy *lazy, uint32_t post) {
    const SpikeFactor *on_pre = &((const Logarithms *)lazy->own)->on_pre;
    float *record = lazy_record(lazy, post);
    bool is_hot = on_pre->slope * traces_value(lazy->traces, &lazy->column_trace, post) > on_pre->reach;
    record[0] = is_hot ? -0.0F : traces_rounded(traces_u(lazy->traces, &lazy->column_trace, post));
    for (int k = 0; k < COLUMN_NUMBERS - form_has_tally(lazy->arrays.form); k++)
        record[1 + k] = (float)lazy->columns[post][k];
}

/* If the column fires in this step, it would also pair with a u that has already jumped. */
static double correction(const Lazy *lazy, const RowSpike *spike, uint32_t post) {
    const Logarithms *own = lazy->own;
    double change = log2_of(&own->on_pre, traces_value(lazy->traces, &lazy->column_trace, post));
    if (lazy->firing[post] && spike->is_last && lazy->row_u[spike->pre] != HOT)
        change +=
            log2_of(&own->on_post, traces_value(lazy->traces, &lazy->row_trace, spike->pre)) -
            log2_of(&own->on_post, lazy->row_u[spike->pre] * traces_decay(lazy->traces, &lazy->row_trace));
    return change;
}

static void set_row_u(Lazy *lazy, uint32_t pre, float u) {
    Logarithms *own = lazy->own;
    bool was_hot = lazy->row_u[pre] == HOT,
         is_hot = own->on_post.slope * u * traces_decay(lazy->traces, &lazy->row_trace) > own->on_post.reach;
    if (is_hot && !was_hot)
        own->hot_rows[own->hot_count++] = pre;
    if (was_hot && !is_hot)
        for (uint32_t i = 0; i < own->hot_count; i++)
            if (own->hot_rows[i] == pre)
                own->hot_rows[i] = own->hot_rows[--own->hot_count];
    INVARIANT(own->hot_count <= lazy->projection->lists.row_count);
    lazy->row_u[pre] = is_hot ? HOT : u;
}

static void list_hot_rows(Lazy *lazy) {
    Logarithms *own = lazy->own;
    own->hot_count = 0;
    for (uint32_t pre = 0; pre < lazy->projection->lists.row_count; pre++)
        if (lazy->row_u[pre] == HOT)
            own->hot_rows[own->hot_count++] = pre;
}

const LazyForm form_logarithmic = {"every change is proportional to w, so log w is summed",
                                   why_unsupported,
                                   create,
                                   describe_spike,
                                   take_post_spike,
                                   refresh_record,
                                   correction,
                                   set_row_u,
                                   list_hot_rows};
