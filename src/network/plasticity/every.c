/* Sums the columns and the rows if the statements ask for that, and then goes through all rows. */
#include "network/plasticity/every.h"

#include "network/plasticity/normalise.h"

#include <string.h>

#define TRACE_BITS (UNKNOWN_BIT(FIRST_INPUT) - 1)

void every_create(Every *every, Projection *projection, Readings *readings) {
    Variables *variables = &projection->engine_variables;
    every->period = (Period){model_steps(projection->model, projection->spec->rule.period)};
    update_create(&every->update, projection, readings, (UpdateKind){EVERY});
    batches_create(&every->batches, projection, 0, false);
    if (every->update.fed & UNKNOWN_BIT(RULE_SUM_IN))
        every->sums_in = variables_add(variables, (Variable){NULL, PER_CELL, ELEMENT_F64});
    if (every->update.fed & (UNKNOWN_BIT(RULE_SUM_OUT) | UNKNOWN_BIT(RULE_N_OUT)))
        every->sums_out = variables_add(
            variables, (Variable){NULL, ONCE, ELEMENT_U64, 2 * (size_t)projection->lists.source_count});
}

void every_take_traces(const Every *every, Readings *readings, int64_t step) {
    readings_take(readings, every->update.fed & TRACE_BITS, step);
}

/* A source's synapses lie on all ranks. It `counts` them, or else sums their weights. */
static void sum_rows(const Every *every, bool counts, float *by_row) {
    const Projection *projection = every->batches.projection;
    const SynapseLists *lists = &projection->lists;
    memset(every->sums_out, 0, lists->source_count * sizeof *every->sums_out);
    for (uint32_t row = 0; row < lists->row_count; row++) {
        const uint64_t *offsets = lists_row(lists, row);
        ExactSum *sum = &every->sums_out[lists_source(lists, row)];
        if (counts)
            exact_add(sum, (double)(offsets[lists->block_count] - *offsets));
        else
            for (uint64_t k = *offsets; k < offsets[lists->block_count]; k++)
                exact_add(sum, projection->weights[k]);
    }
    if (every->ranks.add)
        every->ranks.add(every->ranks.team, every->sums_out, lists->source_count);
    for (uint32_t row = 0; row < lists->row_count; row++)
        by_row[row] = (float)exact_value(every->sums_out[lists_source(lists, row)]);
}

static void take_sums(const Every *every, Readings *readings) {
    Projection *projection = every->batches.projection;
    if (every->sums_in)
        sum_columns(projection, every->sums_in);
    for (uint32_t post = 0; post < projection->posts.count; post++) {
        if (every->sums_in)
            readings->of[RULE_SUM_IN].by_cell[post] = (float)every->sums_in[post];
        if (readings->of[RULE_N_IN].by_cell)
            readings->of[RULE_N_IN].by_cell[post] = (float)column_lengths(projection)[post];
    }
    if (readings->of[RULE_SUM_OUT].by_row)
        sum_rows(every, false, readings->of[RULE_SUM_OUT].by_row);
    if (readings->of[RULE_N_OUT].by_row)
        sum_rows(every, true, readings->of[RULE_N_OUT].by_row);
}

void every_run(Every *every, Readings *readings, int64_t step) {
    Batches *batches = &every->batches;
    readings_take(readings, every->update.fed & ~TRACE_BITS, step);
    take_sums(every, readings);
    for (uint32_t row = 0; batches_add_next_rows(batches, &row);) {
        while (batches_next(batches, true)) {
            batches_feed(batches, &batches->batch, readings, &every->update, every->update.fed);
            update_apply(&every->update, &batches->batch);
            batches_note_weights(batches);
        }
    }
}
