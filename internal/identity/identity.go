// Package identity records what a user's objective consists of and where it lies, so that
// a resumed run can tell whether it has been edited, moved or copied.
package identity

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/feed"
)

// Of a file above wholeUpTo, only the size and both ends count.
const (
	wholeUpTo = 64 << 20
	endSize   = 4 << 20
)

// Of identifies the objective of the run in that folder. configs are the files that its settings came from or went to.
func Of(o config.Objective, folder string, configs ...string) feed.Identified {
	home, run := resolved(o.Dir), resolved(folder)
	id := feed.Identified{Token: rand.Text(), Dir: feed.Path(o.Dir), Home: relative(run, home), Run: relative(home, run)}
	for _, path := range namedFiles(o) {
		id.Files = appendFile(id.Files, o.Dir, path)
	}
	for _, path := range configs {
		if absolute, err := filepath.Abs(path); err == nil && path != "" {
			id.Configs = appendFile(id.Configs, o.Dir, absolute)
		}
	}
	for _, word := range slices.Concat(o.Command, o.Templates, o.Copy, o.Link, []string{o.Data, o.Stdin}) {
		path := feed.Path(word)
		if path.Lossy() != word {
			id.Spellings = append(id.Spellings, path)
		}
	}
	return id
}

// Owner is the mark of the run's processes and files. A copy of the run has another, and so leaves the original's alone.
func Owner(id feed.Identified, folder string) string {
	return fmt.Sprintf("%.12x", sha256.Sum256([]byte(id.Token+resolved(folder))))
}

func resolved(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	return path
}

func relative(from, to string) feed.Path {
	if path, err := filepath.Rel(from, to); err == nil {
		return feed.Path(path)
	}
	return feed.Path(to)
}

// namedFiles lists every word that may name an input: in the command, in a shell's line or an option in it, and in the lists of files.
func namedFiles(o config.Objective) []string {
	var paths []string
	for i, arg := range o.Command {
		isOnPath := i == 0 && !strings.Contains(arg, "/") && o.Protocol != blackbox.Dakota
		if isOnPath {
			continue
		}
		paths = append(paths, arg)
		paths = append(paths, strings.FieldsFunc(arg, func(r rune) bool { return strings.ContainsRune(" \t\n=;|&<>()'\"`", r) })...)
		if i > 0 && o.Command[i-1] == "-m" { // a Python module
			paths = append(paths, strings.ReplaceAll(arg, ".", "/")+".py")
		}
	}
	paths = slices.Concat(paths, o.AnalysisComponents, o.Templates, o.Copy, o.Link, []string{o.Data, o.Stdin})
	return slices.DeleteFunc(paths, func(path string) bool {
		isSystem := strings.HasPrefix(path, "/proc/") || strings.HasPrefix(path, "/sys/") || strings.HasPrefix(path, "/dev/")
		return isSystem || path == o.OutputFile
	})
}

func appendFile(files []feed.File, dir, path string) []feed.File {
	name := feed.Path(filepath.Clean(path))
	inside := relative(dir, path)
	if filepath.IsAbs(path) && filepath.IsLocal(string(inside)) {
		name = inside
	}
	if slices.ContainsFunc(files, func(f feed.File) bool { return f.Path == name }) {
		return files
	}
	sum := sumOf(blackbox.Within(dir, path))
	if sum != "" {
		return append(files, feed.File{Path: name, Sum: sum})
	}
	return files
}

// sumOf is empty for anything but a plain file that can be read.
func sumOf(path string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	var content io.Reader = file
	size := info.Size()
	if size > wholeUpTo {
		content = io.MultiReader(strings.NewReader(fmt.Sprint(size)), io.NewSectionReader(file, 0, endSize), io.NewSectionReader(file, size-endSize, endSize))
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, content); err != nil {
		return ""
	}
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// Changes sorts the files that are no longer as recorded.
func Changes(files []feed.File, dir string) (edited, missing []string) {
	for _, file := range files {
		switch sumOf(blackbox.Within(dir, string(file.Path))) {
		case file.Sum:
		case "":
			missing = append(missing, string(file.Path))
		default:
			edited = append(edited, string(file.Path))
		}
	}
	return edited, missing
}

// Inputs leaves out the files that have changed or gone, unless they are surely inputs: the script, and the listed files.
func Inputs(files []feed.File, o config.Objective) []feed.File {
	sure := slices.Concat(o.Templates, o.Copy, []string{o.Data, o.Stdin})
	return slices.DeleteFunc(slices.Clone(files), func(f feed.File) bool {
		path := blackbox.Within(o.Dir, string(f.Path))
		isSure := slices.Contains(sure, path) || filepath.Base(path) == config.Script(o.Command)
		return !isSure && sumOf(path) != f.Sum
	})
}

// Refreshed gives the files that are still there their present sums.
func Refreshed(files []feed.File, dir string) []feed.File {
	var fresh []feed.File
	for _, file := range files {
		fresh = appendFile(fresh, dir, string(file.Path))
	}
	return fresh
}
