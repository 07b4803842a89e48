/* What a job works out about its model: the theory, and whether it fits in memory. */
#pragma once

#include "job/job.h"

/* Collective. Before the network is built. */
bool job_predict(Job *job);
/* Collective. Before a live simulation stores anything, it needs a model with a duration, and a theory of
 * that. */
bool job_settle_model(Job *job, bool is_finished);
