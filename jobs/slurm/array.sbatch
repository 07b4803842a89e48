#!/usr/bin/env bash
# Runs one point of a sweep in each task of an array. `poise plan MODEL` prints the range.
#
#     sbatch --array=0-9 array.sbatch MODEL FOLDER [poise options]
#
# Fill in the next two lines and remove a # from each. Keep this file beside run.sbatch, which does the work.
##SBATCH --account=ACCOUNT
##SBATCH --partition=PARTITION
#SBATCH --job-name=poise-array
#SBATCH --ntasks=1
#SBATCH --hint=nomultithread
#SBATCH --mem-per-cpu=1000M
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# Slurm runs a copy of this script, but remembers where it came from. A busy controller may not answer at first.
for pause in 1 2 4 8 16 32; do
    submitted=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=//p') && break
    sleep "$pause"
done
here=$(dirname "${submitted%%.sbatch*}")
exec bash "$here/run.sbatch" "$@"
