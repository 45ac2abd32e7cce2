package squares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

// A valley's floor has fallen or risen once it has changed by so many times the noise of f.
const clearFall, clearRise = 5.0, 8.0

// Valley is what the floor of f does along one weak direction, with all others kept at their best.
// A straight line leaves a curved valley at once, and so shows a minimum wherever it starts.
type Valley struct {
	// Tangent is in the variables' own units. Sides are backwards and forwards.
	Tangent []float64
	Sides   [2]scan.Side
	// IsLost is true if the floor could not be found again on some side.
	IsLost bool
	// Lower has no X unless the floor falls.
	Lower gate.Point
}

// IsClosed reports whether the floor rises or ends on both sides, or is level on both, as between redundant parameters.
func (v Valley) IsClosed() bool {
	isLevel := [2]bool{v.Sides[0].Ending == scan.Level, v.Sides[1].Ending == scan.Level}
	endsAtBound := v.Sides[0].Ending == scan.Bound || v.Sides[1].Ending == scan.Bound
	return v.Lower.X == nil && !v.IsLost && (isLevel[0] == isLevel[1] || endsAtBound)
}

// FollowValleys returns the first that is not closed, or nil. It follows the directions in which
// the residuals may bend more than they move, before f has risen clearly.
func (s *Stepper) FollowValleys(source gate.Source, from gate.Point, noise float64) (*Valley, error) {
	const mostFollowed, firm, firstStride = 3, 4, 0.03 // directions; times a slope's error; in sizes
	plain := s.quadratic
	plain.second = nil
	var free []int
	for j, z := range from.X {
		if !s.Space.OnBound(j, z) && numeric.Largest(s.model.Columns[j]) > 0 {
			free = append(free, j)
		}
	}
	all := plain.spectrum(free)
	if len(all.directions) < 2 {
		return nil, nil
	}
	steepest := math.Sqrt(all.curvatures[0])
	var open *Valley
	for k := len(all.directions) - 1; k >= max(1, len(all.directions)-mostFollowed); k-- {
		slope := math.Sqrt(all.curvatures[k])
		width := math.Sqrt(2*clearRise*noise) / slope
		isFirm := slope > firm*numeric.WeightedNorm(all.directions[k], plain.columnErrors)
		if isFirm && steepest*width < slope {
			break
		}
		w := walk{Stepper: s, source: source, from: from, noise: noise, along: all.directions[k]}
		valley, err := w.follow(min(width, firstStride))
		if err != nil || valley.Lower.X != nil {
			return &valley, err
		}
		if !valley.IsClosed() && open == nil {
			open = &valley
		}
	}
	return open, nil
}

// walk follows one valley.
type walk struct {
	*Stepper
	source gate.Source
	from   gate.Point
	noise  float64
	// along is the weak direction.
	along []float64
}

func (w walk) follow(width float64) (Valley, error) {
	v := Valley{Tangent: numeric.Products(w.along, w.sizes)}
	downhill := 1
	if numeric.Dot(w.along, w.quadratic.gradient) > 0 {
		downhill = 0
	}
	for _, side := range []int{downhill, 1 - downhill} {
		if err := w.followSide(&v, side, float64(2*side-1)*width); err != nil || v.Lower.X != nil {
			return v, err
		}
	}
	return v, nil
}

// followSide takes longer and longer strides, and shorter ones where it loses the floor.
func (w walk) followSide(v *Valley, side int, stride float64) error {
	const mostStrides, growth, shrinkage, furthest = 12, 2, 3, 0.7
	at, heading := w.from, w.along
	found := &v.Sides[side]
	*found = scan.Side{Ending: scan.Level}
	for range mostStrides {
		guess := make([]float64, len(at.X))
		w.Space.Advance(guess, at.X, stride, numeric.Products(heading, w.sizes))
		isHeld := 2*numeric.Dot(w.moveTo(guess, at), w.along)/stride < 1
		if isHeld {
			found.Ending = scan.Bound
			return nil
		}
		next, isSettled, err := w.descend(guess, math.Abs(stride))
		if err != nil {
			return err
		}
		change := next.F - w.from.F
		if v.Lower.X != nil && !(next.F < v.Lower.F) {
			return nil
		}
		if !isSettled && !(change < clearRise*w.noise) {
			stride /= shrinkage
			continue
		}
		found.Offset, found.Change = found.Offset+stride, change
		if change < -clearFall*w.noise {
			found.Ending, v.Lower = scan.Fall, next
		}
		if change > clearRise*w.noise {
			found.Ending = scan.Rise
			return nil
		}
		if math.Abs(found.Offset) > furthest {
			return nil
		}
		heading = numeric.Scaled(1/stride, w.moveTo(next.X, at))
		at = next
		stride *= growth
	}
	v.IsLost = v.IsLost || v.Lower.X == nil
	return nil
}

func (w walk) moveTo(x []float64, from gate.Point) []float64 {
	return numeric.Quotients(numeric.Difference(x, from.X), w.sizes)
}

// descend corrects a guess across the valley. The point is settled if too little is left to undo its rise.
func (w walk) descend(guess []float64, stride float64) (best gate.Point, isSettled bool, err error) {
	const mostCorrections, slight = 4, 0.2
	at, err := gate.At(w.source, guess)
	best = at
	for corrections := 0; err == nil && !math.IsNaN(at.F); corrections++ {
		move, gain := w.across(at, stride)
		rise := at.F - w.from.F
		if at.F <= best.F {
			best = at
			if gain < max(2*w.noise, slight*math.Abs(rise)) {
				return best, true, nil
			}
		}
		if corrections == mostCorrections {
			break
		}
		x := make([]float64, len(move))
		w.Space.Advance(x, at.X, 1, numeric.Products(move, w.sizes))
		at, err = gate.At(w.source, x)
	}
	return best, false, err
}

// across is the model's step without the weak direction.
func (w walk) across(from gate.Point, stride float64) (move []float64, gain float64) {
	model := w.model
	model.X, model.Outputs = from.X, from.Rest
	model.Columns = slices.Clone(model.Columns)
	image := model.Change(numeric.Products(w.along, w.sizes))
	for j, column := range model.Columns {
		model.Columns[j] = floats.AddScaledTo(make([]float64, len(column)), column, -w.along[j]/w.sizes[j], image)
	}
	lower, upper := w.Space.Moves(model.X, w.sizes)
	step := NewQuadratic(model, w.Squares, w.sizes, w.Stepper.noise).Step(stride, lower, upper)
	move = floats.AddScaledTo(step.Move, step.Move, -numeric.Dot(step.Move, w.along), w.along)
	return move, step.Gain
}
