#!/bin/sh
# A steel cantilever of 1.5 m, with 2 kN at its tip. As NOMAD's drivers do, it reads the
# point from a file, here the width and the height in mm, and prints its outputs in one line.
LC_ALL=C awk '{
	width = $1; height = $2; span = 1500; load = 2000
	mass = 7.85e-6 * width * height * span
	stress = 6 * load * span / (width * height^2)
	deflection = 4 * load * span^3 / (210000 * width * height^3)
	printf "%.6g %.6g %.6g %.6g\n", mass, stress, deflection, height / width
}' "$1"
