/* A pair is connected if its uniform number is below its probability in float64. A program in float32 and the
 * number's first 16 bits decide nearly all pairs, so its rounding does not reach the wiring that a seed
 * gives. The exception is a pair that lies right on a step of the expression. */
#include "network/wiring/own_chances.h"

#include "expr/compiler.h"

#include <string.h>

#define ROUNDING 1e-4F /* of a probability, at most */

/* The program for one slice of targets. */
typedef struct {
    const Wiring *wiring;
    PairTable table;
    Slice posts;
    Pool pool;
    Program program;
    float *chances, *uppers;
} Chances;

static void create(Wiring *wiring, Pool *pool) {
    Chances *own = wiring->own = NEW(pool, Chances, 1);
    own->table = pair_table_create(pool, wiring->model, wiring->spec, wiring->spec->p_expression);
}

static void rest(const Wiring *wiring) {
    Chances *own = wiring->own;
    pool_free(&own->pool);
    *own = (Chances){.table = own->table};
}

static float *array_by_target(void *context, const Expr *expr) {
    Chances *own = context;
    float *values = NEW(&own->pool, float, own->posts.count + MAX_TILE);
    double unknowns[MAX_PAIR_INPUTS];
    for (uint32_t i = 0; i < own->posts.count; i++) {
        pair_table_look_up(&own->table, 0, end_cell(&own->wiring->ends[POSTS], own->posts.first + i),
                           unknowns);
        values[i] = (float)expr_value(expr, unknowns);
    }
    return values;
}

static const float *work_out_row(const Wiring *wiring, uint32_t pre, Slice posts) {
    Chances *own = wiring->own;
    if (own->posts.first != posts.first || own->posts.count != posts.count) {
        rest(wiring);
        own->wiring = wiring;
        own->posts = posts;
        own->chances = NEW(&own->pool, float, posts.count + MAX_TILE);
        own->uppers = NEW(&own->pool, float, 2 * (MAX_PICKED + PADDING));
        Compiler compiler = {&own->pool, NULL, array_by_target, own};
        compiler_load(&compiler, own->table.expression->value);
        compiler_assign(&compiler, operand_of(own->chances));
        own->program = compiler_finish(&compiler);
    }
    double unknowns[MAX_PAIR_INPUTS];
    pair_table_look_up(&own->table, end_cell(&wiring->ends[PRES], pre), 0, unknowns);
    program_set_time(&own->program, unknowns);
    wiring->kernels->run_program(&own->program, posts.count);
    const uint32_t skipped = wiring_skipped(wiring, PRES, pre);
    if (slice_has(posts, skipped))
        own->chances[skipped - posts.first] = 0;
    return own->chances;
}

static double exact_chance(const Wiring *wiring, uint32_t pre, uint32_t post) {
    const Chances *own = wiring->own;
    return post == wiring_skipped(wiring, PRES, pre)
               ? 0
               : pair_table_value(&own->table, end_cell(&wiring->ends[PRES], pre),
                                  end_cell(&wiring->ends[POSTS], post));
}

static size_t list_targets(const Wiring *wiring, uint32_t pre, Slice posts, uint32_t *targets) {
    const float *chances = work_out_row(wiring, pre, posts);
    const uint64_t key = random_short_key(wiring->connection_key);
    float *uppers = ((Chances *)wiring->own)->uppers, *places = uppers + MAX_PICKED + PADDING;
    size_t count = 0;
    for (uint32_t done = 0; done < posts.count; done += MAX_PICKED) {
        const size_t picked = wiring->kernels->pick_by_chance(
            key, pre, posts.first + done, LESSER(posts.count - done, (uint32_t)MAX_PICKED), chances + done,
            1 + ROUNDING, places, uppers);
        for (size_t i = 0; i < picked; i++) {
            const uint32_t place = done + (uint32_t)places[i];
            if (!(uppers[i] + 0x1p-15F < chances[place] * (1 - ROUNDING))) {
                Random random = random_stream(wiring->connection_key, pre, posts.first + place);
                if (!(uppers[i] + 0x1p-16 * random_uniform(&random) <
                      exact_chance(wiring, pre, posts.first + place)))
                    continue;
            }
            targets[count++] = place;
        }
    }
    return count;
}

static double max_synapses(const Wiring *wiring, Slice posts) {
    enum { ROWS_IN_FLOAT32 = 256 };
    Pool pool = {0};
    float *sums = NEW(&pool, float, posts.count + MAX_TILE);
    double expected = 0;
    for (uint32_t pre = 0; posts.count && pre < wiring->ends[PRES].count;) {
        wiring->kernels->add_scaled(sums, work_out_row(wiring, pre, posts), NULL, 1, posts.count);
        if (++pre % ROWS_IN_FLOAT32 && pre < wiring->ends[PRES].count)
            continue;
        for (uint32_t i = 0; i < posts.count; i++)
            expected += fmin(fabs((double)sums[i]), ROWS_IN_FLOAT32); /* which also bounds NaN */
        memset(sums, 0, posts.count * sizeof *sums);
    }
    pool_free(&pool);
    return never_passed((1 + ROUNDING) * expected + 0x1p-16 * wiring->ends[PRES].count * posts.count);
}

bool own_chances_check(const Wiring *wiring, Slice posts, Error *error) {
    for (uint32_t pre = 0; posts.count && pre < wiring->ends[PRES].count; pre++) {
        const float *chances = work_out_row(wiring, pre, posts);
        for (uint32_t i = 0; i < posts.count; i++)
            if (!is_probability(chances[i]) && !is_probability(exact_chance(wiring, pre, posts.first + i)))
                return pairs_fail_for_p(wiring->spec, end_cell(&wiring->ends[PRES], pre),
                                        end_cell(&wiring->ends[POSTS], posts.first + i),
                                        exact_chance(wiring, pre, posts.first + i), error);
    }
    return true;
}

const ConnectionRule connect_own_chances = {.supports =
                                                FEATURE(PAIRWISE) | FEATURE(OWN_CHANCES) | FEATURE(SUBSETS),
                                            .max_synapses = max_synapses,
                                            .targets = list_targets,
                                            .create = create,
                                            .rest = rest};
