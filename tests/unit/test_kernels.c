/* Each kernel that this processor runs, against plain loops. */
#include "unit.h"

#include "base/pool.h"
#include "base/random.h"
#include "kernels/membrane.h"

#include <stdlib.h>
#include <string.h>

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

enum { CELLS = 1001, CHANNELS = 5 };

typedef struct {
    float v[CELLS + PADDING], stored[CHANNELS][CELLS + PADDING];
    uint8_t counts[CELLS + PADDING];
    Channel channels[CHANNELS];
} Bench;

static double start_voltage(const Neuron *neuron, int cell) {
    return cell ? (float)(neuron->v_th - 0.001 - (neuron->v_th + 80) * cell / CELLS) : -1e6;
}

static double start_current(bool counted, int cell) {
    return counted ? -0.001 * (0.75 * 8 + cell % 256) : 0.25;
}

static void prepare(Bench *bench, const Neuron *neuron, int counted) {
    *bench = (Bench){0};
    for (int c = 0; c < CHANNELS; c++) {
        bench->channels[c] = c < counted ? (Channel){bench->stored[c], bench->counts, -0.001F, 0.5F, 0.75F}
                                         : (Channel){bench->stored[c], NULL, 1, 0.5F, 1};
        for (int i = 0; i < CELLS; i++) {
            bench->v[i] = (float)start_voltage(neuron, i);
            bench->counts[i] = (uint8_t)i;
            bench->stored[c][i] = c < counted ? 8 : 0.25F;
        }
    }
}

static void check_step(const Kernels *kernels, Bench *bench, const Neuron *neuron, int used, int counted) {
    prepare(bench, neuron, counted);
    double total = 0;
    for (int i = 0; i < CELLS; i++)
        total += start_current(counted > 0, i);
    assert_close(ldexp((double)kernels->sum_current(bench->channels, CELLS), -CURRENT_SUM_BITS), total, 1e-4);
    uint32_t fired[CELLS];
    EifCells cells = {membrane_of(neuron, 0.1, 2), bench->v, CELLS, used, bench->channels};
    size_t fired_count = kernels->advance_eif(&cells, fired), seen = 0;
    memset(bench->counts, 0, sizeof bench->counts);
    for (int i = 1; i < CELLS; i++) {
        double before = start_voltage(neuron, i), current = 2;
        for (int c = 0; c < used; c++) {
            current += start_current(c < counted, i);
            assert_close(channel_current_of(&bench->channels[c], (uint32_t)i),
                         start_current(c < counted, i) / 2, 1e-7);
        }
        double upswing = 0.1 / 15 * neuron->delta_t * exp((before + 55) / neuron->delta_t);
        double after = before + upswing + 0.1 * ((-72 - before) / 15 + current);
        bool fires = after >= neuron->v_th;
        assert_close(bench->v[i], fires ? -75 : after, 2e-5 * (fires ? 1 : fmax(1, upswing)));
        assert_true(!fires || fired[seen++] == (uint32_t)i);
    }
    assert_true(seen > 0 && seen == fired_count);
    assert_close(bench->v[0], -1e6 + 0.1 * 1e6 / 15, 1);
}

TEST(cells_take_an_euler_step_with_the_same_bits_in_every_kernel) {
    /* The second's exponential leaves float32's range below its threshold. */
    const Neuron neurons[] = {{.tau_m = 15, .e_l = -72, .v_t = -55, .delta_t = 1, .v_th = -50, .v_re = -75},
                              {.tau_m = 15, .e_l = -72, .v_t = -55, .delta_t = 0.5, .v_th = 20, .v_re = -75}};
    static Bench benches[3];
    const Kernels *kernels[3];
    for (size_t n = 0, kernel_count = available(kernels); n < LENGTH(neurons); n++) {
        for (int used = 0; used <= CHANNELS; used++) {
            for (int counted = 0; counted <= used; counted++) {
                for (size_t k = 0; k < kernel_count; k++) {
                    check_step(kernels[k], &benches[k], &neurons[n], used, counted);
                    assert_memory_equal(benches[k].v, benches[0].v, CELLS * sizeof(float));
                }
            }
        }
    }
}

enum { HALF = MIN_STREAMED_CELLS / 2, USUAL = 3 };

