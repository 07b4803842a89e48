/* poise: plastic balanced spiking networks on MPI ranks, and their mean-field theory.
 *
 * Each function does what the command of the same name does. Reports go to `out`; progress and warnings go
 * to standard error. Call from one thread at a time. A failed allocation ends the process with status 1. */
#ifndef POISE_POISE_H
#define POISE_POISE_H

#include <mpi.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define POISE_API __attribute__((visibility("default")))

/* The values are the program's exit statuses. */
typedef enum {
    POISE_OK = 0,
    POISE_FAILURE = 1,
    POISE_BAD_INPUT = 2,
    POISE_RUNAWAY = 3,
    POISE_DISAGREES = 4,
    POISE_STOPPED = 75
} poise_status;

POISE_API const char *poise_version(void);

/* Why the last call did not return POISE_OK. After a collective call it is the same on every rank. */
POISE_API const char *poise_last_error(void);

/* Options are the command line's flags without their dashes: ("set", "size=5000"), ("resume", NULL).
 * Every function below accepts NULL for no options. */
typedef struct poise_options poise_options;
POISE_API poise_options *poise_options_create(void);
POISE_API poise_status poise_options_add(poise_options *options, const char *name, const char *value);
POISE_API void poise_options_free(poise_options *options);

/* Collective over `comm`. Its rank 0 reads the model and writes to `out`, which may be NULL. */
POISE_API poise_status poise_run(MPI_Comm comm, const char *model_path, const char *result_path,
                                 const poise_options *options, FILE *out);
POISE_API poise_status poise_sweep(MPI_Comm comm, const char *model_path, const char *folder,
                                   const poise_options *options, FILE *out);
POISE_API poise_status poise_export(MPI_Comm comm, const char *result_path, const poise_options *options,
                                    FILE *out);

/* Not collective; MPI need not be initialised. */
POISE_API poise_status poise_theory(const char *model_path, const poise_options *options, FILE *out);
POISE_API poise_status poise_check(const char *result_path, const poise_options *options, FILE *out);
POISE_API poise_status poise_plan(const char *model_path, const poise_options *options, FILE *out);
POISE_API poise_status poise_progress(const char *result_path, const poise_options *options, FILE *out);

/* A simulation that the caller steps and changes; see docs/changes.md. Its model's duration is ignored. All
 * calls are collective. Only rank 0's further arguments count, and only it gets what is read, which lasts
 * until the next call. A call that gives POISE_BAD_INPUT has changed nothing. */
typedef struct poise_simulation poise_simulation;

typedef struct {
    size_t count;
    const double *times; /* in ms */
    const uint32_t *cells;
} poise_spikes;

typedef struct {
    size_t count;
    const float *values;
    const int32_t *post, *pre; /* of each synapse; NULL for a variable of cells */
} poise_values;

/* `*simulation` is NULL after a failure. */
POISE_API poise_status poise_simulation_open(MPI_Comm comm, const char *model_path, const char *result_path,
                                             const poise_options *options, poise_simulation **simulation);
/* `duration` is as in "50 ms", and `settings` as in "{inputs.x.rate: 12 Hz}". */
POISE_API poise_status poise_simulation_run(poise_simulation *simulation, const char *duration);
POISE_API poise_status poise_simulation_set(poise_simulation *simulation, const char *settings);
/* Of a group or a subset, during the last poise_simulation_run. */
POISE_API poise_status poise_simulation_spikes(poise_simulation *simulation, const char *group,
                                               poise_spikes *spikes);
POISE_API poise_status poise_simulation_get(poise_simulation *simulation, const char *population,
                                            const char *variable, poise_values *values);
POISE_API poise_status poise_simulation_weights(poise_simulation *simulation, const char *projection,
                                                poise_values *weights);
/* Each takes values in the order in which they are read, or one value for all. */
POISE_API poise_status poise_simulation_set_state(poise_simulation *simulation, const char *population,
                                                  const char *variable, const float *values, size_t count);
POISE_API poise_status poise_simulation_set_weights(poise_simulation *simulation, const char *projection,
                                                    const float *values, size_t count);
/* Writes the result, unless a stop or a runaway has done so, and frees the simulation. */
POISE_API poise_status poise_simulation_close(poise_simulation *simulation, FILE *out);

/* Makes the run in progress, or else the next, write a checkpoint and return POISE_STOPPED.
 * Safe in a signal handler. One rank is enough. */
POISE_API void poise_request_stop(void);

#ifdef __cplusplus
}
#endif
#endif
