package history

import (
	"fmt"
	"slices"

	"fdlm/engine"
)

// DescribeNoise is the noise's kind in a few words.
func DescribeNoise(n engine.Noise) string {
	switch {
	case n.Rounding.Kind != "":
		return fmt.Sprintf("from rounding to %v", n.Rounding)
	case n.Kind == engine.RandomNoise:
		return "random"
	case n.Kind == engine.DeterministicNoise:
		return "deterministic"
	case n.Kind == engine.NoNoise:
		return "at most; none seen beyond the rounding of doubles"
	}
	return "estimated"
}

// Share is the evaluations for one purpose.
type Share struct {
	Purpose engine.Purpose
	Count   int
}

// Shares lists the purposes that have any evaluations.
func Shares(s engine.Spent) []Share {
	return slices.DeleteFunc([]Share{
		{engine.ForStart, s.Start}, {engine.ForNoise, s.Noise}, {engine.ForGradient, s.Gradient},
		{engine.ForLineSearch, s.LineSearch}, {engine.ForRecovery, s.Recovery}, {engine.ForAudit, s.Audit}, {engine.ForSlice, s.Slice},
		{engine.ForScouting, s.Scouting}, {engine.ForResult, s.Result},
	}, func(share Share) bool { return share.Count == 0 })
}
