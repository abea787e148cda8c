package sweep_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/sweep"
)

// drawModel draws a model with every kind of state step, and values with ties and near ties.
func drawModel(t *rapid.T) (*flat.Model, *nature.Step, []float64) {
	shared := rapid.Bool().Draw(t, "shared")
	norms := []int{1, 2, 3, 1, 2, 9, 64}
	if !shared {
		norms = append(norms, sample.Scenarios, model.Infinity, sample.Intervals)
	}
	spec := sample.Spec(t, 6, norms)
	if shared {
		sample.Share(&spec)
	}
	sample.Weigh(t, &spec, rapid.SampledFrom([][]string{sample.Near, sample.Apart, {"1"}}).Draw(t, "weighting"))
	if rapid.Bool().Draw(t, "given") {
		sample.Lots(t, &spec)
	}
	m := flat.Of(sample.Build(t, spec))
	st, v := nature.NewValuation(m, nil).Step(), make([]float64, m.States())
	for s := range v {
		v[s] = float64(rapid.IntRange(-3, 3).Draw(t, "value")) + rapid.SampledFrom([]float64{0, 0.3, 1e-15, 1e-9}).Draw(t, "hair")
		st.Set(s, exact.Near(v[s]))
	}
	return m, st, v
}

func rational(x float64) exact.Number { return exact.FromFloat(big.NewFloat(x)) }

func TestStateBracketHoldsTheExactStepAndIsNarrow(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m, st, v := drawModel(t)
		k := sweep.New(m).Kernel()
		for s := range v {
			if !k.IsMixed(s) {
				continue
			}
			want := st.State(s, 0, m.FirstRow[s], 100)
			lo, hi := k.BracketMixed(s, 0, v)
			own := st.Against(s, k.Choice(), 100)
			if want.Lo.Less(rational(lo)) || rational(hi).Less(own.Hi) || hi-lo > 2e-12 {
				t.Fatalf("state %d: [%v, %v] against %s, and %s under its choice", s, lo, hi, want.Lo.Brief(), own.Hi.Brief())
			}
			if width := exact.Max(want.Hi.Sub(want.Lo), own.Hi.Sub(own.Lo)); want.Hi.Less(want.Lo) || width.Float64() > 1e-24 {
				t.Fatalf("state %d: the exact step is %s wide", s, width.Brief())
			}
		}
	})
}

func TestBracketsOfDifferencesAndOfGivenGains(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m, st, v := drawModel(t)
		k, shifted := sweep.New(m).Kernel(), make([]float64, len(v))
		for s := range v {
			shifted[s] = v[s] + 1e9
			st.Set(s, rational(shifted[s]).Sub(exact.Int(1e9)))
		}
		for r := range m.Rows() {
			st.Load(r)
			_, least, most := st.Solve(100)
			q, other := m.Q(&st.Row, least), m.Q(&st.Row, most)
			if lo, hi := k.BracketFrom(r, shifted, 1e9, math.Inf(1)); exact.Min(q, other).Less(rational(lo)) || rational(hi).Less(exact.Max(q, other)) || hi-lo > 2e-12 {
				t.Fatalf("row %d: [%v, %v] against %s", r, lo, hi, q.Brief())
			}
			var z []float64
			for _, gain := range st.Z {
				z = append(z, gain.Float64())
			}
			gain, _ := k.RespondTo(r, z)
			if lo, hi := k.BracketGain(r, z); least.Less(rational(lo)) || rational(hi).Less(most) || hi-lo > 2e-12 || math.Abs(gain-lo) > 2e-12 {
				t.Fatalf("row %d: the gain %v in [%v, %v] against %s", r, gain, lo, hi, least.Brief())
			}
		}
	})
}

// bracketFirst bounds one step from the first state, which has one action or is mixed, to the values 0.
func bracketFirst(m *flat.Model) (lo, hi float64) {
	k, v := sweep.New(m).Kernel(), make([]float64, m.States())
	if k.IsMixed(0) {
		return k.BracketMixed(0, 0, v)
	}
	return k.Bracket(0, v, math.Inf(1))
}

// wideState is a model whose first state has so many actions that share a ball, with weights up to 10^orders from 1.
func wideState(t *testing.T, random *rand.Rand, actions, width, orders int, ball model.Ball) *flat.Model {
	spec := model.Spec{Discount: big.NewRat(1, 2), Shared: true, Ball: ball, States: make([]model.State, width)}
	for s := range spec.States {
		name := strconv.Itoa(s)
		spec.States[s] = model.State{Name: name, Actions: []model.Action{{Next: []model.Transition{{To: name, P: big.NewRat(1, 1)}}}}}
	}
	spec.States[0].Actions = nil
	for a := range actions {
		action, sum := model.Action{Name: strconv.Itoa(a)}, new(big.Rat)
		for j := range width {
			action.Next = append(action.Next, model.Transition{
				To: strconv.Itoa(j), P: big.NewRat(int64(random.IntN(3)*random.IntN(1000)+1/(j+1)), 1), Payoff: big.NewRat(random.Int64N(200), 101),
				Weight: sample.Rat(fmt.Sprintf("%de%d", 1+random.IntN(9), random.IntN(2*orders+1)-orders)),
			})
			sum.Add(sum, action.Next[j].P)
		}
		for _, next := range action.Next {
			next.P.Quo(next.P, sum)
		}
		spec.States[0].Actions = append(spec.States[0].Actions, action)
	}
	if random.IntN(3) == 0 {
		spec.Lots = map[string]map[string]string{"0": {}}
		for a := range actions {
			spec.Lots["0"][strconv.Itoa(a)] = big.NewRat(int64(2*a+1), int64(actions*actions)).RatString()
		}
	}
	return flat.Of(sample.Build(t, spec))
}

// With weights so far apart a row's gain grows like the logarithm of its budget, on which Newton's method is slow.
func TestSaddleCrossesManyOrdersOfWeight(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 12 {
		m := wideState(t, random, 2, 300, 24, model.Ball{Norm: 2, Radius: big.NewRat(1, 2)})
		if lo, hi := bracketFirst(m); !(hi-lo < 1e-12) {
			t.Errorf("[%v, %v]", lo, hi)
		}
	}
}

func TestWideStatesStayInFloat64(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, size := range [][2]int{{1, 4}, {3, 3}, {2, 17}, {5, 40}, {200, 2}, {2, 1000}} {
		for _, norm := range []int{1, 2, 3, 64} {
			for _, orders := range []int{0, 2, 12} {
				radius := big.NewRat(1+random.Int64N(30), []int64{1, 30, 1000}[random.IntN(3)])
				m := wideState(t, random, size[0], size[1], orders, model.Ball{Norm: norm, Radius: radius})
				lo, hi := bracketFirst(m)
				if !(hi-lo < 1e-12 && lo < hi) {
					t.Errorf("%v, L%d, radius %v, %d orders, randomised %t: [%v, %v]", size, norm, radius, orders, m.Plan != nil, lo, hi)
				}
				if size[0]*size[1] < 50 {
					want := nature.NewValuation(m, nil).Step().State(0, 0, 0, 80)
					if want.Hi.Less(rational(lo)) || rational(hi).Less(want.Lo) || want.Hi.Sub(want.Lo).Float64() > 1e-20 {
						t.Errorf("%v, L%d, %d orders: [%v, %v] against [%s, %s]", size, norm, orders, lo, hi, want.Lo.Brief(), want.Hi.Brief())
					}
				}
			}
		}
	}
}
