/* Fills a matrix from a snapshot or from a projection. */
#include "io/formats/matrix.h"

#include "network/synapses/transpose.h"

Matrix matrix_create(Pool *pool, const Model *model, const ProjectionSpec *spec, uint64_t count) {
    uint32_t posts = model->groups[spec->to].size;
    return (Matrix){count,
                    posts,
                    NEW(pool, int64_t, posts + 1),
                    NEW(pool, int32_t, count),
                    NEW(pool, float, count),
                    has_own_delays(spec) ? NEW(pool, float, count) : NULL};
}

static bool is_consistent(const Matrix *matrix, uint32_t pre_count) {
    bool consistent = matrix->starts[0] == 0 && matrix->starts[matrix->post_count] == (int64_t)matrix->count;
    for (uint32_t post = 0; post < matrix->post_count; post++)
        consistent &= matrix->starts[post] <= matrix->starts[post + 1];
    for (uint64_t k = 0; k < matrix->count; k++)
        consistent &= (uint32_t)matrix->sources[k] < pre_count;
    return consistent;
}

bool matrix_read_snapshot(Matrix *matrix, File *result, const Model *model, const ProjectionSpec *spec) {
    Pool pool = {0};
    const char *top = pool_format(&pool, "/synapses/%s", spec->name),
               *times = pool_format(&pool, "%s/time", top);
    uint64_t count = h5_count(result, times);
    double last = 0;
    h5_read(result, times, ELEMENT_F64, count - 1, count > 0, &last);
    bool found =
        count && (!is_plastic(spec) || model_steps(model, last) == model_steps(model, model->duration));
    if (found) {
        h5_read(result, pool_format(&pool, "%s/indptr", top), ELEMENT_I64, 0, matrix->post_count + 1,
                matrix->starts);
        h5_read(result, pool_format(&pool, "%s/indices", top), ELEMENT_I32, 0, matrix->count,
                matrix->sources);
        h5_read(result, pool_format(&pool, "%s/j", top), ELEMENT_F32, (count - 1) * matrix->count,
                matrix->count, matrix->weights);
        h5_read(result, pool_format(&pool, "%s/delay", top), ELEMENT_F32, 0,
                matrix->delays ? matrix->count : 0, matrix->delays);
        if (!is_consistent(matrix, model->groups[spec->from].size))
            error_set(result->error, result->blame, "%s is damaged: %s is no matrix", result->name, top);
    }
    pool_free(&pool);
    return found;
}

bool matrix_read_projection(Matrix *matrix, const Projection *projection, Error *error) {
    Transposer transposer = transposer_of(projection);
    while (transposer_next(&transposer) && transposer.first + transposer.count <= matrix->count) {
        transposer_sources(&transposer, matrix->sources + transposer.first);
        transposer_weights(&transposer, NULL, matrix->weights + transposer.first);
        if (matrix->delays)
            transposer_delays(&transposer, matrix->delays + transposer.first);
        for (uint32_t column = 1; column <= transposer.columns.count; column++)
            matrix->starts[transposer.columns.first + column] =
                (int64_t)(transposer.first + transposer.starts[column]);
    }
    if (transposer.first + transposer.count != matrix->count)
        error_set(error, STATUS_FAILURE, "projection '%s' does not have the synapses that its result counted",
                  projection->spec->name);
    transposer_free(&transposer);
    return error_none(error);
}
