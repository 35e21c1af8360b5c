#!/bin/bash
# Compares the CPU time of one cycle in the interpreter and in the generated C at -O2.
# Usage: benchmark.sh SYNCLINE MODEL ROOT [CYCLES]. The inputs stay at zero, and both engines print their trace.
set -euo pipefail
syncline=$1 model=$2 root=$3 cycles=${4:-20000}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
"$syncline" gen "$model" --root "$root" -o "$folder/c" --main >/dev/null 2>&1
"${CC:-cc}" -O2 "$folder"/c/*.c -lm -o "$folder/main"

seconds() {
    local TIMEFORMAT='%U %S'
    { time "$@" </dev/null >/dev/null 2>&1; } 2>&1 | awk '{ print $1 + $2 }'
}

# What a run of one cycle takes is loading and checking, and is left out.
start=$(seconds "$syncline" sim "$model" --root "$root" --cycles 1)
interpreted=$(seconds "$syncline" sim "$model" --root "$root" --cycles "$cycles")
compiled=$(seconds "$folder/main" $((cycles * 20)))
awk -v start="$start" -v a="$interpreted" -v b="$compiled" -v n="$cycles" 'BEGIN {
    a = (a - start) / n * 1e6; b = b / (n * 20) * 1e6
    printf "interpreter %.1f us a cycle, C %.2f us, ratio %.0f\n", a, b, a / b
}'
