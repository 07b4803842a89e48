/* What a launcher such as mpirun or srun has told this process, and whether that was meant for it. A script
 * that was launched hands its variables on to all that it runs. Nothing here calls MPI. */
#pragma once

#include "base/pool.h"

typedef struct {
    long task, tasks; /* -1 if no launcher says */
    bool is_direct;   /* the launcher started this very command, at most through a wrapper such as `time` */
} Launch;

/* `arguments` are the program's own, after its name. */
Launch launch_find(char *const *arguments);

/* A launcher lets each task start MPI once. Returns false if an earlier poise in the same script has done so.
 */
bool launch_take_turn(const Launch *launch);

/* Removes the variables of any launcher, job or step, so that MPI starts this process alone. Returns them for
 * launch_restore_variables, as a list that ends with NULL. */
char **launch_hide_variables(Pool *pool);
void launch_restore_variables(char **hidden);
