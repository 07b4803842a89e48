/* What a model's files hold. A sweep reads its model for every point, but each file only once. */
#pragma once

#include "model/data_file.h"

typedef struct {
    const char *purpose, *warnings;
    DataFile file;
} Summarised;

/* A zeroed one is empty. */
typedef struct {
    Pool pool;
    VECTOR(Summarised) done;
} FileSummaries;

/* The `summarise` of a FileSummariser whose context is a FileSummaries. */
bool file_summaries_describe(void *summaries, DataFile *file, Warnings *warnings, Error *error);
void file_summaries_free(FileSummaries *summaries);
