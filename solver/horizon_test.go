package solver

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
	"example.org/rmdp/solver/internal/enclosure"
)

var polytopes = append([]int{sample.Scenarios}, sample.Polyhedral...)

// splitWidth is so narrow that even one step holds its bounds in two floats, and so wide that these mostly do.
const splitWidth = "9e-14"

// timedSpec draws a model with a horizon, and half of the time with a target in place of its payoffs.
func timedSpec(t *rapid.T, norms []int, horizons ...int) model.Spec {
	return withHorizon(t, sample.Spec(t, 5, norms), horizons...)
}

func withHorizon(t *rapid.T, spec model.Spec, horizons ...int) model.Spec {
	if rapid.Bool().Draw(t, "weighted") {
		sample.Weigh(t, &spec, sample.Near)
	}
	spec.Horizon = new(rapid.SampledFrom(horizons).Draw(t, "horizon"))
	if rapid.Bool().Draw(t, "undiscounted") {
		spec.Discount = big.NewRat(1, 1)
	}
	if rapid.Bool().Draw(t, "payoffs") {
		return spec
	}
	return withTarget(spec)
}

// withTarget makes the last state a target and the second one avoided, in place of the payoffs.
func withTarget(spec model.Spec) model.Spec {
	spec.Target, spec.Minimize = []string{spec.States[len(spec.States)-1].Name}, !spec.Rewards
	if len(spec.States) > 2 {
		spec.Avoid = []string{spec.States[1].Name}
	}
	for _, state := range spec.States {
		for a, action := range state.Actions {
			state.Actions[a].Payoff = new(big.Rat)
			for _, next := range append(slices.Clip(action.Scenarios), action.Next) {
				for j := range next {
					next[j].Payoff = nil
				}
			}
		}
	}
	return spec
}

// induction is backward induction by brute force. It returns every level, under a schedule if one is given.
func induction(spec model.Spec, schedule []map[string]map[string]string) (levels [][]*big.Rat) {
	start := make([]*big.Rat, len(spec.States))
	for s, state := range spec.States {
		if start[s] = new(big.Rat); slices.Contains(spec.Target, state.Name) {
			start[s].SetInt64(1)
		}
	}
	levels = append(levels, start)
	for step := *spec.Horizon - 1; step >= 0; step-- {
		before := levels[len(levels)-1]
		level := sample.Backup(spec, before)
		for s, state := range spec.States {
			if slices.Contains(spec.Target, state.Name) || slices.Contains(spec.Avoid, state.Name) {
				level[s] = start[s]
			} else if schedule != nil && len(state.Actions) > 1 {
				level[s] = drawnQ(spec, state, schedule[step][state.Name], before)
			}
		}
		levels = append(levels, level)
	}
	return levels
}

func drawnQ(spec model.Spec, state model.State, pi map[string]string, values []*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for _, action := range state.Actions {
		if p, drawn := pi[action.Name]; drawn {
			sum.Add(sum, new(big.Rat).Mul(sample.Rat(p), sample.Q(spec, action, values)))
		}
	}
	return sum
}

func mustHold(t sample.Fataler, result *Result, values []*big.Rat) {
	t.Helper()
	for s, v := range values {
		if lower, upper := result.Bounds(s); lower.Cmp(v) > 0 || upper.Cmp(v) < 0 {
			t.Fatal(fmt.Sprintf("state %d: [%v, %v] excludes %v", s, lower, upper, v))
		}
	}
}

// timed solves a model, and holds the result to the width and to [0, 1] for a probability.
func timed(t sample.Fataler, m *model.Model, epsilon string) *Result {
	t.Helper()
	result, err := Solve(background, m, Options{Epsilon: sample.Rat(epsilon)})
	sample.Must(t, err)
	for s := range m.States() {
		lower, upper := result.Bounds(s)
		lo, hi := exact.FromRat(lower), exact.FromRat(upper)
		allowed := exact.FromRat(sample.Rat(epsilon)).Mul(exact.Max(exact.One, exact.Max(lo, hi.Neg())))
		if allowed.Less(hi.Sub(lo)) || result.s.M.Objective == flat.Probability && (lo.Sign() < 0 || exact.One.Less(hi)) {
			t.Fatal(fmt.Sprintf("state %d: [%v, %v] is too wide", s, lower, upper))
		}
	}
	return result
}

