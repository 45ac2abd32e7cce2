package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// ending is a reason to stop.
type ending struct {
	status  Status
	message string
	// optional endings are passed over with KeepGoing.
	optional bool
}

func (end ending) extendable() bool {
	return end.status == BudgetSpent || end.optional && end.status.Extendable()
}

func noStartEnding(cause error) ending {
	return ending{status: Failed, message: fmt.Sprintf("The objective cannot be evaluated at the start: %v", cause)}
}

func brokenEnding(cause error) ending {
	return ending{status: Failed, message: fmt.Sprintf(
		"The objective can no longer be evaluated, not even at a point that worked before: %v", cause)}
}

// unshownEnding is for a run that gets no further, and has shown no minimum.
func unshownEnding(finding, advice string) ending {
	return ending{Stalled, fmt.Sprintf("No minimum was shown: %s. %s", finding, advice), true}
}

// abandonedEnding takes a reason that completes "since".
func abandonedEnding(reason string) ending { return ending{status: Abandoned, message: reason} }

func targetEnding(f, target float64) ending {
	return ending{status: Converged, message: fmt.Sprintf("f = %.6g has reached the target of %.6g.", f, target)}
}

func toleranceEnding(bound, tolerance float64) ending {
	return ending{status: Converged, message: fmt.Sprintf("At most %.2g is left to gain, which is within the tolerance of %.3g.", min(numeric.RoundUp(bound), tolerance), tolerance)}
}

func fixedEnding() ending {
	return ending{status: Converged, message: "The bounds fix every parameter, so there is nothing to optimize."}
}

func flatEnding(now *iterate) ending {
	message := fmt.Sprintf("The objective responds to no parameter: f stays at %.6g", now.sign*now.F)
	if now.noise.IsRandom {
		message += fmt.Sprintf(", within its noise of %.2g", now.noise.Value)
	}
	if gate.LooksTyped(now.F) {
		return ending{status: Flat, message: message + ". That looks like a penalty value: start from a point that the program accepts."}
	}
	return ending{status: Flat, message: message + ". Check that the parameters reach it, and that it prints enough digits."}
}

func unboundedEnding(now *iterate) ending {
	verb := "falls"
	if now.sign < 0 {
		verb = "rises"
	}
	return ending{status: Failed, message: fmt.Sprintf(
		"The objective %s without limit: f has gone from %.6g to %.3g. Add bounds, or check its sign.",
		verb, now.sign*now.f0, now.sign*now.F)}
}

// budgetEnding takes what more would bring, if that is known.
func budgetEnding(budget int, outlook string) ending {
	message := fmt.Sprintf("The budget of %s is spent", evaluationsInWords(budget))
	if outlook != "" {
		message += "; " + outlook
	}
	return ending{status: BudgetSpent, message: message + "."}
}

func interruptedEnding(cause error, evaluations int, limit time.Duration) ending {
	spent := evaluationsInWords(evaluations)
	switch {
	case errors.Is(cause, errTimeUp):
		return ending{status: TimeUp, message: fmt.Sprintf("The time limit of %v was reached after %s.", limit, spent)}
	case errors.Is(cause, context.DeadlineExceeded):
		return ending{status: TimeUp, message: fmt.Sprintf("The deadline passed after %s.", spent)}
	case errors.Is(cause, errStopRequested), errors.Is(cause, context.Canceled):
		return ending{status: Stopped, message: fmt.Sprintf("Stopped on request after %s.", spent)}
	}
	return ending{status: Stopped, message: fmt.Sprintf("Stopped after %s: %v.", spent, cause)}
}

func evaluationsInWords(count int) string {
	if count == 1 {
		return "1 evaluation"
	}
	return fmt.Sprintf("%d evaluations", count)
}
