package reach

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/witness"
)

// bounding is one side of some bounds, to be held against the conditions of the certificate.
type bounding struct {
	*problem
	side flat.Side
	bits int
	v    []exact.Number
	near []float64
}

func (p *problem) bounding(side flat.Side, v []exact.Number, bits int) *bounding {
	b := &bounding{p, side, bits, v, make([]float64, len(v))}
	parallel.Each(len(v), 4096, func(from, to int) {
		for s := from; s < to; s++ {
			b.near[s] = v[s].Float64()
		}
	})
	return b
}

func (b *bounding) set(s int32, value exact.Number) { b.v[s], b.near[s] = value, value.Float64() }

// confirm reports whether the conditions hold at some states: for lower bounds, strictly.
// Where the side rests on one option, it is that of the given row.
func (b *bounding) confirm(ctx context.Context, states, rows []int32) (bool, error) {
	var failed atomic.Bool
	err := parallel.For(ctx, len(states), 256, func(from, to int) error {
		j := b.judge()
		for _, s := range states[from:to] {
			if failed.Load() {
				break
			}
			holds := func(r int32) bool { return j.holds(s, r, b.side == flat.Below) }
			if !b.trivial(s) && !b.passes(s, rows, holds) {
				failed.Store(true)
			}
		}
		return nil
	})
	return err == nil && !failed.Load(), err
}

// passes reports whether the options that a bound rests on pass a test: the chosen one if the agent chooses, and else all.
func (b *bounding) passes(s int32, chosen []int32, test func(r int32) bool) bool {
	if b.chooses(b.side) {
		return test(chosen[s])
	}
	return b.Every(s, test)
}

// trivial reports whether a bound is one that every probability meets.
func (b *bounding) trivial(s int32) bool {
	return b.side == flat.Below && b.v[s].IsZero() || b.side == flat.Above && b.v[s].Equal(exact.One)
}

// judge looks at one option at a time, and serves one thread.
type judge struct {
	*bounding
	kernel *sweep.Kernel // nil if the model is beyond float64
	prober qualitative.Prober
	step   nature.Problem
	z      []float64
}

func (b *bounding) judge() *judge {
	j := &judge{bounding: b, prober: qualitative.Prober{M: b.m}}
	if b.floats != nil {
		j.kernel = b.floats.Kernel()
	}
	return j
}

// holds reports whether one step of an option keeps to the value's side of its state's bound.
func (j *judge) holds(s, r int32, strictly bool) bool {
	if order := j.inFloats(s, r); order != 0 {
		return (order > 0) == (j.side == flat.Below)
	}
	beyond := func(t int32) bool { return !j.v[t].Equal(j.v[s]) && j.v[t].Less(j.v[s]) == (j.side == flat.Below) }
	if !strictly && !slices.ContainsFunc(j.successors(r, j.After(s, r)), beyond) {
		return true
	}
	return j.witnesses(s, r, strictly) != nil
}

// inFloats returns the sign of an option's Q-value less its state's bound, or 0 if floats do not prove it.
func (j *judge) inFloats(s, r int32) int {
	way := sign(j.maximisers.Nature)
	if j.kernel == nil {
		return 0
	}
	var least, most, size float64
	end := j.After(s, r)
	for row := r; row < end; row++ {
		j.z = j.z[:0]
		for _, t := range j.successors(row, row+1) {
			j.z = append(j.z, way*j.near[t])
		}
		lo, hi := j.kernel.BracketGain(int(row), j.z)
		chance := j.nearChanceOf(row)
		least, most, size = least+chance*lo, most+chance*hi, size+chance*max(math.Abs(lo), math.Abs(hi))
	}
	// The bound and each of the chance are within 3 roundings; each product and sum adds one.
	margin := 0x1p-51*j.near[s] + 0x1p-900
	if end > r+1 {
		margin += 0x1p-52 * float64(end-r+4) * size
	}
	switch own := way * j.near[s]; {
	case least-own > margin:
		return int(way)
	case own-most > margin:
		return -int(way)
	}
	return 0
}

// attains reports whether the side's witnesses exhibit a distribution, and do not bound all.
func (b *bounding) attains() bool { return b.maximisers.Nature == (b.side == flat.Below) }

// load poses a row's problem, with gains that are taken from the state's own bound. They are exactly 0 where the bound is level.
func (j *judge) load(s, r int32) {
	st := &j.step
	j.m.Load(int(r), &st.Row)
	st.Z = st.Z[:0]
	for _, t := range st.Row.To {
		st.Z = append(st.Z, j.signed(j.v[t].Sub(j.v[s])))
	}
}

// witnesses returns those of an option's rows that show it to hold, or nil.
func (j *judge) witnesses(s, r int32, strictly bool) (found []certificate.Witness) {
	goals := j.goals(s, r)
	for i, goal := range goals {
		row := r + int32(i)
		j.load(s, row)
		w, ok := j.rowWitness(goal, strictly)
		if !ok {
			return nil
		}
		found = append(found, j.named(w, s, row))
	}
	return found
}

// goals returns a gain for each of an option's rows, such that it holds if each row meets its own. They share the room that there is.
func (j *judge) goals(s, r int32) []exact.Number {
	goals := make([]exact.Number, j.After(s, r)-r)
	if len(goals) == 1 {
		return goals
	}
	var mean exact.Number
	for i := range goals {
		j.load(s, r+int32(i))
		_, gain, most := j.step.Solve(2 * j.bits)
		if goals[i] = most; j.attains() {
			goals[i] = gain
		}
		mean = mean.Add(goals[i].Mul(j.chance[int(r)+i]))
	}
	for i := range goals {
		goals[i] = goals[i].Sub(mean)
	}
	return goals
}

// rowWitness looks for a witness that nature's optimum in the loaded row is on the proper side of a goal.
func (j *judge) rowWitness(goal exact.Number, strictly bool) (certificate.Witness, bool) {
	st, side, wanted := &j.step, flat.Above, -1
	if j.attains() {
		side, wanted = flat.Below, 1
	}
	meets := func(gain exact.Number) bool {
		order := gain.Cmp(goal)
		return order == wanted || order == 0 && !strictly
	}
	w, found := witness.Row(st, side, j.bits, meets)
	if found || side == flat.Above || !st.Row.Shape.Curved() {
		return w, found
	}
	// A search in a curved ball leaves dust on edges that it means to close. With the gains cut off at 0, closing them is the plain optimum.
	for k, z := range st.Z {
		st.Z[k] = exact.Min(z, exact.Number{})
	}
	return witness.Row(st, side, j.bits, meets)
}

// named completes a witness. The checker finds θ and μ itself.
func (j *judge) named(w certificate.Witness, s, r int32) certificate.Witness {
	w.State, w.Action, w.Theta, w.Mu = j.m.Names.At(int(s)), j.m.Action(int(r)), certificate.Number{}, certificate.Number{}
	return w
}
