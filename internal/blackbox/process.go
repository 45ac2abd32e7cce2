package blackbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// markerVariable tags every descendant of an evaluation, even one that has become a daemon.
	markerVariable = "FDLM_PROCESS"
	// lateOutput is how long a program's children may go on printing after it has exited.
	lateOutput = time.Second
)

// launcher starts the processes of one run.
type launcher struct {
	spec   Spec
	jobs   int
	marker string
	serial atomic.Int64
	// slurmWorks is true once Slurm has started any task.
	slurmWorks atomic.Bool
}

func newLauncher(spec Spec, options Options) *launcher {
	return &launcher{spec: spec, jobs: options.Jobs, marker: markerVariable + "=" + options.Owner + "-"}
}

// process is a program with all its descendants.
type process struct {
	command *exec.Cmd
	family  family
	notice  notice
	output  tail
	slurm   *slurmLog
	alarms  []*alarm
	// running is closed once the program has left the queue, and finished once it has exited and its output is read.
	running, finished chan struct{}
	ending            sync.Once
}

// start's error completes a sentence that begins with the command. The seed may be empty.
func (l *launcher) start(w workspace, seed string, stdin io.Reader, stdout io.Writer) (*process, error) {
	p := &process{notice: plainNotice, running: make(chan struct{}), finished: make(chan struct{})}
	var stderr io.Writer = &p.output
	args, dir, environment := w.args, w.dir, slices.Clip(w.environment)
	_, isPipe := stdout.(*os.File) // the owner of a pipe reads it, and shows what came
	if l.spec.FailOn != nil && !isPipe {
		p.alarms = []*alarm{newAlarm(l.spec.FailOn), newAlarm(l.spec.FailOn)}
		stdout, stderr = io.MultiWriter(stdout, p.alarms[0]), io.MultiWriter(stderr, p.alarms[1])
	}
	if seed != "" {
		environment = append(environment, seedVariable+"="+seed)
	}
	if l.spec.Protocol == Dakota {
		args = slices.Concat([]string{findDriver(args[0], dir, l.spec.Dir)}, args[1:])
		environment = append(environment, dakotaPath(l.spec.Dir))
	}
	if !isPipe {
		stdout = io.MultiWriter(stdout, &p.output)
	}
	if l.spec.Slurm {
		p.slurm = newSlurmLog(stderr, p.running, &l.slurmWorks)
		args, stderr, p.notice = srunCommand(l.spec, l.jobs, args), p.slurm, slurmNotice
	} else {
		close(p.running)
	}
	marker := fmt.Sprintf("%s%d.", l.marker, l.serial.Add(1))
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, stdin, stdout, stderr
	cmd.Env = slices.Concat(cmd.Environ(), environment, []string{marker})
	// In a session of its own, the program is beyond the reach of a terminal that hangs up.
	cmd.SysProcAttr, cmd.WaitDelay = ownSession(), lateOutput
	if err := cmd.Start(); err != nil {
		return nil, errors.New(whyNotStarted(err, args[0], dir))
	}
	p.command, p.family = cmd, family{leader: cmd.Process.Pid, marker: marker}
	go func() {
		defer close(p.finished)
		_ = cmd.Wait() // the exit status is in ProcessState
		if p.slurm != nil {
			p.slurm.Flush()
		}
	}()
	return p, nil
}

// await waits for the signal or the context. The timeout counts from when the program begins to run.
func (p *process) await(ctx context.Context, signal <-chan struct{}, timeout time.Duration) (timedOut bool) {
	var deadline <-chan time.Time
	for running := p.running; ; running = nil {
		select {
		case <-signal:
			return false
		case <-ctx.Done():
			return false
		case <-deadline:
			return !p.hasFinished()
		case <-running:
			if timeout > 0 {
				deadline = time.After(timeout)
			}
		}
	}
}

func (p *process) hasFinished() bool {
	select {
	case <-p.finished:
		return true
	default:
		return false
	}
}

func (p *process) succeeded() bool {
	return p.command.ProcessState.Success() && (p.slurm == nil || !p.slurm.cancelled)
}

// hasExitedByItself is false after a signal, which a shell or srun passes on as a code above 128, and after the 255 at which Dakota stops.
func (p *process) hasExitedByItself() bool {
	const firstOfSignals = 129
	code := p.command.ProcessState.ExitCode()
	return code >= 0 && code < firstOfSignals && (p.slurm == nil || p.slurm.started && !p.slurm.cancelled)
}

// alarmed says which line of the finished process tells of a failure, or is empty.
func (p *process) alarmed() (problem string) {
	for _, a := range p.alarms {
		problem = cmp.Or(problem, a.result())
	}
	return problem
}

// end terminates whatever is left of the process tree, and waits for it.
func (p *process) end() {
	p.ending.Do(func() {
		// After a plain exit, looking at the group spares a search through all processes.
		if !p.hasFinished() || syscall.Kill(-p.family.leader, 0) == nil {
			p.family.terminate(p.notice)
		}
		<-p.finished
	})
}

// sweep ends the daemons that evaluations have left behind.
func (l *launcher) sweep() {
	if l.serial.Load() > 0 {
		family{marker: l.marker}.terminate(plainNotice)
	}
}

func (p *process) timeoutFailure(timeout time.Duration) *Failure {
	return &Failure{Reason: fmt.Sprintf("ran into the timeout of %v", timeout), Output: p.output.String()}
}

// exitFailure describes how the finished process ended.
func (p *process) exitFailure(ctx context.Context) *Failure {
	status, _ := p.command.ProcessState.Sys().(syscall.WaitStatus)
	failure := &Failure{Reason: fmt.Sprintf("ended with exit code %d", status.ExitStatus()), Output: p.output.String(), hasRun: true}
	signal := syscall.Signal(status.ExitStatus() - 128)
	if status.Signaled() {
		signal = status.Signal()
		failure.Reason = fmt.Sprintf("was killed by %s (%v)", unix.SignalName(signal), signal)
	}
	// A batch system ends the program and us together. Our own signal may be the
	// later one, and then the failure must not be blamed on the point.
	var patience time.Duration
	if slices.Contains([]syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGKILL}, signal) {
		patience = 200 * time.Millisecond
	}
	if p.slurm != nil && !p.slurm.started {
		failure.Reason = fmt.Sprintf("was never started, because srun failed (%s): check --slurm-args", cmp.Or(p.slurm.refusal, "it "+failure.Reason))
		failure.hasRun = false
	}
	if p.slurm != nil && slurmStepLimit.MatchString(p.slurm.refusal) {
		failure.Reason = stepsSpent
	} else if p.slurm != nil && p.slurm.cutOff() != "" {
		failure.Reason, failure.CutOff, patience = p.slurm.cutOff(), true, slurmPatience
	}
	select {
	case <-ctx.Done():
	case <-time.After(patience):
	}
	return failure
}
