#!/usr/bin/env bash
# Runs a suite through regress.sbatch on a real one-node Slurm, and checks that every run is identical
# to a local one. Needs root, and Debian's slurm-wlm, munge and iproute2.
#
#     sudo cluster/trial.sh target/release/kinobox [SUITE]
#
# The daemons live in namespaces of their own: their only network is loopback, and they end with this script.
set -euo pipefail

if [[ $$ != 1 || ${KINOBOX_TRIAL:-} != inside ]]; then
    KINOBOX_TRIAL=inside exec unshare --net --uts --pid --mount-proc --kill-child "$0" "$@"
fi
if [[ $(ip -brief link | cut -d' ' -f1) != lo ]]; then
    echo "the namespace has an interface other than loopback" >&2
    exit 2
fi

here=$(dirname "$(realpath "$0")")
KINOBOX=$(realpath "${1:?usage: trial.sh KINOBOX [SUITE]}")
suite=$(realpath "${2:-$here/../worlds/suite.ron}")
work=$(mktemp -d)
trap 'echo "failed; the logs are in $work" >&2' ERR
cd "$work"
export KINOBOX SLURM_CONF=$work/slurm.conf

hostname localhost
ip link set lo up
# Slurm resolves no name on a host whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

cat >slurm.conf <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=trial Nodes=localhost Default=YES
CONF
mkdir state spool
chmod 755 .
mungekey --create --keyfile=munge.key
munged --socket="$work/munge.socket" --key-file="$work/munge.key" --pid-file="$work/munged.pid" \
    --log-file="$work/munged.log" --seed-file="$work/munged.seed"
slurmctld
slurmd

timeout 900 sbatch --wait --array=1-4 "$here/regress.sbatch" "$suite" cluster
"$KINOBOX" regress "$suite" --baseline local.ron --bless >/dev/null
"$KINOBOX" regress "$suite" --baseline cluster.ron --bless --out cluster >/dev/null 2>report.log
grep '^ran 0, reused' report.log
cmp local.ron cluster.ron
echo "$(sinfo --version): the four shards did every run, and each is identical to the local one"
rm -r "$work"
