package sqp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/qp"
)

// Spectrum holds the principal directions of a goal's model, each with its curvature. They are orthonormal with each variable in its reach.
type Spectrum struct {
	Directions [][]float64
	Curvatures []float64
}

// Spectrum is among the variables that are not held. It is empty if the numbers are beyond doubles.
func (s *Stepper) Spectrum(goal Goal, isHeld func(variable int) bool) Spectrum {
	n := len(s.reach)
	var free []int
	for i := range n {
		if isHeld == nil || !isHeld(i) {
			free = append(free, i)
		}
	}
	if free == nil {
		return Spectrum{}
	}
	factor := mat.NewDense(n, len(free), nil)
	if stiffness := goal.Stiffness(s.model.Outputs); stiffness != nil {
		triangle := s.model.Triangle(roots(stiffness), s.reach)
		for k, i := range free {
			factor.SetCol(k, mat.Col(nil, i, triangle))
		}
	}
	var values []float64
	var vectors [][]float64
	if learnt := s.curvature.in(s.reach); learnt == nil { // JᵀJ is not formed, which would square its condition
		values, vectors = numeric.Singular(factor)
		values = numeric.Products(values, values)
	} else {
		var hessian, among mat.SymDense
		among.SubsetSym(learnt, free)
		hessian.SymRankK(&among, 1, factor.T())
		values, vectors = numeric.Eigen(&hessian)
		slices.Reverse(values)
		slices.Reverse(vectors)
	}
	var found Spectrum
	for k, vector := range vectors {
		direction := make([]float64, n)
		for position, i := range free {
			direction[i] = vector[position] * s.reach[i]
		}
		found.Directions, found.Curvatures = append(found.Directions, direction), append(found.Curvatures, math.Abs(values[k]))
	}
	return found
}

func roots(values []float64) []float64 {
	found := make([]float64, len(values))
	for i, v := range values {
		found[i] = math.Sqrt(v)
	}
	return found
}

// program is the quadratic program of one model. Its unknowns u are multiples of the principal directions.
type program struct {
	Spectrum
	gradient []float64
	// planes are the limits' rows, and bounds those of the box.
	planes []plane
	bounds []qp.Row
	// lengths has that of each limit's normal, and force is the usual size of the goal's slope.
	lengths []float64
	force   float64
	// isRedundant marks the limits that the step need not heed.
	isRedundant []bool
}

// plane is a linearization of one limit's excess.
type plane struct {
	qp.Row
	limit int
}

func (s *Stepper) newProgram() program {
	const leastCurvature = 1e-7 // of the slope: with less, the program's rounding would show in the limits
	m := s.model
	gradient := m.Gradient(s.Goal.Factors(m.Outputs))
	p := program{Spectrum: s.Spectrum(s.Goal, nil)}
	if s.isStiff() {
		p.Spectrum = s.trusted(p.Spectrum, gradient)
	}
	p.gradient = numeric.Dots(p.Directions, gradient)
	least := numeric.Square(10*numeric.Epsilon) * numeric.Largest(p.Curvatures) // a singular value within a few roundings of the largest is 0
	if len(s.Limits) > 0 {
		least = max(least, leastCurvature*numeric.Norm(p.gradient))
	}
	for k, curvature := range p.Curvatures {
		p.Curvatures[k] = max(curvature, least, math.SmallestNonzeroFloat64/numeric.Epsilon)
	}
	p.force = max(numeric.Norm(p.gradient), numeric.Largest(p.Curvatures)*min(s.radius, 1)*1e-3) // a scale for penalties, even where the slope vanishes
	for k, limit := range s.Limits {
		// The floors keep the quotients by a vanishing normal finite.
		length := max(s.noises[limit.Output]*sensitivity(m, s.reach), 1e-12*math.Abs(limit.Excess(m.Outputs)), 1e-200)
		for _, cut := range s.cutsOf(k) {
			normal := numeric.Dots(p.Directions, cut.normal)
			p.planes = append(p.planes, plane{qp.Row{Normal: normal, Offset: cut.excess}, k})
			length = max(length, numeric.Norm(normal))
		}
		p.lengths = append(p.lengths, length)
	}
	p.isRedundant = s.redundant(p)
	if row, found := s.edgeRow(p.Directions); found {
		p.bounds = append(p.bounds, row)
	}
	for i, z := range m.X {
		normal := make([]float64, len(p.Directions))
		for k, direction := range p.Directions {
			normal[k] = direction[i]
		}
		if upper := s.Space.Upper[i]; numeric.IsFinite(upper) {
			p.bounds = append(p.bounds, qp.Row{Normal: normal, Offset: z - upper, High: math.Inf(1)})
		}
		if lower := s.Space.Lower[i]; numeric.IsFinite(lower) {
			p.bounds = append(p.bounds, qp.Row{Normal: numeric.Scaled(-1, normal), Offset: lower - z, High: math.Inf(1)})
		}
	}
	return p
}

