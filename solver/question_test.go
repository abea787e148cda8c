package solver

import (
	"errors"
	"fmt"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// changed returns a model with a change that only a property or a flag could make.
func changed(m *model.Model, change func(*flat.Model)) *model.Model {
	core := *flat.Of(m)
	change(&core)
	return flat.Wrap[model.Model](&core)
}

// anyObjective draws a discounted model or one with a horizon, with payoffs or a target.
func anyObjective(t *rapid.T, norms []int) model.Spec {
	spec := sample.Spec(t, 4, norms)
	switch rapid.IntRange(0, 2).Draw(t, "objective") {
	case 0:
		return withHorizon(t, spec, 0, 1, 4)
	case 1:
		return withTarget(spec)
	}
	return spec
}

func TestEveryRelationIsDecidedAtAndBesideTheValue(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, anyObjective(t, polytopes))
		values, _ := exactValues(t, m, Auto)
		relation := flat.Relation(rapid.IntRange(0, 3).Draw(t, "relation"))
		for sign, holds := range map[int][4]bool{-1: {false, false, true, true}, 0: {true, false, true, false}, 1: {true, true, false, false}} {
			threshold := exact.FromRat(values[flat.Of(m).Initial]).Sub(exact.Int(sign).Shift(-80))
			d, err := Decide(background, changed(m, func(m *flat.Model) { m.Threshold, m.Relation = &threshold, relation }), Options{})
			sample.Must(t, err)
			if want := map[bool]Answer{true: Yes, false: No}[holds[relation]]; d.Answer != want {
				t.Fatalf("value %v threshold, where their difference has the sign %d: got %s", relation, sign, d.Answer)
			}
		}
	})
}

// Nature moves 1/10 to each of the two dear successors. The model has no exact method, so only the tie's own side can settle it.
func TestTiesInACurvedBallUnderEveryRelation(t *testing.T) {
	for _, head := range []string{"discount: 1/2", "horizon: 3"} {
		m := sample.YAML(t, "{"+head+", norm: 2, radius: 1/5, threshold: 7/10, states: {"+
			"a: {next: {b: {p: 1/4, cost: 1}, c: {p: 1/4, cost: 1}, d: 1/4, e: 1/4}}, b: {next: {b: 1}}, c: {next: {c: 1}}, d: {next: {d: 1}}, e: {next: {e: 1}}}}")
		for relation, want := range []Answer{Yes, No, Yes, No} {
			d, err := Decide(background, changed(m, func(m *flat.Model) { m.Relation = flat.Relation(relation) }), Options{})
			if sample.Must(t, err); d.Answer != want {
				t.Errorf("%s, relation %v: got %s", head, flat.Relation(relation), d.Answer)
			}
		}
	}
}

func mustBeRelative(t sample.Fataler, m *model.Model, state int, value *big.Rat) {
	t.Helper()
	result, err := Solve(background, m, Options{Epsilon: sample.Rat("1e-6"), Relative: []int{state}})
	sample.Must(t, err)
	lower, upper := result.Bounds(state)
	lo, hi, v := exact.FromRat(lower), exact.FromRat(upper), exact.FromRat(value)
	if v.Less(lo) || hi.Less(v) || v.Abs().Less(hi.Sub(lo).Mul(exact.Int(1_000_000))) {
		t.Fatal(fmt.Sprintf("[%s, %s] is no narrow enclosure of %s", lo.Brief(), hi.Brief(), v.Brief()))
	}
	_, err = result.Certificate(background)
	sample.Must(t, err)
}

func TestRelativeWidthsEncloseTheExactValue(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, anyObjective(t, polytopes))
		values, _ := exactValues(t, m, Auto)
		s := rapid.IntRange(0, len(values)-1).Draw(t, "state")
		mustBeRelative(t, m, s, values[s])
	})
}

