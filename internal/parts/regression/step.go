package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/qp"
)

// plan is the step to the model's least point.
type plan struct {
	move []float64
	// predicted is how much the merit should fall, and weights has what it charges for each limit's violation.
	predicted float64
	weights   []float64
	// isElastic is true if the limits cannot all be met within one step.
	isElastic bool
}

// Step is the planned move, and the reduction that it should give.
func (r *Regression) Step() (move []float64, predicted float64) {
	return r.planned.move, r.planned.predicted
}

// IsElastic reports whether the limits are out of that step's reach.
func (r *Regression) IsElastic() bool { return r.planned.isElastic }

// Normals are the gradients of the limits that bind.
func (r *Regression) Normals() (normals [][]float64) {
	for k, multiplier := range r.Multipliers {
		if multiplier != 0 {
			normals = append(normals, r.Row(r.Limits[k].Output))
		}
	}
	return normals
}

// plan takes Newton's step, within the bounds and the limits.
func (r *Regression) plan() {
	const longestStep = 2 // caps; a search may go further
	const outweighs = 100 // times the goal's force: a limit that can be met is, and one that cannot still leaves a step
	bends, p := r.raisedBends(), &r.planned
	rows := make([]qp.Row, len(r.Limits))
	for k, limit := range r.Limits {
		rows[k] = r.limitRow(k, limit.Excess(r.Outputs))
		rows[k].Offset = r.aimedExcess(k, rows[k])
		rows[k].High = numeric.Finite(outweighs * (numeric.Norm(r.slope) + numeric.Norm(bends)) / r.lengthOf(k, rows[k]))
		rows[k].Low = max(rows[k].Low, -rows[k].High)
	}
	*p = plan{move: make([]float64, len(r.X)), weights: make([]float64, len(r.Limits))}
	solution, ok := qp.Solve(bends, r.escapingSlope(), append(rows, r.boxRows(r.X, numeric.Scaled(longestStep, r.caps(r.X)))...))
	if !ok {
		return
	}
	p.move = r.moveOf(solution.Move)
	p.predicted = -numeric.Dot(r.slope, solution.Move) - numeric.Dot(bends, numeric.Products(solution.Move, solution.Move))/2
	r.Multipliers = slices.Clone(solution.Multipliers[:len(rows)])
	for k, row := range rows {
		p.isElastic = p.isElastic || math.Abs(r.Multipliers[k]) >= row.High && row.Excess(solution.Move) != 0
	}
	r.temper(rows)
	for k, limit := range r.Limits {
		const margin = 1.5 // above the multiplier, or the merit would not fall along the step
		p.weights[k] = max(margin*math.Abs(r.Multipliers[k]), numeric.Finite(numeric.Norm(r.slope)/r.lengthOf(k, rows[k])))
		p.predicted += p.weights[k] * (limit.Violation(rows[k].Offset) - limit.Violation(rows[k].Excess(solution.Move)))
	}
	p.predicted = max(0, numeric.Finite(p.predicted))
}

// escapingSlope is steeper along the axes that clearly curve down, so that a step leaves a maximum or a saddle by a half axis at least.
func (r *Regression) escapingSlope() []float64 {
	slope := slices.Clone(r.slope)
	for j, a := range r.axes {
		if r.Limits == nil && a.bend < -numeric.Likely*a.error {
			slope[j] += math.Copysign(a.raised(), slope[j])
		}
	}
	return slope
}

// lengthOf is that of a limit's normal, but no less than its error.
func (r *Regression) lengthOf(k int, row qp.Row) float64 {
	return math.Hypot(numeric.Norm(row.Normal), r.slopeErrors[k])
}

