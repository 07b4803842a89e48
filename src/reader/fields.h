/* Tables that describe the keys of a mapping. One table serves reading, checking and writing. */
#pragma once

#include "base/time_grid.h"
#include "base/warnings.h"
#include "reader/quantity.h"
#include "reader/tree.h"

typedef enum {
    FIELD_QUANTITY, /* a double */
    FIELD_INTEGER,  /* a uint64_t, or an int64_t with a `most` */
    FIELD_FLAG,     /* a bool; with `choices`, it is spelled as the first of two words or the second */
    FIELD_CHOICE,   /* an enum, which is spelled as one of `choices` */
    FIELD_PART,     /* a struct of `size` bytes with the keys `inner`; a word such as none zeroes it */
    FIELD_OTHER     /* a key that its owner reads and writes, as its meaning depends on other keys */
} FieldKind;

enum {
    REQUIRED = 1 << 0,
    POSITIVE = 1 << 1,
    NOT_NEGATIVE = 1 << 2,
    ON_GRID = 1 << 3, /* a multiple of dt */
    OR_END = 1 << 4,
    ABOVE_DT = 1 << 5,
    OR_UNLIMITED = 1 << 6, /* infinity is allowed, and stands for `most` if there is one */
    IF_SET = 1 << 7,       /* it is not written while it is 0 */
    AS_WEIGHT = 1 << 8,    /* in the reader's `weight_dimension`, or bare and times its `weight_scale` */
    BY_NAME = 1 << 9,      /* it maps the user's names to mappings with the keys `inner` */
    OR_LIST = 1 << 10,     /* it may be a list of mappings with the keys `inner` */
    BY_RULE = 1 << 11,     /* its keys are those of the plasticity rule that it names */
    BY_MODEL = 1 << 12,    /* a neuron that is written as equations has other keys than `inner` */
    ANY_UNIT = 1 << 13     /* its dimension depends on the key that it stands under */
};

/* The words that a key can have. */
typedef struct {
    const char *what;     /* one of them is, for messages */
    const char *words[8]; /* by value, up to a NULL */
} Choices;

typedef struct Field {
    const char *key;
    FieldKind kind;
    size_t offset;
    Dimension dimension;
    int flags;
    const char *fallback;   /* without one, an absent key leaves the value as it is */
    double most;            /* of the magnitude; 0 for no limit */
    const char *if_capital; /* a warning for a key that means something else with a capital letter */
    const Choices *choices;
    const struct Field *inner; /* the keys that it has where it is a mapping */
    size_t size;
} Field;

#define QUANTITY(type, member, ...)                                                                          \
    { #member, FIELD_QUANTITY, offsetof(type, member), __VA_ARGS__ }
#define OTHER(name, ...)                                                                                     \
    { name, FIELD_OTHER, .flags = __VA_ARGS__ }
#define CHOICE(name, type, member, words, ...)                                                               \
    { name, FIELD_CHOICE, offsetof(type, member), .choices = (words), .flags = __VA_ARGS__ }
#define PART(type, member, keys)                                                                             \
    { #member, FIELD_PART, offsetof(type, member), .inner = (keys), .size = sizeof((type *)0)->member }
/* A mapping that its owner reads, in its turn. */
#define MAP(name, keys, ...)                                                                                 \
    { name, FIELD_OTHER, .inner = (keys), .flags = __VA_ARGS__ }
#define END_OF_FIELDS                                                                                        \
    { 0 }

/* The largest potential, weight or current that float32 state takes with room to spare. */
#define MAX_MAGNITUDE 1e9

typedef struct {
    struct Model *model; /* for the callers, who know what it is */
    const double *dt;    /* that times are checked against */
    Pool *pool;
    Warnings *warnings;
    Error *error;
    Dimension weight_dimension; /* of the projection that is being read */
    double weight_scale;        /* from the unit that its weight is written in to mV, pA or nS */
    /* The first release took a bare weight to be in mV, pA or nS whatever unit its projection had, and
     * overlooked some things that files say. That reading stays for the runs that began with it, and the
     * models that need it. */
    bool old_reading;
    const struct FileSummariser *summariser; /* NULL for a stored model, which describes its files itself */
} Reader;

/* NULL if the key is absent or null. */
const Node *field_node(const Node *map, const char *key);
/* For an optional part of a model: NULL also if it is turned off with a word such as none. */
const Node *field_part(const Node *map, const char *key);

/* The entry `key` of `map`, or a null node that stands where the map does. */
const Node *field_section(Reader *reader, const Node *map, const char *key);

/* Fails unless `map` is null, or a mapping with no other keys than these. */
bool fields_check_keys(Reader *reader, const Node *map, const Field *fields);
/* Reads the fields of `map`, which may be null, into `target`, and refuses other keys. */
bool fields_read(Reader *reader, const Node *map, const Field *fields, void *target);
bool field_read_quantity(Reader *reader, const Node *node, const Field *field, double *value);
bool field_read_integer(Reader *reader, const Node *node, uint64_t least, uint64_t most, uint64_t *value);
/* Reads a list of `least` to `most` quantities. */
bool field_read_list(Reader *reader, const Node *node, const Field *field, size_t least, size_t most,
                     double *values);
/* Always false. */
bool field_fail_for_missing(Reader *reader, const Node *map, const char *key);
bool field_expect(Reader *reader, const Node *node, NodeKind kind, const char *expected);
/* The index of `word`, in any spelling, among `choices`, or -1 with an error. */
int field_choose(Reader *reader, const Node *node, const char *word, const char *what,
                 const char *const *choices, size_t count);
/* Like field_choose, for a name, which must match to the letter. */
int field_choose_name(Reader *reader, const Node *node, const char *word, const char *what,
                      const char *const *choices, size_t count);

static inline double field_quantity(const Field *field, const void *source) {
    return *(const double *)((const char *)source + field->offset);
}

/* Whether the quantity `key` is at its default, which may have been rounded to a multiple of `dt`. */
bool field_has_default(const Field *fields, const char *key, const void *source, double dt);

/* Writes `key: value` for each field that is no mapping, with `separator` between them. */
void fields_write(Text *text, const Field *fields, const void *source, const char *separator);
/* Writes `before`, an opening brace, the fields and `after`. */
void fields_write_map(Text *text, const char *before, const Field *fields, const void *source,
                      const char *after);
/* Quoted where YAML would otherwise take it for something else. */
void field_write_name(Text *text, const char *name);
Word field_format_time(double time);
