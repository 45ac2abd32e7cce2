package record

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"fdlm/engine"
	"fdlm/internal/config"
	"fdlm/internal/feed"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func create(t testing.TB, folder string, n int) *Writer {
	settings := config.Run{Objective: config.Objective{Command: []string{"sim"}}}
	for i := range n {
		settings.Parameters = append(settings.Parameters, config.Parameter{Name: fmt.Sprint("x", i), Start: new(1.0)})
	}
	w, err := Create(folder, settings, "test")
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestEveryKindOfRecordReadsBackAndIsDocumented(t *testing.T) {
	manual, err := os.ReadFile("../../docs/journal.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range codecs {
		event, err := c.decode([]byte(`{"iteration":3,"evaluations":7,"result":{"draws":1}}`))
		if err != nil {
			t.Fatal(err)
		}
		want := feed.Entry{Time: time.UnixMicro(1_800_000_000_123_456), Event: event, TrueF: new(0.1)}
		if c.name == "evaluation" {
			want.TrueF = nil
		}
		line, encodeErr := encode(want)
		if got, err := decode(line); err != nil || encodeErr != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v, %v", line, got, err, encodeErr)
		}
		for field := range c.event.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && !strings.Contains(string(manual), "`"+name+"`") {
				t.Errorf("docs/journal.md lacks %s of %s", name, c.name)
			}
		}
	}
	line, err := encode(feed.Entry{Event: engine.Finished{Result: engine.Result{F: math.NaN()}}})
	if got, _ := decode(line); err != nil || !math.IsNaN(got.Event.(engine.Finished).Result.F) {
		t.Errorf("a result without a value: %s, %v", line, err)
	}
	if got, err := decode([]byte(`{"type":"from a later release"}`)); err != nil || got.Event != nil {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestTheSocketIsPrivateAndWorksUnderAnyPath(t *testing.T) {
	for _, name := range []string{"r", strings.Repeat("long name/", 40)} {
		folder := filepath.Join(t.TempDir(), name)
		w, received := create(t, folder, 1), make(chan engine.Control, 1)
		stop, err := w.Serve(Controlled{Steer: func(c engine.Control) error { received <- c; return nil }, Activity: func() feed.Activity { return feed.Activity{Failed: 3} }})
		if err != nil {
			t.Fatal(err)
		}
		socket := filepath.Join(folder, controlFolder, socketName)
		for _, path := range []string{socket, filepath.Dir(socket)} {
			if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
				t.Errorf("%v, %v", info, err)
			}
		}
		var silent net.Conn
		if err := throughShortPath(socket, func(path string) (err error) { silent, err = net.Dial("unix", path); return err }); err != nil {
			t.Fatal(err)
		}
		want := engine.Control{Action: engine.SetBudget, Budget: 9}
		if activity, err := Ask(folder, want); err != nil || activity.Failed != 3 || <-received != want {
			t.Errorf("%+v, %v", activity, err)
		}
		stop()
		silent.Close()
		if _, err := Ask(folder); err == nil || w.Close() != nil {
			t.Error("the socket outlives its run")
		}
	}
}

func TestFollowSeesATornLineMendedAndTheRunDie(t *testing.T) {
	folder := t.TempDir()
	w := create(t, folder, 1)
	r, err := Open(folder)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	batches, done := make(chan []feed.Entry), make(chan struct{})
	ctx, cancel := context.WithCancel(t.Context())
	go func() { r.Follow(ctx, batches); close(done) }()
	defer func() { cancel(); <-done }()
	expect := func(want engine.Event) {
		t.Helper()
		if batch := <-batches; reflect.TypeOf(batch[0].Event) != reflect.TypeOf(want) {
			t.Fatalf("got %+v, want a %T", batch, want)
		}
	}
	expect(feed.Opened{})
	if _, err := w.file.WriteString(`{"type":"no`); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	expect(feed.Abandoned{})
	if w, _, err = Reopen(folder, func(feed.Entry) {}); err != nil || w.Append(feed.Entry{Event: feed.Resumed{}}) != nil {
		t.Fatal(err)
	}
	defer w.Close()
	expect(feed.Resumed{})
}

// BenchmarkOpen reads a run with 20 parameters, and reports the memory taken from the system.
func BenchmarkOpen(b *testing.B) {
	const n = 20
	for _, evaluations := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(evaluations, " evaluations"), func(b *testing.B) {
			folder, random := b.TempDir(), rand.New(rand.NewPCG(1, 1))
			w, x := create(b, folder, n), make([]float64, n)
			for i := 1; i <= evaluations; i++ {
				for k := range x {
					x[k] = random.NormFloat64()
				}
				at := engine.Stamp{Iteration: i / (n + 2), Evaluations: i}
				events := []engine.Event{feed.Evaluated{Stamp: at, Index: i, Purpose: engine.ForGradient, X: x, F: &x[0], Seconds: 0.01}}
				if i%(n+2) == 0 {
					events = append(events, engine.Tried{Stamp: at}, engine.Tried{Stamp: at}, engine.Searched{Stamp: at, Outcome: engine.SearchSatisfied},
						engine.Iterated{Stamp: at, X: x, Gradient: x, Intervals: x, SignalToNoise: x})
				}
				for _, event := range events {
					if err := w.Append(feed.Entry{Time: time.Now(), Event: event}); err != nil {
						b.Fatal(err)
					}
				}
			}
			w.Close()
			for b.Loop() {
				r, err := Open(folder)
				if err != nil {
					b.Fatal(err)
				}
				if h, err := r.History(); err != nil || h.Evaluations != evaluations {
					b.Fatal(err)
				}
				r.Close()
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
		})
	}
}
