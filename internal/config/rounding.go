package config

import (
	"errors"
	"fmt"

	"fdlm/engine"
	"fdlm/internal/blackbox"
)

// ReadRounding takes from the command and the templates how their fields round each parameter.
func (r *Run) ReadRounding() error {
	if len(r.Objective.Command) == 0 {
		return nil
	}
	spec, err := r.Program()
	if err != nil {
		return err
	}
	program, err := blackbox.New(spec, blackbox.Options{})
	if err != nil {
		return err
	}
	r.Rounding = program.Roundings(r.X0())
	wrong, isWrong := errors.AsType[*engine.SettingError](r.Settings().Validate(r.X0()))
	if isWrong && wrong.Setting == "rounding" {
		return fmt.Errorf("the rounding of %q by its field %s: give the field a format such as :.8e", r.Parameters[wrong.Parameter-1].Name, wrong.Problem)
	}
	return nil
}
