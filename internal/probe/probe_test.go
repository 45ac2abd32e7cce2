package probe

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fdlm/engine"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/numeric"
)

// program gives its outputs for the call of that index. The first is f.
type program func(x []float64, index int) []float64

func (p program) Respond(_ context.Context, call engine.Call) (float64, []float64, error) {
	outputs := p(call.X, call.Index)
	return outputs[0], outputs, nil
}

func plain(f func(a, b float64, index int) float64) program {
	return func(x []float64, index int) []float64 { return []float64{f(x[0], x[1], index)} }
}

func bowl(a, b float64) float64 { return (a-1)*(a-1) + 10*(b+2)*(b+2) + 3 }

func chance(index int) *rand.Rand { return numeric.Stream(5, uint64(index)) }

func failIf(fails bool, f float64) float64 {
	if fails {
		return math.NaN()
	}
	return f
}

func bisected(root, tolerance float64) float64 {
	low, high := 0.0, 1024.0
	for high-low > tolerance {
		if middle := (low + high) / 2; middle < root {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

func examine(t *testing.T, subject Subject) Diagnosis {
	t.Helper()
	subject.Settings.Names, subject.X0 = []string{"a", "b"}, []float64{3, 1}
	d, err := Examine(t.Context(), subject)
	if _, jsonErr := json.Marshal(d); err != nil || jsonErr != nil {
		t.Fatal(err, jsonErr)
	}
	return d
}

func kindsOf(d Diagnosis) (kinds []flaw.Kind) {
	for _, found := range d.Findings {
		kinds = append(kinds, found.Kind)
	}
	return kinds
}

func TestEachFlawIsNamedAloneWithItsEvidence(t *testing.T) {
	minimum := []float64{1, -2}
	for name, c := range map[string]struct {
		f     func(a, b float64, index int) float64
		best  []float64
		want  flaw.Kind
		words string
	}{
		"sound": {func(a, b float64, _ int) float64 { return math.Exp(a) - a + math.Cosh(b) }, nil, "", "No flaw"},
		"a rounded corner": {func(a, b float64, _ int) float64 {
			return math.Hypot(a-1, 0.01) + numeric.Square(max(0, b+2)) + b*b + 4*b
		}, minimum, "", "No flaw"},
		"twelve digits":   {func(a, b float64, _ int) float64 { return numeric.ToDigits(bowl(a, b), 12) }, minimum, "", "No flaw"},
		"a logarithm":     {func(a, b float64, _ int) float64 { return a - math.Log(a) + b*b }, []float64{1, 0}, "", "No flaw"},
		"random":          {func(a, b float64, i int) float64 { return bowl(a, b) + 0.01*chance(i).NormFloat64() }, nil, flaw.Random, "--seeded"},
		"random but at 0": {func(a, b float64, i int) float64 { return (bowl(a, b) - 3) * (1 + 0.1*chance(i).Float64()) }, minimum, flaw.Random, "scatter"},
		"drift":           {func(a, b float64, i int) float64 { return bowl(a, b) + 0.01*float64(i) }, nil, flaw.Drift, "+0.01 more with each call"},
		"a random walk": {func(a, b float64, i int) float64 {
			for k := range i {
				a += 0.01 * chance(k).NormFloat64()
			}
			return bowl(a, b)
		}, nil, flaw.Drift, "state"},
		"bisection":          {func(a, b float64, _ int) float64 { return bisected(bowl(a, b), 0.02) }, nil, flaw.Steps, "steps of about 0.016"},
		"steps of a share":   {func(a, b float64, _ int) float64 { return math.Exp(0.002 * math.Floor(math.Log(bowl(a, b))/0.002)) }, minimum, flaw.Steps, "tolerance"},
		"three digits of a":  {func(a, b float64, _ int) float64 { return bowl(numeric.ToDigits(a, 3), b) }, nil, flaw.RoundedInput, "reads a in steps of 0.01."},
		"b on a mesh":        {func(a, b float64, _ int) float64 { return bowl(a, 0.0037*math.Round(b/0.0037)) }, minimum, flaw.RoundedInput, "reads b in steps of 0.0037."},
		"six digits of f":    {func(a, b float64, _ int) float64 { return numeric.ToDigits(bowl(a, b), 6) }, minimum, flaw.RoundedOutput, "6 significant digits"},
		"a kink":             {func(a, b float64, _ int) float64 { return math.Abs(a-1) + 3*math.Abs(a+b+2) }, []float64{-2, 0}, flaw.Kink, "along a + b, where its slope changes by 6"},
		"a kink, other way":  {func(a, b float64, _ int) float64 { return bowl(a, b) + math.Abs(a-2*b-5) }, minimum, flaw.Kink, "along a - 2 b"},
		"two kinks":          {func(a, b float64, _ int) float64 { return math.Abs(a-1) + math.Abs(b+2) }, minimum, flaw.Kink, "kinks along a and b"},
		"a jump":             {func(a, b float64, _ int) float64 { return bowl(a, b) + math.Copysign(1, 1.2-a) }, []float64{1.2001, -2}, flaw.Jump, "jumps by 2 at a = 1.2."},
		"ripples":            {func(a, b float64, _ int) float64 { return bowl(a, b) + 0.05*math.Sin(40*a)*math.Cos(37*b) }, minimum, flaw.Ripples, "smooth up close"},
		"fine ripples":       {func(a, b float64, _ int) float64 { return bowl(a, b) + 0.01*math.Sin(1e5*a)*math.Cos(1.3e5*b) }, nil, flaw.Ripples, "smooth up close"},
		"an edge of a":       {func(a, b float64, _ int) float64 { return failIf(a < 0, bowl(a+2, b)) }, []float64{1e-5, -1.5}, flaw.Edge, "Give --lower 0 for a."},
		"a slanted edge":     {func(a, b float64, _ int) float64 { return failIf(a+b < 0, bowl(a, b)) }, []float64{1.7, -1.6999}, flaw.Edge, "--constraint"},
		"failures at random": {func(a, b float64, i int) float64 { return failIf(chance(i).Float64() < 0.15, bowl(a, b)) }, nil, flaw.Failures, "--retries"},
		"inert":              {func(a, _ float64, _ int) float64 { return bowl(a, 0) }, nil, flaw.Inert, "b has no effect"},
	} {
		for seed := range uint64(20) {
			d := examine(t, Subject{Objective: plain(c.f), Best: c.best, Settings: engine.Settings{Seed: seed}})
			verdict := d.Verdict()
			if want := slices.DeleteFunc([]flaw.Kind{c.want}, func(k flaw.Kind) bool { return k == "" }); !slices.Equal(kindsOf(d), want) ||
				!strings.Contains(verdict, c.words) || strings.Count(verdict, "\n") != 2 {
				t.Errorf("%s, seed %d: %s", name, seed, verdict)
			}
		}
	}
}

func TestSlopesLeaveOutADriftAndStairs(t *testing.T) {
	for name, f := range map[string]func(a, b float64, index int) float64{
		"drift":  func(a, b float64, i int) float64 { return bowl(a, b) + 0.01*float64(i) },
		"stairs": func(a, b float64, _ int) float64 { return bisected(bowl(a, b), 0.02) },
	} {
		d := examine(t, Subject{Objective: plain(f)})
		for i, want := range []float64{4, 60} {
			if slope := d.Parameters[i].Slope; slope == nil || math.Abs(*slope/want-1) > 0.05 {
				t.Errorf("%s:\n%s", name, d.Intervals())
			}
		}
	}
}

func TestRareWildValuesAreNamedOrAllowedFor(t *testing.T) {
	const tries = 40
	named := 0
	for seed := range tries {
		d := examine(t, Subject{Objective: plain(func(a, b float64, index int) float64 {
			if chance(1000*seed+index).Float64() < 0.03 {
				return bowl(a, b) + 50
			}
			return bowl(a, b)
		})})
		if slices.Equal(kindsOf(d), []flaw.Kind{flaw.Outliers}) {
			named++
		} else if len(d.Findings) > 0 || !strings.Contains(d.Figures(), "could go unseen") {
			t.Errorf("seed %d: %s%s", seed, d.Verdict(), d.Figures())
		}
	}
	if named < tries*8/10 {
		t.Errorf("named in %d of %d", named, tries)
	}
}

func TestEveryOutputIsExamined(t *testing.T) {
	design := examine(t, Subject{
		Objective: program(func(x []float64, index int) []float64 {
			return []float64{bowl(x[0], 0), max(x[0], 3*x[1]), x[1] + 0.01*chance(index).NormFloat64(), chance(index).Float64()}
		}),
		Responses: []string{"mass", "stress", "sag", "unused"},
		Settings:  engine.Settings{Constraints: []engine.Constraint{{Name: "stress"}, {Name: "sag"}}},
	})
	if verdict := design.Verdict(); len(design.Findings) != 2 || !strings.Contains(verdict, "stress has a kink along a - 3 b") || !strings.Contains(verdict, "values of sag") {
		t.Errorf("a design: %s", verdict)
	}
	fit := examine(t, Subject{IsFit: true, Objective: program(func(x []float64, _ int) (rows []float64) {
		for t := range 20 {
			rows = append(rows, numeric.ToDigits(x[0]*math.Exp(-x[1]*float64(t)/7), 4))
		}
		return rows
	})})
	if !slices.Equal(kindsOf(fit), []flaw.Kind{flaw.RoundedOutput}) || !strings.Contains(fit.Verdict(), "4 significant digits") {
		t.Errorf("a fit: %s", fit.Verdict())
	}
}

func TestARunsFindingsStandUnlessTheExaminationKnowsBetter(t *testing.T) {
	d := examine(t, Subject{
		Objective: plain(func(a, b float64, _ int) float64 { return bisected(bowl(a, b), 0.02) }), Best: []float64{1, -2},
		Known: []flaw.Finding{{Kind: flaw.RoundedInput}, {Kind: "misfit"}, {Kind: flaw.Outliers}},
	})
	if !slices.Equal(kindsOf(d), []flaw.Kind{flaw.Steps, "misfit", flaw.Outliers}) {
		t.Error(d.Verdict())
	}
}

func TestAnEdgeFurtherOffIsFoundFromARunsFailure(t *testing.T) {
	d := examine(t, Subject{
		Objective: plain(func(a, b float64, _ int) float64 { return failIf(a < 0, bowl(a+2, b)) }),
		Best:      []float64{0.4, -1.4}, Refused: []float64{-0.5, -1.9}, Known: []flaw.Finding{{Kind: flaw.Edge}},
	})
	if !strings.Contains(d.Verdict(), "Give --lower 0 for a.") {
		t.Error(d.Verdict())
	}
}

func TestSettingsAreHonoured(t *testing.T) {
	for name, settings := range map[string]engine.Settings{
		"bounds":     {Lower: []float64{3, 0.99}, Upper: []float64{4, 1}},
		"all fixed":  {Lower: []float64{3, 1}, Upper: []float64{3, 1}},
		"log scale":  {LogScale: []bool{true, true}},
		"maximizing": {Maximize: true, Jobs: 4},
	} {
		d := examine(t, Subject{Settings: settings, Objective: plain(func(a, b float64, _ int) float64 {
			if settings.Lower != nil && (a < 3 || b > 1) || settings.LogScale != nil && min(a, b) <= 0 {
				t.Errorf("%s: called at %g, %g", name, a, b)
			}
			return bowl(a, b)
		})})
		slope, curvature := d.Parameters[0].Slope, d.Parameters[0].Curvature
		if len(d.Findings) > 0 || d.F != bowl(3, 1) || name != "all fixed" && (math.Abs(*slope-4) > 0.01 || math.Abs(*curvature-2) > 0.05) {
			t.Errorf("%s: %s%s%s", name, d.Verdict(), d.Figures(), d.Intervals())
		}
	}
}

func TestAPointThatFailsIsAnError(t *testing.T) {
	_, err := Examine(t.Context(), Subject{Objective: plain(func(float64, float64, int) float64 { return math.NaN() }), X0: []float64{1, 1}})
	if err == nil || !strings.Contains(err.Error(), "at the start") {
		t.Error(err)
	}
}

// Whatever a program gives, an examination ends, and its figures are finite.
func TestHostileValues(t *testing.T) {
	odd := []float64{0, 1, -1, math.MaxFloat64, -math.MaxFloat64, 5e-324, 1e30, math.NaN(), math.Inf(1)}
	for seed := range 600 {
		random := chance(seed)
		own, share, isRepeatable := []float64{odd[random.IntN(len(odd))], odd[random.IntN(len(odd))]}, random.Float64(), seed%2 == 0
		d := examine(t, Subject{Best: [][]float64{nil, {1, 0}, {1e300, 1e-300}}[seed%3], Objective: plain(func(a, b float64, index int) float64 {
			r := chance(seed*1000 + index)
			if isRepeatable {
				r = numeric.Stream(math.Float64bits(a), math.Float64bits(b))
			}
			if index > 1 && r.Float64() < share {
				return own[r.IntN(2)]
			}
			return numeric.Finite(bowl(a, b) * float64(seed%5))
		})})
		if _, hasSlice := d.Clearest(); d.Evaluations > 1500 || d.Verdict() == "" || hasSlice && d.Figures() == "" {
			t.Fatalf("seed %d: %+v", seed, d)
		}
	}
}
