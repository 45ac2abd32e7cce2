// Package ledger remembers the responses at every point that was evaluated, so that
// those of whichever point is returned can be told without another call.
package ledger

import (
	"hash/maphash"
	"math"
	"slices"
)

// Ledger keeps fingerprints of the points, not the points. Its zero value is empty.
type Ledger struct {
	seed    maphash.Seed
	entries map[uint64]*entry
}

type entry struct {
	means []float64
	count int
	fresh bool
}

// Add notes one call. Fresh calls are those made after the point was chosen: since
// no luck has picked them, they replace the others.
func (l *Ledger) Add(x, responses []float64, fresh bool) {
	if l.entries == nil {
		l.seed, l.entries = maphash.MakeSeed(), map[uint64]*entry{}
	}
	key := l.fingerprint(x)
	e := l.entries[key]
	if e == nil || fresh && !e.fresh || len(e.means) != len(responses) {
		l.entries[key] = &entry{means: slices.Clone(responses), count: 1, fresh: fresh}
		return
	}
	e.count++
	for i, response := range responses {
		e.means[i] += response/float64(e.count) - e.means[i]/float64(e.count)
	}
}

// At is the mean of each response at x, or nil.
func (l *Ledger) At(x []float64) []float64 {
	if l.entries == nil {
		return nil
	}
	e := l.entries[l.fingerprint(x)]
	if e != nil {
		return slices.Clone(e.means)
	}
	return nil
}

// NoValue is the position of an f that is none of the responses.
const NoValue = -1

// Named gives the responses at x by their names, or nil. Any without a value is left out. The one at the position of the value is f, as the solver knows it.
func (l *Ledger) Named(x []float64, names []string, value int, f float64) map[string]float64 {
	responses := l.At(x)
	if len(responses) != len(names) || len(names) == 0 || math.IsNaN(f) {
		return nil
	}
	if value != NoValue {
		responses[value] = f
	}
	named := make(map[string]float64, len(names))
	for i, name := range names {
		if !math.IsNaN(responses[i]) {
			named[name] = responses[i]
		}
	}
	return named
}

func (l *Ledger) fingerprint(x []float64) uint64 { return Fingerprint(l.seed, x) }

// Fingerprint is the same for equal points.
func Fingerprint(seed maphash.Seed, x []float64) uint64 {
	var hash maphash.Hash
	hash.SetSeed(seed)
	for _, v := range x {
		maphash.WriteComparable(&hash, math.Float64bits(v+0)) // adding 0 makes -0 and 0 alike
	}
	return hash.Sum64()
}
