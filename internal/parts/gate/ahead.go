package gate

import (
	"math"
	"slices"
)

// keptRounds is for how many batches a value that was taken ahead waits to be asked for.
const keptRounds = 3

// ahead holds the points that may soon be needed. They fill the free places of a round, and each value is handed out once.
type ahead[P comparable] struct {
	wishes []wish[P]
	taken  []taken
}

type wish[P comparable] struct {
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

// Foresee has the points evaluated with the next batch, in their order, as far as its last round has free places.
func (g *Gate[P]) Foresee(purpose P, b Batch) {
	for k := 0; k < b.Size && len(g.ahead.wishes) < g.Width()-1; k++ {
		x := make([]float64, g.config.Space.Dim())
		b.Write(k, x)
		g.ahead.wishes = append(g.ahead.wishes, wish[P]{purpose, x})
	}
}

// evaluateAhead takes what it can of the batch from earlier rounds, and fills up the rest with wishes.
func (g *Gate[P]) evaluateAhead(purpose P, b Batch, values Values) error {
	missing := g.ahead.handOut(b, values, g.config.Space.Dim())
	wishes := g.ahead.wishes[:min(len(g.ahead.wishes), Free(len(missing), g.Width()))]
	g.ahead.wishes = nil
	if len(missing) == 0 {
		return nil
	}
	needed := b.Subset(missing)
	filled := work[P]{purpose: purpose, wishes: wishes, values: NewValues(needed.Size+len(wishes), values.Outputs())}
	filled.batch = Points(needed.Size+len(wishes), func(k int, z []float64) {
		if k < needed.Size {
			needed.Write(k, z)
		} else {
			copy(z, wishes[k-needed.Size].x)
		}
	})
	if err := g.attempt(filled); err != nil {
		return err
	}
	g.ahead.keep(wishes, filled.values.Slice(needed.Size, filled.batch.Size))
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
		if len(a.taken) > 0 {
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
func (a *ahead[P]) keep(wishes []wish[P], values Values) {
	for k := range a.taken {
		a.taken[k].age++
	}
	a.taken = slices.DeleteFunc(a.taken, func(t taken) bool { return t.age >= keptRounds })
	for k, w := range wishes {
		if !math.IsNaN(values.F[k]) {
			a.taken = append(a.taken, taken{Point: Point{w.x, values.F[k], values.Rest(k)}})
		}
	}
}
