package text

import (
	"slices"
	"testing"
)

func TestWordsStayWhole(t *testing.T) {
	if got := Wrap("try --keep-going at 1e-3\nabcdefghijklmnop", 14); !slices.Equal(got, []string{"try", "--keep-going", "at 1e-3", "abcdefghijklmn", "op"}) {
		t.Errorf("%q", got)
	}
	if got := Shorten("python3 simulate.py --quick", 25); got != "python3 simulate.py..." {
		t.Error(got)
	}
}

func TestAFoldedReportKeepsItsColumnsAndCommands(t *testing.T) {
	got := Fold("  audit  seven directions were checked\n  Go on with: fdlm resume a-long-folder", 30)
	if want := "  audit  seven directions were\n         checked\n  Go on with:\n    fdlm resume a-long-folder"; got != want {
		t.Errorf("\n%s", got)
	}
}
