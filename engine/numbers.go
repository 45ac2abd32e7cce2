package engine

import "math"

// epsilon is the machine precision of a float64.
const epsilon = 0x1p-52

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
