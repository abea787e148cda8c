package reach

import (
	"context"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/witness"
)

// ranking orders the states at which a lower bound holds only with equality.
//
// A state that can wait for ever meets l ≤ Tl with any l. So it gets a rank only once
// its option is sure to let some mass escape from the states of the same bound that have none yet.
type ranking struct {
	*judge
	waiting []bool
	rank    []int32 // 0 for a state that needs none
	rows    []int32 // the options by which a maximiser's states came to hold
	fixed   bool    // the maximiser may not change those

	found [][]certificate.Witness // by state, if they are wanted
}

// rankAll returns the states that stay without a rank, of some that must hold.
func (k *ranking) rankAll(ctx context.Context, states []int32) ([]int32, error) {
	k.waiting, k.rank = make([]bool, len(k.v)), make([]int32, len(k.v))
	for _, s := range states {
		k.waiting[s] = true
	}
	ranked := int32(0)
	err := k.Spread(ctx, states, func(s int32) bool { return k.waiting[s] }, func(s int32) bool {
		if !k.admit(s) {
			return false
		}
		ranked++
		k.waiting[s], k.rank[s] = false, ranked
		return true
	})
	return slices.DeleteFunc(slices.Clone(states), func(s int32) bool { return !k.waiting[s] }), err
}

// admit reports whether a state holds, with an escape wherever it is tight.
func (k *ranking) admit(s int32) (holds bool) {
	var all []certificate.Witness
	test := func(r int32) bool {
		order := k.inFloats(s, r)
		if order < 0 || order > 0 && k.found == nil {
			return order > 0
		}
		if k.level(s, r) { // the option is tight, and any mass that is not behind escapes
			escapes := k.enters(&k.prober, s, r, func(t int32) bool { return !k.behind(s, t) })
			if !escapes || k.found == nil {
				return escapes
			}
		}
		witnesses := k.witnesses(s, r, true)
		if witnesses == nil {
			witnesses = k.escaping(s, r)
		}
		all = append(all, witnesses...)
		return witnesses != nil
	}
	if k.fixed && k.maximisers.Agent {
		holds = test(k.rows[s])
	} else {
		k.rows[s], holds = k.maximisers.Forces(s, k.rows[s], test)
	}
	if holds && k.found != nil {
		k.found[s] = all
	}
	return holds
}

// level reports whether all of an option's successors have its state's bound.
func (k *ranking) level(s, r int32) bool {
	return !slices.ContainsFunc(k.successors(r, k.After(s, r)), func(t int32) bool { return !k.same(s, t) })
}

// behind reports whether t is among the states that s must escape from.
func (k *ranking) behind(s, t int32) bool { return k.waiting[t] && k.same(s, t) }

// same reports whether two states have one bound. Their floats tell most apart.
func (k *ranking) same(s, t int32) bool { return k.near[t] == k.near[s] && k.v[t].Equal(k.v[s]) }

// escaping returns the witnesses of an option that holds with equality, and of which a row escapes.
func (k *ranking) escaping(s, r int32) []certificate.Witness {
	witnesses := k.witnesses(s, r, false)
	for i := range witnesses {
		row := r + int32(i)
		k.load(s, row)
		escape := k.forced
		if k.maximisers.Nature {
			escape = k.offered
		}
		if escape(s, &witnesses[i]) {
			witnesses[i] = k.named(witnesses[i], s, row)
			return witnesses
		}
	}
	return nil
}

