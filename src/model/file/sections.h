/* The sections of a model file. Each has a source file of its own, which reads it and writes it back. A
 * section may refer to those before it. */
#pragma once

#include "model/equations/expression_keys.h"

/* The keys of the sections, and of the parts that several of them have. */
extern const Field model_fields[], neuron_fields[], population_fields[], input_fields[], subset_fields[],
    current_fields[], drive_fields[], projection_fields[], record_fields[], analysis_fields[],
    checkpoint_fields[], limit_fields[];
extern const Field turn_fields[], course_fields[], sine_fields[], file_fields[], shape_fields[],
    distribution_fields[], change_fields[];

/* One value or a distribution, which its owner reads with distribution_read once it knows the unit. */
#define DISTRIBUTION(name, ...) MAP(name, distribution_fields, __VA_ARGS__)

/* Each section is read from the whole document. */
bool basics_read(Reader *reader, const Node *root);
bool populations_read(Reader *reader, const Node *root);
bool inputs_read(Reader *reader, const Node *root);
bool subsets_read(Reader *reader, const Node *root);
bool currents_read(Reader *reader, const Node *root);
bool drives_read(Reader *reader, const Node *root);
bool projections_read(Reader *reader, const Node *root);
bool record_read(Reader *reader, const Node *root);
bool earlier_periods_read(Reader *reader, const Node *root);
bool changes_read(Reader *reader, const Node *root);
bool run_control_read(Reader *reader, const Node *root);

void basics_write(Text *text, const Model *model);
void populations_write(Text *text, const Model *model);
void inputs_write(Text *text, const Model *model);
void subsets_write(Text *text, const Model *model);
void currents_write(Text *text, const Model *model);
void drives_write(Text *text, const Model *model);
void projections_write(Text *text, const Model *model);
void record_write(Text *text, const Model *model);
void changes_write(Text *text, const Model *model);
void run_control_write(Text *text, const Model *model);

/* One recording period. `node` is its `record`, and the times of snapshots are the model's. */
bool record_read_settings(Reader *reader, const Node *node, RecordSettings *record);
/* The snapshots after `time` give way to those that this `record` asks for, if it asks for any. */
bool record_read_later_snapshots(Reader *reader, const Node *node, double time);
void record_write_keys(Text *text, const Model *model, const RecordSettings *record, bool with_times,
                       const char *separator);
void record_write_traced(Text *text, const Model *model, const RecordSettings *record);

/* Call this once all sections are read. */
void basics_warn_if_idle(Model *model);

/* Parts of a population or a projection. Each is read from its own node. */
/* `neuron` comes with what it inherits. */
bool neuron_read(Reader *reader, const Node *node, Neuron *neuron);
void neuron_write(Text *text, const Model *model, const Neuron *neuron, const Neuron *inherited);
/* `own` is the population's neuron, and `common` the model's. */
void neuron_lint(Reader *reader, const Node *own, const Node *common, const Group *population);
void neuron_warn_if_idle(Model *model);
extern const Neuron default_neuron;
/* Fails unless the population has a capacitance, which the value at `node` needs. */
bool neuron_expect_capacitance(Reader *reader, const Node *node, const Group *population);

bool distribution_read(Reader *reader, const Node *node, Dimension dimension, Distribution *values);
/* `unit` follows each number. */
void distribution_write(Text *text, const Distribution *values, const char *unit);

typedef struct {
    Indices groups; /* that it reaches; one may come several times */
    double start, stop;
    double max_rate;                /* 0 for a current */
    const StimulusTargets *targets; /* NULL for an input */
} Stimulus;

/* Whether a rate or an amplitude is more than one number. `node` may be NULL. */
bool course_is_given(const Node *node);
/* Reading a course or a file gives NULL on failure. */
Course *course_read(Reader *reader, const Node *node, const Stimulus *stimulus);
DataFile *data_file_read(Reader *reader, const Node *node, const DataFile *expected);
const char *data_file_path(Reader *reader, const Node *node);
void course_write(Text *text, const Model *model, const char *key, const Course *course);
void data_file_write(Text *text, const Model *model, const DataFile *file);

/* `entry` is the current or the drive. */
bool stimulus_targets_read(Reader *reader, const Node *entry, StimulusTargets *targets);
/* The group of each. */
Indices stimulus_targets_groups(Reader *reader, const StimulusTargets *targets);
void stimulus_targets_write(Text *text, const Model *model, const StimulusTargets *targets);

/* Reads `j` or `weight`, and `synapse`. `projection` is NULL for a drive. */
bool synapse_read(Reader *reader, const Node *entry, ProjectionSpec *projection, const Group *target,
                  Synapse *synapse, Distribution *weights);
/* What a weight without a unit is multiplied by: it has the unit that the entry's own weight is written in.
 */
double synapse_bare_scale(const Reader *reader, const Node *entry);
bool synapse_has_reversal(const Node *entry);
void synapse_write(Text *text, const Model *model, const ProjectionSpec *projection, const Group *target,
                   const Synapse *synapse, const Distribution *weights);
bool connectivity_read(Reader *reader, const Node *entry, ProjectionSpec *projection);
void connectivity_write(Text *text, const Model *model, const ProjectionSpec *projection);
bool delay_read(Reader *reader, const Node *entry, ProjectionSpec *projection);
void delay_write(Text *text, const Model *model, const ProjectionSpec *projection);

bool rule_read(Reader *reader, const Node *node, ProjectionSpec *projection);
void rule_write(Text *text, const Model *model, const Rule *rule);

extern const Field short_term_fields[];
/* `node` may be NULL. */
bool short_term_read(Reader *reader, const Node *node, ProjectionSpec *projection);

#define UNSCALED_WEIGHT                                                                                      \
    "which is before scaling: a synapse's own weight is J = j/sqrt(N). If you meant that J, multiply it by " \
    "sqrt(N); either way, write a small j"
