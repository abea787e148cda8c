package sensitivity_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/family"
	"example.org/rmdp/sensitivity"
	"example.org/rmdp/solver"
)

func radii(texts ...string) (options sensitivity.Options) {
	for _, text := range texts {
		options.Radii = append(options.Radii, sample.Rat(text))
	}
	return options
}

func with(t sample.Fataler, m *model.Model, flags model.Flags) *model.Model {
	t.Helper()
	changed, err := m.With(flags)
	sample.Must(t, err)
	return changed
}

func sweep(t sample.Fataler, m *model.Model, options sensitivity.Options) *sensitivity.Curve {
	t.Helper()
	curve, err := sensitivity.Sweep(context.Background(), m, options)
	sample.Must(t, err)
	return curve
}

func wantNear(t *testing.T, what string, got sensitivity.Bounds, want string) {
	t.Helper()
	value := sample.Rat(want)
	if got.Lower.Cmp(value) > 0 || value.Cmp(got.Upper) > 0 || new(big.Rat).Sub(got.Upper, got.Lower).Cmp(big.NewRat(1, 1_000_000)) > 0 {
		t.Errorf("%s is in [%s, %s], want %s", what, got.Lower.FloatString(12), got.Upper.FloatString(12), want)
	}
}

func TestADiscountBeyondFloats(t *testing.T) {
	m := sample.YAML(t, `{discount: 0.999999999999999, states: {a: {next: {a: 1/2, b: 1/2}}, b: {cost: 1, next: {b: 1}}}}`)
	options := radii("0", "1")
	options.Solver.Epsilon = sample.Rat("1e-25")
	// At the radius 1 the run is in b after one step, and pays from then on.
	wantNear(t, "the value", sweep(t, m, options).Points[1].Best, "999999999999999")
}

func TestAMillionStepsAreAsGoodAsNoEnd(t *testing.T) {
	m := with(t, sample.YAML(t, bet), model.Flags{Horizon: "1000000"})
	point := sweep(t, m, radii("1")).Points[0]
	wantNear(t, "the best policy", point.Best, "1/2")
	wantNear(t, "the nominal policy", point.Nominal, "1/4")
}

// In the bet, an L1 radius r leaves the gamble 3/4 − r/2, and staying out is worth 1/2.
const bet = `
discount: 1/2
states:
  start:
    actions:
      gamble: {next: {won: {p: 3/4, reward: 1}, lost: 1/4}}
      same:   {next: {won: {p: 3/4, reward: 1}, lost: 1/4}}
      stay:   {reward: 1/2, next: {lost: 1}}
  won: {next: {won: 1}}
  lost: {next: {lost: 1}}
`

func TestTheBet(t *testing.T) {
	curve := sweep(t, sample.YAML(t, bet+"threshold: 2/3\n"), radii("1", "0.2", "0", "0.5", "2"))
	for i, want := range [][3]string{{"1", "1/2", "1/4"}, {"1/5", "0.65", "0.65"}, {"0", "3/4", "3/4"}, {"1/2", "1/2", "1/2"}, {"2", "1/2", "0"}} {
		p := curve.Points[i]
		wantNear(t, "the best value at "+want[0], p.Best, want[1])
		wantNear(t, "the nominal value at "+want[0], p.Nominal, want[2])
		if changes := fmt.Sprint(p.Changes); p.Radius.RatString() != want[0] || (changes != "[]") != (i == 0) || i == 0 && changes != "[{start [gamble] [stay]}]" {
			t.Errorf("point %d has the radius %v and the changes %s", i, p.Radius, changes)
		}
	}
	wantNear(t, "the critical radius", *curve.Critical, "1/6")
}

