package session

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"go.uber.org/goleak"

	"fdlm/engine"
	"fdlm/internal/config"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/record"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// valley notes each call in ./calls.
var valley = []string{"--x0=-1.2,1", "--", "awk", `{print >>"calls"; printf "%.9g\n", 100*($2-$1^2)^2 + (1-$1)^2}`}

func start(t testing.TB, args ...string) *Session {
	t.Helper()
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	config.AddObjectiveFlags(flags)
	config.AddRunFlags(flags)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	settings, _, err := config.Load(flags, flags.Args(), nil)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Start(settings, "test")
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func complete(t testing.TB, s *Session) *history.History {
	t.Helper()
	if err := errors.Join(s.Run(context.Background(), 0), s.Close()); err != nil {
		t.Fatal(err)
	}
	return s.History
}

func resume(t testing.TB, folder string, budget int) *history.History {
	t.Helper()
	s, err := Resume(folder)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Extend(budget, false); err != nil {
		t.Fatal(err)
	}
	if s.Complete() {
		s.Close()
		return s.History
	}
	return complete(t, s)
}

func journalOf(t testing.TB, folder string) []byte {
	data, err := os.ReadFile(filepath.Join(folder, "journal.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func setJournal(t testing.TB, folder string, data []byte) {
	if err := os.WriteFile(filepath.Join(folder, "journal.jsonl"), data, 0o644); err != nil {
		t.Fatal(err)
	}
}

// newCalls counts the calls since it was last asked.
func newCalls() int {
	data, _ := os.ReadFile("calls")
	os.Remove("calls")
	return bytes.Count(data, []byte("\n"))
}

// reread folds the journal anew, as a report does.
func reread(t testing.TB, folder string) *history.History {
	r, err := record.Open(folder)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	h, err := r.History()
	if err := errors.Join(err, r.Damaged()); err != nil {
		t.Fatal(err)
	}
	return h
}

func iterates(h *history.History) (all []engine.Iterated) {
	for _, m := range h.Moments {
		all = append(all, m.Iterated)
	}
	return all
}

func TestAJournalCutAtAnyByteOfItsLastRecordsResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	want := complete(t, start(t, append([]string{"--out=run", "--budget=15"}, valley...)...))
	whole := journalOf(t, "run")
	lines := slices.Collect(bytes.Lines(whole))
	for cut := len(whole) - len(bytes.Join(lines[len(lines)-3:], nil)); cut <= len(whole); cut++ {
		setJournal(t, "run", whole[:cut])
		newCalls()
		got := resume(t, "run", 0)
		kept := len(regexp.MustCompile(`(?m)^\{"type":"evaluation".*\}$`).FindAll(whole[:cut], -1))
		if calls := newCalls(); calls != 15-kept || !reflect.DeepEqual(got.Result, want.Result) || !reflect.DeepEqual(iterates(reread(t, "run")), iterates(want)) {
			t.Fatalf("cut at %d of %d: %d calls after %d, %+v", cut, len(whole), calls, kept, got.Result)
		}
	}
}

func TestABuiltInRunResumesFromAnyLine(t *testing.T) {
	t.Chdir(t.TempDir())
	s := start(t, "--out=run", "--problem=mw07", "--noise=stoch-add:1e-3", "--budget=90")
	for _, action := range []engine.Action{engine.EstimateNoise, engine.SwitchDifferences} {
		s.extension = append(s.extension, engine.Control{Action: action})
	}
	want := complete(t, s)
	lines := slices.Collect(bytes.Lines(journalOf(t, "run")))
	steered := slices.IndexFunc(lines, func(line []byte) bool { return bytes.Contains(line, []byte("switch-differences")) })
	for kept := steered + 1; kept <= len(lines); kept++ {
		setJournal(t, "run", bytes.Join(lines[:kept], nil))
		if got := resume(t, "run", 0); steered < 0 || !reflect.DeepEqual(got.Result, want.Result) || !reflect.DeepEqual(iterates(reread(t, "run")), iterates(want)) {
			t.Fatalf("from line %d: %+v", kept, got.Result)
		}
	}
}

func TestALargerBudgetGoesOnAsIfUnbroken(t *testing.T) {
	t.Chdir(t.TempDir())
	want := complete(t, start(t, append([]string{"--no-record", "--budget=70"}, valley...)...))
	complete(t, start(t, append([]string{"--out=run", "--budget=21"}, valley...)...))
	newCalls()
	resume(t, "run", 50)
	if got := resume(t, "run", 70); newCalls() != 49 || !reflect.DeepEqual(got.Result, want.Result) {
		t.Errorf("%+v\n%+v", got.Result, want.Result)
	}
	before := journalOf(t, "run")
	if resume(t, "run", 0); newCalls() != 0 || !bytes.Equal(before, journalOf(t, "run")) {
		t.Error("resuming a finished run did something")
	}

	atFloor := complete(t, start(t, "--out=noisy", "--problem=s201", "--noise=stoch-add:1e-3")).Result
	if more := resume(t, "noisy", 300).Result; atFloor.Status != engine.NoiseFloor || more.Evaluations != 300 {
		t.Errorf("%+v\n%+v", atFloor, more)
	}
}

func TestADepartureFromTheJournalGoesOnFromTheBestPoint(t *testing.T) {
	for name, args := range map[string][]string{"program": valley, "built in": {"--problem=mw07"}} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			first := complete(t, start(t, append([]string{"--out=run", "--budget=40"}, args...)...))
			// Another constant stands in for another release.
			altered := bytes.Replace(journalOf(t, "run"), []byte(`"armijo":0.0001`), []byte(`"armijo":0.8`), 1)
			setJournal(t, "run", altered)
			newCalls()
			got := resume(t, "run", 80)
			said := slices.ContainsFunc(got.Decisions, func(d history.Decision) bool { return strings.Contains(d.Text, "decides differently") })
			if !said || got.Result.Evaluations != 80 || newCalls() > 40 || got.Result.F > first.Result.F || !bytes.HasPrefix(journalOf(t, "run"), altered) {
				t.Errorf("said so: %v; %+v", said, got.Result)
			}
			if again := resume(t, "run", 90); again.Result.Evaluations != 90 || newCalls() > 10 || bytes.Count(journalOf(t, "run"), []byte(`"type":"restart"`)) != 1 {
				t.Errorf("%+v", again.Result)
			}
		})
	}
}

