#!/usr/bin/env bash
# Kohonen's rule in 10^6 cells, with 1.2e11 synapses, for 100 s. Only the inhibitory cells' spikes are kept.
#
#     sbatch n1e6.sbatch RESULT.h5 [poise options]
#
# Fill in the next two lines and remove a # from each. Keep this file beside run.sbatch, which does the work.
##SBATCH --account=ACCOUNT
##SBATCH --partition=PARTITION
#SBATCH --job-name=poise-n1e6
#SBATCH --ntasks=1024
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
exec bash "$here/run.sbatch" "$here/../models/kohonen.yaml" "${1:?give the result file}" \
    --set size=1e6 --set "duration=100 s" --set projections.ee.j=5 --set projections.ee.plasticity.eta=0.1 \
    --set "record.spikes=[i]" --set "checkpoint.every=1 h" "${@:2}"