func TestCriticalRadius(t *testing.T) {
	weighted := strings.ReplaceAll(bet, "reward: 1}, lost: 1/4", "reward: 1, weight: 900}, lost: {p: 1/4, weight: 100}")
	for _, c := range []struct {
		text   string
		flags  model.Flags
		answer solver.Answer
		lower  string // of the critical radius
	}{
		{bet, model.Flags{Threshold: "0.7"}, solver.Yes, "0.1"}, // a tie is a yes
		{bet, model.Flags{Threshold: "3/4"}, solver.Yes, "0"},
		{bet, model.Flags{Threshold: "1/2"}, solver.Yes, ""},
		{bet, model.Flags{Threshold: "0.8"}, solver.No, ""},
		{bet, model.Flags{Threshold: "0.8", Nature: "best"}, solver.No, "0.099999"},
		{bet, model.Flags{Threshold: "1", Nature: "best"}, solver.No, "0.499999"},
		{bet, model.Flags{Threshold: "0.7", Nature: "best"}, solver.Yes, ""},
		{bet, model.Flags{Threshold: "0.65", Norm: "inf"}, solver.Yes, "0.1"},
		{bet, model.Flags{Threshold: "0.65", Norm: "2"}, solver.Yes, "0.141421"},
		{bet, model.Flags{Threshold: "0.7", Horizon: "3"}, solver.Yes, "0.1"},
		{bet, model.Flags{Threshold: "0.7", Discount: "1", Target: "won"}, solver.Yes, "0.1"},
		{bet, model.Flags{Threshold: "2/3", Rectangular: "state"}, solver.Yes, "0.333333"}, // nature must spoil two actions
		{weighted, model.Flags{Threshold: "2/3"}, solver.Yes, "83.333333"},
		{strings.ReplaceAll(bet, "reward: 1", "cost: -1"), model.Flags{Threshold: "-0.7"}, solver.No, "0.099999"},
	} {
		curve := sweep(t, with(t, sample.YAML(t, c.text), c.flags), sensitivity.Options{})
		switch got := curve.Critical; {
		case curve.Answer != c.answer || (got == nil) != (c.lower == ""):
			t.Errorf("%+v: the answer is %s, and the critical radius %v", c.flags, curve.Answer, got)
		case got == nil:
		case got.Lower.Cmp(sample.Rat(c.lower)) != 0 || new(big.Rat).Sub(got.Upper, got.Lower).Cmp(big.NewRat(1, 1_000_000)) != 0:
			t.Errorf("%+v: the critical radius is %v, want %s", c.flags, got, c.lower)
		case got.Upper.Cmp(curve.Points[len(curve.Points)-1].Radius) >= 0:
			t.Errorf("%+v: the chosen radii end before the critical one", c.flags)
		}
	}
}

// Nature moves r/√2 twice, so the cost is r²/4. At r = 1/10 it ties, and rests on an irrational value.
func TestATieThatCannotBeSettledIsStraddled(t *testing.T) {
	m := sample.YAML(t, `
discount: 1/2
norm: 2
threshold: 1/400
states:
  start: {next: {safe: 1, edge: 0}}
  edge: {next: {safe: 1, fallen: {p: 0, cost: 1}}}
  safe: {next: {safe: 1}}
  fallen: {next: {fallen: 1}}
`)
	curve := sweep(t, m, sensitivity.Options{Solver: solver.Options{MaxBits: 256}})
	if wantNear(t, "the critical radius", *curve.Critical, "1/10"); curve.Answer != solver.No || curve.Critical.Lower.FloatString(7) != "0.0999995" {
		t.Error(curve.Answer, curve.Critical)
	}
}

// Waiting loses nothing in one step, so only the policy's own value shows that it has stopped arriving.
func TestAChangeThatOneStepDoesNotShow(t *testing.T) {
	m := sample.YAML(t, `
target: [goal]
states:
  start:
    actions:
      wait: {next: {start: 9/10, goal: 1/10}}
      jump: {next: {goal: 3/4, pit: 1/4}}
  goal: {}
  pit: {next: {pit: 1}}
`)
	points := sweep(t, m, radii("0.1", "0.3")).Points
	wantNear(t, "the best value", points[1].Best, "0.6")
	wantNear(t, "the nominal value", points[1].Nominal, "0")
	if changes := fmt.Sprint(points[0].Changes, points[1].Changes); changes != "[] [{start [wait] [jump]}]" {
		t.Error(changes)
	}
}

const investing = `
states:
  poor:
    actions:
      cash:   {reward: 1, next: {poor: 1}}
      invest: {next: {rich: 1/2, poor: 1/2}}
  rich: {reward: 5, next: {rich: 1}}
`

// With two steps left it pays to invest, and with one to cash in. One action for both steps earns less.
func TestTheNominalPolicyOfAHorizonIsASchedule(t *testing.T) {
	m := sample.YAML(t, investing+"horizon: 2\n")
	p := sweep(t, m, radii("0.8")).Points[0]
	wantNear(t, "the best value", p.Best, "2")
	wantNear(t, "the nominal value", p.Nominal, "1.4")
}

