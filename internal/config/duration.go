package config

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Duration is written with its unit, as in "1m30s", "5 min" or "1d", or as hours:minutes:seconds.
type Duration time.Duration

// MarshalText implements [encoding.TextMarshaler].
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

const day = 24 * time.Hour

var (
	durationUnits = map[string]time.Duration{
		"ms": time.Millisecond, "msec": time.Millisecond, "millisecond": time.Millisecond,
		"s": time.Second, "sec": time.Second, "second": time.Second,
		"m": time.Minute, "min": time.Minute, "minute": time.Minute,
		"h": time.Hour, "hr": time.Hour, "hour": time.Hour,
		"d": day, "day": day, "w": 7 * day, "week": 7 * day,
	}
	durationPart = regexp.MustCompile(`^(\d+\.?\d*|\.\d+) *([a-z]+) *`)
	// clockTime is Slurm's [days-]hours:minutes:seconds. With one colon it would be ambiguous.
	clockTime = regexp.MustCompile(`^(?:(\d+)-)?(\d+):(\d\d):(\d\d)$`)
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(data []byte) error {
	parsed, err := time.ParseDuration(string(data))
	if err != nil {
		parsed = parseSpelledOut(strings.ToLower(strings.TrimSpace(string(data))))
	}
	if parsed < 0 {
		return fmt.Errorf(`must be a duration with its unit, such as "500ms", "30s" or "2h", not %q`, data)
	}
	*d = Duration(parsed)
	return nil
}

// parseSpelledOut is negative for text that is no duration.
func parseSpelledOut(words string) time.Duration {
	total := 0.0
	words = clockTime.ReplaceAllString(words, "0${1}d${2}h${3}m${4}s")
	for isFirst := true; isFirst || words != ""; isFirst = false {
		part := durationPart.FindStringSubmatch(words)
		if part == nil {
			return -1
		}
		unit, isKnown := durationUnits[part[2]]
		if !isKnown {
			unit, isKnown = durationUnits[strings.TrimSuffix(part[2], "s")]
		}
		count, err := strconv.ParseFloat(part[1], 64)
		if !isKnown || err != nil {
			return -1
		}
		total += count * float64(unit)
		words = words[len(part[0]):]
	}
	if total >= math.MaxInt64 {
		return -1
	}
	return time.Duration(total)
}
