#!/bin/sh
# Prints height·sin(frequency·t + phase) + offset at each time of signal.csv, to six digits.
awk -F, -v height="$1" -v frequency="$2" -v phase="$3" -v offset="$4" \
	'NR > 1 { printf "%.6g\n", height * sin(frequency * $1 + phase) + offset }' "$(dirname "$0")/signal.csv"
