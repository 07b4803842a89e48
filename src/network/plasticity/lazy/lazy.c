/* The engine for rules whose postsynaptic spikes can be kept in a few numbers of their own cell.
 *
 * Such a spike changes every weight onto its cell, and those lie scattered over all rows. Here it changes
 * only its column's numbers. A weight is worked out when it is needed, from those, from the stored w, and
 * from the u of its row's trace (traces.h). A presynaptic spike passes along its row anyway, and corrects w
 * for the jump of u. The forms, each in a file of its own, differ in that formula.
 *
 * u grows without bound, so at fixed step numbers everything is folded back into w. */
#include "network/plasticity/lazy/lazy.h"

#include "network/plasticity/lazy/form.h"

#include <string.h>

extern const LazyForm form_summed, form_scaled, form_logarithmic, form_voltage;

static const LazyForm *form_for(const Model *model, const ProjectionSpec *spec) {
    static const LazyForm *const forms[] = {&form_summed, &form_scaled, &form_logarithmic};
    if (spec->rule.is_general)
        return form_voltage.why_unsupported(model, spec) ? NULL : &form_voltage;
    for (size_t i = 0; i < LENGTH(forms); i++)
        if (!forms[i]->why_unsupported(model, spec))
            return forms[i];
    return NULL;
}

const char *lazy_why_unsupported(const Model *model, const ProjectionSpec *spec) {
    if (rule_drifts(&spec->rule))
        return "there is a drift";
    if (!form_for(model, spec))
        return (spec->rule.is_general ? &form_voltage : &form_summed)->why_unsupported(model, spec);
    if (learning_is_fine(model, spec) && form_for(model, spec) != &form_logarithmic)
        return "some changes are very small beside w";
    /* The kernels update several synapses of a row at once, so no two may share a target. */
    return spec->repeats ? "a pair of cells may have several synapses" : NULL;
}

static void set_row_u(Lazy *lazy, uint32_t pre, double u) {
    if (lazy->form->set_row_u)
        lazy->form->set_row_u(lazy, pre, traces_rounded(u));
    else
        lazy->row_u[pre] = traces_rounded(u);
}

static RowSpike resting_row(const Lazy *lazy, uint32_t pre) {
    double u = lazy_row_u(lazy, pre);
    return (RowSpike){.u = {(float)u, (float)(u * u), (float)(u * u * u)}, .next_u = (float)u, .pre = pre};
}

/* Several spikes of one cell in a step all deliver the old weight, so the first delivers for all. Each
 * applies the rule, and the last moves u. */
static void add_row_spikes(Lazy *lazy, uint32_t pre, size_t repeats) {
    RowSpike spike = resting_row(lazy, pre);
    double unit = form_is_logarithmic(lazy->arrays.form) ? lazy->arrays.unit / ROUGH_POWER_EXCESS : 1;
    spike.gain = (float)((double)repeats * projection_gain(lazy->projection, pre) * unit);
    if (lazy->projection->learning->acts)
        lazy->form->describe_spike(lazy, &spike);
    for (size_t i = 1; i < repeats; i++) {
        PUSH(lazy->row_spikes, spike);
        spike.gain = 0;
    }
    set_row_u(lazy, pre, traces_u_after(lazy->traces, &lazy->row_trace, pre, repeats));
    RowSpike after = resting_row(lazy, pre);
    for (size_t power = 0; power < LENGTH(spike.drop); power++)
        spike.drop[power] = spike.u[power] - after.u[power];
    spike.next_u = after.next_u;
    spike.is_last = true;
    PUSH(lazy->row_spikes, spike);
}

static void correct_marked(void *owner, const Segment *segment, uint64_t position) {
    Lazy *lazy = owner;
    uint32_t post = segment->first_cell + lazy->arrays.targets[position];
    INVARIANT(position - segment->begin < segment->count && post < lazy->arrays.cell_count);
    if (lazy->projection->learning->acts)
        PUSH(lazy->corrections,
             (Correction){position, (float)lazy->form->correction(lazy, segment->spike, post)});
}

/* Block by block, so that a block's records and currents are fetched once for all rows. */
static void deliver(Lazy *lazy, const Spikes *pre) {
    const Projection *projection = lazy->projection;
    const SynapseLists *lists = &projection->lists;
    lazy->row_spikes.count = 0;
    for (size_t i = 0, repeats = 0; i < pre->count; i += repeats) {
        repeats = spikes_run_length(pre, i);
        add_row_spikes(lazy, pre->items[i], repeats);
    }
    RESERVE(lazy->segments, lazy->row_spikes.count * lists->block_count + lazy->arrays.lookahead);
    Segment *segments = lazy->segments.items;
    size_t count = 0;
    for (uint32_t block = 0; block < lists->block_count; block++) {
        for (size_t i = 0; i < lazy->row_spikes.count; i++) {
            /* Field by field: copying a struct that was just filled would stall. */
            const RowSpike *spike = &lazy->row_spikes.items[i];
            const uint64_t *offsets = lists_row(lists, spike->pre) + block;
            segments[count].begin = offsets[0];
            segments[count].count = (uint32_t)(offsets[1] - offsets[0]);
            segments[count].first_cell = block << lists->block_shift;
            segments[count].spike = spike;
            count += offsets[1] > offsets[0];
        }
    }
    if (count)
        for (size_t i = 0; i < lazy->arrays.lookahead; i++)
            segments[count + i] = segments[count - 1];
    /* The kernel fetches each segment while it works on an earlier one, which leaves the first few. */
    enum { MAX_PREFETCHED = 512 };
    for (size_t i = 0; i < LESSER(count, lazy->arrays.lookahead); i++)
        projection_prefetch_run(projection, segments[i].begin, LESSER(segments[i].count, MAX_PREFETCHED));
    lazy->arrays.current = projection->learning->output ? projection->learning->output : lazy->nowhere;
    projection->kernels->deliver_lazy(&lazy->arrays, segments, count);
}