func TestAFailedRunResumesOnceItsProgramIsRepaired(t *testing.T) {
	t.Chdir(t.TempDir())
	failed := complete(t, start(t, "--out=run", "--x0=3", "--budget=30", "--", "sh", "-c", `test -e licence && awk '{print ($1-1)^2}'`)).Result
	if err := os.WriteFile("licence", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	if got := resume(t, "run", 0).Result; failed.Status != engine.Failed || got.F > 1e-6 || got.Failed != 1 {
		t.Errorf("%+v\n%+v", failed, got)
	}
}

func TestDamageIsReportedByLineAndLeftAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	want := complete(t, start(t, append([]string{"--out=run", "--budget=20"}, valley...)...))
	whole := slices.Collect(bytes.Lines(journalOf(t, "run")))
	for _, line := range []int{1, 5} {
		for _, damage := range []string{"\x00\x00\x00", `{"type":"evaluation","time":1,"index":3,"x":[1`, `{"type":"evaluation","time":1,"index":3,"f":1,"x":[1]}`, "{}"} {
			damaged := bytes.Join(slices.Concat(whole[:line-1], [][]byte{[]byte(damage + "\n")}, whole[line:]), nil)
			setJournal(t, "run", damaged)
			if _, err := Resume("run"); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("journal.jsonl:%d:", line)) || !bytes.Equal(journalOf(t, "run"), damaged) {
				t.Errorf("%q in line %d: %v", damage, line, err)
			}
		}
	}
	// As the message advises.
	setJournal(t, "run", bytes.Join(slices.Concat(whole[:4], whole[5:len(whole)-1]), nil))
	newCalls()
	if got := resume(t, "run", 0); newCalls() != 1 || !reflect.DeepEqual(got.Result, want.Result) {
		t.Errorf("%+v", got.Result)
	}
	setJournal(t, "run", bytes.Replace(whole[0], []byte(`"format":1`), []byte(`"format":99`), 1))
	if _, err := Resume("run"); err == nil || !strings.Contains(err.Error(), "newer fdlm") {
		t.Error(err)
	}
}

func TestARunHasOneWriterAndIsNeverOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	s := start(t, "--out=run", "--problem=s201")
	if _, err := Resume("run"); err == nil || !strings.Contains(err.Error(), "already running") {
		t.Errorf("a second writer got %v", err)
	}
	complete(t, s)
	before := journalOf(t, "run")
	if _, err := Start(s.Settings, "test"); !errors.Is(err, record.ErrExists) || !bytes.Equal(before, journalOf(t, "run")) {
		t.Errorf("a second run got %v", err)
	}
}

func TestADeletedJournalIsWrittenAnew(t *testing.T) {
	t.Chdir(t.TempDir())
	s := start(t, "--out=run", "--problem=s201")
	if err := os.RemoveAll("run"); err != nil {
		t.Fatal(err)
	}
	if want := complete(t, s); !reflect.DeepEqual(reread(t, "run").Result, want.Result) {
		t.Error("the journal is incomplete")
	}
}

func TestAWatcherThatNeverReadsHoldsNothingUp(t *testing.T) {
	s := start(t, "--no-record", "--problem=s299")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go s.Watch(ctx, make(chan []feed.Entry))
	if r := complete(t, s).Result; r.Evaluations != 10_000 {
		t.Errorf("%+v", r.Message)
	}
}
