package horizon

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/sweep"
)

const (
	block = 512 // states that one thread takes at a time

	floatDigits = 17

	unit  = 0x1p-53 * (1 + 0x1p-20) // one rounding, allowing for the terms of second order
	slack = 8 * unit                // covers two or three operations, and the decimals that their floats stand for
	tiny  = 1e-150                  // covers underflow
)

// floats is the stage in float64. Each bound stands for the shortest decimal that rounds to it. Much can be skipped:
//
//   - A state keeps its bound if no successor's has changed.
//   - A row's Q-value moves by at least γ times the least change of a successor. So a bound
//     on it from below is carried along, and the row is left alone while that is above the best.
//
// Most steps therefore take one row of each state and side.
type floats struct {
	*problem
	below, above       floatSide
	choices            [2]enclosure.Policy // of the current level and the next
	kernels            []*sweep.Kernel     // one for each block
	discount, stopping float64             // γ and 1 − γ
	undiscounted       bool
	level              int
	splitter           *splitter // nil unless the bounds are split
}

// floatSide is one side of the current level, and a buffer for the next.
type floatSide struct {
	above           bool
	now, next       []float64
	moved, nextMove []float64  // 0 if the bound has not changed; else not 0, and at most its change
	floor           []float64  // by row: at most its Q-value when its state was last taken
	best            []int32    // by state: the row to try first
	trend           float64    // a or b of extrapolate.go
	trends          []float64  // of each block
	large           largeParts // empty unless the bounds are split; now and next are then the small parts
}

// worker takes some states of one side through a step.
type worker struct {
	side       *floatSide
	kernel     *sweep.Kernel
	step       int
	outward    float64   // 1 above, and −1 below
	v          []float64 // the successors' bounds: side.now, or if they are split, those in the state's frame
	frameError float64   // if they are split: the error of each, beyond what the kernel allows for
}

func newFloats(p *problem, split bool) *floats {
	m, n := p.m, p.m.States()
	p.findSupport()
	f := &floats{
		problem: p, choices: [2]enclosure.Policy{enclosure.FirstRows(m), enclosure.FirstRows(m)},
		discount: m.Discount.Float64(), stopping: exact.One.Sub(m.Discount).Float64(), undiscounted: m.Discount.Equal(exact.One),
	}
	for side, outward := range map[*floatSide]float64{&f.below: -1, &f.above: 1} {
		start := p.startInFloats(outward)
		*side = floatSide{
			above: side == &f.above, now: start, next: slices.Clone(start),
			moved: slices.Repeat([]float64{-1}, n), nextMove: make([]float64, n), // so that the first step takes every row
			floor: slices.Repeat([]float64{math.Inf(-1)}, m.Rows()), best: slices.Clone(m.FirstRow[:n]),
			trends: make([]float64, parallel.Blocks(n, block)),
		}
	}
	for range parallel.Blocks(n, block) {
		f.kernels = append(f.kernels, p.floats.Kernel())
	}
	if split {
		f.split()
	}
	return f
}

// startInFloats returns level 0, moved outward wherever a float is not surely the value, both as it is and as a decimal.
func (p *problem) startInFloats(outward float64) []float64 {
	start := make([]float64, p.m.States())
	for s := range start {
		v := p.start(s)
		start[s] = v.Float64()
		n, whole := v.Int64()
		if !whole || max(n, -n) > 1<<52 {
			start[s] += outward * (slack*math.Abs(start[s]) + tiny)
		}
	}
	return start
}

func (f *floats) advance(ctx context.Context, k int) error {
	err := parallel.For(ctx, f.m.States(), block, func(from, to int) error {
		below := worker{side: &f.below, kernel: f.kernels[from/block], step: f.steps - k, outward: -1, v: f.below.now}
		above := worker{side: &f.above, kernel: below.kernel, step: below.step, outward: 1, v: f.above.now}
		if f.splitter != nil {
			buffer, _ := f.splitter.frames.Get().(*[]float64)
			defer f.splitter.frames.Put(buffer)
			below.v, above.v = *buffer, *buffer
		}
		f.sweep(&below, from, to)
		f.sweep(&above, from, to)
		return nil
	})
	if err != nil {
		return err
	}
	for _, side := range [...]*floatSide{&f.below, &f.above} {
		side.now, side.next, side.moved, side.nextMove = side.next, side.now, side.nextMove, side.moved
		side.large.now, side.large.next = side.large.next, side.large.now
	}
	f.level = k
	f.below.trend, f.above.trend = slices.Min(f.below.trends), slices.Max(f.above.trends)
	f.choices[0], f.choices[1] = f.choices[1], f.choices[0]
	return nil
}

