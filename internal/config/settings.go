package config

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"fdlm/internal/text"
)

// Setting is one key with its value, in words.
type Setting struct{ Key, Value string }

// List has every key that bears on the run and is set. A parameter's keys begin with its name.
func (r Run) List() []Setting {
	settings := append(listTable("objective", reflect.ValueOf(r.Objective)), listTable("solver", reflect.ValueOf(r.Solver))...)
	for _, p := range r.Parameters {
		name := p.Name
		p.Name = ""
		settings = append(settings, listTable(name, reflect.ValueOf(p))...)
	}
	return append(settings, listTable("tuning", reflect.ValueOf(r.Tuning))...)
}

func listTable(table string, values reflect.Value) (settings []Setting) {
	for field, value := range values.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if value.IsZero() || key == "" || key == "-" {
			continue
		}
		words := fmt.Sprint(reflect.Indirect(value))
		switch typed := value.Interface().(type) {
		case []string:
			words = text.Command(typed...)
		case Duration:
			words = time.Duration(typed).String()
		}
		settings = append(settings, Setting{table + "." + key, words})
	}
	return settings
}
