package record

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"fdlm/internal/config"
	"fdlm/internal/text"
)

// Root is where runs are kept, unless told otherwise.
const Root = "fdlm-runs"

var unsafeInName = regexp.MustCompile(`[^\pL\pN._-]+`)

// NewFolder makes a folder under [Root] that is named after the time and the objective.
func NewFolder(objective config.Objective) (string, error) {
	label := []rune(objective.Problem)
	if len(objective.Command) > 0 {
		program := config.Script(objective.Command)
		label = []rune(unsafeInName.ReplaceAllString(strings.TrimSuffix(program, filepath.Ext(program)), "_"))
	}
	if err := os.MkdirAll(Root, 0o777); err != nil {
		return "", err
	}
	name := filepath.Join(Root, time.Now().Format("20060102-150405-")+string(label[:min(len(label), 30)]))
	for folder, twin := name, 2; ; folder, twin = fmt.Sprintf("%s-%d", name, twin), twin+1 {
		if err := os.Mkdir(folder, 0o777); !errors.Is(err, fs.ErrExist) {
			return folder, err
		}
	}
}

// List returns the folders of the runs under root, the oldest first.
func List(root string) ([]string, error) {
	entries, err := os.ReadDir(root)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var folders []string
	began := map[string]float64{}
	for _, entry := range entries {
		folder := AsArgument(filepath.Join(root, entry.Name()))
		info, err := os.Stat(filepath.Join(folder, journalName))
		if err != nil {
			continue
		}
		folders, began[folder] = append(folders, folder), unixSeconds(info.ModTime())
		if r, err := Open(folder); err == nil {
			began[folder] = r.Header.Time
			r.Close()
		}
	}
	slices.SortStableFunc(folders, func(a, b string) int { return cmp.Compare(began[a], began[b]) })
	return folders, err
}

// Find returns the folder that a user means: the one named, also by its journal or
// by a unique part of its name under [Root], or else the newest.
func Find(name string) (string, error) {
	if name == "" {
		folders, err := List(Root)
		if len(folders) == 0 {
			return "", cmp.Or(err, fmt.Errorf("there is no run under ./%s: name a run's folder", Root))
		}
		return folders[len(folders)-1], nil
	}
	if filepath.Base(name) == journalName {
		return AsArgument(filepath.Dir(name)), nil
	}
	for _, folder := range []string{name, filepath.Join(Root, name)} {
		if holdsJournal(folder) {
			return AsArgument(filepath.Clean(folder)), nil
		}
	}
	matches := namesWith(strings.TrimPrefix(filepath.Clean(name), Root+"/"))
	switch len(matches) {
	case 0:
		return AsArgument(filepath.Clean(name)), nil
	case 1:
		return filepath.Join(Root, matches[0]), nil
	}
	slices.Reverse(matches) // their names begin with the time
	return "", fmt.Errorf("%q is part of the names of %d runs: %s. Give more of one", name, len(matches), text.List(matches))
}

// namesWith lists the runs under [Root] that have that part in their name.
func namesWith(part string) (names []string) {
	entries, _ := os.ReadDir(Root) // without it, there are none
	for _, entry := range entries {
		if part != "." && strings.Contains(entry.Name(), part) && holdsJournal(filepath.Join(Root, entry.Name())) {
			names = append(names, entry.Name())
		}
	}
	return names
}

func holdsJournal(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, journalName))
	return err == nil
}

// AsArgument keeps a folder's path from passing for a flag.
func AsArgument(folder string) string {
	if strings.HasPrefix(folder, "-") {
		return "./" + folder
	}
	return folder
}

// IsRecord is true for a run's folder, and for [Root].
func IsRecord(dir string) bool { return holdsJournal(dir) || filepath.Base(dir) == Root }
