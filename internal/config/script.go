package config

import (
	"path/filepath"
	"regexp"
	"strings"
)

var (
	// launchers run the program that follows them.
	launchers = regexp.MustCompile(`^(python|pypy|perl|ruby|node|julia|octave|lua|luajit|php|tclsh|(ba|da|z|k|c|tc|fi)?sh|[gm]?awk|Rscript|java|deno|` +
		`env|nice|nohup|timeout|stdbuf|time|uv|poetry|conda|pixi|mpirun|mpiexec|go)[0-9.]*$`)
	fileName = regexp.MustCompile(`^[^-{ =][^{ =]*(/[^{ =/]+|\.[A-Za-z][A-Za-z0-9]{0,5})$`)
)

// Script names the user's own program in a command: the script, and not its interpreter.
func Script(command []string) string {
	if len(command) == 0 {
		return ""
	}
	program := filepath.Base(command[0])
	if !launchers.MatchString(program) {
		return program
	}
	for k, word := range command[1:] {
		before := command[k]
		switch {
		case before == "-m":
			return word
		case before == "-c" && len(strings.Fields(word)) > 0 && fileName.MatchString(strings.Fields(word)[0]):
			return filepath.Base(strings.Fields(word)[0])
		case fileName.MatchString(word) && !launchers.MatchString(filepath.Base(word)):
			return filepath.Base(word)
		}
	}
	return program
}
