package engine

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// These are fits and designs as people write them, rebuilt from public reports.

func eachSeed(t *testing.T, test func(t *testing.T, seed uint64)) {
	for seed := range uint64(verdictSeeds) {
		test(t, seed)
	}
}

// limited has the outputs f and c, each with Gaussian noise of that size. A NaN is a failure.
func limited(outputs func(x []float64) (f, c float64), ofF, ofC float64, seed uint64) Responses {
	return Responses{Names: []string{"f", "c"}, Respond: func(_ context.Context, call Call, responses []float64) error {
		f, c := outputs(call.X)
		if math.IsNaN(f) {
			return errors.New("no answer")
		}
		random := numeric.Stream(seed, uint64(call.Index))
		responses[0], responses[1] = f+ofF*random.NormFloat64(), c+ofC*random.NormFloat64()
		return nil
	}}
}

func atMost(limit float64) []Constraint { return []Constraint{{"c", AtMost, limit}} }

func truss(x []float64) (weight, stress float64) {
	return x[0] + 2*x[1] + 3*x[2], max(100/x[0], 250/x[1], 60/x[2])
}

var trussStart, trussLower = []float64{5, 5, 5}, []float64{0.1, 0.1, 0.1}

func TestTheLargestOfSeveralStressesIsKept(t *testing.T) {
	for noise, tolerance := range map[float64]float64{0: 0.01, 1e-3: 0.2} {
		misses := 0 // one noisy run in 30 ends further off
		eachSeed(t, func(t *testing.T, seed uint64) {
			r := solve(t, limited(truss, noise, 100*noise, seed), trussStart, Settings{Seed: seed, Lower: trussLower, Constraints: atMost(100)})
			weight, stress := truss(r.X)
			if weight > 7.8+tolerance {
				misses++
			}
			if !*r.Feasible || stress > 100+1e-6+600*noise || weight > 7.8+2*tolerance || misses > 1 || !mentions(r, "each member as its own response") {
				t.Errorf("noise %g, seed %d: %.5g at a stress of %.6g, %s: %q", noise, seed, weight, stress, r.Message, r.Warnings)
			}
		})
	}
}

func TestASumOfAbsoluteValuesEndsAtItsCorner(t *testing.T) {
	diamond := func(x []float64) (f, c float64) {
		return square(x[0]-2) + square(x[1]-0.3), math.Abs(x[0]) + math.Abs(x[1])
	}
	eachSeed(t, func(t *testing.T, seed uint64) {
		r := solve(t, limited(diamond, 0, 0, seed), []float64{0.1, 0.1}, Settings{Seed: seed, Budget: 1000, Constraints: atMost(1)})
		if assertNear(t, r, []float64{1, 0}, 1e-3); r.Status == BudgetSpent || !*r.Feasible {
			t.Errorf("seed %d: %s after %d", seed, r.Status, r.Evaluations)
		}
	})
}

// halfPlane has its optimum of 0.5 at (0.5, 1.5), with a price of -1.
func halfPlane(x []float64) (f, c float64) { return square(x[0]-1) + square(x[1]-2), x[0] + x[1] - 2 }

var halfPlaneStart = []float64{0.5, 0.2}

func TestASentinelExcusesNothing(t *testing.T) {
	withSentinel := func(x []float64) (f, c float64) {
		if f, c = halfPlane(x); x[0] > 0.8 {
			c = 1000
		}
		return f, c
	}
	for _, noise := range []float64{0, 1e-4} {
		eachSeed(t, func(t *testing.T, seed uint64) {
			r := solve(t, limited(withSentinel, noise, noise, seed), halfPlaneStart, Settings{Seed: seed, Constraints: atMost(0)})
			if assertNear(t, r, []float64{0.5, 1.5}, 1e-4+200*noise); !*r.Feasible || r.Constraints[0].Noise > 1e-9+3*noise {
				t.Errorf("noise %g, seed %d: %+v", noise, seed, r.Constraints)
			}
		})
	}
}

func TestAProgramThatFailsJustBeyondItsLimit(t *testing.T) {
	failing := func(x []float64) (f, c float64) {
		if f, c = halfPlane(x); c > 0 {
			f = math.NaN()
		}
		return f, c
	}
	for noise, tolerance := range map[float64]float64{0: 1e-3, 1e-3: 0.1} {
		eachSeed(t, func(t *testing.T, seed uint64) {
			r := solve(t, limited(failing, noise, noise, seed), halfPlaneStart, Settings{Seed: seed, Budget: 400, Constraints: atMost(0)})
			f, _ := failing(r.X)
			c := r.Constraints[0]
			isPriceRight := c.Unpriced != "" || math.Abs(c.Price+1) < 0.3
			if !(f < 0.5+tolerance) || !isPriceRight || !claims(r) && !mentions(r, "just beyond c <= 0") {
				t.Errorf("noise %g, seed %d: %.4g, %+v: %s %q", noise, seed, f, c, r.Message, r.Warnings)
			}
		})
	}
}

