package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"fdlm/engine"
	"fdlm/internal/config"
	"fdlm/internal/figure"
	"fdlm/internal/record"
	"fdlm/internal/report"
	"fdlm/internal/session"
	"fdlm/internal/slice"
	"fdlm/internal/text"
	"fdlm/tui"
)

type sliceFlags struct {
	along  []string
	points int
	width  float64
	plot   string
}

func sliceCommand(demo []byte) *cobra.Command {
	var flags sliceFlags
	cmd := &cobra.Command{
		Use:   "slice [RUN | -- COMMAND ARG...]",
		Short: "Plot f along each parameter, through a run's best point or through the start",
		Long: `Sample f along each parameter, and plot it. RUN is a run's folder; without one or an objective,
it is the newest under ./fdlm-runs, or else the start in ./config.toml. The run is not changed.
This runs the command that the journal names, so slice only runs that you trust.`,
		Example: `  fdlm slice --along tau --width 1e-7
  fdlm slice --x0 3,1 --plot f.svg -- ./sim.sh {x}`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := flags.check(cmd); err != nil {
				return misuse(err)
			}
			settings, request, err := sliceSubject(cmd, args, demo)
			if err != nil {
				return err
			}
			if err := flags.apply(&request); err != nil {
				return misuse(err)
			}
			return takeSlices(settings, request, flags.plot)
		},
	}
	cmd.Flags().StringSliceVar(&flags.along, "along", nil, "slice only along the parameter `NAME` (repeatable)")
	cmd.Flags().IntVar(&flags.points, "points", engine.SlicePoints, "evaluate `N` points on each slice")
	cmd.Flags().Float64Var(&flags.width, "width", 0, "go `W` to each side (default: by the run's audit, or a tenth of the parameter)")
	cmd.Flags().StringVar(&flags.plot, "plot", "", "plot the slices into `FILE` (.svg or .png)")
	config.AddObjectiveFlags(cmd.Flags())
	return cmd
}

func (f sliceFlags) check(cmd *cobra.Command) error {
	const fewest, most = 3, 10_000
	if f.points < fewest || f.points > most {
		return fmt.Errorf("--points must be from %d to %d, not %d", fewest, most, f.points)
	}
	if cmd.Flags().Changed("width") && !(f.width > 0 && f.width < math.MaxFloat64) {
		return fmt.Errorf("--width must be a finite number above 0, not %v", f.width)
	}
	return checkPlot(cmd, f.plot)
}

func (f sliceFlags) apply(r *slice.Request) error {
	names := r.Settings.Names
	for _, name := range f.along {
		i := slices.Index(names, name)
		if i < 0 {
			return fmt.Errorf("--along takes a parameter's name, and none is called %q: there are %s", name, text.List(names))
		}
		r.Along = append(r.Along, i)
	}
	for i := range names {
		if f.along == nil && r.Settings.Lower[i] < r.Settings.Upper[i] {
			r.Along = append(r.Along, i)
		}
		if f.width > 0 {
			r.Widths[i] = f.width
		}
	}
	r.Points = f.points
	if len(r.Along) == 0 {
		return errors.New("the bounds fix every parameter, so there is nothing to slice")
	}
	return nil
}

// sliceSubject is a recorded run, unless the command line describes an objective, or there is no run.
func sliceSubject(cmd *cobra.Command, args []string, demo []byte) (config.Run, slice.Request, error) {
	describing := describingFlag(cmd)
	namesRun := len(args) > 0 && cmd.ArgsLenAtDash() != 0
	runs, _ := record.List(record.Root) // without any, there is the config
	switch {
	case namesRun && len(args) > 1:
		return config.Run{}, slice.Request{}, misuse(errors.New("give one run, or else your program after --, as in: fdlm slice --x0 3,1 -- ./sim.sh {x}"))
	case namesRun && describing != "":
		return config.Run{}, slice.Request{}, misuse(fmt.Errorf("--%s describes an objective, and the run has its own: give one or the other", describing))
	case namesRun || len(args) == 0 && describing == "" && len(runs) > 0:
		return sliceOfRun(cmd, args)
	}
	settings, err := loadSettings(cmd, args, demo)
	if err != nil {
		return settings, slice.Request{}, err
	}
	limits := slice.NewLimits(settings.Objective.Responses, settings.Settings().Constraints, nil)
	return settings, slice.Request{Settings: settings.Settings(), Through: settings.X0(), Widths: map[int]float64{}, Limits: limits}, nil
}

func sliceOfRun(cmd *cobra.Command, args []string) (config.Run, slice.Request, error) {
	const auditWidths = 1.5
	settings, h, err := objectiveOfRun(cmd, args)
	if err != nil {
		return settings, slice.Request{}, err
	}
	outcome := h.Outcome()
	request := slice.Request{Settings: settings.Settings(), Through: outcome.X, Widths: map[int]float64{}, Noise: outcome.Noise}
	request.Limits = slice.NewLimits(h.Responses, h.Constraints, outcome.Constraints)
	if outcome.Audit != nil && outcome.Noise.Kind != engine.NoNoise {
		for _, d := range outcome.Audit.Directions {
			if d.Parameter != nil && d.Sides == [2]engine.Side{engine.SideRises, engine.SideRises} {
				request.Widths[*d.Parameter] = auditWidths * d.Width
			}
		}
	}
	return settings, request, nil
}

func takeSlices(settings config.Run, request slice.Request, plot string) error {
	const mostPlotted = 60
	if plot != "" && len(request.Along) > mostPlotted {
		return misuse(fmt.Errorf("--plot holds at most %d slices: choose them with --along", mostPlotted))
	}
	ctx, release := untilStopped()
	defer release()
	objective, err := session.NewObjective(settings, warnOf)
	if err != nil {
		return err
	}
	defer objective.Release()
	if !settings.Output.JSON {
		warn("slicing %s, in %d evaluations", settings.Describe("").Script, len(request.Along)*request.Points)
		if settings.Objective.Seeded {
			warn("all are on one seed, so they show one draw of f, and not its mean")
		}
	}
	taken, err := slice.Take(ctx, objective, request)
	if err != nil {
		return cmp.Or(signalExit(ctx), err)
	}
	// The values are printed first, so that a plot that cannot be written loses nothing.
	err = printSlices(taken, settings.Output.JSON)
	if plot == "" {
		return err
	}
	var figures []figure.Figure
	for _, s := range taken {
		figures = append(figures, s.Figure())
	}
	return errors.Join(err, figure.Write(plot, min(len(figures), 2), figures...))
}

func printSlices(taken []slice.Slice, asJSON bool) error {
	if asJSON {
		return report.WriteJSON(os.Stdout, struct {
			Slices []slice.Slice `json:"slices"`
		}{taken})
	}
	for _, s := range taken {
		drawn := tui.Plot(s.Figure(), min(printedWidth(), 100)-2, 14)
		for _, found := range s.Findings {
			drawn += "  " + found.Advice + "\n"
		}
		if _, err := fmt.Println(drawn); err != nil {
			return err
		}
	}
	return nil
}
