"""The environment in which the program starts, free of any launcher, job or step around this process."""

import os

# src/ranks/launch.c has the same lists. Open MPI's other settings are the user's own.
_LAUNCHERS = ("SLURM_", "SLURMD_", "PMIX_", "PMI_", "HYDRA_", "HYDI_", "MPI_LOCAL", "OMPI_", "PRTE_")
_SETTINGS = ("OMPI_MCA_", "PRTE_MCA_", "PMIX_MCA_", "OMPI_ALLOW_")
_SET_BY_MPIRUN = (
    "OMPI_MCA_orte_",
    "OMPI_MCA_ess",
    "OMPI_MCA_pmix",
    "OMPI_MCA_initial_wdir",
    "OMPI_MCA_mpi_oversubscribe",
    "OMPI_MCA_num_procs",
)
# The program keeps within the job's time and memory.
_LIMITS = ("SLURM_JOB_END_TIME", "SLURM_MEM_PER_", "SLURM_CPUS_ON_NODE", "SLURM_RESTART_COUNT", "SLURM_CONF")
_OF_A_STEP = ("SLURM_STEP", "SLURM_CPU_BIND", "SLURM_SRUN_", "SLURM_PMIX", "SLURM_PTY_", "SLURM_TASK_PID")

# Notebooks often run as root, and Open MPI counts only physical cores. It would also bind the ranks of every
# run to the same first cores.
_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}


def environment(ranks: int = 1) -> dict[str, str]:
    """Where this node's cores are too few and a Slurm job has more nodes, mpirun is told of those."""
    is_crowded = ranks > len(os.sched_getaffinity(0))
    spans_nodes = is_crowded and os.environ.get("SLURM_JOB_NUM_NODES", "1") != "1"
    was_launched = "OMPI_COMM_WORLD_SIZE" in os.environ or "PMIX_RANK" in os.environ

    def is_kept(name: str) -> bool:
        if name.startswith("SLURM"):
            return name.startswith(_LIMITS) or (spans_nodes and not name.startswith(_OF_A_STEP))
        if name.startswith(_SETTINGS):
            return not (was_launched and name.startswith(_SET_BY_MPIRUN))
        return not name.startswith(_LAUNCHERS)

    polite = {"OMPI_MCA_mpi_yield_when_idle": "1"} if is_crowded and not spans_nodes else {}
    return _DEFAULTS | polite | {name: value for name, value in os.environ.items() if is_kept(name)}
