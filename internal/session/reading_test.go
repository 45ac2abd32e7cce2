package session

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fdlm/internal/config"
	"fdlm/internal/history"
	"fdlm/internal/table"
)

func TestAnEarlierReleasesReadingIsKept(t *testing.T) {
	for content, want := range map[string]string{
		"t,y\n0,1\n1,3\n2,8\n":  "",
		"t,y\n0,1\n1,3\nSD,8\n": "A new run would read it otherwise. Read 2 rows",
		"t;y\n0;980\n1;1.070\n": "A new run would ask",
	} {
		path := filepath.Join(t.TempDir(), "d.csv")
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		h := history.New()
		h.Data = &table.Data{File: "d.csv", Observed: table.Column{Name: "y", Values: []float64{1, 3, 8}}}
		found, err := Recognize(config.Objective{Data: path}, h)
		doubts := strings.Join(found.Data.Doubts, " ")
		if err != nil || !slices.Equal(found.Data.Observed.Values, h.Data.Observed.Values) || !strings.Contains(doubts, want) || want == "" && doubts != "" {
			t.Errorf("%q: %+v, %v", content, found.Data, err)
		}
	}
}