typedef struct {
    float v[2 * HALF + PADDING], stored[USUAL][2 * HALF + PADDING];
    uint32_t fired[2 * HALF];
    size_t fired_count;
} Crowd;

static void advance_in_parts(const Kernels *kernels, Crowd *crowd, int counted, uint32_t part) {
    const Neuron neuron = {.tau_m = 15, .e_l = -72, .v_t = -55, .delta_t = 1, .v_th = -50, .v_re = -75};
    static uint8_t counts[2 * HALF + PADDING];
    for (int i = 0; i < 2 * HALF; i++) {
        crowd->v[i] = (float)start_voltage(&neuron, i % CELLS);
        counts[i] = (uint8_t)(i % 251);
        for (int c = 0; c < USUAL; c++)
            crowd->stored[c][i] = (float)(i % (5 + c));
    }
    crowd->fired_count = 0;
    for (uint32_t first = 0; first < 2 * HALF; first += part) {
        Channel channels[USUAL];
        for (int c = 0; c < USUAL; c++)
            channels[c] =
                (Channel){crowd->stored[c] + first, c < counted ? counts + first : NULL, 0.01F, 0.5F, 1};
        EifCells cells = {membrane_of(&neuron, 0.1, 2), crowd->v + first, part, USUAL, channels};
        for (size_t left = kernels->advance_eif(&cells, crowd->fired + crowd->fired_count); left > 0; left--)
            crowd->fired[crowd->fired_count++] += first;
    }
}

TEST(many_cells_advance_as_their_halves_do) {
    static Crowd whole, halves;
    const Kernels *kernels[3];
    for (size_t k = 0, kernel_count = available(kernels); k < kernel_count; k++) {
        for (int counted = 0; counted <= USUAL; counted++) {
            advance_in_parts(kernels[k], &whole, counted, 2 * HALF);
            advance_in_parts(kernels[k], &halves, counted, HALF);
            assert_true(whole.fired_count > 0);
            assert_memory_equal(&whole, &halves, sizeof whole);
        }
    }
}

/* Halves are where instruction sets could round the exponent differently. */
TEST(powers_of_two_are_right_at_every_quarter) {
    const Membrane only_upswing = {.steepness = 1, .threshold = INFINITY};
    static float exponents[CELLS + PADDING], v[CELLS + PADDING], read[CELLS + PADDING], records[4];
    static const uint16_t targets[CELLS + PADDING];
    enum { COUNT = 160 };
    for (int i = 0; i < COUNT; i++)
        exponents[i] = (float)(i - 20) / 4;
    const Kernels *kernels[3];
    for (size_t k = 0, kernel_count = available(kernels); k < kernel_count; k++) {
        memcpy(v, exponents, sizeof v);
        kernels[k]->advance_eif(&(EifCells){only_upswing, v, COUNT, 0, &(Channel){0}}, NULL);
        LazyArrays arrays = {
            .form = FORM_LOGARITHMIC, .w = exponents, .targets = targets, .records = records, .unit = 1};
        kernels[k]->read_lazy(&arrays, &(Segment){.count = COUNT, .spike = &(RowSpike){.pre = 0}}, read);
        for (int i = 0; i < COUNT; i++) {
            double power = exp2((double)exponents[i]);
            assert_close(((double)v[i] - exponents[i]) / ROUGH_POWER_EXCESS, power, 4e-6 * power);
            assert_close(read[i], power, 2e-7 * power);
        }
    }
}

enum { ROWS = 40, BLOCKS = 2, BLOCK = 512, COLUMNS = BLOCKS * BLOCK - 5, SYNAPSES = ROWS * COLUMNS };

typedef struct {
    float w[SYNAPSES + PADDING], records[COLUMNS + PADDING][4], current[COLUMNS + PADDING];
    uint16_t targets[SYNAPSES + PADDING];
    Segment segments[ROWS * BLOCKS + 1];
    size_t segment_count;
    double expected_w[SYNAPSES], expected_current[COLUMNS];
} Tallied;

