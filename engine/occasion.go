package engine

// toleranceInUnits is how many times an audit's unit goes into a tolerance. Its bound is three of them at least, but far more where f is skewed. Tuned.
const toleranceInUnits = 50.0

// occasion says why an audit comes now. The zero value is for a method that gets no further.
type occasion struct {
	// isEarly is true if the method could go on. Only a success then counts, or a better point.
	isEarly bool
	// negligible is 0, or a change above the noise that the audit need not see.
	negligible float64
	// isForTolerance is true if that comes from the user's tolerance.
	isForTolerance bool
}

// outlook is how a method's steps stand.
type outlook struct {
	// gained is that of the latest, predicted what the model still expects, and noise that of both.
	gained, predicted, noise float64
	// negligible is 0, or a change that the method knows not to matter.
	negligible float64
	// isSettled is true if the slopes seem lost in the noise, and more steps would average to no purpose.
	isSettled bool
}

// earlyOccasion is not early unless an audit is worth trying now: at a floor that is not certain yet, or above it once the steps have ceased to matter.
func (a *auditor) earlyOccasion(o outlook) occasion {
	const mostPredicted, mostGained = 0.5, 15 // in the audit's unit; tuned, since a model often predicts too little
	unit, mayBeDone := max(o.negligible, roundingPiledUp(a.now.F)), true
	if a.tolerance > 0 { // a model that far above the floor has had few steps to learn from
		unit = max(a.unitOfTolerance(), roundingPiledUp(a.now.F))
		mayBeDone = o.gained < mostGained*unit
	}
	switch {
	case a.calls.searched() < a.nextEarly:
		return occasion{}
	case unit > o.noise && o.predicted < mostPredicted*unit && mayBeDone:
		return occasion{isEarly: true, negligible: unit, isForTolerance: a.tolerance > 0}
	}
	return occasion{isEarly: o.isSettled}
}

// unitOfTolerance is finer where an audit cannot follow valleys. There a small gain in each variable, one after another, may add up unseen.
func (a *auditor) unitOfTolerance() float64 {
	if n := a.space.Dim(); n > *a.tuning.DenseLimit {
		return a.tolerance / toleranceInUnits / float64(n)
	}
	return a.tolerance / toleranceInUnits
}
