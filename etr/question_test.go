package etr_test

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"example.org/rmdp/etr"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// related returns a model that asks whether its value stands in a relation to its threshold.
func related(m *model.Model, relation flat.Relation) *model.Model {
	asked := *flat.Of(m)
	asked.Relation = relation
	return flat.Wrap[model.Model](&asked)
}

func TestEveryRelationTurnsAtTheValue(t *testing.T) {
	t.Parallel()
	// To wait for ever is a fixed point with any value from 1/2 up.
	const wait = `{target: [goal], states: {s: {actions: {wait: {next: {s: 1}}, go: {next: {goal: [1/2, 3/4], lost: [1/4, 1/2]}}}}, goal: {}, lost: {next: {lost: 1}}}}`
	for discount, value := range map[string]string{"1": "0.5", "1/2": "0.25"} {
		for sign, threshold := range map[int]string{0: value, -1: value + "0001"} {
			for relation := flat.AtLeast; relation <= flat.LessThan; relation++ {
				m := related(with(t, wait, model.Flags{Discount: discount, Threshold: threshold}), relation)
				for _, form := range []etr.Form{etr.Presolved, etr.Negated, etr.Literal | etr.Negated} {
					negated := form&etr.Negated != 0
					formula, err := etr.Encode(background, m, form)
					if discount == "1" && negated != etr.NeedsNegation(m) {
						if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "etr.Negated") {
							t.Errorf("%v in form %d: %v", relation, form, err)
						}
						continue
					}
					sample.Must(t, err)
					if yes := ask(t, formula).Satisfiable != negated; yes != relation.Holds(sign) {
						t.Errorf("at discount %s, %s %v %s in form %d: %t", discount, value, relation, threshold, form, yes)
					}
				}
			}
		}
	}
}

func TestNoFixedPointLiesBelowTheProbability(t *testing.T) {
	t.Parallel()
	for i, spec := range examples(12, 4, sample.Polyhedral) {
		m, err := sample.Build(t, spec).With(model.Flags{Discount: "1", Target: spec.States[len(spec.States)-1].Name, State: spec.States[0].Name, Minimize: i%2 == 0})
		sample.Must(t, err)
		result, err := solver.Exact(background, m, solver.Options{})
		sample.Must(t, err)
		for above, want := range map[int64]bool{0: false, 1: true} {
			threshold := new(big.Rat).Add(result.Value(0), big.NewRat(above, 1e15))
			outcome := ask(t, encode(t, m, etr.Negated, model.Flags{Threshold: threshold.RatString()}))
			if outcome.Satisfiable != want || outcome.Values != nil {
				t.Errorf("model %d, worth %v, below %v: %+v", i, result.Value(0), threshold, outcome)
			}
		}
	}
}

func TestANilModelIsAnError(t *testing.T) {
	_, errEncode := etr.Encode(background, nil, etr.Presolved)
	_, errBackup := etr.Backup(background, nil, nil)
	_, errInduction := etr.Induction(background, nil)
	for _, err := range []error{errEncode, errBackup, errInduction, etr.NeedBackup(nil)} {
		if !errors.Is(err, fault.ErrInput) || etr.NeedsNegation(nil) {
			t.Errorf("got %v", err)
		}
	}
}
