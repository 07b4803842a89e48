/* Tells a derivative from a definition, and takes the unit and the flags off its end. */
#include "model/equations/equation_lines.h"

#include <string.h>

enum { MAX_LINES = 128 };

static size_t skip_blanks(const char *text, size_t at) {
    return at + strspn(text + at, " \t\r\n");
}

/* Takes a flag in brackets off the end of the line, if it has one. */
static bool take_flag(Pool *pool, const char *text, EquationLine *line, Mistake *mistake) {
    const char *opening =
        text[line->end - 1] == ')' ? memrchr(text + line->offset, '(', line->end - line->offset) : NULL;
    if (!opening)
        return true;
    const size_t at = (size_t)(opening - text);
    const char *flag =
        expr_bare_text(pool, pool_format(pool, "%.*s", (int)(line->end - at - 2), opening + 1), false);
    line->stops = strcmp(flag, "unless refractory") == 0;
    line->runs_on = strcmp(flag, "even if refractory") == 0;
    if (!line->stops && !line->runs_on && !memchr(text + line->offset, ':', at - line->offset))
        return true;
    line->end = at;
    return line->stops || line->runs_on || strstr("constant,shared,constant", flag) ||
           mistake_note(mistake, at,
                        "the flags here are (unless refractory) and (even if refractory); leave any other "
                        "out, and write a unit without brackets");
}

/* A unit that poise lacks, such as mmolar, says nothing. */
static void take_unit(Pool *pool, const char *text, EquationLine *line) {
    const char *colon = memchr(text + line->offset, ':', line->end - line->offset);
    if (!colon)
        return;
    const Expr *unit = expr_parse_part(pool, text, (size_t)(colon + 1 - text), line->end,
                                       &(Names){.advice = ""}, &(Mistake){0});
    line->has_unit = true;
    line->dimensions = unit ? unit->dimensions : BARE;
    line->end = (size_t)(colon - text);
}

static bool parse_line(Pool *pool, const char *text, Clause clause, EquationLine *line, Mistake *mistake) {
    *line = (EquationLine){
        .offset = clause.first, .first = clause.sign + 1, .end = clause.end, .dimensions = BARE};
    if (!take_flag(pool, text, line, mistake))
        return false;
    take_unit(pool, text, line);
    const size_t length = name_length(text + clause.first), after = skip_blanks(text, clause.first + length),
                 below = skip_blanks(text, after + (text[after] == '/'));
    const bool has_sign = clause.sign < line->end;
    const bool is_derivative = has_sign && text[clause.first] == 'd' && length > 1 && text[after] == '/' &&
                               strncmp(text + below, "dt", 2) == 0 &&
                               skip_blanks(text, below + 2) == clause.sign;
    line->kind = is_derivative ? LINE_DERIVATIVE : has_sign ? LINE_DEFINITION : LINE_DECLARATION;
    line->name =
        pool_format(pool, "%.*s", (int)(length - is_derivative), text + clause.first + is_derivative);
    if (is_derivative || (length && (has_sign ? after == clause.sign : line->has_unit && after == line->end)))
        return true;
    const bool has_factor = has_sign && memmem(text + clause.first, clause.sign - clause.first, "dt", 2);
    return mistake_note(
        mistake, clause.first,
        has_factor ? "the derivative must stand alone on the left; write tau * dv/dt = x as dv/dt = (x) / tau"
                   : "expected a derivative such as dv/dt = -v / tau, or a name for an expression such as x "
                     "= 2 * v, each on a line of its own");
}

bool equation_lines_parse(Pool *pool, const char *text, EquationLines *lines, Mistake *mistake) {
    const Clauses clauses = clauses_split(pool, text);
    if (clauses.count > MAX_LINES)
        return mistake_note(mistake, clauses.items[MAX_LINES].first,
                            pool_format(pool, "this is past the limit of %d equations", MAX_LINES));
    *lines = (EquationLines){clauses.text, clauses.count, NEW(pool, EquationLine, clauses.count)};
    for (size_t i = 0; i < clauses.count; i++)
        if (!parse_line(pool, clauses.text, clauses.items[i], &lines->items[i], mistake))
            return false;
    return true;
}
