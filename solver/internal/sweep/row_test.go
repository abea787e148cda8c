package sweep_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/sweep"
)

// wideRow is a model whose first state has one row of many successors with random weights and payoffs.
func wideRow(t sample.Fataler, random *rand.Rand, width int, set flat.Set) *flat.Model {
	b, c := flat.NewBuilder(), flat.Choice{Set: set}
	weights, total := make([]int, width), 0
	for j := range weights {
		weights[j] = random.IntN(3)*random.IntN(1000) + 1/(j+1)
		total += weights[j]
	}
	for j, w := range weights {
		c.Edges = append(c.Edges, flat.Edge{To: j, P: exact.Frac(w, total), Payoff: exact.Frac(random.IntN(200)-100, 101)})
	}
	for s := range width {
		b.State(fmt.Sprint(s))
		b.Add(c)
		c = flat.Loop(s+1, exact.Number{})
	}
	m := b.Model(flat.Header{Discount: exact.Frac(9, 10), Helpful: random.IntN(2) == 0})
	_, err := m.Seal(context.Background(), exact.Number{}, func(int) int { return 0 })
	sample.Must(t, err)
	return m
}

func TestFloatBracketHoldsTheExactValueAndIsNarrow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, norm := range []flat.Norm{1, flat.Infinity, 2, 3, 8, 64} {
		for _, width := range []int{2, 3, 3, 5, 16, 17, 70} {
			for _, radius := range []int{1, 100, 700, 1200} {
				m := wideRow(t, random, width, flat.Set{Norm: norm, Radius: exact.Frac(radius, 1000)})
				st := nature.NewValuation(m, nil).Step()
				near := make([]float64, width)
				for s := range width {
					st.Set(s, exact.Frac(random.IntN(2000)-1000, 999))
					near[s] = st.V[s].Float64()
				}
				want := st.Against(0, enclosure.Choice{}, 100)
				lo, hi := sweep.New(m).Kernel().Bracket(0, near, math.Inf(1))
				if want.Lo.Less(exact.FromFloat(big.NewFloat(lo))) || exact.FromFloat(big.NewFloat(hi)).Less(want.Hi) || hi-lo > 1e-12 || want.Hi.Sub(want.Lo).Float64() > 1e-24 {
					t.Errorf("L%v, %d successors, radius %d/1000: [%v, %v] against [%s, %s]", norm, width, radius, lo, hi, want.Lo.Brief(), want.Hi.Brief())
				}
			}
		}
	}
}

func TestVeryWideRowsStayInFloat64(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, norm := range []flat.Norm{1, flat.Infinity, 2, 3, 8, 64} {
		for _, radius := range []int{1, 100} {
			m := wideRow(t, random, 20_000, flat.Set{Norm: norm, Radius: exact.Frac(radius, 1000)})
			if lo, hi := sweep.New(m).Kernel().Bracket(0, make([]float64, m.States()), math.Inf(1)); hi-lo > 1e-12 {
				t.Errorf("L%v, radius %d/1000: [%v, %v]", norm, radius, lo, hi)
			}
		}
	}
}
