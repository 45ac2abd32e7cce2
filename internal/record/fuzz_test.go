package record_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"fdlm/internal/record"
	"fdlm/internal/report"
)

// FuzzJournal appends any bytes to the opening of a real journal. They may be refused, but never with a panic.
func FuzzJournal(f *testing.F) {
	whole, err := os.ReadFile("../e2e/testdata/format1/journal.jsonl")
	if err != nil {
		f.Fatal(err)
	}
	lines := bytes.SplitAfter(whole, []byte("\n"))
	opening := bytes.Join(lines[:min(30, len(lines))], nil)
	seen := map[string]bool{}
	for _, line := range lines {
		if kind := string(line[:min(14, len(line))]); !seen[kind] {
			seen[kind] = true
			f.Add(line)
		}
	}
	for _, line := range []string{
		`{"type":"evaluation","index":-4,"x":[],"f":1,"responses":[1,2]}`,
		`{"type":"evaluation","index":9000000000000,"x":[1,2,3,4,5,6],"f":1}`,
		`{"type":"iteration","x":[1],"gradient":[1,2,3,4,5,6],"inert":[-1,99]}`,
		`{"type":"finish","result":{"x":[1,2,3,4,5,6,7],"draws":1,"inert":[99],"audit":{"verdict":"closed","directions":[{"parameter":99}]}}}`,
		`{"type":"recovery","case":9}`, `{"type":"restart","x":[]}`, `{"type":"tally","f":1}`, `{"type":"slice","parameter":99,"values":[1]}`,
		`{"type":"values","evaluations":-3,"values":[1,null]}`,
	} {
		f.Add([]byte(line + "\n"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "journal.jsonl"), append(bytes.Clone(opening), data...), 0o644); err != nil {
			t.Fatal(err)
		}
		read := func(view func(*record.Reader)) {
			reader, err := record.Open(folder)
			if err != nil {
				t.Fatalf("a sound opening was refused: %v", err)
			}
			defer reader.Close()
			view(reader)
		}
		read(func(r *record.Reader) { _, _ = r.Glance() })
		read(func(r *record.Reader) { _ = report.CSV(io.Discard, r.Each) })
		read(func(r *record.Reader) {
			if h, err := r.History(); err == nil && (report.Summary(h) == "" || report.JSON(io.Discard, h) != nil) {
				t.Error("a history that was read cannot be reported")
			}
		})
	})
}
