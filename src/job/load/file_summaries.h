/* What a model's files hold. A sweep reads its model for every point, but each file only once. */
#pragma once

#include "job/load/synapse_files.h"

typedef struct {
    const char *purpose, *warnings;
    DataFile file;
    double seconds; /* that the reading took */
} Summarised;

/* A zeroed one is empty. */
typedef struct {
    Pool pool;
    VECTOR(Summarised) done;
    SynapseFiles *with_team; /* while a team is there to help, and otherwise NULL */
} FileSummaries;

/* The `summarise` of a FileSummariser whose context is a FileSummaries. */
bool file_summaries_describe(void *summaries, DataFile *file, Warnings *warnings, Error *error);
/* How long a run on so many ranks would take to load the model's files, which one process has read here. */
double file_summaries_seconds(const FileSummaries *summaries, const Model *model, int ranks);
void file_summaries_free(FileSummaries *summaries);
