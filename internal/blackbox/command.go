package blackbox

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"fdlm/engine"
	"fdlm/internal/output"
	"fdlm/internal/text"
)

// runCommand starts one process for one point.
func (o *Objective) runCommand(ctx context.Context, call engine.Call) (output.Reading, error) {
	point := o.spec.fieldsOf(call)
	w, err := o.prepare(call.Index, point)
	if err != nil {
		w.clear(false)
		return output.Reading{}, &Failure{Command: o.spec.Command, Reason: fmt.Sprintf("could not be given its files: %v", err)}
	}
	stray := strayField(w.args)
	if stray != "" {
		o.hint(fmt.Sprintf("The command gets %s as it stands, since no parameter has that name, or its format is not one such as :.8e. The parameters are %s.", stray, text.List(o.spec.Names)))
	}
	if call.Index == 1 && o.options.Jobs > 1 && !o.spec.Folders {
		defer o.warnOfSharedFiles(modificationTimes(w.dir))
	}
	r, failure := o.runIn(ctx, w, point)
	interrupted := failure != nil && isInterrupted(ctx)
	w.clear(failure != nil && !interrupted)
	switch {
	case interrupted:
		return output.Reading{}, ctx.Err()
	case failure != nil:
		failure.Command, failure.Folder = w.args, w.folder
		failure.ifGivenUp(ctx)
		if o.spec.Protocol == Dakota && failure.hasRun && !o.hasWorked.Load() {
			failure.Reason += dakotaAdvice(o.spec)
		}
		return output.Reading{}, failure
	}
	return r, nil
}

func (o *Objective) runIn(ctx context.Context, w workspace, point fields) (output.Reading, *Failure) {
	spec := o.spec
	spec.Format = o.format()
	finder, stdin := output.NewFinder(spec.Format), point.line()
	if spec.Stdin != "" {
		stdin = point.fill(o.stdin)
	}
	p, err := o.launcher.start(w, point.seed, strings.NewReader(stdin), finder)
	if err != nil {
		return output.Reading{}, &Failure{Reason: err.Error()}
	}
	defer p.end()
	showOutput(ctx, &p.output, 0)
	o.watchSteps(ctx, p)
	timedOut := p.await(ctx, p.finished, o.spec.Timeout)
	if timedOut || ctx.Err() != nil && !p.hasFinished() {
		p.end()
		return output.Reading{}, p.timeoutFailure(o.spec.Timeout)
	}
	if !p.succeeded() && !(spec.IgnoresExitCode && p.hasExitedByItself()) {
		failure := p.exitFailure(ctx)
		if spec.Protocol == Dakota && p.hasExitedByItself() && writtenSize(w.output) > 0 && w.readResults(ctx, spec).Problem == "" {
			failure.Reason += " after it wrote its results. Dakota would take them and go on, and so does fdlm with --ignore-exit-code"
			failure.hasRun = false // it needs no other advice
		}
		return output.Reading{}, failure
	}
	r := output.Reading{Problem: p.alarmed()}
	if r.Problem == "" && w.output == "" {
		r = finder.Result()
	} else if r.Problem == "" {
		r = w.readResults(ctx, spec)
	}
	if r.Problem != "" {
		return r, &Failure{Reason: fmt.Sprintf("ended with exit code %d, but %s", p.command.ProcessState.ExitCode(), r.Problem), Output: p.output.String(), hasRun: true}
	}
	return r, nil
}

// watchSteps returns once Slurm has started the process, and says if that had to wait for others of ours.
func (o *Objective) watchSteps(ctx context.Context, p *process) {
	if p.slurm == nil {
		return
	}
	for isQueued, began := true, time.Now(); isQueued; {
		select {
		case <-ctx.Done():
			isQueued = false
		case <-p.finished:
			isQueued = false
		case <-p.running:
			isQueued = false
		case <-time.After(silenceCheck):
		}
		switch {
		case isQueued && time.Since(began) > stepPatience && !o.launcher.slurmWorks.Load() && os.Getenv("SLURM_JOB_ID") != "":
			o.hint(stepsBlocked) // srun itself says so only after a minute
		case p.slurm.hasWaited.Load() && o.options.Jobs > 1:
			o.warn(aboutSteps, stepsWait)
		}
	}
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
