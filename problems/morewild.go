package problems

import "gonum.org/v1/gonum/floats"

func moreWild() []Problem {
	// An instance starts at a multiple of its family's base point.
	instance := func(name string, f func([]float64) float64, base []float64, factor, fStar float64) Problem {
		return Problem{Name: name, Set: MoreWild, F: f, X0: floats.ScaleTo(make([]float64, len(base)), factor, base), FStar: fStar}
	}
	osborne2Start := []float64{1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5}
	heart8Start := []float64{-0.3, -0.39, 0.3, -0.344, -1.2, 2.69, 1.59, -1.5}
	return []Problem{
		instance("mw01", linearFullRank(45), cycle(9, 1), 1, 36),
		instance("mw02", linearFullRank(45), cycle(9, 1), 10, 36),
		instance("mw03", linearRankOne(35), cycle(7, 1), 1, 8.38028169),
		instance("mw04", linearRankOne(35), cycle(7, 1), 10, 8.38028169),
		instance("mw05", linearRankOneZeros(35), cycle(7, 1), 1, 9.880597015),
		instance("mw06", linearRankOneZeros(35), cycle(7, 1), 10, 9.880597015),
		instance("mw07", chainedRosenbrock, []float64{-1.2, 1}, 1, 0),
		instance("mw08", chainedRosenbrock, []float64{-1.2, 1}, 10, 0),
		instance("mw09", helicalValley, []float64{-1, 0, 0}, 1, 0),
		instance("mw10", helicalValley, []float64{-1, 0, 0}, 10, 0),
		instance("mw11", copies(powell), []float64{3, -1, 0, 1}, 1, 0),
		instance("mw12", copies(powell), []float64{3, -1, 0, 1}, 10, 0),
		instance("mw13", freudensteinRoth, []float64{0.5, -2}, 1, 48.98425368),
		instance("mw14", freudensteinRoth, []float64{0.5, -2}, 10, 48.98425368),
		instance("mw15", bard, cycle(3, 1), 1, 0.008214877307),
		instance("mw16", bard, cycle(3, 1), 10, 0.008214877307),
		instance("mw17", kowalikOsborne, []float64{0.25, 0.39, 0.415, 0.39}, 1, 0.0003075056038),
		instance("mw18", meyer, []float64{0.02, 4000, 250}, 1, 87.94585517),
		instance("mw19", watson, cycle(6, 0.5), 1, 0.002287670054),
		instance("mw20", watson, cycle(6, 0.5), 10, 0.002287670054),
		instance("mw21", watson, cycle(9, 0.5), 1, 1.399760138e-06),
		instance("mw22", watson, cycle(9, 0.5), 10, 1.399760138e-06),
		instance("mw23", watson, cycle(12, 0.5), 1, 4.7223811e-10),
		instance("mw24", watson, cycle(12, 0.5), 10, 4.7223811e-10),
		instance("mw25", box, []float64{0, 10, 20}, 1, 0),
		instance("mw26", jennrichSampson, []float64{0.3, 0.4}, 1, 124.3621824),
		instance("mw27", brownDennis, []float64{25, 5, -5, -1}, 1, 85822.20163),
		instance("mw28", brownDennis, []float64{25, 5, -5, -1}, 10, 85822.20163),
		instance("mw29", chebyquad, chebyquadStart(6), 1, 0),
		instance("mw30", chebyquad, chebyquadStart(7), 1, 0),
		instance("mw31", chebyquad, chebyquadStart(8), 1, 0.003516873726),
		instance("mw32", chebyquad, chebyquadStart(9), 1, 0),
		instance("mw33", chebyquad, chebyquadStart(10), 1, 0.004772713696),
		instance("mw34", chebyquad, chebyquadStart(11), 1, 0.002799761552),
		instance("mw35", brownAlmostLinear, cycle(10, 0.5), 1, 0),
		instance("mw36", osborne1, []float64{0.5, 1.5, 1, 0.01, 0.02}, 1, 5.464894697e-05),
		instance("mw37", osborne2, osborne2Start, 1, 0.04013773629),
		instance("mw38", osborne2, osborne2Start, 10, 0.04013773629),
		instance("mw39", bdqrtic, cycle(8, 1), 1, 10.23897342),
		instance("mw40", bdqrtic, cycle(10, 1), 1, 18.28116175),
		instance("mw41", bdqrtic, cycle(11, 1), 1, 22.26059173),
		instance("mw42", bdqrtic, cycle(12, 1), 1, 26.2727664),
		instance("mw43", cube, cycle(5, 0.5), 1, 0),
		instance("mw44", cube, cycle(6, 0.5), 1, 0),
		instance("mw45", cube, cycle(8, 0.5), 1, 0),
		instance("mw46", mancino, mancinoStart(5), 1, 0),
		instance("mw47", mancino, mancinoStart(5), 10, 0),
		instance("mw48", mancino, mancinoStart(8), 1, 0),
		instance("mw49", mancino, mancinoStart(10), 1, 0),
		instance("mw50", mancino, mancinoStart(12), 1, 0),
		instance("mw51", mancino, mancinoStart(12), 10, 0),
		instance("mw52", heart8, heart8Start, 1, 0),
		instance("mw53", heart8, heart8Start, 10, 0),
	}
}
