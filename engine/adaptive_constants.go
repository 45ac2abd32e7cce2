package engine

// The adaptive method's constants were tuned on the Moré-Wild problems, from their own
// starts and from perturbed ones. None has
// units: e is the noise, d a slope in the model's directions, and a variable's
// reach the larger of its size and its value.

// Intervals and the choice of differences.
const (
	forwardInterval = 1.7  // in √e
	centralSignal   = 25.0 // the second difference that a central interval aims for, in e
	forwardReach    = 0.07 // the widest forward interval, in reach
	centralReach    = 0.3  // the widest central interval, in reach
	forwardSignal   = 14.0 // forward differences serve while d² is above this, in e
	wideSignal      = 0.8  // fourth-order differences serve while d² is below this, in e
	responseMargin  = 8.0  // a change that random noise does not explain, in e
)

// The first stencil.
const (
	clearResponse = 20.0  // a forward difference that needs no second value, in e
	clearRise     = 100.0 // a central difference that needs no wider one, in e
	ownWeight     = 0.2   // how far an axis is scaled by its own curvature rather than the mean
	shortestAxis  = 1e4   // but never for a curvature more than this many times its own
)

// The line search.
const (
	longestStep       = 1.1  // the longest first trial, in reach
	longestLeap       = 7.0  // the most that one trial extends the last
	shortestBacktrack = 0.3  // the most that one trial shortens the last
	wildOvershoot     = 1e3  // unless f rose by this many times the promised gain; then it is a tenth
	nearEnough        = 0.2  // a step within this share of the parabola's minimum stands
	cheapTrials       = 50   // from this many variables on, it must be
	veryNear          = 0.03 // within this share
	clearGain         = 14.0 // the least gain for which a step is refined, in e
	relaxedPromise    = 10.0 // below this ‖d‖², in e, even the first trial is forgiven noise
	hopelessGain      = 0.1  // the gain at which backtracking gives up, in e
	floorSlack        = 1.8  // how much more is forgiven at the floor, where values say little
)

// The model.
const (
	pairMargin    = 5.5  // a curvature pair must be this many times its error
	growthPower   = 0.15 // directions grow by this power of a step's shortfall in curvature
	earlyUpdates  = 3    // but by its root while the model is new
	largestGrowth = 10.0
	scaleCaution  = 3.0 // see lbfgs.caution
	bendLimit     = 3.0 // the most that one central stencil rescales a direction
	leastBend     = 2.0 // the smallest second difference that can be told from none, in e
	longestSpan   = 1e3 // the longest that √e of a direction may be, in reach
)

// Noise samples.
const (
	sampleSpacing   = 0.1   // in √e, so that the function adds little to the table
	trackingSpacing = 1e-3  // the least such spacing after f has fallen
	widestSample    = 0.02  // in reach
	rippleSpacing   = 0.015 // in reach, when looking for ripples
	rippleExtra     = 2     // more values let the table see past a quartic
	misleadingNoise = 30.0  // the model is built anew if the noise proves this many times larger
	suspectNoise    = 0.02  // a first table is doubted if it shows a noise above this share of f,
	suspectScatter  = 20.0  // or this many times the difference between two repeats
	nearZero        = 1e3   // a noise this many times |f| cannot be the noise at x
	trapMargin      = 10.0  // how much lower a point that far out must be to prove a trap, in e
	notableFall     = 0.2   // the share of its size to which f must fall before the noise is checked
	decisiveFall    = 0.04  // after such a fall, a noise that has stayed is taken to be constant
	noisySignal     = 600.0 // above this d², in e, the noise is not worth checking
	heldShare       = 0.5   // the share of an earlier noise that outlasts one table without it
	agreement       = 5.0   // estimates within this factor are pooled
	randomAgreement = 15.0
	heaviestWeight  = 12.0 // the most degrees of freedom that earlier estimates count for
	noiseCheckGap   = 50   // the fewest evaluations between two checks at the floor
)

// The noise floor.
const (
	floorSignal        = 6.0  // slopes are lost in the noise once ‖d‖² is below this many times its variance,
	floorGain          = 0.5  // or below this, in e
	visitsBeforePolish = 2    // such gradients in a row, before fourth-order differences
	visitsToStop       = 5    // and before the run ends
	slightProgress     = 3e-3 // a fall below this share of ‖d‖² is no progress
	idleCheck          = 6    // iterations without progress, before the noise is checked
	idleToStop         = 15   // and before the run counts as stalled
)

// Fourth-order differences.
const (
	firstWidth      = 3.0  // in central intervals
	wideReach       = 1.0  // the widest, in reach
	widening        = 1.25 // the most that a width grows in one iteration
	jitter          = 0.2
	distortionLimit = 1.1 // how far a direction may depart from a parabola that rises by e
	leastRise       = 2.0 // the smallest rise that can be told from none, in e
	wideBendLimit   = 5.5
	unsettledGrowth = 2.0 // a direction that grows by more keeps the run from ending
	widePairMargin  = 5.5
	surprise        = 7.0 // ‖d‖² beyond this many times its variance restarts the averaging
	boldness        = 1.5 // averaging is far slower with steps too short than too long
)
