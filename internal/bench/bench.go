package bench

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fdlm/internal/figure"
	"fdlm/internal/text"
	"fdlm/problems"
)

// Plan says what to run, and where the results go.
type Plan struct {
	Problems    []problems.Problem
	Simulations []problems.Simulation
	Seeds       []uint64
	// Fits and Constrained add the sets of those methods, and Starts the one with several minima.
	Fits, Constrained, Starts bool
	// Batch is the size whose rounds are counted, or 0.
	Batch int
	// RosenbrockSizes are the dimensions of the extended Rosenbrock table.
	RosenbrockSizes []int
	// Untidy is how many generated objectives to judge.
	Untidy int
	// Folder receives the CSV and SVG files, and Out the tables and the graphs that Draw makes.
	Folder   string
	Out      io.Writer
	Draw     func(figure.Figure) string
	Progress func(done, total int)
}

// plotted are the problems whose histories the paper shows.
var plotted = []string{"s271", "s334", "s293", "s289"}

// publisher prints and files results, and keeps the errors for the end.
type publisher struct {
	Plan
	err error
}

// Run carries out the plan.
func Run(ctx context.Context, plan Plan) error {
	if err := os.MkdirAll(plan.Folder, 0o777); err != nil {
		return err
	}
	live, err := solveAll(ctx, slices.Concat(contenders, withoutRecovery), plan.Problems, plan.Seeds, plan.Progress)
	if err != nil {
		return err
	}
	p, all := &publisher{Plan: plan}, live
	fmt.Fprintf(p.Out, "Percent solved: a true gap of at most %g of the first, with a budget of %dn.\nLive solvers are the mean of %s; recorded peers ran once.\n",
		tolerance, budgetPerParameter, text.Count(len(plan.Seeds), "seed"))
	for _, set := range []problems.Set{problems.MoreWild, problems.Schittkowski} {
		own := only(live, func(r run) bool { return r.set == set })
		if len(own) > 0 {
			recorded, err := recordedRuns(set, plan.Problems)
			if err != nil {
				return err
			}
			p.compare(string(set), own, recorded)
			all = append(all, recorded...)
		}
	}
	p.histories(only(live, func(r run) bool { return r.seed == plan.Seeds[0] && isContender(r) }))
	p.file("runs", everyRun(all))
	for _, s := range plan.sections(ctx) {
		if !s.isWanted {
			continue
		}
		rows, err := s.rows()
		if err != nil {
			return err
		}
		if len(rows) > 1 {
			p.table(s.name, s.title, s.alignment, rows)
		}
	}
	if len(plan.Simulations) > 0 {
		if err := p.simulations(ctx); err != nil {
			return err
		}
	}
	fmt.Fprintf(p.Out, "\nThe CSV and SVG files are in %s\n", plan.Folder)
	return p.err
}

// section is a table that needs runs of its own.
type section struct {
	isWanted               bool
	name, title, alignment string
	rows                   func() ([][]string, error)
}

func (p Plan) sections(ctx context.Context) []section {
	return []section{
		{len(p.Problems) > 0, "claims", "Successes with the default stopping, in percent", "lr",
			func() ([][]string, error) { return claimsTable(ctx, p.Problems, p.Seeds) }},
		{p.Untidy > 0, "untidy", "Untidy objectives with the default settings, in percent", "lr",
			func() ([][]string, error) { return untidyTable(ctx, p.Seeds[0], p.Untidy) }},
		{p.Untidy > 0, "untidy-fits", "Untidy fits with the default settings, in percent", "lr",
			func() ([][]string, error) { return untidyFitTable(ctx, p.Seeds[0], p.Untidy) }},
		{p.Untidy > 0, "untidy-designs", "Untidy designs with the default settings, in percent; the last two columns count cases", "lr",
			func() ([][]string, error) { return untidyDesignTable(ctx, p.Seeds[0], p.Untidy) }},
		{p.Untidy > 0, "flaws", "Planted flaws, after a run and fdlm noise RUN, in percent", "lr",
			func() ([][]string, error) { return flawTable(ctx, p.Seeds[0], p.Untidy) }},
		{p.Fits, Residuals, "More-Wild as fits with noisy residuals, with the default settings, in percent", "lr",
			func() ([][]string, error) { return fitTable(ctx, p.Seeds) }},
		{p.Fits, "coverage", "How often two standard errors cover the truth, in percent of 1000 fits", "lr",
			func() ([][]string, error) { return coverageTable(ctx, p.Seeds[0]) }},
		{p.Constrained, HockSchittkowski, "Hock-Schittkowski with the default settings, in percent", "lr",
			func() ([][]string, error) { return constrainedTable(ctx, p.Seeds) }},
		{true, "calls", "Median calls of the runs that end right with a success, and percent of all runs", "lr",
			func() ([][]string, error) { return p.callsTable(ctx) }},
		{p.Starts, SeveralMinima, "Runs that end in the best of several minima, in percent", "lr",
			func() ([][]string, error) { return startsTable(ctx, p.Seeds) }},
		{p.Batch > 0, "rounds", "The median of rounds with the default settings, and percent of cases", "llr",
			func() ([][]string, error) { return p.roundsTable(ctx) }},
		{len(p.RosenbrockSizes) > 0, "rosenbrock", "Extended Rosenbrock, to 1e-6", "rlr",
			func() ([][]string, error) { return rosenbrockTable(ctx, p.RosenbrockSizes) }},
	}
}

