package flaw

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// Kind names a flaw. Users' scripts depend on these words.
type Kind string

// The kinds that this package finds.
const (
	Random        Kind = "random"
	Drift         Kind = "drift"
	Outliers      Kind = "outliers"
	Steps         Kind = "steps"
	RoundedOutput Kind = "rounded-output"
	RoundedInput  Kind = "rounded-input"
	Kink          Kind = "kink"
	Jump          Kind = "jump"
	Ripples       Kind = "ripples"
	Edge          Kind = "edge"
	Failures      Kind = "failures"
	Inert         Kind = "inert"
)

// Finding is a flaw, with its evidence and what to do about it, each in whole sentences.
type Finding struct {
	Kind    Kind   `json:"kind"`
	Message string `json:"message"`
	Advice  string `json:"advice"`
}

var usualAdvice = map[Kind]string{
	Random:        "If the program can take a seed, pass --seeded.",
	Drift:         "Look for state that the program keeps between calls, such as a warm start.",
	Outliers:      "If that is how the program fails, have it exit with an error, or use --fail-on.",
	Steps:         "For a closer result, tighten the tolerance of the program's solver.",
	RoundedOutput: "For a closer result, print more digits.",
	RoundedInput:  "For a closer result, have the program read more digits.",
	Kink:          "Square an abs, or print each member of a max and limit it by --constraint.",
	Jump:          "Replace the program's branch or penalty by a bound, or by --constraint.",
	Ripples:       "They often come from a mesh or a tolerance: refine it.",
	Edge:          "Have the program give its outputs there too, and add a --constraint.",
	Failures:      "Use --retries if they fail at random, and otherwise see the last failure.",
	Inert:         "Check that it reaches the program, or hold it with --fix.",
}

// Found is the finding of this kind, with the usual advice.
func (k Kind) Found(format string, args ...any) Finding {
	return Finding{k, fmt.Sprintf(format, args...), usualAdvice[k]}
}

// Has reports whether any finding is of one of those kinds.
func Has(findings []Finding, kinds ...Kind) bool {
	return slices.ContainsFunc(findings, func(f Finding) bool { return slices.Contains(kinds, f.Kind) })
}

// OfRandomness is for an output that scatters by that much. A program that has its seeds can only average.
func OfRandomness(output string, scatter float64, isSeeded bool) Finding {
	found := Random.Found("The same point gives other values of %s, which scatter by %g.", output, roughly(scatter))
	if isSeeded {
		found.Advice = "For a closer result, raise --budget, and lower any --tolerance."
	}
	return found
}

// negligible is the share of an output's usual size below which a flaw limits nobody: the ninth digit.
const negligible = 1e-9

// OfRounding is false unless the rounding is coarse, for an output of that usual size.
func OfRounding(output string, rounding noise.Rounding, usual float64) (Finding, bool) {
	found := RoundedOutput.Found("%s is rounded to %v.", output, rounding)
	if rounding.Kind == noise.SinglePrecision {
		found.Advice = "For a closer result, compute and print it in double precision."
	}
	return found, rounding.Quantum(usual) > negligible*usual
}

// OfInert takes the names of one or more parameters.
func OfInert(names []string) Finding {
	if len(names) == 1 {
		return Inert.Found("%s has no effect.", names[0])
	}
	return Finding{Inert, list(names) + " have no effect.", "Check that they reach the program, or hold them with --fix."}
}

// roughly keeps two digits.
func roughly(v float64) float64 { return numeric.ToDigits(v, 2) }

func list(items []string) string {
	const mostListed = 6 // what a sentence bears
	if len(items) > mostListed {
		items = append(slices.Clone(items[:mostListed-1]), fmt.Sprintf("%d more", len(items)-mostListed+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Split makes a finding of a warning, whose last sentence says what to do.
func Split(kind Kind, warning string) Finding {
	end := strings.LastIndex(warning, ". ")
	if end < 0 {
		return Finding{kind, warning, cmp.Or(usualAdvice[kind], "Check that this is what you meant.")}
	}
	return Finding{kind, warning[:end+1], warning[end+2:]}
}
