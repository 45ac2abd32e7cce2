package conjugate

import (
	"math"

	"fdlm/internal/parts/level"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// SiteOf reads the meter's point and noise. Usual is the size of f that is known to be real.
func SiteOf(meter *level.Meter, usual float64) Site {
	return Site{Point: *meter.At, Noise: meter.Noise.Value, Usual: usual}
}

// FirstSurvey measures the noise and surveys the axes. Each needs the other: so where the survey casts
// doubt on the noise, and another table differs, it starts over.
func (d *Differencer) FirstSurvey(meter *level.Meter, usual float64, formula stencil.Formula) (Survey, error) {
	const rounds, agreement = 3, 10 // each round costs a survey; a noise within that factor moves the intervals by only its root
	if err := meter.Start(func() { d.prefetchSurvey(*meter.At, formula) }); err != nil {
		return Survey{}, err
	}
	known := meter.Noise
	for round := 1; ; round++ {
		isSettled := known.IsRandom || known.IsGiven || round == rounds
		site := SiteOf(meter, usual)
		site.mayGiveUp = d.MayGiveUp != nil && d.MayGiveUp()
		survey, err := d.Survey(site, formula)
		if err != nil || isSettled {
			return survey, err
		}
		switch {
		case known.IsRandom:
			err = meter.Start(nil)
		case survey.isDrowned(site):
			err = meter.Narrow()
		case survey.resized:
			err = meter.Start(nil)
		}
		change := known.Value / site.Noise
		if err != nil || change < agreement && change > 1.0/agreement {
			return survey, err
		}
	}
}

// CastsDoubt reports whether the site's noise may be wrong, given what the survey saw.
func (s Survey) CastsDoubt(site Site) bool { return s.resized || s.isDrowned(site) }

// isDrowned reports whether the noise is a good part of f, or hides all that the axes gain. Then it may well be f's own shape.
func (s Survey) isDrowned(site Site) bool {
	const suspectShare = 0.02 // of f; a judgement: programs are seldom that noisy, and a doubt costs only tables
	gain, isConstant := 0.0, true
	for j, r := range s.of.Stencil.Rays() {
		isConstant = isConstant && r.Response() == 0
		slope, _ := r.Slope(0)
		if s.cuts[j].Finding != scan.Silent && !s.of.Space.Blocks(j, site.X[j], -slope) {
			gain += parabolaOf(r, site.Noise).Gain()
		}
	}
	return gain < site.Noise && !isConstant || site.Noise > suspectShare*math.Abs(site.F)
}
