package blackbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// workspace is the files of one evaluation.
type workspace struct {
	// dir is where the command runs, and folder the evaluation's own folder, if it has one.
	dir, folder string
	args        []string
	// environment is what the program gets beside our own.
	environment []string
	// output is the file with the value, or empty for stdout.
	output string
	// loose lists the files made outside the folder.
	loose []string
}

// longAgo marks an output file as left from an earlier evaluation, without deleting what may be a user's only copy.
var longAgo = time.Unix(86400, 0)

func (o *Objective) prepare(index int, point fields) (w workspace, err error) {
	spec := o.spec
	w.dir = spec.Dir
	command := spec.Command
	if spec.Protocol == NOMAD && !spec.wantsPointFile() {
		command = append(slices.Clip(command), "{file}")
	}
	needsPointFile := spec.Protocol == NOMAD || spec.wantsPointFile()
	if spec.Folders || needsPointFile {
		w.folder, err = makeFolder(o.options.Scratch, index)
		if err != nil {
			return w, err
		}
	}
	if spec.Folders {
		w.dir = w.folder
		if err := o.stock(w.folder, point); err != nil {
			return w, err
		}
		command = anchorPaths(command, spec.Dir, w.folder, spec.OutputFile)
	}
	if needsPointFile {
		point.byName["{file}"] = filepath.Join(w.folder, "point.txt")
		if err := os.WriteFile(point.byName["{file}"], []byte(point.line()), 0o644); err != nil {
			return w, err
		}
	}
	w.args = point.arguments(command)
	if spec.Protocol == Dakota {
		return w, w.prepareDakota(spec, o.options.Owner, index, point)
	}
	if spec.OutputFile != "" {
		w.output = Within(w.dir, spec.OutputFile)
		if err := os.Chtimes(w.output, time.Time{}, longAgo); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return w, err
		}
	}
	return w, nil
}

// makeFolder makes the scratch folder anew each time, in case it has been cleared away.
func makeFolder(scratch string, index int) (string, error) {
	if err := os.MkdirAll(scratch, 0o777); err != nil {
		return "", err
	}
	name := fmt.Sprintf("eval-%06d", index)
	err := os.Mkdir(filepath.Join(scratch, name), 0o777)
	if errors.Is(err, fs.ErrExist) { // kept from a failure before a restart
		return os.MkdirTemp(scratch, name+"-")
	}
	return filepath.Join(scratch, name), err
}

var folderName = regexp.MustCompile(`^eval-(\d{6,})(?:-\d+)?$`)

// clearFolders removes the folders of evaluations, but for those to keep.
func clearFolders(scratch string, keep func(index int) bool) {
	entries, _ := os.ReadDir(scratch) // what stays does no harm
	for _, entry := range entries {
		match := folderName.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		if index, err := strconv.Atoi(match[1]); err == nil && !keep(index) {
			_ = os.RemoveAll(filepath.Join(scratch, entry.Name()))
		}
	}
}

// anchorPaths keeps ./sim.sh, or the script in "python3 sim.py", reachable from the
// evaluation's folder: an argument that names a file in home, and none in the folder, becomes absolute.
func anchorPaths(command []string, home, folder, output string) []string {
	anchored := slices.Clone(command)
	for i, arg := range command {
		searchesPath := i == 0 && !strings.Contains(arg, "/")
		if searchesPath || filepath.IsAbs(arg) || filepath.Clean(arg) == filepath.Clean(output) {
			continue
		}
		_, missing := os.Stat(filepath.Join(folder, arg))
		if info, err := os.Stat(filepath.Join(home, arg)); missing != nil && err == nil && info.Mode().IsRegular() {
			anchored[i] = filepath.Join(home, arg)
		}
	}
	return anchored
}

// clear removes the files, but keeps the folder of a failure. What it cannot remove does no harm.
func (w workspace) clear(keepFolder bool) {
	for _, path := range w.loose {
		_ = os.Remove(path)
	}
	if w.folder != "" && !keepFolder {
		_ = os.RemoveAll(w.folder)
	}
}

func removeIfEmpty(dir string) { _ = os.Remove(dir) }
