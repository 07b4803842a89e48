/* Reads, checks and writes a mapping by its table of fields. */
#include "reader/fields.h"

#include "reader/foreign_keys.h"
#include "reader/spelling.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_FIELDS = 32 };

const Node *field_node(const Node *map, const char *key) {
    const Node *node = tree_find_key(map, key);
    return node && !tree_is_null(node) ? node : NULL;
}

const Node *field_part(const Node *map, const char *key) {
    const Node *node = tree_find_key(map, key);
    return tree_is_off(node) ? NULL : node;
}

const Node *field_section(Reader *reader, const Node *map, const char *key) {
    const Node *found = tree_find_key(map, key);
    if (found)
        return found;
    Node *absent = NEW(reader->pool, Node, 1);
    *absent = (Node){.key = key, .text = "", .source = map->source, .line = map->line, .parent = (Node *)map};
    return absent;
}

bool field_expect(Reader *reader, const Node *node, NodeKind kind, const char *expected) {
    if (node->kind == kind)
        return true;
    if (node->kind == NODE_SCALAR)
        return FAIL_AT(reader->error, node, "expected %s, got '%.80s'", expected, node->text);
    return FAIL_AT(reader->error, node, "expected %s, got a %s", expected,
                   node->kind == NODE_MAP ? "mapping" : "list");
}

static bool check_time(Reader *reader, const Node *node, const Field *field, double time) {
    double dt = *reader->dt;
    if ((field->flags & ABOVE_DT) && time <= dt)
        return FAIL_AT(reader->error, node, "expected a time constant above dt (%g ms), got '%s'", dt,
                       node->text);
    if (!(field->flags & ON_GRID))
        return true;
    double steps = time / dt;
    if (steps > MAX_STEPS)
        return FAIL_AT(reader->error, node, "'%s' is %.3g steps of dt, past the limit of %g", node->text,
                       steps, MAX_STEPS);
    if (fabs(steps - rint(steps)) > 1e-14 * steps)
        return FAIL_AT(reader->error, node,
                       "expected a multiple of dt (%g ms), got '%s'; the nearest are %.12g ms and %.12g ms",
                       dt, node->text, floor(steps) * dt, ceil(steps) * dt);
    return true;
}

bool field_read_quantity(Reader *reader, const Node *node, const Field *field, double *value) {
    bool has_weights_unit = (field->flags & AS_WEIGHT) && node->text && !quantity_is_bare(node->text);
    Dimension dimension = has_weights_unit ? reader->weight_dimension : field->dimension;
    const char *expected = quantity_expected(dimension);
    if (!field_expect(reader, node, NODE_SCALAR, expected))
        return false;
    bool endless = quantity_infinity(node->text) > 0 || spelled_as_any(node->text, "never " WORDS_FOR_NO);
    if (((field->flags & OR_END) && (endless || spelled_as_any(node->text, "end"))) ||
        ((field->flags & OR_UNLIMITED) && endless)) {
        *value = field->most > 0 ? field->most : INFINITY;
        return true;
    }
    const char *problem = quantity_parse(node->text, dimension, value);
    if (problem && node->mistake)
        return FAIL(reader->error, STATUS_BAD_INPUT, "%s", node->mistake);
    if (problem)
        return FAIL_AT(reader->error, node, "expected %s%s, got '%.80s': %s", expected,
                       field->flags & OR_END ? " or 'end'" : "", node->text, problem);
    if ((field->flags & AS_WEIGHT) && !has_weights_unit)
        *value = quantity_scaled(*value, reader->weight_scale);
    if ((field->flags & POSITIVE) && *value <= 0)
        return FAIL_AT(reader->error, node, "expected a value above 0, got '%s'", node->text);
    if ((field->flags & NOT_NEGATIVE) && *value < 0)
        return FAIL_AT(reader->error, node, "expected a value of 0 or more, got '%s'", node->text);
    if (field->most > 0 && fabs(*value) > field->most)
        return FAIL_AT(reader->error, node, "expected at most %s%s, got '%s'",
                       quantity_format(field->most, field->dimension).text, *value < 0 ? " in magnitude" : "",
                       node->text);
    return check_time(reader, node, field, *value);
}

bool field_read_integer(Reader *reader, const Node *node, uint64_t least, uint64_t most, uint64_t *value) {
    if (!field_expect(reader, node, NODE_SCALAR, "a whole number"))
        return false;
    const char *problem = integer_parse(node->text, value);
    if (problem && node->mistake)
        return FAIL(reader->error, STATUS_BAD_INPUT, "%s", node->mistake);
    if (!problem && (*value < least || *value > most))
        problem = "it is past the limit";
    return !problem || FAIL_AT(reader->error, node,
                               "expected a whole number from %" PRIu64 " to %" PRIu64 ", got '%.80s': %s",
                               least, most, node->text, problem);
}

