package e2e

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// notesSeed is a script's end: it notes $a, $b and $seed in $NOTES, and prints a bowl whose level depends on the seed.
const notesSeed = `echo "$a $b $seed" >>"$NOTES"; awk -v a=$a -v b=$b -v s=$seed 'BEGIN { printf "%.17g\n", ` + bowl + ` + s % 97 / 97 }'`

// seededFolder makes ./calls the file of notesSeed, from whichever folder a call runs in.
func seededFolder(t *testing.T) string {
	dir := t.TempDir()
	t.Setenv("NOTES", filepath.Join(dir, "calls"))
	return dir
}

func shell(script string, args ...string) []string {
	return append([]string{"--", "sh", "-c", script, "sh"}, args...)
}

func seedsOf(t *testing.T, noted []string) (seeds []int) {
	t.Helper()
	for _, call := range noted {
		seed, err := strconv.Atoi(call[strings.LastIndex(call, " ")+1:])
		if err != nil || seed < 1 || seed > math.MaxInt32 {
			t.Fatalf("%q ends in no seed", call)
		}
		seeds = append(seeds, seed)
	}
	return seeds
}

func distinct(seeds []int) int { return len(slices.Compact(slices.Sorted(slices.Values(seeds)))) }

func tableOf(t *testing.T, dir, run string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(fdlm(t, dir, "report", "--csv", run).stdout)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatal(err, rows)
	}
	return rows
}

func TestEveryWayOfCallingGetsTheRecordedSeeds(t *testing.T) {
	var first []string
	for _, way := range []struct {
		name, flags string
		command     []string
	}{
		{"environment", "", shell(`read a b; seed=$FDLM_SEED; ` + notesSeed)},
		{"argument", "", shell(`a=$1 b=$2 seed=${3#--seed=}; `+notesSeed, "{x}", "--seed={seed}")},
		{"template", "--template in.txt", shell(`read a b; read seed <in.txt; ` + notesSeed)},
		{"worker", "--worker", shell(`while read a b seed; do ` + notesSeed + `; done`)},
		{"nomad", "--protocol nomad", shell(`read a b <$1; seed=$FDLM_SEED; ` + notesSeed)},
		{"dakota", "--protocol dakota", shell(`read a b; seed=$1; [ $1 = $FDLM_SEED ] && (`+notesSeed+`) >$3`, "{seed}")},
	} {
		t.Run(way.name, func(t *testing.T) {
			dir := seededFolder(t)
			t.Setenv("FDLM_SEED", "stale")
			writeFile(t, dir, "in.txt", "{seed}\n")
			r, out := optimize(t, dir, "--x0 3,1 --seeded --budget 16 --out run "+way.flags, way.command)
			noted := calls(dir)
			if r.Failed > 0 || len(noted) != r.Evaluations || distinct(seedsOf(t, noted)) < 2 || strings.Contains(out.stderr, "as it stands") {
				t.Fatalf("%+v\n%q\n%s", r, noted, out.stderr)
			}
			if first == nil {
				first = noted
			}
			rows := tableOf(t, dir, "run")
			var recorded []string
			for _, row := range rows[1:] {
				recorded = append(recorded, row[4]+" "+row[5]+" "+row[3])
			}
			if rows[0][3] != "seed" || !slices.Equal(recorded, noted) || !slices.Equal(noted, first) {
				t.Errorf("the program got %q,\nthe table has %q,\nand the first way got %q", noted, recorded, first)
			}
		})
	}
}

func TestAParameterNamedSeedKeepsItsField(t *testing.T) {
	dir := seededFolder(t)
	optimize(t, dir, "--x0 3,1.5 --names a,seed --seeded --budget 1 --out run", shell(`a=$1 b=$2 seed=$FDLM_SEED; `+notesSeed, "{a}", "{seed}"))
	rows := tableOf(t, dir, "run")
	if calls(dir)[0] != "3 1.5 "+rows[1][3] || rows[0][5] != "seed_parameter" {
		t.Errorf("%q, %q", calls(dir), rows)
	}
	if r, _ := optimize(t, dir, "--x0 3 --names seed --budget 1", []string{"--", "echo", "{seed}"}); len(r.Warnings) > 0 || *r.F != 3 {
		t.Errorf("%+v", r)
	}
}

