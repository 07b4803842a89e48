#!/usr/bin/env bash
# Kohonen's rule in 10^5 cells, with 1.2e9 synapses, for 1000 s.
#
#     sbatch n1e5.sbatch RESULT.h5 [poise options]
#
# Fill in the next two lines and remove a # from each. Keep this file beside run.sbatch, which does the work.
##SBATCH --account=ACCOUNT
##SBATCH --partition=PARTITION
#SBATCH --job-name=poise-n1e5
#SBATCH --ntasks=64
#SBATCH --hint=nomultithread
#SBATCH --mem-per-cpu=400M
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
exec bash "$here/run.sbatch" "$here/../models/kohonen.yaml" "${1:?give the result file}" \
    --set size=1e5 --set "duration=1000 s" --set projections.ee.j=5 --set projections.ee.plasticity.eta=0.01 "${@:2}"
