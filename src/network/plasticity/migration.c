/* Format 1 had one trace on each side, and two engines. One kept float64 weights that had drifted up to the
 * later of their two cells' last spikes. The other kept w, with j = s w + T + u P, or if on_post depended on
 * w and the presynaptic trace, with log2(j / unit) = w + u P1 + u^2 P2 + u^3 P3. */
#include "network/plasticity/migration.h"

#include "network/plasticity/learning.h"
#include "network/plasticity/replay/drift.h"

typedef struct Migration {
    double *j;
    int64_t *row_steps, *column_steps;
    float *row_u; /* negative for 0 */
    double (*columns)[3];
} Migration;

void migration_list_state(Projection *projection, bool was_lazy, State *state, const char *owner) {
    Traces *traces = &projection->learning->traces;
    Slice posts = projection->posts;
    uint32_t rows = traces->pre_count, cells = traces->post_total;
    Migration *old = projection->learning->migration = NEW(&state->pool, Migration, 1);
    state_add(state, owner, "trace_decay", replicated_array(ELEMENT_F64, traces->decay, 1));
    state_add(state, owner, "pre_traces", replicated_array(ELEMENT_F64, traces->u[0], rows));
    state_add(state, owner, "post_traces", cell_array(ELEMENT_F64, traces->u[1], posts, cells, 1));
    if (was_lazy) {
        old->row_u = NEW(&state->pool, float, rows);
        old->columns = pool_alloc(&state->pool, posts.count, sizeof *old->columns);
        state_add(state, owner, "w",
                  synapse_array(ELEMENT_F32, projection->weights, projection, projection->synapse_count));
        state_add(state, owner, "row_u", replicated_array(ELEMENT_F32, old->row_u, rows));
        state_add(state, owner, "columns", cell_array(ELEMENT_F64, old->columns, posts, cells, 3));
        return;
    }
    old->j = NEW(&state->pool, double, projection->synapse_count);
    old->row_steps = NEW(&state->pool, int64_t, rows);
    old->column_steps = NEW(&state->pool, int64_t, posts.count);
    state_add(state, owner, "j", synapse_array(ELEMENT_F64, old->j, projection, projection->synapse_count));
    state_add(state, owner, "row_steps", replicated_array(ELEMENT_I64, old->row_steps, rows));
    state_add(state, owner, "column_steps", cell_array(ELEMENT_I64, old->column_steps, posts, cells, 1));
}

static double stored_weight(const Projection *projection, int64_t step, uint32_t pre, uint32_t post,
                            uint64_t position) {
    const Migration *old = projection->learning->migration;
    const Rule *rule = &projection->spec->rule;
    if (old->j && !rule_drifts(rule))
        return old->j[position];
    if (old->j)
        return drifted(rule, projection->model->dt, old->j[position],
                       (double)(step - GREATER(old->row_steps[pre], old->column_steps[post])));
    const double *column = old->columns[post], w = projection->weights[position],
                 u = fmaxf(old->row_u[pre], 0);
    if (rule->terms[TERM_XPRE_POST][1] == 0)
        return column[0] * w + column[1] + u * column[2];
    return (float)projection->spec->j.mean * exp2(w + u * (column[0] + u * (column[1] + u * column[2])));
}

void migration_restored(Projection *projection, int64_t step) {
    Learning *learning = projection->learning;
    const SynapseLists *lists = &projection->lists;
    for (uint32_t pre = 0; pre < lists->row_count; pre++) {
        for (uint32_t block = 0; block < lists->block_count; block++) {
            Segment segment = lists_segment(lists, pre, block);
            for (uint32_t i = 0; i < segment.count; i++)
                learning->segment[i] = (float)stored_weight(
                    projection, step, pre, segment.first_cell + lists->targets[segment.begin + i],
                    segment.begin + i);
            projection->engine->write(projection, &segment, learning->segment);
        }
    }
    learning->traces.decay[1] = learning->traces.decay[0];
    learning->clock = step;
    learning->migration = NULL;
    projection->engine->restart(projection);
}
