package hock

import "math"

func sq(v float64) float64 { return v * v }

// All returns the problems.
func All() []Problem {
	return []Problem{
		{
			Name: "hs006", X0: []float64{-1.2, 1}, FStar: 0, Equalities: 1,
			Outputs: func(x []float64) []float64 {
				return []float64{sq(1 - x[0]), 10 * (x[1] - sq(x[0]))}
			},
		},
		{
			Name: "hs007", X0: []float64{2, 2}, FStar: -1.73205080756889, Equalities: 1,
			Outputs: func(x []float64) []float64 {
				return []float64{math.Log(1+sq(x[0])) - x[1], sq(1+sq(x[0])) + sq(x[1]) - 4}
			},
		},
		{
			Name: "hs010", X0: []float64{-10, 10}, FStar: -1,
			Outputs: func(x []float64) []float64 {
				return []float64{x[0] - x[1], 3*sq(x[0]) - 2*x[0]*x[1] + sq(x[1]) - 1}
			},
		},
		{
			Name: "hs012", X0: []float64{0, 0}, FStar: -30.000000000043,
			Outputs: func(x []float64) []float64 {
				return []float64{0.5*sq(x[0]) + sq(x[1]) - x[0]*x[1] - 7*x[0] - 7*x[1], 4*sq(x[0]) + sq(x[1]) - 25}
			},
		},
		{
			Name: "hs014", X0: []float64{2, 2}, FStar: 1.3934649806893, Equalities: 1,
			Outputs: func(x []float64) []float64 {
				return []float64{sq(x[0]-2) + sq(x[1]-1), 0.25*sq(x[0]) + sq(x[1]) - 1, x[0] - 2*x[1] + 1}
			},
		},
		{
			Name: "hs018", X0: []float64{2, 2}, FStar: 5,
			Lower: []float64{2, 0}, Upper: []float64{50, 50},
			Outputs: func(x []float64) []float64 {
				return []float64{0.01*sq(x[0]) + sq(x[1]), 25 - x[0]*x[1], 25 - sq(x[0]) - sq(x[1])}
			},
		},
		{
			Name: "hs019", X0: []float64{20.1, 5.84}, FStar: -6961.81387558014,
			Lower: []float64{13, 0}, Upper: []float64{100, 100},
			Outputs: func(x []float64) []float64 {
				return []float64{
					math.Pow(x[0]-10, 3) + math.Pow(x[1]-20, 3),
					100 - sq(x[0]-5) - sq(x[1]-5),
					sq(x[1]-5) + sq(x[0]-6) - 82.81,
				}
			},
		},
		{
			Name: "hs023", X0: []float64{3, 1}, FStar: 2,
			Lower: []float64{-50, -50}, Upper: []float64{50, 50},
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]) + sq(x[1]),
					1 - x[0] - x[1],
					1 - sq(x[0]) - sq(x[1]),
					9 - 9*sq(x[0]) - sq(x[1]),
					x[1] - sq(x[0]),
					x[0] - sq(x[1]),
				}
			},
		},
		{
			Name: "hs026", X0: []float64{-2.6, 2, 2}, FStar: 0, Equalities: 1,
			Outputs: func(x []float64) []float64 {
				return []float64{sq(x[0]-x[1]) + math.Pow(x[1]-x[2], 4), (1+sq(x[1]))*x[0] + math.Pow(x[2], 4) - 3}
			},
		},
		{
			Name: "hs027", X0: []float64{2, 2, 2}, FStar: 0.0399999999999999, Equalities: 1,
			Outputs: func(x []float64) []float64 {
				return []float64{0.01*sq(x[0]-1) + sq(x[1]-sq(x[0])), x[0] + sq(x[2]) + 1}
			},
		},
		{
			Name: "hs029", X0: []float64{1, 1, 1}, FStar: -22.6274169979945,
			Outputs: func(x []float64) []float64 {
				return []float64{-x[0] * x[1] * x[2], sq(x[0]) + 2*sq(x[1]) + 4*sq(x[2]) - 48}
			},
		},
		{
			Name: "hs032", X0: []float64{0.1, 0.7, 0.2}, FStar: 1, Equalities: 1,
			Lower: []float64{0, 0, 0},
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]+3*x[1]+x[2]) + 4*sq(x[0]-x[1]),
					3 + math.Pow(x[0], 3) - 6*x[1] - 4*x[2],
					1 - x[0] - x[1] - x[2],
				}
			},
		},
		{
			Name: "hs034", X0: []float64{0, 1.05, 2.9}, FStar: -0.834032445247956,
			Lower: []float64{0, 0, 0}, Upper: []float64{100, 100, 10},
			Outputs: func(x []float64) []float64 {
				return []float64{-x[0], math.Exp(x[0]) - x[1], math.Exp(x[1]) - x[2]}
			},
		},
		{
			Name: "hs035", X0: []float64{0.5, 0.5, 0.5}, FStar: 0.111111111111112,
			Lower: []float64{0, 0, 0},
			Outputs: func(x []float64) []float64 {
				return []float64{
					9 - 8*x[0] - 6*x[1] - 4*x[2] + 2*sq(x[0]) + 2*sq(x[1]) + sq(x[2]) + 2*x[0]*x[1] + 2*x[0]*x[2],
					x[0] + x[1] + 2*x[2] - 3,
				}
			},
		},
		{
			Name: "hs063", X0: []float64{2, 2, 2}, FStar: 961.715172130052, Equalities: 2,
			Lower: []float64{0, 0, 0},
			Outputs: func(x []float64) []float64 {
				return []float64{
					1000 - sq(x[0]) - 2*sq(x[1]) - sq(x[2]) - x[0]*x[1] - x[0]*x[2],
					8*x[0] + 14*x[1] + 7*x[2] - 56,
					sq(x[0]) + sq(x[1]) + sq(x[2]) - 25,
				}
			},
		},
		{
			Name: "hs064", X0: []float64{1, 1, 1}, FStar: 6299.84242792152,
			Lower: []float64{1e-5, 1e-5, 1e-5},
			Outputs: func(x []float64) []float64 {
				return []float64{
					5*x[0] + 50000/x[0] + 20*x[1] + 72000/x[1] + 10*x[2] + 144000/x[2],
					4/x[0] + 32/x[1] + 120/x[2] - 1,
				}
			},
		},
		{
			Name: "hs065", X0: []float64{-4.5, 4.5, 0}, FStar: 0.953528856804756,
			Lower: []float64{-4.5, -4.5, -5}, Upper: []float64{4.5, 4.5, 5},
			Outputs: func(x []float64) []float64 {
				return []float64{sq(x[0]-x[1]) + sq(x[0]+x[1]-10)/9 + sq(x[2]-5), sq(x[0]) + sq(x[1]) + sq(x[2]) - 48}
			},
		},
		{
			Name: "hs039", X0: []float64{2, 2, 2, 2}, FStar: -1.00000000000001, Equalities: 2,
			Outputs: func(x []float64) []float64 {
				return []float64{-x[0], x[1] - math.Pow(x[0], 3) - sq(x[2]), sq(x[0]) - x[1] - sq(x[3])}
			},
		},
		{
			Name: "hs043", X0: []float64{0, 0, 0, 0}, FStar: -44.0000000000012,
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]) + sq(x[1]) + 2*sq(x[2]) + sq(x[3]) - 5*x[0] - 5*x[1] - 21*x[2] + 7*x[3],
					sq(x[0]) + sq(x[1]) + sq(x[2]) + sq(x[3]) + x[0] - x[1] + x[2] - x[3] - 8,
					sq(x[0]) + 2*sq(x[1]) + sq(x[2]) + 2*sq(x[3]) - x[0] - x[3] - 10,
					2*sq(x[0]) + sq(x[1]) + sq(x[2]) + 2*x[0] - x[1] - x[3] - 5,
				}
			},
		},
		{
			Name: "hs071", X0: []float64{1, 5, 5, 1}, FStar: 17.0140172891563, Equalities: 1,
			Lower: []float64{1, 1, 1, 1}, Upper: []float64{5, 5, 5, 5},
			Outputs: func(x []float64) []float64 {
				return []float64{
					x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2],
					25 - x[0]*x[1]*x[2]*x[3],
					sq(x[0]) + sq(x[1]) + sq(x[2]) + sq(x[3]) - 40,
				}
			},
		},
		{
			Name: "hs073", X0: []float64{1, 1, 1, 1}, FStar: 29.8943781591434, Equalities: 1,
			Lower: []float64{0, 0, 0, 0},
			Outputs: func(x []float64) []float64 {
				return []float64{
					24.55*x[0] + 26.75*x[1] + 39*x[2] + 40.5*x[3],
					5 - 2.3*x[0] - 5.6*x[1] - 11.1*x[2] - 1.3*x[3],
					21 - 12*x[0] - 11.9*x[1] - 41.8*x[2] - 52.1*x[3] + 1.645*math.Sqrt(0.28*sq(x[0])+0.19*sq(x[1])+20.5*sq(x[2])+0.62*sq(x[3])),
					x[0] + x[1] + x[2] + x[3] - 1,
				}
			},
		},
		{
			Name: "hs074", X0: []float64{0, 0, 0, 0}, FStar: 5126.49810959527, Equalities: 3,
			Lower: []float64{0, 0, -0.55, -0.55}, Upper: []float64{1200, 1200, 0.55, 0.55},
			Outputs: func(x []float64) []float64 {
				return []float64{
					3*x[0] + 1e-6*math.Pow(x[0], 3) + 2*x[1] + 2e-6/3*math.Pow(x[1], 3),
					x[2] - x[3] - 0.55,
					x[3] - x[2] - 0.55,
					1000*math.Sin(-x[2]-0.25) + 1000*math.Sin(-x[3]-0.25) + 894.8 - x[0],
					1000*math.Sin(x[2]-0.25) + 1000*math.Sin(x[2]-x[3]-0.25) + 894.8 - x[1],
					1000*math.Sin(x[3]-0.25) + 1000*math.Sin(x[3]-x[2]-0.25) + 1294.8,
				}
			},
		},
		{
			Name: "hs046", X0: []float64{0.7071067811865476, 1.75, 0.5, 2, 2}, FStar: 0, Equalities: 2,
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]-x[1]) + sq(x[2]-1) + math.Pow(x[3]-1, 4) + math.Pow(x[4]-1, 6),
					sq(x[0])*x[3] + math.Sin(x[3]-x[4]) - 1,
					x[1] + math.Pow(x[2], 4)*sq(x[3]) - 2,
				}
			},
		},
		{
			Name: "hs077", X0: []float64{2, 2, 2, 2, 2}, FStar: 0.241505128790179, Equalities: 2,
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]-1) + sq(x[0]-x[1]) + sq(x[2]-1) + math.Pow(x[3]-1, 4) + math.Pow(x[4]-1, 6),
					sq(x[0])*x[3] + math.Sin(x[3]-x[4]) - 2*math.Sqrt(2),
					x[1] + math.Pow(x[2], 4)*sq(x[3]) - 8 - math.Sqrt(2),
				}
			},
		},
		{
			Name: "hs078", X0: []float64{-2, 1.5, 2, -1, -1}, FStar: -2.91970040896368, Equalities: 3,
			Outputs: func(x []float64) []float64 {
				return []float64{
					x[0] * x[1] * x[2] * x[3] * x[4],
					sq(x[0]) + sq(x[1]) + sq(x[2]) + sq(x[3]) + sq(x[4]) - 10,
					x[1]*x[2] - 5*x[3]*x[4],
					math.Pow(x[0], 3) + math.Pow(x[1], 3) + 1,
				}
			},
		},
		{
			Name: "hs079", X0: []float64{2, 2, 2, 2, 2}, FStar: 0.0787768208710569, Equalities: 3,
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]-1) + sq(x[0]-x[1]) + sq(x[1]-x[2]) + math.Pow(x[2]-x[3], 4) + math.Pow(x[3]-x[4], 4),
					x[0] + sq(x[1]) + math.Pow(x[2], 3) - 2 - 3*math.Sqrt(2),
					x[1] - sq(x[2]) + x[3] + 2 - 2*math.Sqrt(2),
					x[0]*x[4] - 2,
				}
			},
		},
		{
			Name: "hs083", X0: []float64{78, 33, 27, 27, 27}, FStar: -30665.5386717833,
			Lower: []float64{78, 33, 27, 27, 27}, Upper: []float64{102, 45, 45, 45, 45},
			Outputs: func(x []float64) []float64 {
				u := 85.334407 + 0.0056858*x[1]*x[4] + 0.0006262*x[0]*x[3] - 0.0022053*x[2]*x[4]
				v := 80.51249 + 0.0071317*x[1]*x[4] + 0.0029955*x[0]*x[1] + 0.0021813*sq(x[2])
				w := 9.300961 + 0.0047026*x[2]*x[4] + 0.0012547*x[0]*x[2] + 0.0019085*x[2]*x[3]
				return []float64{
					5.3578547*sq(x[2]) + 0.8356891*x[0]*x[4] + 37.293239*x[0] - 40792.141,
					-u,
					u - 92,
					90 - v,
					v - 110,
					20 - w,
					w - 25,
				}
			},
		},
		{
			Name: "hs093", X0: []float64{5.54, 4.4, 12.02, 11.82, 0.702, 0.852}, FStar: 135.075962829152,
			Lower: []float64{0, 0, 0, 0, 0, 0},
			Outputs: func(x []float64) []float64 {
				a := x[0] * x[3] * (x[0] + x[1] + x[2])
				b := x[1] * x[2] * (x[0] + 1.57*x[1] + x[3])
				return []float64{
					0.0204*a + 0.0187*b + 0.0607*a*sq(x[4]) + 0.0437*b*sq(x[5]),
					2.07 - 0.001*x[0]*x[1]*x[2]*x[3]*x[4]*x[5],
					0.00062*a*sq(x[4]) + 0.00058*b*sq(x[5]) - 1,
				}
			},
		},
		{
			Name: "hs100", X0: []float64{1, 2, 0, 4, 0, 1, 1}, FStar: 680.630057374402,
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]-10) + 5*sq(x[1]-12) + math.Pow(x[2], 4) + 3*sq(x[3]-11) + 10*math.Pow(x[4], 6) + 7*sq(x[5]) + math.Pow(x[6], 4) - 4*x[5]*x[6] - 10*x[5] - 8*x[6],
					2*sq(x[0]) + 3*math.Pow(x[1], 4) + x[2] + 4*sq(x[3]) + 5*x[4] - 127,
					7*x[0] + 3*x[1] + 10*sq(x[2]) + x[3] - x[4] - 282,
					23*x[0] + sq(x[1]) + 6*sq(x[5]) - 8*x[6] - 196,
					4*sq(x[0]) + sq(x[1]) - 3*x[0]*x[1] + 2*sq(x[2]) + 5*x[5] - 11*x[6],
				}
			},
		},
		{
			Name: "hs104", X0: []float64{6, 3, 0.4, 0.2, 6, 6, 1, 0.5}, FStar: 3.95116344010335,
			Lower: []float64{0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}, Upper: []float64{10, 10, 10, 10, 10, 10, 10, 10},
			Outputs: func(x []float64) []float64 {
				v := 0.4*math.Pow(x[0], 0.67)*math.Pow(x[6], -0.67) + 0.4*math.Pow(x[1], 0.67)*math.Pow(x[7], -0.67) + 10 - x[0] - x[1]
				return []float64{
					v,
					0.0588*x[4]*x[6] + 0.1*x[0] - 1,
					0.0588*x[5]*x[7] + 0.1*x[0] + 0.1*x[1] - 1,
					4*x[2]/x[4] + 2*math.Pow(x[2], -0.71)/x[4] + 0.0588*math.Pow(x[2], -1.3)*x[6] - 1,
					4*x[3]/x[5] + 2*math.Pow(x[3], -0.71)/x[5] + 0.0588*math.Pow(x[3], -1.3)*x[7] - 1,
					1 - v,
					v - 4.2,
				}
			},
		},
		{
			Name: "hs106", X0: []float64{5000, 5000, 5000, 200, 350, 150, 225, 425}, FStar: 7049.24802052866,
			Lower: []float64{100, 1000, 1000, 10, 10, 10, 10, 10}, Upper: []float64{10000, 10000, 10000, 1000, 1000, 1000, 1000, 1000},
			Outputs: func(x []float64) []float64 {
				return []float64{
					x[0] + x[1] + x[2],
					0.0025*(x[3]+x[5]) - 1,
					0.0025*(x[4]+x[6]-x[3]) - 1,
					0.01*(x[7]-x[4]) - 1,
					833.33252*x[3] + 100*x[0] - 83333.333 - x[0]*x[5],
					1250*x[4] + x[1]*x[3] - 1250*x[3] - x[1]*x[6],
					1250000 + x[2]*x[4] - 2500*x[4] - x[2]*x[7],
				}
			},
		},
		{
			Name: "hs112", X0: []float64{0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}, FStar: -47.7610908593659, Equalities: 3,
			Lower: []float64{1e-6, 1e-6, 1e-6, 1e-6, 1e-6, 1e-6, 1e-6, 1e-6, 1e-6, 1e-6},
			Outputs: func(x []float64) []float64 {
				t := x[0] + x[1] + x[2] + x[3] + x[4] + x[5] + x[6] + x[7] + x[8] + x[9]
				return []float64{
					x[0]*(-6.089+math.Log(x[0]/t)) + x[1]*(-17.164+math.Log(x[1]/t)) + x[2]*(-34.054+math.Log(x[2]/t)) + x[3]*(-5.914+math.Log(x[3]/t)) + x[4]*(-24.721+math.Log(x[4]/t)) + x[5]*(-14.986+math.Log(x[5]/t)) + x[6]*(-24.1+math.Log(x[6]/t)) + x[7]*(-10.708+math.Log(x[7]/t)) + x[8]*(-26.662+math.Log(x[8]/t)) + x[9]*(-22.179+math.Log(x[9]/t)),
					x[0] + 2*x[1] + 2*x[2] + x[5] + x[9] - 2,
					x[3] + 2*x[4] + x[5] + x[6] - 1,
					x[2] + x[6] + x[7] + 2*x[8] + x[9] - 1,
				}
			},
		},
		{
			Name: "hs113", X0: []float64{2, 3, 5, 5, 1, 2, 7, 3, 6, 10}, FStar: 24.3062090681798,
			Outputs: func(x []float64) []float64 {
				return []float64{
					sq(x[0]) + sq(x[1]) + x[0]*x[1] - 14*x[0] - 16*x[1] + sq(x[2]-10) + 4*sq(x[3]-5) + sq(x[4]-3) + 2*sq(x[5]-1) + 5*sq(x[6]) + 7*sq(x[7]-11) + 2*sq(x[8]-10) + sq(x[9]-7) + 45,
					4*x[0] + 5*x[1] - 3*x[6] + 9*x[7] - 105,
					10*x[0] - 8*x[1] - 17*x[6] + 2*x[7],
					-8*x[0] + 2*x[1] + 5*x[8] - 2*x[9] - 12,
					3*sq(x[0]-2) + 4*sq(x[1]-3) + 2*sq(x[2]) - 7*x[3] - 120,
					5*sq(x[0]) + 8*x[1] + sq(x[2]-6) - 2*x[3] - 40,
					0.5*sq(x[0]-8) + 2*sq(x[1]-4) + 3*sq(x[4]) - x[5] - 30,
					sq(x[0]) + 2*sq(x[1]-2) - 2*x[0]*x[1] + 14*x[4] - 6*x[5],
					-3*x[0] + 6*x[1] + 12*sq(x[8]-8) - 7*x[9],
				}
			},
		},
	}
}
