package blackbox

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"fdlm/internal/text"
)

// prepareDakota writes the parameters file of Dakota's fork interface. Drivers expect
// both names to be relative, and often take the evaluation's number from their end.
func (w *workspace) prepareDakota(spec Spec, index int, point fields) error {
	parameters, results := "params.in", "results.out"
	if !spec.Folders {
		parameters, results = fmt.Sprintf("params.in.%d", index), fmt.Sprintf("results.out.%d", index)
	}
	w.args, w.output = append(w.args, parameters, results), filepath.Join(w.dir, results)
	if !spec.Folders {
		w.loose = []string{filepath.Join(w.dir, parameters), w.output}
	}
	if err := os.RemoveAll(w.output); err != nil {
		return err
	}

	var file strings.Builder
	count := func(n int, tag string) { fmt.Fprintf(&file, "%21d %s\n", n, tag) }
	count(len(spec.Names), "variables")
	for i, name := range spec.Names {
		v, _ := strconv.ParseFloat(point.values[i], 64)
		fmt.Fprintf(&file, "%21.16e %s\n", v, name)
	}
	count(1, "functions")
	count(1, "ASV_1:obj_fn")
	count(len(spec.Names), "derivative_variables")
	for i, name := range spec.Names {
		count(i+1, fmt.Sprintf("DVV_%d:%s", i+1, name))
	}
	count(0, "analysis_components")
	count(index, "eval_id")
	count(0, "metadata")
	return os.WriteFile(filepath.Join(w.dir, parameters), []byte(file.String()), 0o644)
}

// readDakotaResults takes the first word: a number, or "fail".
func readDakotaResults(file io.Reader) reading {
	words := bufio.NewScanner(file)
	words.Split(bufio.ScanWords)
	if !words.Scan() {
		return reading{problem: "left its results file empty"}
	}
	word := strings.TrimPrefix(words.Text(), "\ufeff")
	if r, ok := readWord(word); ok {
		return r
	}
	if strings.HasPrefix(strings.ToLower(word), "fail") {
		return reading{problem: "reported a failure in its results file"}
	}
	return reading{problem: fmt.Sprintf("began its results file with %q instead of a number", text.Shorten(word, 40))}
}
