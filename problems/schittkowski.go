package problems

import "math"

// schittkowski is a reconstruction: the paper gives the dimensions of its 49
// problems, but names only s271, s289, s293 and s334.
func schittkowski() []Problem {
	s := func(name string, f func([]float64) float64, fStar float64, x0 ...float64) Problem {
		return Problem{Name: name, Set: Schittkowski, F: f, X0: x0, FStar: fStar}
	}
	s289Start := point(30, func(j int) float64 { return math.Pow(-1, float64(j)) * (1 + float64(j)/30) })
	return []Problem{
		s("s201", s201, 0, 8, 9),
		s("s204", s204Fit.value, 0.183601201509, 0.1, 0.1),
		s("s205", beale, 0, 0, 0),
		s("s206", curvedValley(1, 100, 2), 0, -1.2, 1),
		s("s207", curvedValley(1, 1, 2), 0, -1.2, 1),
		s("s208", curvedValley(100, 1, 2), 0, -1.2, 1),
		s("s209", curvedValley(1e4, 1, 2), 0, -1.2, 1),
		s("s210", curvedValley(1e6, 1, 2), 0, -1.2, 1),
		s("s211", curvedValley(100, 1, 3), 0, -1.2, 1),
		s("s212", s212, 0, 2, 0),
		s("s213", s213, 0, 3, 1),
		s("s240", s240, 0, 100, -1, 2.5),
		s("s241", s241, 0, 1, 2, 0),
		s("s245", box, 0, 0, 10, 20),
		s("s246", s246, 0, -1.2, 2, 0),
		s("s256", copies(powell), 0, 3, -1, 0, 1),
		s("s258", copies(wood), 0, -3, -1, -3, -1),
		s("s261", s261, 0, 0, 0, 0, 0),
		s("s266", s266Fit.value, 1.00000023137, cycle(5, 0.1)...),
		s("s267", s267, 0, cycle(5, 2)...),
		s("s271", s271, 0, cycle(6, 0)...),
		s("s272", s272, 0, 1, 2, 1, 1, 1, 1),
		s("s273", s273, 0, cycle(6, 0)...),
		s("s274", hilbert, 0, -4, -2),
		s("s282", s282, 0, -1.2, 0, 0, 0, 0, 0, 0, 0, 0, 0),
		s("s283", s283, 0, cycle(10, 0)...),
		s("s286", s286, 0, blocks(10, -1.2, 1)...),
		s("s287", copies(wood), 0, blocks(5, -3, -1, -3, -1)...),
		s("s288", copies(powell), 0, blocks(5, 3, -1, 0, 1)...),
		s("s289", s289, 0, s289Start...),
		s("s290", squaredQuadratic, 0, cycle(2, 1)...),
		s("s291", squaredQuadratic, 0, cycle(10, 1)...),
		s("s292", squaredQuadratic, 0, cycle(30, 1)...),
		s("s293", squaredQuadratic, 0, cycle(50, 1)...),
		s("s294", chainedRosenbrock, 0, cycle(6, -1.2, 1)...),
		s("s295", chainedRosenbrock, 0, cycle(10, -1.2, 1)...),
		s("s297", chainedRosenbrock, 0, cycle(30, -1.2, 1)...),
		s("s298", chainedRosenbrock, 0, cycle(50, -1.2, 1)...),
		s("s299", chainedRosenbrock, 0, cycle(100, -1.2, 1)...),
		s("s302", s302, -100, cycle(100, 0)...),
		s("s304", s304, 0, cycle(50, 0.1)...),
		s("s308", s308, 0.773199056493, 3, 0.1),
		s("s311", himmelblau, 0, 1, 1),
		s("s333", s333, 0.043270354037, 30, 0.04, 3),
		s("s334", bard, 0.00821487730658, 1, 1, 1),
		s("s350", kowalikOsborne, 0.000307505603849, 0.25, 0.39, 0.415, 0.39),
		s("s351", s351, 318.571748791, 2.7, 90, 1500, 10),
		s("s370", watson, 0.00228767005355, cycle(6, 0)...),
		s("s371", watson, 1.3997601381e-06, cycle(9, 0)...),
	}
}
