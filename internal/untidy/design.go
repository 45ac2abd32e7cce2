package untidy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Design is a generated convex problem with constraints, built around its optimum. The solver may see X0, Settings and the Program only.
type Design struct {
	disturbance
	Form Form
	X0   []float64
	// Settings has the constraints, and the bounds and the budget if there are any.
	Settings engine.Settings

	// A parameter is optimum + unit·u. The outputs are f and then the constraints, in terms of u:
	// each is 0 at its limit, or at the optimum, and of a size of about 1.
	optimum, units []float64
	outputs        func(u []float64) []float64
	// The program prints offset + scale·output.
	offsets, scales []float64
	// isSentinel and fails are nil, or say where the first constraint has no answer, and where the program has none.
	isSentinel, fails func(u []float64) bool
	sentinel          float64
	hasEquality       bool
}

// NewDesign returns the design of that seed. Its form is drawn too, unless one is given.
func NewDesign(seed uint64, form Form) *Design {
	random := rand.New(rand.NewPCG(seed, 0x64657369676e))
	d := &Design{Form: pick(random, Forms()...)}
	if form != "" {
		d.Form = form
	}
	n, hasOddUnits := 2+random.IntN(mostParameters-2), random.IntN(2) == 0
	for range n {
		d.units = append(d.units, drawUnit(random, hasOddUnits))
		d.optimum = append(d.optimum, d.units[len(d.units)-1]*pick(random, -1.0, 1, 1)*logUniform(random, 0.3, 5))
	}
	start := d.drawForm(random, n)
	d.X0 = numeric.Sum(d.optimum, numeric.Products(start, d.units))
	d.disturbance = disturbance{Noise: pick(random, OutputNoises()...), seed: seed}
	share := logUniform(random, 1e-7, 2e-3)
	for i := range d.outputs(start) {
		scale, offset := drawUnit(random, hasOddUnits), pick(random, 0, 1, logUniform(random, 0.3, 10))
		d.scales, d.offsets = append(d.scales, scale), append(d.offsets, scale*offset)
		d.sizes, d.usual = append(d.sizes, share*scale), append(d.usual, scale*max(1, offset))
		if i > 0 {
			d.Settings.Constraints = append(d.Settings.Constraints, engine.Constraint{Name: fmt.Sprint("c", i), Relation: engine.AtMost, Limit: d.offsets[i]})
		}
	}
	if d.hasEquality {
		d.Settings.Constraints[0].Relation = engine.EqualTo
	}
	d.sentinel = max(pick(random, 1000, 999999, 1e20), math.Pow(10, math.Ceil(math.Log10(100*d.usual[1]))))
	d.Settings.Seed = seed
	return d
}

func (d *Design) variables(x []float64) []float64 {
	return numeric.Quotients(numeric.Difference(x, d.optimum), d.units)
}

// Program gives the outputs, with their noise.
func (d *Design) Program() engine.Responses {
	names := []string{"f"}
	for _, c := range d.Settings.Constraints {
		names = append(names, c.Name)
	}
	return engine.Responses{Names: names, Respond: func(_ context.Context, call engine.Call, responses []float64) error {
		u := d.variables(call.X)
		if d.fails != nil && d.fails(u) {
			return errors.New("the structure has collapsed")
		}
		copy(responses, d.apply(numeric.Sum(d.offsets, numeric.Products(d.scales, d.outputs(u))), call.X, call.Index))
		if d.isSentinel != nil && d.isSentinel(u) {
			responses[1] = d.sentinel
		}
		return nil
	}}
}

// Gap is how far f truly lies above the optimum, in its usual size.
func (d *Design) Gap(x []float64) float64 { return d.outputs(d.variables(x))[0] }

// Violation is the largest true one, in the outputs' usual sizes.
func (d *Design) Violation(x []float64) float64 {
	u := d.variables(x)
	if d.isSentinel != nil && d.isSentinel(u) || d.fails != nil && d.fails(u) {
		return math.Inf(1)
	}
	outputs, worst := d.outputs(u), 0.0
	if d.hasEquality {
		worst = -outputs[1]
	}
	for _, excess := range outputs[1:] {
		worst = max(worst, excess)
	}
	return max(worst, 0)
}

// NoiseAt is the largest of any output near x, in its usual size. It is never below a millionth.
func (d *Design) NoiseAt(x []float64) float64 {
	noise := 1e-6
	for i, output := range d.outputs(d.variables(x)) {
		noise = max(noise, d.level(i, d.offsets[i]+d.scales[i]*output)/d.scales[i])
	}
	return noise
}

// IsFeasible allows the three times its noise within which a constraint holds, and as much again for the error of that noise.
func (d *Design) IsFeasible(x []float64) bool { return d.Violation(x) <= 6*d.NoiseAt(x) }

// IsRight reports whether x is feasible, and within ten times the noise of the optimum.
func (d *Design) IsRight(x []float64) bool { return d.IsFeasible(x) && d.Gap(x) <= 10*d.NoiseAt(x) }

// IsMinimum allows 30 times the noise.
func (d *Design) IsMinimum(x []float64) bool { return d.IsFeasible(x) && d.Gap(x) <= 30*d.NoiseAt(x) }

// IsClearlyWorse reports whether x is infeasible, or higher by 30 times the noise, beside a point that truly meets the constraints.
func (d *Design) IsClearlyWorse(x, than []float64) bool {
	return d.Violation(than) == 0 && (!d.IsFeasible(x) || d.Gap(x)-d.Gap(than) > 30*max(d.NoiseAt(x), d.NoiseAt(than)))
}

func (d *Design) String() string {
	return fmt.Sprintf("seed %d: %s, n = %d, %d constraints, %s noise of %.1g", d.seed, d.Form, len(d.X0), len(d.Settings.Constraints), d.Noise, d.NoiseAt(d.optimum))
}
