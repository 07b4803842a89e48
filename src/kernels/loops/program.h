/* The machine that runs the programs of expr/program.h. */
#pragma once

#include "kernels/loops/eif.h"
#include "kernels/loops/functions.h"

/* Half of the vector registers hold the accumulator. */
enum { TILE_WAYS = LANES == 16 ? 16 : 8, TILE = TILE_WAYS * LANES, GROUP_WAYS = 4 };

_Static_assert((int)TILE <= (int)MAX_TILE && (int)STRIDE <= (int)PADDING, "a tile must fit its work space");

INLINE void raise_tile(Floats *tile, const float *exponents, float exponent, size_t ways) {
    for (size_t first = 0; first < ways; first += GROUP_WAYS) {
        Floats powers[GROUP_WAYS];
        EACH_WAY (k, GROUP_WAYS)
            powers[k] = exponents ? load(exponents + (first + k) * LANES) : splat(exponent);
        raise_to(tile + first, powers, GROUP_WAYS);
    }
}

#define FOR_TILE(...)                                                                                        \
    for (Floats *at = tile; at < tile + ways; at++)                                                          \
        *at = (__VA_ARGS__);                                                                                 \
    return

static __attribute__((noinline)) void run_through_memory(const Instruction *instruction, const float *x,
                                                         Floats *tile, size_t ways) {
    switch (instruction->opcode) {
    case DO_RAISE:
        raise_tile(tile, NULL, instruction->k, ways);
        return;
    case DO_POWER:
        raise_tile(tile, x, 0, ways);
        return;
    case DO_EXPREL:
        FOR_TILE(relative_exponential(*at));
    case DO_LOG:
        FOR_TILE(binary_logarithm(*at) * (float)M_LN2);
    case DO_SQRT:
        FOR_TILE(square_root(*at));
    case DO_ABS:
        FOR_TILE(magnitude(*at));
    case DO_FLOOR:
        FOR_TILE(rounded_down(*at));
    case DO_SIN:
        FOR_TILE(shifted_sine(*at, 0));
    case DO_COS:
        FOR_TILE(shifted_sine(*at, 0.5F));
    default:
        FOR_TILE(hyperbolic_tangent(*at));
    }
}

INLINE Floats as_number(Ints truth) {
    return (Floats)(truth & (Ints)splat(1));
}

INLINE uint32_t *list_places(const Floats *acc, size_t ways, size_t first, uint32_t *listed) {
    EACH_WAY (group, ways / MAX_WAYS) {
        uint64_t lanes = 0;
        EACH_WAY (k, MAX_WAYS)
            lanes |= (uint64_t)lanes_negative((Floats)(acc[group * MAX_WAYS + k] != 0)) << k * LANES;
        for (; lanes; lanes &= lanes - 1)
            *listed++ = (uint32_t)(first + group * STRIDE) + (uint32_t)__builtin_ctzll(lanes);
    }
    return listed;
}

#define X load(x + way * LANES)
#define Y load(y + way * LANES)
#define SET(...)                                                                                             \
    EACH_WAY (way, ways)                                                                                     \
        acc[way] = (__VA_ARGS__);                                                                            \
    break

/* NOLINTNEXTLINE(readability-function-size): only in one function does the accumulator stay in registers */
INLINE uint32_t *run_tile(const Program *program, size_t first, size_t ways, uint32_t *listed) {
    Floats acc[TILE_WAYS] = {{0}};
    for (const Instruction *now = program->instructions, *end = now + program->count; now < end; now++) {
        float *x = now->x.values + (first & now->x.mask);
        const Floats k = splat(now->k), l = splat(now->l);
        const float *y = NULL;
        switch (now->opcode) {
        case DO_LOAD:
            SET(fused(X, k, l));
        case DO_STORE:
            EACH_WAY (way, ways)
                store(x + way * LANES, acc[way]);
            break;
        case DO_STEP:
            EACH_WAY (way, ways)
                store(x + way * LANES, X + acc[way]);
            break;
        case DO_STEP_UNLESS:
            y = now->y.values + (first & now->y.mask);
            EACH_WAY (way, ways)
                store(x + way * LANES, choose(Y != 0, X, X + acc[way]));
            break;
        case DO_COUNT_DOWN:
            EACH_WAY (way, ways) {
                acc[way] = choose(X != 0, splat(0), acc[way]);
                store(x + way * LANES, greater(X - 1, splat(0)));
            }
            break;
        case DO_SCALE:
            SET(fused(acc[way], k, l));
        case DO_ADD:
            SET(fused(X, k, acc[way]));
        case DO_ADD_PRODUCT:
            y = now->y.values + (first & now->y.mask);
            SET(fused(fused(X, k, l), Y, acc[way]));
        case DO_MULTIPLY:
            SET(acc[way] * fused(X, k, l));
        case DO_DIVIDE:
            SET(acc[way] / X);
        case DO_DIVIDE_INTO:
            SET(X / acc[way]);
        case DO_LESS:
            SET(as_number(acc[way] < X));
        case DO_AT_MOST:
            SET(as_number(acc[way] <= X));
        case DO_GREATER:
            SET(as_number(acc[way] > X));
        case DO_AT_LEAST:
            SET(as_number(acc[way] >= X));
        case DO_EQUAL:
            SET(as_number(acc[way] == X));
        case DO_UNEQUAL:
            SET(as_number(acc[way] != X));
        case DO_MIN:
            SET(lesser(X, acc[way]));
        case DO_MAX:
            SET(greater(X, acc[way]));
        case DO_WHERE:
            y = now->y.values + (first & now->y.mask);
            SET(choose(acc[way] != 0, X, Y));
        case DO_UNLESS:
            y = now->y.values + (first & now->y.mask);
            SET(choose(X != 0, Y, acc[way]));
        case DO_EXP2:
            EACH_WAY (group, ways / GROUP_WAYS)
                powers_of_two(acc + group * GROUP_WAYS, GROUP_WAYS);
            break;
        case DO_LIST:
            listed = list_places(acc, ways, first, listed);
            break;
        default: {
            Floats tile[TILE_WAYS];
            EACH_WAY (way, ways)
                tile[way] = acc[way];
            run_through_memory(now, x, tile, ways);
            SET(tile[way]);
        }
        }
    }
    return listed;
}

#undef X
#undef Y
#undef SET
#undef FOR_TILE

/* `first` is a multiple of STRIDE. Returns the end of the list. */
static __attribute__((noinline)) uint32_t *run_span(const Program *program, size_t first, size_t end,
                                                    uint32_t *listed) {
    for (; (int)TILE > (int)STRIDE && first + TILE - STRIDE < end; first += TILE)
        listed = run_tile(program, first, TILE_WAYS, listed);
    for (; first < end; first += STRIDE)
        listed = run_tile(program, first, MAX_WAYS, listed);
    return listed;
}

static void run_program(const Program *program, size_t count) {
    run_span(program, 0, count, NULL);
}
