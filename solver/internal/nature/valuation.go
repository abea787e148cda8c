package nature

import (
	"context"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/sweep"
)

// Valuation is an exact cost-to-go for each state, with float64 shadows that
// settle most comparisons before any large number is touched.
type Valuation struct {
	M        *flat.Model
	V, Ahead []exact.Number // Ahead is nature's gain from moving to the state

	floats           *sweep.Model
	nearV, nearAhead []float64
}

// NewValuation returns the valuation 0. floats is m in float64, or nil.
func NewValuation(m *flat.Model, floats *sweep.Model) *Valuation {
	n := m.States()
	return &Valuation{m, make([]exact.Number, n), make([]exact.Number, n), floats, make([]float64, n), make([]float64, n)}
}

// Set changes a state's value.
func (x *Valuation) Set(s int, v exact.Number) {
	x.V[s], x.Ahead[s] = v, x.M.Ahead(v)
	x.nearV[s], x.nearAhead[s] = v.Float64(), x.Ahead[s].Float64()
}

// SetAll changes every value, in parallel.
func (x *Valuation) SetAll(value func(s int) exact.Number) {
	parallel.Each(len(x.V), 256, func(from, to int) {
		for s := from; s < to; s++ {
			x.Set(s, value(s))
		}
	})
}

// EachState calls work for each of some states and its place among them, in parallel, with a step for its own use.
func (x *Valuation) EachState(ctx context.Context, states []int32, work func(st *Step, place, s int)) error {
	return parallel.For(ctx, len(states), 16, func(from, to int) error {
		st := x.Step()
		for place := from; place < to; place++ {
			work(st, place, int(states[place]))
		}
		return nil
	})
}

// Step works on one row at a time under a valuation, and serves one thread. Only Load may change its Problem.
type Step struct {
	*Valuation
	Problem

	kernel *sweep.Kernel
}

// Step returns a new step.
func (x *Valuation) Step() *Step {
	st := &Step{Valuation: x}
	st.nearKeys = st.appendKeys
	return st
}

// Load poses the problem of row r.
func (st *Step) Load(r int) {
	st.M.Load(r, &st.Row)
	st.Z = st.M.Gains(st.Z, &st.Row, st.Ahead)
}

func (st *Step) appendKeys(keys []sortKey) []sortKey {
	for j, t := range st.Row.To {
		var own float64
		if len(st.Row.Step) > 0 {
			own = st.M.AsGain(st.Row.Step[j]).Float64()
		}
		keys = append(keys, keyOf(j, own, st.nearAhead[t]))
	}
	return keys
}

// SurelyWorse reports whether floats alone prove that a row's Q-value is above its state's value.
func (st *Step) SurelyWorse(r, s int) bool { return st.surelyAbove(r, st.nearV[s]) }

// surelyAbove reports whether floats alone prove that a row's Q-value is above every number within 3 roundings of near.
func (st *Step) surelyAbove(r int, near float64) bool {
	if st.floats == nil {
		return false
	}
	if st.kernel == nil {
		st.kernel = st.floats.Kernel()
	}
	above := near + 0x1p-50*math.Abs(near) + 0x1p-1000
	lo, _ := st.kernel.Bracket(r, st.nearV, above)
	return lo > above
}
