package noise

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// RoundingKind is the way in which values were rounded.
type RoundingKind string

// The kinds of rounding. The zero value means that none was found.
const (
	SignificantDigits RoundingKind = "digits"   // as by %.6g or %.5e
	DecimalPlaces     RoundingKind = "decimals" // as by %.3f
	SinglePrecision   RoundingKind = "float32"
)

const (
	// maxRoundedDigits leaves a margin below the 15 to 17 digits of an unrounded double.
	maxRoundedDigits = 13
	// minDistinctValues makes it unlikely that all are short by chance.
	minDistinctValues = 3
)

// Rounding describes a grid on which all of a function's values lie.
type Rounding struct {
	Kind RoundingKind `json:"kind"`
	// Digits counts the significant digits or the decimal places.
	Digits int `json:"digits,omitzero"`
}

// DetectRounding reads from the values' own digits how they were rounded. They
// should come from points that are not round numbers. Values of one magnitude
// fit significant digits and decimal places alike, and are read as the former.
func DetectRounding(values []float64) Rounding {
	distinct := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(values))), func(v float64) bool {
		return v == 0 || math.IsNaN(v) || math.IsInf(v, 0)
	})
	if len(distinct) < minDistinctValues {
		return Rounding{}
	}
	digits, places := 0, math.MinInt
	single := true
	for _, v := range distinct {
		d, exponent := decimalShape(v)
		digits, places = max(digits, d), max(places, d-1-exponent)
		single = single && float64(float32(v)) == v
	}
	switch {
	case single && digits > 9:
		return Rounding{Kind: SinglePrecision}
	case digits > maxRoundedDigits:
		return Rounding{}
	}
	// The true format is the one that more of the values fill to its last digit.
	fillDigits, fillPlaces := 0, 0
	for _, v := range distinct {
		d, exponent := decimalShape(v)
		if d == digits {
			fillDigits++
		}
		if d-1-exponent == places {
			fillPlaces++
		}
	}
	if fillPlaces > fillDigits && places >= 0 {
		return Rounding{Kind: DecimalPlaces, Digits: places}
	}
	return Rounding{Kind: SignificantDigits, Digits: digits}
}

// decimalShape returns the number of digits in v's shortest decimal form, and its power of ten.
func decimalShape(v float64) (digits, exponent int) {
	var buffer [32]byte
	mantissa, power, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(v), 'e', -1, 64), []byte("e"))
	exponent, _ = strconv.Atoi(string(power))
	return max(1, len(mantissa)-1), exponent
}

// Quantum is the distance between neighbouring rounded values near f, or 0 without rounding.
func (r Rounding) Quantum(f float64) float64 {
	switch {
	case r.Kind == DecimalPlaces:
		return math.Pow10(-r.Digits)
	case f == 0:
		return 0
	case r.Kind == SignificantDigits:
		return math.Pow10(int(math.Floor(math.Log10(math.Abs(f)))) + 1 - r.Digits)
	case r.Kind == SinglePrecision:
		return math.Ldexp(1, math.Ilogb(f)-23)
	}
	return 0
}

// Noise is the standard deviation of the rounding error near f.
func (r Rounding) Noise(f float64) float64 { return r.Quantum(f) / math.Sqrt(12) }

// String completes the sentence "The output is rounded to ...".
func (r Rounding) String() string {
	switch r.Kind {
	case SignificantDigits:
		return fmt.Sprintf("%d significant digits", r.Digits)
	case DecimalPlaces:
		return fmt.Sprintf("%d decimal places", r.Digits)
	case SinglePrecision:
		return "single precision (float32)"
	}
	return "double precision"
}
