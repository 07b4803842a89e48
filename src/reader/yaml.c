/* Builds the tree from libyaml's events. Its own loader has no limits and keeps duplicate keys. */
#include "reader/yaml.h"

#include "reader/encoding.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

/* A longer file may have a value for each of its bytes. So a few lines of aliases cannot fill the memory. */
enum { NODES_OF_SHORT_FILE = 200000 };

typedef struct {
    const char *name;
    const Node *node;
} Anchor;

typedef struct {
    Pool *pool;
    Error *error;
    const char *source, *text;
    size_t text_line; /* that `text` has been moved on to, from 0 */
    yaml_parser_t yaml;
    yaml_event_t event;
    size_t nodes, max_nodes;
    VECTOR(Anchor) anchors;
} YamlParser;

static int event_line(const YamlParser *parser) {
    return (int)parser->event.start_mark.line + 1;
}

static bool fail_here(YamlParser *parser, const char *message) {
    return FAIL(parser->error, STATUS_BAD_INPUT, "%s:%d: %s", parser->source, event_line(parser), message);
}

static bool advance(YamlParser *parser) {
    yaml_event_delete(&parser->event);
    if (yaml_parser_parse(&parser->yaml, &parser->event))
        return true;
    const yaml_parser_t *yaml = &parser->yaml;
    const char *context = yaml->context ? pool_format(parser->pool, " (%s that starts on line %zu)",
                                                      yaml->context, yaml->context_mark.line + 1)
                                        : "";
    return FAIL(parser->error, STATUS_BAD_INPUT, "%s:%zu: not valid YAML: %s%s", parser->source,
                yaml->problem_mark.line + 1, yaml->problem ? yaml->problem : "unreadable", context);
}

/* Counts `node` and all below it against the limits. */
static bool admit(YamlParser *parser, const Node *node, int depth) {
    if (depth > MAX_DEPTH)
        return fail_here(parser,
                         pool_format(parser->pool, "nested deeper than the limit of %d levels", MAX_DEPTH));
    if (++parser->nodes > parser->max_nodes)
        return fail_here(parser,
                         pool_format(parser->pool, "more values than the limit of %zu, with aliases expanded",
                                     parser->max_nodes));
    EACH_CHILD (child, node)
        if (!admit(parser, child, depth + 1))
            return false;
    return true;
}

static Node *expand_alias(YamlParser *parser, int depth) {
    const char *name = (const char *)parser->event.data.alias.anchor;
    for (size_t i = parser->anchors.count; i-- > 0;) {
        const Anchor *anchor = &parser->anchors.items[i];
        if (strcmp(anchor->name, name) != 0)
            continue;
        if (!admit(parser, anchor->node, depth))
            return NULL;
        Node *copy = tree_copy(parser->pool, anchor->node);
        copy->key = NULL;
        copy->merged = false;
        copy->key_line = 0;
        return copy;
    }
    fail_here(parser, pool_format(parser->pool, "the alias *%.100s has no finished anchor before it", name));
    return NULL;
}

static bool add_entry(YamlParser *parser, Node *map, Node *entry) {
    if (map->count >= MAX_KEYS)
        return fail_here(parser,
                         pool_format(parser->pool, "more keys in a mapping than the limit of %d", MAX_KEYS));
    tree_append(map, entry);
    return true;
}

static bool merge(YamlParser *parser, Node *map, const Node *merged, bool list_allowed) {
    if (merged->kind != NODE_MAP && !(merged->kind == NODE_LIST && list_allowed))
        return FAIL_AT(parser->error, merged, "the merge key << takes a mapping or a list of mappings");
    EACH_CHILD (child, merged) {
        if (merged->kind == NODE_LIST && !merge(parser, map, child, false))
            return false;
        if (merged->kind == NODE_LIST || tree_find(map, child->key))
            continue;
        Node *entry = tree_copy(parser->pool, child);
        entry->merged = true;
        if (!add_entry(parser, map, entry))
            return false;
    }
    return true;
}

static Node *parse_node(YamlParser *parser, int depth);

static int by_text(const void *a, const void *b) {
    return strcmp(((const Node *)a)->text, ((const Node *)b)->text);
}

static void leave_in_pool(void *node) {
    (void)node;
}

/* `keys` is a search tree of those so far. */
static bool parse_entries(YamlParser *parser, Node *map, int depth, void **keys) {
    while (advance(parser) && parser->event.type != YAML_MAPPING_END_EVENT) {
        const Node *key = parse_node(parser, depth + 1);
        if (!key)
            return false;
        if (key->kind != NODE_SCALAR || strlen(key->text) > 1000)
            return FAIL_AT(parser->error, key,
                           "a key must be a short name, not a list, mapping or long text");
        const Node *const *found = (const Node *const *)tsearch(key, keys, by_text),
                          *earlier = found ? *found : key;
        bool number = *key->text >= '0' && *key->text <= '9';
        if (earlier != key)
            return FAIL_AT(parser->error, key, "duplicate key '%.120s', first given on line %d%s", key->text,
                           earlier->line, number ? "; if this is a decimal comma, write a point" : "");
        Node *value = advance(parser) ? parse_node(parser, depth + 1) : NULL;
        if (!value)
            return false;
        value->key = key->text;
        value->key_line = key->line;
        value->column *= value->line == key->line || value->is_block;
        if (!add_entry(parser, map, value))
            return false;
    }
    return error_none(parser->error);
}

