/* A recursive descent parser, which checks dimensions as it goes. From the loosest to the tightest:
 *
 *     or    and    not    < <= > >= == !=    + -    * /    a sign    ^ **    a number with its unit
 */
#include "expr/parser.h"

#include "reader/units.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *text, *at;
    Names *names;
    Pool *pool;
    Mistake *mistake;
    int nesting;
    const Expr *last_literal, *last_unit; /* so that 20*mV can be told from any other product */
} Parser;

/* Always NULL. */
static Expr *fail(Parser *parser, const char *at, const char *problem) {
    mistake_note(parser->mistake, (size_t)(at - parser->text), problem);
    return NULL;
}

static const char *skip_spaces(Parser *parser) {
    return parser->at += strspn(parser->at, " \t\r\n");
}

static bool take(Parser *parser, const char *sign) {
    const char *at = skip_spaces(parser);
    bool found =
        strncmp(at, sign, strlen(sign)) == 0 && (!name_length(sign) || name_length(at) == strlen(sign));
    parser->at += found ? strlen(sign) : 0;
    return found;
}

static bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

static const char *name_at(const Parser *parser, const char *at) {
    return pool_format(parser->pool, "%.*s", (int)name_length(at), at);
}

/* Within its own definition, a name means what it does further out, if anything. */
static Symbol *find_symbol(Names **names, const char *name) {
    Symbol *found = NULL;
    for (Names *level = *names; level && (!found || found->is_being_defined); level = level->outer) {
        Symbol *symbol = names_find(level, name);
        *names = symbol ? level : *names;
        found = symbol ? symbol : found;
    }
    return found;
}

static const char *describe(Dimensions dimensions, Pool *pool) {
    Word unit = dimensions_unit(dimensions);
    return *unit.text ? pool_format(pool, "in %s", unit.text) : "a plain ratio";
}

bool expr_expect(Pool *pool, const Expr *value, Dimensions dimensions, const char *what, size_t offset,
                 Mistake *mistake) {
    return dimensions_fit(value->dimensions, dimensions) ||
           mistake_note(mistake, offset,
                        pool_format(pool,
                                    "the dimensions differ: %s is %s, but this is %s; a factor such as a "
                                    "time constant or a capacitance may be missing",
                                    what, describe(dimensions, pool), describe(value->dimensions, pool)));
}

/* Gives the expression the dimensions that its arguments from `first` on must have in common. */
static bool join_dimensions(Parser *parser, Expr *expr, int first) {
    Dimensions joined = expr->arguments[first]->dimensions;
    for (int k = first + 1; k < operations[expr->operation].arguments; k++) {
        const Dimensions other = expr->arguments[k]->dimensions;
        if (!dimensions_fit(joined, other))
            return mistake_note(parser->mistake, expr->offset,
                                pool_format(parser->pool,
                                            "the dimensions differ: '%s' has one value %s and another %s; a "
                                            "factor such as a time constant or a capacitance may be missing",
                                            operations[expr->operation].name, describe(joined, parser->pool),
                                            describe(other, parser->pool)));
        joined = dimensions_joined(joined, other);
    }
    expr->dimensions = expr->operation >= OP_LESS && expr->operation <= OP_UNEQUAL ? BARE : joined;
    return true;
}

static bool set_dimensions(Parser *parser, Expr *expr) {
    const Expr *a = expr->arguments[0], *b = expr->arguments[1];
    switch (expr->operation) {
    case OP_MULTIPLY:
    case OP_DIVIDE:
        expr->dimensions =
            dimensions_product(a->dimensions, b->dimensions, expr->operation == OP_DIVIDE ? -1 : 1);
        expr->dimensions.is_loose &= !(a == parser->last_literal && b == parser->last_unit);
        return true;
    case OP_POWER:
    case OP_SQRT:
        expr->dimensions = b && b->varies ? BARE
                                          : dimensions_product((Dimensions){0}, a->dimensions,
                                                               b ? expr_value(b, NULL) : 0.5);
        return true;
    case OP_AND:
    case OP_OR:
    case OP_NOT:
    case OP_EXP:
    case OP_EXPREL:
    case OP_LOG:
    case OP_SIN:
    case OP_COS:
    case OP_TANH:
        return true;
    default:
        return join_dimensions(parser, expr, expr->operation == OP_WHERE);
    }
}

/* NULL if an argument is. */
static Expr *combine(Parser *parser, const char *sign, Operation operation, const Expr *const *arguments) {
    for (int k = 0; k < operations[operation].arguments; k++)
        if (!arguments[k])
            return NULL;
    Expr *expr = expr_make(parser->pool, operation, arguments[0], arguments[1], arguments[2]);
    expr->offset = (size_t)(sign - parser->text);
    if (expr->size > MAX_EXPRESSION_NODES)
        return fail(
            parser, sign,
            pool_format(parser->pool,
                        "with its names written out, this is past the limit of %d numbers, names and signs",
                        MAX_EXPRESSION_NODES));
    if (operation == OP_DIVIDE && !arguments[1]->varies && expr_value(arguments[1], NULL) == 0)
        return fail(parser, sign, "this divides by 0; check the constants");
    return set_dimensions(parser, expr) ? expr : NULL;
}

