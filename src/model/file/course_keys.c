/* A `rate` or an `amplitude` that is no plain number: a sine, steps, a file, patterns, or an expression. */
#include "model/equations/stimulus_values.h"
#include "model/equations/value_keys.h"
#include "model/file/entries.h"
#include "model/patterns/pattern_keys.h"

#include <string.h>

#define TIME_COURSE_FIELDS                                                                                   \
    MAP("sine", sine_fields, 0), OTHER("steps", 0), MAP("file", file_fields, 0),                             \
        QUANTITY(Course, repeat, UNIT_TIME, POSITIVE | ON_GRID | IF_SET), {                                  \
        "interpolate", FIELD_FLAG, offsetof(Course, interpolate), .flags = IF_SET                            \
    }

const Field course_fields[] = {TIME_COURSE_FIELDS, PATTERN_FIELDS, END_OF_FIELDS};

static Dimension dimension_of(const Course *course) {
    return course->is_rate ? UNIT_RATE : course->in_picoamps ? UNIT_AMPERES : UNIT_CURRENT;
}

#define SINE_FIELDS(dimension)                                                                               \
    {                                                                                                        \
        QUANTITY(Course, mean, dimension, 0, "0", MAX_MAGNITUDE),                                            \
            QUANTITY(Course, amplitude, dimension, REQUIRED, .most = MAX_MAGNITUDE),                         \
            QUANTITY(Course, frequency, UNIT_RATE, REQUIRED | NOT_NEGATIVE),                                 \
            QUANTITY(Course, phase, UNIT_NONE, IF_SET), END_OF_FIELDS                                        \
    }

const Field sine_fields[] = SINE_FIELDS(UNIT_RATE);

static bool mentions_amperes(const Node *node) {
    bool found = node->text && !quantity_is_bare(node->text) &&
                 !quantity_parse(node->text, UNIT_AMPERES, &(double){0});
    EACH_CHILD (child, node)
        found |= mentions_amperes(child);
    return found;
}

static bool read_sine(Reader *reader, const Node *node, Course *course) {
    const Field fields[] = SINE_FIELDS(dimension_of(course));
    if (!fields_read(reader, node, fields, course))
        return false;
    if (course->repeat > 0 || course->interpolate)
        return FAIL_AT(reader->error, node, "a sine takes neither repeat nor interpolate; leave those out");
    course->is_sine = true;
    course->low = course->mean - fabs(course->amplitude);
    course->high = course->mean + fabs(course->amplitude);
    return 2 * course->frequency * reader->model->dt < 1 ||
           FAIL_AT(reader->error, field_node(node, "frequency"),
                   "steps of %g ms can follow only frequencies under %g Hz", reader->model->dt,
                   500 / reader->model->dt);
}

static bool read_steps(Reader *reader, const Node *node, Course *course) {
    const Field time = {.dimension = UNIT_TIME, .flags = NOT_NEGATIVE | ON_GRID},
                value = {.dimension = dimension_of(course),
                         .flags = course->is_rate ? NOT_NEGATIVE : 0,
                         .most = MAX_MAGNITUDE};
    if (node->kind != NODE_LIST || !node->count)
        return FAIL_AT(reader->error, node, "expected a list of pairs, such as [[0 s, 0 Hz], [3 s, 20 Hz]]");
    Knot *knot = course->knots = NEW(&reader->model->pool, Knot, node->count);
    EACH_CHILD (pair, node) {
        double at = 0;
        if (pair->kind != NODE_LIST || pair->count != 2)
            return FAIL_AT(reader->error, pair,
                           "expected a pair [time, value] in brackets of its own, and no decimal comma");
        if (!field_read_quantity(reader, pair->first, &time, &at) ||
            !field_read_quantity(reader, pair->last, &value, &knot->value))
            return false;
        knot->step = model_steps(reader->model, at);
        if (course->count++ && knot->step <= knot[-1].step)
            return FAIL_AT(reader->error, pair,
                           "expected the times in ascending order, but %s is not later than the one before",
                           pair->first->text);
        course->mean += knot->value / (double)node->count;
        course->low = fmin(course->low, knot->value);
        course->high = fmax(course->high, knot->value);
        knot++;
    }
    return true;
}

