package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/numeric"
)

// A random noise is loud if it is a good part of all that there is to gain. A run then goes by the means of many calls.

const (
	// loudShare of the gain is about what a run leaves that ends at the floor of such a noise. Below it, an audit's early end is worth more.
	loudShare = 0.015
	// constrainedShare takes its place with constraints, whose noise counts with their prices, and whose own steps are averaged.
	constrainedShare = 0.2
	// seededShare does so with seeds. Sharing them lowers the floor many times, and the user has said that this is a simulation.
	seededShare = 0.001
	// leeway is how many times quieter a loud noise must become to count as light again, or the run could go back and forth.
	leeway = 2
	// mostAveraged is the most variables that are averaged. The work of a fit grows with their cube.
	mostAveraged = 200
)

// mayAverage is false for forward differences that the user has chosen.
func (env environment) mayAverage() bool {
	return env.space.Dim() <= mostAveraged && (env.now.automatic || env.now.differences != Forward)
}

// isLoudBeside reports whether a random noise is so large a share of that gain that ending at its floor would leave too much.
func (env environment) isLoudBeside(noise, gain float64) bool {
	switch {
	case env.calls.isSeeded:
		return noise > seededShare*gain
	case len(env.given) > 0:
		return noise > constrainedShare*gain
	}
	return noise > loudShare*gain
}

// isPlainlyNoisy reports whether a random noise is so large a share of f that the objective is probably a simulation.
// Under a smaller one, slopes that do not show are more often due to a steep valley or a start of the wrong size.
func (env environment) isPlainlyNoisy(noise, f float64) bool {
	const plainShare = 0.01 // tuned on the untidy objectives
	return env.calls.isSeeded || noise > plainShare*math.Abs(f)
}

// blamesSizes reports whether it was not the noise that hid the slopes at the start, but a start that is far off the variables' sizes.
func (v *averaging) blamesSizes() bool {
	const narrowest, widest = 0.03, 10 // in reach: a scanned width is usually within a factor of ten of its first guess
	width := numeric.Median(numeric.Quotients(v.model.Scanned(), v.descent.reach()))
	return !v.now.hasSearched && (width < narrowest || width > widest && !v.calls.isSeeded)
}

// staysLoud goes by the model's own figures.
func (v *averaging) staysLoud() bool {
	loss := v.model.NoiseOf(v.model.Spreads)
	if v.isFit() {
		squares := v.calls.several.squares
		loss = numeric.Square(numeric.WeightedNorm(v.model.Spreads, squares.Weights)) * float64(v.space.Dim()) / float64(len(squares.Rows))
	}
	if v.isPlain && !v.followsAudit && !v.isPlainlyNoisy(leeway*loss, v.mean().F) {
		return false
	}
	return v.isLoudBeside(leeway*loss, math.Abs(v.now.f0-v.mean().F))
}

// whyNotAveraged is the advice for a run that may not.
func (env environment) whyNotAveraged() string {
	if env.space.Dim() > mostAveraged {
		return fmt.Sprintf("That takes %d parameters at most: fix some, or have the program average more.", mostAveraged)
	}
	return "Leave the differences on auto."
}
