package blackbox

import (
	"io"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"fdlm/internal/output"
)

// srunCommand runs the program as one task. The user's arguments come later, and so win.
func srunCommand(spec Spec, jobs int, args []string) []string {
	// Only with --verbose does srun say when the task leaves the queue. A site's
	// KillOnBadExit would make a crash look like a cancellation.
	srun := []string{"srun", "--verbose", "--nodes=1", "--ntasks=1", "--job-name=fdlm", "--kill-on-bad-exit=0"}
	if os.Getenv("SLURM_JOB_ID") != "" {
		srun = append(srun, stepShare(os.Getenv, jobs, spec.SlurmArgs)...)
	}
	srun = append(srun, spec.SlurmArgs...)
	if spec.Seeded && !spec.Worker {
		srun = append(srun, exportSeed(os.Getenv, spec.SlurmArgs)...)
	}
	return append(srun, args...)
}

var (
	slurmLine      = regexp.MustCompile(`^(?:\[[^\]]*\] )?(?:srun|slurmstepd[^ :]*|error): `)
	slurmStarted   = regexp.MustCompile(`\d+ tasks started`)
	slurmCancelled = regexp.MustCompile(`CANCELLED AT|has been revoked|Job step aborted|Force Terminated|Job has been cancelled|[Nn]ode failure`)
	slurmTimeLimit = regexp.MustCompile(`DUE TO TIME LIMIT`)
	slurmError     = regexp.MustCompile(`^srun: (?:error|fatal|unrecognized option|invalid option|option )`)
	slurmStepLimit = regexp.MustCompile(`Step limit reached`)
	slurmStepWaits = regexp.MustCompile(`step creation (?:temporarily|still) disabled`)
)

const stepsWait = "Slurm makes evaluations wait for each other, since the allocation has no room for all of them at once. " +
	"Allocate a task, with its memory and GPUs, for each of --jobs, or ask for less in --slurm-args."

// slurmLog follows srun's stderr, and passes on the errors and the program's own lines.
type slurmLog struct {
	*output.Lines
	// cancelled is true if Slurm, and not the program or its time limit, ended the task.
	cancelled    bool
	started      bool
	workedBefore bool
	// refusal is srun's first error before the task had started.
	refusal string
	// hasWaited is true if the step had to wait for others of its allocation.
	hasWaited atomic.Bool
}

// slurmPatience is the pause before a retry. At the end of an allocation, our own SIGTERM arrives within it.
const slurmPatience = 2 * time.Second

// cutOff says how Slurm, rather than the point, made the finished task fail, or is empty.
func (log *slurmLog) cutOff() string {
	switch {
	case log.cancelled:
		return "was cancelled by Slurm"
	case !log.started && log.workedBefore:
		return "was not started by Slurm"
	}
	return ""
}

func newSlurmLog(shown io.Writer, running chan<- struct{}, works *atomic.Bool) *slurmLog {
	log := &slurmLog{workedBefore: works.Load()}
	overran := false
	log.Lines = output.NewLines(func(data []byte) {
		line := string(data)
		isError := slurmError.MatchString(line)
		if isError || !strings.HasPrefix(line, "srun: ") {
			_, _ = io.WriteString(shown, line+"\n")
		}
		if !slurmLine.MatchString(line) {
			return
		}
		if !log.started && slurmStarted.MatchString(line) {
			log.started = true
			works.Store(true)
			close(running)
		}
		if isError && !log.started && log.refusal == "" {
			log.refusal = line
		}
		if slurmStepWaits.MatchString(line) {
			log.hasWaited.Store(true)
		}
		overran = overran || slurmTimeLimit.MatchString(line)
		log.cancelled = !overran && (log.cancelled || slurmCancelled.MatchString(line))
	})
	return log
}
