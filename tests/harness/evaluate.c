/* evaluate: reads an expression in x, y, c and t from each line, and writes its values for fixed inputs as
 * float32 bytes, from the kernels and then from float64. The property tests set those beside NumPy's. x and y
 * are state, c differs between cells, and t is the time. */
#include "expr/compiler.h"
#include "expr/parser.h"
#include "kernels/kernels.h"

#include <stdio.h>

enum { COUNT = 333, TIME = 0, OF_CELL, X, Y, UNKNOWNS };

static double input(int unknown, size_t i) {
    return unknown == TIME ? 1.25 : (double)(i * (size_t)(7 + 10 * unknown) % 97) / 8 - 6;
}

static float *array_of(void *pool, const Expr *expr) {
    float *array = NEW(pool, float, COUNT + PADDING);
    for (size_t i = 0; i < COUNT; i++)
        array[i] =
            (float)expr_value(expr, (double[]){input(TIME, i), input(OF_CELL, i), input(X, i), input(Y, i)});
    return array;
}

int main(void) {
    const Kernels *kernels = kernels_choose(&(Error){0});
    for (char line[4096]; kernels && fgets(line, sizeof line, stdin);) {
        Pool pool = {0};
        Names names = {NEW(&pool, Symbol, UNKNOWNS), .advice = ""};
        Operand arrays[UNKNOWNS];
        for (int k = 0; k < UNKNOWNS; k++) {
            const Expr *unknown = expr_unknown(&pool, k,
                                               k == TIME      ? WITH_TIME
                                               : k == OF_CELL ? WITH_CELL
                                                              : WITH_STATE,
                                               BARE);
            names_add(&names, (const char *[]){"t", "c", "x", "y"}[k], unknown);
            arrays[k] = operand_of(array_of(&pool, unknown));
        }
        Mistake mistake = {0};
        const Expr *expr = expr_parse(&pool, line, &names, &mistake);
        if (!expr) {
            fprintf(stderr, "%s%s\n", line, mistake.message);
            pool_free(&pool);
            return 2;
        }
        float *values = NEW(&pool, float, COUNT + PADDING);
        Compiler compiler = {&pool, arrays, array_of, &pool};
        compiler_load(&compiler, expr);
        compiler_assign(&compiler, operand_of(values));
        const Program program = compiler_finish(&compiler);
        program_set_time(&program, (double[]){input(TIME, 0)});
        kernels->run_program(&program, COUNT);
        fwrite(values, sizeof *values, COUNT, stdout);
        fwrite(array_of(&pool, expr), sizeof *values, COUNT, stdout);
        pool_free(&pool);
    }
    return !kernels;
}
