/* What a model needs, worked out without allocating it. */
#pragma once

#include "ranks/team.h"
#include "theory/theory.h"

/* Expected values, in bytes but for the counts. */
#define GUESSED_RATE 0.02 /* kHz, where theory has no answer */

typedef struct {
    bool rates_are_guessed;
    double synapses, per_rank, result, checkpoint;
    double snapshot; /* one, with its wiring */
    double datasets; /* in a checkpoint and a result together, roughly */
} Budget;

/* Over the run, in kHz. */
double budget_mean_rate(const Theory *theory, int group);
Budget budget_of(const Theory *theory, int ranks);

/* Collective. Fails if the ranks on some node need more than its memory or the job's limit, with `beside`
 * bytes for others. */
bool budget_fits(const Team *team, const Budget *budget, double beside, Error *error);
