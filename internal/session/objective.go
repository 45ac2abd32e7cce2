package session

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/record"
	"fdlm/problems"
)

// Objective is a user's program or a built-in problem.
type Objective interface {
	engine.Evaluator
	// Respond also gives all the outputs, if they have names or are those of a fit.
	Respond(ctx context.Context, call engine.Call) (f float64, responses []float64, err error)
	// Release frees what the objective holds between evaluations, and says what that has shown. It may be used again afterwards.
	Release() []blackbox.Hint
}

// NewObjective is for evaluations outside a run. It starts nothing yet.
func NewObjective(settings config.Run, hint func(blackbox.Hint)) (Objective, error) {
	objective, err := newObjective(settings, "", "", hint)
	if err != nil || !settings.Objective.Seeded {
		return objective, err
	}
	return seeding{objective, uint64(settings.Solver.Seed)}, nil
}

// newObjective puts the files of evaluations into the run's folder, if it has one.
func newObjective(settings config.Run, folder, owner string, hint func(blackbox.Hint)) (Objective, error) {
	if problem, noise, ok := settings.BuiltIn(); ok {
		simulation, _ := settings.Objective.Simulation()
		return builtIn{problem, noise, simulation.Draw, uint64(settings.Solver.Seed)}, nil
	}
	if len(settings.Objective.Command) == 0 {
		return nil, errors.New("the run names neither a command nor a problem that this release knows")
	}
	spec, err := settings.Program()
	if err != nil {
		return nil, err
	}
	scratch := filepath.Join(folder, "work")
	if folder == "" {
		parent := os.TempDir()
		if spec.Slurm { // other nodes must see it
			parent = spec.Dir
		}
		scratch = filepath.Join(parent, fmt.Sprintf("fdlm-work-%.10s", rand.Text()))
	}
	scratch, err = filepath.Abs(scratch)
	if err != nil {
		return nil, err
	}
	return blackbox.New(spec, blackbox.Options{Scratch: scratch, Jobs: settings.Solver.Jobs, Hint: hint, Owner: owner, IsRecord: record.IsRecord})
}

type builtIn struct {
	problem problems.Problem
	noise   problems.Noise
	// draw is nil unless the problem is the mean of a simulation.
	draw func(x []float64, seed int) float64
	seed uint64
}

func (b builtIn) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	if b.draw != nil {
		return b.draw(call.X, cmp.Or(call.Seed, callSeed(b.seed, call.Index))), nil
	}
	return b.noise.Apply(b.problem.F(call.X), call.X, b.seed, cmp.Or(call.Seed, call.Index)), nil
}

func (b builtIn) Respond(ctx context.Context, call engine.Call) (float64, []float64, error) {
	f, err := b.Evaluate(ctx, call)
	return f, nil, err
}

func (builtIn) Release() []blackbox.Hint { return nil }
