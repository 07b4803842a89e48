/* A libFuzzer target for the model reader. Lines after a form feed are taken as --set arguments.
 * Whatever is accepted must be written, read back, and written the same again. */
#include "expr/compiler.h"
#include "model/cell_values.h"
#include "model/changes/editor.h"
#include "model/changes/stages.h"
#include "model/edit/key_paths.h"
#include "model/edit/sweep.h"
#include "model/file/schema.h"
#include "model/lint.h"
#include "reader/fields.h"
#include "reader/yaml.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void expect(bool holds, const char *text, const Error *error) {
    if (holds)
        return;
    fprintf(stderr, "%s\n%s\n", text, error->message);
    abort();
}

static float *no_array(void *context, const Expr *expr) {
    (void)context, (void)expr;
    return NULL;
}

/* Works out the values of small groups, and compiles all derivatives. */
static void use_expressions(Model *model) {
    enum { MOST_CELLS = 1000 };
    bool is_small = true;
    for (const Group *group = model->groups; group < model->groups + model->group_count; group++) {
        const CellEquations *cell = group->neuron.equations;
        is_small &= group->size <= MOST_CELLS;
        Compiler compiler = {&model->pool, (Operand[FIRST_VALUE]){{0}}, no_array};
        for (int k = 0; cell && k < cell->variable_count; k++)
            if (cell->variables[k].derivative)
                compiler_load(&compiler, cell->variables[k].derivative);
        compiler_finish(&compiler);
    }
    if (is_small)
        cell_values_check(model, &(Error){0});
}

static void round_trip(const Node *root, Error *error) {
    Model model, again;
    if (model_read(&model, root, NULL, error)) {
        const char *text = model_write(&model.pool, &model);
        Warnings warnings = {0};
        model_lint(&model, &warnings);
        warnings_free(&warnings);
        use_expressions(&model);
        /* Counts of traced cells are written out as lists, which may pass the limits on size. */
        if (model_read_text(&again, text, "stored", error))
            expect(strcmp(text, model_write(&again.pool, &again)) == 0, text, error);
        else
            expect(strstr(error->message, "than the limit of"), text, error);
        model_free(&again);
    }
    model_free(&model);
}

static bool has_no_files(void *context, DataFile *file, Warnings *warnings, Error *error) {
    (void)context, (void)warnings;
    return FAIL(error, STATUS_BAD_INPUT, "%s is not there", file->path);
}

static bool has_no_seed(const char *result, uint64_t *seed) {
    (void)result;
    *seed = 0;
    return false;
}

static bool passes(const Model *stage, Error *error) {
    (void)stage;
    return error_none(error);
}

/* Changes that the editor accepts must lead to a stage that can be read. */
static void edit(const Node *root) {
    Model model, before = {0};
    Error error = {0};
    Editor editor = {&model, {"fuzz", .summarise = has_no_files, .find_wiring_seed = has_no_seed}, passes};
    size_t count = 0;
    Planned *planned =
        model_read(&model, root, &editor.summariser, &error) && editor_open(&editor, root, &error)
            ? changes_in_order(&model, field_part(root, "changes"), &count, &error)
            : NULL;
    for (size_t c = 0; c < count && error_none(&error) && editor_add(&editor, &planned[c], &error); c++)
        editor_accept(&editor);
    if (error_none(&error))
        expect(model_take_last_stage(&model, &before, &error), "its last stage", &error);
    free(planned);
    editor_close(&editor);
    model_free(&model);
    model_free(&before);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Pool pool = {0};
    Error error = {0};
    Warnings warnings = {0};
    char *bytes = memcpy(NEW(&pool, char, size + 1), data, size), *sets = memchr(bytes, '\f', size);
    Node *root = tree_parse(&pool, bytes, sets ? (size_t)(sets++ - bytes) : size, "fuzz", &error);
    while (sets && error_none(&error))
        change_by_set(&pool, root, strsep(&sets, "\n"), &warnings, &error);
    size_t points = 0;
    const char *values = NULL;
    if (error_none(&error) && sweep_count(root, &points, &error) && points)
        root = sweep_point(&pool, root, points - 1, &values, &warnings, &error);
    if (error_none(&error) && field_part(root, "changes"))
        edit(root);
    if (error_none(&error))
        round_trip(root, &error);
    expect(error_none(&error) || (error.status == STATUS_BAD_INPUT && *error.message), "no message", &error);
    warnings_free(&warnings);
    pool_free(&pool);
    return 0;
}
