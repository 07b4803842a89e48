/* A weight, a delay or an initial voltage in a model file: one value, or a distribution. */
#include "model/file/sections.h"

#include "reader/spelling.h"

#define MOMENT_FIELDS(dimension, limit)                                                                      \
    {                                                                                                        \
        QUANTITY(Distribution, mean, dimension, ANY_UNIT | REQUIRED, .most = (limit)),                       \
            QUANTITY(Distribution, sd, dimension, ANY_UNIT | REQUIRED | NOT_NEGATIVE, .most = (limit)),      \
            OTHER("low", 0), OTHER("high", 0), END_OF_FIELDS                                                 \
    }

static const Field moment_fields[] = MOMENT_FIELDS(UNIT_NONE, 0);
/* Starts with the kinds that users write, in the order of DistributionKind. */
const Field distribution_fields[] = {OTHER("uniform", 0),
                                     MAP("normal", moment_fields, 0),
                                     MAP("lognormal", moment_fields, 0),
                                     OTHER("exponential", 0),
                                     OTHER("low", 0),
                                     OTHER("high", 0),
                                     END_OF_FIELDS};

/* `learned` is for poise to write, and is not offered. */
static const char *name_of(DistributionKind kind) {
    return kind == DISTRIBUTION_LEARNED ? "learned" : distribution_fields[kind - DISTRIBUTION_UNIFORM].key;
}

/* With fewer, drawing again would take long, and the values would hardly be of that distribution. */
#define MIN_SHARE_KEPT 0.01

static bool read_uniform(Reader *reader, const Node *node, const Field *value, Distribution *values) {
    double range[2] = {0};
    if (!field_read_list(reader, node, value, 2, 2, range))
        return false;
    *values = (Distribution){DISTRIBUTION_UNIFORM, (range[0] + range[1]) / 2,
                             (range[1] - range[0]) / sqrt(12), range[0], range[1]};
    return range[0] <= range[1] ||
           FAIL_AT(reader->error, node, "expected [low, high], but %g is above %g", range[0], range[1]);
}

static bool read_exponential(Reader *reader, const Node *node, const Field *value, Distribution *values) {
    double mean = 0;
    if (!field_read_quantity(reader, node, value, &mean))
        return false;
    *values = (Distribution){DISTRIBUTION_EXPONENTIAL, mean, fabs(mean), fmin(EXPONENTIAL_REACH * mean, 0),
                             fmax(EXPONENTIAL_REACH * mean, 0)};
    return mean != 0 || FAIL_AT(reader->error, node, "expected a mean other than 0");
}

static bool read_moments(Reader *reader, const Node *node, const Field *value, Distribution *values) {
    double most = values->kind == DISTRIBUTION_LEARNED ? 0 : MAX_MAGNITUDE;
    const Field fields[] = MOMENT_FIELDS(value->dimension, most);
    if (!fields_read(reader, node, fields, values))
        return false;
    if (values->kind != DISTRIBUTION_LOGNORMAL) {
        values->low = values->mean - NORMAL_REACH * values->sd;
        values->high = values->mean + NORMAL_REACH * values->sd;
        return true;
    }
    if (values->mean == 0)
        return FAIL_AT(reader->error, node,
                       "expected a mean other than 0: it gives lognormal values their sign");
    double variance = lognormal_variance(values), reach = NORMAL_REACH * sqrt(variance);
    double near = values->mean * exp(-reach - variance / 2), far = values->mean * exp(reach - variance / 2);
    values->low = fmin(near, far);
    values->high = fmax(near, far);
    return true;
}

/* `low` and `high` may stand among the moments, or beside the distribution's name. `side` is -1 or 1. */
static bool read_cut(Reader *reader, const Node *outer, const Node *inner, int side, Dimension dimension,
                     Distribution *values) {
    const char *key = side < 0 ? "low" : "high";
    const Node *node = field_part(inner, key) ? field_part(inner, key) : field_part(outer, key);
    double *end = side < 0 ? &values->low : &values->high, cut = 0;
    if (field_part(inner, key) && field_part(outer, key))
        return FAIL_AT(reader->error, node, "it is given twice; keep one");
    if (!node || (node->text && quantity_infinity(node->text) == side))
        return true;
    if (!field_read_quantity(reader, node, &(Field){.dimension = dimension}, &cut))
        return false;
    if (values->kind == DISTRIBUTION_LEARNED || side * cut < side * *end) {
        *end = cut;
        *(side < 0 ? &values->cut_low : &values->cut_high) = values->kind != DISTRIBUTION_LEARNED;
    }
    return true;
}