func TestDiscountedProbabilitiesStayWithinTheUnit(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := withTarget(sample.Spec(t, 5, append([]int{2, 3}, polytopes...)))
		result := timed(t, sample.Build(t, spec), rapid.SampledFrom([]string{"10", "1e-9", "1e-30"}).Draw(t, "epsilon"))
		if lower, _ := result.Bounds(len(spec.States) - 1); lower.Cmp(big.NewRat(1, 1)) != 0 {
			t.Fatalf("a target has the lower bound %v", lower)
		}
		_, err := result.Certificate(background)
		sample.Must(t, err)
	})
}

func TestHorizonEqualsBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := timedSpec(t, polytopes, 0, 1, 2, 5)
		m, want := sample.Build(t, spec), induction(spec, nil)[*spec.Horizon]
		values, exactly := exactValues(t, m, Auto)
		if !sameValues(values, want) {
			t.Fatalf("got %v, want %v", values, want)
		}
		for _, result := range []*Result{exactly, timed(t, m, "1e-9"), timed(t, m, splitWidth), timed(t, m, "1e-40")} {
			schedule, err := result.Schedule(background)
			sample.Must(t, err)
			mustHold(t, result, want)
			mustHold(t, result, induction(spec, schedule)[*spec.Horizon])
			_, err = result.Certificate(background)
			sample.Must(t, err)
		}
	})
}

// A loose epsilon lets the later steps be skipped early, so that short horizons test that too.
func TestExtrapolationIsSoundAndCertified(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, timedSpec(t, polytopes, 12, 40))
		want, _ := exactValues(t, m, Auto)
		result := timed(t, m, rapid.SampledFrom([]string{"10", "1/10", "1e-4"}).Draw(t, "epsilon"))
		following, err := result.Under(background)
		sample.Must(t, err)
		own, _ := exactValues(t, following, Auto)
		mustHold(t, result, want)
		mustHold(t, result, own)
		_, err = result.Certificate(background)
		sample.Must(t, err)
	})
}

func TestHorizonOfCurvedAndSharedSetsIsCertified(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := timedSpec(t, sample.Any, 1, 3, 9)
		if rapid.Bool().Draw(t, "shared") {
			spec = sample.Spec(t, 5, []int{1, 1, 2, 3})
			sample.Share(&spec)
			spec = withHorizon(t, spec, 1, 3, 9)
		}
		m := sample.Build(t, spec)
		result := timed(t, m, rapid.SampledFrom([]string{"1e-9", splitWidth, "1e-25"}).Draw(t, "epsilon"))
		_, err := result.Certificate(background)
		sample.Must(t, err)
		following, err := result.Under(background)
		sample.Must(t, err)
		own := timed(t, following, "1e-12")
		for s := range spec.States {
			lower, upper := result.Bounds(s)
			if lo, hi := own.Bounds(s); hi.Cmp(lower) < 0 || upper.Cmp(lo) < 0 {
				t.Fatalf("state %d: the schedule is worth [%v, %v], outside [%v, %v]", s, lo, hi, lower, upper)
			}
		}
		_, err = own.Certificate(background)
		sample.Must(t, err)
	})
}

// drawPolicy draws a policy for the states that have a choice.
func drawPolicy(t *rapid.T, spec model.Spec) map[string]map[string]string {
	pi := map[string]map[string]string{}
	for _, state := range spec.States {
		if len(state.Actions) > 1 && !slices.Contains(spec.Target, state.Name) && !slices.Contains(spec.Avoid, state.Name) {
			actions, p := rapid.Permutation(state.Actions).Draw(t, "drawn"), rapid.IntRange(0, 3).Draw(t, "thirds")
			pi[state.Name] = map[string]string{actions[0].Name: fmt.Sprint(p, "/3"), actions[1].Name: fmt.Sprint(3-p, "/3")}
		}
	}
	return pi
}

