/* A recursive descent parser, which multiplies out as it goes:
 *
 *     sum = product {(+ | -) product}        signed = {+ | -} atom [(^ | **) signed]
 *     product = signed {(* | /) signed}      atom = number | name | (sum)
 */
#include "expr/formula_parser.h"

#include "base/text.h"
#include "reader/quantity.h"

#include <math.h>
#include <string.h>

enum { MAX_NESTING = 32 };

typedef struct {
    const char *text, *at;
    Symbol *symbols;
    size_t symbol_count;
    int nesting;
    Pool *pool;
    Formula *formula; /* which collects the powers */
    FormulaMistake mistake;
} Parser;

static const char *const times_signs[] = {"*", "\u00d7", "\u00b7", "\u22c5"};

/* Returns whether there is no problem. */
static bool check(Parser *parser, const char *at, const char *problem) {
    if (problem && !parser->mistake.message)
        parser->mistake = (FormulaMistake){problem, (size_t)(at - parser->text)};
    return !problem;
}

static const char *skip_spaces(Parser *parser) {
    return parser->at += strspn(parser->at, " \t\n");
}

static bool take(Parser *parser, const char *sign) {
    bool found = strncmp(skip_spaces(parser), sign, strlen(sign)) == 0;
    parser->at += found ? strlen(sign) : 0;
    return found;
}

static bool take_times(Parser *parser) {
    for (size_t i = 0; i < LENGTH(times_signs); i++)
        if (take(parser, times_signs[i]))
            return true;
    return false;
}

static bool is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}

/* Greek letters start with one of two bytes. */
size_t formula_name_length(const char *text) {
    for (size_t length = 0;; length++) {
        unsigned char letter = (unsigned char)text[length];
        if ((letter == 0xce || letter == 0xcf) && text[length + 1])
            length++;
        else if (!((letter | ' ') >= 'a' && (letter | ' ') <= 'z') && letter != '_' &&
                 !(length && is_digit(text[length])))
            return length;
    }
}

static Sum single(Monomial term) {
    return (Sum){term.coefficient != 0, {term}};
}

static bool has_traces(const Sum *sum) {
    for (int i = 0; i < sum->count; i++)
        if (sum->terms[i].pre.count || sum->terms[i].post.count)
            return true;
    return false;
}

/* Whether it is shift + slope w. */
static bool is_line(const Sum *sum, Power *line) {
    for (const Monomial *term = sum->terms; term < sum->terms + sum->count; term++) {
        if (!product_is_linear(&term->weight))
            return false;
        *(term->weight.count ? &line->slope : &line->shift) = term->coefficient;
    }
    return !has_traces(sum);
}

static const char *multiply_by_power(Formula *formula, Sum *sum, Power power) {
    int k = 0;
    while (k < formula->power_count &&
           (formula->powers[k].shift != power.shift || formula->powers[k].slope != power.slope ||
            formula->powers[k].exponent != power.exponent))
        k++;
    if (k == MAX_POWERS)
        return "this is past the limit of 8 different powers of w and divisions by it; use fewer";
    formula->powers[k] = power;
    formula->power_count = GREATER(formula->power_count, k + 1);
    return sum_multiply(sum, &(Sum){1, {{1, .weight = {1, {(uint8_t)(FIRST_POWER + k)}}}}});
}

/* Raises each of its factors in turn. */
static const char *raise_term(Formula *formula, Sum *sum, double exponent) {
    const Monomial term = sum->terms[0];
    const char *problem = NULL;
    *sum = single((Monomial){pow(term.coefficient, exponent)});
    for (int i = 0; i < term.weight.count && !problem; i++) {
        int factor = term.weight.factors[i];
        Power power = factor == FACTOR_W ? (Power){0, 1, 1} : formula->powers[factor - FIRST_POWER];
        power.exponent *= exponent;
        problem = multiply_by_power(formula, sum, power);
    }
    return problem;
}

