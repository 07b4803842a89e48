/* How a projection's cells are connected: with a probability, a fixed degree, a fixed total, or as a file
 * says. */
#include "model/file/entries.h"
#include "model/file/sections.h"

#include <inttypes.h>

/* In the order of Connectivity. */
static const char *const keys[] = {"p", "in_degree", "out_degree", "synapses", "file"};

#define MAX_DEGREE 1e8 /* also for the mean number of synapses that leave or reach a cell */

static bool read_degree(Reader *reader, const Node *node, ProjectionSpec *projection) {
    const Model *model = reader->model;
    double pre = model->groups[projection->from].size, post = model->groups[projection->to].size;
    double owners = projection->connectivity == CONNECT_IN_DEGREE    ? post
                    : projection->connectivity == CONNECT_OUT_DEGREE ? pre
                                                                     : 1;
    double choices = (pre * post - (skips_self(projection) ? pre : 0)) / owners;
    if (!field_read_integer(reader, node, 0, (uint64_t)(MAX_DEGREE * fmin(pre, post) / owners),
                            &projection->degree))
        return false;
    projection->p = (double)projection->degree * owners / (pre * post);
    if ((double)projection->degree <= choices || (projection->repeats && choices > 0))
        return true;
    if (choices == 0)
        return FAIL_AT(reader->error, node,
                       "the one cell has no other to contact; give self: true, or more cells");
    return FAIL_AT(reader->error, node,
                   "there are only %.0f %s to choose from; ask for at most that, or add repeats: true",
                   choices, projection->connectivity == CONNECT_TOTAL ? "pairs of cells" : "cells");
}

static bool read_file(Reader *reader, const Node *node, ProjectionSpec *projection) {
    const Group *pre = &reader->model->groups[projection->from],
                *post = &reader->model->groups[projection->to];
    projection->file = data_file_read(
        reader, node,
        &(DataFile){DATA_SYNAPSES, .name = projection->name, .group_names = {pre->name, post->name},
                    .group_sizes = {pre->size, post->size}, .conducts = synapse_has_reversal(node->parent),
                    .bare_scale = synapse_bare_scale(reader, node->parent)});
    if (!projection->file)
        return false;
    if (!projection->self)
        warnings_add(reader->warnings,
                     "projections.%s.self has no effect, as its file says which cells connect",
                     projection->name);
    if (!projection->file->rows)
        warnings_add(reader->warnings, "projection '%s' has no effect, as %s has no synapse",
                     projection->name, projection->file->path);
    /* Whether a pair repeats is found when the file is loaded. */
    projection->self = true;
    projection->repeats = false;
    projection->p = (double)projection->file->rows / pre->size / post->size;
    return true;
}

bool connectivity_read(Reader *reader, const Node *entry, ProjectionSpec *projection) {
    int choice = entry_choose_key(reader, entry, keys, LENGTH(keys));
    if (choice < 0)
        return false;
    projection->connectivity = (Connectivity)choice;
    const Node *node = field_node(entry, keys[choice]);
    if (choice != CONNECT_PAIRWISE)
        return (choice == CONNECT_FILE ? read_file : read_degree)(reader, node, projection);
    if (projection->repeats)
        warnings_add(reader->warnings,
                     "projections.%s.repeats has no effect, as with `p` each pair is drawn once",
                     projection->name);
    projection->repeats = false;
    return field_read_quantity(reader, node, &(Field){.flags = NOT_NEGATIVE, .most = 1}, &projection->p);
}

void connectivity_write(Text *text, const Model *model, const ProjectionSpec *projection) {
    if (projection->file) {
        text_add(text, "file: ");
        data_file_write(text, model, projection->file);
        return;
    }
    if (projection->connectivity == CONNECT_PAIRWISE)
        text_add(text, "p: %s", word_exact(projection->p).text);
    else
        text_add(text, "%s: %" PRIu64, keys[projection->connectivity], projection->degree);
    text_add(text, "%s%s", projection->self ? "" : ", self: false",
             projection->repeats ? ", repeats: true" : "");
}
