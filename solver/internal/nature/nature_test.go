package nature_test

import (
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
)

func TestNatureStepEqualsBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 6, sample.Polyhedral)
		m := flat.Of(sample.Build(t, spec))
		values, st := make([]*big.Rat, m.States()), nature.NewValuation(m, nil).Step()
		for s := range values {
			values[s] = big.NewRat(rapid.Int64Range(-3, 3).Draw(t, "value"), 1)
			st.Set(s, m.AsCost(exact.FromRat(values[s])))
		}
		for s, state := range spec.States {
			for a, action := range state.Actions {
				reply := st.Against(s, enclosure.Choice{Row: m.FirstRow[s] + int32(a)}, 0)
				if got, want := m.AsCost(reply.Q).Rat(), sample.Q(spec, action, values); got.Cmp(want) != 0 {
					t.Fatalf("state %d, action %d: got %v, want %v", s, a, got, want)
				}
			}
		}
	})
}

// The oracle solves the dual. No probabilities do better than the saddle's, which it confirms for every single action and for even probabilities.
func TestSharedL1StepEqualsTheDual(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 6, []int{1})
		sample.Share(&spec)
		sample.Weigh(t, &spec, rapid.SampledFrom([][]string{sample.Near, sample.Apart, {"1"}}).Draw(t, "weighting"))
		m := flat.Of(sample.Build(t, spec))
		values, st := make([]*big.Rat, m.States()), nature.NewValuation(m, nil).Step()
		for s := range values {
			values[s] = big.NewRat(rapid.Int64Range(-3, 3).Draw(t, "value"), 1)
			st.Set(s, m.AsCost(exact.FromRat(values[s])))
		}
		for s, state := range spec.States {
			best := st.State(s, 0, m.FirstRow[s], 0)
			choices, even := []enclosure.Choice{best.Choice}, []flat.Draw{}
			for r := m.FirstRow[s]; r < m.FirstRow[s+1]; r++ {
				choices, even = append(choices, enclosure.Choice{Row: r}), append(even, flat.Draw{Row: int(r), P: exact.Frac(1, len(state.Actions))})
			}
			if !m.Helpful {
				choices = append(choices, enclosure.Randomised(even))
			}
			for i, choice := range choices {
				pi := slices.Repeat([]*big.Rat{new(big.Rat)}, len(state.Actions))
				for _, draw := range choice.Drawn() {
					pi[draw.Row-int(m.FirstRow[s])] = draw.P.Rat()
				}
				got, want := st.Against(s, choice, 0), m.AsCost(exact.FromRat(sample.Under(spec, state, pi, values)))
				if !got.Lo.Equal(want) || !got.Hi.Equal(want) || want.Less(best.Hi) || i == 0 && !want.Equal(best.Lo) {
					t.Fatalf("state %d, pi %v: got [%v, %v], want %v; the saddle is [%v, %v]", s, pi, got.Lo, got.Hi, want, best.Lo, best.Hi)
				}
			}
		}
	})
}
