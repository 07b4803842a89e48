/* Reads a file through, unless it has been read for the same purpose already. */
#include "job/surveys.h"

#include "io/data/data_reader.h"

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

bool surveys_describe(void *context, DataFile *file, Warnings *warnings, Error *error) {
    Surveys *surveys = context;
    const char *purpose = purpose_of(file, &surveys->pool);
    size_t i = 0;
    while (i < surveys->done.count && strcmp(surveys->done.items[i].purpose, purpose) != 0)
        i++;
    if (i == surveys->done.count) {
        Warnings own = {0};
        if (data_read(file, NULL, NULL, &own, error))
            PUSH(surveys->done,
                 (Surveyed){purpose, pool_format(&surveys->pool, "%s", warnings_lines(&own)), *file});
        warnings_free(&own);
    }
    if (!error_none(error))
        return false;
    const DataFile *known = &surveys->done.items[i].file;
    file->rows = known->rows;
    file->checksum = known->checksum;
    file->has_values = known->has_values;
    file->has_times = known->has_times;
    file->unit = known->unit;
    file->unit_scale = known->unit_scale;
    file->values = known->values;
    file->times = known->times;
    warnings_add_lines(warnings, surveys->done.items[i].warnings);
    return true;
}

void surveys_free(Surveys *surveys) {
    free(surveys->done.items);
    pool_free(&surveys->pool);
}
