package horizon

import (
	"math"
	"math/big"
	"slices"
	"sync"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/solver/internal/enclosure"
)

// Split bounds. One float a state loses a rounding of the value at every step, which is too much for 10^6 steps.
// So a bound may be held as large + small, where small is at most one rounding of large. The pair
// stands for its sum, rounded to splitDigits. A state is taken in its own frame, w = v − large(s):
//
//	(Tv)(s) − large(s) = (Tw)(s) − (1−γ)·large(s).
//
// Its roundings then scale with the payoffs and with the differences to its successors, and not with the values.
// Forming w(t) costs 2 of the 3 roundings that a kernel allows for, and the third covers all that is
// of second order in w(t). What remains is at most grain·|large(s)|.
const (
	splitDigits = 34
	grain       = 2e-32 // covers a rounding of a small part, 2^-106, and that of a sum to splitDigits
)

// splitter is what a stage with split bounds adds to one in plain floats.
type splitter struct {
	listed graph.Graph // the successors, and also those that stay closed, since a kernel reads them
	frames sync.Pool   // of *[]float64, by state
}

// largeParts is what one side adds.
type largeParts struct {
	now, next []float64
	origin    []float64 // the large part in whose frame a state was last taken, and its rows' floors stand
}

// needsSplit reports whether plain floats might use up a noticeable part of a relative width.
func (p *problem) needsSplit(epsilon exact.Number) bool {
	const perStep = 1e-13 // a hundred times what a step adds
	return min(float64(p.steps), 1/exact.One.Sub(p.m.Discount).Float64())*perStep > epsilon.Float64()
}

// split turns level 0 into split bounds.
func (f *floats) split() {
	n := f.m.States()
	f.splitter = &splitter{listed: f.m.Graph()}
	f.splitter.frames.New = func() any { return new(make([]float64, n)) }
	for _, side := range []*floatSide{&f.below, &f.above} {
		side.large = largeParts{side.now, side.next, slices.Clone(side.now)}
		side.now, side.next = make([]float64, n), make([]float64, n)
	}
}

// takeSplit is take for split bounds. It returns the bound less the state's large part.
func (f *floats) takeSplit(w *worker, s int, move float64) (bound float64, choice enclosure.Choice) {
	side, large := w.side, w.side.large.now[s]
	for _, t := range f.splitter.listed.Next(int32(s)) {
		w.v[t] = side.large.now[t] - large + side.now[t]
	}
	shift := large - side.large.origin[s]
	w.frameError, side.large.origin[s] = grain*math.Abs(large), large
	bound, choice = f.take(w, s, move-shift-slack*(math.Abs(move)+math.Abs(shift)))
	if !f.support.earning[s] && (f.undiscounted || large == 0) && side.allAt(f.support.state.Next(int32(s)), large) {
		return 0, choice // as in within, this keeps 0 at 0
	}
	lost := f.stopping * large // it suffers 4 roundings, and 2 more in the sums
	return bound - lost + w.outward*(slack*(math.Abs(bound)+math.Abs(lost))+w.frameError+tiny), choice
}

// splitRow is row in a state's frame. The caller covers the rounding of the last sum.
func (w *worker) splitRow(r int, enough float64) float64 {
	lo, hi := w.kernel.Bracket(r, w.v, enough)
	w.side.floor[r] = lo - w.frameError
	if w.side.above {
		return hi + w.frameError
	}
	return lo - w.frameError
}

// allAt reports whether some states' bounds are all exactly a large part.
func (side *floatSide) allAt(states []int32, large float64) bool {
	return !slices.ContainsFunc(states, func(t int32) bool { return side.now[t] != 0 || side.large.now[t] != large })
}

// carry splits a sum anew without rounding, by Knuth's TwoSum. It cuts a probability
// back to [0, 1], where a step from such bounds stays. That only moves a bound inward.
func (f *floats) carry(a, b float64) (large, small float64) {
	large = a + b
	part := large - a
	small = (a - (large - part)) + (b - part)
	if f.m.Objective != flat.Probability {
		return large, small
	}
	sign := f.m.CostSign()
	switch {
	case sign*large < 0:
		return 0, 0
	case sign*large > 1, large == sign && sign*small > 0:
		return sign, 0
	}
	return large, small
}

// joined returns the number that a split bound stands for. Nothing rests on the last level, so that one is kept short.
func (f *floats) joined(large, small float64, side flat.Side) exact.Number {
	bound := exact.FromFloat(big.NewFloat(large)).Add(exact.FromFloat(big.NewFloat(small))).Round(splitDigits, exact.Nearest)
	if f.level == f.steps {
		return bound.Round(floatDigits, side.Outward())
	}
	return bound
}
