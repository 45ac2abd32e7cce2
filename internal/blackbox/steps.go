package blackbox

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"time"

	"fdlm/engine"
)

// This file tells of the limits that an allocation puts on its steps.

const aboutStepCount engine.Concern = "slurm-step-count"

// stepPatience is far longer than a step with room takes to start.
const stepPatience = 3 * time.Second

const (
	stepsBlocked = "Slurm has not started the first evaluation yet. It waits as long as another step holds the allocation's CPUs or memory. " +
		"If fdlm was itself started by srun, start it directly, or add --slurm-args=--overlap."
	stepsOverlap = "fdlm runs inside a step that holds all of the allocation's CPUs, so the evaluations share them with it and with each other (srun --overlap). " +
		"To give each its own, start fdlm without srun."
	stepsSpent = "was never started, because the job has used all the steps that Slurm allows (MaxStepCount): " +
		"go on with fdlm resume in a new job, or use --worker, which needs one step for each of --jobs"
)

// adviseOnSteps says at the first call what the allocation will mean for the run.
func (o *Objective) adviseOnSteps(ctx context.Context) {
	if !o.spec.Slurm || os.Getenv("SLURM_JOB_ID") == "" {
		return
	}
	if holdsAllocation(os.Getenv) {
		o.hint(stepsOverlap)
	} else if advice := spareCPUs(os.Getenv, max(1, o.options.Jobs), o.spec.SlurmArgs); advice != "" {
		o.hint(advice)
	}
	if o.spec.Worker {
		return
	}
	if most := maxStepCount(ctx); o.spec.Budget > most {
		o.warn(aboutStepCount, fmt.Sprintf("Each evaluation is a step, and Slurm allows a job %d (MaxStepCount), which is less than the budget of %d. "+
			"Use --worker, or go on with fdlm resume in a new job when they are spent.", most, o.spec.Budget))
	}
}

// holdsAllocation is true inside a step that leaves no CPU to others. Those of a batch script and of salloc's shell hold none.
func holdsAllocation(environment func(string) string) bool {
	const firstSpecialStep = 0xfffffff0
	count := func(name string) int { return leadingCount(environment(name)) }
	step, err := strconv.ParseUint(environment("SLURM_STEP_ID"), 10, 32)
	return err == nil && step < firstSpecialStep &&
		count("SLURM_CPUS_ON_NODE") >= count("SLURM_JOB_CPUS_PER_NODE") && count("SLURM_STEP_NUM_NODES") >= count("SLURM_JOB_NUM_NODES")
}

// spareCPUs is empty unless the jobs leave half of the CPUs idle. They are not shared out, since few programs could use them.
func spareCPUs(environment func(string) string, jobs int, own []string) string {
	cpus := leadingCount(environment("SLURM_JOB_CPUS_PER_NODE")) * max(1, leadingCount(environment("SLURM_JOB_NUM_NODES")))
	each := max(1, leadingCount(environment("SLURM_CPUS_PER_TASK")))
	if 2*jobs*each > cpus || slices.ContainsFunc(own, cpuOption.MatchString) {
		return ""
	}
	onNode := min(cpus/jobs, leadingCount(environment("SLURM_JOB_CPUS_PER_NODE")))
	return fmt.Sprintf("The allocation has %d CPUs, and the evaluations use %d: a step gets only what it asks for. Raise --jobs to %d, or, if the program runs threads, add --slurm-args '-c %d'.",
		cpus, jobs*each, cpus/each, onNode)
}

var stepCountSetting = regexp.MustCompile(`(?m)^MaxStepCount\s*=\s*(\d+)`)

// maxStepCount is Slurm's default where the cluster does not tell its own.
func maxStepCount(ctx context.Context) int {
	const byDefault, patience = 40_000, 5 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	settings, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	if match := stepCountSetting.FindSubmatch(settings); match != nil {
		return leadingCount(string(match[1]))
	}
	return byDefault
}
