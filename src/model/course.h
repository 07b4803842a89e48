/* A rate or an amplitude that changes with time, or differs between cells. */
#pragma once

#include "model/cell_types.h"
#include "model/data_file.h"

typedef struct {
    int64_t step;
    double value;
} Knot;

/* An expression means something else in each group, as their values differ. */
typedef struct {
    int group;
    const Expr *value;
} CourseExpression;

/* Rates or amplitudes for each cell of one target, which are shown one after another. */
typedef struct {
    const char *name; /* as in inputs/pixels */
    int selection;
    uint32_t count, width;
    float *values;  /* [pattern][cell]; those of a file are there only once it is loaded */
    double scale;   /* of the values */
    double between; /* what all cells get in the gaps */
    double start, stop;
    Distribution each, gap;
    bool is_random;
    size_t order_count; /* 0 unless the order is listed */
    uint32_t *order;
} Patterns;

typedef struct {
    bool is_sine, in_picoamps, is_rate;
    double mean, amplitude, frequency, phase; /* the first is a rough one unless it is a sine */
    /* Otherwise it is 0 until the first knot, and holds each value until the next unless it interpolates. */
    size_t count;
    Knot *knots;    /* ascending; those of a file are there only once it is loaded */
    DataFile *file; /* or NULL */
    bool interpolate;
    double repeat;
    double low, high;
    /* In place of a sine or knots: one for each group that it reaches. */
    int expression_count;
    CourseExpression *expressions;
    Kept kept;
    Patterns *patterns; /* in place of all those, or NULL; they may come from `file` */
} Course;

/* NULL unless there is a course, and it is an expression. */
const Expr *course_expression(const Course *course, int group);
/* WITH_TIME, WITH_CELL, both or neither. `course` may be NULL. */
unsigned course_varies(const Course *course);

/* The value during the step that follows `step`, in the first group, of one that is the same for all cells. A
 * rate is never below 0. */
double course_at(const Course *course, double dt, int64_t step);
/* The next step, after this one, at which that may differ. Patterns have none. */
int64_t course_next_change(const Course *course, double dt, int64_t step);
