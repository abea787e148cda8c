package reach

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/sweep"
)

// bounding is one side of some bounds, to be compared with the conditions of the certificate.
type bounding struct {
	*problem
	side flat.Side
	bits int
	v    []exact.Number
	near []float64

	limit  exact.Number
	second *bounding // if set, it may hold strictly in place of v
}

func (p *problem) bounding(side flat.Side, v []exact.Number, bits int) *bounding {
	b := &bounding{problem: p, side: side, bits: bits, v: v, near: make([]float64, len(v)), limit: p.limit(side)}
	parallel.Each(len(v), 4096, func(from, to int) {
		for s := from; s < to; s++ {
			b.near[s] = v[s].Float64()
		}
	})
	return b
}

// withSecond gives b a second bound, if there is one.
func (b *bounding) withSecond(second []exact.Number) *bounding {
	if second != nil {
		b.second = b.bounding(b.side, second, b.bits)
	}
	return b
}

// boundingFrom takes the solution of a game as a bound, rounded to well within its margin.
func (s *search) boundingFrom(side flat.Side, v *estimate, p precision) *bounding {
	numbers := v.decimals(p.stop+4, p.floor)
	least, greatest := s.limit(flat.Below), s.limit(flat.Above)
	low, high := least.Float64(), greatest.Float64()
	for state, near := range v.near {
		switch {
		case s.isInfinite(int32(state)):
			numbers[state] = exact.Inf(int(s.infinite[state]))
		case !(near > low+0x1p-900 && near < high-0x1p-20):
			numbers[state] = exact.Min(exact.Max(least, numbers[state]), greatest)
		}
	}
	return s.bounding(side, numbers, p.bits())
}

func (b *bounding) set(s int32, value exact.Number) { b.v[s], b.near[s] = value, value.Float64() }

// trivial reports whether a bound is the end of the range of the values.
func (b *bounding) trivial(s int32) bool { return b.compare(b.limit, s) == 0 }

// attains reports whether the side's witnesses exhibit a distribution, and do not bound all.
func (b *bounding) attains() bool { return b.coalition(b.side).Nature }

// confirm reports whether the conditions hold at some states. Where the side rests on one option, it
// tries the given row first, and puts in its place the one that serves.
func (b *bounding) confirm(ctx context.Context, states, rows []int32) (bool, error) {
	listed := make([]bool, len(b.v))
	for _, s := range states {
		listed[s] = true
	}
	var failed atomic.Bool
	err := parallel.For(ctx, len(listed), 256, func(from, to int) error {
		j := b.judge()
		for s := int32(from); s < int32(to) && !failed.Load(); s++ {
			if listed[s] && !b.trivial(s) && !j.passes(s, rows, j.proves) {
				failed.Store(true)
			}
		}
		return nil
	})
	return err == nil && !failed.Load(), err
}

// judge looks at one option at a time, and serves one thread.
type judge struct {
	*bounding
	kernel *sweep.Kernel // nil if the model is beyond float64
	prober qualitative.Prober
	step   nature.Problem
	z      []float64

	large   exact.Number // what an infinite bound counts as, in the option under way
	extra   int          // its bits beyond the finite numbers there
	largest exact.Number // that any witness has needed
}

func (b *bounding) judge() *judge {
	j := &judge{bounding: b, prober: qualitative.Prober{M: b.M}}
	if b.floats != nil {
		j.kernel = b.floats.Kernel()
	}
	return j
}

// passes reports whether the options that a state's bound rests on pass a test: one if the agent is in the coalition, and else all.
func (j *judge) passes(s int32, rows []int32, test func(s, r int32) bool) (passes bool) {
	coalition := j.coalition(j.side)
	rows[s], passes = coalition.Forces(s, rows[s], func(r int32) bool {
		if !j.finite(&j.prober, s, r) {
			return !coalition.Agent
		}
		return test(s, r)
	})
	return passes
}

// proves reports whether a finite option meets the conditions on its state's bound.
func (j *judge) proves(s, r int32) bool {
	order := j.inFloats(j.bounding, s, r)
	if order != 0 {
		return order > 0
	}
	if j.second == nil && !j.strict(j.side, j.v[s]) && j.plainlyHolds(s, r) {
		return true
	}
	// Where nature has no say in the tie, the second bound can be judged apart, and mostly in floats.
	apart := j.second != nil && (!j.attains() || j.plainlyHolds(s, r) || j.isPoint(s, r))
	if apart && j.inFloats(j.second, s, r) > 0 {
		return j.holds(s, r)
	}
	return j.witnesses(s, r) != nil
}

