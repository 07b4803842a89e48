/* A Poisson train of its own for each cell. No spike is listed: each cell's count in a step follows from the
 * seed, the step and the cell's place among those that the drive reaches. */
#pragma once

#include "network/cell_arrays.h"
#include "network/inputs/schedule.h"

typedef struct {
    const Model *model;
    const Drive *spec;
    const Kernels *kernels;
    Slice cells;
    Channel *channel;
    Schedule schedule;
    Turn turn;
    PoissonTable table;
    int32_t *thresholds, *upper_halves; /* the table's */
    double rate;                        /* that the table is for */
    int64_t next_rate;                  /* the step at which that may change */
    int64_t lead;                       /* a kick is drawn one step before it acts */
    float *drawn;                       /* work space, for a subset */
    CellSignal rates;                   /* without values unless they differ between cells */
    Variables variables;
    Pool pool; /* of all but those */
} PoissonDrive;

/* Fills in `channel`. */
void drive_create(PoissonDrive *drive, Pool *pool, const Model *model, const Drive *spec,
                  const Reach *of_selections, Share share, const Kernels *kernels, Channel *channel);
/* Takes the numbers that it has in `stage`, after step number `step`. */
void drive_change(PoissonDrive *drive, const Model *stage, const Drive *spec, const Reach *of_selections,
                  Share share, int64_t step);
/* At the end of step number `step`. Steps must ascend. */
void drive_deliver(PoissonDrive *drive, int64_t step);
void drive_list_state(const PoissonDrive *drive, State *state);