// sweep takes one block of one side to the next level.
func (f *floats) sweep(w *worker, from, to int) {
	side, timed := w.side, f.timed()
	// A probability never falls as steps are added. Holding its bounds to that brings them to rest.
	rising := f.m.Objective == flat.Probability && !timed
	least, most := math.Inf(1), math.Inf(-1)
	for s := from; s < to; s++ {
		old, move, changed := side.now[s], 0.0, timed && f.m.HasChoice(s)
		if !changed && f.m.End(s) != flat.Target {
			move, changed = side.leastMove(f.support.state.Next(int32(s)))
		}
		bound, choice := old, enclosure.Choice{}
		switch {
		case changed && f.splitter != nil:
			bound, choice = f.takeSplit(w, s, move)
		case changed:
			bound, choice = f.take(w, s, move)
		}
		switch {
		case rising && f.m.Rewards && bound >= old: // the old choice proves the old bound still
			bound, changed = old, false
		case rising && !f.m.Rewards && bound < old:
			bound = old
		}
		if side.above && changed {
			f.choices[1].Set(s, choice)
		} else if side.above {
			f.choices[1].Set(s, f.choices[0].At(s))
		}
		low, high := f.store(side, s, bound)
		least, most = min(least, low), max(most, high)
	}
	side.trends[from/block] = least
	if side.above {
		side.trends[from/block] = most
	}
}

// store sets a state's next bound, and encloses its change. If a split bound is cut back, only the end that its side uses still holds.
func (f *floats) store(side *floatSide, s int, bound float64) (low, high float64) {
	old := side.now[s]
	change, margin := bound-old, slack*(math.Abs(bound)+math.Abs(old))+tiny
	if f.splitter != nil {
		large := side.large.now[s]
		side.large.next[s], bound = f.carry(large, bound)
		if side.large.next[s] == large && bound == old {
			change = 0
		}
		margin += grain * math.Abs(large)
	}
	if change != 0 {
		low, high = change-margin, change+margin
		if low == 0 {
			low = -tiny
		}
	}
	side.next[s], side.nextMove[s] = bound, low
	return low, high
}

// leastMove returns at most the least change of some states' bounds, and whether any has changed.
func (side *floatSide) leastMove(states []int32) (least float64, changed bool) {
	var seen uint64
	least = math.Inf(1)
	for _, t := range states {
		least, seen = min(least, side.moved[t]), seen|math.Float64bits(side.moved[t])
	}
	return least, seen != 0
}

// take bounds one step from a state, whose successors have all moved by at least so much.
func (f *floats) take(w *worker, s int, move float64) (bound float64, choice enclosure.Choice) {
	if f.floats.IsMixed(s) {
		return f.wholeState(w, s)
	}
	bound, choice.Row = f.byRows(w, s, f.discount*move)
	return bound, choice
}

// byRows returns the least bound of any row of a state, whose Q-values have all moved by at least so much.
func (f *floats) byRows(w *worker, s int, move float64) (bound float64, row int32) {
	side := w.side
	first, end := f.m.RowsOf(s)
	tried := int(side.best[s])
	bound, row = f.row(w, tried, math.Inf(1)), int32(tried)
	move -= slack*math.Abs(move) + tiny
	for r := first; r < end; r++ {
		if r == tried {
			continue
		}
		side.floor[r] += move - slack*math.Abs(side.floor[r])
		if side.floor[r] >= bound {
			continue
		}
		other := f.row(w, r, bound)
		if other < bound {
			bound, row = other, int32(r)
		}
	}
	side.best[s] = row
	return bound, row
}

