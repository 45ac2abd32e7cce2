package session

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/problems"
)

// Objective is a user's program or a built-in problem.
type Objective interface {
	engine.Evaluator
	// Release frees what the objective holds between evaluations. It may be used again afterwards.
	Release()
}

// NewObjective starts nothing yet. The files of evaluations go into the run's folder, if it has one.
func NewObjective(settings config.Run, folder string, hint func(string)) (Objective, error) {
	if problem, noise, ok := settings.BuiltIn(); ok {
		return builtIn{problem, noise, uint64(settings.Solver.Seed)}, nil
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
	if scratch, err = filepath.Abs(scratch); err != nil {
		return nil, err
	}
	return blackbox.New(spec, blackbox.Options{Scratch: scratch, Jobs: settings.Solver.Jobs, Hint: hint})
}

type builtIn struct {
	problem problems.Problem
	noise   problems.Noise
	seed    uint64
}

func (b builtIn) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	return b.noise.Apply(b.problem.F(call.X), call.X, b.seed, call.Index), nil
}

func (builtIn) Release() {}