// holds reports whether one step of a finite option respects its state's bound, if only with equality.
func (j *judge) holds(s, r int32) bool {
	order := j.inFloats(j.bounding, s, r)
	if order != 0 {
		return order > 0
	}
	return j.plainlyHolds(s, r) || j.enlarging(s, r, func() bool { return j.show(s, r, j.stepOf(j.bounding, s, false)) != nil })
}

// plainlyHolds reports whether no payoff and no successor of an option is on the wrong side.
func (j *judge) plainlyHolds(s, r int32) bool {
	way := j.side.Sign()
	for e, end := j.edgesOf(s, r); e < end; e++ {
		if float64(way)*j.nearPayoff(e) > 0 || j.compare(j.v[j.M.To[e]], s) == way {
			return false
		}
	}
	return true
}

func (j *judge) isPoint(s, r int32) bool {
	return j.After(s, r) == r+1 && j.M.Shape(int(r)) == flat.Point
}

// inFloats returns +1 if a finite option's step from b holds strictly, −1 if it fails, and 0 if floats prove neither.
func (j *judge) inFloats(b *bounding, s, r int32) int {
	if j.kernel == nil {
		return 0
	}
	var least, most, size float64
	end := j.After(s, r)
	for row := r; row < end; row++ {
		lo, hi := j.bracket(b, row)
		chance := j.nearChanceOf(row)
		least, most, size = least+chance*lo, most+chance*hi, size+chance*max(math.Abs(lo), math.Abs(hi))
	}
	// The bound and each of the chances are within 3 roundings; each product and sum adds one.
	own := b.near[s]
	margin := 0x1p-51*math.Abs(own) + 0x1p-900
	if end > r+1 {
		margin += 0x1p-52 * float64(end-r+4) * size
	}
	switch {
	case !finiteFloat(size):
	case least-own > margin:
		return -j.side.Sign()
	case own-most > margin:
		return j.side.Sign()
	}
	return 0
}

// bracket encloses the Q-value of a row of a finite option. It gives up, with NaN, on numbers that might overflow.
//
// With u = 2⁻⁵³, a payoff and a bound are each within 3u of their floats, and adding them costs u more.
func (j *judge) bracket(b *bounding, r int32) (lo, hi float64) {
	const u, huge = 0x1p-53, 0x1p500
	first, way := j.M.FirstEdge[r], sign(j.maximisers.Nature)
	to := j.M.To[first:j.M.FirstEdge[r+1]]
	var q, size float64
	x := j.floats.Point(int(r))
	if x != nil {
		for i, t := range to {
			if !j.isInfinite(t) { // or else its probability is 0
				payoff := j.nearPayoff(first + int32(i))
				q += x[i] * (payoff + b.near[t])
				size += (x[i] + 0x1p-1000) * (math.Abs(payoff) + math.Abs(b.near[t]))
			}
		}
		// A probability is within k+6 roundings, and the products with their sum add k; 2 more cover this bound's own.
		margin := float64(2*len(to)+12) * u * size * (1 + 0x1p-20)
		if !(size < huge) {
			return math.NaN(), math.NaN()
		}
		return q - margin, q + margin
	}
	j.z = j.z[:0]
	for i, t := range to {
		payoff := j.nearPayoff(first + int32(i))
		j.z, size = append(j.z, way*(payoff+b.near[t])), max(size, math.Abs(payoff)+math.Abs(b.near[t]))
	}
	if !(size < huge) {
		return math.NaN(), math.NaN()
	}
	lo, hi = j.kernel.BracketGain(int(r), j.z)
	if j.payoff != nil && slices.ContainsFunc(j.payoff[first:][:len(to)], func(payoff float64) bool { return payoff != 0 }) {
		lo, hi = lo-6*u*size, hi+6*u*size // the gains may have cancelled, and are then not within 3 roundings
	}
	return min(way*lo, way*hi), max(way*lo, way*hi)
}

// plainlyLevel reports whether all of an option's successors have its state's bound.
func (j *judge) plainlyLevel(s, r int32) bool {
	return !slices.ContainsFunc(j.Successors(s, r), func(t int32) bool { return !j.same(s, t) })
}

// same reports whether two states have one bound.
func (b *bounding) same(s, t int32) bool { return b.compare(b.v[t], s) == 0 }

// compare returns the sign of a number less a state's bound. Floats tell most apart.
func (b *bounding) compare(x exact.Number, s int32) int {
	gap := x.Float64() - b.near[s]
	if math.Abs(gap) > 0x1p-49*math.Abs(b.near[s])+0x1p-1000 {
		return int(sign(gap > 0))
	}
	return x.Cmp(b.v[s])
}