// Investing is nominal until the last step, and at the radius 1 it never succeeds.
func TestALongNominalScheduleKeepsItsLastStep(t *testing.T) {
	m := sample.YAML(t, investing+"horizon: 5000\n")
	points := sweep(t, m, sensitivity.Options{Radii: radii("1", "2").Radii, Solver: solver.Options{Epsilon: big.NewRat(1, 1e12)}}).Points
	for _, p := range points {
		wantNear(t, "the best value", p.Best, "5000")
		wantNear(t, "the nominal value", p.Nominal, "1")
	}
}

func TestSharedBallsChangeToLots(t *testing.T) {
	p := sweep(t, with(t, sample.YAML(t, bet), model.Flags{Rectangular: "state"}), radii("0.4")).Points[0]
	wantNear(t, "the best value", p.Best, "0.65")
	wantNear(t, "the nominal value", p.Nominal, "0.55")
	if changes := fmt.Sprint(p.Changes); changes != "[{start [gamble] [gamble same]}]" {
		t.Error(changes)
	}
}

func TestSymmetricActionsAreNoChange(t *testing.T) {
	m, err := family.Spec{Name: "gridworld", States: 25}.Model(t.Context())
	sample.Must(t, err)
	curve := sweep(t, m, radii("0.1", "0.1000001", "0.1000002", "0.1000003"))
	for _, p := range curve.Points[1:] {
		if len(p.Changes) > 0 {
			t.Error(p.Changes)
		}
	}
}

// drawModel draws any objective, with any kind of ball, and perhaps a given policy.
func drawModel(t *rapid.T) *model.Model {
	shared := rapid.IntRange(0, 3).Draw(t, "sharing") == 0
	norms := []int{1, 1, 2, model.Infinity, sample.Intervals, sample.Scenarios}
	if shared {
		norms = norms[:3]
	}
	spec := sample.Spec(t, 4, norms)
	objectives := []model.Flags{{}, {Horizon: "3"}, {Horizon: "40"}, {Target: spec.States[len(spec.States)-1].Name, Discount: "1"}}
	objectives = append(objectives, model.Flags{Target: objectives[3].Target, Discount: "1", Horizon: "25"})
	if rapid.Bool().Draw(t, "weighted") {
		sample.Weigh(t, &spec, sample.Near)
	}
	if shared {
		sample.Share(&spec)
		objectives = objectives[:3]
	}
	if rapid.IntRange(0, 5).Draw(t, "given") == 0 {
		sample.Lots(t, &spec)
		objectives = objectives[:1]
	}
	return with(t, sample.Build(t, spec), rapid.SampledFrom(objectives).Draw(t, "objective"))
}

// Warm starts, interpolation and shortcuts must give what cold runs and plain decisions do.
func TestSweepAgreesWithColdRuns(t *testing.T) {
	ctx := t.Context()
	sample.Check(t, func(t *rapid.T) {
		m := drawModel(t)
		cold := func(m *model.Model, radius *big.Rat) sensitivity.Bounds {
			result, err := solver.Solve(ctx, with(t, m, model.Flags{Radius: radius.RatString()}), solver.Options{})
			sample.Must(t, err)
			lower, upper := result.Bounds(m.Initial())
			return sensitivity.Bounds{Lower: lower, Upper: upper}
		}
		m = with(t, m, model.Flags{Threshold: cold(m, big.NewRat(1, 7)).Lower.FloatString(5)})
		curve, err := sensitivity.Sweep(ctx, m, radii("0.3", "0.1", "0.2", "0.1", "3"))
		if err != nil && strings.Contains(err.Error(), "no ball") {
			return
		}
		sample.Must(t, err)
		// Ties must fall as they do in the sweep, which sees only the reachable states.
		origin, err := solver.Solve(ctx, with(t, flat.Wrap[model.Model](flat.Of(m).Reachable()), model.Flags{Radius: "0"}), solver.Options{})
		sample.Must(t, err)
		nominal, err := origin.Under(ctx)
		sample.Must(t, err)
		for _, p := range curve.Points {
			if want := cold(nominal, p.Radius); p.Nominal.Lower.Cmp(want.Upper) > 0 || want.Lower.Cmp(p.Nominal.Upper) > 0 {
				t.Fatal("at", p.Radius, "the nominal bounds are", p.Nominal, "and not", want)
			}
			if want := cold(m, p.Radius); p.Best.Lower.Cmp(want.Upper) > 0 || want.Lower.Cmp(p.Best.Upper) > 0 {
				t.Fatal("at", p.Radius, "the bounds are", p.Best, "and not", want)
			}
			if rewards := m.Spec().Rewards || len(m.Spec().Target) > 0; rewards && p.Nominal.Lower.Cmp(p.Best.Upper) > 0 || !rewards && p.Nominal.Upper.Cmp(p.Best.Lower) < 0 {
				t.Fatal("at", p.Radius, "the nominal policy beats the best")
			}
		}
		answer := func(radius *big.Rat) solver.Answer {
			decision, err := solver.Decide(ctx, with(t, m, model.Flags{Radius: radius.RatString()}), solver.Options{})
			sample.Must(t, err)
			return decision.Answer
		}
		ends := sensitivity.Bounds{Lower: big.NewRat(1000, 1)}
		if curve.Critical != nil {
			ends = *curve.Critical
		}
		if answer(new(big.Rat)) != curve.Answer || answer(ends.Lower) != curve.Answer || ends.Upper != nil && answer(ends.Upper) == curve.Answer {
			t.Fatal("the answer", curve.Answer, "does not change at", curve.Critical)
		}
	})
}