static void restart(Projection *projection) {
    Lazy *lazy = projection->own;
    const SynapseLists *lists = &projection->lists;
    traces_rescale(&projection->learning->traces);
    memset(lazy->row_u, 0, lists->row_count * sizeof *lazy->row_u);
    memset(lazy->columns, 0, lists->post_count * sizeof *lazy->columns);
    memset(lazy->arrays.records, 0,
           form_record_floats(lazy->arrays.form) * lists->post_count * sizeof(float));
    if (lazy->form->restored)
        lazy->form->restored(lazy);
    for (uint32_t pre = 0; pre < lists->row_count; pre++)
        set_row_u(lazy, pre, traces_u(lazy->traces, &lazy->row_trace, pre));
    for (uint32_t post = 0; post < lists->post_count; post++)
        lazy->form->refresh_record(lazy, post);
}

static void fold(Projection *projection) {
    Lazy *lazy = projection->own;
    const SynapseLists *lists = &projection->lists;
    float range[2] = {INFINITY, -INFINITY};
    enum { ROWS = 64 }; /* enough to repay fetching a block's records */
    for (uint32_t pre = 0; pre < lists->row_count;) {
        RowSpike rows[ROWS];
        Segment segments[ROWS + 1];
        uint32_t count = 0;
        for (; count < ROWS && pre < lists->row_count; pre++)
            if (lazy->row_u[pre] != 0) /* and otherwise its trace has died away, so that j is w */
                rows[count++] = resting_row(lazy, pre);
        for (uint32_t block = 0; block < lists->block_count; block++) {
            for (uint32_t i = 0; i < count; i++) {
                segments[i] = segments[i + 1] = lists_segment(lists, rows[i].pre, block);
                segments[i].spike = &rows[i];
            }
            projection->kernels->fold_lazy(&lazy->arrays, segments, count, range);
        }
    }
    for (int end = 0; end < 2 && range[0] <= range[1]; end++)
        projection_note_weight(projection, form_is_logarithmic(lazy->arrays.form)
                                               ? lazy->arrays.unit * exp2((double)range[end])
                                               : range[end]);
    restart(projection);
}

/* A mark makes the kernels report the synapses onto the cell. In the logarithmic form that also hides its x
 * from them.
 */
static void mark_column(Lazy *lazy, uint32_t post) {
    float *x = lazy_record(lazy, post);
    *x = form_is_logarithmic(lazy->arrays.form) ? -0.0F : -*x;
    INVARIANT(!lazy->firing[post]);
    lazy->firing[post] = true;
}

static void take_step(Projection *projection, int64_t step, const Spikes *pre, const Spikes *post) {
    Lazy *lazy = projection->own;
    traces_prefetch(lazy->traces, OF_POST, post);
    if (lazy->form->begin_step && projection->learning->acts)
        lazy->form->begin_step(lazy, post);
    for (size_t i = 0; i < post->count; i++) {
        __builtin_prefetch(lazy->columns[post->items[i]], 1, 2);
        if (lazy->form->correction)
            mark_column(lazy, post->items[i]);
    }
    lazy->corrections.count = 0;
    if (pre->count)
        deliver(lazy, pre);
    if (projection->learning->acts)
        for (size_t i = 0; i < post->count; i++)
            lazy->form->take_post_spike(lazy, post->items[i]);
    for (size_t i = 0; i < lazy->corrections.count; i++)
        lazy->arrays.w[lazy->corrections.items[i].position] += lazy->corrections.items[i].change;
    traces_add_spikes(&projection->learning->traces, pre, post);
    for (size_t i = 0; i < post->count; i++) {
        lazy->firing[post->items[i]] = false;
        lazy->form->refresh_record(lazy, post->items[i]);
    }
    if (period_is_due(&lazy->folds, step))
        fold(projection);
}

/* The work on this many outlasts a fetch from a busy server's memory. */
enum { SYNAPSES_AHEAD = 500 };