// aimedExcess is what the step is to remove. It aims inside a random limit, so that the mean is likely to hold, but never
// far inside, where a share of 1 may be out of reach. It goes only part of the way by a slope that is mostly noise.
func (r *Regression) aimedExcess(k int, row qp.Row) float64 {
	const furthestInside, shyness = 0.5, 1.2 // in half axes; in the slope's errors, and tuned on service levels
	limit, length := r.Limits[k], numeric.Norm(row.Normal)
	if !r.IsRandom(limit.Output) {
		return row.Offset
	}
	if !limit.IsEquality {
		row.Offset += min(numeric.Likely*r.Errors[limit.Output], furthestInside*length)
	}
	return numeric.Finite(row.Offset / (1 + numeric.Square(shyness*r.slopeErrors[k]/length)))
}

// temper scales the multipliers down to what the goal's slope can account for. Far from the limits they
// come from the model's own curvature, which would feed on itself if it were fitted with them.
func (r *Regression) temper(rows []qp.Row) {
	const credible = 2 // times that slope
	pull, doubt := make([]float64, len(r.X)), 0.0
	for k, multiplier := range r.Multipliers {
		floats.AddScaled(pull, multiplier, rows[k].Normal)
		doubt = math.Hypot(doubt, multiplier*r.slopeErrors[k])
	}
	if share := credible * numeric.Norm(r.slope) / math.Hypot(numeric.Norm(pull), doubt); share < 1 {
		floats.Scale(share, r.Multipliers)
	}
	r.steady = numeric.Scaled(0.5, numeric.Sum(r.steady, r.Multipliers))
}

func (r *Regression) raisedBends() []float64 {
	bends := make([]float64, len(r.axes))
	for j, a := range r.axes {
		bends[j] = a.raised()
	}
	return bends
}

// along gives a gradient's slope along each axis.
func (r *Regression) along(gradient []float64) []float64 {
	slopes := make([]float64, len(r.axes))
	for j, a := range r.axes {
		slopes[j] = numeric.Dot(a.move, gradient)
	}
	return slopes
}

// moveOf is the move by those multiples of the axes, and multiplesOf its inverse.
func (r *Regression) moveOf(multiples []float64) []float64 {
	move := make([]float64, len(r.axes))
	for j, a := range r.axes {
		floats.AddScaled(move, multiples[j], a.move)
	}
	return move
}

func (r *Regression) multiplesOf(move []float64) []float64 {
	multiples := make([]float64, len(r.axes))
	for j, a := range r.axes {
		multiples[j] = numeric.Dot(a.dual, move)
	}
	return multiples
}

func (r *Regression) limitRow(k int, excess float64) qp.Row {
	limit := r.Limits[k]
	row := qp.Row{Normal: numeric.Scaled(limit.Sign, r.along(r.Row(limit.Output))), Offset: excess, High: math.Inf(1)}
	if limit.IsEquality {
		row.Low = math.Inf(-1)
	}
	return row
}

// boxRows keep a move from x within the bounds, and within those distances.
func (r *Regression) boxRows(x, furthest []float64) (rows []qp.Row) {
	for i, unit := range numeric.Identity(len(x)) {
		normal := r.along(unit)
		rows = append(rows,
			qp.Row{Normal: normal, Offset: -min(furthest[i], r.Space.Upper[i]-x[i]), High: math.Inf(1)},
			qp.Row{Normal: numeric.Scaled(-1, normal), Offset: -min(furthest[i], x[i]-r.Space.Lower[i]), High: math.Inf(1)})
	}
	return rows
}

// OutputsAt has the means that the model expects at x.
func (r *Regression) OutputsAt(x []float64) []float64 {
	outputs := r.Predict(x)
	if r.isPlain {
		for j, multiple := range r.multiplesOf(numeric.Difference(x, r.X)) {
			outputs[0] += r.axes[j].bend * multiple * multiple / 2
		}
	}
	return outputs
}

// Merit is the goal, and a charge for each violation.
func (r *Regression) Merit(outputs []float64) float64 {
	merit := r.Goal.Value(outputs)
	for k, limit := range r.Limits {
		merit += r.planned.weights[k] * limit.Violation(limit.Excess(outputs))
	}
	return merit
}
