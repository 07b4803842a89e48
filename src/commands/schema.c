/* poise schema: prints a JSON Schema of model files. It is the program's alone, and no part of the C API. */
#include "model/file/schema.h"
#include "base/text.h"
#include "commands/program.h"

int program_print_schema(void) {
    Pool pool = {0};
    Error error = {0};
    text_print(stdout, model_json_schema(&pool), &error);
    pool_free(&pool);
    return (int)error.status;
}