/* Segments from empty to longer than a piece, each with the w and current that should follow from it. */
static void make_tallied(Tallied *made, Form form, const RowSpike *spike) {
    memset(made, 0, sizeof *made);
    Random random = random_stream(random_key(2, DRAW_WIRING, ""), 0, 0);
    const bool logarithmic = form_is_logarithmic(form);
    for (size_t column = 0; column < COLUMNS; column++)
        for (int field = 0; field < 2 + logarithmic; field++)
            made->records[column][field] = (float)random_uniform(&random);
    size_t at = 0;
    for (uint32_t index = 0; index < ROWS * BLOCKS; index++) {
        Segment segment = {.begin = at, .first_cell = index / ROWS * BLOCK, .spike = spike};
        const double p = pow((double)(index % ROWS + 1) / ROWS, 3);
        for (uint16_t target = 0; target < BLOCK && segment.first_cell + target < COLUMNS; target++) {
            if (random_uniform(&random) >= p)
                continue;
            const float *record = made->records[segment.first_cell + target];
            const double w = made->w[at] = (float)random_uniform(&random), x = record[0];
            const double value = w + spike->u[0] * record[1] + spike->u[1] * record[2];
            made->expected_w[at] =
                w + spike->constant + spike->drop[0] * record[1] + spike->drop[1] * record[2] +
                x * (logarithmic ? spike->cubic[0] + x * spike->cubic[1] : spike->x_constant);
            made->expected_current[segment.first_cell + target] +=
                spike->gain * (logarithmic ? ROUGH_POWER_EXCESS * exp2(value) : value);
            made->targets[at++] = target;
            segment.count++;
        }
        made->segments[made->segment_count] = segment;
        made->segment_count += segment.count > 0;
    }
}

static void check_tallied(const Kernels *kernels, Tallied *bench, Form form, bool scatters) {
    const RowSpike spike = {.u = {0.5F, 0.25F},
                            .drop = {-0.25F, -0.3F},
                            .gain = 0.1F,
                            .constant = 0.2F,
                            .x_constant = 0.7F,
                            .cubic = {0.4F, -0.1F}};
    make_tallied(bench, form, &spike);
    const LazyArrays arrays = {.form = form,
                               .w = bench->w,
                               .targets = bench->targets,
                               .records = bench->records[0],
                               .current = bench->current,
                               .cell_count = COLUMNS,
                               .block_cells = BLOCK,
                               .scatters_quickly = scatters};
    kernels->deliver_lazy(&arrays, bench->segments, bench->segment_count);
    for (size_t i = 0; i < SYNAPSES; i++)
        assert_close(bench->w[i], bench->expected_w[i], 1e-6);
    for (size_t column = 0; column < COLUMNS; column++) {
        assert_close(bench->current[column], bench->expected_current[column],
                     1e-5 * bench->expected_current[column]);
        assert_true(bench->records[column][3] == 0);
    }
}

