package blackbox

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"fdlm/engine"
	"fdlm/internal/text"
)

// runCommand starts one process for one point.
func (o *Objective) runCommand(ctx context.Context, call engine.Call) (float64, error) {
	point := newFields(o.spec.Names, call.X)
	w, err := o.prepare(call.Index, point)
	if err != nil {
		w.clear(false)
		return 0, &Failure{Command: o.spec.Command, Reason: fmt.Sprintf("could not be given its files: %v", err)}
	}
	if stray := strayField(w.args); stray != "" {
		o.hint(fmt.Sprintf("The command gets %s as it stands, since no parameter has that name. The parameters are %s.", stray, text.List(o.spec.Names)))
	}
	if call.Index == 1 && o.options.Jobs > 1 && !o.spec.Folders {
		defer o.warnOfSharedFiles(modificationTimes(w.dir))
	}
	value, failure := o.runIn(ctx, w, point)
	interrupted := failure != nil && ctx.Err() != nil
	w.clear(failure != nil && !interrupted)
	switch {
	case interrupted:
		return 0, ctx.Err()
	case failure != nil:
		failure.Command, failure.Folder = w.args, w.folder
		return 0, failure
	}
	return value, nil
}

func (o *Objective) runIn(ctx context.Context, w workspace, point fields) (float64, *Failure) {
	finder := newValueFinder(o.spec)
	p, err := o.launcher.start(w.args, w.dir, strings.NewReader(point.line()), finder)
	if err != nil {
		return 0, &Failure{Reason: err.Error()}
	}
	defer p.end()
	if timedOut := p.await(ctx, p.finished, o.spec.Timeout); timedOut || ctx.Err() != nil && !p.hasFinished() {
		p.end()
		return 0, p.timeoutFailure(o.spec.Timeout)
	}
	if !p.succeeded() {
		return 0, p.exitFailure(ctx)
	}
	r := finder.result("printed")
	if w.output != "" {
		r = w.readOutput(o.spec)
	}
	if r.problem != "" {
		return 0, &Failure{Reason: "ended with exit code 0, but " + r.problem, Output: p.output.String()}
	}
	return r.value, nil
}

func modificationTimes(dir string) map[string]time.Time {
	times := map[string]time.Time{}
	entries, _ := os.ReadDir(dir) // a folder that cannot be listed only costs a hint
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() {
			times[entry.Name()] = info.ModTime()
		}
	}
	return times
}

// warnOfSharedFiles goes by the first evaluation, which always runs alone.
func (o *Objective) warnOfSharedFiles(before map[string]time.Time) {
	for name, modified := range modificationTimes(o.spec.Dir) {
		if !modified.Equal(before[name]) {
			o.hint(fmt.Sprintf("%s changed during the first evaluation. If the program works in that file, parallel evaluations will mix their data: add --folders.", name))
			return
		}
	}
}
