package solver

import (
	"context"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/sweep"
)

// valuation is an exact cost-to-go for each state, with float64 shadows that
// settle most comparisons before any large number is touched.
type valuation struct {
	m      *flat.Model
	floats *sweep.Model // nil if the model is beyond float64

	v, ahead         []exact.Number
	nearV, nearAhead []float64
}

func newValuation(m *flat.Model, floats *sweep.Model) *valuation {
	n := m.States()
	return &valuation{m, floats, make([]exact.Number, n), make([]exact.Number, n), make([]float64, n), make([]float64, n)}
}

func (x *valuation) set(s int, v exact.Number) {
	x.v[s], x.ahead[s] = v, x.m.Ahead(v)
	x.nearV[s], x.nearAhead[s] = v.Float64(), x.ahead[s].Float64()
}

func (x *valuation) setAll(value func(s int) exact.Number) {
	parallel.Each(len(x.v), 256, func(from, to int) {
		for s := from; s < to; s++ {
			x.set(s, value(s))
		}
	})
}

// eachState calls work for each of some states and its place among them, in parallel, with a step for its own use.
func (x *valuation) eachState(ctx context.Context, states []int32, work func(st *step, place, s int)) error {
	return parallel.For(ctx, len(states), 16, func(from, to int) error {
		st := &step{valuation: x}
		for place := from; place < to; place++ {
			work(st, place, int(states[place]))
		}
		return nil
	})
}

// step works on one row at a time under a valuation, and serves one thread.
type step struct {
	*valuation
	row    flat.Row
	z      []exact.Number // nature's gains
	keys   []sortKey
	kernel *sweep.Kernel
}

func (st *step) load(r int) {
	st.m.Load(r, &st.row)
	st.z = st.m.Gains(st.z, &st.row, st.ahead)
}

// q returns the loaded row's Q-value under a distribution.
func (st *step) q(x []exact.Number) exact.Number { return st.m.Q(&st.row, exact.Dot(x, st.z)) }

// surelyWorse reports whether floats alone prove that a row's Q-value is above its state's value.
func (st *step) surelyWorse(r, s int) bool {
	if st.floats == nil {
		return false
	}
	if st.kernel == nil {
		st.kernel = st.floats.Kernel()
	}
	above := st.nearV[s] + 0x1p-50*math.Abs(st.nearV[s]) + 0x1p-1000
	lo, _ := st.kernel.Bracket(r, st.nearV, above)
	return lo > above
}
