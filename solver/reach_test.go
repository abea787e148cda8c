package solver

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// maze draws a model with a target, an avoided state, and loops in which either player may stay for ever.
func maze(t *rapid.T, states int, norms []int) model.Spec {
	spec := sample.Spec(t, states, norms)
	if rapid.Bool().Draw(t, "weighted") {
		sample.Weigh(t, &spec, sample.Near)
	}
	n := len(spec.States)
	spec.Discount, spec.Minimize = nil, !spec.Rewards
	spec.Target, spec.Avoid = []string{spec.States[n-1].Name}, []string{spec.States[max(n-2, 0)].Name}
	for s := range spec.States {
		state := &spec.States[s]
		if spec.Rewards && rapid.Bool().Draw(t, "waits") || rapid.IntRange(0, 9).Draw(t, "waits anyway") == 9 {
			to := spec.States[rapid.IntRange(0, s).Draw(t, "to")].Name
			state.Actions = slices.Insert(state.Actions, 0, model.Action{Name: "wait", Next: []model.Transition{{To: to, P: big.NewRat(1, 1)}}})
		}
		for a := range state.Actions {
			action := &state.Actions[a]
			action.Payoff = nil
			for _, next := range append([][]model.Transition{action.Next}, action.Scenarios...) {
				for j := range next {
					next[j].Payoff = nil
				}
			}
		}
	}
	if rapid.IntRange(0, 4).Draw(t, "draws") == 4 {
		sample.Lots(t, &spec)
	}
	return spec
}

// limit returns bounds on a model's values from those at a discount very near 1, which a different solver finds.
func limit(t *rapid.T, m *model.Model, nines int, slack string) (lower, upper []*big.Rat) {
	near, err := m.With(model.Flags{Discount: "0." + strings.Repeat("9", nines)})
	sample.Must(t, err)
	result, err := Solve(background, near, Options{Epsilon: sample.Rat(slack)})
	sample.Must(t, err)
	for s := range m.States() {
		lo, hi := result.Bounds(s)
		lower, upper = append(lower, lo), append(upper, hi.Add(hi, sample.Rat(slack)))
	}
	return lower, upper
}

func mustMeet(t *rapid.T, what string, result *Result, lower, upper []*big.Rat, width string) {
	for s := range lower {
		lo, hi := result.Bounds(s)
		if lo.Cmp(upper[s]) > 0 || hi.Cmp(lower[s]) < 0 || lo.Sign() < 0 || hi.Cmp(big.NewRat(1, 1)) > 0 || new(big.Rat).Sub(hi, lo).Cmp(sample.Rat(width)) > 0 {
			t.Fatalf("%s: state %d has [%s, %s], and should be about %s", what, s, lo.FloatString(30), hi.FloatString(30), lower[s].FloatString(30))
		}
	}
}

// mustAttain compares a result and its policy with the limit of the discounted values, and has the checker confirm it.
func mustAttain(t *rapid.T, m *model.Model, result *Result, nines int, slack, width string) {
	lower, upper := limit(t, m, nines, slack)
	mustMeet(t, "the model", result, lower, upper, width)
	chain, err := result.Under(background)
	sample.Must(t, err)
	lower, upper = limit(t, chain, nines, slack)
	mustMeet(t, "the policy", result, lower, upper, width)
	_, err = result.Certificate(background)
	sample.Must(t, err)
}

var everyPolyhedron = append([]int{sample.Scenarios}, sample.Polyhedral...)

func TestReachBoundsHoldTheLimitOfTheDiscountedValues(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, maze(t, 7, everyPolyhedron))
		epsilon := rapid.SampledFrom([]string{"1e-9", "1e-9", "1e-25", "1/10"}).Draw(t, "epsilon")
		result, err := Solve(background, m, Options{Epsilon: sample.Rat(epsilon)})
		sample.Must(t, err)
		mustAttain(t, m, result, 50, "1e-35", epsilon)
	})
}

func TestReachInCurvedBalls(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, maze(t, 5, []int{2, 2, 3, 1}))
		result, err := Solve(background, m, Options{})
		sample.Must(t, err)
		mustAttain(t, m, result, 22, "1e-8", "1e-9")
	})
}

func TestExactReachSettlesItsOwnTie(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, maze(t, 7, everyPolyhedron))
		result, err := Exact(background, m, Options{})
		sample.Must(t, err)
		mustAttain(t, m, result, 50, "1e-35", "0")
		value := result.Value(0)
		mustDecide(t, m, value.RatString(), Yes)
		mustDecide(t, m, value.Add(value, sample.Rat("1e-40")).RatString(), No)
	})
}

