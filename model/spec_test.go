package model_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"example.org/rmdp/model"
)

func TestNewRefuses(t *testing.T) {
	for want, spoil := range map[string]func(*model.Spec, *model.Action){
		"no discount":       func(s *model.Spec, _ *model.Action) { s.Discount = nil },
		"out of range":      func(s *model.Spec, _ *model.Action) { s.Discount = big.NewRat(1, 1) },
		`"a" is repeated`:   func(s *model.Spec, _ *model.Action) { s.States = append(s.States, s.States[0]) },
		"has no actions":    func(s *model.Spec, _ *model.Action) { s.States[0].Actions = nil },
		"name is repeated":  func(s *model.Spec, a *model.Action) { s.States[0].Actions = []model.Action{*a, *a} },
		"unknown state":     func(s *model.Spec, _ *model.Action) { s.Initial = "b" },
		"norm cannot be 65": func(s *model.Spec, _ *model.Action) { s.Ball.Norm = 65 },
		"radius -1":         func(_ *model.Spec, a *model.Action) { a.Ball = &model.Ball{Radius: big.NewRat(-1, 1)} },
		"unknown successor": func(_ *model.Spec, a *model.Action) { a.Next[0].To = "b" },
		"listed twice":      func(_ *model.Spec, a *model.Action) { a.Next = append(a.Next, model.Transition{To: "a"}) },
		"no successors":     func(_ *model.Spec, a *model.Action) { a.Next = nil },
		"sum to 0.999999":   func(_ *model.Spec, a *model.Action) { a.Next[0].P = big.NewRat(999999, 1000000) },
		"not an interval":   func(_ *model.Spec, a *model.Action) { a.Next[0].Upper = big.NewRat(1, 2) },
	} {
		spec := model.Spec{Discount: new(big.Rat), States: []model.State{{Name: "a", Actions: []model.Action{{Next: []model.Transition{{To: "a", P: big.NewRat(1, 1)}}}}}}}
		spoil(&spec, &spec.States[0].Actions[0])
		if _, err := model.New(spec); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
