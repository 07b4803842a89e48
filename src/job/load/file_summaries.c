/* Reads a file through, unless it has been read for the same purpose already. */
#include "job/load/file_summaries.h"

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

bool file_summaries_describe(void *context, DataFile *file, Warnings *warnings, Error *error) {
    FileSummaries *summaries = context;
    const char *purpose = purpose_of(file, &summaries->pool);
    size_t i = 0;
    while (i < summaries->done.count && strcmp(summaries->done.items[i].purpose, purpose) != 0)
        i++;
    if (i == summaries->done.count) {
        Warnings own = {0};
        if (data_read(file, NULL, NULL, &own, error))
            PUSH(summaries->done,
                 (Summarised){purpose, pool_format(&summaries->pool, "%s", warnings_lines(&own)), *file});
        warnings_free(&own);
    }
    if (!error_none(error))
        return false;
    const DataFile *known = &summaries->done.items[i].file;
    file->rows = known->rows;
    file->checksum = known->checksum;
    file->has_values = known->has_values;
    file->has_times = known->has_times;
    file->unit = known->unit;
    file->unit_scale = known->unit_scale;
    file->values = known->values;
    file->times = known->times;
    warnings_add_lines(warnings, summaries->done.items[i].warnings);
    return true;
}

void file_summaries_free(FileSummaries *summaries) {
    free(summaries->done.items);
    pool_free(&summaries->pool);
}
