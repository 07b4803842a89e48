/* The first failure of an operation, kept until someone reports it. */
#pragma once

#include <assert.h>
#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

typedef enum {
    STATUS_OK = 0,
    STATUS_FAILURE = 1,
    STATUS_BAD_INPUT = 2,
    STATUS_RUNAWAY = 3,
    STATUS_DISAGREES = 4,
    STATUS_STOPPED = 75
} Status;

typedef struct {
    Status status;
    char message[2048];
} Error;

/* Does nothing if `error` already holds a failure: later ones are mostly its consequences. */
void error_set(Error *error, Status status, const char *format, ...) PRINTF_LIKE(3);

/* For `return FAIL(...)`. A macro, so that static analysis sees the false. */
#define FAIL(...) (error_set(__VA_ARGS__), false)

static inline bool error_none(const Error *error) {
    return error->status == STATUS_OK;
}

/* A condition that only a fault in poise can break. The sanitized build checks it, and others only compile
 * it. */
#ifdef POISE_SANITIZE
#define INVARIANT(condition) assert(condition)
#else
#define INVARIANT(condition) ((void)(0 && (condition)))
#endif

/* One line on standard error. */
void notify(const char *format, ...) PRINTF_LIKE(1);
