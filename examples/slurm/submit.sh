#!/usr/bin/env bash
# Checks models as a Slurm job array, and merges the shards in a dependent job.
#
#   submit.sh SHARDS FOLDER [FLAG...] PATH...
#
# FOLDER, which every node must see, gets the journals, the logs and the report.
# The flags and paths go to gamut check. Submitting again redoes only what changed.
# It prints the id of the merging job, whose exit code is that of the whole check.
#
# GAMUT names the program, and FORMAT the form of the report. Sbatch's own
# variables, such as SBATCH_PARTITION, and SHARD_FLAGS, such as
# "--cpus-per-task=16 --mem=60G", override the requests in shard.sbatch.
set -euo pipefail

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
	echo "usage: $0 SHARDS FOLDER [FLAG...] PATH..." >&2
	exit 2
fi
declare -ri shards=$1
mkdir -p "$2"
folder=$(realpath "$2")
here=$(dirname "$(realpath "$0")")
shift 2
GAMUT=$(realpath "$(command -v "${GAMUT:-gamut}")")
export GAMUT
declare -a shard_flags
read -ra shard_flags <<<"${SHARD_FLAGS:-}"

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$folder/shard-%a.log" "${shard_flags[@]}" \
	"$here/shard.sbatch" "$shards" "$folder" "$@")
# afterany, since a shard that was killed must be reported as unfinished, and not leave this job waiting.
sbatch --parsable --dependency="afterany:${array%%;*}" --output="$folder/merge.log" \
	"$here/merge.sbatch" "$shards" "$folder" "${FORMAT:-text}"
