#!/bin/bash
# Replays a certificate as a job array, one shard for each task:
#
#   sbatch --array=1-K replay.sbatch CERTIFICATE K [options of `fermatcert shard`]
#
# To fill gaps, submit again with the same K; finished shards are skipped. $FERMATCERT names the
# program if it is not on the PATH.
#
#SBATCH --job-name=fermatcert-replay
#SBATCH --cpus-per-task=1
#SBATCH --output=fermatcert-replay-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -euo pipefail

if [[ $# -lt 2 || -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "usage: sbatch --array=1-K replay.sbatch CERTIFICATE K [options]" >&2
    exit 2
fi

exec "${FERMATCERT:-fermatcert}" shard "$1" "$SLURM_ARRAY_TASK_ID/$2" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" "${@:3}"
