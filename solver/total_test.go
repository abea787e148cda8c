package solver

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

func eachTransition(action *model.Action, visit func(*model.Transition)) {
	for _, next := range append([][]model.Transition{action.Next}, action.Scenarios...) {
		for j := range next {
			visit(&next[j])
		}
	}
}

// journey draws a total. Steps pay with one sign and often nothing, and the ways into the last state, which ends the run, with either.
func journey(t *rapid.T, states int, norms []int) model.Spec {
	spec := sample.Spec(t, states, norms)
	if rapid.Bool().Draw(t, "weighted") {
		sample.Weigh(t, &spec, sample.Near)
	}
	last := len(spec.States) - 1
	end, until, sign := spec.States[last].Name, rapid.Bool().Draw(t, "until"), int64(1)
	spec.Discount = big.NewRat(1, 1)
	if until {
		spec.Until = []string{end}
	} else if rapid.Bool().Draw(t, "negative") {
		sign = -1
	}
	free := rapid.IntRange(0, 4).Draw(t, "share of free steps")
	recurring := func(payoff *big.Rat) *big.Rat {
		if payoff == nil || rapid.IntRange(1, 4).Draw(t, "free") <= free {
			return new(big.Rat)
		}
		return new(big.Rat).Mul(new(big.Rat).Abs(payoff), big.NewRat(sign, 1))
	}
	step := func(to string) model.Action {
		return model.Action{Name: "wait", Payoff: new(big.Rat), Next: []model.Transition{{To: to, P: big.NewRat(1, 1)}}}
	}
	for s := range spec.States {
		state := &spec.States[s]
		for a := range state.Actions {
			state.Actions[a].Payoff = recurring(state.Actions[a].Payoff)
			eachTransition(&state.Actions[a], func(next *model.Transition) {
				if until || next.To != end {
					next.Payoff = recurring(next.Payoff)
				}
			})
		}
		if rapid.IntRange(0, 2).Draw(t, "waits") == 2 {
			state.Actions = slices.Insert(state.Actions, 0, step(spec.States[rapid.IntRange(0, s).Draw(t, "to")].Name))
		}
		if s > 0 && rapid.IntRange(0, 7).Draw(t, "trap") == 7 {
			state.Actions = []model.Action{step(state.Name)}
			state.Actions[0].Payoff = recurring(big.NewRat(1, 1))
		}
	}
	spec.States[last].Actions = []model.Action{step(end)}
	if rapid.IntRange(0, 4).Draw(t, "randomised") == 4 {
		sample.Lots(t, &spec)
	}
	return spec
}

// totalLimit returns a model's values at a discount very near 1, which a different solver finds.
// With until, each step before the end pays 10^-digits more. Nil stands for a huge value, of the given sign.
func totalLimit(t *rapid.T, m *model.Model, digits int) (values []*big.Rat, signs []int) {
	spec := m.Spec()
	for _, state := range spec.States {
		for a := 0; spec.Until != nil && state.Name != spec.Until[0] && a < len(state.Actions); a++ {
			payoff := sample.Rat(fmt.Sprint("1e-", digits))
			if state.Actions[a].Payoff != nil {
				payoff.Add(payoff, state.Actions[a].Payoff)
			}
			state.Actions[a].Payoff = payoff
		}
	}
	spec.Discount = sample.Rat("0." + strings.Repeat("9", 3*digits))
	result, err := Solve(background, sample.Build(t, spec), Options{Epsilon: sample.Rat(fmt.Sprint("1e-", digits))})
	sample.Must(t, err)
	for s := range spec.States {
		value, sign := result.Value(s), 0
		if new(big.Rat).Abs(value).Cmp(sample.Rat(fmt.Sprint("1e", digits))) > 0 {
			value, sign = nil, value.Sign()
		}
		values, signs = append(values, value), append(signs, sign)
	}
	return values, signs
}

// mustAttainTotal compares a result and its policy with the limit of the discounted values, and has the checker confirm it.
func mustAttainTotal(t *rapid.T, m *model.Model, result *Result, digits int, width string) {
	chain, err := result.Under(background)
	sample.Must(t, err)
	for i, m := range []*model.Model{m, chain} {
		values, signs := totalLimit(t, m, digits)
		for s, want := range values {
			if got := result.Infinite(s); got != (Infinite{signs[s], signs[s]}) {
				t.Fatalf("model %d, state %d: the infinite bounds are %v, want %d", i, s, got, signs[s])
			}
			if want == nil {
				continue
			}
			lo, hi := result.Bounds(s)
			size := slices.MaxFunc([]*big.Rat{big.NewRat(1, 1), new(big.Rat).Abs(want)}, (*big.Rat).Cmp)
			slack := new(big.Rat).Mul(size, sample.Rat(fmt.Sprint("1e-", digits/2)))
			if new(big.Rat).Sub(lo, want).Cmp(slack) > 0 || new(big.Rat).Sub(want, hi).Cmp(slack) > 0 ||
				new(big.Rat).Sub(hi, lo).Cmp(new(big.Rat).Mul(size.Add(size, slack), sample.Rat(width))) > 0 {
				t.Fatalf("model %d: state %d has [%s, %s], and should be about %s", i, s, lo.FloatString(30), hi.FloatString(30), want.FloatString(30))
			}
		}
	}
	_, err = result.Certificate(background)
	sample.Must(t, err)
	_, err = result.WorstCase(background)
	sample.Must(t, err)
}

