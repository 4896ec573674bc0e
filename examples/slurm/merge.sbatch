#!/usr/bin/env bash
#SBATCH --job-name=gamut-merge
#SBATCH --time=10:00
# Merges the shards of a job array; see submit.sh. Arguments: SHARDS FOLDER FORMAT
set -euo pipefail

declare -a journals=()
for ((shard = 0; shard < $1; shard++)); do
	journals+=("$2/shard-$shard.journal")
done
declare -rA extension=([text]=txt [junit]=xml)
exec "${GAMUT:-gamut}" merge --format "$3" --output "$2/report.${extension[$3]:-$3}" "${journals[@]}"
