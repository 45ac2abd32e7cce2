// Package cli is the command line. It only wires the other packages together.
package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"fdlm/internal/config"
	"fdlm/internal/session"
	"fdlm/internal/text"
)

// The exit codes, beside 0 and 128 + signal.
const (
	exitFailure = 1
	exitUsage   = 2
)

// version is set when a release is built.
var version string

func release() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "(devel)" {
		return cmp.Or(info.Main.Version, "devel")
	}
	return cmp.Or(version, "devel")
}

// exit ends the program with a code, after printing its error, if it has one.
type exit struct {
	code int
	err  error
}

func (e *exit) Error() string { return fmt.Sprint(e.err) }
func (e *exit) Unwrap() error { return e.err }

// misuse marks an error as the caller's: a wrong flag, config or argument.
func misuse(err error) error {
	if err == nil {
		return nil
	}
	return &exit{exitUsage, err}
}

// Main runs the program and returns its exit code. demo is the shipped config file.
func Main(demo []byte) int {
	err := session.Protect(newRoot(demo).Execute)
	if err == nil {
		return 0
	}
	end, ok := errors.AsType[*exit](err)
	if !ok {
		end = &exit{exitFailure, err}
	}
	if end.err != nil {
		warn("%v", end.err)
	}
	return end.code
}

func warn(format string, args ...any) {
	fmt.Fprintln(os.Stderr, "fdlm:", text.Clean(fmt.Sprintf(format, args...)))
}

func newRoot(demo []byte) *cobra.Command {
	root := runCommand(demo)
	root.Use = "fdlm [flags] [-- COMMAND ARG...]"
	root.Version, root.SilenceErrors, root.SilenceUsage, root.SuggestionsMinimumDistance = release(), true, true, 2
	cobra.AddTemplateFunc("byTopic", func(flags *pflag.FlagSet) string { return config.FlagsByTopic(flags, printedWidth()) })
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}", "{{byTopic .LocalFlags}}", 1))
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(runCommand(demo), noiseCommand(demo), sliceCommand(demo), resumeCommand(), attachCommand(), reportCommand(),
		compareCommand(), runsCommand(), stopCommand(), problemsCommand(), initCommand(demo), benchCommand())
	keepHelpShort(root)
	return root
}

func explainFlagError(cmd *cobra.Command, err error) error {
	advice := fmt.Sprintf("see %s --help", cmd.CommandPath())
	if !cmd.HasParent() {
		advice = "see fdlm run --help"
	}
	if name, unknown := strings.CutPrefix(err.Error(), "unknown flag: --"); unknown {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		near := config.Closest(name, names)
		if near != "" {
			advice = fmt.Sprintf("did you mean --%s?", near)
		}
	}
	return misuse(fmt.Errorf("%w; %s", err, advice))
}

// afterDashes accepts arguments only as the user's command, after "--".
func afterDashes(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || cmd.ArgsLenAtDash() == 0 {
		return nil
	}
	near := cmd.SuggestionsFor(args[0])
	if len(near) > 0 {
		return misuse(fmt.Errorf("%q is no command; did you mean %s?", args[0], near[0]))
	}
	if strings.HasSuffix(args[0], ".toml") {
		return misuse(fmt.Errorf("name a config file with --config %s", text.Command(args[0])))
	}
	return misuse(fmt.Errorf("%q is neither a command nor a flag. Your program goes after --, as in: fdlm --x0 3,1 -- ./sim.sh {x}", args[0]))
}

func atMost(count int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > count {
			return misuse(fmt.Errorf("%q is one argument too many; usage: %s", args[count], cmd.UseLine()))
		}
		return nil
	}
}
