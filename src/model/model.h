/* A model with every default filled in. Units are ms, mV, kHz, pA, nS and pF; `end` is INFINITY. */
#pragma once

#include "base/time_grid.h"
#include "base/warnings.h"
#include "model/course.h"
#include "model/rules/rule.h"
#include "model/space/space_types.h"

#include <math.h>
#include <stdint.h>

enum {
    MAX_POPULATIONS = 1024,
    MAX_INPUTS = 1024,
    MAX_GROUPS = MAX_POPULATIONS + MAX_INPUTS,
    MAX_PROJECTIONS = 65536,
    MAX_PROJECTIONS_APART = 1024, /* in a model with more, currents are not told apart by their source */
    MAX_CURRENTS = 1024,
    MAX_DRIVES = 1024,
    MAX_SUBSETS = 1024,
    MAX_SELECTIONS = MAX_GROUPS + MAX_SUBSETS,
    MAX_TURNS = 10000,
    MAX_SHAPES = 4,
    MAX_DELAY_STEPS = 10000,
    MAX_REFRACTORY_STEPS = 1 << 24, /* that a float32 counts exactly */
    MAX_SPIKES_PER_STEP = 1000,     /* of a drive, in the mean */
    MAX_CELLS = 1000000000,
    MAX_TRACED = 10000,
    MAX_CHANGES = 100000,
    MAX_RECORD_CHANGES = 1000,
    MAX_NAME_BYTES = 100
};

/* The exponential integrate-and-fire cell (Fourcaud-Trocme et al. 2003), and the leaky one, which lacks its
 * upswing. The others are written as equations, by the user or as Izhikevich (2003) did. */
typedef enum { NEURON_EIF, NEURON_LIF, NEURON_EQUATIONS, NEURON_IZHIKEVICH } NeuronModel;

typedef struct {
    double tau_m, e_l, v_t, delta_t, v_th, v_re;
    NeuronModel model;
    double capacitance, refractory; /* 0 if not given */
    bool has_floor, has_v_init;
    double v_min;
    Distribution v_init;
    struct Threshold {
        double jump, tau; /* tau is 0 for one that does not move */
    } threshold;
    struct Adaptation {
        double tau, a, b; /* tau is 0 for none */
    } adaptation;
    int own_count;
    OwnNumber *own;
    const CellEquations
        *equations; /* or NULL; with them, only the capacitance and the refractory time count */
} Neuron;

/* NULL unless the number at that offset differs between cells. */
static inline const OwnNumber *neuron_own(const Neuron *neuron, size_t offset) {
    for (int k = 0; k < neuron->own_count; k++)
        if (neuron->own[k].offset == offset)
            return &neuron->own[k];
    return NULL;
}

#define NEURON_OWN(neuron, member) neuron_own(neuron, offsetof(Neuron, member))

static inline bool is_leaky(const Neuron *neuron) {
    return neuron->model == NEURON_LIF;
}

typedef struct {
    size_t count;
    uint32_t *cells;
} CellList;

/* What is recorded of a group or a subset. */
typedef struct {
    bool spikes;
    CellList traced; /* by their places in it */
} RecordedCells;

/* What is recorded of a projection. */
typedef struct {
    bool snapshots;
    size_t traced_count;
    uint32_t (*traced_pairs)[2]; /* post, pre; NULL to draw traced_count of them */
} RecordedSynapses;

/* The `record` section, apart from the times of snapshots. Each change to it starts a recording period, which
 * has its own. */
typedef struct {
    double interval, trace_interval;
    double subset_interval; /* 0 for never */
    double start, stop;     /* of spikes and traces */
    double until;           /* the end of an earlier period */
    int variable_count;
    const char **variables; /* of traced cells; with none, v is meant */
    RecordedCells *selections;
    RecordedSynapses *projections;
} RecordSettings;

typedef struct {
    int count, *items; /* ascending */
} Indices;

