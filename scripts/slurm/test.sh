#!/bin/bash
# Tests both job scripts on a real Slurm, and the GNU parallel recipe. Needs parallel, jq and what
# one-node.sh needs:
#
#   sudo scripts/slurm/test.sh target/release/fermatcert
set -euo pipefail

here=$(dirname "$(realpath "$0")")
if [[ ${1:-} != --inside ]]; then
    [[ -x ${1:-} ]] || { echo "usage: $0 PATH_TO_FERMATCERT" >&2; exit 2; }
    exec "$here/one-node.sh" "$here/test.sh" --inside "$(realpath "$1")"
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir bin
ln -s "$2" bin/fermatcert
export PATH=$work/bin:$PATH HOME=$work XDG_CONFIG_HOME=$work/config

fail() {
    echo "FAILED: $*" >&2
    tail ./*.log >&2
    exit 1
}

# Polls for up to five minutes.
eventually() {
    for _ in {1..1500}; do
        "$@" 2>/dev/null && return
        sleep 0.2
    done
    fail "timed out on: $*"
}

job_shows() { scontrol show job "$1" | grep -qw "$2"; }
has_saved() { compgen -G "$1/*.work/save-?" >/dev/null; }
merge() { fermatcert verify F14.llt.json --trust allowed_signers --receipts "$1"; }

for role in author verifier; do
    ssh-keygen -q -t ed25519 -N '' -f $role
    echo "$role $(cat $role.pub)" >>allowed_signers
done
fermatcert prove 14 --key author >/dev/null

echo "A job array with gaps is refused, and the gaps are named"
sbatch --quiet --wait --array=1,4 "$here/replay.sbatch" F14.llt.json 4 --key verifier
said=$(merge receipts) && fail "an incomplete replay passed"
[[ $said == *"missing shards of 4: 2-3"* ]] || fail "$said"

echo "Submitting it again fills the gaps, and redoes nothing"
sbatch --quiet --wait --array=1-4 "$here/replay.sbatch" F14.llt.json 4 --key verifier
[[ $(cat fermatcert-replay-*.log | grep -c "already replayed") -eq 2 ]] || fail "shards were redone"
merge receipts >/dev/null || fail "a complete replay was refused"

echo "GNU parallel does the same on one machine"
seq 8 | parallel --halt now,fail=1 fermatcert shard F14.llt.json {}/8 --threads 1 \
    --key verifier --out by-parallel >/dev/null
merge by-parallel >/dev/null || fail "the receipts from GNU parallel were refused"

# Starts a long run, and freezes it after its first save: it then outlasts a limit on any machine.
cat >bin/noting-its-pid <<'WRAPPER'
#!/bin/sh
echo $$ >run.pid
exec fermatcert "$@"
WRAPPER
chmod +x bin/noting-its-pid
options=(17 --test pepin --key author --save-every 0.1)
start_and_freeze() {
    job=$(FERMATCERT=noting-its-pid sbatch --parsable --time=2 --signal=B:USR1@100 \
        "$here/prove.sbatch" "${options[@]}" --out "$1")
    log=fermatcert-prove-$job.log
    eventually has_saved "$1"
    kill -STOP "$(cat run.pid)"
}

echo "A prove is requeued at its time limit, resumes, and gives the digest of an unbroken run"
start_and_freeze requeued
eventually grep -q "time limit is near" "$log"
kill -CONT "$(cat run.pid)"
eventually job_shows "$job" JobState=COMPLETED
job_shows "$job" Restarts=0 && fail "the job was not requeued"
grep -qi "resuming" "$log" || fail "the run began again"
expected=$(fermatcert prove "${options[@]}" --out unbroken --json 2>/dev/null | jq -r .digest)
found=$(fermatcert verify requeued/F17.pepin.json --json | jq -r 'select(.valid).digest')
[[ $found == "$expected" ]] || fail "digest $found, not $expected"

echo "A cancelled prove saves, and is not requeued"
start_and_freeze cancelled
scancel "$job"
eventually job_shows "$job" JobState=CANCELLED
grep -q "Stopped by a signal" "fermatcert-prove-$job.log" || fail "the run did not save"

echo "A prove that fails is not requeued"
job=$(sbatch --parsable "$here/prove.sbatch" 14 --seed 6)
eventually job_shows "$job" JobState=FAILED
job_shows "$job" ExitCode=2:0 || fail "the exit status was lost"

echo "All cluster tests passed on $(sinfo --version)."