func TestWithoutTheFlagTheSeedFieldStaysAndTheRunWarns(t *testing.T) {
	for flags, command := range map[string][]string{
		"":                  shell(`echo "$1$FDLM_SEED" >calls; echo 1`, "{seed}"),
		"--template in.txt": shell(`head -n 1 in.txt >"$NOTES"; echo 1`),
		"--worker":          shell(`while read x rest; do echo "$1$rest" >calls; echo 1; done`, "{seed}"),
	} {
		dir := seededFolder(t)
		writeFile(t, dir, "in.txt", "{seed}\n{x1}\n")
		r, out := optimize(t, dir, "--x0 3 --budget 2 --out run "+flags, command)
		assertContains(t, strings.Join(r.Warnings, " "), "Add --seeded")
		if calls(dir)[0] != "{seed}" || strings.Contains(out.stderr, "no parameter has that name") || slices.Contains(tableOf(t, dir, "run")[0], "seed") {
			t.Errorf("%s: %q\n%s", flags, calls(dir), out.stderr)
		}
	}
}

func TestSeedsAndTolerancesThatCannotWorkAreRefused(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "in.txt", "{seed}\n")
	for args, want := range map[string]string{
		"--x0 1 --seeded --worker -- sim {seed}":     "reads its points and seeds from stdin",
		"--x0 1 --template in.txt -- sim":            "add --seeded",
		"--x0 1 --tolerance -1 -- sim":               "--tolerance must be",
		"--x0 1 --tolerance inf -- sim":              "--tolerance must be",
		"--x0 1 --tolerance 1 --method paper -- sim": "--tolerance must be left out with the paper method",
		"--problem queue --noise stoch-add:1":        "a noise of its own",
		"--problem queue --lower 0":                  `--lower of "x1" must be at least 1.51`,
		"--problem coin --upper inf":                 `--upper of "x1" must be at most 1`,
		"--problem qeue":                             "did you mean queue",
	} {
		if out := fdlm(t, dir, strings.Fields(args)...); out.exit != 2 || !strings.Contains(out.stderr, want) {
			t.Errorf("%s: exit %d, %s", args, out.exit, out.stderr)
		}
	}
}

func TestNoiseGivesEachCallASeedAndSliceOneToAll(t *testing.T) {
	worker := shell(`while read a b seed; do ` + notesSeed + `; done`)
	dir := seededFolder(t)
	out := fdlm(t, dir, append(strings.Fields("noise --json --x0 3,1 --seeded --worker"), worker...)...)
	if seeds := seedsOf(t, calls(dir)); distinct(seeds) != len(seeds) || !strings.Contains(out.stdout, `"kind":"random"`) {
		t.Errorf("%v\n%+v", seeds, out)
	}
	optimize(t, dir, "--x0 3,1 --seeded --worker --budget 20 --out run", worker)
	for _, args := range [][]string{{"slice", "run"}, append(strings.Fields("slice --x0 3,1 --seeded --worker"), worker...)} {
		before := len(calls(dir))
		out := fdlm(t, dir, args...)
		if seeds := seedsOf(t, calls(dir)[before:]); out.exit != 0 || distinct(seeds) != 1 {
			t.Errorf("%v\n%+v", seeds, out)
		}
	}
}