func TestGivenSchedulesAndRandomisedPoliciesEqualBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := timedSpec(t, polytopes, 1, 4)
		flags := model.Flags{Lots: drawPolicy(t, spec)}
		schedule := slices.Repeat([]map[string]map[string]string{flags.Lots}, *spec.Horizon)
		if rapid.Bool().Draw(t, "timed") {
			for step := range schedule {
				schedule[step] = drawPolicy(t, spec)
			}
			flags = model.Flags{Schedule: schedule}
		}
		m, err := sample.Build(t, spec).With(flags)
		sample.Must(t, err)
		want := induction(spec, schedule)[*spec.Horizon]
		values, exactly := exactValues(t, m, Auto)
		if !sameValues(values, want) {
			t.Fatalf("got %v, want %v", values, want)
		}
		for _, result := range []*Result{exactly, timed(t, m, "1e-9"), timed(t, m, splitWidth), timed(t, m, "1e-30")} {
			mustHold(t, result, want)
			_, err = result.Certificate(background)
			sample.Must(t, err)
		}
	})
}

// The steps at the start of a schedule that decide alike may be skipped, and no others.
func TestExtrapolationUnderAScheduleEqualsBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := timedSpec(t, polytopes, 6)
		schedule := slices.Repeat([]map[string]map[string]string{drawPolicy(t, spec)}, *spec.Horizon)
		from, late := rapid.IntRange(1, 5).Draw(t, "change"), drawPolicy(t, spec)
		for step := from; step < len(schedule); step++ {
			schedule[step] = late
		}
		m, err := sample.Build(t, spec).With(model.Flags{Schedule: schedule})
		sample.Must(t, err)
		result := timed(t, m, rapid.SampledFrom([]string{"100", "1/10"}).Draw(t, "epsilon"))
		mustHold(t, result, induction(spec, schedule)[*spec.Horizon])
		_, err = result.Certificate(background)
		sample.Must(t, err)
	})
}

func answerAt(t sample.Fataler, m *model.Model, threshold string) Answer {
	t.Helper()
	asking, err := m.With(model.Flags{Threshold: threshold})
	sample.Must(t, err)
	d, err := Decide(background, asking, Options{MaxBits: 256})
	sample.Must(t, err)
	if d.Answer != Unknown {
		_, err = d.Certificate(background)
		sample.Must(t, err)
	}
	return d.Answer
}

func TestHorizonTiesAreSettled(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := timedSpec(t, polytopes, 0, 2, 6)
		m, value := sample.Build(t, spec), induction(spec, nil)[*spec.Horizon][0]
		above := new(big.Rat).Add(value, sample.Rat("1e-200"))
		if at, past := answerAt(t, m, value.RatString()), answerAt(t, m, above.RatString()); at != Yes || past != No {
			t.Fatalf("at the value %v the answer is %s, and just above it %s", value, at, past)
		}
	})
}

func TestHorizonTiesOfCurvedAndSharedSets(t *testing.T) {
	const ends = `a: {cost: 1, next: {a: 1}}, b: {next: {b: 1}}, c: {cost: 1, next: {c: 1}}, d: {next: {d: 1}}}}`
	for value, text := range map[string]string{
		// Nature moves 1/10 to each of a and c, which then cost 2.
		"7/5": `{horizon: 3, norm: 2, radius: 1/5, states: {s: {next: {a: 1/4, b: 1/4, c: 1/4, d: 1/4}}, ` + ends,
		// It moves 1/5 in all, to either door.
		"1/5": `{horizon: 3, rectangular: state, radius: 2/5, states: {s: {actions: {l: {next: {b: 1, a: 0}}, r: {next: {b: 1, a: 0}}}}, ` + ends,
	} {
		for _, payoff := range []string{"cost: ", "reward: -"} {
			m, threshold := sample.YAML(t, strings.ReplaceAll(text, "cost: ", payoff)), sample.Rat(value)
			if payoff != "cost: " {
				threshold.Neg(threshold)
			}
			above := new(big.Rat).Add(threshold, sample.Rat("1e-50"))
			if at, past := answerAt(t, m, threshold.RatString()), answerAt(t, m, above.RatString()); at != Yes || past != No {
				t.Errorf("at the value %v the answer is %s, and just above it %s", threshold, at, past)
			}
		}
	}
}

func power(x string, n int) exact.Number { return exact.FromRat(sample.Rat(x)).Pow(n) }