static const Node *find_kind(Reader *reader, const Node *node) {
    const Node *named = NULL;
    size_t count = 0;
    EACH_CHILD (entry, node) {
        if (spelled_as_any(entry->key, "low high"))
            continue;
        named = entry;
        count++;
    }
    if (count != 1)
        tree_error(reader->error, node,
                   "expected one value, or one of uniform, normal, lognormal and exponential");
    return count == 1 ? named : NULL;
}

bool distribution_read(Reader *reader, const Node *node, Dimension dimension, Distribution *values) {
    const Field value = {.dimension = dimension, .most = MAX_MAGNITUDE};
    *values = (Distribution){0};
    if (node->kind != NODE_MAP) {
        bool read = field_read_quantity(reader, node, &value, &values->mean);
        *values = distribution_constant(values->mean);
        return read;
    }
    const Node *given = find_kind(reader, node);
    const char *kinds[DISTRIBUTION_LEARNED];
    for (DistributionKind kind = DISTRIBUTION_UNIFORM; kind <= DISTRIBUTION_LEARNED; kind++)
        kinds[kind - DISTRIBUTION_UNIFORM] = name_of(kind);
    int choice = given ? field_choose(reader, given, given->key, "distribution", kinds,
                                      LENGTH(kinds) - !spelled_alike(given->key, "learned"))
                       : -1;
    if (choice < 0)
        return false;
    values->kind = (DistributionKind)(DISTRIBUTION_UNIFORM + choice);
    if (!(values->kind == DISTRIBUTION_UNIFORM       ? read_uniform
          : values->kind == DISTRIBUTION_EXPONENTIAL ? read_exponential
                                                     : read_moments)(reader, given, &value, values) ||
        !read_cut(reader, node, given, -1, dimension, values) ||
        !read_cut(reader, node, given, 1, dimension, values))
        return false;
    if (!values->cut_low && !values->cut_high)
        return true;
    if (distribution_share_kept(values) < MIN_SHARE_KEPT)
        return FAIL_AT(reader->error, node,
                       "under %g %% of the distribution lies between low and high; widen them",
                       100 * MIN_SHARE_KEPT);
    if (values->kind == DISTRIBUTION_UNIFORM)
        *values = (Distribution){DISTRIBUTION_UNIFORM, (values->low + values->high) / 2,
                                 (values->high - values->low) / sqrt(12), values->low, values->high};
    return true;
}

void distribution_write(Text *text, const Distribution *values, const char *unit) {
    bool learned = values->kind == DISTRIBUTION_LEARNED;
    if (values->kind == DISTRIBUTION_CONSTANT) {
        text_add(text, "%s%s", word_exact(values->mean).text, unit);
    } else if (values->kind == DISTRIBUTION_UNIFORM) {
        text_add(text, "{uniform: [%s%s, %s%s]}", word_exact(values->low).text, unit,
                 word_exact(values->high).text, unit);
    } else {
        const bool has_sd = values->kind != DISTRIBUTION_EXPONENTIAL;
        text_add(text, has_sd ? "{%s: {mean: %s%s" : "{%s: %s%s", name_of(values->kind),
                 word_exact(values->mean).text, unit);
        if (has_sd)
            text_add(text, ", sd: %s%s", word_exact(values->sd).text, unit);
        if (learned || values->cut_low)
            text_add(text, ", low: %s%s", word_exact(values->low).text, unit);
        if (learned || values->cut_high)
            text_add(text, ", high: %s%s", word_exact(values->high).text, unit);
        text_add(text, "%s", has_sd ? "}}" : "}");
    }
}
