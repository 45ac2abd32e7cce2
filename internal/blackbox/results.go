package blackbox

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"time"

	"fdlm/internal/output"
)

// A network file system shows a file that another machine has written only after a while.
const (
	filePatience      = 2 * time.Second
	slurmFilePatience = 10 * time.Second
)

// readResults takes the numbers from the output file.
func (w workspace) readResults(ctx context.Context, spec Spec) output.Reading {
	patience := filePatience
	if spec.Slurm {
		patience = slurmFilePatience
	}
	awaitFile(ctx, w.output, patience)
	name := filepath.Base(w.output)
	file, err := os.Open(w.output)
	if err != nil {
		return output.Reading{Problem: "did not write " + name}
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.ModTime().Equal(longAgo) {
		return output.Reading{Problem: "did not write " + name + " anew"}
	}
	if spec.FailOn != nil {
		alarm := newAlarm(spec.FailOn)
		_, _ = io.Copy(alarm, io.NewSectionReader(file, 0, math.MaxInt64)) // an error shows below
		if problem := alarm.result(); problem != "" {
			return output.Reading{Problem: "in " + name + " " + problem}
		}
	}
	if spec.Protocol == Dakota {
		return spec.ReadDakota(file)
	}
	finder := output.NewFinder(spec.Format)
	if _, err := io.Copy(finder, file); err != nil {
		return output.Reading{Problem: fmt.Sprintf("left a file that cannot be read: %v", err)}
	}
	r := finder.Result()
	if r.Problem != "" {
		r.Problem = "in " + name + " " + r.Problem
	}
	return r
}

// awaitFile returns once the file has been written. One that came late must also have stopped growing.
func awaitFile(ctx context.Context, path string, patience time.Duration) {
	const pause = 50 * time.Millisecond
	size := writtenSize(path)
	if size > 0 {
		return
	}
	for deadline := time.After(patience); ; {
		select {
		case <-ctx.Done():
			return
		case <-deadline:
			return
		case <-time.After(pause):
		}
		_, _ = os.ReadDir(filepath.Dir(path)) // this makes NFS forget that there was no such file
		before := size
		size = writtenSize(path)
		if size > 0 && size == before {
			return
		}
	}
}

// writtenSize opens the file, which makes NFS ask the server. It is 0 for a file that is missing or old.
func writtenSize(path string) int64 {
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || info.ModTime().Equal(longAgo) {
		return 0
	}
	return info.Size()
}
