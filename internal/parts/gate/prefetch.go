package gate

import (
	"math"
	"slices"
)

// keptRounds is for how many batches a value that was taken ahead waits to be asked for: a search, its correction, and the stencil.
const keptRounds = 3

// ahead holds the points that may soon be needed. They fill the free places of a round, and each value is handed out once.
type ahead[P comparable] struct {
	prefetches []prefetch[P]
	taken      []taken
}

type prefetch[P comparable] struct {
	purpose P
	x       []float64
}

type taken struct {
	Point
	age int
}

// Rounds is how many it takes to evaluate that many points, so many at a time.
func Rounds(points, width int) int { return (points + width - 1) / width }

// Free counts the places that those points leave in their last round.
func Free(points, width int) int { return Rounds(points, width)*width - points }

// Width is how many evaluations at a time are planned for.
func (g *Gate[P]) Width() int { return max(g.config.Width, 1) }

// Prefetch has the points evaluated with the next batch, in their order, as far as its last round has free places.
func (g *Gate[P]) Prefetch(purpose P, b Batch) {
	for k := 0; k < b.Size && len(g.ahead.prefetches) < g.Width()-1; k++ {
		x := make([]float64, g.config.Space.Dim())
		b.Write(k, x)
		g.ahead.prefetches = append(g.ahead.prefetches, prefetch[P]{purpose, x})
	}
}

// evaluateAhead takes what it can of the batch from earlier rounds, and fills up the rest with prefetches.
func (g *Gate[P]) evaluateAhead(purpose P, b Batch, values Values) error {
	missing := g.ahead.handOut(b, values, g.config.Space.Dim())
	prefetches := g.ahead.prefetches[:min(len(g.ahead.prefetches), Free(len(missing), g.Width()))]
	g.ahead.prefetches = nil
	if len(missing) == 0 {
		return nil
	}
	needed := b.Subset(missing)
	filled := work[P]{purpose: purpose, prefetches: prefetches, values: NewValues(needed.Size+len(prefetches), values.Outputs())}
	filled.batch = Points(needed.Size+len(prefetches), func(k int, z []float64) {
		if k < needed.Size {
			needed.Write(k, z)
		} else {
			copy(z, prefetches[k-needed.Size].x)
		}
	}).Seeded(func(k int) int {
		if k < needed.Size {
			return needed.Seed(k)
		}
		return 0
	})
	if err := g.attempt(filled); err != nil {
		return err
	}
	g.ahead.keep(prefetches, filled.values.Slice(needed.Size, filled.batch.Size))
	if err := g.retry(purpose, needed, filled.values.Slice(0, needed.Size)); err != nil {
		return err
	}
	for k, position := range missing {
		values.Put(position, filled.values.F[k], filled.values.Rest(k))
	}
	return nil
}

// handOut returns the positions for which it has no value.
func (a *ahead[P]) handOut(b Batch, values Values, n int) (missing []int) {
	x := make([]float64, n)
	for k := range b.Size {
		found := -1
		if len(a.taken) > 0 && b.Seed(k) == 0 {
			b.Write(k, x)
			found = slices.IndexFunc(a.taken, func(t taken) bool { return slices.Equal(t.X, x) })
		}
		if found < 0 {
			missing = append(missing, k)
			continue
		}
		values.Put(k, a.taken[found].F, a.taken[found].Rest)
		a.taken = slices.Delete(a.taken, found, found+1)
	}
	return missing
}

// keep leaves out the failures, which are tried again if they are needed.
func (a *ahead[P]) keep(prefetches []prefetch[P], values Values) {
	for k := range a.taken {
		a.taken[k].age++
	}
	a.taken = slices.DeleteFunc(a.taken, func(t taken) bool { return t.age >= keptRounds })
	for k, w := range prefetches {
		if !math.IsNaN(values.F[k]) {
			a.taken = append(a.taken, taken{Point: Point{w.x, values.F[k], values.Rest(k)}})
		}
	}
}