static const char *raise_sum(Formula *formula, Sum *sum, double exponent) {
    const Sum base = *sum;
    Power line = {.exponent = exponent};
    bool is_whole = exponent == rint(exponent), linear = is_line(&base, &line);
    *sum = single((Monomial){1});
    if (linear && line.slope == 0) {
        *sum = single((Monomial){pow(line.shift, exponent)});
        if (line.shift == 0 && exponent < 0)
            return "this divides by 0; check the constants";
        return line.shift < 0 && !is_whole ? "a negative number has no such power; put the sign outside"
                                           : NULL;
    }
    if (is_whole && exponent >= 0 && (exponent <= MAX_TERM_FACTORS || has_traces(&base))) {
        const char *problem = NULL;
        for (int i = 0; i < fmin(exponent, MAX_TERM_FACTORS * 2 + 1) && !problem; i++)
            problem = sum_multiply(sum, &base);
        return problem;
    }
    if (has_traces(&base))
        return "a formula is a polynomial in its traces; give them whole powers of 0 or more, and do not "
               "divide by them";
    if (linear)
        return multiply_by_power(formula, sum, line);
    *sum = base;
    if (base.count == 1 &&
        (is_whole || (base.terms[0].coefficient > 0 && base.terms[0].weight.factors[0] != FACTOR_W)))
        return raise_term(formula, sum, exponent);
    return "only w, or a straight line in it such as (1 - w/2), can divide or take such a power; write this "
           "as a product of those";
}

static bool parse_number(Parser *parser, Sum *sum) {
    const char *start = parser->at, *end = start + strspn(start, "0123456789._");
    if ((*end | ' ') == 'e' && is_digit(end[1 + (end[1] == '+' || end[1] == '-')]))
        end += 2 + strspn(end + 2, "0123456789");
    end += *end == '%';
    parser->at = end;
    double value = 0;
    const char *word = pool_format(parser->pool, "%.*s", (int)(end - start), start),
               *problem = quantity_parse(word, UNIT_NONE, &value);
    *sum = single((Monomial){value});
    return check(parser, start,
                 problem ? pool_format(parser->pool, "expected a number such as 0.5 or 1e-3, got '%.40s': %s",
                                       word, problem)
                         : NULL);
}

static const char *advise_on_name(const Parser *parser, const char *name) {
    const char **names = NEW(parser->pool, const char *, parser->symbol_count + 1);
    Text known = {0};
    text_add(&known, "%s", names[0] = "w");
    for (size_t i = 0; i < parser->symbol_count; i++)
        text_add(&known, ", %s", names[i + 1] = parser->symbols[i].name);
    const char *closest = closest_word(name, names, parser->symbol_count + 1);
    return pool_format(parser->pool,
                       "unknown name '%.60s'; %sadd it to `traces` or `constants`, or use one of: %.300s",
                       name, closest ? pool_format(parser->pool, "did you mean '%s'? Or ", closest) : "",
                       text_finish(&known, parser->pool));
}

static bool parse_name(Parser *parser, Sum *sum) {
    const char *start = parser->at,
               *name = pool_format(parser->pool, "%.*s", (int)formula_name_length(start), start);
    parser->at += strlen(name);
    for (Symbol *symbol = parser->symbols; symbol < parser->symbols + parser->symbol_count; symbol++) {
        if (strcmp(symbol->name, name) == 0) {
            *sum = single(symbol->meaning);
            return symbol->used = true;
        }
    }
    *sum = single((Monomial){1, .weight = {1, {FACTOR_W}}});
    if (strcmp(name, "w") == 0 || strcmp(name, "j") == 0)
        return true;
    if (*skip_spaces(parser) == '(')
        return check(parser, start,
                     pool_format(parser->pool,
                                 "a formula has no functions such as '%.60s'; write a root as ^0.5, a decay "
                                 "as one of `traces`, and a clip as `bounds`",
                                 name));
    return check(parser, start, advise_on_name(parser, name));
}