bool field_read_list(Reader *reader, const Node *node, const Field *field, size_t least, size_t most,
                     double *values) {
    if (least > 1 && !field_expect(reader, node, NODE_LIST, "a list in [brackets]"))
        return false;
    if (tree_item_count(node) < least || tree_item_count(node) > most)
        return FAIL_AT(reader->error, node, "expected a list of %s%zu values, got %zu%s",
                       least < most ? "1 to " : "", most, node->count,
                       node->count > most ? "; a decimal comma would split a number in two" : "");
    EACH_ITEM (item, node)
        if (!field_read_quantity(reader, item, field, values++))
            return false;
    return true;
}

int field_choose_name(Reader *reader, const Node *node, const char *word, const char *what,
                      const char *const *choices, size_t count) {
    if (!word) {
        tree_error(reader->error, node, "expected the name of a %s", what);
        return -1;
    }
    for (size_t i = 0; i < count; i++)
        if (strcmp(word, choices[i]) == 0)
            return (int)i;
    tree_error_choice(reader->error, node, what, word, choices, count);
    return -1;
}

int field_choose(Reader *reader, const Node *node, const char *word, const char *what,
                 const char *const *choices, size_t count) {
    for (size_t i = 0; word && i < count; i++)
        if (spelled_alike(word, choices[i]))
            return (int)i;
    return field_choose_name(reader, node, word, what, choices, count);
}

static bool check_for_foreign_key(Reader *reader, const Node *entry, const char *const *keys, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (spelled_alike(entry->key, keys[i]))
            return true;
    const char *advice = foreign_key_advice(reader->pool, entry->key, keys, count);
    return !advice || FAIL_AT(reader->error, entry, "unknown key '%.120s'; %s", entry->key, advice);
}

static bool check_keys(Reader *reader, const Node *map, const Field *fields) {
    const char *keys[MAX_FIELDS];
    size_t count = 0;
    for (; fields[count].key; count++)
        keys[count] = fields[count].key;
    const Node *previous = NULL;
    EACH_CHILD (entry, map) {
        /* In {j: 1,5} YAML sees a key named 5. */
        if (previous && previous->text && tree_is_null(entry) && *entry->key >= '0' && *entry->key <= '9')
            return FAIL_AT(reader->error, previous,
                           "'%.40s,%.40s' has a comma: write a decimal point, and no thousands separator",
                           previous->text, entry->key);
        if (tree_is_null(entry) && strchr(entry->key, ':'))
            return FAIL_AT(reader->error, entry, "a space must follow the colon");
        if (!check_for_foreign_key(reader, entry, keys, count))
            return false;
        int known = field_choose(reader, entry, entry->key, "key", keys, count);
        if (known < 0)
            return false;
        const Node *first = tree_find_key(map, keys[known]);
        if (first != entry && !entry->merged)
            return FAIL_AT(reader->error, entry, "'%.40s' and '%.40s' are both the key '%s'; keep one",
                           first->key, entry->key, keys[known]);
        if (fields[known].if_capital && entry->key[0] == toupper(keys[known][0]))
            warnings_add(reader->warnings, "'%s' is read as '%s', %s", entry->key, keys[known],
                         fields[known].if_capital);
        previous = entry;
    }
    return true;
}

static bool read_choice(Reader *reader, const Node *node, const Field *field, void *value) {
    size_t count = 0;
    while (field->choices->words[count])
        count++;
    int choice = field_choose(reader, node, node->text, field->choices->what, field->choices->words, count);
    if (field->kind == FIELD_FLAG)
        *(bool *)value = choice == 1;
    else if (choice >= 0)
        memcpy(value, &choice, sizeof choice);
    return choice >= 0;
}

static bool read_field(Reader *reader, const Node *node, const Field *field, void *value) {
    if (field->choices)
        return read_choice(reader, node, field, value);
    if (field->kind == FIELD_PART) {
        memset(value, 0, field->size);
        return tree_is_off(node) || fields_read(reader, node, field->inner, value);
    }
    if (field->kind == FIELD_QUANTITY)
        return field_read_quantity(reader, node, field, value);
    if (field->kind == FIELD_INTEGER)
        return field_read_integer(reader, node, field->flags & POSITIVE ? 1 : 0,
                                  field->most > 0 ? (uint64_t)field->most : UINT64_MAX, value);
    *(bool *)value = spelled_as_any(node->text, "1 y " WORDS_FOR_YES);
    return *(bool *)value || spelled_as_any(node->text, "0 n " WORDS_FOR_NO) ||
           FAIL_AT(reader->error, node, "expected true or false, or yes or no");
}

static bool read_fallback(Reader *reader, const Node *map, const Field *field, void *value) {
    Field lenient = *field;
    lenient.flags &= ~(ON_GRID | ABOVE_DT);
    const Node node = {.text = field->fallback, .source = "default"};
    if (!read_field(reader, &node, &lenient, value))
        return false;
    double *time = value;
    /* A default gives way to an unusual dt; only what the user wrote has to fit. */
    if ((field->flags & ON_GRID) && isfinite(*time) && *time > 0)
        *time = grid_time(*reader->dt, llround(fmin(fmax(*time / *reader->dt, 1), MAX_STEPS)));
    if ((field->flags & ABOVE_DT) && *time <= *reader->dt)
        return FAIL_AT(reader->error, map, "%s, by default %s, must be above dt (%g ms)", field->key,
                       field->fallback, *reader->dt);
    return true;
}

