#!/bin/sh
echo >>calls
[ -e gate ] && [ "$(wc -l <calls)" -ge 26 ] && kill -9 $PPID
awk -v a=$1 -v b=$2 'BEGIN {printf "%.7g %.7g\n", a + b, a*a + b*b}'
