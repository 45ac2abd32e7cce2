// Package probe is `fdlm noise`. It examines an objective at its start or at a run's best point,
// without optimizing: its flaws, its noise, and what each parameter does.
package probe

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/conjugate"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// Diagnosis is what `fdlm noise --json` prints.
type Diagnosis struct {
	Findings []flaw.Finding `json:"findings"`
	// X is the point, which is a run's best one or else the start.
	X        []float64        `json:"x"`
	IsBest   bool             `json:"-"`
	F        float64          `json:"f"`
	Noise    float64          `json:"noise"`
	Kind     engine.NoiseKind `json:"kind"`
	Rounding *noise.Rounding  `json:"rounding"`
	Inert    []string         `json:"inert"`
	// Drift is the change of f with each call.
	Drift float64 `json:"drift"`
	// Accuracy is about how close to its minimum f can be brought.
	Accuracy       float64     `json:"accuracy"`
	Evaluations    int         `json:"evaluations"`
	Failed         int         `json:"failed"`
	SecondsPerCall float64     `json:"seconds_per_call"`
	Slices         []Slice     `json:"slices"`
	Parameters     []Parameter `json:"parameters"`

	// vetted counts the values among which a wild one would have been noticed.
	vetted int
}

// Slice is f along a line near the point. Values is empty if evaluations on it failed.
type Slice struct {
	Spacing float64   `json:"spacing"`
	Values  []float64 `json:"values"`
	noise.Estimate
}

// Parameter holds the figures that could be measured for one parameter, and nil for the others.
type Parameter struct {
	Name      string   `json:"name"`
	Slope     *float64 `json:"slope"`
	Curvature *float64 `json:"curvature"`
	// ForwardInterval and CentralInterval balance noise against truncation.
	ForwardInterval *float64 `json:"forward_interval"`
	CentralInterval *float64 `json:"central_interval"`
	// Resolution is how far the parameter can move from a minimum before f shows it.
	Resolution *float64 `json:"resolution"`
	Remark     string   `json:"remark,omitzero"`
}

// examination is the state of one call of [Examine].
type examination struct {
	Subject
	caller *caller
	space  *space.Space
	random *rand.Rand
	at     gate.Point
	found  Diagnosis
}

// UsualEvaluations is about what [Examine] takes for n parameters, if it finds nothing to follow up.
func UsualEvaluations(n int) int {
	const forSizes, perParameter = 10, 5 // a table, and two scans
	return flaw.UsualCalls(n) + forSizes + perParameter*n
}

// Examine fails only if the point cannot be evaluated, or ctx is done.
func Examine(ctx context.Context, subject Subject) (Diagnosis, error) {
	x := subject.X0
	if subject.Best != nil {
		x = subject.Best
	}
	sp := subject.spaceAt(x)
	e := &examination{Subject: subject, caller: newCaller(ctx, subject, sp), space: sp, random: rand.New(rand.NewPCG(subject.Settings.Seed, 0))}
	e.found = Diagnosis{X: x, IsBest: subject.Best != nil}
	request, err := e.prepare()
	if err != nil {
		return Diagnosis{}, err
	}
	report, err := flaw.Examine(request)
	if err != nil {
		return Diagnosis{}, err
	}
	e.adopt(report)
	err = e.measureParameters(report)
	tally := e.caller.gate.Tally()
	e.found.Evaluations = tally.Finished
	e.found.Failed = tally.Failed + e.caller.penalties
	e.found.SecondsPerCall = time.Duration(e.caller.busy.Load()).Seconds() / float64(tally.Finished)
	return e.found, err
}

func (e *examination) prepare() (r flaw.Request, err error) {
	if e.at, err = e.caller.begin(e.space.Start); err != nil {
		return r, err
	}
	if math.IsNaN(e.at.F) {
		return r, fmt.Errorf("the objective cannot be evaluated at %s: %w", e.found.place(), e.caller.gate.LastFailure())
	}
	r = flaw.Request{
		Source: e.caller, Space: e.space, Random: e.random, At: e.at, Start: e.at, Kinds: e.kinds(len(e.at.Rest)),
		Names: e.Settings.Names, NameOf: e.nameOf, Sign: e.sign(), IsSeeded: e.Settings.Seeded,
	}
	own := e.spaceAt(e.X0)
	if e.Best == nil || own.Dim() != e.space.Dim() {
		r.Sizes, err = e.sizesAtStart()
		return r, err
	}
	// The run's way has shown the sizes.
	sizes := basis.New(own, nil)
	sizes.MoveTo(e.at.X)
	r.Sizes = sizes.Reach()
	if e.Refused != nil && flaw.Has(e.Known, flaw.Edge, flaw.Failures) {
		if refused := e.spaceAt(e.Refused); refused.Dim() == own.Dim() {
			r.Refused = numeric.Difference(refused.Start, e.at.X)
		}
	}
	start, err := gate.At(e.caller, own.Start)
	if !math.IsNaN(start.F) {
		r.Start, e.caller.norm.Start = start, start.F
	}
	return r, err
}

// sizesAtStart finds them as a run does.
func (e *examination) sizesAtStart() ([]float64, error) {
	if e.space.Dim() == 0 {
		return nil, nil
	}
	differencer := conjugate.New(conjugate.Config{Basis: basis.New(e.space, stencil.New(e.caller, e.space.Dim())), Random: e.random})
	tuning := engine.Settings{}.WithDefaults(e.space.Dim()).Tuning
	meter := level.NewMeter(level.Config{
		Noise: &level.Noise{}, Kinds: [][]int{{0}}, At: new(e.at.Clone()), Source: e.caller, Space: e.space, Scaling: differencer, Observer: unwatched{}, Random: e.random,
		Guard: &outlier.Guard{}, Count: tuning.NoiseValues, FirstSpacing: tuning.NoiseSpacing, SpacingFactor: tuning.SpacingFactor,
	})
	_, err := differencer.FirstSurvey(meter, math.Abs(e.at.F), stencil.Forward)
	return differencer.Reach(), err
}

var noiseKinds = map[level.Kind]engine.NoiseKind{level.Random: engine.RandomNoise, level.Deterministic: engine.DeterministicNoise, level.Machine: engine.NoNoise}

func (e *examination) adopt(r flaw.Report) {
	d := &e.found
	r.F, r.Noise, r.Drift = numeric.Finite(r.F), numeric.Finite(r.Noise), numeric.Finite(r.Drift)
	d.F, d.Noise, d.Accuracy, d.Kind, d.Drift, d.vetted = e.sign()*r.F, r.Noise, r.Noise, noiseKinds[r.Kind], e.sign()*r.Drift, r.Vetted
	if r.Rounding.Kind != "" {
		d.Rounding = &r.Rounding
	}
	for _, table := range r.Tables {
		table.Noise, table.Levels = numeric.Finite(table.Noise), numeric.FiniteCopy(table.Levels)
		d.Slices = append(d.Slices, Slice{table.Spacing, numeric.Scaled(e.sign(), table.Values), table.Estimate})
	}
	for k, found := range r.Findings {
		if found.Kind == flaw.Failures && e.caller.gate.Tally().Failed == 0 {
			r.Findings[k] = flaw.Outliers.Found("%d calls gave a value that looks like a penalty, at points where others are sound.", e.caller.penalties)
		}
	}
	d.Findings = e.withKnown(r.Findings)
}
