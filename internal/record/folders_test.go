package record

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARunIsFoundByAnyUniquePartOfItsName(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, folder := range []string{"fdlm-runs/0101-sim", "fdlm-runs/0102-sim", "fdlm-runs/0102-sim-2", "fdlm-runs/0103-beam", "0101"} {
		if os.MkdirAll(folder, 0o777) != nil || os.WriteFile(filepath.Join(folder, journalName), nil, 0o666) != nil {
			t.Fatal(folder)
		}
	}
	if err := os.Mkdir("beam", 0o777); err != nil { // the program's own folder, say
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"beam": "fdlm-runs/0103-beam", "01-s": "fdlm-runs/0101-sim", "0102-sim": "fdlm-runs/0102-sim", "fdlm-runs/0103": "fdlm-runs/0103-beam",
		"0101": "0101", "0101/journal.jsonl": "0101", "none": "none", "runs": "runs",
	} {
		if got, err := Find(name); got != want || err != nil {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
	if _, err := Find("sim"); err == nil || !strings.Contains(err.Error(), "3 runs") || !strings.Contains(err.Error(), "0102-sim-2") {
		t.Error(err)
	}
}
