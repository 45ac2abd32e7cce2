package engine

import (
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// SlicePoints is how many evaluations a slice takes, if the budget has them.
const SlicePoints = 25

// fewestSlicePoints is the least that shows anything.
const fewestSlicePoints = 5

// SliceRequest says where a [TakeSlice] control looks.
type SliceRequest struct {
	// Parameter is the one to move, counting from 0, or nil for the latest search direction.
	Parameter *int `json:"parameter,omitzero"`
	// Width is how far to go on each side. With 0 the solver chooses.
	Width float64 `json:"width,omitzero"`
}

// Sliced shows f at equally spaced points of a line through the current point. It is sent
// without Values before they are evaluated, in the order of Positions, and again with them.
type Sliced struct {
	Stamp
	// Parameter is the one that moves furthest, counting from 0. Along is nil if it moves
	// alone, and otherwise has the move of each parameter for a move of 1 in that one.
	Parameter int       `json:"parameter"`
	Along     []float64 `json:"along,omitzero"`
	// Positions holds that parameter's values, and Centre its value at the current point.
	Positions []float64 `json:"positions"`
	Centre    float64   `json:"centre"`
	// Width is how far it goes on each side, bounds permitting, and Interval the solver's difference interval.
	Width    float64 `json:"width"`
	Interval float64 `json:"interval"`
	Noise    Noise   `json:"noise"`
	// Values is nil where an evaluation failed.
	Values []*float64 `json:"values,omitzero"`
}

// takeSlice evaluates aside from the search, and so changes none of its decisions.
func (s *solver) takeSlice(through []float64, control Control) {
	budget := s.steering.budget
	if !s.hasConcluded {
		budget = s.searchBudget()
	}
	count := min(SlicePoints, budget-s.calls.issued())
	if count < fewestSlicePoints || s.assessment == nil {
		s.report.note(AboutSlice, "no slice was taken: it needs some budget, and a first gradient")
		return
	}
	var request SliceRequest
	if control.Slice != nil {
		request = *control.Slice
	}
	line := s.lineOfSlice(through, request)
	back, ahead := s.space.Room(through, line.direction)
	first, last := -min(line.width, back), min(line.width, ahead)
	points := gate.Points(count, func(k int, z []float64) {
		s.space.Advance(z, through, first+(last-first)*float64(k)/float64(count-1), line.direction)
	})
	event := s.describeSlice(through, line, points)
	s.report.emit(event)
	values := s.calls.gate.Aside(ForSlice, points)
	if s.ctx.Err() != nil {
		return
	}
	event.Stamp = s.report.stamp()
	event.Positions = slices.Clone(event.Positions)
	event.Along = slices.Clone(event.Along)
	event.Values = make([]*float64, count)
	for k, f := range values.F {
		if numeric.IsFinite(f) {
			event.Values[k] = new(s.now.sign * f)
		}
	}
	s.report.emit(event)
}

// sliceLine moves its leading variable by 1.
type sliceLine struct {
	direction       []float64
	leading         int
	isAxis          bool
	width, interval float64
}

func (s *solver) lineOfSlice(through []float64, request SliceRequest) sliceLine {
	const smoothShare = 0.043 // of the variable: enough to show a bend, and not round, which could hide a rounding of x
	// At these widths the curvature and the noise both show.
	intervals := map[Differences]float64{Forward: 4.1, Central: 1.7}[s.now.differences]
	known := s.method.slopes().Intervals
	line := sliceLine{direction: make([]float64, len(through)), isAxis: true}
	furthest := 0.0
	for i, move := range s.latestDirection {
		relative := math.Abs(move) / known[i]
		if relative > furthest && numeric.IsFinite(relative) {
			furthest, line.leading = relative, i
		}
	}
	back, ahead := s.space.Room(through, s.latestDirection)
	if request.Parameter == nil && furthest > 0 && back+ahead > 0 && len(through) > 1 {
		line.direction = numeric.FiniteCopy(numeric.Scaled(1/s.latestDirection[line.leading], s.latestDirection))
		line.isAxis = false
	}
	for i := range through {
		if request.Parameter != nil && s.space.Position(i) == *request.Parameter {
			line.leading = i
		}
	}
	z := through[line.leading]
	line.direction[line.leading] = 1
	line.interval = numeric.Finite(known[line.leading])
	switch {
	case request.Width > 0:
		line.width = request.Width / s.space.Stretch(line.leading, z)
	case s.now.isNoiseless() || line.interval == 0: // an interval would show only the rounding of doubles
		line.width = max(smoothShare*max(math.Abs(z), math.Abs(z-s.space.Start[line.leading])), intervals*line.interval)
	default:
		line.width = intervals * line.interval
	}
	if !(line.width > 0 && line.width < math.MaxFloat64/4) { // the span of both sides must not overflow
		line.width = smoothShare
	}
	return line
}

func (s *solver) describeSlice(through []float64, line sliceLine, points gate.Batch) Sliced {
	sp, i := s.space, line.leading
	stretch := sp.Stretch(i, through[i])
	event := Sliced{
		Stamp: s.report.stamp(), Parameter: sp.Position(i), Centre: sp.Parameter(i, through[i]),
		Width: numeric.Finite(line.width * stretch), Interval: numeric.Finite(line.interval * stretch), Noise: s.now.describeNoise(),
	}
	if !line.isAxis {
		event.Along = sp.PerParameter(func(j int) float64 { return line.direction[j] * sp.Stretch(j, through[j]) / stretch })
	}
	z := make([]float64, len(through))
	for k := range points.Size {
		points.Write(k, z)
		event.Positions = append(event.Positions, sp.Parameter(i, z[i]))
	}
	return event
}
