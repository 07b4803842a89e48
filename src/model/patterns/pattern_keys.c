/* Reads the patterns, their unit, and when each is shown. */
#include "model/patterns/pattern_keys.h"

static const Field fields[] = {PATTERN_FIELDS, END_OF_FIELDS};

static Dimension dimension_of(const Course *course) {
    return course->is_rate ? UNIT_RATE : course->in_picoamps ? UNIT_AMPERES : UNIT_CURRENT;
}

/* It may have a number, which multiplies the patterns. */
static bool read_unit(Reader *reader, const Node *node, Course *course) {
    const Expr *unit = expression_read(reader, node, &reader->model->parameters);
    if (!unit)
        return false;
    Dimension dimension = UNIT_NONE;
    dimensions_find(unit->dimensions, &dimension);
    course->in_picoamps = !course->is_rate && dimension == UNIT_AMPERES;
    course->patterns->scale = expr_value(unit, NULL);
    return (dimension == dimension_of(course) && fabs(course->patterns->scale) <= MAX_MAGNITUDE &&
            fabs(course->patterns->scale) >= 1e-30) ||
           FAIL_AT(reader->error, node, "expected %s",
                   course->is_rate ? "the unit of a rate, such as Hz or 35 Hz"
                                   : "the unit of a current, such as pA or mV/ms");
}

static bool read_listed(Reader *reader, const Node *node, Patterns *patterns, Distribution *values) {
    patterns->count = (uint32_t)node->count;
    EACH_CHILD (row, node)
        if (row->kind != NODE_LIST || row->count != patterns->width)
            return FAIL_AT(
                reader->error, row, "expected a list with a value for each of the %u cells of '%s', got %zu",
                patterns->width, selection_name(reader->model, patterns->selection), tree_item_count(row));
    float *value = patterns->values = NEW(reader->pool, float, node->count * patterns->width);
    *values = (Distribution){.low = INFINITY, .high = -INFINITY};
    EACH_CHILD (row, node) {
        EACH_CHILD (item, row) {
            double number = 0;
            if (!field_read_quantity(reader, item, &(Field){.most = MAX_MAGNITUDE}, &number))
                return false;
            number = *value++ = fabs(number) < 2e-30 ? 0 : (float)number;
            *values = (Distribution){.mean = values->mean + number / (double)node->count / patterns->width,
                                     .low = fmin(values->low, number),
                                     .high = fmax(values->high, number)};
        }
    }
    return node->count || FAIL_AT(reader->error, node, "expected at least one pattern");
}

static bool read_values(Reader *reader, const Node *node, Course *course, Distribution *values) {
    Patterns *patterns = course->patterns;
    if (node->kind == NODE_LIST)
        return read_listed(reader, node, patterns, values);
    course->file =
        data_file_read(reader, node,
                       &(DataFile){DATA_PATTERNS, .name = selection_name(reader->model, patterns->selection),
                                   .group_sizes = {patterns->width}});
    if (!course->file)
        return false;
    *values = course->file->values;
    patterns->count = (uint32_t)(course->file->rows / patterns->width);
    return patterns->count || FAIL_AT(reader->error, node, "expected at least one pattern");
}

static bool read_time(Reader *reader, const Node *node, int flags, Distribution *times) {
    if (node->kind != NODE_MAP) {
        double time = 0;
        const bool is_read = field_read_quantity(
            reader, node, &(Field){.dimension = UNIT_TIME, .flags = flags | ON_GRID}, &time);
        *times = distribution_constant(time);
        return is_read;
    }
    return distribution_read(reader, node, UNIT_TIME, times) &&
           ((times->kind != DISTRIBUTION_LEARNED && times->mean > 0 &&
             times->high < MAX_STEPS * reader->model->dt) ||
            FAIL_AT(reader->error, node,
                    "expected times with a positive mean, and none longer than a run can be"));
}

static bool read_order(Reader *reader, const Node *node, Patterns *patterns) {
    if (node->kind != NODE_LIST) {
        const int choice =
            field_choose(reader, node, node->text, "order", (const char *[]){"cycle", "random"}, 2);
        patterns->is_random = choice == 1;
        return choice >= 0;
    }
    patterns->order = NEW(reader->pool, uint32_t, node->count);
    EACH_CHILD (item, node) {
        uint64_t pattern = 0;
        if (!field_read_integer(reader, item, 0, patterns->count - 1, &pattern))
            return false;
        patterns->order[patterns->order_count++] = (uint32_t)pattern;
    }
    return node->count ||
           FAIL_AT(reader->error, node, "expected cycle, random, or a list of patterns from 0");
}