/* Runs take only the route that suits the processor. */
TEST(tallies_have_the_same_bits_with_and_without_the_scatter_instruction) {
    static Tallied first, other;
    const Form forms[] = {FORM_SUMMED_TALLIED, FORM_LOGARITHMIC_TALLIED};
    const Kernels *kernels[3];
    for (size_t f = 0, kernel_count = available(kernels); f < LENGTH(forms); f++) {
        check_tallied(kernels[0], &first, forms[f], false);
        for (size_t k = 0; k < 2 * kernel_count; k++) {
            check_tallied(kernels[k / 2], &other, forms[f], k % 2);
            assert_memory_equal(other.w, first.w, sizeof first.w);
            assert_memory_equal(other.current, first.current, sizeof first.current);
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
    enum { ROW = 1234567 };
    const size_t lengths[] = {1, 37, MAX_DRAWN_WORDS};
    const uint64_t thresholds[] = {0, (uint64_t)1 << 63, (uint64_t)(0.1 * 0x1p64), UINT64_MAX},
                   first = UINT32_MAX - 9;
    const RandomKey key = random_key(UINT64_MAX - 4, DRAW_WIRING, "ee");
    const Kernels *kernels[3];
    for (size_t k = 0, kernel_count = available(kernels); k < kernel_count; k++) {
        for (size_t t = 0; t < LENGTH(thresholds) * LENGTH(lengths); t++) {
            uint64_t words[MAX_DRAWN_WORDS + PADDING], threshold = thresholds[t / LENGTH(lengths)];
            size_t length = lengths[t % LENGTH(lengths)];
            kernels[k]->draw_bits(key.v, threshold, ROW, first, length, words);
            for (size_t w = 0; w < length; w++)
                for (int bit = 0; bit < 64; bit++)
                    assert_int_equal(words[w] >> bit & 1, is_below(key, threshold, ROW, first + w, bit));
        }
    }
}

TEST(packed_rows_hold_each_cell_in_its_place) {
    enum { ROW_BYTES = 3 * CHUNK_BYTES };
    uint64_t words[ROW_BYTES / 8];
    Random random = random_stream(random_key(7, DRAW_WIRING, "ee"), 0, 0);
    for (size_t w = 0; w < LENGTH(words); w++)
        words[w] = w < 8 ? UINT64_MAX : random_word(&random);
    const Kernels *kernels[3];
    for (size_t k = 0, kernel_count = available(kernels); k < kernel_count; k++) {
        uint8_t row[ROW_BYTES];
        kernels[k]->pack_row(row, words, ROW_BYTES);
        uint64_t count = kernels[k]->count_bits(words, ROW_BYTES / 8), expected = 0;
        for (size_t cell = 0; cell < 8 * sizeof row; cell++) {
            uint64_t bit = words[cell / 64] >> cell % 64 & 1;
            assert_int_equal(row[cell / CHUNK_CELLS * CHUNK_BYTES + cell % 64] >> cell / 64 % 8 & 1, bit);
            expected += bit;
        }
        assert_int_equal(count, expected);
    }
}

/* Random123's own scalar generators, and thresholds so close that the lower halves often decide. */
TEST(poisson_counts_follow_from_whole_random_words) {
    enum { THRESHOLDS = 3000, USUAL_ONES = 2900, FIRST = 70, COUNT = 4100 };
    static int32_t thresholds[THRESHOLDS], upper_halves[THRESHOLDS];
    static float counts[3][COUNT + PADDING];
    for (int i = 0; i < THRESHOLDS; i++) {
        thresholds[i] = (int32_t)((int64_t)INT32_MIN + 1400003 * (int64_t)(i + 1));
        upper_halves[i] = (int32_t)(((uint32_t)thresholds[i] >> 16) * 0x10001U);
    }
    const uint64_t step = 0x500000007U;
    const PoissonTable table = {{11, 12},   0xfffffff012345678U, thresholds, upper_halves,
                                THRESHOLDS, USUAL_ONES,          2,          1};
    const Kernels *kernels[3];
    size_t kernel_count = available(kernels);
    for (size_t k = 0; k < kernel_count; k++)
        kernels[k]->add_poisson(&table, step, FIRST, COUNT, counts[k]);
    for (uint32_t cell = FIRST; cell < FIRST + COUNT; cell++) {
        philox4x32_ctr_t block =
            philox4x32_R(RANDOM_ROUNDS, (philox4x32_ctr_t){{cell / 64 * 8 + cell % 32 / 4, 7, 5, 0}},
                         (philox4x32_key_t){{0x12345678, 0xfffffff0}});
        uint32_t upper = block.v[cell % 64 / 32 * 2 + cell % 4 / 2] >> (cell % 2 * 16);
        Random random = random_stream((RandomKey){{11, 12}}, step, cell);
        int32_t word = (int32_t)(upper << 16 | (uint16_t)random_word(&random));
        int passed = 0;
        while (passed < THRESHOLDS && word > thresholds[passed])
            passed++;
        for (size_t k = 0; k < kernel_count; k++)
            assert_int_equal(counts[k][cell - FIRST], 2 + passed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_counted_for_any_number_of_them),
        cmocka_unit_test(powers_of_two_are_right_at_every_quarter),
        cmocka_unit_test(tallies_have_the_same_bits_with_and_without_the_scatter_instruction),
        cmocka_unit_test(drawn_bits_follow_from_the_streams_of_random123),
        cmocka_unit_test(poisson_counts_follow_from_whole_random_words),
        cmocka_unit_test(packed_rows_hold_each_cell_in_its_place),
        cmocka_unit_test(many_cells_advance_as_their_halves_do),
        cmocka_unit_test(cells_take_an_euler_step_with_the_same_bits_in_every_kernel)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
