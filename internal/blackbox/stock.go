package blackbox

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// stock gives an evaluation's folder its files. The program's own folder is copied without a
// folder around it, and first, so that the files named one by one take their places.
func (o *Objective) stock(folder string, point fields) error {
	var others []string
	for _, path := range o.spec.Copy {
		path = Within(o.spec.Dir, path)
		if path != filepath.Clean(o.spec.Dir) {
			others = append(others, path)
		} else if err := o.copyTree(path, folder, o.spec.namedFiles()); err != nil {
			return err
		}
	}
	for _, path := range others {
		if err := o.copyTree(path, filepath.Join(folder, filepath.Base(path)), nil); err != nil {
			return err
		}
	}
	for _, path := range o.spec.Link {
		if err := os.Symlink(Within(o.spec.Dir, path), filepath.Join(folder, filepath.Base(path))); err != nil {
			return err
		}
	}
	for _, t := range o.templates {
		if err := replaceFile(filepath.Join(folder, t.name), point.fill(t.content), t.mode); err != nil {
			return err
		}
	}
	return nil
}

// namedFiles holds the names that the lists put into an evaluation's folder, and that of its output.
func (spec Spec) namedFiles() map[string]bool {
	names := map[string]bool{filepath.Clean(spec.OutputFile): true}
	for _, paths := range [][]string{spec.Copy, spec.Link} {
		for _, path := range paths {
			names[filepath.Base(path)] = Within(spec.Dir, path) != filepath.Clean(spec.Dir)
		}
	}
	return names
}

// copyTree copies a file or a folder, but for the entries left out, and never a run.
func (o *Objective) copyTree(from, to string, leftOut map[string]bool) error {
	info, err := os.Stat(from)
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return copyFile(from, to, info.Mode())
	}
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(to, 0o777); err != nil {
		return err
	}
	for _, entry := range entries {
		source, target := filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())
		switch {
		case leftOut[entry.Name()], entry.IsDir() && o.holdsRuns(source):
		case entry.Type()&fs.ModeSymlink != 0:
			err = copyLink(source, target)
		case entry.IsDir(), entry.Type().IsRegular():
			err = o.copyTree(source, target, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (o *Objective) holdsRuns(dir string) bool {
	info, err := os.Stat(dir)
	scratch, scratchErr := os.Stat(o.options.Scratch)
	isScratch := err == nil && scratchErr == nil && os.SameFile(info, scratch)
	return isScratch || o.options.IsRecord != nil && o.options.IsRecord(dir)
}

func copyLink(from, to string) error {
	target, err := os.Readlink(from)
	if err != nil {
		return err
	}
	return os.Symlink(target, to)
}

func copyFile(from, to string, mode os.FileMode) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode.Perm()|0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

// replaceFile never writes through a link that was copied to its place.
func replaceFile(path, content string, mode os.FileMode) error {
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.WriteFile(path, []byte(content), mode)
}
