package model_test

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

func TestNewRefuses(t *testing.T) {
	for want, spoil := range map[string]func(*model.Spec, *model.Action){
		"no discount":          func(s *model.Spec, _ *model.Action) { s.Discount = nil },
		"out of range":         func(s *model.Spec, _ *model.Action) { s.Discount = big.NewRat(2, 1) },
		"the tolerance 1":      func(s *model.Spec, _ *model.Action) { s.Tolerance = big.NewRat(1, 1) },
		"raise Spec.Tolerance": func(s *model.Spec, a *model.Action) { s.Tolerance, a.Next[0].P = big.NewRat(1, 100), big.NewRat(9, 10) },
		"need a Target":        func(s *model.Spec, _ *model.Action) { s.Avoid = []string{"a"} },
		"a target and payoffs": func(s *model.Spec, a *model.Action) { s.Target, a.Payoff = []string{"a"}, big.NewRat(1, 1) },
		"the horizon":          func(s *model.Spec, _ *model.Action) { s.Horizon = new(-1) },
		"the weight 0":         func(_ *model.Spec, a *model.Action) { a.Next[0].Weight = new(big.Rat) },
		"beside Next":          func(_ *model.Spec, a *model.Action) { a.Scenarios = [][]model.Transition{a.Next} },
		"the policy: ":         func(s *model.Spec, _ *model.Action) { s.Lots = map[string]map[string]string{"a": {"": "1/2"}} },
		`"a" is repeated`:      func(s *model.Spec, _ *model.Action) { s.States = append(s.States, s.States[0]) },
		"has no actions":       func(s *model.Spec, _ *model.Action) { s.States[0].Actions = nil },
		"name is repeated":     func(s *model.Spec, a *model.Action) { s.States[0].Actions = []model.Action{*a, *a} },
		"unknown state":        func(s *model.Spec, _ *model.Action) { s.Initial = "b" },
		"norm cannot be -2":    func(s *model.Spec, _ *model.Action) { s.Ball.Norm = -2 },
		"radius -1":            func(_ *model.Spec, a *model.Action) { a.Ball = &model.Ball{Radius: big.NewRat(-1, 1)} },
		"unknown successor":    func(_ *model.Spec, a *model.Action) { a.Next[0].To = "b" },
		"listed twice":         func(_ *model.Spec, a *model.Action) { a.Next = append(a.Next, model.Transition{To: "a"}) },
		"no successors":        func(_ *model.Spec, a *model.Action) { a.Next = nil },
		"sum to 0.999999":      func(_ *model.Spec, a *model.Action) { a.Next[0].P = big.NewRat(999999, 1000000) },
		"not an interval":      func(_ *model.Spec, a *model.Action) { a.Next[0].Upper = big.NewRat(1, 2) },
	} {
		spec := model.Spec{Discount: new(big.Rat), States: []model.State{{Name: "a", Actions: []model.Action{{Next: []model.Transition{{To: "a", P: big.NewRat(1, 1)}}}}}}}
		spoil(&spec, &spec.States[0].Actions[0])
		if _, err := model.New(spec); !strings.Contains(fmt.Sprint(err), want) || !errors.Is(err, fault.ErrInput) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestToleranceIsThatOfTheReaders(t *testing.T) {
	third, stay := sample.Rat("0.333333"), []model.Action{{Next: []model.Transition{{To: "a", P: big.NewRat(1, 1)}}}}
	built := sample.Build(t, model.Spec{Discount: big.NewRat(1, 2), Tolerance: big.NewRat(1, 100_000), States: []model.State{
		{Name: "a", Actions: []model.Action{{Next: []model.Transition{{To: "a", P: third}, {To: "b", P: sample.Rat("0.666666")}}}}},
		{Name: "b", Actions: stay},
	}})
	read := sample.YAML(t, "discount: 1/2\nstates: {a: {next: {a: 0.333333, b: 0.666666}}, b: {next: {a: 1}}}")
	if p := built.State(0).Actions[0].Next[0].P; p.RatString() != "1/3" || meaning(t, built) != meaning(t, read) {
		t.Errorf("the probability is %v in\n%s\nand the file gives\n%s", p, meaning(t, built), meaning(t, read))
	}
}

func TestAStateThatEndsTheRunNeedsNoAction(t *testing.T) {
	states := []model.State{{Name: "a", Actions: []model.Action{{Next: []model.Transition{{To: "b", P: big.NewRat(1, 1)}}}}}, {Name: "b"}}
	for _, spec := range []model.Spec{{States: states, Target: []string{"b"}}, {States: states, Until: []string{"b"}}} {
		m, err := model.New(spec)
		if err != nil || m.State(1).Actions[0].Next[0].To != "b" {
			t.Errorf("got %v", err)
		}
	}
}

func TestAModelWithoutADiscountStaysWithout(t *testing.T) {
	m, err := model.New(model.Spec{NoDiscount: true, States: []model.State{{Actions: []model.Action{{Next: []model.Transition{{P: big.NewRat(1, 1)}}}}}}})
	if err == nil {
		m, err = model.New(m.Spec())
	}
	if err != nil {
		t.Fatal(err)
	}
	_, errRadius := m.With(model.Flags{Radius: "1"})
	total, err := m.With(model.Flags{Discount: "1"})
	if errRadius == nil || err != nil || total.Spec().NoDiscount {
		t.Errorf("got %v without a discount, and %v with one", errRadius, err)
	}
}
