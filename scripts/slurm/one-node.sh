#!/bin/bash
# Starts a one-node Slurm, runs a command against it, and stops it:
#
#   scripts/slurm/one-node.sh COMMAND [ARGUMENT...]
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons get
# network and process namespaces of their own, so they reach nothing outside and end with the command.
set -euo pipefail

if [[ $# -eq 0 ]]; then
    echo "usage: $0 COMMAND [ARGUMENT...]" >&2
    exit 2
fi
if [[ $1 != --inside ]]; then
    [[ $EUID -eq 0 ]] || { echo "$0: run this as root" >&2; exit 2; }
    for tool in unshare ip munged mungekey slurmctld slurmd sbatch; do
        command -v $tool >/dev/null || { echo "$0: $tool is not installed" >&2; exit 2; }
    done
    state=$(mktemp -d)
    trap 'rm -rf "$state"' EXIT
    unshare --net --uts --pid --fork --kill-child --mount-proc "$0" --inside "$state" "$@"
    exit
fi
[[ $$ -eq 1 ]] || { echo "$0: --inside is for the script's own use" >&2; exit 2; }
state=$2
shift 2

hostname localhost
ip link set lo up
# Slurm resolves addresses only if some interface besides lo has an IPv4 address.
ip link add slurm0 type veth peer name slurm1
ip address add 127.1.0.1/24 dev slurm0
ip link set slurm0 up
ip link set slurm1 up

chmod 755 "$state"
mkdir "$state/controller" "$state/node"
mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --log-file "$state/munge.log" --seed-file "$state/munge.seed"

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONFIGURATION
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
# A requeued job waits for its credential to expire.
AuthInfo=socket=$state/munge.socket,cred_expire=10
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
CONFIGURATION
slurmctld
slurmd

for _ in {1..60}; do
    if [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "$0: Slurm did not start" >&2
tail "$state"/*.log >&2
exit 2
