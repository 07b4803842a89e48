/* Sets Open MPI up for poise, starts it, and ends it. */
#include "ranks/world.h"

#include "base/random.h"
#include "ranks/roll_call.h"
#include "ranks/team.h"
#include "ranks/watchdog.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

World world_without_mpi(const Launch *launch) {
    return (World){launch->task <= 0 || !launch->is_direct};
}

/* A user's own settings come first. */
static void configure_open_mpi(void) {
    /* poise uses no shared file pointers, and these components leave lock files behind when killed. */
    setenv("OMPI_MCA_sharedfp", "^sm,lockedfile", 0);
    /* Without a launcher, Open MPI 4 would start a daemon, which needs ssh. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    /* All such processes would then share a session folder, which one may remove while another starts. */
    const char *temporary = getenv("TMPDIR");
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/poise-%ld-%ld", temporary && *temporary ? temporary : "/tmp",
             (long)getuid(), (long)getpid());
    const char *ranks = getenv("OMPI_COMM_WORLD_SIZE"), *on_node = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    const bool is_alone = !ranks && !getenv("PMIX_RANK") && !getenv("PMI_RANK");
    if (is_alone && !getenv("OMPI_MCA_orte_tmpdir_base"))
        setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
    /* Probing for networks takes a quarter of a second, and one node needs none. */
    if (is_alone || (ranks && on_node && strcmp(ranks, on_node) == 0))
        setenv("OMPI_MCA_pml", "ob1", 0);
    if (is_alone)
        setenv("OMPI_MCA_btl", "self", 0);
}

/* A launcher that gives no number of tasks is left to MPI. */
static bool runs_alone(const Launch *launch, const char *output) {
    if (launch->tasks <= 1)
        return launch->tasks == 1;
    return !launch->is_direct && !(output && roll_call_finds_all(launch, output));
}

/* Tasks that were given different outputs are different runs. */
static Team team_for_output(const Team *all, const char *output) {
    Pool pool = {0};
    char *here = output && *output != '/' && *output != '~' ? getcwd(NULL, 0) : NULL;
    const char *path = pool_format(&pool, "%s/%s", here ? here : "", output ? output : "");
    uint64_t hash = random_key(0, DRAW_WIRING, path).v[1];
    free(here);
    pool_free(&pool);
    return team_create(all->comm, (int)(hash >> 33 ^ hash >> 4) & INT_MAX);
}

World world_start(const Launch *launch, const char *output) {
    Pool pool = {0};
    bool is_alone = runs_alone(launch, output);
    bool is_too_late = !is_alone && !launch->is_direct && launch->tasks > 1 && !launch_take_turn(launch);
    char **hidden = is_alone || is_too_late ? launch_hide_variables(&pool) : (char *[]){NULL};
    configure_open_mpi();
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED,
                    &(int){0}); /* other threads sync files and watch the time */
    launch_restore_variables(hidden);
    pool_free(&pool);
    Team all = team_create(MPI_COMM_WORLD, 0), own = team_for_output(&all, output);
    if (own.nodes > 1)
        watchdog_start(own.share.rank, output);
    bool is_lost = all.share.ranks == 1 && launch->tasks > 1 && !is_alone;
    team_free(&all);
    return is_lost ? (World){launch->task <= 0, launch->tasks, own.comm, is_too_late}
                   : (World){team_leads(&own), 0, own.comm};
}

int world_end(World *world, int status) {
    fflush(stdout);
    WAITING(WAIT_FOR_WORK, MPI_Bcast(&status, 1, MPI_INT, 0, world->comm));
    int ranks = 0, all = 0;
    MPI_Comm_size(world->comm, &ranks);
    MPI_Comm_size(MPI_COMM_WORLD, &all);
    MPI_Comm_free(&world->comm);
    if (ranks < all) /* the other runs may take any time */
        team_idle(&(Team){MPI_COMM_WORLD});
    watchdog_clear_up();
    WAITING(WAIT_FOR_WORK, MPI_Finalize());
    return status;
}
