package solver_test

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// settled solves a model, and has the checker confirm the bounds and this test their width.
func settled(t sample.Fataler, m *model.Model, epsilon string) *solver.Result {
	t.Helper()
	result, err := solver.Solve(context.Background(), m, solver.Options{Epsilon: sample.Rat(epsilon)})
	sample.Must(t, err)
	_, err = result.Certificate(context.Background())
	sample.Must(t, err)
	for s := range m.States() {
		lower, upper := result.Bounds(s)
		size := slices.MaxFunc([]*big.Rat{big.NewRat(1, 1), lower, new(big.Rat).Neg(upper)}, (*big.Rat).Cmp)
		if new(big.Rat).Sub(upper, lower).Cmp(new(big.Rat).Mul(size, sample.Rat(epsilon))) > 0 {
			t.Fatal("state ", s, " has the wide bounds ", lower, " and ", upper)
		}
	}
	return result
}

func mustOverlap(t sample.Fataler, m *model.Model, a, b *solver.Result) {
	t.Helper()
	for s := range m.States() {
		aLower, aUpper := a.Bounds(s)
		if bLower, bUpper := b.Bounds(s); aUpper.Cmp(bLower) < 0 || bUpper.Cmp(aLower) < 0 {
			t.Fatal("state ", s, " is in both ", aLower, " to ", aUpper, " and ", bLower, " to ", bUpper)
		}
	}
}

func mustAnswer(t sample.Fataler, m *model.Model, threshold *big.Rat, want solver.Answer) {
	t.Helper()
	m, err := m.With(model.Flags{Threshold: threshold.RatString()})
	sample.Must(t, err)
	d, err := solver.Decide(context.Background(), m, solver.Options{})
	sample.Must(t, err)
	if _, err := d.Certificate(context.Background()); d.Answer != want || err != nil {
		t.Fatal("at ", threshold, " the answer is ", d.Answer, ", want ", want, "; the certificate: ", err)
	}
}

func mustTie(t sample.Fataler, m *model.Model, value *big.Rat) {
	t.Helper()
	mustAnswer(t, m, value, solver.Yes)
	mustAnswer(t, m, new(big.Rat).Add(value, sample.Rat("1e-50")), solver.No)
}

var (
	widths     = rapid.SampledFrom([]string{"1e-9", "1e-25", "1e-2", "1e-13"})
	weightings = rapid.SampledFrom([][]string{sample.Near, sample.Apart, {"1"}})
)

func drawShared(t *rapid.T, states int, norms ...int) model.Spec {
	spec := sample.Spec(t, states, norms)
	sample.Share(&spec)
	sample.Weigh(t, &spec, weightings.Draw(t, "weighting"))
	return spec
}

func TestWeightsAndScenariosGiveTheFixedPointOfTheOracle(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, []int{1, sample.Scenarios, model.Infinity, 1})
		sample.Weigh(t, &spec, weightings.Draw(t, "weighting"))
		m := sample.Build(t, spec)
		bounds := settled(t, m, widths.Draw(t, "epsilon"))
		for _, method := range []solver.Method{solver.Auto, solver.Paper, solver.Batch} {
			result, err := solver.Exact(t.Context(), m, solver.Options{Method: method})
			sample.Must(t, err)
			_, err = result.Certificate(t.Context())
			sample.Must(t, err)
			var values []*big.Rat
			for s := range spec.States {
				values = append(values, result.Value(s))
			}
			for s, v := range sample.Backup(spec, values) {
				if v.Cmp(values[s]) != 0 {
					t.Fatalf("%s: state %d is worth %v, and %v a step later", method, s, values[s], v)
				}
			}
			mustOverlap(t, m, bounds, result)
		}
	})
}

func TestCheckerConfirmsBoundsWithWeightsAndRandomisedPolicies(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, []int{2, 3, 1, sample.Scenarios, 7, 64, model.Infinity, sample.Intervals})
		if sample.Weigh(t, &spec, weightings.Draw(t, "weighting")); rapid.Bool().Draw(t, "given") {
			sample.Lots(t, &spec)
		}
		settled(t, sample.Build(t, spec), widths.Draw(t, "epsilon"))
	})
}

func TestCheckerConfirmsBoundsWithSharedBalls(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := drawShared(t, 5, 1, 2, 1, 3, 2, 8)
		if rapid.Bool().Draw(t, "given") {
			sample.Lots(t, &spec)
		} else {
			spec.Helpful = false
		}
		settled(t, sample.Build(t, spec), widths.Draw(t, "epsilon"))
	})
}

