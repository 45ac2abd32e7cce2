package engine

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/squares"
)

// variance is that of a residual, in a fit with that f and that many determined directions. It is the rise of f over one standard error.
func (env environment) variance(f float64, rank int) float64 {
	if env.calls.several.Sigma != nil {
		return 1
	}
	return f / float64(max(1, len(env.calls.several.squares.Rows)-rank))
}

// describeFit adds the standard errors and what the residuals show, if the measured model puts the point within one such error of a minimum.
func (l linearization) describeFit(r *Result, best incumbent.Estimate) {
	if r.Gain == nil || r.Feasible != nil && !*r.Feasible {
		return
	}
	fit, covariance, ok := l.covarianceAt(best)
	if !ok || !l.isAtMinimum && !(fit.Left(covariance, best.X) < l.variance(r.F, covariance.Rank)) {
		return
	}
	l.describeUncertainty(r, best, fit, covariance)
	l.warnOfErrors(r)
	l.warnOfConditions(r, best.X)
	l.warnOfMisfit(r, fit, best.Rest, covariance)
}

// errorsAt has a fit's at the iterate, or nil. They cost no evaluation, and change nothing.
func (l linearization) errorsAt(now incumbent.Estimate) []*float64 {
	if !l.calls.several.IsFit {
		return nil
	}
	fit, covariance, ok := l.covarianceAt(now)
	if !ok {
		return nil
	}
	r := Result{X: l.space.Parameters(now.X), F: now.F}
	l.describeUncertainty(&r, now, fit, covariance)
	return r.Fit.Errors
}

// covarianceAt takes the bounds and the constraints that hold the point as given.
func (l linearization) covarianceAt(at incumbent.Estimate) (fit squares.Fit, covariance squares.Covariance, ok bool) {
	model := l.model
	if model.X == nil || !model.IsComplete {
		return fit, covariance, false
	}
	fit = squares.Fit{Model: model, Squares: l.calls.several.squares, Noises: l.calls.meter.OfRest(at.Point), Stencils: l.stencils}
	normals := slices.Clone(l.normals)
	for j, axis := range numeric.Identity(len(at.X)) {
		if l.space.OnBound(j, at.X[j]) {
			normals = append(normals, axis)
		}
	}
	covariance, ok = fit.Covariance(normals)
	if l.ofNoise != nil {
		covariance.OfNoise = l.ofNoise
	}
	return fit, covariance, ok
}

func (l linearization) describeUncertainty(r *Result, best incumbent.Estimate, fit squares.Fit, covariance squares.Covariance) {
	u := &Uncertainty{DegreesOfFreedom: len(fit.Rows) - covariance.Rank}
	if l.calls.several.Sigma != nil {
		u.ChiSquared = new(r.F)
	}
	isHeld := make([]bool, len(best.X))
	const pinned = 1e-4 // of the error that a parameter would have if the others were known: only constraints make it less
	for j, column := range fit.Columns {
		share := math.Sqrt(covariance.Inverse.At(j, j)) * numeric.WeightedNorm(column, fit.Weights)
		if l.space.OnBound(j, best.X[j]) || share < pinned && !slices.Contains(slices.Concat(covariance.Loose...), j) {
			isHeld[j] = true
		}
	}
	for _, set := range covariance.Loose {
		var positions []int
		for _, j := range set {
			if !isHeld[j] {
				isHeld[j], positions = true, append(positions, l.space.Position(j))
			}
		}
		if positions != nil {
			u.Undetermined = append(u.Undetermined, positions)
		}
	}
	r.Fit = u
	l.describeErrors(r, best, fit, covariance, isHeld)
}

func (l linearization) describeErrors(r *Result, best incumbent.Estimate, fit squares.Fit, covariance squares.Covariance, isHeld []bool) {
	u := r.Fit
	u.Errors, u.Correlation = make([]*float64, len(r.X)), make([][]*float64, len(r.X))
	for i := range u.Correlation {
		u.Correlation[i] = make([]*float64, len(r.X))
	}
	isMostlyNoise := u.ChiSquared == nil && 2*numeric.Square(numeric.WeightedNorm(fit.Noises, fit.Weights))/float64(l.averaged) > r.F
	spread := func(j int) float64 { return math.Sqrt(covariance.Inverse.At(j, j)) }
	for j, z := range best.X {
		if isHeld[j] || !(spread(j) > 0) {
			continue
		}
		position, ofData := l.space.Position(j), spread(j)*math.Sqrt(l.variance(r.F, covariance.Rank))
		total := math.Hypot(ofData, covariance.OfNoise[j]) * l.space.Stretch(j, z)
		if numeric.IsFinite(total) && (u.DegreesOfFreedom > 0 || u.ChiSquared != nil) {
			u.Errors[position] = &total
		}
		if (isMostlyNoise || covariance.OfNoise[j] > ofData) && !l.now.isNoiseless() {
			u.NoiseLimited = append(u.NoiseLimited, position)
		}
		for i := range best.X {
			if !isHeld[i] && spread(i) > 0 {
				u.Correlation[position][l.space.Position(i)] = new(numeric.Clamp(covariance.Inverse.At(i, j)/spread(i)/spread(j), -1, 1))
			}
		}
		u.Correlation[position][position] = new(1.0)
	}
}

