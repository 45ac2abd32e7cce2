package figure

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestAwkwardValuesArePlotted(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plot.svg")
	for _, values := range [][]float64{
		{}, {0}, {0, 0}, {5, 5}, {-1, -2}, {1, math.Nextafter(1, 2)}, {5e-324, 1e-323}, {1e299, 1e299}, {-1e299, 1e299},
		{-math.MaxFloat64, math.MaxFloat64}, {math.NaN(), math.Inf(1), 3},
	} {
		curve := Curve{Name: "the curve"}
		for i, v := range values {
			curve.Add(float64(i+1), v)
		}
		err := Write(path, 2, Figure{Title: "linear", Curves: []Curve{curve}}, Figure{Title: "logarithmic", LogX: true, LogY: true, Curves: []Curve{curve}})
		if image, _ := os.ReadFile(path); err != nil || !bytes.Contains(image, []byte("logarithmic")) || bytes.Contains(image, []byte("NaN")) {
			t.Errorf("%v: %v", values, err)
		}
	}
}