// A certificate's action probabilities, given as the policy, must be worth what the certificate claims.
func TestTheRandomisedPolicyAttainsTheBounds(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := drawShared(t, 4, 1, 2, 3)
		spec.Helpful = false
		m := sample.Build(t, spec)
		result := settled(t, m, "1e-9")
		c, err := result.Certificate(t.Context())
		sample.Must(t, err)
		witnesses := c.UpperWitnesses
		if spec.Lots = map[string]map[string]string{}; spec.Rewards {
			witnesses = c.LowerWitnesses
		}
		for _, w := range witnesses {
			if spec.Lots[w.State] == nil {
				spec.Lots[w.State] = map[string]string{}
			}
			if spec.Lots[w.State][w.Action] = "1"; w.Rule == certificate.Shared {
				spec.Lots[w.State][w.Action] = w.P.String()
			}
		}
		mustOverlap(t, m, result, settled(t, sample.Build(t, spec), "1e-14"))
	})
}

// Weights of 3 in a ball three times as large take another path to the same set, and so does a ball shared by one action.
func TestEqualWeightsAndLoneActionsChangeNothing(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, []int{1, 2, 3, 5})
		for s := range spec.States {
			spec.States[s].Actions = spec.States[s].Actions[:1]
		}
		m := sample.Build(t, spec)
		plain := settled(t, m, "1e-12")
		spec.Shared = true
		for _, w := range []int64{1, 3} {
			for _, state := range spec.States {
				action := state.Actions[0]
				action.Ball.Radius.Mul(action.Ball.Radius, big.NewRat(w, 1))
				for j := range action.Next {
					action.Next[j].Weight = big.NewRat(w, 1)
				}
			}
			result := settled(t, sample.Build(t, spec), "1e-12")
			if mustOverlap(t, m, plain, result); w == 1 && result.Value(0).Cmp(plain.Value(0)) != 0 {
				t.Fatalf("got %v, and without weights %v", result.Value(0), plain.Value(0))
			}
		}
	})
}

// Against n equal actions nature can spend only the radius over n^(1/p) on each.
func TestCopiesOfAnActionDivideTheBudget(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		p := rapid.IntRange(1, 3).Draw(t, "p")
		spec := drawShared(t, 4, p)
		spec.Helpful = false
		for s := range spec.States {
			spec.States[s].Actions = spec.States[s].Actions[:1]
		}
		m := sample.Build(t, spec)
		for s, state := range spec.States {
			state.Actions[0].Ball.Radius.Mul(state.Actions[0].Ball.Radius, big.NewRat(2, 1))
			spec.States[s].Actions = slices.Repeat(state.Actions, 1<<p)
			for a := range 1 << p {
				spec.States[s].Actions[a].Name = strconv.Itoa(a)
			}
		}
		epsilon := widths.Draw(t, "epsilon")
		mustOverlap(t, m, settled(t, m, epsilon), settled(t, sample.Build(t, spec), epsilon))
	})
}

func TestRationalTiesWithWeightsAndSharedBalls(t *testing.T) {
	const ends = `bad: {cost: 1, next: {bad: 1}}, worse: {cost: 2, next: {worse: 1}}, ok: {next: {ok: 1}}, fine: {next: {fine: 1}}`
	const door, even = `{next: {ok: 1, bad: 0}}`, `{next: {ok: 1/2, bad: 1/2}}`
	for name, c := range map[string]struct {
		start, value string
		pi           map[string]string
	}{
		"two doors":            {start: `{radius: 2/5, actions: {a: ` + door + `, b: ` + door + `}}`, value: "1/10"},
		"unequal doors":        {start: `{radius: 2/5, actions: {a: ` + door + `, b: {next: {ok: 1, worse: 0}}}}`, value: "2/15"},
		"doors and a cycle":    {start: `{radius: 2/5, actions: {a: {next: {start: 1, bad: 0}}, b: {next: {start: 1, bad: 0}}}}`, value: "2/11"},
		"two doors in L2":      {start: `{norm: 2, radius: 2/5, actions: {a: ` + even + `, b: ` + even + `}}`, value: "7/10"},
		"a dear way out":       {start: `{norm: 2, radius: 2/5, actions: {a: ` + even + `, b: ` + even + `, c: {cost: 1, next: {ok: 1}}}}`, value: "7/10"},
		"a safe way out":       {start: `{norm: 2, radius: 1/2, actions: {a: {cost: 3/5, next: {ok: 1}}, b: {next: {ok: 1/2, bad: 1/4, worse: 1/4}}, c: ` + even + `}}`, value: "3/5"},
		"a weighted L2 ball":   {start: `{norm: 2, radius: 1/2, next: {ok: {p: 1/2, weight: 3}, bad: {p: 1/2, weight: 4}}}`, value: "3/5"},
		"a weighted corner":    {start: `{norm: 3, radius: 9, next: {bad: 1/2, ok: {p: 1/2, weight: 3}, fine: {p: 0, weight: 5}}}`, value: "1"},
		"a given policy in L1": {`{radius: 2/5, actions: {a: ` + door + `, b: ` + door + `}}`, "3/20", map[string]string{"a": "1/4", "b": "3/4"}},
		"a given policy in L2": {`{norm: 2, radius: 2/5, actions: {a: ` + even + `, b: ` + even + `}}`, "7/10", map[string]string{"a": "1/2", "b": "1/2"}},
	} {
		for _, pay := range []string{"cost: ", "reward: -"} {
			t.Run(name+" "+pay, func(t *testing.T) {
				m := sample.YAML(t, strings.ReplaceAll(`{discount: 1/2, rectangular: state, states: {start: `+c.start+`, `+ends+`}}`, "cost: ", pay))
				value := sample.Rat(strings.TrimLeft(pay, "costrewad: ") + c.value)
				if c.pi != nil {
					var err error
					m, err = m.With(model.Flags{Lots: map[string]map[string]string{"start": c.pi}})
					sample.Must(t, err)
				}
				mustTie(t, m, value)
			})
		}
	}
}

