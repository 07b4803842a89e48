/* Chooses instructions for a tree, so that few values leave the accumulator. */
#include "expr/compiler.h"

#include "expr/terms.h"

#include <math.h>
#include <stdlib.h>

Operand compiler_new_tile(Compiler *compiler) {
    return (Operand){NEW(compiler->pool, float, MAX_TILE)};
}

static void fill_tile(float *tile, double value) {
    for (size_t i = 0; i < MAX_TILE; i++)
        tile[i] = (float)value;
}

Operand compiler_constant(Compiler *compiler, double value) {
    const Operand tile = compiler_new_tile(compiler);
    fill_tile(tile.values, value);
    return tile;
}

void compiler_add(Compiler *compiler, Instruction instruction) {
    /* So that the machine can work out an address without asking whether there is an operand. */
    static float unused;
    instruction.x.values = instruction.x.values ? instruction.x.values : &unused;
    PUSH(compiler->instructions, instruction);
}

static void add_plain(Compiler *compiler, Opcode opcode, Operand x) {
    compiler_add(compiler, (Instruction){opcode, 1, 0, x});
}

static Operand store_temporary(Compiler *compiler) {
    if (compiler->in_use == compiler->temporaries.count)
        PUSH(compiler->temporaries, compiler_new_tile(compiler));
    const Operand tile = compiler->temporaries.items[compiler->in_use++];
    add_plain(compiler, DO_STORE, tile);
    return tile;
}

static void load(Compiler *compiler, const Expr *expr, bool exact);
static void load_part(Compiler *compiler, const Expr *part, bool exact);

/* Whether a value is in memory without a temporary. */
static bool is_stored(const Expr *expr) {
    return !expr->varies || expr->varies == WITH_CELL || expr->varies == WITH_TIME ||
           expr->operation == OP_UNKNOWN || expr->is_named;
}

static Operand named_operand(Compiler *compiler, const Expr *expr) {
    for (size_t i = 0; i < compiler->known.count; i++)
        if (compiler->known.items[i].expr == expr)
            return compiler->known.items[i].operand;
    Expr *unnamed = pool_copy(&compiler->scratch, expr, 1, sizeof *expr);
    unnamed->is_named = false;
    load(compiler, unnamed, false);
    const Operand tile = compiler_new_tile(compiler);
    add_plain(compiler, DO_STORE, tile);
    PUSH(compiler->known, (KnownPart){expr, tile});
    return tile;
}

/* This may use the accumulator, so a statement's operands are all made before it is loaded. */
static Operand operand(Compiler *compiler, const Expr *expr, bool exact) {
    if (expr->varies == WITH_CELL)
        return operand_of(compiler->array_by_cell(compiler->context, expr));
    if (!expr->varies)
        return compiler_constant(compiler, expr_value(expr, NULL));
    if (expr->varies == WITH_TIME) {
        const Operand tile = compiler_new_tile(compiler);
        PUSH(compiler->timed, (TimedOperand){expr, tile.values});
        return tile;
    }
    if (expr->operation == OP_UNKNOWN)
        return compiler->arrays[expr->unknown];
    if (expr->is_named)
        return named_operand(compiler, expr);
    load(compiler, expr, exact);
    return store_temporary(compiler);
}

/* k x + l. */
typedef struct {
    const Expr *x;
    double k, l;
} Line;

/* Its x is NULL unless the expression is a straight line in something that is stored. */
static Line line_of(Compiler *compiler, const Expr *expr, bool exact) {
    const Terms terms = terms_of(compiler->pool, expr, exact);
    return terms.count == 1 && is_stored(terms.parts->part)
               ? (Line){terms.parts->part, terms.parts->factor, terms.constant}
               : (Line){0};
}

static void load_product(Compiler *compiler, const Expr *a, const Expr *b, bool exact) {
    Line line = line_of(compiler, b, exact);
    if (!line.x && (line = line_of(compiler, a, exact)).x)
        a = b;
    line = line.x ? line : (Line){b, 1, 0};
    const Operand x = operand(compiler, line.x, exact);
    load(compiler, a, exact);
    compiler_add(compiler, (Instruction){DO_MULTIPLY, (float)line.k, (float)line.l, x});
}

/* `swapped` is the instruction with its two sides exchanged. */
static void load_binary(Compiler *compiler, const Expr *a, const Expr *b, Opcode opcode, Opcode swapped,
                        bool exact) {
    const bool swaps = is_stored(a) && !is_stored(b);
    const Operand x = operand(compiler, swaps ? a : b, exact);
    load(compiler, swaps ? b : a, exact);
    add_plain(compiler, swaps ? swapped : opcode, x);
}

