package gate

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/space"
	"fdlm/internal/property"
)

var errCutOff, errSpent = errors.New("cut off"), errors.New("spent")

// budget is an owner that grants its raises one by one, and then ends the run.
type budget struct {
	total   int
	raises  []int
	counted int
	// observed has the first variable and f of each call.
	observed [][2]float64
}

func (b *budget) Announce(int, int) {}
func (b *budget) Count(int)         { b.counted++ }
func (b *budget) Allowance() int    { return b.total }

func (b *budget) Observe(batch Batch, values Values, position int) {
	z := make([]float64, 2)
	batch.Write(position, z)
	b.observed = append(b.observed, [2]float64{z[0], values.F[position]})
}

func (b *budget) Halt() error {
	if len(b.raises) == 0 {
		return errSpent
	}
	b.total += b.raises[0]
	b.raises = b.raises[1:]
	return nil
}

// ramp has the points (k, 0).
func ramp(size int) Batch {
	return Variations(size, []float64{0, 0}, func(k int) (int, float64) { return 0, float64(k) })
}

func open(config Config[int], objective func(call Call[int]) (float64, error)) *Gate[int] {
	free := space.Parameter{Lower: math.Inf(-1), Upper: math.Inf(1)}
	config.Space = space.New([]space.Parameter{free, free})
	config.CutOff = errCutOff
	config.Objective = func(_ context.Context, call Call[int]) (float64, error) { return objective(call) }
	return New(context.Background(), config)
}

func TestOutputsAndIndicesDependNeitherOnJobsNorOnHalts(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 30).Draw(t, "size")
		owner := &budget{total: rapid.IntRange(0, size).Draw(t, "budget"), raises: []int{1, size}}
		g := open(Config[int]{Jobs: rapid.IntRange(1, 9).Draw(t, "jobs"), Extra: 2, Owner: owner}, func(call Call[int]) (float64, error) {
			copy(call.Rest, []float64{float64(call.Index), call.X[0]})
			return -call.X[0], nil
		})
		values, err := g.Evaluate(0, ramp(size))
		if err != nil || owner.counted != size || len(owner.observed) != size {
			t.Fatalf("%v after %d", err, owner.counted)
		}
		for k := range size {
			if values.F[k] != -float64(k) || !slices.Equal(values.Rest(k), []float64{float64(k + 1), float64(k)}) {
				t.Fatalf("point %d gave %v and %v", k, values.F[k], values.Rest(k))
			}
			if owner.observed[k] != [2]float64{float64(k), -float64(k)} {
				t.Fatalf("the owner saw %v", owner.observed)
			}
		}
	})
}

func TestTheBudgetIsAWallThatOnlyAsidePasses(t *testing.T) {
	owner := &budget{total: 5}
	g := open(Config[int]{Jobs: 4, Owner: owner}, func(call Call[int]) (float64, error) { return -call.X[0], nil })
	if _, err := g.Evaluate(0, ramp(9)); err != errSpent || g.Tally().Issued != 5 {
		t.Fatalf("%v after %+v", err, g.Tally())
	}
	aside := g.Aside(0, ramp(9))
	if aside.F[8] != -8 || len(owner.observed) != 5 {
		t.Errorf("aside %v, observed %v", aside.F, owner.observed)
	}
}

func TestTheOwnerObservesARetryButNoFailure(t *testing.T) {
	owner := &budget{total: 9}
	g := open(Config[int]{Retries: 1, Owner: owner}, func(call Call[int]) (float64, error) {
		if call.Index == 2 || call.X[0] == 2 {
			return math.NaN(), nil
		}
		return 10 + call.X[0], nil
	})
	if _, err := g.Evaluate(0, ramp(3)); err != nil || !slices.Equal(owner.observed, [][2]float64{{0, 10}, {1, 11}}) {
		t.Errorf("the owner saw %v: %v", owner.observed, err)
	}
}

func TestFailuresAreRetriedByTheirKind(t *testing.T) {
	for retries, want := range []Tally{{7, 7, 7, 7}, {10, 10, 10, 10}} {
		g := open(Config[int]{Extra: 1, Retries: retries}, func(call Call[int]) (float64, error) {
			switch call.X[0] {
			case 0:
				return 0, errCutOff
			case 1:
				call.Rest[0] = math.NaN()
				return 1, nil
			case 2:
				return math.Inf(-1), nil
			}
			panic("no such case")
		})
		values, err := g.Evaluate(0, ramp(4))
		if err != nil || g.Tally() != want || !math.IsNaN(values.Output(1, 1)) {
			t.Errorf("%d retries: %v, %+v, %v", retries, values.F, g.Tally(), err)
		}
	}
}

func TestManyFailuresAreNoBreakdownWhileAnOldPointWorks(t *testing.T) {
	g := open(Config[int]{}, func(call Call[int]) (float64, error) { return math.Sqrt(-call.X[0]), nil })
	for _, x := range []float64{0, 1} {
		_, _ = g.Evaluate(0, ramp(suspectStreak+1))
		if broken, err := g.IsBroken(0, []float64{x, 0}); broken != (x > 0) || err != nil {
			t.Errorf("at %v: broken %v, %v", x, broken, err)
		}
	}
}

func TestPenaltiesAreKnownBySizeAndDigits(t *testing.T) {
	norm := Norm{Start: 12, Current: 3}
	for _, c := range []struct {
		f               float64
		nearby, penalty bool
	}{
		{1e25, false, true}, {99999, false, true}, {math.MaxFloat64, false, true},
		{1.2345e12, true, true}, {1.2345e12, false, false}, {500, true, false}, {-1e25, true, false},
	} {
		if norm.IsPenalty(c.f, c.nearby) != c.penalty {
			t.Errorf("%+v", c)
		}
	}
	if !norm.IsJump(103, 1e-3) || norm.IsJump(103, 1) || norm.IsJump(4, 1e-9) {
		t.Error("a jump must be large beside both the expected change and f")
	}
}

func TestPrefetchedPointsFillARoundAndServeOnce(t *testing.T) {
	var purposes []int
	g := open(Config[int]{Width: 4}, func(call Call[int]) (float64, error) {
		purposes = append(purposes, call.Purpose)
		return call.X[0] + float64(call.Index)/100, nil
	})
	g.Prefetch(2, ramp(5))
	for _, c := range []struct {
		batch Batch
		want  []float64
	}{{Repeated([]float64{9, 0}, 1), []float64{9.01}}, {ramp(4), []float64{0.02, 1.03, 2.04, 3.05}}, {ramp(1), []float64{0.06}}} {
		if values, err := g.Evaluate(1, c.batch); err != nil || !slices.Equal(values.F, c.want) {
			t.Errorf("%v, %v, want %v", values.F, err, c.want)
		}
	}
	if g.Tally().Rounds != 3 || !slices.Equal(purposes, []int{1, 2, 2, 2, 1, 1}) {
		t.Errorf("%+v for %v", g.Tally(), purposes)
	}
}
