package model_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// meaning returns the canonical text, and what that leaves out.
func meaning(t sample.Fataler, m *model.Model) string {
	var text strings.Builder
	canonical, _ := flat.Of(m).Canonical()
	sample.Must(t, canonical.WriteCanonical(context.Background(), &text))
	return fmt.Sprint(&text, m.States(), m.Initial(), m.Threshold())
}

func asJSON(t sample.Fataler, spec model.Spec) string {
	text, err := json.Marshal(spec)
	sample.Must(t, err)
	return string(text)
}

func TestSpecIsWhatWasGiven(t *testing.T) {
	r := sample.Rat
	spec := model.Spec{
		Discount: r("1"), Horizon: new(3), Rewards: true, Helpful: true, Initial: "b", Threshold: r("7/2"), Ball: model.Ball{Norm: 2, Radius: r("1/10")},
		States: []model.State{
			{Name: "z", Actions: []model.Action{
				{Name: "weighted", Payoff: r("-1"), Next: []model.Transition{{To: "z", P: r("1"), Weight: r("3")}, {To: "b", P: r("0"), Payoff: r("2")}}},
				{Name: "own", Ball: &model.Ball{Norm: model.Infinity, Radius: r("0")}, Next: []model.Transition{{To: "b", P: r("1/3")}, {To: "z", P: r("2/3")}}},
			}},
			{Name: "b", Actions: []model.Action{
				{Name: "box", Next: []model.Transition{{To: "z", P: r("0"), Upper: r("1/2")}, {To: "b", P: r("1/2"), Upper: r("1")}}},
				{Name: "either", Scenarios: [][]model.Transition{{{To: "z", P: r("1"), Payoff: r("5")}}, {{To: "b", P: r("1/2")}, {To: "z", P: r("1/2")}}}},
			}},
		},
		Lots: map[string]map[string]string{"z": {"weighted": "1/3", "own": "2/3"}, "b": {"box": "0.5", "either": "0.5"}},
	}
	m, want := sample.Build(t, spec), asJSON(t, spec)
	for range 2 {
		got := m.Spec()
		if asJSON(t, got) != want {
			t.Errorf(" got %s\nwant %s", asJSON(t, got), want)
		}
		for _, s := range []model.Spec{spec, got} { // neither is the model's own
			s.Discount.SetInt64(0)
			s.States[0].Actions[0].Next[0].P.SetInt64(0)
			*s.Horizon, s.Lots["z"]["own"] = 0, "1"
		}
	}
	if ball := m.State(0).Actions[0].Ball; ball == nil || ball.Norm != 2 {
		t.Errorf("a state alone has the ball %v", ball)
	}
}

func TestSpecOfAChangedModelMakesItAgain(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		shared, norms := rapid.Bool().Draw(t, "shared"), sample.Any
		if shared {
			norms = []int{2}
		}
		spec := sample.Spec(t, 5, norms)
		pick := rapid.SampledFrom(sample.Build(t, spec).States())
		flags := model.Flags{State: pick.Draw(t, "initial"), Threshold: "1/7", Horizon: rapid.SampledFrom([]string{"", "2"}).Draw(t, "horizon")}
		if shared {
			flags.Rectangular, flags.Radius = "state", "1/5"
		}
		if rapid.Bool().Draw(t, "aimed") {
			flags.Target, flags.Avoid, flags.Minimize = pick.Draw(t, "target"), pick.Draw(t, "avoid"), rapid.Bool().Draw(t, "minimize")
		}
		draws := map[string]map[string]string{}
		for _, state := range spec.States {
			draws[state.Name] = map[string]string{state.Actions[0].Name: "1"}
			if len(state.Actions) > 1 && state.Name != flags.Target && state.Name != flags.Avoid && rapid.Bool().Draw(t, "drawn") {
				draws[state.Name] = map[string]string{state.Actions[0].Name: "1/3", state.Actions[1].Name: "2/3"}
			}
		}
		if given := rapid.IntRange(0, 2).Draw(t, "policy"); given == 1 {
			flags.Lots = draws
		} else if given == 2 && flags.Horizon != "" {
			flags.Schedule = append(flags.Schedule, draws, draws)
		}
		m, err := sample.Build(t, spec).With(flags)
		sample.Must(t, err)
		if again := sample.Build(t, m.Spec()); meaning(t, again) != meaning(t, m) {
			t.Fatalf("%s\ncomes back as\n%s", meaning(t, m), meaning(t, again))
		}
	})
}

func TestATargetWithoutStatesComesBack(t *testing.T) {
	stay := []model.Action{{Next: []model.Transition{{To: "a", P: big.NewRat(1, 1)}}}}
	m := sample.Build(t, model.Spec{Target: []string{}, States: []model.State{{Name: "a", Actions: stay}}})
	if again := sample.Build(t, m.Spec()); !strings.Contains(meaning(t, again), " reach\n") {
		t.Error(meaning(t, again))
	}
}

func TestAModelMarshalsAsItsSpec(t *testing.T) {
	for _, file := range []string{
		"{discount: 1/3, norm: inf, radius: 0.1, states: {a: {cost: 1, next: {a: {p: 2/3, weight: 2}, b: 1/3}}, b: {next: {a: [0.5, 1], b: [0, 0.5]}}}}",
		"{target: b, horizon: 0, objective: minimize, states: {a: {scenarios: [{a: 1}, {b: 1}]}, b: {}}}",
	} {
		m := sample.YAML(t, file)
		text, err := json.Marshal(m)
		sample.Must(t, err)
		var back model.Model
		sample.Must(t, json.Unmarshal(text, &back))
		if got, want := meaning(t, &back), meaning(t, m); got != want {
			t.Errorf("%s gives\n%s\nwant\n%s", text, got, want)
		}
	}
}
