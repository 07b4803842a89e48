/* Fills a buffer from a file, and cuts it into lines. */
#include "reader/lines.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { PIECE_BYTES = 1 << 16, LONGEST_LINE = 1 << 20 };

static bool is_packed(const char *bytes, size_t count) {
    return count >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\37\213", 2) == 0 ||
                          memcmp(bytes, "\320\317\21\340", 4) == 0 || memcmp(bytes, "\223NUM", 4) == 0);
}

/* Returns false if there is nothing more. */
static bool read_piece(Lines *lines) {
    Text *buffer = &lines->buffer;
    bool is_first = !lines->number && !buffer->count;
    memmove(buffer->items, buffer->items + lines->next, buffer->count -= lines->next);
    lines->buffer_place += lines->next;
    lines->next = 0;
    RESERVE(*buffer, buffer->count + PIECE_BYTES + 1);
    char *piece = buffer->items + buffer->count;
    size_t count = fread(piece, 1, PIECE_BYTES, lines->file);
    if (ferror(lines->file))
        return FAIL(lines->error, STATUS_BAD_INPUT, "cannot read %s: %s", lines->path, strerror(errno));
    if (is_first && is_packed(piece, count))
        return FAIL(lines->error, STATUS_BAD_INPUT,
                    "%s is a workbook, an array or compressed; save it as plain CSV", lines->path);
    lines->encoding = is_first ? encoding_detect(piece, count) : lines->encoding;
    if (lines->encoding != UTF8) {
        lines->plain.count = 0;
        encoding_add_plain(&lines->plain, piece, count, lines->encoding);
        RESERVE(*buffer, buffer->count + lines->plain.count + 1);
        memcpy(buffer->items + buffer->count, lines->plain.items, lines->plain.count);
    }
    buffer->count += lines->encoding == UTF8 ? count : lines->plain.count;
    buffer->items[buffer->count] = '\0';
    return count > 0;
}

bool lines_open(Lines *lines, const char *path, Error *error) {
    *lines = (Lines){.path = path, .error = error, .file = fopen(path, "rb"), .end = UINT64_MAX};
    RESERVE(lines->buffer, 1);
    RESERVE(lines->plain, 1);
    if (!lines->file)
        return FAIL(error, STATUS_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    read_piece(lines);
    return error_none(error);
}

static char *made_plain(Lines *lines, char *line, size_t length) {
    unsigned char all = 0;
    for (size_t i = 0; i < length; i++)
        all |= (unsigned char)line[i];
    if (all < 0x80)
        return line;
    lines->plain.count = 0;
    encoding_add_plain(&lines->plain, line, length, UTF8);
    PUSH(lines->plain, '\0');
    return lines->plain.items;
}

char *lines_next(Lines *lines) {
    for (bool more = true; error_none(lines->error) && lines->buffer_place + lines->next < lines->end;) {
        char *line = lines->buffer.items + lines->next;
        size_t length = strcspn(line, "\r\n"), left = lines->buffer.count - lines->next;
        if (length > LONGEST_LINE || (length < left && !line[length]))
            error_set(lines->error, STATUS_BAD_INPUT,
                      "%s: row %llu: this is not text; expected CSV or SONATA", lines->path,
                      (unsigned long long)lines->number + 1);
        else if (length == left && more)
            more = read_piece(lines);
        else if (!left)
            break;
        else {
            bool ends_last_line = lines->after_return && *line == '\n';
            lines->after_return = line[length] == '\r';
            lines->next += LESSER(length + 1, left);
            if (ends_last_line)
                continue;
            lines->number++;
            line[length] = '\0';
            return made_plain(lines, line, length);
        }
    }
    return NULL;
}

bool lines_keep_part(Lines *lines, Share part) {
    struct stat status;
    if (lines->encoding != UTF8 || fstat(fileno(lines->file), &status) != 0)
        return false;
    const uint64_t start = lines->buffer_place + lines->next,
                   each = ((uint64_t)status.st_size - start) / (uint64_t)part.ranks + 1,
                   first = start + each * (uint64_t)part.rank;
    if (part.rank > 0) { /* the line that the byte before belongs to is the last part's */
        lines->buffer_place = first - 1;
        lines->next = lines->buffer.count = 0;
        lines->after_return = false;
        if (fseeko(lines->file, (off_t)first - 1, SEEK_SET) != 0)
            return false;
        read_piece(lines);
        lines_next(lines);
    }
    lines->end = first + each;
    return true;
}

void lines_close(Lines *lines) {
    if (lines->file)
        fclose(lines->file);
    free(lines->buffer.items);
    free(lines->plain.items);
}
