#!/bin/bash
# Runs a `prove` that outlasts the time limit. Near the limit it saves, and the job is requeued:
#
#   sbatch --time=24:00:00 prove.sbatch N [options of `fermatcert prove`]
#
# The warning must come early enough for the last save, and the time limit must be well above it.
# $FERMATCERT names the program if it is not on the PATH.
#
#SBATCH --job-name=fermatcert-prove
#SBATCH --cpus-per-task=2
#SBATCH --output=fermatcert-prove-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@900
set -uo pipefail

readonly SAVED_ON_SIGTERM=143
warned=false cancelled=false

"${FERMATCERT:-fermatcert}" prove "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" &
run=$!
trap 'warned=true; kill -TERM $run; echo "The time limit is near; saving."' USR1
# Cancelled or preempted: wait for the save, and leave any requeueing to Slurm.
trap 'cancelled=true; kill -TERM $run' TERM

# A trapped signal ends `wait` early, so wait until the run is gone, then ask for its status.
while kill -0 $run 2>/dev/null; do wait $run; done
wait $run
status=$?

if $warned && ! $cancelled && [[ $status -eq $SAVED_ON_SIGTERM ]]; then
    echo "Requeueing job $SLURM_JOB_ID."
    trap - TERM
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