func TestLongHorizonsMeetClosedForms(t *testing.T) {
	const swap = `states: {a: {cost: 1, next: {b: 1}}, b: {cost: 3, next: {a: 1}}}`
	for text, want := range map[string]exact.Number{
		`{horizon: 1000000, radius: 1/5, states: {a: {cost: 1, next: {a: 1/2, b: 1/2}}, b: {cost: 3, next: {a: 1/2, b: 1/2}}}}`: exact.Frac(5+11*999999, 5),
		`{horizon: 10001, ` + swap + `}`:                                                                                                          exact.Int(20001),
		`{horizon: 5000, discount: 0.9999, states: {a: {reward: 1, next: {a: 1}}}}`:                                                               exact.One.Sub(power("0.9999", 5000)).Mul(exact.Int(10000)),
		`{horizon: 5000, target: [t], states: {a: {next: {a: [0, 0.999], t: [0, 1]}}, t: {next: {t: 1}}}}`:                                        exact.One.Sub(power("0.999", 5000)),
		`{horizon: 1000000, target: [t], states: {a: {actions: {stay: {next: {a: 1}}, go: {next: {t: 1/3, z: 2/3}}}}, t: {}, z: {next: {z: 1}}}}`: exact.Frac(1, 3),
	} {
		for _, epsilon := range []string{"1e-9", "1e-20"} {
			mustHold(t, timed(t, sample.YAML(t, text), epsilon), []*big.Rat{want.Rat()})
		}
	}
}

// Each model has states that gain at different rates, so no step can be skipped. One float a state would be too wide.
func TestLongHorizonsStayInFloats(t *testing.T) {
	const n, ends = 30000, `up: {reward: 1/3, next: {up: 1}}, down: {reward: -1/7, next: {down: 1}}`
	const toss = `{next: {up: 1/2, down: 1/2}}`
	for text, want := range map[string]exact.Number{
		`radius: 1/5, states: {a: ` + toss + `, ` + ends + `}`:                                                      exact.Frac(n-1, 21),
		`radius: 2/5, rectangular: state, states: {a: {actions: {x: ` + toss + `, y: ` + toss + `}}, ` + ends + `}`: exact.Frac(n-1, 21),
		`states: {a: {actions: {x: {cost: 1/3, next: {a: 1}}, y: {cost: 1e50, next: {z: 1}}}}, z: {next: {z: 1}}}`:  exact.Frac(n, 3),
		`discount: 0.99999, states: {a: {reward: 1e30, next: {a: 1}}, z: {next: {z: 1}}}`:                           exact.One.Sub(power("0.99999", n)).Mul(power("10", 35)),
		`target: [t], states: {a: {next: {b: 1}}, b: {next: {a: 0.9999, c: 0.0001}}, c: {next: {t: 1}}, t: {}}`:     exact.One.Sub(power("0.9999", n/2-1)),
	} {
		epsilon := "1e-13"
		if strings.HasPrefix(text, "target") {
			epsilon = "1e-10" // a state's successors differ by up to 1
		}
		result := timed(t, sample.YAML(t, fmt.Sprintf("{horizon: %d, %s}", n, text)), epsilon)
		if mustHold(t, result, []*big.Rat{want.Rat()}); result.s.Bits != enclosure.FloatBits {
			t.Errorf("%s took %d bits", text, result.s.Bits)
		}
	}
}

// On a line each state is one step further from the payoff, and the last has an edge to it that stays closed.
func TestWhatCannotBeReachedInTimeIsExactlyZero(t *testing.T) {
	const horizon = 30
	text := fmt.Sprintf("horizon: %d\nnorm: 2\nradius: 1e-9\nstates:\n  0: {reward: 1, next: {0: 0, 1: 1}}\n", horizon)
	for s := 1; s < 2*horizon; s++ {
		text += fmt.Sprintf("  %d: {next: {%d: 1e-6, %d: 0.999999}}\n", s, s-1, s)
	}
	text += "  last: {radius: 0, next: {0: 0, last: 1}}\n"
	for _, epsilon := range []string{"1e-3", "1e-9", splitWidth, "1e-30"} {
		result := timed(t, sample.YAML(t, text), epsilon)
		for s := range 2*horizon + 1 {
			if lower, upper := result.Bounds(s); (lower.Sign() == 0 && upper.Sign() == 0) != (s >= horizon) {
				t.Errorf("epsilon %s, state %d: [%v, %v]", epsilon, s, lower, upper)
			}
		}
	}
}

