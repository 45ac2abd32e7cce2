package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"fdlm/internal/blackbox"
	"fdlm/internal/output"
	"fdlm/internal/text"
)

// valuePosition is that of the response to optimize.
func (o Objective) valuePosition() int { return max(0, slices.Index(o.Responses, o.Value)) }

// resolveResponses lets a value that is named alone be the one response.
func (o *Objective) resolveResponses() error {
	if o.Responses == nil && o.Value != "" {
		o.Responses = []string{o.Value}
	}
	if len(o.Responses) > output.MaxResponses {
		return &keyError{"objective.responses", fmt.Sprintf("has %d names, and the limit is %d", len(o.Responses), output.MaxResponses)}
	}
	for i, name := range o.Responses {
		switch {
		case name == "" || strings.ContainsFunc(name, unicode.IsControl):
			return &keyError{"objective.responses", "must be names with commas between them, and none empty"}
		case slices.Index(o.Responses, name) < i:
			return &keyError{"objective.responses", fmt.Sprintf("has %q twice: give each output its own name", name)}
		case o.Protocol == blackbox.Dakota && strings.Contains(name, " "):
			return &keyError{"objective.responses", fmt.Sprintf("must be single words for a Dakota driver, not %q", name)}
		}
	}
	switch {
	case o.Value != "" && !slices.Contains(o.Responses, o.Value):
		return &keyError{"objective.value", fmt.Sprintf("must be one of the responses %s, not %q", text.List(o.Responses), o.Value)}
	case o.Responses != nil && o.Column != 0 && !o.IsList():
		return &keyError{"objective.column", "cannot go with responses, which name every column: drop it, and choose with --value"}
	}
	return nil
}
