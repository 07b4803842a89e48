#!/usr/bin/env bash
# Runs a model, and requeues itself across time limits and preemption until it is done.
#
#     sbatch run.sbatch MODEL RESULT.h5 [poise options]
#
# Fill in the next two lines and remove a # from each. Size the job on sbatch's command line, with what
# `poise plan` prints. The program is `poise` on PATH, or $POISE.
##SBATCH --account=ACCOUNT
##SBATCH --partition=PARTITION
#SBATCH --job-name=poise
#SBATCH --ntasks=2
#SBATCH --hint=nomultithread
#SBATCH --mem-per-cpu=1000M
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

if (($# < 2)); then
    echo "usage: sbatch run.sbatch MODEL RESULT.h5 [poise options]" >&2
    exit 2
fi

poise=${POISE:-poise}
job=$SLURM_JOB_ID

# A busy controller may not answer at first.
ask_slurm() {
    local answer
    for _ in 1 2 3; do
        answer=$(squeue -h -j "$job" -o "$1" 2>/dev/null) && [[ $answer ]] && break
        sleep 2
    done
    echo "${answer-}"
}

# A job that was submitted from another inherits that one's variables, and srun would take them for its options.
unset SLURM_MEM_PER_GPU "${!SLURM_CPU_BIND@}" "${!SLURM_STEP@}"
if [[ -v SLURM_MEM_PER_CPU && -v SLURM_MEM_PER_NODE ]]; then
    case $(scontrol show job "$job" 2>/dev/null) in
    *MinMemoryCPU=*) unset SLURM_MEM_PER_NODE ;;
    *MinMemoryNode=*) unset SLURM_MEM_PER_CPU ;;
    *) unset SLURM_MEM_PER_CPU SLURM_MEM_PER_NODE ;;
    esac
fi

task=(run)
result=$2
# So too an array task's number. Slurm gives N/A as the number of a job that is none.
if [[ -v SLURM_ARRAY_TASK_ID && $(ask_slurm %K) != N/A ]]; then
    job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    task=(sweep --point "$SLURM_ARRAY_TASK_ID")
    result=$(printf '%s/point-%05d.h5' "$2" "$SLURM_ARRAY_TASK_ID")
fi

# The signal gives only a minute's notice, and a large checkpoint may need more.
if [[ $(ask_slurm %L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
    time=("${BASH_REMATCH[@]}")
    left=$((((10#0${time[2]} * 24 + 10#0${time[4]}) * 60 + 10#${time[5]}) * 60 + 10#${time[6]} - 10))
    task+=(--max-wall "$((left > 1 ? left : 1)) s")
fi

progress() { "$poise" progress "$result" --json 2>/dev/null || true; }
before=$(progress)
status=0
# Without this, the other ranks of one that dies would spin until the time limit.
srun --kill-on-bad-exit=1 --hint=nomultithread "$poise" "${task[@]}" "$1" -o "$2" --resume "${@:3}" || status=$?
after=$(progress)

# With it, ranks that are slow to end are killed too, and then srun's status is not poise's. The result tells.
if ((status > 128)); then
    case $after in
    *'"status": "unfinished"'*) status=75 ;;
    *'"status": "runaway"'*) status=3 ;;
    esac
fi

# 75 means stopped and resumable. A job that was cancelled is no longer running, and stays cancelled.
if ((status == 75)) && [[ $(ask_slurm %T) =~ ^(RUNNING)?$ ]]; then
    if [[ $after == "$before" ]]; then
        echo "This job stored nothing in its time, and the next would not either; submit it with a longer --time." >&2
        exit "$status"
    fi
    scontrol requeue "$job" || { sleep 10 && scontrol requeue "$job"; }
    sleep 60 # until Slurm ends this script
fi
exit "$status"