#define COMBINE(parser, sign, operation, ...)                                                                \
    combine(parser, sign, operation, (const Expr *[MAX_ARGUMENTS]){__VA_ARGS__})

static Expr *with_unit(Parser *parser, double number, Unit unit) {
    Expr *expr =
        expr_number(parser->pool, quantity_scaled(number, pow(10, unit.power) * unit.times / unit.over));
    expr->dimensions = (Dimensions){unit.volts, unit.seconds, unit.amperes};
    return expr;
}

static const Expr *parse_number(Parser *parser) {
    const char *start = parser->at, *end = start + strspn(start, "0123456789._");
    if ((*end | ' ') == 'e' && is_digit(end[1 + (end[1] == '+' || end[1] == '-')]))
        end += 2 + strspn(end + 2, "0123456789");
    end += *end == '%';
    parser->at = end;
    double value = 0;
    const char *word = pool_format(parser->pool, "%.*s", (int)(end - start), start),
               *problem = quantity_parse(word, UNIT_NONE, &value);
    if (problem)
        return fail(parser, start,
                    pool_format(parser->pool, "expected a number such as 0.5 or 1e-3, got '%.40s': %s", word,
                                problem));
    /* The micro sign is no letter of a name. */
    const char *after = skip_spaces(parser), *letters = after + (strncmp(after, "\u00b5", 2) == 0 ? 2 : 0);
    const char *name =
        pool_format(parser->pool, "%.*s%s", (int)(letters - after), after, name_at(parser, letters));
    Unit unit;
    if (*name && !find_symbol(&(Names *){parser->names}, name) &&
        (unit_find(name, &unit) || (name[1] && !unit_parse(name, false, &unit)))) {
        parser->at += strlen(name);
        return with_unit(parser, value, unit);
    }
    return parser->last_literal = expr_number(parser->pool, value);
}

static const Expr *parse_expression(Parser *parser);

/* For what stands where an operator or the end should. */
static const char *advise_on_rest(const char *rest) {
    if (*rest == ')')
        return "this bracket closes nothing; remove it, or open one before";
    if (*rest == ',')
        return "a comma only separates a function's arguments; write a decimal point";
    if (*rest == '=')
        return "an expression is only a value; leave out 'w =' or 'w +=' and their like, and to compare "
               "write ==";
    if (*rest == '%')
        return "write mod(a, b) for a remainder";
    if (*rest == '&' || *rest == '|' || *rest == '!' || *rest == '~')
        return "write the words and, or and not";
    if (*rest == '(' || is_digit(*rest) || name_length(rest))
        return "an operator is missing; write * for a product";
    return "an expression has no such sign; use numbers, names, + - * / ^, comparisons and round brackets";
}

static bool close_bracket(Parser *parser, const char *opening) {
    return take(parser, ")") ||
           (*parser->at ? fail(parser, parser->at, advise_on_rest(parser->at))
                        : fail(parser, opening, "this bracket is never closed; add a ')'"));
}

static const char *advise_on_function(const Parser *parser, const char *name) {
    const char *names[OPERATIONS];
    Text list = {0};
    for (int f = FIRST_FUNCTION; f < OPERATIONS; f++)
        text_add(&list, " %s", names[f - FIRST_FUNCTION] = operations[f].name);
    const char *all = text_finish(&list, parser->pool),
               *closest = closest_word(name, names, OPERATIONS - FIRST_FUNCTION);
    if (strncmp(name, "rand", 4) == 0)
        return "an expression draws no random numbers; give a value that differs between cells as {uniform: "
               "[0, 1]} or {normal: {mean: 0, sd: 1}}, and white noise as xi";
    if (strcmp(name, "int") == 0)
        return "there is no function 'int'; a comparison is already 1 or 0, and floor rounds down";
    return pool_format(parser->pool, "unknown function '%.60s'; %swrite * for a product, or use one of:%s",
                       name, closest ? pool_format(parser->pool, "did you mean '%s'? Or ", closest) : "",
                       all);
}

