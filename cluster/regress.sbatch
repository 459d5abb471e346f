#!/usr/bin/env bash
#SBATCH --job-name=kinobox
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --requeue
#
# One shard of a suite for each task of a job array:
#
#     sbatch --array=1-N cluster/regress.sbatch SUITE DIR [FLAG...]
#
# Every node must see DIR, and the same build of kinobox on its PATH or as $KINOBOX.
set -euo pipefail

usage="usage: sbatch --array=1-N regress.sbatch SUITE DIR [FLAG...]"
shard=$((${SLURM_ARRAY_TASK_ID:?$usage} - SLURM_ARRAY_TASK_MIN + 1))
exec "${KINOBOX:-kinobox}" regress "${1:?$usage}" --out "${2:?$usage}" "${@:3}" \
    --shard "$shard/$((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN + 1))" --jobs "${SLURM_CPUS_PER_TASK:-1}"