static bool read_file(Reader *reader, const Node *node, Course *course) {
    const DataFile *file = course->file =
        data_file_read(reader, node, &(DataFile){DATA_COURSE, .is_rate = course->is_rate});
    if (!file)
        return false;
    course->in_picoamps = !course->is_rate && file->unit && strcmp(file->unit, "pA") == 0;
    course->mean = file->values.mean;
    course->low = file->values.low;
    course->high = file->values.high;
    return true;
}

static void warn_of_lost_parts(Reader *reader, const Node *node, const Course *course) {
    const Model *model = reader->model;
    const char *name = node->parent->key, *key = node->key;
    if (course->is_rate && course->low < 0)
        warnings_add(reader->warnings, "the %s of '%s' falls below 0, where it counts as 0", key, name);
    if (course->is_sine)
        return;
    double first = course->file ? course->file->times.low : model_time(model, course->knots->step),
           last = course->file ? course->file->times.high
                               : model_time(model, course->knots[course->count - 1].step);
    if (first >= model->duration)
        warnings_add(reader->warnings, "the %s of '%s' is 0 throughout, as its first time is %s", key, name,
                     field_format_time(first).text);
    if (course->repeat > 0 && (last > course->repeat || (last == course->repeat && !course->interpolate)))
        warnings_add(reader->warnings,
                     "the %s of '%s' repeats after %s, so its values from then on have no effect", key, name,
                     field_format_time(course->repeat).text);
}

bool course_is_given(const Node *node) {
    return node && (node->kind == NODE_MAP || value_is_given_by_cell(node));
}

Course *course_read(Reader *reader, const Node *node, const Stimulus *stimulus) {
    if (value_is_given_by_cell(node))
        return stimulus_values_read(reader, node, stimulus);
    if (field_node(node, "patterns"))
        return patterns_read(reader, node, stimulus);
    const bool is_rate = stimulus->max_rate > 0;
    Course *course = NEW(&reader->model->pool, Course, 1);
    *course = (Course){.is_rate = is_rate, .in_picoamps = !is_rate && mentions_amperes(node)};
    int choice =
        fields_read(reader, node, course_fields, course)
            ? entry_choose_key(reader, node, (const char *[]){"sine", "steps", "file", "patterns"}, 4)
            : -1;
    for (const Field *field = (const Field[]){PATTERN_FIELDS, END_OF_FIELDS}; field->key; field++)
        if (field_node(node, field->key))
            tree_error(reader->error, field_node(node, field->key), "this goes only with `patterns`");
    if (choice < 0 || !error_none(reader->error) ||
        !(choice == 0   ? read_sine
          : choice == 1 ? read_steps
                        : read_file)(reader, field_node(node, course_fields[choice].key), course))
        return NULL;
    warn_of_lost_parts(reader, node, course);
    return course;
}

void course_write(Text *text, const Model *model, const char *key, const Course *course) {
    if (course->expression_count || course->patterns) {
        text_add(text, ", %s: ", key);
        course->patterns ? patterns_write(text, model, course) : value_write(text, model, course->kept);
        return;
    }
    const Field fields[] = SINE_FIELDS(dimension_of(course));
    text_add(text, ", %s: {%s: ", key, course->is_sine ? "sine" : course->file ? "file" : "steps");
    if (course->is_sine)
        fields_write_map(text, "", fields, course, "}");
    if (course->file)
        data_file_write(text, model, course->file);
    if (!course->file)
        for (size_t i = 0; i < course->count; i++)
            text_add(text, "%s[%s, %s]%s", i ? ", " : "[",
                     field_format_time(model_time(model, course->knots[i].step)).text,
                     quantity_format(course->knots[i].value, dimension_of(course)).text,
                     i + 1 < course->count ? "" : "]");
    text_add(text, "%s", course->repeat > 0 || course->interpolate ? ", " : "");
    fields_write(text, course_fields, course, ", ");
    text_add(text, "}");
}