// redundant marks the equalities whose normals only repeat those of earlier ones. What is left of them is error, and would block every step.
func (s *Stepper) redundant(p program) []bool {
	const mostLeft = 0.05 // of a normal, however poor the slopes
	isRedundant := make([]bool, len(s.Limits))
	var spanned [][]float64
	for _, plane := range p.planes {
		limit, rest := s.Limits[plane.limit], slices.Clone(plane.Normal)
		if !limit.IsEquality {
			continue
		}
		for _, earlier := range spanned {
			floats.AddScaled(rest, -numeric.Dot(earlier, rest), earlier)
		}
		doubt := numeric.Clear * s.noises[limit.Output] * sensitivity(s.model, s.reach)
		if left := numeric.Norm(rest); left > min(doubt, mostLeft*p.lengths[plane.limit]) {
			spanned = append(spanned, numeric.Scaled(1/left, rest))
		} else {
			isRedundant[plane.limit] = true
		}
	}
	return isRedundant
}

// sensitivity is the error of an output's gradient for a noise of 1, with each variable in its reach.
func sensitivity(m jacobian.Model, reach []float64) float64 {
	total := 0.0
	for _, d := range m.Differences {
		total = math.Hypot(total, d.Sensitivity*numeric.WeightedNorm(d.Dual, reach))
	}
	return total
}

// isFirm reports whether the residuals' change along direction k is that many times its error.
func (s *Stepper) isFirm(spectrum Spectrum, k int, times, outputNoise float64) bool {
	return math.Sqrt(spectrum.Curvatures[k]/2) > times*s.model.Error(spectrum.Directions[k], outputNoise, 1)
}

// trusted leaves out the directions of a sum of squares whose curvature and slope are both lost in their errors.
func (s *Stepper) trusted(all Spectrum, gradient []float64) Spectrum {
	const firm, sloped = 1.5, 0.5 // times those errors; tuned on the Moré-Wild fits
	var kept Spectrum
	noise := s.OutputNoise()
	ofNoise, ofTruncation := s.gradientErrors()
	for k, direction := range all.Directions {
		isSloped := math.Abs(numeric.Dot(direction, gradient)) > sloped*s.model.Error(direction, ofNoise, ofTruncation)
		if !s.isFirm(all, k, firm, noise) && !isSloped && len(s.Limits) == 0 {
			continue
		}
		kept.Directions = append(kept.Directions, direction)
		kept.Curvatures = append(kept.Curvatures, all.Curvatures[k])
	}
	return kept
}

// dampingFor is the least that keeps the move against a gradient within the radius, by Hebden's iteration (Moré, 1978).
func (s Spectrum) dampingFor(gradient []float64, radius float64) float64 {
	const mostIterations, closeEnough = 60, 1.02 // it takes a few, unless the curvatures span all that doubles hold
	damping := 0.0
	for range mostIterations {
		var squared, derivative float64
		for k, curvature := range s.Curvatures {
			share := numeric.Square(gradient[k] / (curvature + damping))
			squared += share
			derivative += share / (curvature + damping)
		}
		length := math.Sqrt(squared)
		if length <= closeEnough*radius {
			return damping
		}
		damping += (length/radius - 1) * squared / derivative
		if !numeric.IsFinite(damping) {
			break
		}
	}
	return numeric.Finite(numeric.Norm(gradient) / radius)
}