func TestRelativeWidthsOfTinyValuesAndZero(t *testing.T) {
	const rest = "b: {next: {c: 1e-150, z: 1}}, c: {next: {c: 1}}, z: {next: {z: 1}}}}"
	rare := "a: {next: {b: 1e-150, z: 1}}, " + rest
	sum := exact.One.Add(power("1e-150", 1))
	tiny := power("1e-300", 1).Quo(sum).Quo(sum)
	for text, want := range map[string]exact.Number{
		"{horizon: 900, target: [c], states: {" + rare:                                                     tiny,
		"{discount: 1/2, target: [c], states: {" + rare:                                                    tiny.Mul(exact.Frac(1, 4)),
		"{horizon: 900, target: [b], states: {a: {next: {b: [0, 0.5], z: [0.5, 1]}}, " + rest:              {},
		"{discount: 1/2, target: [b], norm: 2, radius: 0.5, states: {a: {next: {b: 0.1, z: 0.9}}, " + rest: {},
		"{discount: 1/3, states: {a: {cost: 1, next: {b: 1}}, b: {cost: -2, next: {b: 1}}}}":               {},
		"{horizon: 40, states: {a: {cost: 1/3, next: {b: 1}}, b: {cost: -1/3, next: {a: 1}}}}":             {},
	} {
		t.Run(text[:40], func(t *testing.T) { mustBeRelative(t, sample.YAML(t, text), 0, want.Rat()) })
	}
}

// The cost cancels nature's 1/2 + √2/20 to 59 digits.
func TestARelativeWidthOutOfReachIsUnknown(t *testing.T) {
	m := sample.YAML(t, `{discount: 1/2, states: {a: {cost: -0.57071067811865475244008443621048490392848359376884740365883, norm: 2, radius: 0.1,
		next: {z: {p: 1/2, cost: 1}, y: 1/2}}, z: {next: {z: 1}}, y: {next: {y: 1}}}}`)
	if result, err := Solve(background, m, Options{Relative: []int{0}, MaxBits: 64}); result == nil || !errors.Is(err, fault.ErrUnknown) {
		t.Errorf("with 64 bits: got %v, %v", result, err)
	}
	_, err := Solve(background, m, Options{Relative: []int{0}})
	sample.Must(t, err)
}

func TestFinalPayoffsEqualBruteForce(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, polytopes)
		spec.Horizon = new(rapid.SampledFrom([]int{0, 1, 2, 12}).Draw(t, "horizon"))
		if rapid.Bool().Draw(t, "undiscounted") {
			spec.Discount = big.NewRat(1, 1)
		}
		var final exact.Column
		var want []*big.Rat
		for range spec.States {
			want = append(want, sample.Rat(rapid.SampledFrom([]string{"0", "0", "1", "-40", "0.1", "-1/3", "1e-200", "1e120"}).Draw(t, "final")))
			final.Append(exact.FromRat(want[len(want)-1]))
		}
		for range *spec.Horizon {
			want = sample.Backup(spec, want)
		}
		m := changed(sample.Build(t, spec), func(m *flat.Model) { m.Final = final })
		values, exactly := exactValues(t, m, Auto)
		if !sameValues(values, want) {
			t.Fatalf("got %v, want %v", values, want)
		}
		for _, result := range []*Result{exactly, timed(t, m, "10"), timed(t, m, "1e-9"), timed(t, m, splitWidth), timed(t, m, "1e-40")} {
			mustHold(t, result, want)
			_, err := result.Certificate(background)
			sample.Must(t, err)
		}
	})
}

func TestMissingArgumentsAreErrors(t *testing.T) {
	var none *Result
	solved := timed(t, sample.YAML(t, "{horizon: 1, states: {a: {next: {a: 1}}}}"), "1")
	for name, call := range map[string]func() error{
		"Solve":       func() error { _, err := Solve(background, nil, Options{}); return err },
		"Exact":       func() error { _, err := Exact(background, new(model.Model), Options{}); return err },
		"Decide":      func() error { _, err := Decide(background, nil, Options{}); return err },
		"Certificate": func() error { _, err := none.Certificate(background); return err },
		"QValues":     func() error { _, err := new(Result).QValues(background); return err },
		"WriteJSON":   func() error { return solved.WriteJSON(background, nil, nil) },
		"Schedule":    func() error { return solved.WriteSchedule(background, nil) },
	} {
		if err := call(); !errors.Is(err, fault.ErrInput) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
