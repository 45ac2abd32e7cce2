package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/problems"
)

// SimulationSet is that of a simulation's mean, where it stands among the built-in problems.
const SimulationSet problems.Set = "simulations"

// BuiltIns lists the built-in problems. That of a simulation is its mean.
func BuiltIns() []problems.Problem {
	all := problems.All()
	for _, s := range problems.Simulations() {
		all = append(all, meanOf(s))
	}
	return all
}

func meanOf(s problems.Simulation) problems.Problem {
	return problems.Problem{Name: s.Name, Set: SimulationSet, X0: s.X0, FStar: s.FStar, F: s.Mean}
}

// Simulation is false unless the objective is a built-in one.
func (o Objective) Simulation() (problems.Simulation, bool) {
	all := problems.Simulations()
	if i := slices.IndexFunc(all, func(s problems.Simulation) bool { return s.Name == o.Problem }); i >= 0 {
		return all[i], true
	}
	return problems.Simulation{}, false
}

func (o Objective) builtIn() (problems.Problem, bool) {
	if s, isSimulation := o.Simulation(); isSimulation {
		return meanOf(s), true
	}
	return problems.Find(o.Problem)
}

// resolveSimulation gives a simulation's parameters its bounds. Wider ones are refused, since the model has no meaning there.
func (r *Run) resolveSimulation() error {
	s, isSimulation := r.Objective.Simulation()
	if !isSimulation {
		return nil
	}
	if r.Objective.Noise != "" {
		return &keyError{"objective.noise", fmt.Sprintf("cannot go with %s, which is a simulation with a noise of its own", s.Name)}
	}
	for i := range r.Parameters {
		p, key := &r.Parameters[i], fmt.Sprintf("parameter.%d.", i+1)
		if !math.IsInf(s.Lower[i], -1) {
			if p.Lower = cmp.Or(p.Lower, &s.Lower[i]); *p.Lower < s.Lower[i] {
				return &keyError{key + "lower", fmt.Sprintf("must be at least %v, where the simulation ends", s.Lower[i])}
			}
		}
		if !math.IsInf(s.Upper[i], 1) {
			if p.Upper = cmp.Or(p.Upper, &s.Upper[i]); *p.Upper > s.Upper[i] {
				return &keyError{key + "upper", fmt.Sprintf("must be at most %v, where the simulation ends", s.Upper[i])}
			}
		}
	}
	return nil
}
