package regression

// The five points along a direction, in steps from the centre. A stencil has the two half steps along some directions only.
var offsets = [...]float64{0, 1, -1, 0.5, -0.5}

// term is a kind of difference: what it adds to a regression differs, and so does its noise.
type term int

const (
	odd term = iota
	even
	cubic
	terms
)

// formula is a difference of the five values along a step d. Of a cubic f it gives
// slope·(g + H·away)ᵀd + bend·dᵀHd + bias·(the third-order term at the whole step).
type formula struct {
	term              term
	weights           [len(offsets)]float64
	slope, bend, bias float64
}

var (
	central   = formula{term: odd, weights: [...]float64{0, 0.5, -0.5, 0, 0}, slope: 1, bias: 1}
	straight  = formula{term: odd, weights: [...]float64{0, 0.4, -0.4, 0.2, -0.2}, slope: 1, bias: 0.85}
	second    = formula{term: even, weights: [...]float64{-2, 1, 1, 0, 0}, bend: 1}
	third     = formula{term: cubic, weights: [...]float64{0, 0.5, -0.5, -1, 1}, bias: 0.75}
	roughness = formula{weights: [...]float64{6, 1, 1, -4, -4}} // the fourth difference, which has 70 times the noise's variance
)

// mean is that of some vectors.
type mean struct {
	values []float64
	count  float64
}

func (m *mean) add(values []float64) {
	if m.values == nil {
		m.values = make([]float64, len(values))
	}
	m.count++
	for i, v := range values {
		m.values[i] += (v - m.values[i]) / m.count
	}
}

// reading is one formula along one direction, for every output, over a sample's seeds.
type reading struct {
	formula   *formula
	direction int
	mean
}

// sample is one stencil, taken on one or more seeds.
type sample struct {
	centre   []float64
	steps    [][]float64
	readings []reading
	// level has the outputs at the point at. scatter has their variances between seeds, and rough those within one.
	at                    []float64
	level, scatter, rough mean
	seeds                 float64
	// nearness is its weight in the latest fit, from 1 down to 0 for one that was taken far away.
	nearness float64
}
