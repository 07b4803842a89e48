/* The value of a time course at a step. */
#include "model/course.h"

#include "base/time_grid.h"

/* How many knots lie at or before a step. */
static size_t knots_passed(const Course *course, int64_t step) {
    size_t low = 0, high = course->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        *(course->knots[middle].step <= step ? &low : &high) = middle + (course->knots[middle].step <= step);
    }
    return low;
}

static int64_t step_in_round(const Course *course, double dt, int64_t step) {
    return course->repeat > 0 ? step % grid_steps(dt, course->repeat) : step;
}

const Expr *course_expression(const Course *course, int group) {
    for (int i = 0; course && i < course->expression_count; i++)
        if (course->expressions[i].group == group)
            return course->expressions[i].value;
    return NULL;
}

unsigned course_varies(const Course *course) {
    if (course && course->patterns)
        return WITH_TIME | WITH_CELL;
    unsigned varies = course && !course->expression_count ? WITH_TIME : 0;
    for (int i = 0; course && i < course->expression_count; i++)
        varies |= course->expressions[i].value->varies;
    return varies;
}

double course_at(const Course *course, double dt, int64_t step) {
    if (course->expression_count) {
        const double value = expr_value(course->expressions->value,
                                        (double[]){[UNKNOWN_TIME] = grid_time(dt, GREATER(step, 0))});
        return course->is_rate ? fmin(fmax(value, 0), course->high) : value;
    }
    if (course->is_sine) {
        double turns = fmod(course->frequency * grid_time(dt, step), 1);
        double value = course->mean + course->amplitude * sin(2 * M_PI * turns + course->phase);
        return course->is_rate ? fmax(value, 0) : value;
    }
    step = step_in_round(course, dt, GREATER(step, 0));
    size_t passed = knots_passed(course, step);
    if (!passed)
        return 0;
    const Knot *last = &course->knots[passed - 1], *next = last + 1;
    if (!course->interpolate || passed == course->count)
        return last->value;
    return last->value +
           (next->value - last->value) * (double)(step - last->step) / (double)(next->step - last->step);
}

int64_t course_next_change(const Course *course, double dt, int64_t step) {
    if (course->patterns)
        return INT64_MAX;
    if (course->expression_count)
        return course_varies(course) & WITH_TIME ? step + 1 : INT64_MAX;
    if (course->is_sine || course->interpolate)
        return step + 1;
    int64_t within = step_in_round(course, dt, step);
    size_t passed = knots_passed(course, within);
    int64_t next = passed < course->count ? course->knots[passed].step : INT64_MAX;
    next = course->repeat > 0 ? LESSER(next, grid_steps(dt, course->repeat)) : next;
    return next == INT64_MAX ? next : step - within + next;
}
