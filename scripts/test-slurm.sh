#!/usr/bin/env bash
# Starts a Slurm of one node, tests `throng study --slurm` against it, and stops it. It needs root, and
# installs Debian's slurm-wlm and munge. The daemons get a network of their own, with loopback alone,
# and end with the script's own process namespace.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ "${1:-}" != --inside ]; then
    if ! hash slurmctld slurmd munged ip 2>/dev/null; then
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends slurm-wlm munge iproute2
    fi
    [ -n "${THRONG:-}" ] || cargo test --locked --workspace --test product --no-run
    export THRONG=${THRONG:-$PWD/target/debug/throng}
    home=$(mktemp -d)
    trap 'rm -rf "$home"' EXIT
    unshare --net --uts --pid --fork --kill-child --mount-proc scripts/test-slurm.sh --inside "$home"
    exit
fi

hostname localhost
ip link set lo up
# Slurm resolves names only where there is an address other than 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
home=$2
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=throng
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
GresTypes=gpu
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 Gres=gpu:1
PartitionName=usual Nodes=localhost Default=YES
PartitionName=other Nodes=localhost
CONF
# Slurm only hands this out; nothing computes on it.
echo "Name=gpu File=/dev/null" >"$home/gres.conf"

mungekey --create --keyfile="$home/munge.key"
munged --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munged.pid" \
    --log-file="$home/munged.log" --seed-file="$home/munged.seed"
slurmctld
slurmd
for _ in $(seq 60); do
    [ "$(sinfo --noheader --partition=usual --format=%T 2>/dev/null)" = idle ] && started=yes && break
    sleep 0.5
done
if [ -z "${started:-}" ]; then
    tail -n 20 "$home"/*.log >&2
    echo "Slurm did not start." >&2
    exit 1
fi
cd tests/outside
python3 -B -m unittest on_slurm
