/* poise _text: gives the Python package a model file as the program sees it, whatever its encoding. */
#include "commands/boundary.h"
#include "commands/program.h"
#include "reader/encoding.h"
#include "reader/yaml.h"

int program_print_text(const char *path) {
    Call call;
    call_begin(&call);
    Pool pool = {0};
    size_t count = 0;
    const char *bytes = encoding_read_file(&pool, path ? path : "", "the model", &count, &call.error);
    if (error_none(&call.error) && tree_parse(&pool, bytes, count, path, &call.error))
        text_print(stdout, encoding_normalise(&pool, bytes, count, path, &call.error), &call.error);
    pool_free(&pool);
    return (int)call_end(&call);
}
