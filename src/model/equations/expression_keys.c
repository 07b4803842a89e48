/* Parses the expression under a key, and says where in the file a mistake is. */
#include "model/equations/expression_keys.h"

#include <string.h>

const char *expression_place(Pool *pool, const Node *node, size_t offset) {
    int line = 0, character = 1;
    for (size_t i = 0; i < offset; i++) {
        line += node->text[i] == '\n';
        character = node->text[i] == '\n' ? 1 : character + ((node->text[i] & 0xc0) != 0x80);
    }
    Node placed = *node;
    const char *column = pool_format(pool, "column %d of the formula", character);
    if (node->is_block && node->line) {
        placed.key_line = node->line + 1 + line;
        column = pool_format(pool, "column %d", node->column + character - 1);
    } else if (strchr(node->text, '\n')) {
        column = pool_format(pool, "column %d of its line %d", character, line + 1);
    } else if (node->column && node->line) {
        column = pool_format(pool, "column %d (character %d of the formula)", node->column + character - 1,
                             character);
    }
    return pool_format(pool, "%s: %s", tree_place(pool, &placed), column);
}

bool expression_fail(Reader *reader, const Node *node, Mistake mistake) {
    return FAIL(reader->error, STATUS_BAD_INPUT, "%s: %s",
                expression_place(reader->pool, node, mistake.offset), mistake.message);
}

bool expression_expect_text(Reader *reader, const Node *node, size_t most_bytes) {
    return field_expect(reader, node, NODE_SCALAR,
                        "an expression; within braces, one with a comma needs quotes") &&
           (strlen(node->text) <= most_bytes ||
            FAIL_AT(reader->error, node, "this is past the limit of %zu bytes", most_bytes));
}

const Expr *expression_read(Reader *reader, const Node *node, Names *names) {
    if (!expression_expect_text(reader, node, MAX_EXPRESSION_BYTES))
        return NULL;
    Mistake mistake = {0};
    const Expr *expr = expr_parse(reader->pool, node->text, names, &mistake);
    if (!expr)
        expression_fail(reader, node, mistake);
    return expr;
}

bool expression_check_name(Reader *reader, const Node *node, const char *name) {
    return name_is_valid(name) ||
           FAIL_AT(reader->error, node,
                   "a formula cannot use this name; write a letter, and then letters, digits or _");
}
