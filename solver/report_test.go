package solver

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

func TestQValuesEqualBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := timedSpec(t, polytopes, 1, 3)
		ahead := induction(spec, nil)[*spec.Horizon-1]
		if spec.Discount.Cmp(big.NewRat(1, 1)) < 0 && rapid.Bool().Draw(t, "for ever") {
			spec.Horizon = nil
			ahead, _ = exactValues(t, sample.Build(t, spec), Paper)
		}
		m := sample.Build(t, spec)
		_, exactly := exactValues(t, m, Auto)
		for result, width := range map[*Result]string{exactly: "0", proved(t, m, "1e-9"): "1e-5", proved(t, m, "1e-30"): "1e-26"} {
			all, err := result.QValues(background)
			sample.Must(t, err)
			for s, state := range spec.States {
				if slices.Contains(spec.Target, state.Name) || slices.Contains(spec.Avoid, state.Name) {
					continue
				}
				for a, action := range state.Actions {
					q, want := all[s][a], sample.Q(spec, action, ahead)
					if q.Action != action.Name || q.Lower.Cmp(want) > 0 || q.Upper.Cmp(want) < 0 || new(big.Rat).Sub(q.Upper, q.Lower).Cmp(sample.Rat(width)) > 0 {
						t.Fatalf("state %d: got %v, want %v within %s", s, q, want, width)
					}
				}
			}
		}
	})
}

func TestExactValuesOfARandomisedPolicy(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, polytopes)
		sample.Weigh(t, &spec, sample.Near)
		pi := drawPolicy(t, spec)
		m, err := sample.Build(t, spec).With(model.Flags{Lots: pi})
		sample.Must(t, err)
		for _, method := range []Method{Auto, Paper, Batch} {
			values, result := exactValues(t, m, method)
			want := sample.Backup(spec, values)
			for s, state := range spec.States {
				if pi[state.Name] != nil {
					want[s] = drawnQ(spec, state, pi[state.Name], values)
				}
			}
			if !sameValues(values, want) {
				t.Fatalf("%s: the values %v become %v", method, values, want)
			}
			_, err = result.Certificate(background)
			sample.Must(t, err)
		}
	})
}

func TestExactValuesOfWeightsAndScenarios(t *testing.T) {
	const rest = `good: {next: {good: 1}}, bad: {cost: 1, next: {bad: 1}}}}` // worth 0 and 2
	for want, text := range map[string]string{
		// A unit of mass from good to bad costs 1 + 3, so 1/10 moves.
		"3/5": `radius: 2/5, states: {s: {next: {good: 1/2, bad: {p: 1/2, weight: 3}}}, `,
		// bad may gain (2/5)/8.
		"11/20": `norm: inf, radius: 2/5, states: {s: {next: {good: 1/2, bad: {p: 1/2, weight: 8}}}, `,
		// v = 1 + (v/2 + 1)/2 by the second scenario, and the third gives 1 + 3v/8.
		"2": `states: {s: {cost: 1, scenarios: [{s: 1/4, good: 3/4}, {s: 1/2, bad: 1/2}, {s: 3/4, good: 1/4}]}, `,
	} {
		for _, method := range []Method{Auto, Paper, Batch} {
			if values, _ := exactValues(t, sample.YAML(t, "{discount: 1/2, "+text+rest), method); values[0].RatString() != want {
				t.Errorf("%s gives %v, want %s", method, values[0], want)
			}
		}
	}
}

const doors = `{discount: 1/2, rectangular: state, radius: 2/5, threshold: 1/20, states: {
  hall: {actions: {left: {next: {out: 1, trap: 0}}, right: {next: {out: 1, trap: 0}}}},
  out: {next: {out: 1}}, trap: {cost: 1, next: {trap: 1}}}}`

func near(x *big.Rat, want float64) bool {
	f, _ := x.Float64()
	return math.Abs(f-want) < 1e-8
}

func TestRandomisedResult(t *testing.T) {
	result := proved(t, sample.YAML(t, doors), "1e-9")
	pi := result.Policy(0)
	if len(pi) != 2 || !near(pi[0].P, 0.5) || new(big.Rat).Add(pi[0].P, pi[1].P).RatString() != "1" || !near(result.Value(0), 0.1) {
		t.Fatalf("got %v, worth %v", pi, result.Value(0))
	}
	q, err := result.QValues(background)
	if err != nil || !near(q[0][0].Lower, 0.2) || !near(q[0][1].Upper, 0.2) {
		t.Errorf("a door taken for certain gives %v, %v", q[0], err)
	}
	moves, err := result.WorstCase(background)
	if m := moves[0]; err != nil || len(m) != 4 || m[0].Action != "left" || m[3].Action != "right" || !near(new(big.Rat).Add(m[1].P, m[3].P), 0.2) {
		t.Errorf("nature's reply is %v, %v", m, err)
	}
	var read struct {
		Answer string
		States []struct{ Policy map[string]string }
	}
	encoded, err := json.Marshal(result)
	sample.Must(t, errors.Join(err, json.Unmarshal(encoded, &read)))
	if read.Answer != "yes" || sample.Rat(read.States[0].Policy["left"]).Cmp(pi[0].P) != 0 || read.States[1].Policy[""] != "1" {
		t.Errorf("got %s", encoded)
	}
}