func mustEnclose(t *testing.T, m *model.Model, want *big.Rat) *Result {
	t.Helper()
	result, err := Solve(background, m, Options{})
	sample.Must(t, err)
	if lo, hi := result.Bounds(m.Initial()); lo.Cmp(want) > 0 || hi.Cmp(want) < 0 || new(big.Rat).Sub(hi, lo).Cmp(sample.Rat("1e-9")) > 0 {
		t.Fatalf("got [%s, %s], want %s", lo.FloatString(15), hi.FloatString(15), want.FloatString(15))
	}
	_, err = result.Certificate(background)
	sample.Must(t, err)
	return result
}

func TestGamblersRuin(t *testing.T) {
	const goal, start = 300, 280
	text := fmt.Sprintf("target: [s%d]\ninitial: s%d\nradius: 1/50\nstates:\n  s0: {next: {s0: 1}}\n  s%d: {next: {s%d: 1}}\n", goal, start, goal, goal)
	for s := 1; s < goal; s++ {
		text += fmt.Sprintf("  s%d: {actions: {wait: {next: {s%d: 1}}, bet: {next: {s%d: 1/2, s%d: 1/2}}}}\n", s, s, s-1, s+1)
	}
	// Nature makes the odds 51 to 49.
	ruin := func(n int64) *big.Rat {
		power := new(big.Rat).SetFrac(new(big.Int).Exp(big.NewInt(51), big.NewInt(n), nil), new(big.Int).Exp(big.NewInt(49), big.NewInt(n), nil))
		return power.Sub(power, big.NewRat(1, 1))
	}
	m, want := sample.YAML(t, text), new(big.Rat).Quo(ruin(start), ruin(goal))
	if result := mustEnclose(t, m, want); result.Action(m.Initial()) != "bet" {
		t.Error("the policy waits")
	}
	if values, _ := exactValues(t, m, Auto); values[m.Initial()].Cmp(want) != 0 {
		t.Errorf("got %v, want %v", values[m.Initial()], want)
	}
}

// ladder returns states that lead to the top only by so many coin flips in a row; a slip leads back.
func ladder(name string, height int, back, top string) (text string) {
	for i := range height {
		text += fmt.Sprintf("  %s%d: {next: {%s%d: 1/2, %s: 1/2}}\n", name, i, name, i+1, back)
	}
	return text + fmt.Sprintf("  %s%d: %s\n", name, height, top)
}

func TestReachThatTakesAges(t *testing.T) {
	const ends = "  won: {next: {won: 1}}\n  lost: {next: {lost: 1}}\n"
	for name, c := range map[string]struct{ states, want string }{
		"two ladders": {"  s: {next: {a0: 7/10, b0: 3/10}}\n" + ladder("a", 100, "s", "{next: {won: 1}}") + ladder("b", 100, "s", "{next: {lost: 1}}"), "7/10"},
		"certain":     {"  s: {next: {a0: 1}}\n" + ladder("a", 3000, "s", "{next: {won: 1}}"), "1"},
		"an end component with a far exit": {
			"  s: {actions: {quit: {next: {won: 1/5, lost: 4/5}}, climb: {next: {a0: 1}}}}\n" +
				ladder("a", 3000, "s", "{actions: {back: {next: {s: 1}}, out: {next: {won: 3/5, lost: 2/5}}}}"), "3/5",
		},
		"a loop that seldom lets go": {"  s: {next: {s: 0.999999999999999999999999999999, won: 1e-30, lost: [0, 3e-30]}}\n", "1"},
		"a trap of little worth":     {"  s: {next: {a0: 1/2, won: 1/2}}\n" + ladder("a", 200, "a0", "{next: {won: 1e-20, lost: 0.99999999999999999999}}"), "0.500000000000000000005"},
	} {
		t.Run(name, func(t *testing.T) {
			m := sample.YAML(t, "target: [won]\nstates:\n"+c.states+ends)
			mustEnclose(t, m, sample.Rat(c.want))
			mustDecide(t, m, c.want, Yes)
		})
	}
}