static const Expr *parse_call(Parser *parser, const char *start, Operation function) {
    const char *opening = parser->at++;
    const int count = operations[function].arguments;
    const Expr *arguments[MAX_ARGUMENTS] = {0};
    for (int k = 0; k < count; k++) {
        if (!(arguments[k] = parse_expression(parser)))
            return NULL;
        if (*skip_spaces(parser) == (k + 1 < count ? ')' : ','))
            return fail(parser, parser->at,
                        pool_format(parser->pool, "'%s' takes %d argument%s", operations[function].name,
                                    count, count > 1 ? "s, with commas between" : ""));
        if (k + 1 < count && !take(parser, ","))
            return close_bracket(parser, opening) ? fail(parser, opening, "an argument is missing") : NULL;
    }
    return close_bracket(parser, opening) ? combine(parser, start, function, arguments) : NULL;
}

static const Expr *meaning_of(Parser *parser, const char *start, Names *names, Symbol *symbol) {
    if (symbol->is_being_defined)
        return fail(parser, start,
                    pool_format(parser->pool,
                                "this is a circular definition, as '%s' depends on itself; give one of these "
                                "names a value of its own",
                                symbol->name));
    if (symbol->refusal)
        return fail(parser, start, symbol->refusal);
    symbol->is_used = true;
    return names_define(names, symbol)
               ? symbol->meaning
               : fail(parser, start,
                      symbol->refusal ? symbol->refusal : "the definition of this name has a mistake");
}

static const Expr *parse_delayed(Parser *parser, const char *start) {
    const char *opening = parser->at++,
               *problem =
                   "expected delayed(post.NAME, TIME) with a constant time, as in delayed(post.v, 4 ms)";
    const Expr *value = parse_expression(parser),
               *time = value && take(parser, ",") ? parse_expression(parser) : NULL;
    if (time && !close_bracket(parser, opening))
        return NULL;
    const bool is_time = time && !time->varies && dimensions_fit(time->dimensions, dimensions_of(UNIT_TIME));
    const Expr *delayed =
        is_time ? parser->names->delay(parser->names, value, expr_value(time, NULL), &problem) : NULL;
    return delayed ? delayed : fail(parser, start, problem);
}

static const Expr *parse_name(Parser *parser) {
    const char *start = parser->at, *name = name_at(parser, start);
    if (start[strlen(name)] == '.' && name_length(start + strlen(name) + 1)) /* as in post.v */
        name = pool_format(parser->pool, "%s.%s", name, name_at(parser, start + strlen(name) + 1));
    parser->at += strlen(name);
    const bool is_call = *skip_spaces(parser) == '(';
    if (is_call && parser->names->delay && strcmp(name, "delayed") == 0)
        return parse_delayed(parser, start);
    for (int function = FIRST_FUNCTION; is_call && function < OPERATIONS; function++)
        if (strcmp(name, operations[function].name) == 0)
            return parse_call(parser, start, (Operation)function);
    Names *names = parser->names;
    Symbol *symbol = find_symbol(&names, name);
    if (symbol)
        return meaning_of(parser, start, names, symbol);
    if (is_call)
        return fail(parser, start, advise_on_function(parser, name));
    if (strcmp(name, "pi") == 0 || strcmp(name, "\u03c0") == 0)
        return expr_number(parser->pool, M_PI);
    /* By itself, a letter such as s or h is far likelier a variable that was forgotten than a unit. */
    Unit unit;
    if (name[1] && unit_find(name, &unit) && (unit.volts || unit.seconds || unit.amperes))
        return parser->last_unit = with_unit(parser, 1, unit);
    return fail(parser, start, names_advise(parser->names, name, parser->pool));
}

static const Expr *parse_atom(Parser *parser) {
    const char *start = skip_spaces(parser);
    if (is_digit(*start) || *start == '.')
        return parse_number(parser);
    if (name_length(start))
        return parse_name(parser);
    if (!take(parser, "("))
        return fail(parser, start,
                    !*start || strchr("*/^)<>,", *start)
                        ? "a value is missing; write a number, a name or a bracket here"
                        : advise_on_rest(start));
    const Expr *inside = parse_expression(parser);
    return inside && close_bracket(parser, start) ? inside : NULL;
}

static const Expr *parse_nested(Parser *parser, const Expr *(*parse)(Parser *)) {
    if (++parser->nesting > MAX_NESTING)
        return fail(parser, parser->at, "this is nested past the limit of 32 levels; use fewer brackets");
    const Expr *expr = parse(parser);
    parser->nesting--;
    return expr;
}

static const Expr *parse_signed(Parser *parser);

static const Expr *parse_power(Parser *parser) {
    const Expr *base = parse_atom(parser);
    const char *sign = skip_spaces(parser);
    return base && (take(parser, "^") || take(parser, "**"))
               ? COMBINE(parser, sign, OP_POWER, base, parse_signed(parser))
               : base;
}

