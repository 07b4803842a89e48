/* Decodes a file, and makes its typeset characters plain. */
#include "reader/encoding.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { UNDECODABLE = 0xfffd, BYTE_ORDER_MARK = 0xfeff };

typedef struct {
    const unsigned char *at, *end;
    Encoding encoding;
} Decoder;

/* Without a byte-order mark UTF-16 shows by its zero bytes, since a model starts with an ASCII character. */
Encoding encoding_detect(const char *start, size_t count) {
    const unsigned char *bytes = (const unsigned char *)start;
    if (count < 2)
        return UTF8;
    if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
        return UTF16_LITTLE;
    if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
        return UTF16_BIG;
    return UTF8;
}

static bool is_surrogate(uint32_t code) {
    return code >= 0xd800 && code <= 0xdfff;
}

static uint32_t next_utf16_unit(Decoder *decoder) {
    const unsigned char *at = decoder->at;
    if (decoder->end - at < 2) {
        decoder->at = decoder->end;
        return UNDECODABLE;
    }
    decoder->at += 2;
    return decoder->encoding == UTF16_BIG ? (uint32_t)(at[0] << 8 | at[1]) : (uint32_t)(at[1] << 8 | at[0]);
}

static uint32_t next_utf16(Decoder *decoder) {
    uint32_t high = next_utf16_unit(decoder);
    if (!is_surrogate(high))
        return high;
    Decoder ahead = *decoder;
    uint32_t low = next_utf16_unit(&ahead);
    if (high >= 0xdc00 || low < 0xdc00 || low > 0xdfff)
        return UNDECODABLE;
    *decoder = ahead;
    return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

static uint32_t next_utf8(Decoder *decoder) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t code = *decoder->at++;
    if (code < 0x80)
        return code;
    int more = (code >= 0xc0) + (code >= 0xe0) + (code >= 0xf0);
    if (more == 0 || code > 0xf4 || decoder->end - decoder->at < more)
        return UNDECODABLE;
    code &= 0x3fU >> more;
    for (int k = 0; k < more; k++) {
        if ((decoder->at[k] & 0xc0) != 0x80)
            return UNDECODABLE;
        code = code << 6 | (decoder->at[k] & 0x3fU);
    }
    if (code < least[more] || code > 0x10ffff || is_surrogate(code))
        return UNDECODABLE;
    decoder->at += more;
    return code;
}

static void add_utf8(Text *text, uint32_t code) {
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    PUSH(*text, (char)(lead[more] | code >> 6 * more));
    while (more--)
        PUSH(*text, (char)(0x80 | (code >> 6 * more & 0x3f)));
}

static uint32_t to_plain(uint32_t code) {
    if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013))
        return '-';
    if (code == 0xa0 || code == 0x202f || (code >= 0x2000 && code <= 0x200a))
        return ' ';
    return code;
}

static bool is_invisible(uint32_t code) {
    return code == BYTE_ORDER_MARK || code == 0x200b;
}

void encoding_add_plain(Text *text, const char *bytes, size_t count, Encoding encoding) {
    Decoder decoder = {(const unsigned char *)bytes, (const unsigned char *)bytes + count, encoding};
    while (decoder.at < decoder.end) {
        uint32_t code = encoding == UTF8 ? next_utf8(&decoder) : next_utf16(&decoder);
        code = to_plain(code == UNDECODABLE && encoding == UTF8 ? decoder.at[-1] : code);
        if (!is_invisible(code))
            add_utf8(text, code);
    }
}

/* YAML forbids some of these and takes others for line breaks. */
static bool is_control(uint32_t code) {
    return (code < ' ' && code != '\t') || (code >= 0x7f && code <= 0x9f) || code == 0x2028 ||
           code == 0x2029 || code == 0xfffe || code == 0xffff;
}

typedef struct {
    int number;
    int brackets; /* that are open; between them YAML, like JSON, takes any indentation */
    bool in_comment, indenting, tab_in_indent, quote_is_typeset;
    uint32_t previous, last_visible, quote;
} Line;

static Line next_line(const Line *line) {
    return (Line){
        .number = line->number + 1, .brackets = line->brackets, .indenting = true, .previous = '\n'};
}

static bool is_one_of(uint32_t code, const char *characters) {
    return code && code < 0x80 && strchr(characters, (int)code);
}

static bool starts_a_value(const Line *line) {
    bool after_blank = is_one_of(line->previous, " \t\n");
    return !line->last_visible || is_one_of(line->last_visible, "[{,") ||
           (line->last_visible == ':' && line->brackets) ||
           (after_blank && is_one_of(line->last_visible, ":-"));
}

