package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// outputs evaluates an objective that has several.
type outputs struct {
	roles.Roles
	names   []string
	axis    []float64
	compute func(ctx context.Context, call Call) ([]float64, error)

	mutex sync.Mutex
	// count is 0 until the first answer, unless it is known before.
	count   int
	squares roles.Squares
	first   []float64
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
	case position < len(o.names):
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

// named is nil without names. The value among the outputs is f, as the result has it.
func (o *outputs) named(outputs []float64, f float64) map[string]float64 {
	if o == nil || o.names == nil || len(outputs) == 0 || math.IsNaN(f) {
		return nil
	}
	named := make(map[string]float64, len(o.names))
	for i, name := range o.names {
		named[name] = outputs[i]
	}
	if !o.IsFit {
		named[o.names[o.Value]] = f
	}
	return named
}

// kinds pools the noise of the residuals, and keeps that of the value and of each limited output apart. Positions are as in [gate.Point.Output].
func (o *outputs) kinds() [][]int {
	kinds := [][]int{{1 + o.Value}}
	if o.IsFit {
		kinds[0] = nil
		for _, i := range o.squares.Rows {
			kinds[0] = append(kinds[0], 1+i)
		}
	}
	for _, limit := range o.Limits {
		if !slices.ContainsFunc(kinds, func(members []int) bool { return members[0] == 1+limit.Output }) {
			kinds = append(kinds, []int{1 + limit.Output})
		}
	}
	return kinds
}
