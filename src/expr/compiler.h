/* From statements to the program that the kernels run. This is no machine code, and takes microseconds. */
#pragma once

#include "expr/expression.h"
#include "expr/program.h"

typedef struct TimedOperand {
    const Expr *value;
    float *tile;
} TimedOperand;

typedef struct {
    const Expr *expr;
    Operand operand;
} KnownPart;

/* Its user sets the first four members, and leaves the rest zeroed. */
typedef struct {
    Pool *pool;            /* for the program */
    const Operand *arrays; /* of each unknown that changes with the state */
    /* An array of a part that depends on the cell alone, worked out in float64. May be NULL if there is no
     * such part. */
    float *(*array_by_cell)(void *context, const Expr *expr);
    void *context;
    Pool scratch;
    VECTOR(Instruction) instructions;
    VECTOR(TimedOperand) timed;
    VECTOR(KnownPart) known;     /* the named parts that are in work space already */
    VECTOR(Operand) temporaries; /* of which the first `in_use` are taken */
    size_t in_use;
} Compiler;

/* A tile of work space that is never reused. */
Operand compiler_new_tile(Compiler *compiler);
Operand compiler_constant(Compiler *compiler, double value);
/* Puts the value into the accumulator. */
void compiler_load(Compiler *compiler, const Expr *value);
void compiler_add(Compiler *compiler, Instruction instruction);
/* Stores the accumulator in an array that an expression may read. */
void compiler_assign(Compiler *compiler, Operand array);
/* Adds the accumulator to such an array, except where `unless` is not 0, if that has values. */
void compiler_increase(Compiler *compiler, Operand array, Operand unless);
Program compiler_finish(Compiler *compiler);

/* Works out the parts that depend on the time alone. `unknowns` need only hold that. */
void program_set_time(const Program *program, const double *unknowns);
