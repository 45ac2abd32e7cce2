package e2e

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"fdlm/internal/record"
)

// Each benchmark here reports the figure that docs/benchmarks.md gives.

func timed(b *testing.B, args ...string) time.Duration {
	began := time.Now()
	if out := fdlm(b, b.TempDir(), args...); out.exit != 0 {
		b.Fatalf("%+v", out)
	}
	return time.Since(began)
}

// ratio alternates the two, so that a change in the machine's load hits both.
func ratio(b *testing.B, unit string, numerator, denominator func() time.Duration) {
	var above, below time.Duration
	for b.Loop() {
		above, below = above+numerator(), below+denominator()
	}
	b.ReportMetric(float64(above)/float64(below), unit)
}

func BenchmarkEightJobs(b *testing.B) {
	with := func(jobs string) func() time.Duration {
		return func() time.Duration {
			return timed(b, "--json", "--x0", strings.Repeat("3,", 15)+"3", "--jobs", jobs, "--",
				"sh", "-c", `sleep 0.1; exec awk '{for (i = 1; i <= NF; i++) f += i * ($i - 1)^2; printf "%.9g\n", f + 1}'`)
		}
	}
	ratio(b, "speed-up", with("1"), with("8"))
}

func BenchmarkBatchOfEight(b *testing.B) {
	for name, term := range map[string]string{"quadratic": "i * ($i - 1)^2", "quartic": "($i - i/4)^4", "chained": "($i - 1)^4 + ($i - $(i % NF + 1))^2 + i * ($i - 1)^2 / 8"} {
		with := func(flag, count string) func() time.Duration {
			return func() time.Duration {
				return timed(b, "--json", "--x0", strings.Repeat("3,-1,", 7)+"3,-1", "--target", "1.00001", flag, count, "--",
					"sh", "-c", `sleep 0.2; exec awk '{for (i = 1; i <= NF; i++) f += `+term+`; printf "%.9g\n", f + 1}'`)
			}
		}
		b.Run(name, func(b *testing.B) { ratio(b, "speed-up", with("--jobs", "1"), with("--batch", "8")) })
	}
}

func BenchmarkRecording(b *testing.B) {
	needs(b, "python3")
	worker := []string{"--json", "--x0", strings.Repeat("3,", 15) + "3", "--budget", "1000", "--keep-going", "--worker", "--", "python3", "-c", `
import sys, time
for line in sys.stdin:
    time.sleep(0.01)
    print(sum(i * (float(v) - 1) ** 2 for i, v in enumerate(line.split(), 1)) + 1, flush=True)`}
	ratio(b, "x-unrecorded",
		func() time.Duration { return timed(b, worker...) },
		func() time.Duration { return timed(b, append([]string{"--no-record"}, worker...)...) })
}

func BenchmarkWatching(b *testing.B) {
	args := strings.Fields("--problem rosenbrock --dim 5000 --keep-going --pace 0s --out run")
	// The journal's clock leaves out the time that this terminal's emulator takes.
	ownTime := func(dir string) time.Duration {
		r, err := record.Open(filepath.Join(dir, "run"))
		if err != nil {
			b.Fatal(err)
		}
		defer r.Close()
		h, _ := r.History()
		return h.Elapsed
	}
	ratio(b, "x-headless", func() time.Duration {
		dir := b.TempDir()
		term := inTerminal(b, command(b, dir, args...), 120, 40)
		for !strings.Contains(term.output(), "FINISHED") {
			time.Sleep(200 * time.Millisecond)
		}
		term.press("q")
		term.finish()
		return ownTime(dir)
	}, func() time.Duration {
		dir := b.TempDir()
		fdlm(b, dir, args...)
		return ownTime(dir)
	})
}

func BenchmarkFirstFrame(b *testing.B) {
	for b.Loop() {
		term := inTerminal(b, command(b, b.TempDir(), "--problem", "mw07"), 120, 40)
		term.await("Convergence", "mw07")
		b.StopTimer()
		term.press("q")
		term.finish()
		b.StartTimer()
	}
}

func BenchmarkTraffic(b *testing.B) {
	const span, mostBytesPerSecond = 5 * time.Second, 25_000
	for name, c := range map[string]struct {
		pace          string
		width, height int
	}{"paced": {"100ms", 120, 40}, "flat out": {"1ms", 120, 40}, "flat out and large": {"1ms", 240, 70}} {
		b.Run(name, func(b *testing.B) {
			args := strings.Fields("--problem s297 --noise stoch-add:1e-4 --keep-going --budget 100000000 --no-record --pace " + c.pace)
			term := inTerminal(b, command(b, b.TempDir(), args...), c.width, c.height)
			term.await("RUNNING")
			measure := func() (bytesPerSecond, cpuPercent float64) {
				bytes, cpu := len(term.output()), cpuTime(b, term.cmd.Process.Pid)
				time.Sleep(span)
				return float64(len(term.output())-bytes) / span.Seconds(), 100 * float64(cpuTime(b, term.cmd.Process.Pid)-cpu) / float64(span)
			}
			for b.Loop() {
				running, _ := measure()
				term.press("p", "PAUSED")
				time.Sleep(2 * time.Second)
				paused, cpu := measure()
				term.press("p", "RUNNING")
				b.ReportMetric(running, "B/s-running")
				b.ReportMetric(paused, "B/s-paused")
				b.ReportMetric(cpu, "%CPU-paused")
				if running > mostBytesPerSecond {
					b.Errorf("%.0f bytes a second", running)
				}
			}
		})
	}
}

func cpuTime(b *testing.B, pid int) time.Duration {
	stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	if err != nil {
		b.Skip("this needs /proc")
	}
	fields := strings.Fields(string(stat))
	user, _ := strconv.Atoi(fields[13])
	system, _ := strconv.Atoi(fields[14])
	return time.Duration(user+system) * 10 * time.Millisecond
}
