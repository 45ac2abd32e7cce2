package config

import (
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// AddObjectiveFlags adds the flags that describe an objective and its parameters.
func AddObjectiveFlags(flags *pflag.FlagSet) {
	flags.String("config", "", "read settings from `FILE` (default ./config.toml, if no objective is named)")
	setTopic(flags, "config", aboutProgram)
	for _, spec := range parameterFlags {
		flags.StringArray(spec.name, nil, spec.usage)
		setTopic(flags, spec.name, spec.topic)
	}
	addFlags(flags, objectiveFlags)
}

// AddRunFlags adds the flags that matter only when minimizing.
func AddRunFlags(flags *pflag.FlagSet) { addFlags(flags, runFlags) }

// AddResumeFlags adds the flags that may change when a run is resumed.
func AddResumeFlags(flags *pflag.FlagSet) {
	changeable := []string{"budget", "starts", "keep-going", "jobs", "max-time", "timeout", "headless", "json", "pace", "detach"}
	addFlags(flags, slices.DeleteFunc(slices.Concat(objectiveFlags, runFlags), func(spec flagSpec) bool { return !slices.Contains(changeable, spec.name) }))
	flags.Lookup("budget").Usage = "the new total `N` of evaluations"
	flags.Lookup("starts").Usage = "the new total `N` of starts; the budget grows with it"
	flags.Lookup("jobs").Usage = "run `N` evaluations at once (default: as before)"
}

// Override lays the flags over the settings of a recorded run.
func Override(run Run, flags *pflag.FlagSet) (Run, error) {
	l := &loader{run: run, flags: map[string]string{}}
	err := l.applyFlags(flags)
	if err == nil {
		err = l.run.checkSettings()
	}
	return l.run, l.locate(err)
}

func (r *Run) field(key string) reflect.Value {
	place := splitKey(key)
	table, _ := fieldByKey(reflect.ValueOf(r).Elem(), place.table)
	if place.entry > 0 {
		table = table.Index(place.entry - 1)
	}
	field, _ := fieldByKey(table, place.name)
	return field
}

func addFlags(flags *pflag.FlagSet, specs []flagSpec) {
	flags.SortFlags = false
	for _, spec := range specs {
		kind := new(Run).field(spec.key).Kind()
		switch {
		case kind == reflect.Bool:
			flags.Bool(spec.name, false, spec.usage)
		case kind == reflect.Slice, spec.name == "slurm-args":
			flags.StringArray(spec.name, nil, spec.usage)
		default:
			flags.String(spec.name, "", spec.usage)
		}
		setTopic(flags, spec.name, spec.topic)
	}
}

func flagFor(key string) string {
	for _, spec := range slices.Concat(objectiveFlags, parameterFlags, runFlags) {
		if spec.key == key {
			return "--" + spec.name
		}
	}
	return key
}

func (l *loader) applyFlags(flags *pflag.FlagSet) error {
	for _, spec := range slices.Concat(objectiveFlags, runFlags) {
		if !flags.Changed(spec.name) {
			continue
		}
		l.flags[spec.key] = "--" + spec.name
		field, given := l.run.field(spec.key), flags.Lookup(spec.name).Value
		list, isRepeatable := given.(pflag.SliceValue)
		if isRepeatable && field.Kind() == reflect.String {
			field.SetString(strings.Join(list.GetSlice(), " "))
		} else if isRepeatable {
			field.Set(reflect.ValueOf(list.GetSlice()))
		} else if err := assignText(field, spec.key, given.String()); err != nil {
			return err
		}
	}
	return nil
}

// assignText gives a flag's text the type that it would have in a file, and so the same checks.
func assignText(field reflect.Value, key, word string) error {
	if field.Kind() == reflect.String {
		return assign(field, key, word)
	}
	return assign(field, key, typed(word))
}
