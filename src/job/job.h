/* What one job knows about the run that it starts or goes on with. A run may take many jobs. */
#pragma once

#include "io/store/result.h"
#include "job/load/learned.h"
#include "job/monitor/progress_log.h"
#include "model/changes/stages.h"
#include "plan/budget.h"
#include "theory/theory.h"

typedef struct {
    const Team *team;
    const Settings *settings;
    Error *error;
    double started; /* on clock_seconds() */
    Loaded loaded;
    SynapseFiles synapse_files; /* other ranks than 0 have only its model */
    const Model *model;
    const char *model_text; /* as results store it */
    Workspace workspace;
    Simulation simulation;
    struct Changing {
        Stages stages;
        size_t made;            /* of the model's changes */
        VECTOR(Model *) in_use; /* the stages that parts of the network refer to, the latest last */
    } changing;
    Recorder recorder;
    ProgressLog progress_log;
    Timings timings;
    bool channels_apart;    /* see network_create */
    Entries checkpoints;    /* to resume from, the best first */
    int64_t kept_step;      /* of the last good checkpoint, or -1 */
    int64_t published_step; /* of the unfinished result that the job found, or 0 */
    Budget budget;
    double checkpoint_seconds; /* that writing one takes, or 0 until one has been timed */
    double bytes_per_second;   /* of writing */

    /* On rank 0. */
    Training training;
    Model so_far; /* of a live simulation: its model, with the duration that it has reached */
    Theory theory;
    const char *theory_json;
    Warnings warnings, measured_warnings; /* the second are those of the last result */
} Job;

static inline int64_t job_last_step(const Job *job) {
    return model_steps(job->model, job->model->duration);
}

static inline bool job_speaks(const Job *job) {
    return team_leads(job->team) && !job->settings->quiet;
}