static bool expect_mapping(Reader *reader, const Node *map, const Field *fields) {
    if (map->kind == NODE_MAP)
        return true;
    Text expected = {0};
    text_add(&expected, "a mapping such as {%s: ...}, with any of the keys", fields->key);
    for (const Field *field = fields; field->key; field++)
        text_add(&expected, "%s %s", field == fields ? "" : ",", field->key);
    field_expect(reader, map, NODE_MAP, expected.items);
    free(expected.items);
    return false;
}

/* An entry that exists only because a key path leads through it was most likely misnamed. */
bool field_fail_for_missing(Reader *reader, const Node *map, const char *key) {
    const Node *section = map->parent;
    if (!map->implied || !map->is_name)
        return FAIL_AT(reader->error, map, "the required key '%s' is missing", key);
    return FAIL_AT(reader->error, map,
                   "there is no '%.120s' among the %s (%s), and a new entry needs the key '%s'", map->key,
                   section->key, tree_advise_sibling(reader->pool, map), key);
}

bool fields_check_keys(Reader *reader, const Node *map, const Field *fields) {
    return tree_is_null(map) || (expect_mapping(reader, map, fields) && check_keys(reader, map, fields));
}

bool fields_read(Reader *reader, const Node *map, const Field *fields, void *target) {
    if (!fields_check_keys(reader, map, fields))
        return false;
    for (const Field *field = fields; field->key; field++) {
        const Node *node = tree_find_key(map, field->key);
        bool may_be_blank = field->kind == FIELD_OTHER || field->kind == FIELD_PART || field->choices;
        if (node && !may_be_blank && tree_is_null(node) && !*node->text)
            return FAIL_AT(reader->error, node, "the value is missing");
        node = field_node(map, field->key);
        if (!node && (field->flags & REQUIRED))
            return field_fail_for_missing(reader, map, field->key);
        if (field->kind == FIELD_OTHER)
            continue;
        void *value = (char *)target + field->offset;
        if (node ? !read_field(reader, node, field, value)
                 : field->fallback && !read_fallback(reader, map, field, value))
            return false;
    }
    return true;
}

bool field_has_default(const Field *fields, const char *key, const void *source, double dt) {
    while (strcmp(fields->key, key) != 0)
        fields++;
    double fallback = 0;
    quantity_parse(fields->fallback, fields->dimension, &fallback);
    return fabs(field_quantity(fields, source) - fallback) <= (fields->flags & ON_GRID ? dt / 2 : 0);
}

Word field_format_time(double time) {
    return isinf(time) ? (Word){"end"} : quantity_format(time, UNIT_TIME);
}

/* The value of a flag or a choice. */
static int number_of(const Field *field, const void *value) {
    return field->kind == FIELD_FLAG ? *(const bool *)value : *(const int *)value;
}

static bool is_zero(const Field *field, const void *value) {
    if (field->kind == FIELD_FLAG || field->kind == FIELD_CHOICE)
        return number_of(field, value) == 0;
    return field->kind == FIELD_INTEGER ? *(const uint64_t *)value == 0 : *(const double *)value == 0;
}

void fields_write(Text *text, const Field *fields, const void *source, const char *separator) {
    const char *before = "";
    for (const Field *field = fields; field->key; field++) {
        const void *value = (const char *)source + field->offset;
        if (field->kind == FIELD_OTHER || field->kind == FIELD_PART ||
            ((field->flags & IF_SET) && is_zero(field, value)))
            continue;
        text_add(text, "%s%s: ", before, field->key);
        before = separator;
        if (field->choices)
            text_add(text, "%s", field->choices->words[number_of(field, value)]);
        else if (field->kind == FIELD_INTEGER)
            text_add(text, "%" PRIu64, *(const uint64_t *)value);
        else if (field->kind == FIELD_FLAG)
            text_add(text, "%s", *(const bool *)value ? "true" : "false");
        else if ((field->flags & OR_UNLIMITED) && isinf(*(const double *)value))
            text_add(text, ".inf");
        else if (field->dimension == UNIT_TIME)
            text_add(text, "%s", field_format_time(*(const double *)value).text);
        else
            text_add(text, "%s", quantity_format(*(const double *)value, field->dimension).text);
    }
}

void fields_write_map(Text *text, const char *before, const Field *fields, const void *source,
                      const char *after) {
    text_add(text, "%s{", before);
    fields_write(text, fields, source, ", ");
    text_add(text, "%s", after);
}

void field_write_name(Text *text, const char *name) {
    static const char *const reserved[] = {"null", "true", "false", "yes", "no", "on", "off"};
    bool plain =
        !name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789")] && *name > '9';
    for (size_t i = 0; i < LENGTH(reserved); i++)
        plain &= strcasecmp(name, reserved[i]) != 0;
    if (plain)
        text_add(text, "%s", name);
    else
        text_add_quoted(text, name);
}