// row bounds one Q-value, perhaps loosely if it is at least enough.
//
// Near discount 1 the roundings of all steps add up. So the row is taken relative to one of its successors,
// Q(v) = base − (1−γ)·base + Q(v − base), and only three of them scale with the values: those of the
// last sum and of the decimals that stand for it and for the successors. The other terms suffer 4 and 8.
func (f *floats) row(w *worker, r int, enough float64) float64 {
	const nearOne = 1.0 / 64
	if f.splitter != nil {
		return w.splitRow(r, enough)
	}
	side, successors := w.side, f.support.row.Next(int32(r))
	lowest, highest := w.extremes(successors)
	var base float64
	if f.stopping < nearOne {
		base = w.v[successors[0]]
	}
	lost := f.stopping * base
	lo, hi := w.kernel.BracketFrom(r, w.v, base, enough-base+lost)
	margin := unit*(f.discount*max(highest, -lowest)+2*math.Abs(base)+8*math.Abs(lost)) + tiny
	bound := base + (lo - lost - (margin + 4*unit*math.Abs(lo)))
	side.floor[r] = bound
	if side.above {
		bound = base + (hi - lost + (margin + 4*unit*math.Abs(hi)))
	}
	if f.support.paid[r] {
		return bound
	}
	return f.within(side, bound, lowest, highest)
}

// wholeState bounds a state that is coupled, or whose choice is given.
func (f *floats) wholeState(w *worker, s int) (bound float64, choice enclosure.Choice) {
	var buffer [4]flat.Draw
	drawn := f.m.Drawn(w.step, s, buffer[:])
	if len(drawn) == 1 {
		return f.row(w, drawn[0].Row, math.Inf(1)), enclosure.Choice{Row: int32(drawn[0].Row)}
	}
	lo, hi := w.kernel.BracketMixed(s, w.step, w.v)
	bound = math.Nextafter(lo, math.Inf(-1))
	if w.side.above { // so that its decimal is a bound too
		bound, choice = math.Nextafter(hi, math.Inf(1)), w.kernel.Choice()
	}
	if f.splitter != nil {
		bound += w.outward * w.frameError // takeSplit covers this rounding
	} else if !f.support.earning[s] {
		lowest, highest := w.extremes(f.support.state.Next(int32(s)))
		bound = f.within(w.side, bound, lowest, highest)
	}
	return bound, choice
}

// extremes returns the least and the greatest bound of some states.
func (w *worker) extremes(states []int32) (lowest, highest float64) {
	lowest, highest = w.v[states[0]], w.v[states[0]]
	for _, t := range states[1:] {
		lowest, highest = min(lowest, w.v[t]), max(highest, w.v[t])
	}
	return lowest, highest
}

// within improves the bound on a step without payoffs, which is worth γ times some mean of its successors.
// That keeps 0 at 0 and probabilities within [0, 1], and a state that can wait from creeping by a rounding at every step.
func (f *floats) within(side *floatSide, bound, lowest, highest float64) float64 {
	if !f.undiscounted {
		lowest, highest = min(lowest, 0), max(highest, 0)
	}
	if side.above {
		return min(bound, highest)
	}
	return max(bound, lowest)
}

func (f *floats) side(side flat.Side) []exact.Number {
	from := &f.below
	if side == flat.Above {
		from = &f.above
	}
	bounds := make([]exact.Number, len(from.now))
	parallel.Each(len(bounds), 4096, func(start, end int) {
		for s := start; s < end; s++ {
			if f.splitter != nil {
				bounds[s] = f.joined(from.large.now[s], from.now[s], side)
			} else {
				bounds[s] = exact.Near(from.now[s])
			}
		}
	})
	return bounds
}

func (f *floats) policy() enclosure.Policy { return f.choices[0] }

func (f *floats) trend() trend {
	lower, upper := f.below.now, f.above.now
	if f.splitter != nil {
		lower, upper = f.below.large.now, f.above.large.now
	}
	return trend{exact.Near(f.below.trend), exact.Near(f.above.trend), exact.Near(slices.Min(among(lower, f.relative))), exact.Near(slices.Max(among(upper, f.relative)))}
}
