/* Reads a file through, unless it has been read for the same purpose already. */
#include "job/load/file_summaries.h"

#include "base/clock.h"
#include "io/formats/data_reader.h"

#include <stdlib.h>
#include <string.h>

/* All that the reading depends on. */
static const char *purpose_of(const DataFile *file, Pool *pool) {
    Text text = {0};
    text_add(&text, "%d %d %a %u %u %d %d %a %d %llu %llu", file->kind, file->is_rate, file->dt,
             file->group_sizes[0], file->group_sizes[1], file->old_reading, file->conducts, file->bare_scale,
             file->has_first_ids, (unsigned long long)file->first_ids[0],
             (unsigned long long)file->first_ids[1]);
    const char *names[] = {file->path, file->population, file->name, file->group_names[0],
                           file->group_names[1]};
    for (size_t i = 0; i < LENGTH(names); i++)
        text_add(&text, "\n%s", names[i] ? names[i] : "");
    return text_finish(&text, pool);
}

/* The count of those done, if this is none of them. */
static size_t find_done(const FileSummaries *summaries, const char *purpose) {
    size_t i = 0;
    while (i < summaries->done.count && strcmp(summaries->done.items[i].purpose, purpose) != 0)
        i++;
    return i;
}

bool file_summaries_describe(void *context, DataFile *file, Warnings *warnings, Error *error) {
    FileSummaries *summaries = context;
    const char *purpose = purpose_of(file, &summaries->pool);
    const size_t i = find_done(summaries, purpose);
    if (i == summaries->done.count) {
        Warnings own = {0};
        const double started = clock_seconds();
        if (summaries->with_team && file->kind == DATA_SYNAPSES
                ? synapse_files_describe(summaries->with_team, file, &own, error)
                : data_read(file, NULL, NULL, &own, error))
            PUSH(summaries->done,
                 (Summarised){purpose, pool_format(&summaries->pool, "%s", warnings_lines(&own)), *file,
                              clock_seconds() - started});
        warnings_free(&own);
    }
    if (!error_none(error))
        return false;
    data_file_copy_contents(file, &summaries->done.items[i].file);
    warnings_add_lines(warnings, summaries->done.items[i].warnings);
    return true;
}

double file_summaries_seconds(const FileSummaries *summaries, const Model *model, int ranks) {
    const double to_deal_and_sort = 4e-8; /* for each synapse */
    double seconds = 0;
    Pool pool = {0};
    for (size_t f = 0; f < model->files.count; f++) {
        const DataFile *file = model->files.items[f];
        const size_t i = find_done(summaries, purpose_of(file, &pool));
        const double reading = i < summaries->done.count ? summaries->done.items[i].seconds : 0;
        seconds += file->kind == DATA_SYNAPSES
                       ? reading / data_readers(file, ranks) + to_deal_and_sort * (double)file->rows / ranks
                       : 2 * reading;
    }
    pool_free(&pool);
    return seconds;
}

void file_summaries_free(FileSummaries *summaries) {
    free(summaries->done.items);
    pool_free(&summaries->pool);
}
