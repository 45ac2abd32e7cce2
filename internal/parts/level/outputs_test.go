package level

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
)

func TestRepeatsTellEachGroupsLaw(t *testing.T) {
	const count = 40
	random, residuals := rand.New(rand.NewPCG(1, 2)), make([]int, count)
	draw := func() []float64 {
		outputs := make([]float64, count+1)
		for i := range count {
			residuals[i], outputs[i] = i, math.Pow(1.3, float64(i))*(1+1e-3*random.NormFloat64())
		}
		outputs[count] = 7
		return outputs
	}
	first := draw()
	o := NewOutputs(count+1, [][]int{residuals, {count}})
	o.NoteRepeat(first, draw())
	if share := o.Of(0, 500) / 500; math.Abs(share/1e-3-1) > 0.3 || o.Of(count, 7) > 1e-14 || !o.IsRandom() || !o.HasRepeatable() {
		t.Errorf("a share of %v, and %v in the exact output", share, o.Of(count, 7))
	}
}

func TestASurveyTellsRipplesAndStairsFromShape(t *testing.T) {
	sp := space.Unbounded(1)
	for name, c := range map[string]struct {
		output      func(x float64) float64
		least, most float64
	}{
		"ripples":     {func(x float64) float64 { return x + 1e-4*math.Sin(3000*x) }, 2e-5, 2e-4},
		"stairs":      {func(x float64) float64 { return math.Round(x*107) / 107 }, 1e-3, 1e-2},
		"oscillation": {func(x float64) float64 { return math.Sin(3000 * x) }, 0, 1e-9},
	} {
		output := func(x []float64) float64 { return c.output(x[0]) }
		source, o := partstest.New(sp, output, output), NewOutputs(1, [][]int{{0}})
		row := Row{Through: source.At(1), Direction: []float64{1}, Spacing: RippleSpacing, Count: 7, Centre: Beside}
		for survey, attempt, isComplete := o.Survey(), 1, false; !isComplete; attempt++ {
			sample, _, _ := row.Sample(source, sp)
			isComplete = survey.Take(sample, attempt == 3)
			row.Spacing /= 40
		}
		if level := o.Of(0, 1); level < c.least || level > c.most {
			t.Errorf("%s: %v", name, level)
		}
	}
}
