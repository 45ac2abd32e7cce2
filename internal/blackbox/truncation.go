package blackbox

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"fdlm/engine"
)

// Fortran programs read a number from a field of fixed width, and drop the rest in silence. At the usual width of
// CalculiX and Abaqus, 5.123456789012345e-05 becomes 5.12.
const usualFieldWidth = 20

const aboutLongNumbers engine.Concern = "long-numbers"

// truncationWatch compares the start with the calls next to it, if only those have a number whose exponent would be cut off.
type truncationWatch struct {
	mutex sync.Mutex
	start []float64
	f     float64
	// changes holds how far each of those calls' values lay from the start's, and is infinite for a failure.
	changes []float64
}

// watchTruncation is given the value of each call, or NaN.
func (o *Objective) watchTruncation(call engine.Call, f float64) {
	const (
		compared = 5
		// A smooth function's changes around a point differ by about their own size.
		apart = 5
		near  = 0.1
	)
	w := &o.truncation
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if len(w.changes) >= compared || len(o.plainFields) == 0 {
		return
	}
	name, written := o.longNumber(call)
	isSuspect := name != "" && strings.HasPrefix(filepath.Base(o.spec.Command[0]), "ccx")
	switch {
	case name == "" && w.start == nil && !math.IsNaN(f):
		w.start, w.f = slices.Clone(call.X), f
	case name != "" && w.start != nil:
		for i, start := range w.start {
			if start != 0 && math.Abs(call.X[i]-start) > near*math.Abs(start) {
				return
			}
		}
		change := math.Abs(f - w.f)
		if math.IsNaN(change) {
			change = math.Inf(1)
		}
		w.changes = append(w.changes, change)
	}
	if len(w.changes) == compared {
		finite := slices.DeleteFunc(slices.Clone(w.changes), func(change float64) bool { return math.IsInf(change, 0) })
		isSuspect = isSuspect || len(finite) == 0 || slices.Min(finite) > apart*(slices.Max(finite)-slices.Min(finite)) && slices.Min(finite) > near*math.Abs(w.f)
	}
	if isSuspect {
		o.warn(aboutLongNumbers, fmt.Sprintf("The program seems to read only part of a number as long as %s, and so to lose its exponent: CalculiX reads %d characters. "+
			"The result cannot be trusted then. Give the field a format, as in {%s:.8e}.", written, usualFieldWidth, name))
	}
}

// longNumber is the first parameter whose plain field has its exponent beyond the usual width. The name is empty if there is none.
func (o *Objective) longNumber(call engine.Call) (name, written string) {
	values := newFields(o.spec.Names, call.X).values
	for _, i := range o.plainFields {
		if len(values[i]) > usualFieldWidth && strings.Contains(values[i], "e") {
			return o.spec.Names[i], values[i]
		}
	}
	return "", ""
}

// findPlainFields lists the parameters that a template has without a format.
func (o *Objective) findPlainFields() (positions []int) {
	point := o.spec.anyFields()
	for _, s := range o.texts()[len(o.spec.Command):] {
		for _, match := range field.FindAllString(s, -1) {
			if i, isParameter := point.positions[match]; isParameter {
				positions = append(positions, i)
			}
		}
	}
	slices.Sort(positions)
	return slices.Compact(positions)
}