func TestTotalBoundsHoldTheLimitOfTheDiscountedValues(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, journey(t, 7, everyPolyhedron))
		epsilon := rapid.SampledFrom([]string{"1e-9", "1e-9", "1e-18", "1/10"}).Draw(t, "epsilon")
		result, err := Solve(background, m, Options{Epsilon: sample.Rat(epsilon)})
		sample.Must(t, err)
		mustAttainTotal(t, m, result, 40, epsilon)
	})
}

func TestTotalInCurvedBalls(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, journey(t, 4, []int{2, 2, 3, 1}))
		result, err := Solve(background, m, Options{})
		sample.Must(t, err)
		mustAttainTotal(t, m, result, 16, "1e-9")
	})
}

func TestExactTotalSettlesItsOwnTie(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := journey(t, 7, everyPolyhedron)
		m := sample.Build(t, spec)
		result, err := Exact(background, m, Options{})
		sample.Must(t, err)
		mustAttainTotal(t, m, result, 40, "0")
		order := result.Infinite(0).Lower
		spec.Threshold, spec.Relation = result.Value(0), rapid.SampledFrom([]string{">=", ">", "<=", "<"}).Draw(t, "relation")
		if order != 0 {
			spec.Threshold = new(big.Rat)
		}
		want := map[bool]Answer{true: Yes, false: No}[strings.Contains(spec.Relation, string("<=>"[order+1]))]
		decision, err := Decide(background, sample.Build(t, spec), Options{})
		sample.Must(t, err)
		if decision.Answer != want {
			t.Fatalf("%s %v: got %s", spec.Relation, spec.Threshold, decision.Answer)
		}
		_, err = decision.Certificate(background)
		sample.Must(t, err)
	})
}

func TestRelativeWidthsWithoutADiscount(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, rapid.SampledFrom([]func(*rapid.T, int, []int) model.Spec{journey, maze}).Draw(t, "kind")(t, 7, everyPolyhedron))
		exactly, err := Exact(background, m, Options{})
		sample.Must(t, err)
		result, err := Solve(background, m, Options{Epsilon: sample.Rat("1e-6"), Relative: []int{0}})
		sample.Must(t, err)
		if want := exactly.Value(0); want != nil {
			mustEncloseRelative(t, result, want)
		}
		_, err = result.Certificate(background)
		sample.Must(t, err)
	})
}

// From s the payoffs cancel, and the agent can wait in idle for ever.
func TestARelativeWidthAtZeroBesideAnEndComponent(t *testing.T) {
	m := sample.YAML(t, `{discount: 1, states: {
		s: {next: {s: {p: 2/9, cost: 1}, gain: 2/9, idle: 2/9, home: 1/3}}, gain: {cost: -1, next: {idle: 2/5, home: 3/5}},
		idle: {actions: {go: {next: {gain: {p: 1/3, cost: 1}, idle: 1/3, home: 1/3}}, wait: {next: {idle: 1}}}}, home: {next: {home: 1}}}}`)
	result, err := Solve(background, m, Options{Epsilon: sample.Rat("1e-6"), Relative: []int{0}})
	sample.Must(t, err)
	mustEncloseRelative(t, result, new(big.Rat))
}

// Nature can close the one edge that costs, and the run still arrives.
func TestArrivingForFreeInACurvedBallIsWorthExactlyZero(t *testing.T) {
	m := sample.YAML(t, `{until: [home], nature: best, norm: 2, radius: 2/3, states: {
		a: {next: {a: {p: 1/6, cost: 1, weight: 2}, b: 1/2, home: {p: 1/3, weight: 1/2}}},
		b: {next: {a: {p: 1/3, weight: 2}, b: {p: 2/3, weight: 3}, home: {p: 0, weight: 3}}}, home: {}}}`)
	result, err := Solve(background, m, Options{})
	sample.Must(t, err)
	mustEncloseRelative(t, result, new(big.Rat))
	_, err = result.Certificate(background)
	sample.Must(t, err)
}