static void load_power(Compiler *compiler, const Expr *base, const Expr *exponent, bool exact) {
    enum { MAX_MULTIPLIED = 8 };
    const double number = exponent->varies ? NAN : expr_value(exponent, NULL);
    if (number == 0) {
        load(compiler, expr_number(compiler->pool, 1), exact);
    } else if (number == rint(number) && number > 0 && number <= MAX_MULTIPLIED) {
        const Operand x = operand(compiler, base, exact);
        for (int i = 0; i < (int)number; i++)
            add_plain(compiler, i ? DO_MULTIPLY : DO_LOAD, x);
    } else {
        const Operand x = exponent->varies ? operand(compiler, exponent, exact) : (Operand){0};
        load(compiler, base, exact);
        compiler_add(compiler, (Instruction){exponent->varies ? DO_POWER : DO_RAISE, (float)number, 0, x});
    }
}

static const Expr *truth_of(Pool *pool, const Expr *expr) {
    return expr_is_condition(expr) ? expr : expr_binary(pool, expr, OP_UNEQUAL, expr_number(pool, 0));
}

/* An operation in terms of others, or NULL if it has an instruction. */
static const Expr *rewritten(Compiler *compiler, const Expr *expr) {
    Pool *pool = compiler->pool;
    const Expr *a = expr->arguments[0], *b = expr->arguments[1];
    switch (expr->operation) {
    case OP_AND:
        return expr_binary(pool, truth_of(pool, a), OP_MULTIPLY, truth_of(pool, b));
    case OP_OR:
        return expr_binary(pool, truth_of(pool, a), OP_MAX, truth_of(pool, b));
    case OP_NOT:
        return expr_binary(pool, a, OP_EQUAL, expr_number(pool, 0));
    case OP_CLIP:
        return expr_binary(pool, expr_binary(pool, a, OP_MAX, b), OP_MIN, expr->arguments[2]);
    default:
        return NULL;
    }
}

static void load_remainder(Compiler *compiler, const Expr *a, const Expr *b) {
    const Operand x = operand(compiler, a, true), y = operand(compiler, b, true);
    add_plain(compiler, DO_LOAD, x);
    add_plain(compiler, DO_DIVIDE, y);
    add_plain(compiler, DO_FLOOR, (Operand){0});
    compiler_add(compiler, (Instruction){DO_MULTIPLY, -1, 0, y});
    add_plain(compiler, DO_ADD, x);
}

static void load_operation(Compiler *compiler, const Expr *expr, bool exact) {
    static const Opcode opcodes[OPERATIONS][2] = {[OP_DIVIDE] = {DO_DIVIDE, DO_DIVIDE_INTO},
                                                  [OP_LESS] = {DO_LESS, DO_GREATER},
                                                  [OP_AT_MOST] = {DO_AT_MOST, DO_AT_LEAST},
                                                  [OP_GREATER] = {DO_GREATER, DO_LESS},
                                                  [OP_AT_LEAST] = {DO_AT_LEAST, DO_AT_MOST},
                                                  [OP_EQUAL] = {DO_EQUAL, DO_EQUAL},
                                                  [OP_UNEQUAL] = {DO_UNEQUAL, DO_UNEQUAL},
                                                  [OP_MIN] = {DO_MIN, DO_MIN},
                                                  [OP_MAX] = {DO_MAX, DO_MAX},
                                                  [OP_EXP] = {DO_EXP2},
                                                  [OP_EXPREL] = {DO_EXPREL},
                                                  [OP_LOG] = {DO_LOG},
                                                  [OP_SQRT] = {DO_SQRT},
                                                  [OP_ABS] = {DO_ABS},
                                                  [OP_FLOOR] = {DO_FLOOR},
                                                  [OP_SIN] = {DO_SIN},
                                                  [OP_COS] = {DO_COS},
                                                  [OP_TANH] = {DO_TANH}};
    const Operation operation = expr->operation;
    const Expr *a = expr->arguments[0], *b = expr->arguments[1];
    /* Where a result jumps, the last bit of its argument counts. */
    exact |= operation == OP_FLOOR || (operation >= OP_LESS && operation <= OP_UNEQUAL);
    if (operation == OP_MULTIPLY) {
        load_product(compiler, a, b, exact);
    } else if (operation == OP_POWER) {
        load_power(compiler, a, b, exact);
    } else if (operation == OP_MOD) {
        load_remainder(compiler, a, b);
    } else if (operation == OP_WHERE) {
        const Operand x = operand(compiler, b, exact), y = operand(compiler, expr->arguments[2], exact);
        load(compiler, a, exact);
        compiler_add(compiler, (Instruction){DO_WHERE, .x = x, .y = y});
    } else if ((operation == OP_MIN || operation == OP_MAX) && !a->varies) { /* so that a NaN in b stays */
        load_binary(compiler, b, a, opcodes[operation][0], opcodes[operation][1], exact);
    } else if (b) {
        load_binary(compiler, a, b, opcodes[operation][0], opcodes[operation][1], exact);
    } else {
        load(compiler, operation == OP_EXP ? expr_scaled(compiler->pool, M_LOG2E, a) : a, exact);
        add_plain(compiler, opcodes[operation][0], (Operand){0});
    }
}

