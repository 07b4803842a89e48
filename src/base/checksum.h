/* A checksum that ranks can each work out for their own part of an array. */
#pragma once

#include "base/element.h"

#include <stdint.h>
#include <string.h>

/* The checksum of an array is the sum, modulo 2^64, of those of its parts, however it is cut. So ranks can
 * each do their own, which the usual CRCs do not allow. A change to any one element always changes it. */
static inline uint64_t checksum_of(Element element, uint64_t first, uint64_t count, const void *values) {
    size_t size = element_size(element);
    uint64_t sum = 0;
    for (uint64_t i = 0; i < count; i++) {
        const unsigned char *at = (const unsigned char *)values + i * size;
        uint64_t bits = *at;
        if (size == 4)
            memcpy(&bits, at, 4);
        else if (size == 8)
            memcpy(&bits, at, 8);
        bits ^= (first + i + 1) * 0x9e3779b97f4a7c15U;
        bits = (bits ^ bits >> 32) * 0xd6e8feb86659fd93U;
        sum += bits ^ bits >> 32;
    }
    return sum;
}

static inline uint64_t checksum_of_text(const char *text) {
    return checksum_of(ELEMENT_BYTE, 0, strlen(text), text);
}
