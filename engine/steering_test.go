package engine

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fdlm/internal/property"
)

// startPaused returns a run that rests after its first gradient.
func startPaused(t *testing.T, objective Evaluator, x0 []float64, settings Settings) *liveRun {
	r := startRun(objective, x0, settings, Link{Pace: time.Hour})
	next[Iterated](t, r)
	r.steer(t, Pause)
	return r
}

// steer sends a control and reads on until it has taken effect.
func (r *liveRun) steer(t failer, action Action) Steered {
	r.controls <- Control{Action: action}
	for {
		if steered := next[Steered](t, r); steered.Action == action {
			return steered
		}
	}
}

func (r *liveRun) stop() Result {
	r.controls <- Control{Action: Stop}
	result, _ := r.finish()
	return result
}

func TestStepsNoiseAndDifferencesWhilePaused(t *testing.T) {
	eachPlainMethod(t, func(t *testing.T, method Method) {
		p, objective := noisyProblem("mw07", "stoch-add:1e-9", 1)
		r := startPaused(t, objective, p.X0, Settings{Method: method})
		step := func() Iterated {
			r.steer(t, Step)
			iterate := next[Iterated](t, r)
			if pause := next[Steered](t, r); pause.Action != Pause || pause.Stamp != iterate.Stamp {
				t.Fatalf("%+v after %+v", pause, iterate.Stamp)
			}
			return iterate
		}
		if first := step(); first.Iteration != 1 || first.Differences != Forward {
			t.Errorf("%+v", first)
		}
		r.steer(t, EstimateNoise)
		if table := next[NoiseSampled](t, r); table.Reason != "you asked for it" || table.Iteration != 1 {
			t.Errorf("%+v", table)
		}
		r.steer(t, SwitchDifferences)
		if second, third := step(), step(); second.Differences != Central || third.Differences != Central || third.Iteration != 3 {
			t.Errorf("%+v\n%+v", second, third)
		}
		r.steer(t, AutoDifferences)
		if fourth := step(); (fourth.Differences == Forward) != (method == Adaptive) {
			t.Errorf("%s after the choice was given back", fourth.Differences)
		}
		if result := r.stop(); result.Status != Stopped || result.Iterations != 4 || result.Fresh {
			t.Errorf("%+v", result)
		}
	})
}

func TestPauseTakesEffectInsideAStencil(t *testing.T) {
	p, objective := noisyProblem("s299", "", 1)
	var r *liveRun
	started := make(chan struct{})
	r = startRun(evaluatorFunc(func(ctx context.Context, call Call) (float64, error) {
		if <-started; call.Index == 30 {
			// The second send returns only when the first is in the inbox.
			r.controls <- Control{Action: Pause}
			r.controls <- Control{}
		}
		return objective.Evaluate(ctx, call)
	}), p.X0, Settings{}, Link{})
	close(started)
	if pause, result := next[Steered](t, r), r.stop(); pause.Evaluations != 30 || result.Evaluations != 30 {
		t.Errorf("paused at %d, stopped at %d", pause.Evaluations, result.Evaluations)
	}
}

func TestInterruptionsCancelTheEvaluationUnderWay(t *testing.T) {
	for want, interrupt := range map[Status]func(*Settings, context.CancelCauseFunc) func(){
		Stopped: func(_ *Settings, cancel context.CancelCauseFunc) func() {
			return func() { cancel(errors.New("the disk is full")) }
		},
		TimeUp: func(s *Settings, _ context.CancelCauseFunc) func() { s.MaxTime = time.Millisecond; return func() {} },
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		settings := Settings{Jobs: 3}
		trigger := interrupt(&settings, cancel)
		r, _ := Run(ctx, evaluatorFunc(func(ctx context.Context, call Call) (float64, error) {
			if call.Index < 4 {
				return bowl(call.X), nil
			}
			trigger()
			<-ctx.Done()
			return 0, ctx.Err()
		}), bowlStart, settings, Link{})
		if r.Status != want || r.Failed != 0 || r.Evaluations > 3 || want == Stopped && !strings.Contains(r.Message, "the disk is full") {
			t.Errorf("%+v", r)
		}
		cancel(nil)
	}
}

func TestARaisedBudgetGoesOnAsIfUnbroken(t *testing.T) {
	eachPlainMethod(t, func(t *testing.T, method Method) {
		p, objective := noisyProblem("mw43", "det-add:1e-8", 1)
		want, _ := record(objective, p.X0, Settings{Method: method, Budget: 300})
		for _, budget := range []int{1, 5, 50, 123} {
			r := startRun(objective, p.X0, Settings{Method: method, Budget: budget}, Link{Linger: true})
			if first := next[Finished](t, r).Result; first.Evaluations != budget {
				t.Fatalf("%+v", first)
			}
			r.controls <- Control{Action: SetBudget, Budget: 300}
			next[Finished](t, r)
			if got := r.stop(); !reflect.DeepEqual(got, want) {
				t.Errorf("from %d:\n%+v\n%+v", budget, got, want)
			}
		}
	})
}

