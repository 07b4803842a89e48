/* Each kernel that this processor runs, against plain loops. */
#include "unit.h"

#include "base/pool.h"
#include "base/random.h"
#include "kernels/membrane.h"

#include <stdlib.h>

static size_t available(const Kernels **kernels) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    size_t count = 0;
    for (size_t i = 0; i < LENGTH(names); i++) {
        setenv("POISE_KERNEL", names[i], 1);
        kernels[count] = kernels_choose(&(Error){0});
        count += kernels[count] != NULL;
    }
    assert_true(count > 0);
    return count;
}

TEST(rows_are_counted_for_any_number_of_them) {
    enum { CHUNKS = 7, BYTES = CHUNKS * CHUNK_BYTES };
    static uint8_t bits[MAX_COUNT][BYTES], counts[8 * BYTES];
    const uint8_t *rows[MAX_COUNT];
    Random random = random_stream(random_key(1, DRAW_WIRING, ""), 0, 0);
    for (size_t r = 0; r < MAX_COUNT; r++) {
        rows[r] = bits[r];
        for (size_t byte = 0; byte < BYTES; byte++)
            bits[r][byte] = byte == 3 ? 0xff : (uint8_t)random_word(&random);
    }
    const Kernels *kernels[3];
    for (size_t k = 0, kernel_count = available(kernels); k < kernel_count; k++) {
        for (size_t used = 1; used <= MAX_COUNT; used += used < 33 ? 1 : 37) {
            kernels[k]->count_rows(counts, rows, used, BYTES);
            for (size_t cell = 0; cell < sizeof counts; cell++) {
                unsigned expected = 0;
                for (size_t r = 0; r < used; r++)
                    expected += bits[r][cell / CHUNK_CELLS * CHUNK_BYTES + cell % CHUNK_BYTES] >>
                                    cell % CHUNK_CELLS / CHUNK_BYTES &
                                1U;
                assert_int_equal(counts[cell], expected);
            }
        }
    }
}

TEST(cells_take_an_euler_step_with_the_same_bits_in_every_kernel) {
    enum { CELLS = 1001, CHANNELS = 5 };
    const Neuron neuron = {.tau_m = 15, .e_l = -72, .v_t = -55, .delta_t = 1, .v_th = -50, .v_re = -75};
    const Kernels *kernels[3];
    size_t kernel_count = available(kernels);
    for (int used = 0; used <= CHANNELS; used++) {
        static float v[3][CELLS + PADDING], currents[CHANNELS][CELLS + PADDING];
        static uint8_t counts[CELLS + PADDING];
        for (size_t k = 0; k < kernel_count; k++) {
            Channel channels[CHANNELS];
            for (int i = 0; i < CELLS * CHANNELS; i++) {
                v[k][i % CELLS] = i % CELLS ? (float)(-50.001 - 0.03 * (i % CELLS)) : -1e6F;
                counts[i % CELLS] = (uint8_t)(i % CELLS);
                currents[i / CELLS][i % CELLS] = 0.25F;
                channels[i / CELLS] = (Channel){currents[i / CELLS], counts, -0.001F, 0.5F};
            }
            assert_close(ldexp((double)kernels[k]->sum_current(channels, CELLS), -CURRENT_SUM_BITS),
                         0.25 * CELLS - 0.001 * (3 * 32640 + 27028), 1e-4);
            uint32_t fired[CELLS];
            size_t fired_count = kernels[k]->advance_cells(
                       &(Cells){membrane_of(&neuron, 0.1, 2), v[k], CELLS, used, channels}, fired),
                   seen = 0;
            for (int i = 1; i < CELLS; i++) {
                double before = (float)(-50.001 - 0.03 * i), current = 0.25 - 0.001 * (i % 256);
                double after = before + 0.1 * ((-72 - before + exp(before + 55)) / 15 + 2 + used * current);
                assert_close(v[k][i], after >= -50 ? -75 : after, 2e-5);
                assert_close(currents[0][i], used ? current / 2 : 0.25, 1e-7);
                assert_true(after < -50 || fired[seen++] == (uint32_t)i);
            }
            assert_true(seen > 0 && seen == fired_count);
            assert_close(v[k][0], -1e6 + 0.1 * 1e6 / 15, 1);
            assert_memory_equal(v[k], v[0], CELLS * sizeof(float));
        }
    }
}

/* Bit `bit` of the stream's words are the digits of a uniform number: 1 where it leaves the threshold's. */
static bool is_below(RandomKey key, uint64_t threshold, uint64_t row, uint64_t word, int bit) {
    Random random = random_stream(key, row, word);
    for (uint64_t digits = threshold; digits; digits <<= 1)
        if (random_word(&random) >> bit & 1)
            return digits >> 63;
    return false;
}

TEST(drawn_bits_follow_from_the_streams_of_random123) {
    enum { WORDS = 37, ROW = 1234567 };
    const uint64_t thresholds[] = {0, (uint64_t)1 << 63, (uint64_t)(0.1 * 0x1p64), UINT64_MAX},
                   first = UINT32_MAX - 9;
    const RandomKey key = random_key(UINT64_MAX - 4, DRAW_WIRING, "ee");
    const Kernels *kernels[3];
    for (size_t k = 0, kernel_count = available(kernels); k < kernel_count; k++) {
        for (size_t t = 0; t < LENGTH(thresholds); t++) {
            uint64_t words[WORDS + PADDING];
            kernels[k]->draw_bits(key.v, thresholds[t], ROW, first, WORDS, words);
            for (size_t w = 0; w < WORDS; w++)
                for (int bit = 0; bit < 64; bit++)
                    assert_int_equal(words[w] >> bit & 1, is_below(key, thresholds[t], ROW, first + w, bit));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_counted_for_any_number_of_them),
        cmocka_unit_test(drawn_bits_follow_from_the_streams_of_random123),
        cmocka_unit_test(cells_take_an_euler_step_with_the_same_bits_in_every_kernel)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
