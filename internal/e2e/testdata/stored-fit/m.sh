#!/bin/sh
echo >>calls
[ -e gate ] && [ "$(wc -l <calls)" -ge 22 ] && kill -9 $PPID
awk -v a=$1 -v b=$2 'BEGIN {for (t = 0; t < 8; t++) printf "%.7g ", a*exp(-b*t); print ""}'