static bool read_timing(Reader *reader, const Node *node, Course *course) {
    Patterns *patterns = course->patterns;
    const Node *gap = field_node(node, "gap"), *between = field_node(node, "between"),
               *order = field_node(node, "order");
    const Field value = {.dimension = dimension_of(course),
                         .flags = course->is_rate ? NOT_NEGATIVE : 0,
                         .most = MAX_MAGNITUDE};
    if (!read_time(reader, field_node(node, "each"), POSITIVE, &patterns->each) ||
        (gap && !read_time(reader, gap, NOT_NEGATIVE, &patterns->gap)) ||
        (between && !field_read_quantity(reader, between, &value, &patterns->between)))
        return false;
    if (patterns->between != 0 && patterns->gap.high <= 0)
        warnings_add(reader->warnings, "`between` of '%s' has no effect, as there is no `gap`",
                     node->parent->key);
    return !order || read_order(reader, order, patterns);
}

Course *patterns_read(Reader *reader, const Node *node, const Stimulus *stimulus) {
    const Model *model = reader->model;
    Course *course = NEW(reader->pool, Course, 1);
    Patterns *patterns = NEW(reader->pool, Patterns, 1);
    const int selection = stimulus->targets ? stimulus->targets->selections[0] : stimulus->groups.items[0];
    *course = (Course){.is_rate = stimulus->max_rate > 0, .patterns = patterns};
    *patterns = (Patterns){pool_format(reader->pool, "%s/%s",
                                       !stimulus->targets ? "inputs"
                                       : course->is_rate  ? "drives"
                                                          : "currents",
                                       node->parent->key),
                           selection, .width = selection_size(model, selection), .start = stimulus->start,
                           .stop = stimulus->stop};
    if (stimulus->targets && (stimulus->targets->count > 1 || stimulus->targets->each > 0))
        tree_error(reader->error, node,
                   "patterns go to one population or subset, with no `in_turn`; give each target a stimulus "
                   "of its own");
    fields_read(reader, node, fields, NULL);
    for (int k = 0; k < 2; k++)
        if (!field_node(node, k ? "each" : "unit"))
            field_fail_for_missing(reader, node, k ? "each" : "unit");
    Distribution values = {0};
    if (!error_none(reader->error) || !read_unit(reader, field_node(node, "unit"), course) ||
        !read_values(reader, field_node(node, "patterns"), course, &values) ||
        !read_timing(reader, node, course))
        return NULL;
    const double ends[] = {values.low * patterns->scale, values.high * patterns->scale},
                 shown = patterns->each.mean / (patterns->each.mean + patterns->gap.mean);
    course->low = fmin(fmin(ends[0], ends[1]), patterns->between);
    course->high = fmax(fmax(ends[0], ends[1]), patterns->between);
    course->mean = shown * values.mean * patterns->scale + (1 - shown) * patterns->between;
    if (course->is_rate && course->low < 0)
        tree_error(reader->error, field_node(node, "patterns"),
                   "a rate is not negative, but these go down to %g Hz", 1000 * course->low);
    return error_none(reader->error) ? course : NULL;
}

void patterns_write(Text *text, const Model *model, const Course *course) {
    const Patterns *patterns = course->patterns;
    const size_t listed = course->file ? 0 : (size_t)patterns->count * patterns->width;
    text_add(text, "{patterns: ");
    if (course->file)
        data_file_write(text, model, course->file);
    for (size_t i = 0; i < listed; i++)
        text_add(text, "%s%.9g%s",
                 !i                    ? "[["
                 : i % patterns->width ? ", "
                                       : "], [",
                 patterns->values[i], i + 1 < listed ? "" : "]]");
    text_add(text, ", unit: %s %s, between: %s, each: ", word_exact(patterns->scale).text,
             dimensions_unit(dimensions_of(dimension_of(course))).text,
             quantity_format(patterns->between, dimension_of(course)).text);
    distribution_write(text, &patterns->each, " ms");
    text_add(text, ", gap: ");
    distribution_write(text, &patterns->gap, " ms");
    text_add(text, ", order: %s", patterns->order_count ? "" : patterns->is_random ? "random" : "cycle");
    for (size_t i = 0; i < patterns->order_count; i++)
        text_add(text, "%s%u%s", i ? ", " : "[", patterns->order[i],
                 i + 1 < patterns->order_count ? "" : "]");
    text_add(text, "}");
}
