package engine

// model is the adaptive method's picture of the curvature. Its directions, the
// columns of a matrix S, are scaled to a curvature of about 1, so that one
// interval suits them all.
type model interface {
	frame
	// combine sets move = S·weights.
	combine(move, weights []float64)
	// extent is how far a unit of direction j moves any variable, relative to its reach.
	extent(j int, reach []float64) float64
	// stretch multiplies each direction by its factor.
	stretch(factors []float64)
	// avoidBounds arranges that every direction has room on one side of x for its interval.
	avoidBounds(x, intervals []float64)
	// plan sets the step to the model's minimum within the box, and direction to S·step.
	plan(x, direction []float64)
	// learn takes in the change of the slopes over the step, which must show a positive curvature.
	learn()
	// conjugate reports whether the directions themselves hold all that the model knows.
	conjugate() bool
	// align turns the directions, the inert ones apart, so that one points along v, one of the coordinates' vectors.
	align(v []float64, inert []bool)
	// reset forgets what learn has taken in, as far as the directions do not hold it.
	reset()
	// slopes converts slopes, errors and intervals from directions to variables.
	slopes(errors, intervals []float64) slopes
	// spread is how far variable i can move, the others following, until the model rises by 1/2.
	spread(i int) float64
}

// coordinates holds the vectors that are expressed in a model's directions.
// Whatever changes the directions converts them.
type coordinates struct {
	slope    []float64 // d = Sᵀg at the iterate
	previous []float64 // d at the iterate before
	step     []float64 // σ, planned or taken: x moves by Sσ
}

func (c *coordinates) stretch(j int, factor float64) {
	c.slope[j] *= factor
	c.previous[j] *= factor
	c.step[j] /= factor
}

// curvature is σᵀy, where y is the change of the slopes over the step.
func (c *coordinates) curvature() (sum float64) {
	for j, move := range c.step {
		sum += move * (c.slope[j] - c.previous[j])
	}
	return sum
}
