/* Making a model's changes as their times come. All of this is collective. */
#pragma once

#include "job/job.h"

/* The step after which the next change is due, or INT64_MAX. */
static inline int64_t job_next_change(const Job *job) {
    return job->changing.made < job->model->changes.count ? job->model->changes.items[job->changing.made].step
                                                          : INT64_MAX;
}

/* A change that fails leaves the network as it was. */
bool job_make_due_changes(Job *job);
/* Before a checkpoint is read: gives the network the form that it had at `step`, after so many changes, and
 * draws the inputs' spikes that were still on their way. */
bool job_seek_changes(Job *job, int64_t step, size_t made, Error *error);
/* Not collective. Once the network is freed. */
void job_free_stages(Job *job);