func TestWeightsAndRadiiBeyondFloat64(t *testing.T) {
	for _, norm := range []string{"1", "2", "5"} {
		for _, c := range [][2]string{{"1e-70", "0.1"}, {"1e400", "0.1"}, {"1e25", "1e20"}, {"1e-25", "1e-26"}, {"2", "1e-400"}, {"1e29", "1e400"}} {
			t.Run(fmt.Sprint(norm, c), func(t *testing.T) {
				settled(t, sample.YAML(t, fmt.Sprintf(`{discount: 0.9, rectangular: state, norm: %s, radius: %[3]s, states: {
					a: {actions: {x: {cost: 1, next: {a: {p: 1/2, weight: %[2]s}, b: 1/2, c: 0}}, y: {cost: 1, next: {a: 1/2, b: {p: 1/2, weight: 2}, c: {p: 0, weight: %[2]s}}}}},
					b: {next: {b: {p: 1/2, weight: %[2]s}, a: {p: 1/4, weight: %[2]s}, c: 1/4}}, c: {cost: 3, next: {c: 1}}}}`, norm, c[0], c[1])), "1e-20")
			})
		}
	}
}

func TestStatesThatReachNoPayoffAreExactlyZero(t *testing.T) {
	m := sample.YAML(t, `{discount: 0.9, norm: 2, radius: 0.1, states: {
		idle: {actions: {x: {next: {idle: 1/2, also: 1/2}}, y: {next: {also: [0.5, 1], idle: [0, 1], paid: [0, 0]}}}},
		also: {radius: 0, next: {idle: 1, paid: {p: 0, cost: 5}}},
		near: {next: {idle: 1, paid: 0}}, paid: {cost: 1, next: {idle: 1/2, near: 1/2}}}}`)
	for _, epsilon := range []string{"1e-9", "1e-30"} {
		result := settled(t, m, epsilon)
		for s, name := range m.States() {
			if lower, upper := result.Bounds(s); (lower.Sign() == 0 && upper.Sign() == 0) != (s < 2) {
				t.Errorf("%s: [%v, %v]", name, lower, upper)
			}
		}
	}
}

// Z3 solves the Bellman and KKT system unaided, for a state whose successors absorb.
func TestZ3FindsTheSameValue(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 4, []int{1, sample.Scenarios, model.Infinity})
		if rapid.Bool().Draw(t, "shared") {
			spec = drawShared(t, 4, 1)
		}
		for s, state := range spec.States[1:] {
			spec.States[s+1].Actions = []model.Action{{Payoff: big.NewRat(int64(s%2), 1), Next: []model.Transition{{To: state.Name, P: big.NewRat(1, 1)}}}}
		}
		if sample.Weigh(t, &spec, weightings.Draw(t, "weighting")); rapid.Bool().Draw(t, "given") {
			sample.Lots(t, &spec)
		}
		if spec.Shared {
			spec.Discount = new(big.Rat) // or the action probabilities would multiply the state's own value
		}
		m := sample.Build(t, spec)
		formula, err := etr.Encode(t.Context(), m, etr.Presolved)
		sample.Must(t, err)
		outcome, err := formula.Solve(t.Context())
		sample.Must(t, err)
		mustTie(t, m, outcome.Values[slices.IndexFunc(outcome.Values, func(v etr.Value) bool { return v.State == spec.States[0].Name })].Rational)
	})
}
