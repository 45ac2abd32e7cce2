package session

import (
	"context"

	"fdlm/engine"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// callSeed is the one for the call of that index, where no solver has chosen one.
func callSeed(runSeed uint64, index int) int {
	return gate.DrawSeed(numeric.Stream(runSeed, uint64(index)))
}

// seeding chooses the seeds outside a run. Slices are all on one, which shows their shape; any other call gets its own.
type seeding struct {
	Objective
	runSeed uint64
}

func (s seeding) seeded(call engine.Call) engine.Call {
	call.Seed = callSeed(s.runSeed, call.Index)
	if call.Purpose == engine.ForSlice {
		call.Seed = callSeed(s.runSeed, 0)
	}
	return call
}

func (s seeding) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	return s.Objective.Evaluate(ctx, s.seeded(call))
}

func (s seeding) Respond(ctx context.Context, call engine.Call) (float64, []float64, error) {
	return s.Objective.Respond(ctx, s.seeded(call))
}
