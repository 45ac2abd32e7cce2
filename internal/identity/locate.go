package identity

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// Locate returns the objective with its paths as they are now: beside the run if it has been
// moved or copied with that, and otherwise where it was. It fails if a file of it is in neither place.
func Locate(o config.Objective, id feed.Identified, folder string) (config.Objective, error) {
	dir := string(id.Dir)
	beside := filepath.Join(resolved(folder), string(id.Home))
	if beside != resolved(dir) && (isHome(beside, id, folder) || !isDir(dir) && isDir(beside)) {
		dir = beside
	}
	if !isDir(dir) {
		return o, fmt.Errorf("the program's folder is neither beside the run nor at %s: put the run back into its project, or the project back there", text.Command(dir))
	}
	if _, missing := Changes(id.Files, dir); missing != nil {
		return o, fmt.Errorf("the objective needs %s, which cannot be found in %s: put that back. Nothing was evaluated", text.List(missing), text.Command(dir))
	}
	move := func(paths []string) []string {
		moved := slices.Clone(paths)
		for i, path := range paths {
			moved[i] = rebase(spelled(path, id), o.Dir, dir)
		}
		return moved
	}
	o.Command, o.Templates, o.Copy, o.Link = move(o.Command), move(o.Templates), move(o.Copy), move(o.Link)
	o.Data, o.Stdin = move([]string{o.Data})[0], move([]string{o.Stdin})[0]
	o.Dir = dir
	return o, nil
}

// isHome tells a project that came along from a folder that the run alone was moved into.
func isHome(dir string, id feed.Identified, folder string) bool {
	own := slices.DeleteFunc(slices.Clone(id.Files), func(f feed.File) bool { return filepath.IsAbs(string(f.Path)) })
	_, missing := Changes(own, dir)
	liesAlike := filepath.Dir(string(relative(dir, resolved(folder)))) == filepath.Dir(string(id.Run))
	keepsRuns := liesAlike && filepath.Dir(string(id.Run)) != "."
	return isDir(dir) && (keepsRuns || len(own) > 0 && len(missing) < len(own))
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// spelled gives a word back the bytes that JSON could not hold.
func spelled(word string, id feed.Identified) string {
	for _, spelling := range id.Spellings {
		if spelling.Lossy() == word {
			return string(spelling)
		}
	}
	return word
}

// rebase moves an absolute path along with the folder, unless it lies outside that and has stayed behind.
func rebase(path, from, to string) string {
	if !filepath.IsAbs(path) {
		return path
	}
	steps := strings.Count(from, "/")
	parts := strings.SplitAfterN(path+"/", "/", steps+2)
	if len(parts) == steps+2 && feed.Path(strings.Join(parts[:steps+1], "")).Lossy() == feed.Path(from).Lossy()+"/" {
		return filepath.Join(to, parts[steps+1])
	}
	neighbour := blackbox.Within(to, string(relative(from, path)))
	if _, err := os.Stat(path); err != nil {
		if _, err := os.Stat(neighbour); err == nil {
			return neighbour
		}
	}
	return path
}
