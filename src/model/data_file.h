/* A file of the user's own that a model refers to, and what the model keeps of its contents. With that, a
 * stored model can be read without the file, and a resumed run can tell whether the file is still the same.
 */
#pragma once

#include "base/warnings.h"
#include "model/distribution.h"

typedef enum { DATA_SYNAPSES, DATA_SPIKES, DATA_COURSE, DATA_PATTERNS, DATA_VALUES } DataKind;

typedef struct DataFile {
    DataKind kind;
    const char *path;       /* absolute */
    const char *population; /* within the file, or NULL to go by the names */
    bool has_first_ids;
    uint64_t first_ids[2]; /* that the file gives to cell 0 of each group */
    bool old_reading;      /* see Reader */
    /* What the model expects. */
    const char *name, *group_names[2]; /* of the projection or input; of the groups that the ids belong to */
    uint32_t group_sizes[2];           /* the first is also the width of patterns */
    double dt;
    bool is_rate;      /* for a course */
    bool conducts;     /* the weights are conductances, and so have no sign */
    double bare_scale; /* from a weight without a unit to mV, pA or nS */
    /* What the file holds. A value is a weight or a course's. A time is a spike's, a course's or a delay. */
    uint64_t rows, checksum;
    bool has_values, has_times;
    const char *unit;  /* of the values: j, mV, pA, nS, mV/ms or kHz; or NULL if the file does not say */
    double unit_scale; /* from the unit as the file writes it to that one */
    Distribution values, times;
    Pool loaded; /* for its rows, in the form that the network takes */
} DataFile;

static inline void data_file_copy_contents(DataFile *file, const DataFile *known) {
    file->rows = known->rows;
    file->checksum = known->checksum;
    file->has_values = known->has_values;
    file->has_times = known->has_times;
    file->unit = known->unit;
    file->unit_scale = known->unit_scale;
    file->values = known->values;
    file->times = known->times;
}

/* Fills in what the file holds. */
typedef struct FileSummariser {
    const char *model_path;
    bool old_reading; /* see Reader */
    bool (*summarise)(void *context, DataFile *file, Warnings *warnings, Error *error);
    void *context;
    bool (*find_wiring_seed)(const char *result, uint64_t *seed);
    bool is_live; /* then the model's duration is ignored */
} FileSummariser;
