/* Spikes as Auryn's BinarySpikeMonitor writes them: a step and a cell for each. The first pair instead holds
 * the steps in a second, and a tag with Auryn's version. Files that were joined end to end repeat that pair.
 */
#include "io/formats/formats.h"

enum { STEP, CELL };

static bool is_header(const uint32_t *pair) {
    enum { TAG = 287960000, VERSIONS = 10000 };
    return pair[CELL] - TAG < VERSIONS && pair[STEP] > 0;
}

bool data_from_auryn_spikes(DataRows *rows) {
    FILE *file = rows->file->kind == DATA_SPIKES ? fopen(rows->file->path, "rbe") : NULL;
    uint32_t pair[2];
    size_t bytes = file ? fread(pair, 1, sizeof pair, file) : 0;
    bool is_auryns = bytes == sizeof pair && is_header(pair);
    rows->noun = "spike";
    rows->file->has_times = true;
    for (double steps_per_second = 1; is_auryns && bytes == sizeof pair && error_none(rows->error);
         bytes = fread(pair, 1, sizeof pair, file)) {
        if (is_header(pair))
            steps_per_second = pair[STEP];
        else if (rows_add(rows, (double[]){pair[CELL], 0}, 1000.0 * pair[STEP] / steps_per_second, 0))
            rows->place++;
    }
    if (is_auryns && (bytes || ferror(file)))
        rows_fail(rows, "the file is cut short here");
    if (file)
        fclose(file);
    return is_auryns;
}
