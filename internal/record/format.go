// Package record keeps a run in a folder: its settings, its journal, and the
// socket through which it is steered. docs/journal.md describes the format.
package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"

	"fdlm/engine"
	"fdlm/internal/config"
	"fdlm/internal/feed"
)

// Format is the version of the journal that this release writes.
const Format = 1

// The files of a run's folder.
const (
	journalName  = "journal.jsonl"
	SettingsName = "settings.toml"
)

// Header is the journal's first record.
type Header struct {
	Type     string     `json:"type"`
	Time     float64    `json:"time"`
	Format   int        `json:"format"`
	Release  string     `json:"release"`
	Settings config.Run `json:"settings"`
}

const headerType = "run"

// codec reads and writes the records of one type.
type codec struct {
	name   string
	event  reflect.Type
	decode func(line []byte) (engine.Event, error)
}

func codecFor[E engine.Event](name string) codec {
	return codec{name, reflect.TypeFor[E](), func(line []byte) (engine.Event, error) {
		var event E
		err := json.Unmarshal(line, &event)
		return event, err
	}}
}

var codecs = []codec{
	codecFor[feed.Evaluated]("evaluation"),
	codecFor[engine.Tried]("trial"),
	codecFor[engine.Searched]("search"),
	codecFor[engine.Iterated]("iteration"),
	codecFor[engine.NoiseSampled]("noise"),
	codecFor[engine.Recovered]("recovery"),
	codecFor[engine.Switched]("switch"),
	codecFor[engine.Noted]("note"),
	codecFor[engine.Auditing]("auditing"),
	codecFor[engine.Audited]("audit"),
	codecFor[engine.Warned]("warning"),
	codecFor[engine.Sliced]("slice"),
	codecFor[feed.Computed]("values"),
	codecFor[engine.Steered]("control"),
	codecFor[engine.Started]("start"),
	codecFor[engine.StartBegan]("start-began"),
	codecFor[engine.StartEnded]("start-ended"),
	codecFor[engine.Finished]("finish"),
	codecFor[feed.Identified]("objective"),
	codecFor[feed.Data]("data"),
	codecFor[feed.Tally]("tally"),
	codecFor[feed.Notice]("notice"),
	codecFor[feed.Resumed]("resume"),
	codecFor[feed.Restarted]("restart"),
}

// envelope holds the fields that come before an event's own.
type envelope struct {
	Type  string   `json:"type"`
	Time  float64  `json:"time"`
	TrueF *float64 `json:"true_f,omitzero"`
}

func unixSeconds(t time.Time) float64 { return float64(t.UnixMicro()) / 1e6 }

func fromUnixSeconds(seconds float64) time.Time {
	return time.UnixMicro(int64(math.Round(seconds * 1e6)))
}

// encode returns the entry's line, or nil for an event that is not stored.
func encode(entry feed.Entry) ([]byte, error) {
	event := entry.Event
	// JSON has no NaN. A result without a value is told by its draws.
	switch e := event.(type) {
	case engine.Finished:
		if e.Result.Draws == 0 {
			e.Result.F = 0
		}
		event = e
	case feed.Restarted:
		e.Prior.F, e.Prior.Draws = 0, 0
		event = e
	}
	for _, c := range codecs {
		if c.event == reflect.TypeOf(event) {
			head, headErr := json.Marshal(envelope{c.name, unixSeconds(entry.Time), entry.TrueF})
			body, bodyErr := json.Marshal(event)
			if err := errors.Join(headErr, bodyErr); err != nil {
				return nil, err
			}
			return fmt.Appendf(nil, "%s,%s\n", head[:len(head)-1], body[1:]), nil
		}
	}
	return nil, nil
}

// decode leaves the entry's event nil for a type of record that a later release has added.
func decode(line []byte) (feed.Entry, error) {
	head, ok := skimEvaluation(line)
	if !ok {
		if err := json.Unmarshal(line, &head); err != nil {
			return feed.Entry{}, err
		}
	}
	if head.Type == "" {
		return feed.Entry{}, errors.New(`it has no "type"`)
	}
	entry := feed.Entry{Time: fromUnixSeconds(head.Time), TrueF: head.TrueF}
	for _, c := range codecs {
		if c.name == head.Type {
			event, err := c.decode(line)
			if finish, ok := event.(engine.Finished); ok && finish.Result.Draws == 0 {
				finish.Result.F = math.NaN()
				event = finish
			}
			entry.Event = event
			return entry, err
		}
	}
	return entry, nil
}

// skimEvaluation reads the envelope of the commonest record, as we write it, without a second pass over the line.
func skimEvaluation(line []byte) (head envelope, ok bool) {
	rest, ok := bytes.CutPrefix(line, []byte(`{"type":"evaluation","time":`))
	if !ok {
		return head, false
	}
	seconds, _, _ := bytes.Cut(rest, []byte(","))
	value, err := strconv.ParseFloat(string(seconds), 64)
	return envelope{Type: "evaluation", Time: value}, err == nil
}

// checkPoint refuses a record whose point does not fit the run.
func checkPoint(event engine.Event, settings *config.Run) error {
	n, responses := len(settings.Parameters), len(settings.Objective.Responses)
	var x []float64
	switch e := event.(type) {
	case feed.Evaluated:
		x = e.X
		if e.Index < 1 || e.F == nil && e.Failure == "" {
			return errors.New("it lacks its index or its value")
		}
		if e.F != nil && len(e.Responses) <= responses && settings.Objective.IsList() {
			return errors.New("it lacks the outputs of the fit")
		}
		if e.F != nil && len(e.Responses) != responses && !settings.Objective.IsList() {
			return fmt.Errorf("it has %d responses, and the run has %d", len(e.Responses), responses)
		}
	case feed.Data:
		if !e.IsWhole() {
			return errors.New("its columns differ in length")
		}
		return nil
	case engine.Iterated:
		x = e.X
	case engine.Finished:
		x = e.Result.X
	case feed.Restarted:
		x = e.X
	default:
		return nil
	}
	if len(x) != n {
		return fmt.Errorf("its point has %d values, and the run has %d parameters", len(x), n)
	}
	return nil
}