// warnOfConditions says what the standard errors take for granted.
func (l linearization) warnOfConditions(r *Result, x []float64) {
	if bounded := l.onBounds(x); bounded != nil {
		r.remark(conditional, fmt.Sprintf("A bound holds %s, which has no standard error. The others' errors are conditional on that bound, "+
			"and too small if the true value may lie elsewhere.", l.listNames(bounded)), "Move that bound, unless it is a real limit.")
	}
	if binding := l.listBinding(); binding != "" {
		r.remark(conditional, fmt.Sprintf("The standard errors are conditional on %s, which binds.", binding), "Leave out that --constraint, unless it is a real limit.")
	}
}

// warnOfMisfit looks at the residuals for what scatter does not explain.
func (l linearization) warnOfMisfit(r *Result, fit squares.Fit, outputs []float64, covariance squares.Covariance) {
	u, least := r.Fit, 0.0
	if u.ChiSquared != nil {
		least = 1
	}
	if pattern := fit.Pattern(outputs, l.calls.several.axis, covariance.Rank); pattern != 0 {
		u.Misfit = &pattern
		r.warn(misfit, fmt.Sprintf("There is a misfit: the residuals show a pattern, with a correlation of %.2f between neighbours. "+
			"This may be a wrong minimum or a wrong model, and the standard errors do not allow for either. Try more starts with --starts, and look at the residuals.", pattern))
	}
	far := fit.FarRows(outputs, covariance, least)
	var rows []string
	for _, row := range far {
		u.FarRows, rows = append(u.FarRows, row.Row), append(rows, strconv.Itoa(row.Row+1))
	}
	switch {
	case len(far) == 1:
		r.warn(outlierRows, fmt.Sprintf("Row %s lies %.0f times the others' scatter from the model, and pulls the fit. Check it, or leave it out.", rows[0], far[0].Distance))
	case len(far) > 1:
		r.warn(outlierRows, fmt.Sprintf("Rows %s lie up to %.0f times the others' scatter from the model, and pull the fit. Check them, or give each row its sigma.", inWords(rows), far[0].Distance))
	}
}

func (l linearization) warnOfErrors(r *Result) {
	u := r.Fit
	for _, set := range u.Undetermined {
		if len(set) == 1 {
			r.warn(Redundancy, fmt.Sprintf("The data do not determine %s: its value means nothing. Fix it, or add data that depend on it.", l.listNames(set)))
		} else {
			r.warn(Redundancy, fmt.Sprintf("The data do not determine %s, only a combination of them. Fix one, or add data that tell them apart.", l.listNames(set)))
		}
	}
	if u.NoiseLimited != nil {
		advice := "Have it average more, or print more digits."
		if r.Averaging != nil {
			advice = "More budget would narrow that."
		}
		r.warn(noiseLimited, fmt.Sprintf("The program's noise, and not the data, limits %s. %s", l.listNames(u.NoiseLimited), advice))
	}
}

// onBounds lists the positions of the parameters that lie on one.
func (env environment) onBounds(x []float64) (positions []int) {
	for j, z := range x {
		if env.space.OnBound(j, z) {
			positions = append(positions, env.space.Position(j))
		}
	}
	return positions
}

// listNames takes the positions of parameters.
func (env environment) listNames(positions []int) string {
	names := make([]string, len(positions))
	for i, position := range positions {
		names[i] = env.nameAt(position)
	}
	return inWords(names)
}

func inWords(items []string) string {
	const mostListed = 8 // what a line has room for
	if len(items) > mostListed {
		items = append(slices.Clone(items[:mostListed-1]), fmt.Sprintf("%d more", len(items)-mostListed+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