func TestWorstCaseNamesASuccessorOfScenariosOnce(t *testing.T) {
	_, result := exactValues(t, sample.YAML(t, `{discount: 1/2, states: {
	  s: {scenarios: [{s: 1/4, good: 3/4}, {s: 1/3, bad: 2/3}]}, good: {next: {good: 1}}, bad: {cost: 1, next: {bad: 1}}}}`), Auto)
	moves, err := result.WorstCase(background)
	if got := fmt.Sprint(moves[0]); err != nil || got != "[{0 1/3 } {1 0/1 } {2 2/3 }]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestTraceShowsEveryPolicy(t *testing.T) {
	m := generated(t, "longchain", 7, model.Flags{Discount: "1/2"})
	for _, method := range []Method{Paper, Batch} {
		var trace []Iteration
		result, err := Exact(background, m, Options{Method: method, Trace: func(it Iteration) error {
			trace = append(trace, it)
			return nil
		}})
		sample.Must(t, err)
		for i, it := range trace { // each step puts one more state on the path, from its end
			if onPath := strings.Count(strings.Join(it.Actions, " "), "path"); it.Outer != i+1 || onPath != i {
				t.Errorf("%s, iteration %d: %v", method, i, it)
			}
		}
		if len(trace) != 4 || trace[3].Values[0].Cmp(result.Value(0)) != 0 {
			t.Errorf("%s: %v", method, trace)
		}
		stop := errors.New("enough")
		if _, err := Exact(background, m, Options{Method: method, Trace: func(Iteration) error { return stop }}); !errors.Is(err, stop) {
			t.Errorf("%s: got %v", method, err)
		}
	}
}

func TestAnyStartGivesSoundBounds(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, sample.Spec(t, 5, sample.Polyhedral))
		other, err := m.With(model.Flags{Radius: "1/2"})
		sample.Must(t, err)
		options := Options{WarmStart: proved(t, other, "1e-3")}
		if n := len(m.States()); rapid.Bool().Draw(t, "guess") {
			options.Guess = rapid.SliceOfN(rapid.SampledFrom([]float64{0, -3, 1e9, 1e300, math.NaN()}), n, n).Draw(t, "values")
		}
		want, _ := exactValues(t, m, Paper)
		result, err := Solve(background, m, options)
		sample.Must(t, err)
		mustHold(t, result, want)
		asking, err := m.With(model.Flags{Threshold: want[0].RatString()})
		sample.Must(t, err)
		if d, err := Decide(background, asking, options); err != nil || d.Answer != Yes {
			t.Fatalf("got %v, %v", d, err)
		}
	})
}

func TestOptionsThatDoNotFitAreRefusedByName(t *testing.T) {
	reach, shared := sample.YAML(t, `{target: [t], states: {s: {next: {t: 1}}, t: {}}}`), sample.YAML(t, doors)
	plain, trace := generated(t, "machine", 4, model.Flags{}), func(Iteration) error { return nil }
	endless := *flat.Of(plain) // as an estimate without a discount is
	endless.Discount, endless.NoDiscount = exact.One, true
	for want, c := range map[string]struct {
		m       *model.Model
		options Options
	}{
		"no discount":             {flat.Wrap[model.Model](&endless), Options{}},
		"shared balls":            {shared, Options{}},
		"paper is the paper's":    {reach, Options{Method: Paper}},
		"batch is the paper's":    {reach, Options{Method: Batch}},
		"follows the paper's":     {plain, Options{Trace: trace}},
		"a horizon needs none":    {sample.YAML(t, orchard), Options{Method: Paper, Trace: trace}},
		"schedule needs a":        {plain, Options{ForSchedule: true}},
		"other states or actions": {plain, Options{WarmStart: proved(t, shared, "1")}},
		"1 values for 4 states":   {plain, Options{Guess: []float64{1}}},
	} {
		if _, err := Exact(background, c.m, c.options); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// By Cramer's rule these values would need some 50 MiB.
func TestShortValuesAreFoundPastTheEstimate(t *testing.T) {
	const n = 3000
	spec := model.Spec{Discount: big.NewRat(9, 10), States: []model.State{{Name: "hub", Actions: []model.Action{{}}}}}
	for s := range n {
		name, hub := fmt.Sprint(s), &spec.States[0].Actions[0]
		hub.Next = append(hub.Next, model.Transition{To: name, P: big.NewRat(1, n)})
		spec.States = append(spec.States, model.State{Name: name, Actions: []model.Action{{
			Payoff: big.NewRat(int64(s), 1), Next: []model.Transition{{To: "hub", P: big.NewRat(1, 2)}, {To: name, P: big.NewRat(1, 2)}},
		}}})
	}
	// With the mean cost c, a spoke's mean value w is c + 9/20·(w + hub), and hub = 9/10·w.
	want := big.NewRat(90*(n-1), 29)
	for _, method := range []Method{Auto, Paper, Batch} {
		result, err := Exact(background, sample.Build(t, spec), Options{Method: method, MaxMemory: 1 << 20})
		if sample.Must(t, err); result.Value(0).Cmp(want) != 0 {
			t.Errorf("%s gives %v, want %v", method, result.Value(0), want)
		}
	}
}

// Floats cannot take a step from values that are infinite, or past their range.
func TestQValuesOfACurvedBallBesideVastValues(t *testing.T) {
	const states = `nature: best, norm: 3, radius: 0.1, states: {
		s: {actions: {safe: {cost: 1, next: {home: 1}}, risky: {next: {home: 1/2, s: 1/4, pit: 1/4}}}},
		home: {next: {home: 1}}, pit: {cost: 1, next: {pit: 1}}}}`
	for _, discount := range []string{"1", "0." + strings.Repeat("9", 320)} {
		result, err := Solve(background, sample.YAML(t, "{discount: "+discount+", "+states), Options{})
		sample.Must(t, err)
		q, err := result.QValues(background)
		sample.Must(t, err)
		if safe, risky := q[0][0], q[0][1]; !near(safe.Lower, 1) || risky.Infinite.Lower != 1 && risky.Lower.Cmp(sample.Rat("1e319")) < 0 {
			t.Errorf("discount %.5s: got %+v", discount, q[0])
		}
	}
}
