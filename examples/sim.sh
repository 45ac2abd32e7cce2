#!/bin/sh
# A stand-in for a simulation. Its minimum is 3 at (1, -2), and it prints only six digits.
awk -v a="$1" -v b="$2" 'BEGIN { printf "%.6g\n", (a - 1)^2 + 10 * (b + 2)^2 + 3 }'
