package engine

import (
	"fdlm/internal/parts/regression"
	"fdlm/internal/parts/sqp"
)

// descent is a method that goes by single calls. It leaves the averaging of stencils to [averaging].
type descent interface {
	method
	// wantsAveraging reports whether its slopes have become too noisy to go on with.
	wantsAveraging() bool
	// handOver says what it has learnt, and of which goal. That is nil for f itself.
	handOver() (regression.Start, sqp.Goal)
	// reach has each variable's, and admit enlarges it to hold those widths.
	reach() []float64
	admit(widths []float64)
	// forget drops a model that was learnt under a wrong noise.
	forget()
	// isLoud reports whether the noise is a good part of all that has been gained.
	isLoud() bool
	// resume goes on from the iterate.
	resume() error
	// auditStands reports whether the last audit's verdict holds at the iterate.
	auditStands() bool
}

// relay is the method that has the iterate: a descent, or the averaging that it has handed over to.
type relay struct {
	method
	descent   descent
	averaging *averaging
}

func newRelay(env environment, d descent) *relay {
	return &relay{method: d, descent: d, averaging: &averaging{environment: env, descent: d}}
}

func (r *relay) start() error {
	if err := r.descent.start(); err != nil {
		return err
	}
	return r.pass()
}

func (r *relay) update(taken step) error {
	if err := r.method.update(taken); err != nil {
		return err
	}
	return r.pass()
}

func (r *relay) pass() error {
	if r.method == method(r.descent) && r.descent.wantsAveraging() {
		if err := r.averaging.start(); err != nil {
			return err
		}
	}
	r.method = r.descent
	if r.averaging.isOn {
		r.method = r.averaging
	}
	return nil
}