func mustEncloseRelative(t sample.Fataler, result *Result, want *big.Rat) {
	t.Helper()
	lo, hi := result.Bounds(0)
	if lo.Cmp(want) > 0 || hi.Cmp(want) < 0 || new(big.Rat).Sub(hi, lo).Cmp(new(big.Rat).Mul(new(big.Rat).Abs(want), sample.Rat("1e-6"))) > 0 {
		t.Fatal(fmt.Sprintf("got [%v, %v], want %v", lo, hi, want))
	}
}

// Payoffs of any sign anywhere: the answer is true, or unknown with a cycle named.
func TestMixedSignsGetNoWrongTotal(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := journey(t, 5, everyPolyhedron)
		spec.Until = nil
		for _, state := range spec.States {
			if rapid.Bool().Draw(t, "negated") {
				state.Actions[0].Payoff.Neg(state.Actions[0].Payoff)
			}
		}
		m := sample.Build(t, spec)
		result, err := Solve(background, m, Options{})
		if errors.Is(err, fault.ErrUnknown) && strings.Contains(err.Error(), "a cycle through state") {
			return
		}
		sample.Must(t, err)
		mustAttainTotal(t, m, result, 40, "1e-9")
	})
}

func TestTotalsInClosedForm(t *testing.T) {
	const home = "  home: {next: {home: 1}}\n"
	ruin := "  s: {next: {s120: 1}}\n  s0: {next: {home: 1}}\n  s300: {next: {home: 1}}\n"
	for s := 1; s < 300; s++ {
		ruin += fmt.Sprintf("  s%d: {cost: 1, next: {s%d: 1/2, s%d: 1/2}}\n", s, s-1, s+1)
	}
	flips := "  s: {next: {a0: 1}}\n" + strings.ReplaceAll(ladder("a", 100, "s", "{next: {home: 1}}"), "{next: {a", "{cost: 1, next: {a")
	for name, c := range map[string]struct{ head, states, want string }{
		"the mean time to ruin":   {"discount: 1", ruin, "21600"},
		"100 heads in a row":      {"until: [home]", flips, "2535301200456458802993406410750"},
		"waiting is free":         {"discount: 1", "  s: {actions: {wait: {next: {s: 1}}, go: {cost: 5, next: {home: 1}}}}\n", "0"},
		"waiting does not arrive": {"until: [home]", "  s: {actions: {wait: {next: {t: 1}}, go: {cost: 5, next: {home: 1}}}}\n  t: {next: {s: 1}}\n", "5"},
		"arriving is free":        {"until: [home]", "  s: {actions: {try: {next: {s: 1/2, home: 1/2}}, go: {cost: 5, next: {home: 1}}}}\n", "0"},
		"payoffs that cancel":     {"discount: 1", "  s: {cost: 1/3, next: {t: 1}}\n  t: {cost: -1/9, next: {t: 2/3, home: 1/3}}\n", "0"},
		"a tiny payoff":           {"until: [home]", "  s: {cost: 1e-500, next: {s: 1/2, home: 1/2}}\n", "2e-500"},
		"a huge payoff":           {"until: [home]", "  s: {cost: 1e500, next: {s: 1/2, home: 1/2}}\n", "2e500"},
		"a rare payoff":           {"discount: 1", "  s: {next: {s: 1/2, t: 1e-200, home: 0.4" + strings.Repeat("9", 199) + "}}\n  t: {cost: 1, next: {home: 1}}\n", "2e-200"},
		"a prize within a loop":   {"discount: 1", "  s: {cost: 2, next: {t: 1/2, home: 1/2}}\n  t: {actions: {on: {cost: -1, next: {s: 1}}, back: {cost: 2, next: {u: 1}}}}\n  u: {cost: -1, next: {t: 1}}\n", "3"},
		"nature closes a trap":    {"until: [home]\nnature: best\nnorm: 2\nradius: 1/2", "  s: {cost: 1, next: {trap: 1/8, home: 7/8}}\n  trap: {next: {trap: 1}}\n", "1"},
	} {
		t.Run(name, func(t *testing.T) {
			m := sample.YAML(t, c.head+"\nstates:\n"+c.states+home)
			result, err := Solve(background, m, Options{Epsilon: sample.Rat("1e-6"), Relative: []int{0}})
			sample.Must(t, err)
			mustEncloseRelative(t, result, sample.Rat(c.want))
			_, err = result.Certificate(background)
			sample.Must(t, err)
			mustDecide(t, m, c.want, Yes)
		})
	}
}

func TestAnInfiniteTotalSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"{discount: 1, radius: 1, states: {s: {cost: 1, next: {s: 1/2, home: 1/2}}, home: {next: {home: 1}}}}":           `inf, because the run need not end: nature can keep it for ever on a cycle through state "s"`,
		"{until: [home], states: {s: {next: {pit: 1/2, home: 1/2}}, pit: {next: {pit: 1}}, home: {}}}":                   `it may stay for ever on a cycle through state "pit", without ever arriving`,
		"{discount: 1, states: {s: {actions: {stay: {cost: -1, next: {s: 1}}, go: {next: {t: 1}}}}, t: {next: {t: 1}}}}": "-inf, because the run need not end: the agent can keep it",
	} {
		result, err := Solve(background, sample.YAML(t, text), Options{})
		sample.Must(t, err)
		if !strings.Contains(result.Why(), want) {
			t.Errorf("%s: got %q", text, result.Why())
		}
	}
}

// Nature opens the pit by very little.
func TestATinyChanceOfAnInfiniteTotalInACurvedBallIsCertified(t *testing.T) {
	for _, row := range []string{
		"radius: 1e-120, next: {home: 1, pit: 0}",
		"radius: 0.1, next: {home: 1, pit: {p: 0, weight: 1e150}}",
	} {
		m := sample.YAML(t, "{until: [home], norm: 2, states: {s: {cost: 1, "+row+"}, pit: {next: {pit: 1}}, home: {}}}")
		result, err := Solve(background, m, Options{})
		sample.Must(t, err)
		_, err = result.Certificate(background)
		if err != nil || result.Infinite(0) != (Infinite{1, 1}) {
			t.Errorf("%s: got %+v, %v", row, result.Infinite(0), err)
		}
	}
}

// The weight hides from the search in the ball how little mass can go to the pit. The Q-value is +∞, and never below 0.
func TestQValuesOfUntilAreNeverNegative(t *testing.T) {
	m := sample.YAML(t, `{until: [home], norm: 2, radius: 1/20, states: {
		s: {actions: {safe: {cost: 4, next: {home: 1}}, risky: {next: {s: 1e-17, pit: 0, home: {p: 0.99999999999999999, weight: 1e40}}}}},
		pit: {next: {pit: 1}}, home: {}}}`)
	result, err := Solve(background, m, Options{})
	sample.Must(t, err)
	q, err := result.QValues(background)
	sample.Must(t, err)
	if risky := q[0][1].Infinite; risky.Lower < 0 || risky.Upper != 1 {
		t.Errorf("got %+v", q[0][1])
	}
}

func TestATotalThatNeedNotSettleIsUnknown(t *testing.T) {
	for text, want := range map[string]string{
		"{a: {cost: 1, next: {b: 1}}, b: {cost: -1, next: {a: 1}}}":                              `both signs can recur on a cycle through state "a"`,
		"{s: {next: {a: 1/2, b: 1/2}}, a: {cost: 1, next: {a: 1}}, b: {cost: -1, next: {b: 1}}}": `a cycle through state "a", where the total grows for ever`,
	} {
		m := sample.YAML(t, "{discount: 1, threshold: 0, states: "+text+"}")
		if _, err := Exact(background, m, Options{}); !errors.Is(err, fault.ErrUnknown) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
		if decision, _ := Decide(background, m, Options{}); decision.Answer != Unknown || !strings.Contains(decision.Why, want) {
			t.Errorf("%s: got %+v", text, decision)
		}
	}
}

// The states b, c and h recur with payoffs of both signs, and sweeps in floats would close in on their values for ever.
func TestSlowSweepsOverPayoffsOfBothSignsEnd(t *testing.T) {
	m := sample.YAML(t, `{discount: 1, states: {
		a: {actions: {go: {cost: -2, next: {g: {cost: 1, p: [0, 1/2]}, h: [2/5, 1/2], home: [1/2, 7/10]}}, stay: {cost: 1, next: {a: 1}}}},
		b: {cost: -1, next: {b: {cost: 1, p: [2/5, 9/10]}, c: [3/5, 7/10]}},
		c: {cost: 1, actions: {back: {cost: 2, next: {b: 1}}, on: {next: {b: [1/3, 5/6], f: [0, 1/10], h: 2/3}}}},
		d: {cost: 1, next: {a: [0, 1/2], b: [0, 1/2], f: 3/4, i: {cost: 1, p: [1/4, 7/20]}}},
		e: {cost: 3, next: {e: [1/4, 3/4], g: [1/4, 3/4]}},
		f: {cost: -1, next: {b: [0, 19/40], g: [11/40, 3/8], h: {cost: -2, p: [1/8, 5/8]}, i: 1/8}},
		g: {next: {a: 1}},
		h: {cost: 2, next: {b: 1}},
		i: {cost: -2, next: {c: 2/9, d: [7/30, 5/6], e: {cost: -2, p: [1/90, 1/9]}, g: [1/3, 5/6]}},
		home: {next: {home: 1}}}}`)
	if _, err := Solve(background, m, Options{}); !errors.Is(err, fault.ErrUnknown) || !strings.Contains(err.Error(), "both signs") {
		t.Errorf("got %v", err)
	}
}