func TestAShortBudgetReturnsTheBestFeasibleCall(t *testing.T) {
	for budget := 1; budget < 60; budget++ {
		best := math.Inf(1)
		watched := func(x []float64) (weight, stress float64) {
			if weight, stress = truss(x); stress <= 100 {
				best = min(best, weight)
			}
			return weight, stress
		}
		r := solve(t, limited(watched, 0, 0, 0), trussStart, Settings{Seed: uint64(budget), Budget: budget, Lower: trussLower, Constraints: atMost(100)})
		if r.F > best+1e-9 || !*r.Feasible {
			t.Errorf("a budget of %d gave %g, though a call had %g", budget, r.F, best)
		}
	}
}

// fitOver has data that the model gives at the truth, with that scatter.
func fitOver(axis []float64, model func(b []float64, t float64) float64, truth []float64, scatter float64, seed uint64, spoil spoiler) Residuals {
	rows := len(axis)
	byRow := func(b []float64, tenth float64) float64 { return model(b, axis[int(math.Round(10*tenth))-1]) }
	fit := curveFit(byRow, truth, rows, scatter, seed, spoil)
	fit.Axis = axis
	return fit
}

func evenly(first, step float64, count int) []float64 {
	axis := make([]float64, count)
	for i := range axis {
		axis[i] = first + step*float64(i)
	}
	return axis
}

func polynomial(b []float64, t float64) (y float64) {
	for _, coefficient := range slices.Backward(b) {
		y = y*t + coefficient
	}
	return y
}

// exactPolynomialFit gives the least sum of squares, and the standard error of the highest coefficient, on a centred axis.
func exactPolynomialFit(fit Residuals, terms int) (least, highestError float64) {
	rows, centre := len(fit.Axis), mean(fit.Axis)
	design := mat.NewDense(rows, terms, nil)
	for i, t := range fit.Axis {
		for j := range terms {
			design.Set(i, j, math.Pow(t-centre, float64(j)))
		}
	}
	var b, predicted mat.VecDense
	var normal mat.Dense
	_ = b.SolveVec(design, mat.NewVecDense(rows, fit.Observed))
	predicted.MulVec(design, &b)
	least = square(numeric.Norm(numeric.Difference(predicted.RawVector().Data, fit.Observed)))
	normal.Mul(design.T(), design)
	_ = normal.Inverse(&normal)
	return least, math.Sqrt(least / float64(rows-terms) * normal.At(terms-1, terms-1))
}

func TestPolynomialsOnCalendarAxes(t *testing.T) {
	cubic := func(_ []float64, year float64) float64 { return polynomial([]float64{350, 1.5, 0.02, 3e-4}, year-2000) }
	line := func(_ []float64, date float64) float64 { return 13 + 0.1*(date-2_460_000) }
	for name, c := range map[string]struct {
		axis, x0 []float64
		truth    func([]float64, float64) float64
		spoil    spoiler
	}{
		"a line in Julian dates": {evenly(2_460_000, 1, 31), []float64{13, 0}, line, scattered(0.005)},
		"a cubic in years, %g":   {evenly(1970, 1, 51), []float64{350, 0, 0, 0}, cubic, inSixDigits},
	} {
		eachSeed(t, func(t *testing.T, seed uint64) {
			fit := fitOver(c.axis, polynomial, c.x0, 0, seed, c.spoil)
			fit.Observed = fitOver(c.axis, c.truth, nil, 0.1, seed, exactly).Observed
			least, wanted := exactPolynomialFit(fit, len(c.x0))
			r := solve(t, fit, c.x0, Settings{Seed: seed})
			if r.F > 1.05*least || r.Fit == nil || r.Fit.Errors[len(c.x0)-1] == nil || math.Abs(*r.Fit.Errors[len(c.x0)-1]/wanted-1) > 0.2 {
				t.Errorf("%s, seed %d: %g for %g, %s, %+v", name, seed, r.F, least, r.Message, r.Fit)
			}
		})
	}
}

func TestAPeakStartedFarTooWideIsFoundOrNotClaimed(t *testing.T) {
	peak := func(b []float64, t float64) float64 { return b[0] * math.Exp(-square((t-b[1])/b[2])/2) }
	for _, spoil := range []spoiler{exactly, inSixDigits, scattered(0.005)} {
		eachSeed(t, func(t *testing.T, seed uint64) {
			r := solve(t, curveFit(peak, []float64{5, 2, 0.3}, 40, 0.05, seed, spoil), []float64{1, 1.5, 100}, Settings{Seed: seed})
			if claims(r) && r.F > 0.3 {
				t.Errorf("seed %d: %g at %.4g: %s", seed, r.F, r.X, r.Message)
			}
		})
	}
}