func TestASeededRunResumesWithItsSeeds(t *testing.T) {
	dir := seededFolder(t)
	whole, _ := optimize(t, dir, "--x0 3,1 --seeded --worker --jobs 2 --budget 80 --out run", shell(`while read a b seed; do `+notesSeed+`; done`))
	path, wholeCalls := filepath.Join(dir, "run", "journal.jsonl"), calls(dir)
	journal, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.SplitAfter(string(journal), "\n")
	half := strings.Join(lines[:len(lines)/2], "")

	writeFile(t, dir, "run/journal.jsonl", half)
	resumed, again := fdlm(t, dir, "resume", "--json", "run").result(t), calls(dir)[len(wholeCalls):]
	isNew := func(call string) bool { return !slices.Contains(wholeCalls, call) }
	if !reflect.DeepEqual(resumed, whole) || len(again)+strings.Count(half, `"type":"evaluation"`) != len(wholeCalls) || slices.ContainsFunc(again, isNew) {
		t.Errorf("%+v\n%+v\n%q", resumed, whole, again)
	}

	// A value that was drawn with another seed is no answer to the call.
	writeFile(t, dir, "run/journal.jsonl", strings.Replace(half, `"seed":`+tableOf(t, dir, "run")[1][3], `"seed":7`, 1))
	assertContains(t, fdlm(t, dir, "resume", "--json", "run").stderr, "decides differently from the journal, at evaluation 1.")
}

func TestABuiltInSimulationRunsWithAndWithoutSeeds(t *testing.T) {
	for _, flags := range []string{"", "--seeded"} {
		dir := t.TempDir()
		r, _ := optimize(t, dir, "--problem coin --budget 60 --out run "+flags, nil)
		if x := r.X[0]; math.Abs(x) > 1 || math.Abs(*r.TrueF-0.1-0.8*x*x) > 1e-12 {
			t.Errorf("%q: %+v", flags, r)
		}
		if again := fdlm(t, dir, "--json", "--config", "run/settings.toml").result(t); !slices.Equal(again.X, r.X) || *again.F != *r.F {
			t.Errorf("%q: %+v\n%+v", flags, r, again)
		}
		var taken struct{ Slices []struct{ F []float64 } }
		out := fdlm(t, dir, strings.Fields("slice --json --problem queue --along x1 --width 1e-9 "+flags)...)
		if err := json.Unmarshal([]byte(out.stdout), &taken); err != nil {
			t.Fatal(err, out)
		}
		if f := taken.Slices[0].F; (slices.Max(f)-slices.Min(f) < 1e-6) != (flags != "") {
			t.Errorf("%q: %v", flags, f)
		}
	}
}

func TestSeedsPassThroughSlurmWhateverItExports(t *testing.T) {
	startSlurm(t)
	printsSeed := []string{"--", "/bin/sh", "-c", `echo "$FDLM_SEED"`}
	local, _ := optimize(t, t.TempDir(), "--x0 3 --seeded --budget 1", printsSeed)
	same := func(flags string, command []string) {
		t.Helper()
		if r, _ := optimize(t, t.TempDir(), "--x0 3 --seeded --budget 1 --slurm "+flags, command); r.F == nil || *r.F != *local.F {
			t.Errorf("%q: %+v", flags, r)
		}
	}
	for _, flags := range []string{"", "--slurm-args=--export=NONE", "--slurm-args=--export --slurm-args=HOME", "--slurm-args=--export=ALL,A=1"} {
		same(flags, printsSeed)
	}
	same("--worker", shell(`while read x seed; do echo $seed; done`))
	t.Setenv("SLURM_EXPORT_ENV", "NONE")
	same("", printsSeed)
}

func TestTheQueueExampleTakesItsSeedInEitherWay(t *testing.T) {
	needs(t, "python3")
	folder := filepath.Join(repoRoot, "examples", "queue")
	costOf := func(flags ...string) float64 {
		r := fdlm(t, t.TempDir(), append([]string{"--json", "--budget=1", "--config", filepath.Join(folder, "config.toml")}, flags...)...).result(t)
		if r.F == nil {
			t.Fatalf("%+v", r)
		}
		return *r.F
	}
	if first, second := costOf(), costOf(); first == second {
		t.Errorf("two days without a seed both cost %v", first)
	}
	if worker, command := costOf("--seeded"), costOf("--seeded", "--worker=false"); worker != command {
		t.Errorf("one seed costs %v in a worker, and %v in a command", worker, command)
	}
}
