package blackbox

import (
	"fmt"
	"strings"
	"testing"
)

func TestFieldsWithAFormat(t *testing.T) {
	point := newFields([]string{"k", "a:b"}, []float64{5.123456789012345e-05, -1234.5})
	for field, want := range map[string]string{
		"{k:.8e}": "5.12345679e-05", "{k:%.2E}": "5.12E-05", "{k:e}": "5.123457e-05", "{k:.3g}": "5.12e-05", "{k:+10.6f}": " +0.000051",
		"{a:b}": "-1234.5", "{a:b:<9.1f}|": "-1234.5  |", "{a:b:09.1f}": "-001234.5", "{a:b:.6g}": "-1234.5",
		"{k:d}": "{k:d}", "{other:.2f}": "{other:.2f}", "${k:.2f}": "${k:.2f}", `print(f"k is {k:.2f}")`: `print(f"k is {k:.2f}")`,
	} {
		if got := point.fill(field); got != want {
			t.Errorf("%s gives %q, want %q", field, got, want)
		}
	}
	if got := strings.Join(point.arguments([]string{"{x:.1e}"}), "|"); got != "5.1e-05|-1.2e+03" {
		t.Error(got)
	}
}

func TestTheCoarsestFormatCounts(t *testing.T) {
	o, err := New(Spec{Command: []string{"sim", "{a:.8e}", "{a:.2f}", "{b:.3g},{b:.4f}", "{c}"}, Names: []string{"a", "b", "c"}}, Options{})
	if got := fmt.Sprint(o.Roundings([]float64{1, 500, 1})); err != nil || got != "[2 decimal places 3 significant digits double precision]" {
		t.Error(got, err)
	}
}
