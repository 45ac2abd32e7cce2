package history

import (
	"fmt"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// Weight says how much a decision deserves the user's attention.
type Weight int

// The weights, from least to most.
const (
	Minor Weight = iota
	Notable
	Recovery
	Warning
)

// Decision is an event told in a label and a sentence.
type Decision struct {
	engine.Stamp
	Weight      Weight
	Label, Text string
	// Mark is its sign on a graph's axis, if it has one.
	Mark string
}

// Describe tells the events that are decisions, by the solver or by the user.
func Describe(event engine.Event) (d Decision, ok bool) {
	switch e := event.(type) {
	case engine.Recovered:
		d = Decision{Weight: Recovery, Label: fmt.Sprintf("Case %d", e.Case), Text: e.Reason, Mark: fmt.Sprintf("R%d", e.Case)}
	case engine.Switched:
		d = Decision{Weight: Notable, Label: e.To.Short(), Text: e.Reason}
		if e.From != e.To {
			d.Label, d.Mark = e.From.Short()+">"+e.To.Short(), e.To.Short()
		}
	case engine.Noted:
		d = Decision{Label: string(e.Topic), Text: e.Reason}
	case engine.Audited:
		d = Decision{Weight: Notable, Label: "audit", Text: e.Reason, Mark: "A"}
	case engine.StartBegan:
		d = describeStart(e)
	case engine.StartEnded:
		d = Decision{Weight: Notable, Label: "end", Text: e.Reason}
	case engine.Warned:
		d = Decision{Weight: Warning, Label: "warning", Text: e.Warning}
	case engine.Steered:
		d = describeControl(e.Control)
	case feed.Notice:
		d = Decision{Weight: Warning, Label: "hint", Text: e.Text}
		if e.Concern != "" {
			d.Label = "warning"
		}
	case feed.Resumed:
		d = Decision{Weight: Notable, Label: "resumed", Text: fmt.Sprintf("going on after evaluation %d", e.Evaluations)}
	case feed.Restarted:
		d = Decision{Weight: Warning, Label: "restart", Text: e.Reason, Mark: "new"}
	}
	d.Stamp = event.When()
	return d, d.Text != ""
}

func describeStart(e engine.StartBegan) Decision {
	d := Decision{Weight: Notable, Label: "start", Text: fmt.Sprintf("%d of %d, from %s", e.Start, e.Planned, text.Point(e.X)), Mark: fmt.Sprint("#", e.Start)}
	if e.IsReturn {
		d.Text, d.Mark = fmt.Sprintf("%d is the best of all %d", e.Start, e.Planned), ""
	}
	return d
}

// describeControl leaves out the controls that the header shows, or that have a Switched event of their own.
func describeControl(control engine.Control) Decision {
	d := Decision{Weight: Notable, Label: "you"}
	switch control.Action {
	case engine.EstimateNoise:
		d.Text, d.Mark = "asked for a new noise estimate", "e"
	case engine.SetBudget:
		d.Text = fmt.Sprintf("set the budget to %d", control.Budget)
	case engine.TakeSlice:
		d.Text, d.Mark = "asked for a slice", "s"
	case engine.SkipStart:
		d.Text = "asked to skip the start"
	case engine.SetStarts:
		d.Text = fmt.Sprintf("set the number of starts to %d", control.Start)
	case engine.KeepGoing:
		d.Text = "asked to spend the budget, even at the noise floor"
	}
	return d
}