func TestKeepGoingExtendsARunAtItsFloor(t *testing.T) {
	r := startRun(withGaussianNoise(bowl, 1e-3, 1), bowlStart, Settings{Budget: 500}, Link{Linger: true})
	first := next[Finished](t, r).Result
	r.steer(t, KeepGoing)
	next[Finished](t, r)
	if second := r.stop(); first.Status != NoiseFloor || second.Status != BudgetSpent || second.Evaluations != 500 {
		t.Errorf("%+v\n%+v", first, second)
	}
}

func decisions(events []Event) []Event {
	return slices.DeleteFunc(slices.Clone(events), func(event Event) bool {
		switch event.(type) {
		case Progress, Steered, Finished:
			return true
		}
		return false
	})
}

func TestASteeredRunCanBeReplayed(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		controls := []Control{{Action: EstimateNoise}, {Action: SwitchDifferences}, {Action: AutoDifferences}, {Action: KeepGoing}, {Action: SetBudget, Budget: 250}, {Action: TakeSlice}}
		plan := rapid.MapOfN(rapid.IntRange(1, 150), rapid.SampledFrom(controls), 0, 8).Draw(t, "controls")
		var r *liveRun
		started := make(chan struct{})
		objective, x0, settings := drawRun(t, func(call Call) {
			<-started
			if plan[call.Index].Action != "" {
				r.controls <- plan[call.Index]
				r.controls <- Control{}
			}
		})
		r = startRun(objective, x0, settings, Link{})
		close(started)
		want, events := r.finish()

		plan = nil
		settings.Jobs = rapid.IntRange(1, 4).Draw(t, "jobs")
		got, replayed := startRun(objective, x0, settings, Link{Replay: Replay{Evaluations: want.Evaluations, Steering: eventsOf[Steered](events)}}).finish()
		if !slices.Equal(got.X, want.X) || got.Message != want.Message || !reflect.DeepEqual(decisions(events), decisions(replayed)) {
			t.Fatalf("%+v\n%+v", got, want)
		}
	})
}

func TestPriorCountsCarryOn(t *testing.T) {
	first := minimize(t, bowl, bowlStart, Settings{Budget: 15})
	second, events := startRun(Func(bowl), first.X, Settings{Budget: 40}, Link{Prior: &first}).finish()
	if second.Evaluations != 40 || second.Spent.Start != 2 || events[0].When() != (Stamp{first.Iterations, 15}) || second.F >= first.F {
		t.Errorf("%+v", second)
	}
}

func TestWrongSettingsNameThemselves(t *testing.T) {
	for want, settings := range map[string]Settings{
		"budget must be at least 1, not -1":                                          {Budget: -1},
		`method must be adaptive, paper, least-squares or constrained, not "newton"`: {Method: "newton"},
		"lower must be 2 values, one for each parameter, not 1":                      {Lower: []float64{0}},
		"x0 of parameter 2 must be within its bounds [-Inf, 0], not 1":               {Upper: []float64{5, 0}},
		"armijo must be below wolfe, which is 0.9, not 0.95":                         {Tuning: Tuning{Armijo: 0.95}},
		"differences must be forward or central with the paper method, not auto":     {Method: Paper, Differences: Auto},
	} {
		_, err := Minimize(t.Context(), bowl, bowlStart, settings)
		if setting, ok := errors.AsType[*SettingError](err); !ok || setting.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestASliceChangesNoDecision(t *testing.T) {
	rounded := Func(func(x []float64) float64 { return printed("%.7g", bowl(x)) })
	eachPlainMethod(t, func(t *testing.T, method Method) {
		settings := Settings{Method: method, Jobs: 3, Budget: 400}
		want, plain := record(rounded, bowlStart, settings)
		r := startRun(rounded, bowlStart, settings, Link{AlwaysLinger: true})
		next[Iterated](t, r)
		r.controls <- Control{Action: TakeSlice, Slice: &SliceRequest{Parameter: new(1), Width: 0.5}}
		next[Sliced](t, r)
		slice := next[Sliced](t, r)
		for next[Finished](t, r).Result.Spent.Slice == 0 { // it came late
		}
		r.controls <- Control{Action: TakeSlice}
		next[Sliced](t, r)
		next[Finished](t, r)
		r.controls <- Control{Action: Stop}
		got, events := r.finish()

		samePoint := func(a, b Iterated) bool { return slices.Equal(a.X, b.X) }
		if !slices.EqualFunc(eventsOf[Iterated](plain), eventsOf[Iterated](events), samePoint) || got.Status != want.Status || got.Evaluations != want.Evaluations+2*SlicePoints {
			t.Errorf("%+v\n%+v", got, want)
		}
		if math.Abs(slice.Positions[0]-slice.Centre+0.5) > 1e-12 || *slice.Values[0] == *slice.Values[SlicePoints/2] {
			t.Errorf("%+v", slice)
		}
	})
}