static void create(Projection *projection) {
    Variables *variables = &projection->engine_variables;
    const SynapseLists *lists = &projection->lists;
    const Rule *rule = &projection->spec->rule;
    size_t cells = lists_padded_cells(lists) + PADDING;
    double segment_length = projection->spec->p * LESSER(lists->post_count, 1U << lists->block_shift) *
                            lists->source_count / lists->row_count;
    const LazyForm *form = form_for(projection->model, projection->spec);
    if (!form) /* the engine suits no such rule */
        abort();
    Lazy *lazy = projection->own = NEW(&projection->engine_pool, Lazy, 1);
    *lazy = (Lazy){.form = form,
                   .projection = projection,
                   .rule = rule,
                   .traces = &learning_create(projection)->traces,
                   .row_trace = formula_traces(&rule->formulas[ON_POST], false),
                   .column_trace = formula_traces(&rule->formulas[ON_PRE], true),
                   .row_u = variables_add(variables, (Variable){"row_u", PER_SOURCE, ELEMENT_F32}),
                   .columns =
                       variables_add(variables, (Variable){"columns", PER_CELL, ELEMENT_F64, COLUMN_NUMBERS}),
                   .firing = variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_BYTE})};
    if (projection->lags.wait < 0)
        lazy->nowhere = variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_F32, .room = cells});
    lazy->arrays = (LazyArrays){.w = projection->weights,
                                .targets = lists->targets,
                                .cell_count = lists->post_count,
                                .block_cells = 1U << lists->block_shift,
                                .lookahead = (size_t)(1 + SYNAPSES_AHEAD / (segment_length + 20)),
                                .scatters_quickly = kernels_scatter_quickly(),
                                .on_marked = correct_marked,
                                .owner = lazy};
    lazy->folds = (Period){(int64_t)fmax(fmin(form->create(lazy), traces_longest_period(rule)), 1)};
    /* Records follow from the columns and the traces, except where they hold the logarithmic form's marks. */
    size_t width = form_record_floats(lazy->arrays.form);
    const char *name = form_is_logarithmic(lazy->arrays.form) ? "records" : NULL;
    lazy->arrays.records =
        variables_add(variables, (Variable){name, PER_CELL, ELEMENT_F32, width, .room = width * cells});
}

static void write_weights(Projection *projection, const Segment *segment, const float *j) {
    const LazyArrays *arrays = &((const Lazy *)projection->own)->arrays;
    float *w = arrays->w + segment->begin;
    if (!form_is_logarithmic(arrays->form)) {
        projection_write_clipped(projection, segment, j);
        return;
    }
    for (uint32_t i = 0; i < segment->count; i++)
        w[i] = j[i] == arrays->unit ? 0 : (float)log2((double)j[i] / arrays->unit);
}

static void read_weights(const Projection *projection, uint32_t pre, const Segment *segment, float *out) {
    const Lazy *lazy = projection->own;
    RowSpike row = resting_row(lazy, pre);
    Segment resting = *segment;
    resting.spike = &row;
    projection->kernels->read_lazy(&lazy->arrays, &resting, out);
}

static void deliver_early(Projection *projection, const Spikes *pre) {
    const SynapseLists *lists = &projection->lists;
    float *j = projection->learning->segment;
    for (size_t i = 0; i < pre->count; i++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre->items[i], block);
            read_weights(projection, pre->items[i], &segment, j);
            lists_add_weights(projection->channel->stored + segment.first_cell,
                              lists->targets + segment.begin, j, segment.count,
                              (float)projection_gain(projection, pre->items[i]), 0);
        }
    }
}

static void prefetch(const Projection *projection, const Spikes *pre) {
    const Lazy *lazy = projection->own;
    projection_prefetch_offsets(projection, pre);
    traces_prefetch(lazy->traces, OF_PRE, pre);
    for (size_t i = 0; i < pre->count; i++)
        __builtin_prefetch(lazy->row_u + pre->items[i]);
}

static void restored(Projection *projection, int64_t step) {
    (void)step;
    Lazy *lazy = projection->own;
    if (lazy->form->restored)
        lazy->form->restored(lazy);
    if (form_is_logarithmic(lazy->arrays.form))
        return;
    for (uint32_t post = 0; post < projection->posts.count; post++)
        lazy->form->refresh_record(lazy, post);
}

static void release(Projection *projection) {
    Lazy *lazy = projection->own;
    free(lazy->row_spikes.items);
    free(lazy->segments.items);
    free(lazy->corrections.items);
    learning_free(projection);
}

static bool suits(const Model *model, const ProjectionSpec *spec) {
    return !lazy_why_unsupported(model, spec);
}

static const char *explain(const Model *model, const ProjectionSpec *spec) {
    return form_for(model, spec)->description;
}

const Engine engine_lazy = {.name = "lazy",
                            .supports = ENGINE_FEATURES,
                            .suits = suits,
                            .explain = explain,
                            .create = create,
                            .restart = restart,
                            .write = write_weights,
                            .read = read_weights,
                            .prefetch = prefetch,
                            .step = take_step,
                            .deliver_early = deliver_early,
                            .update_weights = fold,
                            .restored = restored,
                            .release = release};
