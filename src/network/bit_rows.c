#include "network/bit_rows.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words are stored as their bytes, lowest first");

/* Byte k of the result is bit k of `byte`. */
static uint64_t spread_bits(unsigned byte) {
    uint64_t spread = 0;
    for (int k = 0; k < 8; k++)
        spread |= (uint64_t)(byte >> k & 1) << 8 * k;
    return spread;
}

/* Bit k of words[b] goes to bit b of chunk[k]. Returns how many are set. */
static uint64_t store_chunk(uint8_t *chunk, const uint64_t *words, const uint64_t *spread) {
    uint64_t counts = 0; /* one in each byte */
    for (size_t part = 0; part < 8; part++) {
        uint64_t bytes = 0;
#pragma GCC unroll 8
        for (size_t bit = 0; bit < 8; bit++) {
            uint64_t ones = spread[((const uint8_t *)words)[8 * bit + part]];
            bytes += ones << bit;
            counts += ones;
        }
        memcpy(chunk + 8 * part, &bytes, sizeof bytes);
    }
    return ((counts + (counts >> 8)) & 0x00ff00ff00ff00ffU) * 0x0001000100010001U >> 48;
}

uint64_t bit_rows_draw(const BitRows *rows, size_t offset, const Wiring *wiring, Slice posts) {
    Pool pool = {0};
    size_t bytes = bit_row_bytes(posts.count);
    uint64_t *words = pool_alloc(&pool, 1, bytes), spread[256], synapse_count = 0;
    for (unsigned byte = 0; byte < LENGTH(spread); byte++)
        spread[byte] = spread_bits(byte);
    for (uint32_t pre = 0; pre < wiring->pre_count; pre++) {
        uint8_t *part = rows->bits + pre * rows->row_bytes + offset;
        wiring_bits(wiring, pre, posts, words);
        for (size_t at = 0; at < bytes; at += CHUNK_BYTES)
            synapse_count += store_chunk(part + at, words + at / 8, spread);
    }
    pool_free(&pool);
    return synapse_count;
}
