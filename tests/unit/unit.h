/* cmocka, with the headers that it needs first. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define assert_close(value, expected, tolerance)                                                             \
    assert_true(fabs((double)(value) - (double)(expected)) <= (tolerance))
