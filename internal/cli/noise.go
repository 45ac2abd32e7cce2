package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"fdlm/engine/noise"
	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/output"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/probe"
	"fdlm/internal/report"
	"fdlm/internal/session"
	"fdlm/internal/text"
	"fdlm/tui"
)

func noiseCommand(demo []byte) *cobra.Command {
	var values string
	cmd := &cobra.Command{
		Use:   "noise [flags] [RUN | -- COMMAND ARG...]",
		Short: "Name an objective's flaws, at its start or at a run's best point",
		Long: `Examine an objective without optimizing, and name its flaws. RUN is a run's folder, or part of its name:
its best point is examined, and the run is not changed. That runs the command that the journal
names, so examine only runs that you trust.`,
		Example: `  fdlm noise --x0 3,1 -- ./sim.sh {x}
  fdlm noise fdlm-runs/sim-1
  fdlm noise --values samples.txt`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if !cmd.Flags().Changed("values") {
				settings, h, err := noiseSubject(cmd, args, demo)
				if err != nil {
					return err
				}
				return diagnose(settings, h)
			}
			if len(args) > 0 || cmd.Flags().Changed("problem") {
				return misuse(errors.New("--values takes the place of an objective: give one or the other"))
			}
			asJSON, _ := cmd.Flags().GetBool("json")
			return estimateFromFile(values, asJSON)
		},
	}
	cmd.Flags().StringVar(&values, "values", "", "run ECnoise, as published, on the equally spaced values in `FILE` (- for stdin)")
	config.AddObjectiveFlags(cmd.Flags())
	return cmd
}

// noiseSubject has no run unless the command line names one.
func noiseSubject(cmd *cobra.Command, args []string, demo []byte) (config.Run, *recordedRun, error) {
	describing := describingFlag(cmd)
	switch {
	case len(args) == 0 || cmd.ArgsLenAtDash() == 0:
		settings, err := loadSettings(cmd, args, demo)
		return settings, nil, err
	case len(args) > 1 || describing != "":
		return config.Run{}, nil, misuse(errors.New("give one run without flags that describe an objective, or else your program after --, as in: fdlm noise --x0 3,1 -- ./sim.sh {x}"))
	}
	return objectiveOfRun(cmd, args)
}

func diagnose(settings config.Run, h *recordedRun) error {
	ctx, release := untilStopped()
	defer release()
	var mutex sync.Mutex
	var hinted []flaw.Finding
	objective, err := session.NewObjective(settings, func(hint blackbox.Hint) {
		mutex.Lock()
		defer mutex.Unlock()
		warnOf(hint)
		if hint.Concern != "" {
			hinted = append(hinted, flaw.Split(flaw.Kind(hint.Concern), hint.Text))
		}
	})
	if err != nil {
		return err
	}
	defer objective.Release()
	if !settings.Output.JSON {
		warn("examining %s, in about %d evaluations", text.Shorten(settings.Describe("").Title, 60), probe.UsualEvaluations(len(settings.Parameters)))
	}
	subject := probe.Subject{Objective: objective, Settings: settings.Settings(), X0: settings.X0(), Responses: settings.Objective.Responses, IsFit: settings.Objective.IsFit()}
	if h != nil {
		subject.Best = h.Outcome().X
	}
	if h != nil && !h.isEdited {
		subject.Known, subject.Refused = h.Findings(), h.LastRefused()
	}
	found, err := probe.Examine(ctx, subject)
	if err != nil {
		return cmp.Or(signalExit(ctx), err)
	}
	for _, hint := range hinted {
		if !flaw.Has(found.Findings, hint.Kind) {
			found.Findings = slices.Insert(found.Findings, 0, hint) // a misread program makes all else doubtful
		}
	}
	if settings.Output.JSON {
		return report.WriteJSON(os.Stdout, found)
	}
	sections := []string{found.Verdict(), found.Figures(), found.Intervals(), found.Spacings()}
	if slice, ok := found.Clearest(); ok {
		heading := fmt.Sprintf("The difference table at spacing %s\n", text.Digits(slice.Spacing, 1))
		sections = append(sections, heading+tui.NoiseTable(slice, printedWidth()), tui.Plot(slice.Figure(), 72, 10))
	}
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 { // a script gets each sentence on one line
		sections[0] = text.Fold(sections[0], width)
	}
	_, err = fmt.Print(strings.Join(sections, "\n"))
	return err
}

func estimateFromFile(path string, asJSON bool) error {
	values, err := readValues(path)
	if err != nil {
		return misuse(fmt.Errorf("--values: %w", err))
	}
	estimate, err := noise.ECnoise(values)
	if err != nil {
		return misuse(fmt.Errorf("--values: %w", err))
	}
	if asJSON {
		return report.WriteJSON(os.Stdout, estimate)
	}
	verdict := map[noise.Verdict]string{
		noise.OK:              fmt.Sprintf("the noise is %s, from the differences of order %d", text.Number(estimate.Noise, 4), estimate.Order),
		noise.SpacingTooSmall: "half the differences are 0; sample again with 100 times the spacing",
		noise.SpacingTooLarge: "the values differ in their first digit, or no column settles; sample again with a hundredth of the spacing",
	}[estimate.Verdict]
	_, err = fmt.Printf("%s\n%s: %s\n", tui.NoiseTable(probe.Slice{Values: values, Estimate: estimate}, printedWidth()), estimate.Verdict, verdict)
	return err
}

// readValues takes numbers separated by blanks, semicolons or line breaks, with comments after #.
func readValues(path string) (values []float64, err error) {
	// Higher differences of more values would overflow, and ECnoise needs fewer than ten.
	const mostValues, mostBytes = 500, 1 << 20
	source := os.Stdin
	if path != "-" {
		source, err = os.Open(path)
		if err != nil {
			return nil, err
		}
		defer source.Close()
	}
	data, err := io.ReadAll(io.LimitReader(source, mostBytes))
	if err != nil {
		return nil, err
	}
	content, err := config.DecodeText(source.Name(), data)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(line, "#")
		if strings.Contains(line, ".") { // then a comma is no decimal comma
			line = strings.ReplaceAll(line, ",", " ")
		}
		for _, word := range strings.Fields(strings.NewReplacer(", ", " ", ";", " ").Replace(line)) {
			value, ok := output.ParseNumber(word)
			if !ok {
				return nil, fmt.Errorf("%s:%d: %q is not a finite number with a decimal point", source.Name(), i+1, text.Shorten(word, 40))
			}
			values = append(values, value)
		}
	}
	if len(values) > mostValues || len(data) == mostBytes {
		return nil, fmt.Errorf("%s has more than %d values: give 7 to 10 equally spaced ones", source.Name(), mostValues)
	}
	return values, nil
}