static void load_part(Compiler *compiler, const Expr *part, bool exact) {
    const Expr *other = rewritten(compiler, part);
    if (other)
        load(compiler, other, exact);
    else
        load_operation(compiler, part, exact);
}

/* The instruction that adds a part, if that needs no temporary. Otherwise its opcode is DO_STORE. */
static Instruction direct_addition(Compiler *compiler, ScaledPart scaled, bool exact) {
    const Expr *part = scaled.part;
    if (is_stored(part))
        return (Instruction){DO_ADD, (float)scaled.factor, 0, operand(compiler, part, exact)};
    for (int side = 0; side < 2 && part->operation == OP_MULTIPLY; side++) {
        const Line line =
            is_stored(part->arguments[side]) ? line_of(compiler, part->arguments[!side], exact) : (Line){0};
        if (line.x) {
            const Operand x = operand(compiler, line.x, exact);
            return (Instruction){DO_ADD_PRODUCT, (float)(scaled.factor * line.k),
                                 (float)(scaled.factor * line.l), x,
                                 operand(compiler, part->arguments[side], exact)};
        }
    }
    return (Instruction){DO_STORE};
}

/* One part that cannot be added directly is worked out last, and the others are added to it. */
static void load(Compiler *compiler, const Expr *expr, bool exact) {
    const size_t in_use = compiler->in_use;
    const Terms terms = terms_of(compiler->pool, expr, exact);
    Instruction *additions = NEW(&compiler->scratch, Instruction, terms.count + 1);
    const ScaledPart *opening = NULL;
    size_t count = 0;
    for (const ScaledPart *part = terms.parts; part < terms.parts + terms.count; part++) {
        additions[count] = terms.count == 1 && !is_stored(part->part)
                               ? (Instruction){DO_STORE}
                               : direct_addition(compiler, *part, exact);
        if (additions[count].opcode == DO_STORE && !opening) {
            opening = part;
            continue;
        }
        if (additions[count].opcode == DO_STORE) {
            const size_t before = compiler->in_use;
            load_part(compiler, part->part, exact);
            compiler->in_use = before;
            additions[count] = (Instruction){DO_ADD, (float)part->factor, 0, store_temporary(compiler)};
        }
        count++;
    }
    Instruction *first = additions;
    while (first < additions + count && first->opcode != DO_ADD)
        first++;
    if (opening) {
        load_part(compiler, opening->part, exact);
        if (opening->factor != 1 || terms.constant != 0)
            compiler_add(compiler, (Instruction){DO_SCALE, (float)opening->factor, (float)terms.constant});
    } else if (first < additions + count) {
        compiler_add(compiler, (Instruction){DO_LOAD, first->k, (float)terms.constant, first->x});
    } else {
        add_plain(compiler, DO_LOAD, compiler_constant(compiler, terms.constant));
    }
    for (const Instruction *addition = additions; addition < additions + count; addition++)
        if (opening || addition != first)
            compiler_add(compiler, *addition);
    compiler->in_use = in_use;
}

void compiler_load(Compiler *compiler, const Expr *value) {
    load(compiler, value, false);
}

static bool reads(const Compiler *compiler, const Expr *expr, Operand array) {
    for (int k = 0; k < MAX_ARGUMENTS && expr->arguments[k]; k++)
        if (reads(compiler, expr->arguments[k], array))
            return true;
    return expr->operation == OP_UNKNOWN && expr->varies & WITH_STATE &&
           compiler->arrays[expr->unknown].values == array.values;
}

static void forget_parts_of(Compiler *compiler, Operand array) {
    size_t kept = 0;
    for (size_t i = 0; i < compiler->known.count; i++)
        if (!reads(compiler, compiler->known.items[i].expr, array))
            compiler->known.items[kept++] = compiler->known.items[i];
    compiler->known.count = kept;
}

void compiler_assign(Compiler *compiler, Operand array) {
    add_plain(compiler, DO_STORE, array);
    forget_parts_of(compiler, array);
}

void compiler_increase(Compiler *compiler, Operand array, Operand unless) {
    compiler_add(compiler, (Instruction){unless.values ? DO_STEP_UNLESS : DO_STEP, .x = array, .y = unless});
    forget_parts_of(compiler, array);
}

Program compiler_finish(Compiler *compiler) {
    const Program program = {
        pool_copy(compiler->pool, compiler->instructions.items, compiler->instructions.count,
                  sizeof(Instruction)),
        compiler->instructions.count, compiler->timed.count,
        pool_copy(compiler->pool, compiler->timed.items, compiler->timed.count, sizeof(TimedOperand))};
    free(compiler->instructions.items);
    free(compiler->timed.items);
    free(compiler->known.items);
    free(compiler->temporaries.items);
    pool_free(&compiler->scratch);
    return program;
}

void program_set_time(const Program *program, const double *unknowns) {
    for (const TimedOperand *timed = program->timed; timed < program->timed + program->timed_count; timed++)
        fill_tile(timed->tile, expr_value(timed->value, unknowns));
}
