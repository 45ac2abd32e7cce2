package bench

import (
	"context"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/probe"
	"fdlm/internal/untidy"
)

// diagnosis holds the findings of a run, and those of an examination of its best point.
type diagnosis struct {
	*untidy.Flawed
	ofRun, ofProbe []flaw.Finding
	calls          int
}

func (d diagnosis) names(findings []flaw.Finding) bool {
	return flaw.Has(findings, flaw.Kind(d.Flaw)) || d.Flaw == untidy.Sound && !d.errs(findings)
}

// errs reports whether a finding is of a kind that can be planted, and was not.
func (d diagnosis) errs(findings []flaw.Finding) bool {
	return slices.ContainsFunc(findings, func(f flaw.Finding) bool {
		return slices.Contains(untidy.Flaws(), untidy.Flaw(f.Kind)) && f.Kind != flaw.Kind(d.Flaw) && !(d.IsAlsoRandom && f.Kind == flaw.Random)
	})
}

// laterCalls go on counting after a run's, so that the examination has other draws, and a drift goes on.
type laterCalls struct {
	*untidy.Flawed
	before int
}

func (l laterCalls) Respond(ctx context.Context, call engine.Call) (float64, []float64, error) {
	call.Index += l.before
	return l.Flawed.Respond(ctx, call)
}

// recorded tells of each call, as a session does.
type recorded struct {
	engine.Evaluator
	events chan<- engine.Event
}

func (r recorded) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	f, err := r.Evaluator.Evaluate(ctx, call)
	event := feed.Evaluated{Index: call.Index, Purpose: call.Purpose, X: slices.Clone(call.X)}
	if numeric.IsFinite(f) {
		event.F = &f
	}
	r.events <- event
	return f, err
}

func diagnose(ctx context.Context, f *untidy.Flawed, seed uint64) diagnosis {
	settings := engine.Settings{Seed: seed, Constraints: f.Constraints}
	for i := range f.X0 {
		settings.Names = append(settings.Names, "x"+strconv.Itoa(i+1))
	}
	if f.Fit != nil {
		settings.Upper = f.Fit.Upper
	}
	h, events := history.New(), make(chan engine.Event)
	h.Apply(feed.Entry{Event: feed.Opened{Names: settings.Names, X0: f.X0, Upper: settings.Upper, IsFit: f.Fit != nil, Constraints: f.Constraints}})
	program := f.Program()
	if f.Fit == nil && f.Constraints == nil {
		program = recorded{program, events}
	}
	go func() { _, _ = engine.Run(ctx, program, f.X0, settings, engine.Link{Events: events}) }() // the settings are valid
	for event := range events {
		h.Apply(feed.Entry{Event: event})
	}
	d := diagnosis{Flawed: f, ofRun: h.Findings()}
	examined, _ := probe.Examine(ctx, probe.Subject{ // one that fails has found nothing
		Objective: laterCalls{f, h.Evaluations}, Settings: settings, X0: f.X0, Responses: f.Responses(), IsFit: f.Fit != nil, Best: h.Outcome().X, Known: d.ofRun, Refused: h.LastRefused(),
	})
	d.ofProbe, d.calls = examined.Findings, examined.Evaluations
	return d
}

func diagnoseAll(ctx context.Context, firstSeed uint64, count int) ([]diagnosis, error) {
	flaws := untidy.Flaws()
	return judgeAll(ctx, count, func(k int) diagnosis {
		seed := seedOf(firstSeed, k)
		return diagnose(ctx, untidy.NewFlawed(seed, flaws[k%len(flaws)]), seed)
	})
}

// flawTable counts a wrong finding of either the run or the examination.
func flawTable(ctx context.Context, firstSeed uint64, count int) ([][]string, error) {
	all, err := diagnoseAll(ctx, firstSeed, count)
	rows := [][]string{{"", "cases", "named", "by the run", "wrong", "by the run", "calls"}}
	for _, group := range groupsOf(untidy.Flaws(), nil) {
		members := slices.DeleteFunc(slices.Clone(all), func(d diagnosis) bool { return group != "all" && group != string(d.Flaw) })
		if len(members) == 0 {
			continue
		}
		share := func(isSo func(diagnosis) bool) string { return percent(numeric.Count(members, isSo), len(members)) }
		var calls []float64
		for _, d := range members {
			calls = append(calls, float64(d.calls))
		}
		rows = append(rows, []string{
			group, strconv.Itoa(len(members)),
			share(func(d diagnosis) bool { return d.names(d.ofProbe) }), share(func(d diagnosis) bool { return d.names(d.ofRun) }),
			share(func(d diagnosis) bool { return d.errs(d.ofProbe) || d.errs(d.ofRun) }), share(func(d diagnosis) bool { return d.errs(d.ofRun) }),
			strconv.Itoa(int(numeric.Median(calls))),
		})
	}
	return rows, err
}