/* For what stands where an operator or the end should. */
static const char *advise_on_rest(const char *rest) {
    if (*rest == ')')
        return "this bracket closes nothing; remove it, or open one before";
    if (*rest == ',')
        return "a formula has no commas; write a decimal point";
    if (*rest == '=')
        return "a formula is only the change in w; leave out 'w =' or 'w +='";
    if (*rest == '(' || is_digit(*rest) || formula_name_length(rest))
        return "an operator is missing; write * for a product, and numbers without units";
    return "a formula has no such sign; use numbers, names, + - * / ^ and round brackets";
}

static bool parse_sum(Parser *parser, Sum *sum);

static bool parse_atom(Parser *parser, Sum *sum) {
    const char *start = skip_spaces(parser);
    if (is_digit(*start) || *start == '.')
        return parse_number(parser, sum);
    if (formula_name_length(start))
        return parse_name(parser, sum);
    if (!take(parser, "("))
        return check(parser, start,
                     !*start || strchr("*/^)", *start)
                         ? "a value is missing; write a number, a name or a bracket here"
                         : advise_on_rest(start));
    if (!parse_sum(parser, sum) || take(parser, ")"))
        return !parser->mistake.message;
    return *parser->at ? check(parser, parser->at, advise_on_rest(parser->at))
                       : check(parser, start, "this bracket is never closed; add a ')'");
}

static bool parse_signed(Parser *parser, Sum *sum);

static bool parse_exponent(Parser *parser, Sum *base) {
    const char *sign = skip_spaces(parser);
    if (!take(parser, "^") && !take(parser, "**"))
        return true;
    const char *start = skip_spaces(parser);
    Sum exponent = {0};
    Power line = {0};
    if (!parse_signed(parser, &exponent))
        return false;
    if (!is_line(&exponent, &line) || line.slope != 0 || !(fabs(line.shift) <= 1000))
        return check(parser, start,
                     "an exponent is a number from -1000 to 1000; use neither w nor a trace in it");
    return check(parser, sign, raise_sum(parser->formula, base, line.shift));
}

static bool parse_signed(Parser *parser, Sum *sum) {
    double sign = 1;
    for (; *skip_spaces(parser) == '-' || *parser->at == '+'; parser->at++)
        sign = *parser->at == '-' ? -sign : sign;
    if (++parser->nesting > MAX_NESTING)
        return check(parser, parser->at, "this is nested past the limit of 32 levels; use fewer brackets");
    bool parsed = parse_atom(parser, sum) && parse_exponent(parser, sum);
    parser->nesting--;
    for (int i = 0; i < sum->count; i++)
        sum->terms[i].coefficient *= sign;
    return parsed;
}

static bool parse_product(Parser *parser, Sum *sum) {
    for (bool parsed = parse_signed(parser, sum); parsed;) {
        const char *sign = skip_spaces(parser);
        bool divides = take(parser, "/");
        if (!divides && !take_times(parser))
            return true;
        Sum factor = {0};
        parsed = parse_signed(parser, &factor) &&
                 (!divides || check(parser, sign, raise_sum(parser->formula, &factor, -1))) &&
                 check(parser, sign, sum_multiply(sum, &factor));
    }
    return false;
}

static bool parse_sum(Parser *parser, Sum *sum) {
    for (bool parsed = parse_product(parser, sum); parsed;) {
        const char *sign = skip_spaces(parser);
        if (*sign != '+' && *sign != '-')
            return true;
        Sum term = {0};
        parsed = parse_product(parser, &term) && check(parser, sign, sum_add(sum, &term, 1));
    }
    return false;
}

FormulaMistake formula_parse(const char *text, Symbol *symbols, size_t symbol_count, Pool *pool,
                             Formula *formula) {
    Parser parser = {.text = text,
                     .at = text,
                     .symbols = symbols,
                     .symbol_count = symbol_count,
                     .pool = pool,
                     .formula = formula};
    *formula = (Formula){0};
    if (parse_sum(&parser, &formula->sum) && *parser.at)
        check(&parser, parser.at, advise_on_rest(parser.at));
    return parser.mistake;
}
