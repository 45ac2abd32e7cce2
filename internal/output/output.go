// Package output finds the numbers in what a program prints. Any bytes give the numbers
// that the format describes, or a problem in words, but never other numbers.
package output

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"fdlm/internal/text"
)

// MaxResponses is the most outputs that can be named.
const MaxResponses = 1000

// Format says where the numbers stand. The zero value is the last line that holds one number and nothing else.
type Format struct {
	// Responses names the numbers. Without names there is one.
	Responses []string
	// Pattern has a group for each number.
	Pattern *regexp.Regexp
	// Column counts from 1, or from -1 backwards.
	Column int
	// IsList takes as many numbers as there are, without names: the last row or array, or the Column of the last table.
	// Any Responses are further numbers, which a reading has first.
	IsList bool
	// Label is that of the list in brackets to take.
	Label string
	// Rows is how many numbers a list should have, or 0. It may also have one for each Skipped row, at those positions among all.
	Rows    int
	Skipped []int
	// Observed and Against are the data's headings, and Parameters is their count. They help to tell a list from an echo of the input.
	Observed, Against string
	Parameters        int
	// trailing counts the named numbers that end a list.
	trailing int
	// MayLack marks the responses that nothing depends on. Those without a number are NaN.
	MayLack []bool
	// IsDriver is set for a program whose every number is an output, as NOMAD's are.
	IsDriver bool
}

// position is that of the column, in a row of that width.
func (f Format) position(width int) (position int, exists bool) {
	position = f.Column - 1
	if f.Column < 0 {
		position = width + f.Column
	}
	return position, position >= 0 && position < width
}

// Reading is what one output gave.
type Reading struct {
	// Values has one for each response, unless there is a problem.
	Values []float64
	// Problem completes a sentence that begins with the program.
	Problem string
	// Doubt tells the user of a choice that was made among the numbers.
	Doubt string
	// IsUnlabelled is true if the named numbers were taken from the end of a list.
	IsUnlabelled bool
}

func problemf(format string, args ...any) Reading {
	return Reading{Problem: fmt.Sprintf(format, args...)}
}

// collect makes a reading of one number for each response.
func (f Format) collect(numbers []number) Reading {
	values := make([]float64, len(numbers))
	for i, n := range numbers {
		if n.problem != "" && i < len(f.MayLack) && f.MayLack[i] {
			n = number{value: math.NaN()}
		}
		if n.problem != "" && len(f.Responses) > 0 {
			return problemf("for %s %s", f.Responses[i], n.problem)
		}
		if n.problem != "" {
			return Reading{Problem: n.problem}
		}
		values[i] = n.value
	}
	return Reading{Values: values}
}

// missing says which responses a short list of numbers lacks.
func (f Format) missing(count int) Reading {
	return problemf("gave %s for %s, and so none for %s", text.Count(count, "number"), text.Count(len(f.Responses), "response"), text.List(f.Responses[count:]))
}

// madeUpNames names that many outputs, after the given ones.
func madeUpNames(given []string, count int) []string {
	names := append([]string{}, given...)
	if len(names) == 0 {
		names = []string{"f"}
	}
	for len(names) < count {
		names = append(names, fmt.Sprintf("r%d", len(names)+1))
	}
	return names
}

func responsesFlag(names []string) string {
	return text.Command("--responses", strings.Join(names, ","))
}

// unnamedDoubt warns that outputs are dropped.
func unnamedDoubt(names []string) string {
	const mostListed = 30
	flag := responsesFlag(names[:min(len(names), mostListed)])
	if len(names) > mostListed {
		flag += ",..."
	}
	return fmt.Sprintf("The program gives %d outputs, and those without a name are dropped: a constraint among them is not kept. "+
		"Name them all, as in %s, and choose the one to optimize with --value.", len(names), flag)
}