func TestChosenRadiiShowTheChange(t *testing.T) {
	for _, c := range []struct{ weight, last string }{{"1", "1"}, {"1/1000", "1/1000"}, {"1000", "1000"}} {
		text := strings.ReplaceAll(bet, "reward: 1}, lost: 1/4", "reward: 1, weight: W}, lost: {p: 1/4, weight: W}")
		points := sweep(t, sample.YAML(t, strings.ReplaceAll(text, "W", c.weight)), sensitivity.Options{}).Points
		if len(points) != 11 || points[0].Radius.Sign() != 0 || points[10].Radius.RatString() != c.last {
			t.Errorf("with the weight %s the radii end at %v, want %s", c.weight, points[len(points)-1].Radius, c.last)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, next := range []string{"next: {a: [0, 1], b: [0, 1]}", "next: {b: 1}", "scenarios: [{a: 1}, {b: 1}]"} {
		m := sample.YAML(t, "discount: 1/2\nstates:\n  a: {cost: 1, "+next+"}\n  b: {next: {b: 1}}\n")
		if _, err := sensitivity.Sweep(t.Context(), m, sensitivity.Options{}); err == nil || !strings.Contains(err.Error(), "no ball") {
			t.Errorf("%s gives %v", next, err)
		}
	}
	staying := with(t, sample.YAML(t, bet), model.Flags{Policy: map[string]string{"start": "stay"}})
	if _, err := sensitivity.Sweep(t.Context(), staying, sensitivity.Options{}); err == nil || !strings.Contains(err.Error(), "that the policy takes") {
		t.Error(err)
	}
	if _, err := sensitivity.Sweep(t.Context(), sample.YAML(t, bet), radii("-1")); err == nil {
		t.Error("a negative radius is accepted")
	}
}

func TestAnEndedContextLeavesThePointsSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := radii("0.3", "0.1", "0.2", "0.4")
	options.Solver.Progress = func(stage string) {
		if strings.HasPrefix(stage, "radius 0.3:") {
			cancel()
		}
	}
	curve, err := sensitivity.Sweep(ctx, sample.YAML(t, bet+"threshold: 2/3\n"), options)
	if !errors.Is(err, context.Canceled) || len(curve.Points) < 2 || slices.ContainsFunc(curve.Points, func(p sensitivity.Point) bool { return p.Radius.Cmp(options.Radii[3]) == 0 }) {
		t.Fatal(curve, err)
	}
	// null would say that the answer never changes.
	if text, err := json.Marshal(curve); err != nil || strings.Contains(string(text), "critical") || !strings.Contains(string(text), `"answer":"unknown"`) {
		t.Error(string(text), err)
	}
}

func BenchmarkTwentyPoints(b *testing.B) {
	m, err := family.Spec{Name: "garnet", States: 20_000}.Model(b.Context())
	sample.Must(b, err)
	var options sensitivity.Options
	for i := range int64(20) {
		options.Radii = append(options.Radii, big.NewRat(i, 100))
	}
	for b.Loop() {
		sweep(b, m, options)
	}
}
