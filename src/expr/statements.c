/* Splits a text into clauses, and parses those that are statements. */
#include "expr/statements.h"

#include <string.h>

#define BLANKS " \t\r\n"

static size_t find_sign(const char *text, size_t first, size_t end) {
    size_t at = first;
    while (at < end &&
           !(text[at] == '=' && text[at + 1] != '=' && !(at > first && strchr("<>!=", text[at - 1]))))
        at++;
    return at;
}

static bool continues(const char *text, const Clause *last, const Clause *next) {
    int open_brackets = 0;
    for (size_t at = last->first; at < last->end; at++)
        open_brackets += (text[at] == '(') - (text[at] == ')');
    return next->sign == next->end && !memchr(text + last->end, ';', next->first - last->end) &&
           (open_brackets > 0 || strchr("+-*/^=", text[last->end - 1]) ||
            strchr("+-*/^:(", text[next->first]));
}

Clauses clauses_split(Pool *pool, const char *text) {
    char *plain = pool_format(pool, "%s", text);
    for (char *comment = plain; (comment = strchr(comment, '#'));)
        memset(comment, ' ', strcspn(comment, "\n"));
    Clauses clauses = {plain, 0, NEW(pool, Clause, strlen(plain) / 2 + 1)};
    for (size_t at = strspn(plain, BLANKS ";"); plain[at]; at += strspn(plain + at, BLANKS ";")) {
        Clause clause = {at, at + strcspn(plain + at, ";\n")};
        while (strchr(BLANKS, plain[clause.end - 1]))
            clause.end--;
        clause.sign = find_sign(plain, at, clause.end);
        Clause *last = clauses.count ? &clauses.items[clauses.count - 1] : NULL;
        if (last && continues(plain, last, &clause))
            *last = (Clause){last->first, clause.end, last->sign == last->end ? clause.end : last->sign};
        else
            clauses.items[clauses.count++] = clause;
        at = clause.end;
    }
    return clauses;
}

static Operation operation_of(char sign) {
    return sign == '+'   ? OP_ADD
           : sign == '-' ? OP_SUBTRACT
           : sign == '*' ? OP_MULTIPLY
           : sign == '/' ? OP_DIVIDE
                         : OP_UNKNOWN;
}

static bool parse_statement(Pool *pool, const char *text, Clause clause, Names *names, int first, int end,
                            Statement *statement, Mistake *mistake) {
    const size_t length = name_length(text + clause.first),
                 after = clause.first + length + strspn(text + clause.first + length, BLANKS);
    const Operation operation = operation_of(text[after]);
    if (!length || clause.sign == clause.end || clause.sign != after + (operation != OP_UNKNOWN))
        return mistake_note(
            mistake, clause.first,
            "expected a statement such as v = -65 or u += 8, with a semicolon or a new line before the next");
    const Expr *target = expr_parse_part(pool, text, clause.first, after, names, mistake);
    if (!target)
        return false;
    const char *name = pool_format(pool, "'%.*s'", (int)length, text + clause.first);
    if (target->operation != OP_UNKNOWN || target->is_named || target->unknown < first ||
        target->unknown >= end)
        return mistake_note(
            mistake, clause.first,
            pool_format(pool, "%s cannot be changed, as it is no variable; make it one of the `variables`",
                        name));
    const Expr *value = expr_parse_part(pool, text, clause.sign + 1, clause.end, names, mistake);
    const bool scales = operation == OP_MULTIPLY || operation == OP_DIVIDE;
    if (!value || !expr_expect(pool, value, scales ? (Dimensions){0} : target->dimensions,
                               scales ? "a factor" : name, clause.sign, mistake))
        return false;
    *statement = (Statement){target->unknown,
                             operation == OP_UNKNOWN ? value : expr_binary(pool, target, operation, value),
                             clause.first};
    return true;
}

bool statements_parse(Pool *pool, const char *text, Names *names, int first, int end, Statements *statements,
                      Mistake *mistake) {
    const Clauses clauses = clauses_split(pool, text);
    if (clauses.count > MAX_STATEMENTS)
        return mistake_note(mistake, clauses.items[MAX_STATEMENTS].first,
                            pool_format(pool, "this is past the limit of %d statements", MAX_STATEMENTS));
    *statements = (Statements){clauses.count, NEW(pool, Statement, clauses.count)};
    for (size_t i = 0; i < clauses.count; i++)
        if (!parse_statement(pool, clauses.text, clauses.items[i], names, first, end, &statements->items[i],
                             mistake))
            return false;
    return true;
}

static bool starts_with_target(const Statement *statement, Operation operation) {
    const Expr *first = statement->value->arguments[0];
    return statement->value->operation == operation && first->operation == OP_UNKNOWN &&
           first->unknown == statement->unknown;
}

const Expr *statement_addend(Pool *pool, const Statement *statement) {
    if (starts_with_target(statement, OP_SUBTRACT))
        return expr_make(pool, OP_NEGATE, statement->value->arguments[1], NULL, NULL);
    return starts_with_target(statement, OP_ADD) ? statement->value->arguments[1] : NULL;
}

const Expr *statement_factor(const Statement *statement) {
    return starts_with_target(statement, OP_MULTIPLY) ? statement->value->arguments[1] : NULL;
}

const Expr *statement_change(Pool *pool, const Statement *statement) {
    const Expr *addend = statement_addend(pool, statement), *factor = statement_factor(statement),
               *target = expr_unknown(pool, statement->unknown, WITH_STATE, BARE);
    if (factor)
        return expr_binary(pool, target, OP_MULTIPLY,
                           expr_binary(pool, factor, OP_SUBTRACT, expr_number(pool, 1)));
    return addend ? addend : expr_binary(pool, statement->value, OP_SUBTRACT, target);
}
