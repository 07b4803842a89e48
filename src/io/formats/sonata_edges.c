/* Each projection is a population of edges with one type and one group, sorted by target. */
#include "io/formats/sonata_writer.h"

#include "io/hdf5/whole_file.h"

enum { SOURCE, TARGET, TYPE, GROUP, GROUP_INDEX, WEIGHT, DELAY, EDGE_COLUMNS };
enum { PIECE = 1 << 18 };

static const Layout columns[EDGE_COLUMNS] = {
    {"source_node_id", NULL, ELEMENT_U64},   {"target_node_id", NULL, ELEMENT_U64},
    {"edge_type_id", NULL, ELEMENT_U32},     {"edge_group_id", NULL, ELEMENT_U32},
    {"edge_group_index", NULL, ELEMENT_U64}, {"0/syn_weight", NULL, ELEMENT_F32},
    {"0/delay", "ms", ELEMENT_F64}};
static const char *const directions[] = {[SOURCE] = "source_to_target", [TARGET] = "target_to_source"};
/* libsonata wants the first name, and some versions of BMTK the second. */
static const char *const node_tables[] = {"node_id_to_ranges", "node_id_to_range"};

static const char *column_path(Pool *pool, const ProjectionSpec *spec, int column) {
    return pool_format(pool, "/edges/%s/%s", spec->name, columns[column].path);
}

static const char *index_path(Pool *pool, const ProjectionSpec *spec, int side, const char *table) {
    return pool_format(pool, "/edges/%s/indices/%s/%s", spec->name, directions[side], table);
}

static void describe(void *context, File *file) {
    const EdgeSource *source = context;
    const Model *model = source->model;
    Pool pool = {0};
    h5_mark_as_sonata(file);
    h5_group(file, "/edges");
    for (int k = 0; k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        const char *unit = spec->synapse.unit == WEIGHT_J ? "j" : weight_unit_name(spec->synapse.unit);
        uint64_t count = (uint64_t)source->counts[k];
        for (int c = 0; c < EDGE_COLUMNS; c++)
            h5_declare(file,
                       &(Layout){column_path(&pool, spec, c), c == WEIGHT ? unit : columns[c].units,
                                 columns[c].element},
                       count);
        for (int side = SOURCE; side <= TARGET; side++) {
            const Group *group = &model->groups[side == SOURCE ? spec->from : spec->to];
            h5_set_string(file, column_path(&pool, spec, side), "node_population", group->name);
            for (size_t t = 0; t < LENGTH(node_tables); t++)
                h5_declare(file,
                           &(Layout){index_path(&pool, spec, side, node_tables[t]), NULL, ELEMENT_U64, 2},
                           2 * (uint64_t)group->size);
            h5_declare(file,
                       &(Layout){index_path(&pool, spec, side, "range_to_edge_id"), NULL, ELEMENT_U64, 2},
                       2 * (side == SOURCE ? count : group->size));
        }
    }
    pool_free(&pool);
}

static void write_columns(File *file, const Model *model, int k, const Matrix *matrix, Pool *pool) {
    const ProjectionSpec *spec = &model->projections[k];
    double *values = NEW(pool, double, (size_t)EDGE_COLUMNS *PIECE);
    uint32_t post = 0;
    for (uint64_t first = 0; first < matrix->count; first += PIECE) {
        size_t count = LESSER(matrix->count - first, PIECE);
        for (uint64_t i = 0, edge = first; i < count; i++, edge++) {
            while ((uint64_t)matrix->starts[post + 1] <= edge)
                post++;
            double delay = model_time(
                model, delay_steps(model, matrix->delays ? matrix->delays[edge] : spec->delay.low));
            const double row[EDGE_COLUMNS] = {matrix->sources[edge], post, k, 0, (double)edge,
                                              matrix->weights[edge], delay};
            for (size_t c = 0; c < EDGE_COLUMNS; c++)
                values[c * PIECE + i] = row[c];
        }
        for (int c = 0; c < EDGE_COLUMNS; c++) /* HDF5 converts them */
            h5_write(file, column_path(pool, spec, c), ELEMENT_F64, first, count, values + (size_t)c * PIECE);
    }
}

/* Row i is from bounds[i] up to bounds[i + 1]; or, without `consecutive`, up to bounds[i] + 1. */
static void write_ranges(File *file, const char *path, const int64_t *bounds, uint64_t count,
                         bool consecutive, Pool *pool) {
    int64_t *pairs = NEW(pool, int64_t, 2 * LESSER(count, PIECE));
    for (uint64_t first = 0; first < count; first += PIECE) {
        size_t length = LESSER(count - first, PIECE);
        for (size_t i = 0; i < length; i++) {
            pairs[2 * i] = bounds[first + i];
            pairs[2 * i + 1] = consecutive ? bounds[first + i + 1] : bounds[first + i] + 1;
        }
        h5_write(file, path, ELEMENT_I64, 2 * first, 2 * length, pairs);
    }
}

static void write_indices(File *file, const ProjectionSpec *spec, uint32_t pre_count, const Matrix *matrix,
                          Pool *pool) {
    int64_t *starts = NEW(pool, int64_t, pre_count + 2), *by_source = NEW(pool, int64_t, matrix->count),
            *posts = NEW(pool, int64_t, matrix->post_count);
    for (uint64_t edge = 0; edge < matrix->count; edge++)
        starts[matrix->sources[edge] + 2]++;
    for (uint32_t pre = 0; pre < pre_count; pre++)
        starts[pre + 2] += starts[pre + 1];
    for (uint64_t edge = 0; edge < matrix->count; edge++)
        by_source[starts[matrix->sources[edge] + 1]++] = (int64_t)edge;
    for (uint32_t post = 0; post < matrix->post_count; post++)
        posts[post] = post;
    for (size_t t = 0; t < LENGTH(node_tables); t++) {
        write_ranges(file, index_path(pool, spec, SOURCE, node_tables[t]), starts, pre_count, true, pool);
        write_ranges(file, index_path(pool, spec, TARGET, node_tables[t]), posts, matrix->post_count, false,
                     pool);
    }
    write_ranges(file, index_path(pool, spec, SOURCE, "range_to_edge_id"), by_source, matrix->count, false,
                 pool);
    write_ranges(file, index_path(pool, spec, TARGET, "range_to_edge_id"), matrix->starts, matrix->post_count,
                 true, pool);
}

/* The lone rank is the writer. */
static void fill(void *context, Aggregator *aggregator) {
    File *file = &aggregator->file;
    const EdgeSource *source = context;
    const Model *model = source->model;
    for (int k = 0; k < model->projection_count && error_none(file->error); k++) {
        const ProjectionSpec *spec = &model->projections[k];
        Pool pool = {0};
        Matrix matrix = matrix_create(&pool, model, spec, (uint64_t)source->counts[k]);
        if (source->fill(source->context, k, &matrix, file->error)) {
            write_columns(file, model, k, &matrix, &pool);
            write_indices(file, spec, model->groups[spec->from].size, &matrix, &pool);
        }
        pool_free(&pool);
    }
}

bool sonata_write_edges(const Team *alone, const char *folder, const char *path, const EdgeSource *source,
                        Error *error) {
    const Model *model = source->model;
    FileContents contents = {describe, fill, (void *)source, 0, 20 * (uint64_t)model->projection_count};
    for (int k = 0; k < model->projection_count; k++)
        contents.data_bytes += 60 * (uint64_t)source->counts[k] +
                               48 * ((uint64_t)model->groups[model->projections[k].from].size +
                                     model->groups[model->projections[k].to].size);
    return whole_file_write(alone, folder, path, &contents, error);
}