// forced adds to a witness the proof that no distribution of the loaded row stays behind.
func (k *ranking) forced(s int32, w *certificate.Witness) bool {
	st := &k.step
	for j, t := range st.Row.To {
		if st.Z[j] = (exact.Number{}); k.behind(s, t) {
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
// It fines the mass that stays. A distribution that beats the fine but gains less
// shows that the fine was too high, and how low it must be to rule that one out.
func (k *ranking) offered(s int32, w *certificate.Witness) bool {
	st := &k.step
	z, x := slices.Clone(st.Z), exhibited(&st.Row, w)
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
	goal, fine := exact.Dot(x, z), exact.Frac(1, 1024)
	for tries := 0; tries < 4 || !st.Row.Shape.Curved(); tries++ {
		for j, t := range st.Row.To {
			if k.behind(s, t) {
				st.Z[j] = z[j].Sub(fine)
			}
		}
		other, found := witness.Row(st, flat.Below, k.bits, goal.Sub(fine).Less)
		if !found {
			return false
		}
		x = exhibited(&st.Row, &other)
		loss, mass := goal.Sub(exact.Dot(x, z)), escaped()
		if mass.IsZero() {
			return false
		}
		if loss.Sign() <= 0 {
			*w = other
			return true
		}
		fine = loss.Quo(mass).Mul(exact.Frac(1, 2)).Round(2, exact.Down)
	}
	return false
}

// exhibited returns the distribution that a witness names.
func exhibited(row *flat.Row, w *certificate.Witness) []exact.Number {
	if w.Rule == certificate.Centre {
		return slices.Clone(row.Centre)
	}
	x := make([]exact.Number, len(row.To))
	for j, p := range w.X {
		x[j] = exact.Number(p)
	}
	if w.Rule == certificate.Scenario {
		i, _ := exact.Number(w.Index).Int64()
		copy(x[row.Cuts[i]:], row.Centre[row.Cuts[i]:row.Cuts[i+1]])
	}
	return x
}

// raise moves the lower bounds of some states up to a guess, and moves back every state
// that then does not hold, until all do. It returns those that are left.
//
// A state that keeps its old bound needs no new check, since its successors' bounds have only risen.
func (s *Search) raise(ctx context.Context, states []int32, guess func(state int32) exact.Number) ([]int32, error) {
	const rounds = 32 // each is a pass over the model; a chain of nested waiting rooms could need one a state
	b := s.bounding(flat.Below, slices.Clone(s.lower), s.bits)
	k, moved := &ranking{judge: b.judge(), rows: slices.Clone(s.chosen)}, make([]bool, len(s.lower))
	for _, state := range states {
		moved[state] = true
		b.set(state, guess(state))
	}
	drop := func(state int32) {
		moved[state] = false
		b.set(state, s.lower[state])
	}
	for range rounds {
		err := s.Spread(ctx, states, func(state int32) bool { return moved[state] }, func(state int32) bool {
			_, holds := s.maximisers.Forces(state, k.rows[state], func(r int32) bool {
				loops := !slices.ContainsFunc(s.successors(r, s.After(state, r)), func(t int32) bool { return t != state })
				return !loops && k.holds(state, r, false)
			})
			if !holds {
				drop(state)
			}
			return !holds
		})
		if err != nil {
			return nil, err
		}
		states = slices.DeleteFunc(states, func(state int32) bool { return !moved[state] })
		stuck, err := k.rankAll(ctx, states)
		if err != nil {
			return nil, err
		}
		if len(stuck) == 0 {
			s.adopt(flat.Below, b.v, k.rows, s.bits)
			return states, nil
		}
		for _, state := range stuck {
			drop(state)
		}
	}
	return nil, nil
}

// FindCertain finds states whose value is 1, however long they take to get there.
func (s *Search) FindCertain(ctx context.Context) error {
	if err := s.findZeros(ctx); err != nil {
		return err
	}
	candidates := slices.DeleteFunc(slices.Clone(s.order), func(state int32) bool { return s.upper[state].Less(exact.One) })
	certain, err := s.raise(ctx, candidates, func(int32) exact.Number { return exact.One })
	for _, state := range certain {
		s.known[state], s.toll = one, nil
		if s.maximisers.Agent {
			s.chosen[state] = s.policy[state]
		}
	}
	s.order = slices.DeleteFunc(s.order, func(state int32) bool { return s.known[state] != open })
	return err
}

// SettleTie tries to prove that the initial state's value is at least the threshold when the
// two look equal, by raising each lower bound to the short fraction that its interval holds, if any.
func (s *Search) SettleTie(ctx context.Context) error {
	e := s.Enclosure()
	if !e.LooksTied() {
		return nil
	}
	guesses := make([]exact.Number, len(s.lower))
	states := slices.DeleteFunc(slices.Clone(s.order), func(state int32) bool {
		guess, found := e.ShortFraction(int(state))
		guesses[state] = s.m.AsCost(guess)
		return !found || guesses[state].Equal(s.lower[state])
	})
	// A guess that does not settle the question is dropped: beside later bounds, its witnesses might need any precision.
	lower, policy := slices.Clone(s.lower), slices.Clone(s.policy)
	_, err := s.raise(ctx, states, func(state int32) exact.Number { return guesses[state] })
	if s.lower[s.m.Initial].Less(*s.m.Threshold) {
		s.lower, s.policy = lower, policy
	}
	return err
}