func isContender(r run) bool {
	return slices.ContainsFunc(contenders, func(s solver) bool { return s.name == r.solver })
}

func (p *publisher) compare(set string, live, recorded []run) {
	rivals := only(live, isContender)
	p.table(set+"-overview", set, "lr", overview(slices.Concat(rivals, recorded, bestPeer(recorded))))
	p.table(set+"-by-noise", set+", by noise", "lrrrrl", bySetting(slices.Concat(rivals, recorded), []string{adaptive.name, paperForward.name, paperCentral.name}))

	noisy, smooth := only(rivals, run.noisy), only(rivals, func(r run) bool { return !r.noisy() })
	profiles := []figure.Figure{performanceProfile(set+", noisy", noisy, tolerance), dataProfile(set+", noisy", noisy, tolerance)}
	p.show(profiles...)
	for _, tau := range []float64{1e-1, 1e-5, 1e-9} {
		title := fmt.Sprintf("smooth, tau = %g", tau)
		profiles = append(profiles, performanceProfile(title, smooth, tau), dataProfile(title, smooth, tau))
	}
	p.plot(set+"-profiles", 2, profiles)
	p.plot(set+"-profiles-by-noise", 2, profilesByNoise(noisy))
	p.plot(set+"-peers", 1, []figure.Figure{peerProfile(set+", noisy", only(slices.Concat(rivals, recorded), run.noisy))})

	ownMethods := only(live, func(r run) bool { return r.noisy() && !strings.HasPrefix(r.solver, "gonum") })
	p.table(set+"-recovery", set+", Recovery on and off", "lr", byKind(ownMethods))
	p.plot(set+"-recovery", 2, profilesByNoise(ownMethods))
}

// profilesByNoise has both profiles for each kind of noise, at the least and the largest level.
func profilesByNoise(runs []run) (figures []figure.Figure) {
	for _, noise := range noiseSettings() {
		if noise.Xi == 1e-8 || noise.Xi == 1e-2 {
			here := only(runs, func(r run) bool { return r.noise == noise })
			figures = append(figures, performanceProfile(noise.String(), here, tolerance), dataProfile(noise.String(), here, tolerance))
		}
	}
	return figures
}

func (p *publisher) histories(runs []run) {
	for _, name := range plotted {
		var figures []figure.Figure
		for _, noise := range noiseSettings() {
			here := only(runs, func(r run) bool { return r.problem == name && r.noise == noise })
			if len(here) > 0 && (noise.Kind == "" || strings.HasPrefix(string(noise.Kind), "stoch") && (noise.Xi == 1e-8 || noise.Xi == 1e-2)) {
				figures = append(figures, historyFigure(name+", "+noise.String(), here))
			}
		}
		if len(figures) > 0 {
			p.show(figures[1])
			p.plot(name, 2, figures)
		}
	}
}

func (p *publisher) table(name, title, alignment string, rows [][]string) {
	fmt.Fprintf(p.Out, "\n%s\n  %s\n", title, strings.Join(text.Table(alignment, rows), "\n  "))
	p.file(name, rows)
}

func (p *publisher) file(name string, rows [][]string) {
	var data bytes.Buffer
	err := csv.NewWriter(&data).WriteAll(rows)
	p.err = errors.Join(p.err, err, os.WriteFile(filepath.Join(p.Folder, name+".csv"), data.Bytes(), 0o666))
}

func (p *publisher) show(figures ...figure.Figure) {
	for _, f := range figures {
		fmt.Fprint(p.Out, "\n", p.Draw(f))
	}
}

func (p *publisher) plot(name string, columns int, figures []figure.Figure) {
	p.err = errors.Join(p.err, figure.Write(filepath.Join(p.Folder, name+".svg"), columns, figures...))
}