static const Expr *parse_signed(Parser *parser) {
    const char *sign = skip_spaces(parser);
    bool is_negative = false;
    for (; *skip_spaces(parser) == '-' || *parser->at == '+'; parser->at++)
        is_negative ^= *parser->at == '-';
    const Expr *value = parse_nested(parser, parse_power);
    if (!is_negative)
        return value;
    const Expr *negated = COMBINE(parser, sign, OP_NEGATE, value);
    parser->last_literal = value == parser->last_literal ? negated : parser->last_literal;
    return negated;
}

typedef struct {
    const char *sign;
    Operation operation;
} Infix;

/* `infixes` ends with a NULL sign. */
static const Expr *parse_chain(Parser *parser, const Infix *infixes, const Expr *(*parse)(Parser *)) {
    const Expr *left = parse(parser);
    for (bool has_compared = false; left;) {
        const char *sign = skip_spaces(parser);
        const Infix *infix = infixes;
        while (infix->sign && !take(parser, infix->sign))
            infix++;
        if (!infix->sign)
            break;
        if (has_compared)
            return fail(parser, sign, "comparisons cannot be chained; write a < b and b < c");
        has_compared = infix->operation >= OP_LESS && infix->operation <= OP_UNEQUAL;
        left = COMBINE(parser, sign, infix->operation, left, parse(parser));
    }
    return left;
}

static const Expr *parse_product(Parser *parser) {
    static const Infix infixes[] = {{"*", OP_MULTIPLY},      {"\u00d7", OP_MULTIPLY}, {"\u00b7", OP_MULTIPLY},
                                    {"\u22c5", OP_MULTIPLY}, {"/", OP_DIVIDE},        {0}};
    return parse_chain(parser, infixes, parse_signed);
}

static const Expr *parse_sum(Parser *parser) {
    return parse_chain(parser, (const Infix[]){{"+", OP_ADD}, {"-", OP_SUBTRACT}, {0}}, parse_product);
}

/* A user's own name wins over the word `not`. */
static const Expr *parse_comparison(Parser *parser) {
    static const Infix infixes[] = {{"<=", OP_AT_MOST},      {">=", OP_AT_LEAST}, {"\u2264", OP_AT_MOST},
                                    {"\u2265", OP_AT_LEAST}, {"==", OP_EQUAL},    {"!=", OP_UNEQUAL},
                                    {"<", OP_LESS},          {">", OP_GREATER},   {0}};
    const char *word = skip_spaces(parser);
    if (strncmp(word, "not", 3) == 0 && !find_symbol(&(Names *){parser->names}, "not") && take(parser, "not"))
        return COMBINE(parser, word, OP_NOT, parse_nested(parser, parse_comparison));
    return parse_chain(parser, infixes, parse_sum);
}

static const Expr *parse_conjunction(Parser *parser) {
    return parse_chain(parser, (const Infix[]){{"and", OP_AND}, {0}}, parse_comparison);
}

static const Expr *parse_expression(Parser *parser) {
    return parse_chain(parser, (const Infix[]){{"or", OP_OR}, {0}}, parse_conjunction);
}

const Expr *expr_parse_part(Pool *pool, const char *text, size_t first, size_t end, Names *names,
                            Mistake *mistake) {
    Mistake own = {0};
    const char *part = pool_format(pool, "%.*s", (int)(end - first), text + first);
    Parser parser = {part, part, names, pool, &own};
    const Expr *expr = parse_expression(&parser);
    if (expr && *skip_spaces(&parser))
        expr = fail(&parser, parser.at, advise_on_rest(parser.at));
    if (!expr)
        mistake_note(mistake, first + own.offset, own.message);
    return expr;
}

const Expr *expr_parse(Pool *pool, const char *text, Names *names, Mistake *mistake) {
    return expr_parse_part(pool, text, 0, strlen(text), names, mistake);
}

static bool is_part_of_word(char letter) {
    return is_digit(letter) || letter == '_' || letter == '.' || (letter & 0x80) ||
           ((letter | ' ') >= 'a' && (letter | ' ') <= 'z');
}

const char *expr_bare_text(Pool *pool, const char *text, bool keeps_lines) {
    char *bare = NEW(pool, char, strlen(text) + 1), *end = bare;
    for (char gap = 0; *text; text++) {
        if (*text == '#')
            text += strcspn(text, "\n") - 1;
        else if (strchr(" \t\r\n", *text))
            gap = (char)(gap == '\n' || (keeps_lines && *text == '\n') ? '\n' : ' ');
        else {
            /* A times sign is several bytes too, but is no letter. */
            bool separates_words = end > bare && is_part_of_word(end[-1]) &&
                                   !(end[-1] & 0x80 && (end - bare < 2 || !name_length(end - 2))) &&
                                   (is_digit(*text) || *text == '.' || name_length(text));
            if (end > bare && (gap == '\n' || (gap && separates_words)))
                *end++ = gap;
            *end++ = *text;
            gap = 0;
        }
    }
    return bare;
}
