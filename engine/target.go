package engine

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
)

// luck is how far beyond the target a single call must be, where the noise is loud beside the way there.
func (c *caller) luck() float64 {
	noise := c.now.noise
	if c.guard == nil || !noise.IsRandom || noise.Value <= loudShare*(c.now.f0-c.now.sign**c.target) {
		return 0
	}
	return numeric.Certain * noise.Value
}

// reachTarget ends the run at the lowest point, unless that proves to be an outlier.
func (c *caller) reachTarget(purpose Purpose) error {
	target, lowest := *c.target, c.keeper.Best().Clone()
	if c.guard != nil && c.issued() < c.allowance() {
		usual := c.now.F
		if math.IsNaN(usual) || usual <= lowest.F {
			usual = 2 * lowest.F
		}
		c.isConfirming = true
		settled, err := c.confirm(c.sourceFor(purpose), lowest, usual)
		c.isConfirming = false
		if err != nil {
			return err
		}
		if !(settled.F <= c.now.sign*target) {
			c.keeper.Disown(lowest.F)
			return nil
		}
		lowest = settled
	}
	c.now.Set(lowest)
	c.hasMetTarget = true
	return c.end(targetEnding(c.now.sign*lowest.F, target))
}

// confirm gives a value that repeats bear out. While the noise is not known, that is only one that comes again.
func (c *caller) confirm(source gate.Source, lowest gate.Point, usual float64) (gate.Point, error) {
	if c.now.noise.Value > 0 {
		return c.guard.Settle(source, lowest, usual, c.now.noise.Value)
	}
	again, err := gate.At(source, lowest.X)
	if level.Differ(lowest.F, again.F) {
		again.F = math.Inf(1)
	}
	return again, err
}

// hasMetTarget goes by the iterate as the method knows it.
func (s *solver) hasMetTarget() bool {
	return s.settings.Target != nil && s.method.estimate().F <= s.now.sign**s.settings.Target
}
