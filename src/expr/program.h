/* What the kernels run: a list of instructions for a machine with one accumulator.
 *
 * The accumulator is a tile of cells or synapses, which stays in vector registers through a statement. An
 * instruction's operands x and y are arrays, and k and l are numbers. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { MAX_TILE = 256 };

typedef enum {
    DO_LOAD,        /* k x + l */
    DO_STORE,       /* into x */
    DO_STEP,        /* x += acc */
    DO_STEP_UNLESS, /* x += acc, where y is 0 */
    DO_COUNT_DOWN,  /* where x is not 0, acc = 0 and x -= 1 */
    DO_SCALE,       /* k acc + l */
    DO_ADD,         /* acc + k x */
    DO_ADD_PRODUCT, /* acc + y (k x + l) */
    DO_MULTIPLY,    /* acc (k x + l) */
    DO_DIVIDE,      /* acc / x */
    DO_DIVIDE_INTO, /* x / acc */
    DO_LESS,        /* acc < x, as 1 or 0 */
    DO_AT_MOST,
    DO_GREATER,
    DO_AT_LEAST,
    DO_EQUAL,
    DO_UNEQUAL,
    DO_MIN, /* of acc and x; a NaN in acc stays */
    DO_MAX,
    DO_WHERE,  /* x where acc is not 0, and else y */
    DO_UNLESS, /* acc, but y where x is not 0 */
    DO_EXP2,   /* 2^acc */
    DO_LIST,   /* adds the places where acc is not 0 to a list */
    /* The seldom used, which go through memory. */
    DO_RAISE, /* acc^k */
    DO_POWER, /* acc^x */
    DO_EXPREL,
    DO_LOG,
    DO_SQRT,
    DO_ABS,
    DO_FLOOR,
    DO_SIN,
    DO_COS,
    DO_TANH
} Opcode;

/* An array over all cells, or one tile of work space that serves every tile in turn. */
typedef struct {
    float *values;
    size_t mask; /* of the tile's offset: all ones, or 0 */
} Operand;

static inline Operand operand_of(float *array) {
    return (Operand){array, SIZE_MAX};
}

static inline float operand_at(Operand operand, size_t place) {
    return operand.values[place & operand.mask];
}

typedef struct {
    Opcode opcode;
    float k, l;
    Operand x, y;
} Instruction;

typedef struct {
    Instruction *instructions;
    size_t count;
    size_t timed_count;
    struct TimedOperand *timed; /* the tiles that hold a value of the time alone */
} Program;