func TestAWrongMinimumIsCalledAMisfit(t *testing.T) {
	sine := func(b []float64, t float64) float64 { return b[0] * math.Sin(b[1]*t+b[2]) }
	eachSeed(t, func(t *testing.T, seed uint64) {
		fit := curveFit(sine, []float64{2, 3, 0.5}, 100, 0.1, seed, inSixDigits)
		wrong, right := solve(t, fit, []float64{1, 1.4, 0}, Settings{Seed: seed}), solve(t, fit, []float64{1, 2.9, 0.4}, Settings{Seed: seed})
		if wrong.F < 50 || claims(wrong) && (wrong.Fit.Misfit == nil || !mentions(wrong, "misfit")) || right.Fit.Misfit != nil {
			t.Errorf("seed %d: %g with %q, and %g with %q", seed, wrong.F, wrong.Warnings, right.F, right.Warnings)
		}
	})
}

func TestABoundAndAFarRowAreNamed(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		fit := curveFit(decay, decayTruth, 40, 0.05, seed, inSixDigits)
		bounded := solve(t, fit, decayStart, Settings{Seed: seed, Upper: []float64{100, 100, 0.3}})
		if bounded.Fit.Errors[2] != nil || bounded.Fit.Errors[0] == nil || !mentions(bounded, "conditional on that bound") {
			t.Errorf("seed %d: %+v, %q", seed, bounded.Fit, bounded.Warnings)
		}
		fit.Observed[16] += 20 * 0.05
		if far := solve(t, fit, decayStart, Settings{Seed: seed}); !slices.Equal(far.Fit.FarRows, []int{16}) || !mentions(far, "row 17") && !mentions(far, "Row 17") {
			t.Errorf("seed %d: %+v, %q", seed, far.Fit, far.Warnings)
		}
	})
}

func TestAParameterThatAConstraintFixesHasNoError(t *testing.T) {
	fit := curveFit(decay, decayTruth, 40, 0.05, 1, exactly)
	predict := fit.Compute
	fit.Names = []string{"offset"}
	fit.Compute = func(ctx context.Context, call Call) ([]float64, error) {
		predictions, err := predict(ctx, call)
		return append([]float64{call.X[2]}, predictions...), err
	}
	r := solve(t, fit, decayStart, Settings{Constraints: []Constraint{{"offset", EqualTo, 0.4}}})
	if r.Fit == nil || r.Fit.Errors[2] != nil || r.Fit.Errors[0] == nil || !mentions(r, "conditional on offset") {
		t.Errorf("%+v, %s %q", r.Fit, r.Message, r.Warnings)
	}
}

func TestAGivenNoiseIsHonoured(t *testing.T) {
	eachSeed(t, func(t *testing.T, seed uint64) {
		fit := solve(t, curveFit(decay, decayTruth, 40, 0.05, seed, exactly), decayStart, Settings{Seed: seed, NoiseLevel: new(0.0)})
		if !claims(fit) || fit.Audit == nil {
			t.Errorf("seed %d: a fit without noise ended %s", seed, fit.Status)
		}
		design := solve(t, limited(halfPlane, 1e-3, 0, seed), halfPlaneStart, Settings{Seed: seed, NoiseLevel: new(2e-3), Constraints: atMost(0)})
		if assertNear(t, design, []float64{0.5, 1.5}, 0.1); design.Noise.Level != 2e-3 {
			t.Errorf("seed %d: the noise is %+v", seed, design.Noise)
		}
	})
}

func TestAFitNarrowsItsTablesByTheSpacingFactor(t *testing.T) {
	rippled := func(b []float64, t float64) float64 { return decay(b, t) + 1e-4*math.Sin(1e9*(b[0]+t*b[1])) }
	for _, factor := range []float64{16, 10_000} {
		_, events := record(curveFit(rippled, decayTruth, 40, 0.05, 1, exactly), decayStart, Settings{Tuning: Tuning{SpacingFactor: factor}})
		tables := eventsOf[NoiseSampled](events)
		narrower := slices.IndexFunc(tables, func(table NoiseSampled) bool { return strings.Contains(table.Reason, "from shape") })
		if narrower < 1 || math.Abs(math.Log(tables[narrower-1].Spacing/tables[narrower].Spacing/math.Sqrt(factor))) > math.Log(2.5) {
			t.Errorf("a factor of %g gave %+v", factor, tables)
		}
	}
}

func TestAJumpRightAtTheMinimumGivesNoEmptyClaim(t *testing.T) {
	residuals := func(x []float64) []float64 {
		sentinel := 0.0
		if x[1] < 2 {
			sentinel = 1000
		}
		return []float64{x[0] - 3 + (x[1]-2)/3, x[1] - 2, math.Cos(0.9), sentinel}
	}
	for seed := range uint64(100) {
		random := numeric.Stream(seed, 0)
		r, _ := Fit(t.Context(), residuals, []float64{4 + random.Float64(), 3 + random.Float64()}, Settings{Seed: seed})
		if claims(r) && *r.Gain > r.F {
			t.Errorf("seed %d: %s", seed, r.Message)
		}
	}
}
