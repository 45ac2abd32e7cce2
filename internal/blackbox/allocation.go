package blackbox

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The options with which a user asks for each resource.
var (
	cpuOption    = regexp.MustCompile(`^(?:-c|--cpus-per-)`)
	memoryOption = regexp.MustCompile(`^--mem(?:=|$|-per-)`)
	gpuOption    = regexp.MustCompile(`^(?:-G|--gpus|--gres|--tres-per-task)`)
)

// stepShare is one job's part of the allocation that the environment describes, as options for srun. Without
// them a step takes all of its memory and GPUs, and one CPU. What the user's own options settle is left out.
func stepShare(environment func(string) string, jobs int, own []string) []string {
	count := func(name string) int { return leadingCount(environment(name)) }
	isOpen := func(option *regexp.Regexp) bool { return !slices.ContainsFunc(own, option.MatchString) }
	nodes := max(1, count("SLURM_JOB_NUM_NODES"))
	stepsOnNode := (max(1, jobs) + nodes - 1) / nodes
	share := func(onNode int) int { return max(1, onNode/stepsOnNode) }

	if holdsAllocation(environment) { // any other step would wait for ever
		return []string{"--overlap", "--cpu-bind=none"}
	}
	options := []string{"--exact"}
	cpus := count("SLURM_CPUS_PER_TASK")
	if cpus > 0 && isOpen(cpuOption) {
		onNode := count("SLURM_JOB_CPUS_PER_NODE")
		if onNode > 0 && count("SLURM_NTASKS") < jobs {
			cpus = min(cpus, share(onNode))
		}
		options = append(options, fmt.Sprintf("--cpus-per-task=%d", cpus))
	}
	memory := count("SLURM_MEM_PER_NODE")
	if memory > 0 && isOpen(memoryOption) {
		options = append(options, fmt.Sprintf("--mem=%dM", share(memory)))
	}
	if !isOpen(gpuOption) || environment("SLURM_GPUS_PER_TASK") != "" {
		return options
	}
	// A step must ask in the way that the job did, or srun would add the job's request from the environment.
	switch {
	case count("SLURM_GPUS") > 0:
		options = append(options, fmt.Sprintf("--gpus=%d", max(1, count("SLURM_GPUS")/max(1, jobs))))
	case count("SLURM_GPUS_PER_NODE") > 0:
		options = append(options, fmt.Sprintf("--gpus-per-node=%d", share(count("SLURM_GPUS_PER_NODE"))))
	case count("SLURM_GPUS_ON_NODE") > 0:
		options = append(options, fmt.Sprintf("--gres=gpu:%d", share(count("SLURM_GPUS_ON_NODE"))))
	}
	return options
}

// leadingCount reads the 8 of "8", "8(x2),4" and "a100:8", and is 0 for anything else.
func leadingCount(value string) int {
	first, _, _ := strings.Cut(value, ",")
	first, _, _ = strings.Cut(first, "(")
	count, _ := strconv.Atoi(first[strings.LastIndex(first, ":")+1:])
	return count
}