// excess is that of limit k after the move u: the largest of its planes.
func (p program) excess(k int, u []float64) float64 {
	largest := math.Inf(-1)
	for _, plane := range p.planes {
		if plane.limit == k {
			largest = max(largest, plane.Excess(u))
		}
	}
	return largest
}

// shifted adds to the excess of each limit.
func (p program) shifted(by func(limit int) float64) program {
	p.planes = slices.Clone(p.planes)
	for k := range p.planes {
		p.planes[k].Offset += by(p.planes[k].limit)
	}
	return p
}

// terms say how one step is held back.
type terms struct {
	// damping is added to each curvature. With limits, no unknown goes beyond the radius, and a violation of one reach costs the penalty.
	damping, radius, penalty float64
}

func (s *Stepper) solve(p program, t terms) (qp.Solution, bool) {
	var rows []qp.Row
	for _, plane := range p.planes {
		plane.High = t.penalty / p.lengths[plane.limit]
		if p.isRedundant[plane.limit] {
			plane.High = 0
		}
		if s.Limits[plane.limit].IsEquality {
			plane.Low = -plane.High
		}
		rows = append(rows, plane.Row)
	}
	rows = append(rows, p.bounds...)
	if len(s.Limits) > 0 { // damping cannot shorten the way to a limit
		for _, unit := range numeric.Identity(len(p.gradient)) {
			rows = append(rows, qp.Row{Normal: unit, Offset: -t.radius, High: math.Inf(1)})
			rows = append(rows, qp.Row{Normal: numeric.Scaled(-1, unit), Offset: -t.radius, High: math.Inf(1)})
		}
	}
	curvatures := slices.Clone(p.Curvatures)
	floats.AddConst(t.damping, curvatures)
	return qp.Solve(curvatures, p.gradient, rows)
}

// violation is that of the planes after the move, in reach.
func (s *Stepper) violation(p program, u []float64) float64 {
	total := 0.0
	for k, limit := range s.Limits {
		total += limit.Violation(p.excess(k, u)) / p.lengths[k]
	}
	return total
}

func (p program) isSaturated(solution qp.Solution, penalty float64) bool {
	for k, plane := range p.planes {
		if math.Abs(solution.Multipliers[k]) >= penalty/p.lengths[plane.limit] {
			return true
		}
	}
	return false
}

// The strictest penalty is that many times the force, which still leaves the goal ten digits.
// A step may leave leftOver of the violation that it could remove, so that the goal has a say.
const strictest, leftOver = 1e6, 0.2

// steer takes the least penalty that removes most of the violation that can be removed (Byrd, Nocedal and Waltz, 2008).
func (s *Stepper) steer(p program, t terms) (qp.Solution, terms, bool) {
	const rise = 3 // as in that paper
	t.penalty = strictest * p.force
	strict, ok := s.solve(p, t)
	if ok && !p.isSaturated(strict, t.penalty) {
		return strict, t, true
	}
	now, least := s.violation(p, make([]float64, len(p.gradient))), 0.0
	if ok {
		least = s.violation(p, strict.Move)
	}
	enough := least + leftOver*max(now-least, now/strictest)
	for t.penalty = p.force; ; t.penalty *= rise {
		solution, ok := s.solve(p, t)
		if !ok || !(t.penalty < strictest*p.force/rise) || s.violation(p, solution.Move) <= enough {
			return solution, t, ok
		}
	}
}

// damp finds the damping of a sum of squares. Rows that take up some of the gradient leave less to damp.
func (s *Stepper) damp(p program, radius float64) (qp.Solution, terms, bool) {
	const tries, fall, nearEnough = 12, 4, 0.6 // seven decades, and then none
	t := terms{radius: radius}
	if s.isStiff() {
		t.damping = p.dampingFor(p.gradient, radius)
	}
	solution, t, ok := s.steer(p, t)
	for k := 1; k <= tries && ok && t.damping > 0 && numeric.Norm(solution.Move) < nearEnough*radius; k++ {
		less := terms{radius: radius, damping: t.damping / fall}
		if k == tries {
			less.damping = 0
		}
		longer, less, isSolved := s.steer(p, less)
		if !isSolved || numeric.Norm(longer.Move) > radius/nearEnough {
			break
		}
		solution, t = longer, less
	}
	return solution, t, ok
}