/* The plain quote that a word processor would have turned into `code`, or 0. */
static uint32_t plain_quote(uint32_t code) {
    if (code >= 0x2018 && code <= 0x201a)
        return '\'';
    return (code >= 0x201c && code <= 0x201e) || code == 0xab || code == 0xbb ? '"' : 0;
}

/* Only around a whole value: within a name, a typeset apostrophe is a letter like any other. */
static uint32_t straighten_quote(Line *line, uint32_t code) {
    uint32_t plain = plain_quote(code);
    if (!plain || !(line->quote ? line->quote_is_typeset && plain == line->quote : starts_a_value(line)))
        return code;
    line->quote_is_typeset = !line->quote;
    return plain;
}

/* Follows just enough of YAML to know what is a comment, what is quoted, and what lies between brackets. */
static void follow_syntax(Line *line, uint32_t code) {
    uint32_t before = line->previous;
    bool after_blank = is_one_of(before, " \t\n");
    if (line->quote) {
        if (code == line->quote && !(code == '"' && before == '\\')) {
            line->quote = 0;
            line->quote_is_typeset = false;
        }
    } else if (code == '#' && after_blank) {
        line->in_comment = true;
    } else if (is_one_of(code, "\"'") && (after_blank || starts_a_value(line) || before == code)) {
        line->quote = code;
    } else if (is_one_of(code, "[{") && (after_blank || starts_a_value(line))) {
        line->brackets++;
    } else if (is_one_of(code, "]}") && line->brackets) {
        line->brackets--;
    }
    line->previous = code == '\\' && before == '\\' ? 0 : code;
    line->last_visible = is_one_of(code, " \t") ? line->last_visible : code;
}

/* Returns what is wrong with the character, or NULL. */
static const char *add_character(Text *text, Line *line, uint32_t code) {
    if (code == 0)
        return "a zero byte: this is not a text file in UTF-8 or UTF-16";
    if (line->in_comment) {
        add_utf8(text, is_control(code) || code == UNDECODABLE ? '?' : code);
        return NULL;
    }
    if (code == UNDECODABLE)
        return "bytes that are not UTF-8 outside a comment; save the file as UTF-8";
    if (is_control(code))
        return "a control character outside a comment";
    code = straighten_quote(line, code);
    follow_syntax(line, code);
    if (line->indenting && code == '\t') {
        line->tab_in_indent = !line->brackets;
        return NULL;
    }
    if (line->indenting && code != ' ') {
        line->indenting = false;
        if (code == '`')
            return "a line that starts with a backtick; leave out the fence of a Markdown code block";
        if (line->tab_in_indent && !line->in_comment)
            return "a tab in the indentation; YAML indents with spaces only";
    }
    add_utf8(text, code);
    return NULL;
}

char *encoding_normalise(Pool *pool, const char *bytes, size_t count, const char *source, Error *error) {
    if (count > MAX_MODEL_BYTES) {
        error_set(error, STATUS_BAD_INPUT, "%s: larger than the limit of %d MiB for a model", source,
                  MAX_MODEL_BYTES >> 20);
        return NULL;
    }
    const unsigned char *start = (const unsigned char *)bytes;
    Decoder decoder = {start, start + count, encoding_detect(bytes, count)};
    Line line = next_line(&(Line){0});
    Text text = {0};
    for (bool after_return = false; decoder.at < decoder.end;) {
        uint32_t code = to_plain(decoder.encoding == UTF8 ? next_utf8(&decoder) : next_utf16(&decoder));
        bool invisible = is_invisible(code) || (code == '\n' && after_return);
        after_return = code == '\r';
        if (invisible)
            continue;
        if (code == '\n' || code == '\r') {
            line = next_line(&line);
            PUSH(text, '\n');
            continue;
        }
        const char *problem = add_character(&text, &line, code);
        if (problem) {
            error_set(error, STATUS_BAD_INPUT, "%s:%d: %s", source, line.number, problem);
            free(text.items);
            return NULL;
        }
    }
    return text_finish(&text, pool);
}

char *encoding_read_file(Pool *pool, const char *path, const char *what, size_t *count, Error *error) {
    char *bytes = NEW(pool, char, MAX_MODEL_BYTES + 1);
    FILE *file = fopen(path, "rbe");
    *count = file ? fread(bytes, 1, MAX_MODEL_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        error_set(error, STATUS_BAD_INPUT, "cannot read %s %s: %s", what, path, strerror(errno));
    if (file)
        fclose(file);
    return bytes;
}
