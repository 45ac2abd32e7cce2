package problems

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"
)

func TestProblemsEqualTheirReferenceValues(t *testing.T) {
	checked := 0
	for _, set := range []Set{Schittkowski, MoreWild} {
		for _, row := range referenceRows(t, set) {
			p, found := Find(row[0])
			if !found || p.Set != set {
				t.Fatalf("%s is not in %s", row[0], set)
			}
			probe := point(len(p.X0), func(j int) float64 { return p.X0[j-1] + 0.1*math.Sin(float64(j)) })
			for i, got := range []float64{float64(len(p.X0)), p.F(p.X0), p.F(probe), p.FStar} {
				want, err := strconv.ParseFloat(row[i+1], 64)
				if err != nil || !scalar.EqualWithinRel(got, want, 1e-12) {
					t.Errorf("%s, column %d: got %v, want %s", p.Name, i+2, got, row[i+1])
				}
			}
			if allocations := testing.AllocsPerRun(1, func() { p.F(probe) }); allocations > 0 {
				t.Errorf("%s allocates", p.Name)
			}
			checked++
		}
	}
	if checked != 102 || len(All()) != 103 {
		t.Errorf("checked %d of %d problems", checked, len(All()))
	}
}

func referenceRows(t *testing.T, set Set) [][]string {
	file, err := os.Open("testdata/" + string(set) + "-ref.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func TestRosenbrockTakesEvenSizesOnly(t *testing.T) {
	p, err := Rosenbrock(10)
	if err != nil || !scalar.EqualWithinRel(p.F(p.X0), 5*24.2, 1e-14) || p.F(cycle(10, 1)) != 0 {
		t.Errorf("f(x0) = %v, error %v", p.F(p.X0), err)
	}
	for _, n := range []int{-2, 0, 7} {
		if _, err := Rosenbrock(n); err == nil {
			t.Errorf("n = %d was accepted", n)
		}
	}
}

func TestStochasticNoiseIsUniformAndUncorrelated(t *testing.T) {
	draws := func(seed uint64) []float64 {
		return point(20_000, func(i int) float64 { return Noise{StochasticAdditive, 2}.Apply(0, nil, seed, i) })
	}
	first, second := draws(1), draws(2)
	mean, deviation := stat.MeanStdDev(first, nil)
	if math.Abs(mean) > 0.03 || math.Abs(deviation-2/math.Sqrt(3)) > 0.02 {
		t.Errorf("mean %v, deviation %v", mean, deviation)
	}
	for _, r := range []float64{stat.Correlation(first, second, nil), stat.Correlation(first[1:], first[:len(first)-1], nil)} {
		if math.Abs(r) > 0.03 {
			t.Errorf("correlation %v", r)
		}
	}
}

func TestNoiseModels(t *testing.T) {
	x := []float64{0.3, -0.4}
	phase := 0.9*math.Sin(70)*math.Cos(40) + 0.1*math.Cos(0.5)
	wave, draw := phase*(4*phase*phase-3), uniform(5, 9)
	for text, want := range map[string]float64{
		"det-add:0.1": 7 + 0.1*wave, "det-mult:0.1": 7 * (1 + 0.1*wave),
		"stoch-add:0.1": 7 + 0.1*draw, "stoch-mult:0.1": 7 * (1 + 0.1*draw),
	} {
		n, err := ParseNoise(text)
		if got := n.Apply(7, x, 5, 9); err != nil || n.String() != text || !scalar.EqualWithinRel(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v, error %v", text, got, want, err)
		}
	}
	for _, text := range []string{"", "gauss:1", "stoch-add", "stoch-add:-1", "det-add:nan", "det-add:inf"} {
		if _, err := ParseNoise(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestResidualsAddUpToF(t *testing.T) {
	for _, p := range All() {
		residuals := p.Residuals()
		if (residuals != nil) != (p.Set == MoreWild) {
			t.Fatalf("%s has residuals: %v", p.Name, residuals != nil)
		}
		probe := point(len(p.X0), func(j int) float64 { return p.X0[j-1] + 0.1*math.Sin(float64(j)) })
		if residuals != nil && !scalar.EqualWithinRel(floats.Dot(residuals(probe), residuals(probe)), p.F(probe), 1e-12) {
			t.Errorf("%s: %v", p.Name, residuals(probe))
		}
	}
}