static bool parse_map(YamlParser *parser, Node *map, int depth) {
    void *keys = NULL;
    parse_entries(parser, map, depth, &keys);
    tdestroy(keys, leave_in_pool);
    const Node *merged = tree_find(map, "<<");
    tree_remove(map, merged);
    return error_none(parser->error) && (!merged || merge(parser, map, merged, true));
}

static bool parse_list(YamlParser *parser, Node *list, int depth) {
    while (advance(parser) && parser->event.type != YAML_SEQUENCE_END_EVENT) {
        Node *item = parse_node(parser, depth + 1);
        if (!item)
            return false;
        tree_append(list, item);
    }
    return error_none(parser->error);
}

/* libyaml does not say how far a block is indented. */
static int column_of_block(YamlParser *parser) {
    while (parser->text_line <= parser->event.start_mark.line && strchr(parser->text, '\n')) {
        parser->text = strchr(parser->text, '\n') + 1;
        parser->text_line++;
    }
    const char *first = parser->text + strspn(parser->text, " \r\n"), *line = first;
    while (line > parser->text && line[-1] == ' ')
        line--;
    return (int)(first - line) + 1;
}

static bool parse_scalar(YamlParser *parser, Node *node) {
    const yaml_event_t *event = &parser->event;
    node->text = pool_format(parser->pool, "%s", (const char *)event->data.scalar.value);
    node->quoted = event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    if (event->start_mark.line == event->end_mark.line && !event->data.scalar.anchor)
        node->column = (int)event->start_mark.column + 1 + node->quoted;
    node->is_block = event->data.scalar.style == YAML_LITERAL_SCALAR_STYLE;
    node->column = node->is_block ? column_of_block(parser) : node->column;
    return strlen(node->text) == event->data.scalar.length ||
           fail_here(parser, "a value holds a zero character");
}

/* Parses the node that starts at the current event. */
static Node *parse_node(YamlParser *parser, int depth) {
    const yaml_event_t *event = &parser->event;
    if (event->type == YAML_ALIAS_EVENT)
        return expand_alias(parser, depth);
    Node *node = NEW(parser->pool, Node, 1);
    *node = (Node){.source = parser->source, .line = event_line(parser)};
    const yaml_char_t *anchor = event->data.scalar.anchor, *tag = event->data.scalar.tag;
    if (event->type == YAML_MAPPING_START_EVENT) {
        node->kind = NODE_MAP;
        anchor = event->data.mapping_start.anchor;
        tag = event->data.mapping_start.tag;
    } else if (event->type == YAML_SEQUENCE_START_EVENT) {
        node->kind = NODE_LIST;
        anchor = event->data.sequence_start.anchor;
        tag = event->data.sequence_start.tag;
    }
    if (tag && strncmp((const char *)tag, "tag:yaml.org,2002:", 18) != 0)
        fail_here(parser, "YAML tags (!name) have no meaning in a model");
    if (anchor && parser->anchors.count >= MAX_KEYS)
        fail_here(parser, pool_format(parser->pool, "more anchors than the limit of %d", MAX_KEYS));
    const char *name = anchor ? pool_format(parser->pool, "%s", (const char *)anchor) : NULL;
    if (!error_none(parser->error) || !admit(parser, node, depth))
        return NULL;
    if (node->kind == NODE_MAP
            ? !parse_map(parser, node, depth)
            : !(node->kind == NODE_LIST ? parse_list(parser, node, depth) : parse_scalar(parser, node)))
        return NULL;
    if (name)
        PUSH(parser->anchors, (Anchor){name, node});
    return node;
}

static bool skip(YamlParser *parser, int events) {
    while (events-- > 0)
        if (!advance(parser))
            return false;
    return true;
}

static Node *parse_document(YamlParser *parser) {
    if (!skip(parser, 2))
        return NULL;
    if (parser->event.type == YAML_STREAM_END_EVENT) {
        error_set(parser->error, STATUS_BAD_INPUT, "%s: is empty", parser->source);
        return NULL;
    }
    Node *root = advance(parser) ? parse_node(parser, 0) : NULL;
    if (root && skip(parser, 2) && parser->event.type != YAML_STREAM_END_EVENT)
        fail_here(parser, "a second YAML document starts here; a file holds one model");
    return error_none(parser->error) ? root : NULL;
}

Node *tree_parse(Pool *pool, const char *bytes, size_t count, const char *source, Error *error) {
    const char *text = encoding_normalise(pool, bytes, count, source, error);
    YamlParser parser = {.pool = pool,
                         .error = error,
                         .source = source,
                         .text = text,
                         .max_nodes = LESSER(GREATER(count, NODES_OF_SHORT_FILE), MAX_NODES)};
    if (!text)
        return NULL;
    if (!yaml_parser_initialize(&parser.yaml)) {
        error_set(error, STATUS_FAILURE, "out of memory for the YAML parser");
        return NULL;
    }
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)text, strlen(text));
    Node *root = parse_document(&parser);
    yaml_event_delete(&parser.event);
    yaml_parser_delete(&parser.yaml);
    free(parser.anchors.items);
    return root;
}