#define EACH_INDEX(k, indices)                                                                               \
    for (int k##_at = 0, k = 0; k##_at < (indices).count && ((k) = (indices).items[k##_at], true); k##_at++)

/* A population or an input layer. */
typedef struct {
    const char *name;
    double fraction, tau_syn; /* 0 if not given */
    uint64_t cells;           /* 0 if not given */
    uint32_t size;
    Neuron neuron;                                 /* populations */
    double rate, correlation, jitter, start, stop; /* inputs */
    Course *course;                                /* of the rate, which is then only a rough mean; or NULL */
    DataFile *file;                                /* of its spikes, or NULL */
    struct Trains *trains;                         /* the file's spikes, once they are loaded */
    Indices incoming, outgoing;                    /* the channels onto it, and the projections from it */
    CellValues values;
    Positions positions;
    Kept kept_values; /* its `values`, if it has any */
    Names *names;     /* of those, while the model is read */
} Group;

/* A range of cells, a list of them, a share that is drawn, or those that meet a condition. */
typedef struct {
    const char *name;
    int group;
    uint32_t first, size, *listed;
    double share;
    const char *original; /* the name of the entry that it is one of the `copies` of, or NULL */
    Kept where;           /* the condition that the listed cells meet, if there is one */
} Subset;

/* The cells that a current or a drive reaches. A selection is a group or a subset: groups are numbered first.
 */
typedef struct {
    int count, *selections;
    double each, gap; /* `each` is 0 unless they take turns */
} StimulusTargets;

typedef struct {
    const char *name;
    StimulusTargets targets;
    int to; /* the first population in that */
    double amplitude, start, stop;
    double picoamps; /* the amplitude as it was given, if that was in pA */
    Course *course;  /* in place of both, or NULL */
    struct CurrentNoise {
        double sd, tau, hold, correlation; /* one of the two times is 0, and both are if there is no noise */
        bool in_picoamps;
    } noise;
} Current;

static inline bool current_is_in_picoamps(const Current *current) {
    return current->course ? current->course->in_picoamps : current->picoamps != 0;
}

static inline bool current_has_noise(const Current *current) {
    return current->noise.tau > 0 || current->noise.hold > 0;
}

/* j is in mV too, but is divided by sqrt(N). A bare weight goes onto a variable, and has its unit. */
typedef enum { WEIGHT_J, WEIGHT_MV, WEIGHT_PA, WEIGHT_NS, WEIGHT_BARE } WeightUnit;

static inline const char *weight_unit_name(WeightUnit unit) {
    return unit == WEIGHT_PA ? "pA" : unit == WEIGHT_NS ? "nS" : unit == WEIGHT_BARE ? "1" : "mV";
}

typedef enum { SHAPE_EXPONENTIAL, SHAPE_ALPHA, SHAPE_DOUBLE_EXPONENTIAL, SHAPE_DELTA, SHAPE_ONTO } ShapeKind;

/* The time course of the current or the conductance that one spike causes. */
typedef struct {
    ShapeKind kind;
    double tau, tau_rise, scale, reversal;
    int variable; /* of the target, for SHAPE_ONTO */
} Shape;

/* What a spike does to its target: the sum of some shapes. */
typedef struct {
    WeightUnit unit;
    bool given; /* and otherwise exponential, with the source's tau_syn */
    int shape_count;
    Shape shapes[MAX_SHAPES];
} Synapse;

/* A Poisson train for each cell of a population. */
typedef struct {
    const char *name;
    StimulusTargets targets;
    int to; /* the one population in that */
    double rate, weight, start, stop;
    Course *course; /* of the rate, or NULL */
    Synapse synapse;
} Drive;

/* Below this density bit rows take more room than lists. */
#define MIN_DENSE 0.04

typedef enum {
    CONNECT_PAIRWISE,
    CONNECT_IN_DEGREE,
    CONNECT_OUT_DEGREE,
    CONNECT_TOTAL,
    CONNECT_FILE,
    CONNECT_ONE_TO_ONE
} Connectivity;

typedef struct {
    const char *name;
    int from, to; /* indices into groups */
    Connectivity connectivity;
    const Subset *subsets[2]; /* of those groups, if it connects only some of their cells */
    double p;                 /* the mean number of synapses between two cells of the groups */
    double p_within;          /* and between two cells of the subsets, if it has any */
    double spread;            /* the sd of a partner's offset on each axis; 0 for no regard to positions */
    const PairExpression *p_expression, *j_expression, *delay_expression; /* each may be NULL */
    const double
        *by_target;  /* the synapses that are expected in each of TARGET_BINS; NULL if they are even */
    uint64_t degree; /* or the total */
    DataFile *file;
    struct FileWiring *loaded; /* this rank's part of that, once it is loaded */
    bool self, repeats, is_one_to_one;
    Synapse synapse;
    Distribution delay;
    double dendritic_delay;
    Distribution j;       /* in the synapse's unit */
    const char *j_change; /* the --set or the sweep that gave j, or NULL */
    Rule rule;
    const ShortTermSpec *short_term; /* or NULL */
    bool is_one_of_many; /* so many different ones reach its target that they must share their rows */
} ProjectionSpec;

enum { WEIGHTS = -1 };

/* New values for a variable of a population's cells, or for a projection's weights. */
typedef struct {
    int target;
    int variable;   /* or WEIGHTS */
    DataFile *file; /* or NULL, if all get the same value */
    double value;
} Overwrite;

/* What becomes different after a step. The changes to `record` are kept as recording periods instead. */
typedef struct {
    int64_t step;
    const struct Node *set; /* maps key paths in the model as poise writes it to their new values */
    const char *given;      /* the `set` that the user wrote, if that is another; or NULL */
    int overwrite_count;
    Overwrite *overwrites;
} Change;

typedef struct Model {
    Pool pool;
    Warnings warnings; /* about how it was written */
    int64_t size;
    double duration, dt, tau_stdp;
    uint64_t seed, wiring_seed;
    bool wiring_seed_given;
    const char *start_from; /* a result whose learned weights this run starts with, or NULL */
    Names parameters;
    bool *parameter_is_kept; /* as an expression that the model keeps may use it */
    Neuron neuron;
    int population_count, group_count, current_count, projection_count, drive_count, subset_count;
    Group *groups; /* populations, then inputs */
    Subset *subsets;
    VECTOR(DataFile *) files;
    Current *currents;
    ProjectionSpec *projections;
    Drive *drives;
    VECTOR(Change) changes;  /* in order; all else in the model is as it is before them */
    RecordSettings record;   /* of the last recording period */
    RecordSettings *earlier; /* of the periods before it */
    int earlier_count;
    bool only_what_is_simulated; /* is to be written, for comparing it with another */
    size_t snapshot_count;
    double *snapshot_times; /* ascending */
    double burn_in, window;
    double checkpoint_every;
    bool final_checkpoint;
    double max_rate, limit_window, max_weight;
    /* A run that began before checkpoint format 3 keeps the engines that each rule's largest term chose, and
     * a channel for each projection with delays of its own. */
    bool began_before_format_3;
} Model;

void model_free(Model *model);

static inline int selection_count(const Model *model) {
    return model->group_count + model->subset_count;
}

/* NULL for a group. */
static inline Subset *selection_subset(const Model *model, int selection) {
    return selection < model->group_count ? NULL : &model->subsets[selection - model->group_count];
}

static inline int selection_group(const Model *model, int selection) {
    return selection < model->group_count ? selection : selection_subset(model, selection)->group;
}

static inline const char *selection_name(const Model *model, int selection) {
    return selection < model->group_count ? model->groups[selection].name
                                          : selection_subset(model, selection)->name;
}

static inline uint32_t selection_size(const Model *model, int selection) {
    return selection < model->group_count ? model->groups[selection].size
                                          : selection_subset(model, selection)->size;
}

/* The duration of a live simulation, which has none. */
#define ENDLESS_STEPS ((int64_t)1 << 39)

static inline bool model_is_endless(const Model *model) {
    return grid_steps(model->dt, model->duration) == ENDLESS_STEPS;
}

/* Period number `earlier_count` is the last. */
static inline const RecordSettings *model_period(const Model *model, int period) {
    return period < model->earlier_count ? &model->earlier[period] : &model->record;
}

static inline int64_t model_steps(const Model *model, double time) {
    return grid_steps(model->dt, time);
}

static inline double model_time(const Model *model, int64_t step) {
    return grid_time(model->dt, step);
}

static inline bool is_plastic(const ProjectionSpec *projection) {
    return projection->rule.kind != NULL;
}

static inline bool synapse_has_delta(const Synapse *synapse) {
    for (int i = 0; i < synapse->shape_count; i++)
        if (synapse->shapes[i].kind == SHAPE_DELTA)
            return true;
    return false;
}

/* Then all of its shapes go onto variables, and it gives no current. */
static inline bool synapse_is_onto(const Synapse *synapse) {
    return synapse->shapes[0].kind == SHAPE_ONTO;
}

static inline bool synapse_conducts(const Synapse *synapse) {
    return synapse->unit == WEIGHT_NS && !synapse_is_onto(synapse);
}

static inline bool synapse_is_one_exponential(const Synapse *synapse) {
    return synapse->shape_count == 1 && synapse->shapes[0].kind == SHAPE_EXPONENTIAL;
}

static inline bool neuron_is_plain_eif(const Neuron *neuron) {
    return neuron->model == NEURON_EIF && neuron->refractory == 0 && !neuron->has_floor &&
           neuron->threshold.tau == 0 && neuron->adaptation.tau == 0;
}

/* What a projection's weights are divided by to give a synapse's own. */
static inline double weight_divisor(const Model *model, const Synapse *synapse) {
    return synapse->unit == WEIGHT_J ? sqrt((double)model->size) : 1;
}

static inline bool has_subsets(const ProjectionSpec *projection) {
    return projection->subsets[0] || projection->subsets[1];
}

/* The cells that it can connect. `end` is 0 for the sources, and 1 for the targets. */
static inline uint32_t end_size(const Model *model, const ProjectionSpec *projection, int end) {
    return projection->subsets[end] ? projection->subsets[end]->size
                                    : model->groups[end ? projection->to : projection->from].size;
}

static inline double p_between_ends(const ProjectionSpec *projection) {
    return has_subsets(projection) ? projection->p_within : projection->p;
}

static inline bool skips_self(const ProjectionSpec *projection) {
    return !projection->self && projection->from == projection->to;
}

static inline bool has_own_delays(const ProjectionSpec *projection) {
    return projection->delay.kind != DISTRIBUTION_CONSTANT;
}

/* A drawn delay in steps. One that lies half way in decimals rounds up, whatever binary makes of it. */
static inline int64_t delay_steps(const Model *model, double delay) {
    return (int64_t)floor(delay / model->dt + 0.5 + 1e-9);
}

/* How many steps lie from the shortest delay up to the longest, with both. */
static inline uint32_t delay_count(const Model *model, const ProjectionSpec *projection) {
    return (uint32_t)(delay_steps(model, projection->delay.high) - delay_steps(model, projection->delay.low) +
                      1);
}

/* Projections and then drives: each reaches its cells through a channel. */
static inline int model_channel_count(const Model *model) {
    return model->projection_count + model->drive_count;
}

static inline bool model_sums_currents(const Model *model) {
    return model->projection_count > MAX_PROJECTIONS_APART;
}

/* Drives are numbered after the groups. */
static inline int model_channel_source(const Model *model, int k) {
    return k < model->projection_count ? model->projections[k].from
                                       : model->group_count + k - model->projection_count;
}

static inline int model_channel_target(const Model *model, int k) {
    return k < model->projection_count ? model->projections[k].to
                                       : model->drives[k - model->projection_count].to;
}

static inline const Synapse *model_channel_synapse(const Model *model, int k) {
    return k < model->projection_count ? &model->projections[k].synapse
                                       : &model->drives[k - model->projection_count].synapse;
}

/* The variables of a built-in neuron. */
enum { VARIABLE_V, VARIABLE_ADAPTATION, VARIABLE_THRESHOLD };

/* The number of the recording period that a step lies in. */
int model_period_at(const Model *model, int64_t step);
/* The next step, from this one on, that is a multiple of an interval of its recording period; or INT64_MAX.
 * `interval` is an offset in RecordSettings. */
int64_t model_next_multiple(const Model *model, int64_t step, size_t interval);
/* How many of the changes come after a step up to this one. */
size_t model_changes_by(const Model *model, int64_t step);
/* The next step, from this one on, at which traces are due; or INT64_MAX. */
int64_t model_next_trace(const Model *model, int64_t step);
/* Whether any recording period has snapshots of the projection. */
bool model_ever_takes_snapshots(const Model *model, int projection);
/* Whether any recording period has snapshots or traces of the projection. */
bool model_ever_records_weights(const Model *model, int projection);
int model_find_group(const Model *model, const char *name);
int model_find_projection(const Model *model, const char *name);
bool model_has_conductances(const Model *model, int population);
/* The number at an offset in the neuron, whether or not it differs between cells. */
const Expr *neuron_expression(Pool *pool, const Neuron *neuron, size_t offset);
/* The name of variable k of a neuron, from 0 up to MAX_CELL_VARIABLES, or NULL if it has no such one. */
const char *neuron_variable_name(const Neuron *neuron, int k);
Word neuron_variable_unit(const Neuron *neuron, int k);
/* -1 if it has none of that name. */
int neuron_find_variable(const Neuron *neuron, const char *name);
/* Whether a traced cell has its variable k recorded. */
bool record_has_variable(const RecordSettings *record, const Neuron *neuron, int k);
bool model_learns(const Model *model);
bool synapses_equal(const Synapse *a, const Synapse *b);
/* Fills in what follows from all the projections and drives together. */
void model_index(Model *model);

/* A population's recorded currents are sums over channels: of one source, or of all projections. */
typedef struct {
    const char *name;
    Indices channels;
} CurrentSource;

/* Returns how many the population has. */
int model_current_sources(const Model *model, int population, Pool *pool, CurrentSource **sources);

/* The cells of a subset, ascending. A drawn subset follows the wiring seed, which `start_from` sets only
 * after the model is read. */
CellList subset_cells(Pool *pool, const Model *model, const Subset *subset);
