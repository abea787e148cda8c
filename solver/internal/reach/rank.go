package reach

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/witness"
)

// ranking orders the states at which a lower bound on a probability holds only with equality.
//
// A state that can wait for ever meets l ≤ Tl with any l. So it gets a rank only once
// its option is sure to let some mass escape from the states of the same bound that have none yet.
type ranking struct {
	*judge
	rank  []int32 // 0 for a state that needs none
	rows  []int32 // the options by which a maximiser's states came to hold
	fixed bool    // the maximiser may not change those
}

// waiting is the rank of a state that has none yet.
const waiting = math.MaxInt32

func newRanking(b *bounding, rows []int32) *ranking {
	return &ranking{judge: b.judge(), rank: make([]int32, len(b.v)), rows: rows}
}

// rankAll returns the states that stay without a rank, of some that must hold.
func (k *ranking) rankAll(ctx context.Context, states []int32) ([]int32, error) {
	for _, s := range states {
		k.rank[s] = waiting
	}
	ranked := int32(0)
	err := k.Spread(ctx, func(s int32) bool { return k.rank[s] == waiting }, func(s int32) bool {
		if k.fixed && k.maximisers.Agent && !k.admits(s, k.rows[s]) || !k.passes(s, k.rows, k.admits) {
			return false
		}
		ranked++
		k.rank[s] = ranked
		return true
	})
	return slices.DeleteFunc(slices.Clone(states), func(s int32) bool { return k.rank[s] != waiting }), err
}

// admits reports whether an option holds, with an escape if it is tight.
func (k *ranking) admits(s, r int32) bool {
	if k.plainlyLevel(s, r) {
		return k.maximisers.Achieves(&k.prober, s, r, qualitative.Aim{Won: k.Into(func(t int32) bool { return !k.behind(s, t) })})
	}
	order := k.inFloats(k.bounding, s, r)
	if order != 0 {
		return order > 0
	}
	return k.ranked(s, r) != nil
}

// ranked returns the witnesses of an option that holds strictly or escapes, or nil.
func (k *ranking) ranked(s, r int32) []certificate.Witness {
	found := k.witnesses(s, r)
	if found != nil {
		return found
	}
	return k.escaping(s, r)
}

// behind reports whether t is among the states that s must escape from.
func (k *ranking) behind(s, t int32) bool { return k.rank[t] >= k.rank[s] && k.same(s, t) }

// escaping returns the witnesses of an option that holds with equality, and of which a row escapes.
func (k *ranking) escaping(s, r int32) []certificate.Witness {
	step := k.stepOf(k.bounding, s, false)
	witnesses := k.show(s, r, step)
	for i := range witnesses {
		k.load(r+int32(i), step)
		escape := k.forced
		if k.maximisers.Nature {
			escape = k.offered
		}
		if escape(s, &witnesses[i]) {
			return witnesses
		}
	}
	return nil
}

// forced adds to a witness the proof that no distribution of the loaded row stays behind.
func (k *ranking) forced(s int32, w *certificate.Witness) bool {
	st := &k.step
	for j, t := range st.Row.To {
		st.Z[j] = exact.Number{}
		if k.behind(s, t) {
			st.Z[j] = exact.One
		}
	}
	bound, found := witness.Row(st, flat.Above, k.bits, func(mass exact.Number) bool { return mass.Less(exact.One) })
	if found && (!bound.N.IsZero() || len(bound.T) > 0) {
		w.Escape = &certificate.Escape{N: bound.N, T: bound.T}
	}
	return found
}

// offered replaces a witness by one that gains as much and does not stay behind, if there is one.
//
// It puts a penalty on the mass that stays. A distribution that beats the penalty but gains less
// shows that the penalty was too high, and how low it must be to rule that one out.
func (k *ranking) offered(s int32, w *certificate.Witness) bool {
	st := &k.step
	z, x := slices.Clone(st.Z), witness.Exhibited(&st.Row, w)
	escaped := func() exact.Number {
		return exact.SumOf(len(x), func(j int) (mass exact.Number) {
			if !k.behind(s, st.Row.To[j]) {
				mass = x[j]
			}
			return mass
		})
	}
	if escaped().Sign() > 0 {
		return true
	}
	goal, penalty := exact.Dot(x, z), exact.Frac(1, 1024)
	for tries := 0; tries < 4 || !st.Row.Shape.Curved(); tries++ {
		for j, t := range st.Row.To {
			if k.behind(s, t) {
				st.Z[j] = z[j].Sub(penalty)
			}
		}
		other, found := witness.Row(st, flat.Below, k.bits, goal.Sub(penalty).Less)
		if !found {
			return false
		}
		x = witness.Exhibited(&st.Row, &other)
		loss, mass := goal.Sub(exact.Dot(x, z)), escaped()
		if mass.IsZero() {
			return false
		}
		if loss.Sign() <= 0 {
			*w = other
			return true
		}
		penalty = loss.Quo(mass).Mul(exact.Frac(1, 2)).Round(2, exact.Down)
	}
	return false
}
