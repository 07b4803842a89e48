/* The tables of fields that the sections are read by, for those who describe the whole model file. */
#pragma once

#include "reader/fields.h"

extern const Field model_fields[], neuron_fields[], threshold_fields[], adaptation_fields[],
    population_fields[], input_fields[], subset_fields[], current_fields[], drive_fields[], turn_fields[],
    course_fields[], sine_fields[], file_fields[], projection_fields[], shape_fields[], normalise_fields[],
    rule_trace_fields[], record_fields[], snapshot_fields[], trace_fields[], analysis_fields[],
    checkpoint_fields[], limit_fields[];