// With one step left it is best to sell; with two or more, to grow first.
const orchard = `{horizon: 3, states: {
  young: {actions: {sell: {reward: 1, next: {gone: 1}}, "grow, wait": {next: {old: 1}}}},
  old: {reward: 3, next: {gone: 1}}, gone: {next: {gone: 1}}}}`

func TestScheduleIsWrittenFromTheFirstStep(t *testing.T) {
	var out bytes.Buffer
	sample.Must(t, timed(t, sample.YAML(t, orchard), "1e-9").WriteSchedule(background, &out))
	if want := "step,idstate,idaction\n0,young,\"grow, wait\"\n1,young,\"grow, wait\"\n2,young,sell\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestStepsThatDecideAlikeShareOneMap(t *testing.T) {
	steps, err := timed(t, sample.YAML(t, orchard), "1e-9").Schedule(background)
	sample.Must(t, err)
	if clear(steps[0]); len(steps[1]) != 0 || steps[2]["young"]["sell"] != "1" {
		t.Errorf("with the first step cleared, the schedule is %v", steps)
	}
}

func TestHorizonCutShortIsStillSound(t *testing.T) {
	m := sample.YAML(t, `{horizon: 1001, states: {a: {cost: 1, next: {b: 1}}, b: {cost: 3, next: {a: 1}}}}`)
	for _, steps := range []int{0, 500} {
		ctx, cancel := context.WithCancel(background)
		if steps == 0 {
			cancel()
		}
		result, err := Solve(ctx, m, Options{Progress: func(stage string) {
			if strings.HasPrefix(stage, "step "+strconv.Itoa(steps)) {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Fatalf("after %d steps: %v", steps, err)
		}
		mustHold(t, result, []*big.Rat{big.NewRat(2001, 1), big.NewRat(2003, 1)})
		if _, err = result.Certificate(background); (err == nil) != (steps > 0) {
			t.Errorf("after %d steps the certificate gives %v", steps, err)
		}
	}
}

func TestHorizonLimits(t *testing.T) {
	long := generated(t, "garnet", 300, model.Flags{})
	long, err := long.With(model.Flags{Horizon: "1000000"})
	sample.Must(t, err)
	for want, options := range map[string]Options{
		"certificate for 1000000 steps": {ForCertificate: true}, "schedule would have": {ForSchedule: true}, "past the memory limit": {},
	} {
		if _, err := Exact(background, long, options); !errors.Is(err, fault.ErrLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a limit with %q", err, want)
		}
	}
	alike := sample.YAML(t, `{horizon: 1000000, discount: 0.9, states: {a: {cost: 1, next: {a: 1}}}}`) // all steps but one are skipped
	if _, err := Exact(background, alike, Options{MaxMemory: 1 << 20}); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("got %v, want a limit", err)
	}
	if _, err := timed(t, long, "1e-9").Certificate(background); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("got %v, want a limit", err)
	}
}

// BenchmarkHorizon takes a grid through steps in which its values never come to rest.
func BenchmarkHorizon(b *testing.B) {
	m, err := generated(b, "gridworld", 10_000, model.Flags{Norm: "inf", Radius: "0.02"}).With(model.Flags{Target: "s9999", Discount: "1", Horizon: "250"})
	sample.Must(b, err)
	for b.Loop() {
		_, err := Solve(background, m, Options{})
		sample.Must(b, err)
	}
}

func TestAScheduleFromALogAppliesToTheTrueModel(t *testing.T) {
	estimated := sample.YAML(t, `{horizon: 2, states: {a: {actions: {go: {reward: 1, next: {a: [0.5, 1], unseen: [0, 0.5]}}}}, unseen: {next: {unseen: 1}}}}`)
	truth := sample.YAML(t, `{horizon: 2, states: {a: {actions: {stay: {next: {a: 1}}, go: {reward: 1, next: {a: 0.9, c: 0.1}}}},
		c: {actions: {back: {next: {a: 1}}, stay: {next: {c: 1}}}}}}`)
	var file bytes.Buffer
	sample.Must(t, timed(t, estimated, "1e-9").WriteSchedule(background, &file))
	under, warnings, err := format.ApplyPolicy(background, &file, "plan.csv", truth)
	sample.Must(t, err)
	if last := under.Flags().Schedule[1]; last["a"]["go"] != "1" || last["c"]["back"] != "1" || len(warnings) != 1 {
		t.Errorf("the last step is %v, with the warnings %q", last, warnings)
	}
}
