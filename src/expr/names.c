/* Finds names, and suggests one for a slip. */
#include "expr/names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Greek letters start with one of two bytes. */
size_t name_length(const char *text) {
    for (size_t length = 0;; length++) {
        unsigned char letter = (unsigned char)text[length];
        if ((letter == 0xce || letter == 0xcf) && text[length + 1])
            length++;
        else if (!((letter | ' ') >= 'a' && (letter | ' ') <= 'z') && letter != '_' &&
                 !(length && letter >= '0' && letter <= '9'))
            return length;
    }
}

size_t name_next(const char **at) {
    while (**at && !name_length(*at)) {
        const char *after = *at + 1;
        const bool has_exponent = isdigit((unsigned char)**at) && (*after | ' ') == 'e' &&
                                  isdigit((unsigned char)after[1 + (after[1] == '-' || after[1] == '+')]);
        *at = after + has_exponent;
    }
    return name_length(*at);
}

bool name_is_valid(const char *name) {
    return *name && name_length(name) == strlen(name);
}

Symbol *names_find(const Names *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if (strcmp(names->symbols[i].name, name) == 0)
            return &names->symbols[i];
    return NULL;
}

bool names_are_mentioned(const Names *names, const char *text) {
    for (size_t length; (length = name_next(&text)); text += length)
        for (size_t i = 0; i < names->count; i++)
            if (strncmp(names->symbols[i].name, text, length) == 0 && !names->symbols[i].name[length])
                return true;
    return false;
}

bool names_include(const Names *names, const char *name) {
    return names_find(names, name) || (names->outer && names_include(names->outer, name));
}

void names_add_built_in(Names *names, const char *name, const Expr *meaning) {
    if (!names_include(names, name))
        names_add(names, name, meaning);
}

bool names_define(Names *names, Symbol *symbol) {
    if (symbol->meaning)
        return true;
    symbol->is_being_defined = true;
    bool is_defined = names->define(names, symbol);
    symbol->is_being_defined = false;
    return is_defined;
}

const char *names_advise(const Names *names, const char *name, Pool *pool) {
    VECTOR(const char *) known = {0};
    const char *advice = names->advice;
    Text list = {0};
    for (const Names *level = names; level; level = level->outer) {
        for (size_t i = 0; i < level->count; i++) {
            const Symbol *symbol = &level->symbols[i];
            if (symbol->is_hidden)
                continue;
            text_add(&list, "%s%s", known.count ? ", " : ", or use one of: ", symbol->name);
            PUSH(known, symbol->name);
        }
    }
    const char *closest =
        name[1] ? closest_word(name, known.items, known.count) : NULL; /* any letter is close */
    free((void *)known.items);
    return pool_format(pool, "unknown name '%.60s'; %s%s%.320s", name,
                       closest ? pool_format(pool, "did you mean '%s'? Or ", closest) : "", advice,
                       text_finish(&list, pool));
}
