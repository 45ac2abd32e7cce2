package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"fdlm/internal/parts/ledger"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// outputs evaluates an objective that has several, and remembers those that have names.
type outputs struct {
	roles.Roles
	names   []string
	compute func(ctx context.Context, call Call) ([]float64, error)

	mutex sync.Mutex
	// count is 0 until the first answer, unless it is known before.
	count   int
	squares roles.Squares
	first   []float64
	ledger  ledger.Ledger
}

// outputsOf is nil for an objective with one value.
func outputsOf(objective Evaluator, constraints []Constraint) (*outputs, error) {
	switch o := objective.(type) {
	case Responses:
		return o.outputs(constraints)
	case *Responses:
		return o.outputs(constraints)
	case Residuals:
		return o.outputs(constraints)
	case *Residuals:
		return o.outputs(constraints)
	}
	if len(constraints) > 0 {
		return nil, &SettingError{Setting: "constraints", Problem: "need an objective with named outputs: use Responses"}
	}
	return nil, nil
}

func (o *outputs) fixCount(count int) {
	o.count = count
	o.squares = o.Squares(count)
}

func (o *outputs) Evaluate(ctx context.Context, call Call) (float64, error) {
	return o.respond(ctx, call, nil)
}

// respond copies as many outputs as there is room for.
func (o *outputs) respond(ctx context.Context, call Call, room []float64) (f float64, err error) {
	values, err := o.compute(ctx, call)
	if err != nil {
		return 0, err
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if err := o.check(values); err != nil {
		return 0, err
	}
	if o.count == 0 {
		o.fixCount(len(values))
	}
	if len(room) == 0 && call.Purpose == ForStart {
		o.first = slices.Clone(values)
	}
	if o.names != nil {
		o.ledger.Add(call.X, values, call.Purpose == ForResult)
	}
	copy(room, values)
	return o.value(values), nil
}

func (o *outputs) check(values []float64) error {
	if len(values) == 0 {
		return errors.New("it returned no output")
	}
	if o.count > 0 && len(values) != o.count {
		return fmt.Errorf("it returned %d outputs instead of %d", len(values), o.count)
	}
	position := slices.IndexFunc(values, func(v float64) bool { return !numeric.IsFinite(v) })
	switch {
	case position < 0:
		return nil
	case o.names != nil:
		return fmt.Errorf("the response %s is %v", o.names[position], values[position])
	}
	return fmt.Errorf("output %d is %v", position+1, values[position])
}

// value is f, with the caller's sign.
func (o *outputs) value(values []float64) float64 {
	if o.IsFit {
		return o.squares.Sum(values)
	}
	return values[o.Value]
}

// namedAt is nil without names. No evaluation may be under way.
func (o *outputs) namedAt(x []float64, f float64) map[string]float64 {
	if o == nil {
		return nil
	}
	if o.IsFit {
		return o.ledger.Named(x, o.names, ledger.NoValue, f)
	}
	return o.ledger.Named(x, o.names, o.Value, f)
}

// groups pools the noise of the residuals, and keeps that of the value and of each limited output apart.
func (o *outputs) groups() [][]int {
	groups := [][]int{{o.Value}}
	if o.IsFit {
		groups[0] = o.squares.Rows
	}
	for _, limit := range o.Limits {
		if !slices.ContainsFunc(groups, func(members []int) bool { return members[0] == limit.Output }) {
			groups = append(groups, []int{limit.Output})
		}
	}
	return groups
}
