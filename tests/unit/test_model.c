#include "unit.h"

#include "base/random.h"
#include "model/file/schema.h"
#include "reader/quantity.h"

#include <string.h>

TEST(spellings_of_a_quantity_give_one_double) {
    static const struct {
        const char *text;
        Dimension dimension;
        double value;
    } cases[] = {{"10Hz", UNIT_RATE, 0.01},
                 {"10 hz", UNIT_RATE, 0.01},
                 {"0.01 kHz", UNIT_RATE, 0.01},
                 {"6.81 Hz", UNIT_RATE, 0.00681},
                 {"100 \u00b5s", UNIT_TIME, 0.1},
                 {"1e-4 s", UNIT_TIME, 0.1},
                 {"1.5 min", UNIT_TIME, 9e4},
                 {"2h", UNIT_TIME, 7.2e6},
                 {"100_000", UNIT_NONE, 1e5},
                 {"+.5", UNIT_NONE, 0.5},
                 {"-72 mV", UNIT_VOLTAGE, -72},
                 {"6 sec", UNIT_TIME, 6000},
                 {"6000 msec", UNIT_TIME, 6000},
                 {"6*Second", UNIT_TIME, 6000},
                 {"1 hr", UNIT_TIME, 3.6e6},
                 {"2 Minutes", UNIT_TIME, 1.2e5},
                 {"100. * usecond", UNIT_TIME, 0.1},
                 {"0", UNIT_TIME, 0},
                 {"0.0", UNIT_RATE, 0},
                 {"10*Hz", UNIT_RATE, 0.01},
                 {"10. * hertz", UNIT_RATE, 0.01},
                 {"10 spikes/s", UNIT_RATE, 0.01},
                 {"10/second", UNIT_RATE, 0.01},
                 {"10 1/s", UNIT_RATE, 0.01},
                 {"10 s^-1", UNIT_RATE, 0.01},
                 {"10 s\u207b\u00b9", UNIT_RATE, 0.01},
                 {"10 spikes per second", UNIT_RATE, 0.01},
                 {"600/min", UNIT_RATE, 0.01},
                 {"500 mHz", UNIT_RATE, 0.0005},
                 {"0.5 mV / ms", UNIT_CURRENT, 0.5},
                 {"0.5*mV/ms", UNIT_CURRENT, 0.5},
                 {"0.5 V/s", UNIT_CURRENT, 0.5},
                 {"500 mV/s", UNIT_CURRENT, 0.5},
                 {"0.5 mV\u00b7ms-1", UNIT_CURRENT, 0.5},
                 {"-0.072 volt", UNIT_VOLTAGE, -72},
                 {"10%", UNIT_NONE, 0.1},
                 {"0.7 %", UNIT_NONE, 0.007}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        double value = 0;
        assert_null(quantity_parse(cases[i].text, cases[i].dimension, &value));
        assert_true(value == cases[i].value);
    }
}

TEST(doubtful_numbers_are_refused) {
    static const char *const times[] = {"",      "10",     "1,5 s",   "010 s",   "1e s",   "0x10 s",
                                        "nan s", ".inf s", "1e400 s", "1 000 s", "1__0 s", "1.2.3 s",
                                        "5 Hz",  "5 m",    "1 1 s",   "5 s s",   "5 s/",   "10%",
                                        "1:30",  "inf",    "0 Hz"};
    assert_non_null(strstr(quantity_parse("5 MHz", UNIT_RATE, &(double){0}), "milli- or megahertz"));
    static const char *const integers[] = {"-1",   "1.5",     "1e-1", "18446744073709551616",
                                           "2e19", "1e99999", "7 s"};
    for (size_t i = 0; i < LENGTH(times); i++)
        assert_non_null(quantity_parse(times[i], UNIT_TIME, &(double){0}));
    for (size_t i = 0; i < LENGTH(integers); i++)
        assert_non_null(integer_parse(integers[i], &(uint64_t){0}));
    uint64_t value = 0;
    assert_true(!integer_parse("18446744073709551615", &value) && value == UINT64_MAX);
    assert_true(!integer_parse("2.50e3", &value) && value == 2500);
}

TEST(any_quantity_reads_back_exactly) {
    Random random = random_stream(random_key(1, DRAW_INPUT, ""), 0, 0);
    for (int i = 0; i < 5000; i++) {
        double value = exp(7 * random_normal(&random)), again = 0;
        assert_null(
            quantity_parse(quantity_format(value, (Dimension)(i % 5)).text, (Dimension)(i % 5), &again));
        assert_true(again == value);
    }
}

TEST(a_model_cut_off_anywhere_is_read_or_refused_with_its_place) {
    static const char whole[] =
        "size: 100\nduration: 1 s\npopulations: {e: &a {fraction: 0.5, tau_syn: 5 ms}, '\u00e9': {<<: *a}}\n"
        "projections:\n  ee: {from: e, to: e, p: 1, j: {normal: {mean: 1, sd: 2}},\n"
        "       plasticity: {rule: general, eta: 1, pre: [1, 2], bounds: [0, .inf]}}\n";
    for (size_t length = 0; length < sizeof whole; length++) {
        char text[sizeof whole] = "";
        memcpy(text, whole, length);
        Model model;
        Error error = {0};
        bool read = model_read_text(&model, text, "cut.yaml", &error);
        assert_true(read ||
                    (error.status == STATUS_BAD_INPUT && strncmp(error.message, "cut.yaml:", 9) == 0));
        assert_true(length + 1 < sizeof whole || (read && model.groups[1].size == 50 &&
                                                  model.projections[0].rule.terms[TERM_PRE][1] == 2));
        model_free(&model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_of_a_quantity_give_one_double),
        cmocka_unit_test(doubtful_numbers_are_refused), cmocka_unit_test(any_quantity_reads_back_exactly),
        cmocka_unit_test(a_model_cut_off_anywhere_is_read_or_refused_with_its_place)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
