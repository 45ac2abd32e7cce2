package blackbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	// claimPrefix begins the name of the file with which a run holds a number. It is a file
	// of its own, since drivers move the parameters file away.
	claimPrefix = ".fdlm-claim."
	// tagStride separates the numbers that one evaluation may take.
	tagStride = 1_000_000
)

// prepareDakota writes the parameters file of Dakota's fork interface. Drivers expect both
// names to be relative, and often name a folder of their own after the number at their end.
func (w *workspace) prepareDakota(spec Spec, owner string, index int, point fields) error {
	parameters, results := "params.in", "results.out"
	if spec.Folders {
		if err := os.RemoveAll(filepath.Join(w.dir, results)); err != nil { // one that was copied in
			return err
		}
	} else {
		tag, err := claimTag(w.dir, owner, index)
		if err != nil {
			return err
		}
		w.loose = taggedFiles(w.dir, tag)
		parameters, results = parameters+"."+tag, results+"."+tag
	}
	w.args = append(w.args, parameters, results)
	w.environment = []string{"DAKOTA_PARAMETERS_FILE=" + parameters, "DAKOTA_RESULTS_FILE=" + results}
	w.output = filepath.Join(w.dir, results)
	return replaceFile(filepath.Join(w.dir, parameters), dakotaParameters(spec, index, point), 0o644)
}

// taggedFiles lists the claim last, so that it is the last to be removed.
func taggedFiles(dir, tag string) []string {
	return []string{filepath.Join(dir, "params.in."+tag), filepath.Join(dir, "results.out."+tag), filepath.Join(dir, claimPrefix+tag)}
}

// claimTag finds a number that neither another run nor a user's file has in this folder.
func claimTag(dir, owner string, index int) (string, error) {
	for number := index; ; number += tagStride {
		tag := strconv.Itoa(number)
		files := taggedFiles(dir, tag)
		claim, err := os.OpenFile(files[2], os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return "", err
		}
		if exists(files[0]) || exists(files[1]) {
			claim.Close()
			os.Remove(claim.Name())
			continue
		}
		_, err = claim.WriteString(owner)
		return tag, errors.Join(err, claim.Close())
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// releaseClaims removes the files of the owner's evaluations that never ended.
func releaseClaims(dir, owner string) {
	entries, _ := os.ReadDir(dir) // what stays does no harm
	for _, entry := range entries {
		tag, isClaim := strings.CutPrefix(entry.Name(), claimPrefix)
		if !isClaim {
			continue
		}
		holder, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		if string(holder) == owner {
			workspace{loose: taggedFiles(dir, tag)}.clear(false)
		}
	}
}

// dakotaParameters aligns the values as Dakota does, since drivers cut them out by column or by a leading blank.
func dakotaParameters(spec Spec, index int, point fields) string {
	var file strings.Builder
	entry := func(value, tag string) {
		if spec.Aprepro {
			fmt.Fprintf(&file, "%20s{ %-15s = %22s }\n", "", tag, value)
		} else {
			fmt.Fprintf(&file, "%43s %s\n", value, tag)
		}
	}
	count := func(n int, tag, apreproTag string) {
		if spec.Aprepro {
			tag = apreproTag
		}
		entry(strconv.Itoa(n), tag)
	}
	count(len(spec.Names), "variables", "DAKOTA_VARS")
	for i, name := range spec.Names {
		v, _ := strconv.ParseFloat(point.values[i], 64)
		entry(fmt.Sprintf("%.16e", v), name)
	}
	var responses []string
	for k := range spec.Rows + len(spec.Skipped) {
		responses = append(responses, fmt.Sprint("least_sq_term_", k+1))
	}
	responses = append(responses, spec.Responses...)
	if len(responses) == 0 {
		responses = []string{"obj_fn"}
	}
	count(len(responses), "functions", "DAKOTA_FNS")
	for i, name := range responses {
		entry("1", fmt.Sprintf("ASV_%d:%s", i+1, name))
	}
	count(len(spec.Names), "derivative_variables", "DAKOTA_DER_VARS")
	for i, name := range spec.Names {
		entry(strconv.Itoa(i+1), fmt.Sprintf("DVV_%d:%s", i+1, name))
	}
	count(len(spec.AnalysisComponents), "analysis_components", "DAKOTA_AN_COMPS")
	for i, component := range spec.AnalysisComponents {
		if spec.Aprepro {
			component = `"` + component + `"`
		}
		entry(component, fmt.Sprintf("AC_%d:%s", i+1, filepath.Base(spec.Command[0])))
	}
	count(index, "eval_id", "DAKOTA_EVAL_ID")
	count(0, "metadata", "DAKOTA_METADATA")
	return file.String()
}

// dakotaPath is Dakota's PATH: the working folder and the one that it was started in come first.
func dakotaPath(startDir string) string {
	return "PATH=" + strings.Join([]string{".", startDir, os.Getenv("PATH")}, string(os.PathListSeparator))
}

// findDriver looks for a bare name in those two folders.
func findDriver(program, workDir, startDir string) string {
	if strings.Contains(program, "/") {
		return program
	}
	for _, dir := range []string{workDir, startDir} {
		path := filepath.Join(dir, program)
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Mode()&0o111 != 0 {
			return path
		}
	}
	return program
}

const oneFunctionDoubt = "The driver was asked for one function, since their count is not known, and one residual is fitted. " +
	"Give the count as Dakota's calibration_terms does, as in --responses r1..r20."

// dakotaAdvice names what a driver that fails at once may be looking for.
func dakotaAdvice(spec Spec) string {
	var missing []string
	if len(spec.Responses) == 0 && spec.Rows == 0 {
		missing = append(missing, "its responses by count or name (--responses r1..r20)")
	}
	if len(spec.AnalysisComponents) == 0 {
		missing = append(missing, "analysis components (--analysis-component)")
	}
	if !spec.Aprepro {
		missing = append(missing, "the aprepro format (--aprepro)")
	}
	if missing == nil {
		return ""
	}
	return "; a Dakota driver may expect " + strings.Join(missing, ", or ")
}
