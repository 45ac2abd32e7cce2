package blackbox

import (
	"io"
	"os"
	"regexp"
	"slices"
	"sync/atomic"
	"time"
)

// srunCommand runs the program as one task. The user's arguments come later, and so win.
func srunCommand(spec Spec, args []string) []string {
	// Only with --verbose does srun say when the task leaves the queue.
	srun := []string{"srun", "--verbose", "--nodes=1", "--ntasks=1", "--job-name=fdlm"}
	if os.Getenv("SLURM_JOB_ID") != "" {
		srun = append(srun, "--exact") // or the first step would hold the whole allocation
	}
	return slices.Concat(srun, spec.SlurmArgs, args)
}

var (
	slurmLine      = regexp.MustCompile(`^(?:\[[^\]]*\] )?(?:srun|slurmstepd[^ :]*|error): `)
	slurmStarted   = regexp.MustCompile(`\d+ tasks started`)
	slurmCancelled = regexp.MustCompile(`CANCELLED AT|has been revoked|Job step aborted|Force Terminated|Job has been cancelled|[Nn]ode failure`)
	slurmTimeLimit = regexp.MustCompile(`DUE TO TIME LIMIT`)
	slurmChatter   = regexp.MustCompile(`^srun: (?:[^e]|e[^r])`)
)

// slurmLog follows srun's stderr, and passes on the errors and the program's own lines.
type slurmLog struct {
	lineSplitter
	// cancelled is true if Slurm, and not the program or its time limit, ended the task.
	cancelled    bool
	started      bool
	workedBefore bool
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

func newSlurmLog(output io.Writer, running chan<- struct{}, works *atomic.Bool) *slurmLog {
	log := &slurmLog{workedBefore: works.Load()}
	overran := false
	log.take = func(line []byte) {
		if slurmLine.Match(line) {
			if !log.started && slurmStarted.Match(line) {
				log.started = true
				works.Store(true)
				close(running)
			}
			overran = overran || slurmTimeLimit.Match(line)
			log.cancelled = !overran && (log.cancelled || slurmCancelled.Match(line))
		}
		if !slurmChatter.Match(line) {
			_, _ = output.Write(append(line, '\n'))
		}
	}
	return log
}