// The ball reaches the face without won and lost in just one point.
const touching = `{target: [won], norm: 2, nature: %s, states: {
  a: {radius: 1/2, next: {a: 1/4, b: 1/4, won: 1/4, lost: 1/4}}, b: {next: {a: 1}}, won: {next: {won: 1}}, lost: {next: {lost: 1}}}}`

func TestReachInABallThatTouchesAFace(t *testing.T) {
	mustEnclose(t, sample.YAML(t, fmt.Sprintf(touching, "worst")), new(big.Rat))
	mustEnclose(t, sample.YAML(t, fmt.Sprintf(touching, "best")), big.NewRat(1, 1))
}

func TestReachTiesInCurvedBalls(t *testing.T) {
	const text = `{target: [won], norm: 2, radius: 1/10, states: {
  a: {actions: {wait: {next: {a: 1/2, b: 1/2}}, go: {radius: 0, next: {won: 1/3, lost: 2/3}}}},
  b: {actions: {back: {next: {a: 1/2, b: 1/2}}, risk: {next: {won: 1/4, lost: 3/4}}}},
  sure: {next: {sure: 1/2, won: 1/2}}, won: {next: {won: 1}}, lost: {next: {lost: 1}}}}`
	for state, value := range map[string]string{"a": "1/3", "b": "1/3", "sure": "1"} {
		m, err := sample.YAML(t, text).With(model.Flags{State: state})
		sample.Must(t, err)
		mustDecide(t, m, value, Yes)
	}
}

func TestHelpfulNatureDoesNotWaitForEver(t *testing.T) {
	m := sample.YAML(t, `{target: [won], nature: best, states: {s: {next: {s: [0, 1], won: [0, 1]}}, won: {next: {won: 1}}}}`)
	_, result := exactValues(t, m, Auto)
	moves, err := result.WorstCase(background)
	if sample.Must(t, err); moves[0][1].P.Sign() == 0 {
		t.Errorf("nature's distribution is %v, which never arrives", moves[0])
	}
}

func TestReachThatRunsOutOfTimeKeepsItsBounds(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	cancel()
	result, err := Solve(ctx, sample.YAML(t, fmt.Sprintf(touching, "best")), Options{})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if lo, hi := result.Bounds(0); lo.Sign() != 0 || hi.Cmp(big.NewRat(1, 1)) != 0 {
		t.Errorf("got [%v, %v]", lo, hi)
	}
}

// Both players moving at once would circle here: the agent finds a loop, nature leaves it, and the agent gives it up.
func TestReachWhereNewtonsMethodCycles(t *testing.T) {
	m := sample.YAML(t, `{target: [won], objective: minimize, radius: 1/100, states: {
  a: {actions: {on: {next: {d: 1}}, off: {next: {e: 3/5, lost: 1/5, b: {p: 1/5, weight: 7/3}}}}},
  b: {actions: {x: {radius: 1/3, next: {a: 1/16, c: 15/16}}, y: {next: {c: 31/63, b: 2/63, d: 0, lost: 10/21}}}},
  c: {scenarios: [{lost: 2/11, won: 1/11, e: 5/11, c: 1/11, b: 2/11}, {e: 1/17, won: 15/17, d: 1/17}]},
  d: {actions: {x: {next: {e: [0, 1], lost: [0, 1], d: [0, 1], c: [0, 1]}}, y: {next: {a: [107/160, 1], won: [0, 1/32]}},
    on: {scenarios: [{a: 1}, {b: 3/14, lost: 5/14, won: 1/14, e: 5/14}]}}},
  e: {actions: {x: {next: {c: [0, 1], won: [0, 1]}}, y: {scenarios: [{c: 1/2, b: 1/2}, {won: 1/2, d: 1/12, lost: 5/12},
    {lost: 1/2, b: 1/4, e: 1/4}, {won: 6/13, d: 2/13, c: 2/13, b: 2/13, lost: 1/13}]}}},
  won: {}, lost: {next: {lost: 1}}}}`)
	values, _ := exactValues(t, m, Auto)
	mustEnclose(t, m, values[0])
}

func TestNatureTakesTheBestExitOfAnEndComponentThatTheAgentCannotLeave(t *testing.T) {
	mustEnclose(t, sample.YAML(t, `{target: [won], objective: minimize, states: {
  a: {scenarios: [{b: 1}, {won: 1/5, lost: 4/5}]}, b: {scenarios: [{a: 1}, {won: 3/5, lost: 2/5}]}, won: {}, lost: {next: {lost: 1}}}}`), big.NewRat(3, 5))
}
