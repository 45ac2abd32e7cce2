package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/squares"
)

// describeFit adds the standard errors, if the measured model shows the point to be within one of them from the minimum.
// The normals are those of the active constraints.
func (l *linearizer) describeFit(r *Result, best gate.Point, model jacobian.Model, normals [][]float64) {
	if model.X == nil || r.Gain == nil {
		return
	}
	of, sizes := l.calls.several.squares, l.gauge.Sizes()
	noise := squares.Noise{Norm: numeric.WeightedNorm(l.noises, of.Weights), F: of.Noise(model.Outputs, l.noises)}
	quadratic := squares.NewQuadratic(model, of, sizes, noise)
	isHeld := make([]bool, len(sizes))
	for j, z := range best.X {
		if l.space.OnBound(j, z) {
			isHeld[j] = true
			normal := make([]float64, len(sizes))
			normal[j] = 1
			normals = append(normals, normal)
		}
	}
	covariance, ok := quadratic.Covariance(normals)
	if !ok || !model.IsComplete {
		return
	}
	u := &Uncertainty{DegreesOfFreedom: len(of.Rows) - covariance.Rank}
	scatter := r.F / float64(u.DegreesOfFreedom)
	if l.calls.several.Sigma != nil {
		scatter = 1
		u.ChiSquared = new(r.F)
	}
	left := max(quadratic.Left(covariance), numeric.Square(numeric.WeightedNorm(model.Change(numeric.Difference(best.X, model.X)), of.Weights)))
	if _, holds := l.audit(); !holds && !(left < scatter) {
		return
	}
	for _, set := range covariance.Loose {
		var positions []int
		for _, j := range set {
			isHeld[j] = true
			positions = append(positions, l.space.Position(j))
		}
		u.Undetermined = append(u.Undetermined, positions)
	}
	u.Errors = make([]*float64, len(r.X))
	u.Correlation = make([][]*float64, len(r.X))
	for i := range u.Correlation {
		u.Correlation[i] = make([]*float64, len(r.X))
	}
	isMostlyNoise := u.ChiSquared == nil && 2*noise.Norm*noise.Norm > r.F && !l.now.isNoiseless()
	spread := func(j int) float64 { return math.Sqrt(covariance.Inverse.At(j, j)) }
	for j, size := range sizes {
		if isHeld[j] || !(spread(j) > 0) {
			continue
		}
		position, ofData := l.space.Position(j), spread(j)*math.Sqrt(scatter)
		total := math.Hypot(ofData, covariance.OfNoise[j]) * size * l.space.Stretch(j, best.X[j])
		if numeric.IsFinite(total) {
			u.Errors[position] = &total
		}
		if isMostlyNoise || covariance.OfNoise[j] > ofData && !l.now.isNoiseless() {
			u.NoiseLimited = append(u.NoiseLimited, position)
		}
		for i := range sizes {
			if !isHeld[i] && spread(i) > 0 {
				u.Correlation[position][l.space.Position(i)] = new(numeric.Clamp(covariance.Inverse.At(i, j)/spread(i)/spread(j), -1, 1))
			}
		}
		u.Correlation[position][position] = new(1.0)
	}
	r.Fit = u
	r.Warnings = append(r.Warnings, l.warningsOf(u)...)
}

func (l *linearizer) warningsOf(u *Uncertainty) (warnings []string) {
	for _, set := range u.Undetermined {
		if len(set) == 1 {
			warnings = append(warnings, fmt.Sprintf("The data do not determine %s: its value means nothing. Fix it, or add data that depend on it.", l.listNames(set)))
		} else {
			warnings = append(warnings, fmt.Sprintf("The data do not determine %s, only a combination of them. Fix one, or add data that tell them apart.", l.listNames(set)))
		}
	}
	if u.NoiseLimited != nil {
		warnings = append(warnings, fmt.Sprintf("The program's noise, and not the data, limits %s. Have it average more, or print more digits.", l.listNames(u.NoiseLimited)))
	}
	return warnings
}

// listNames takes the positions of parameters.
func (k kit) listNames(positions []int) string {
	names := make([]string, len(positions))
	for i, position := range positions {
		names[i] = k.nameAt(position)
	}
	return inWords(names)
}

func inWords(items []string) string {
	const mostListed = 8
	if len(items) > mostListed {
		items = append(slices.Clone(items[:mostListed-1]), fmt.Sprintf("%d more", len(items)-mostListed+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
