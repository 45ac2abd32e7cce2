package feed

import (
	"encoding/json"
	"math"
	"slices"
)

// Outputs are those of one call. One that nothing depends on may be NaN, which JSON has as null.
type Outputs []float64

// MarshalJSON implements [json.Marshaler].
func (o Outputs) MarshalJSON() ([]byte, error) {
	if !slices.ContainsFunc(o, math.IsNaN) {
		return json.Marshal([]float64(o))
	}
	optional := make([]*float64, len(o))
	for i := range o {
		if !math.IsNaN(o[i]) {
			optional[i] = &o[i]
		}
	}
	return json.Marshal(optional)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (o *Outputs) UnmarshalJSON(data []byte) error {
	if !slices.Contains(data, 'n') {
		return json.Unmarshal(data, (*[]float64)(o))
	}
	var optional []*float64
	err := json.Unmarshal(data, &optional)
	*o = nil
	for _, value := range optional {
		if value == nil {
			value = new(math.NaN())
		}
		*o = append(*o, *value)
	}
	return err
}
