package numeric

// How many standard errors make a difference real. A test chooses among these by what a mistake would cost.
const (
	// Likely is passed by chance once in 44 times. It decides what is cheap to undo.
	Likely = 2.0
	// Clear is passed once in 740.
	Clear = 3.0
	// Certain is passed by none of a run's calls, not even by the luckiest of 10,000 beside an unlucky one.
	Certain = 6.0
)
