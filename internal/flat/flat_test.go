package flat_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

const doors = `{discount: 1/2, radius: 1/5, states: {
  hall: {actions: {right: {cost: 1, next: {out: 3/4, hall: {p: 1/4, weight: 2}}}, left: {next: {trap: 1/2, out: 1/2}}}},
  trap: {actions: {climb: {scenarios: [{trap: 1/2, hall: 1/2}, {out: 1}]}, rest: {cost: 2, next: {trap: 1}}}},
  out: {next: {out: 1}}}}`

func canonical(t *testing.T, text string, flags model.Flags) string {
	t.Helper()
	m, err := sample.YAML(t, text).With(flags)
	sample.Must(t, err)
	sorted, _ := flat.Of(m).Canonical()
	var out strings.Builder
	sample.Must(t, sorted.WriteCanonical(context.Background(), &out))
	return out.String()
}

// Stored certificates depend on every byte of these.
func TestCanonicalTextOfVersion2(t *testing.T) {
	step := func(hall, trap map[string]string) map[string]map[string]string {
		return map[string]map[string]string{"hall": hall, "trap": trap}
	}
	even, left, rest := map[string]string{"left": "1/2", "right": ".5"}, map[string]string{"left": "1", "right": "0"}, map[string]string{"rest": "1"}
	const hall = "action 4:left ball 1 1/5\n1 0 1/2\n2 0 1/2\naction 5:right weighted 1 1/5\n0 %c 1/4 2\n1 %c 3/4 1\n"
	for want, flags := range map[string]model.Flags{
		"rmdp-model/2 1 reward worst reach\nstate 4:hall\n" + strings.ReplaceAll(hall, "%c", "0") +
			"state 3:out target\naction 0: point\n1 0 1\nstate 4:trap\naction 0: point\n2 0 1\n": {Discount: "1", Target: "out", Avoid: "trap,out"},
		"rmdp-model/2 1/2 cost worst horizon 2\nstate 4:hall\n" + strings.ReplaceAll(hall, "%c", "1") + "state 3:out\naction 0: point\n1 0 1\n" +
			"state 4:trap\naction 5:climb scenarios\n0 0 1/2 0\n2 0 1/2 0\n1 0 1 1\naction 4:rest point\n2 2 1\n" +
			"step 0\ndraw 0 0 1/2\ndraw 0 1 1/2\ndraw 2 1 1\nstep 1\ndraw 0 0 1\ndraw 2 1 1\n": {Horizon: "2", Schedule: []map[string]map[string]string{step(even, rest), step(left, rest)}},
		"rmdp-model/1 1/2 cost worst\nstate 4:hall\naction 4:left ball 1 1/5\n1 0 1/2\n2 0 1/2\n" +
			"state 3:out\naction 0: point\n1 0 1\nstate 4:trap\naction 4:rest point\n2 2 1\n": {Lots: step(left, rest)},
	} {
		if got := canonical(t, doors, flags); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestWhatVersion1CanHoldIsWrittenInIt(t *testing.T) {
	const plain = "{discount: 1/2, norm: inf, radius: 1/10, states: {a: {cost: 1, next: {a: 1/2, b: 1/2}}, b: {next: {b: 1}}}}"
	want := canonical(t, plain, model.Flags{})
	for _, text := range []string{
		"{discount: 1/2, norm: inf, radius: 1/5, states: {a: {cost: 1, next: {a: {p: 1/2, weight: 2}, b: {p: 1/2, weight: 2}}}, b: {next: {b: 1}}}}",
		strings.Replace(plain, "next: {b: 1}", "scenarios: [{b: 1}]", 1),
	} {
		if got := canonical(t, text, model.Flags{}); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	if alone := (model.Flags{Norm: "2"}); canonical(t, plain, alone) != canonical(t, plain, model.Flags{Norm: "2", Rectangular: "state"}) {
		t.Error("a ball that one action has to itself is written as shared")
	}
}

func TestFlagsAreRecordedInOneSpelling(t *testing.T) {
	m, err := sample.YAML(t, doors).With(model.Flags{Discount: ".90", Norm: "L2", Nature: "Best", Horizon: "1e1"})
	sample.Must(t, err)
	if got, want := flat.Spell(flat.Of(m).Flags), "--discount 0.9 --norm 2 --nature best --horizon 10"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if _, conflicts := flat.Overlay(flat.Flags{Discount: "9/10", Norm: "l2", Nature: "worst"}, flat.Of(m).Flags); strings.Join(conflicts, " ") != "nature" {
		t.Errorf("the conflicts are %v", conflicts)
	}
}

func TestPartsThatDoNotGoTogetherAreRefused(t *testing.T) {
	decided := map[string]map[string]string{"hall": {"left": "1"}, "trap": {"rest": "1"}}
	for want, flags := range map[string]model.Flags{
		"the horizon cannot be":           {Horizon: "-1"},
		"past the limit of 10^6 steps":    {Horizon: "1e30"},
		`unknown state "exit"`:            {Target: "out, exit"},
		"scenarios cannot go with shared": {Rectangular: "state"},
		"without a horizon":               {Discount: "1", Target: "trap", Rectangular: "state"},
		"needs a horizon":                 {Schedule: []map[string]map[string]string{decided}},
		"step 1 is missing":               {Horizon: "3", Schedule: []map[string]map[string]string{decided, nil, decided}},
		"but the horizon is 1":            {Horizon: "1", Schedule: []map[string]map[string]string{decided, decided}},
		`"trap" is given no action`:       {Lots: map[string]map[string]string{"hall": {"left": "1"}}},
		"sum to 0.9":                      {Lots: map[string]map[string]string{"hall": {"left": "0.5", "right": "0.4"}}},
		"is negative":                     {Lots: map[string]map[string]string{"hall": {"left": "2", "right": "-1"}}},
	} {
		_, err := sample.YAML(t, doors).With(flags)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, fault.ErrLimit) != strings.Contains(want, "limit") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCanonicalTextOfVersion3(t *testing.T) {
	const walk = "{states: {b: {cost: 2, next: {a: 1}}, a: {cost: 1, next: {b: 1}}}, discount: 1}"
	const a, b = "action 0: point\n1 1 1\n", "action 0: point\n0 2 1\n"
	for want, flags := range map[string]model.Flags{
		"rmdp-model/3 1 cost worst total\nstate 1:a\n" + a + "state 1:b\n" + b:                    {},
		"rmdp-model/3 1 cost worst until\nstate 1:a end\naction 0: point\n0 0 1\nstate 1:b\n" + b: {Until: "a"},
		"rmdp-model/1 1/2 cost worst\nstate 1:a\naction 0: point\n0 0 1\nstate 1:b\n" + b:         {Until: "a", Discount: "0.5"},
		"rmdp-model/3 1 cost worst horizon 2\nstate 1:a\n" + a + "state 1:b final -1/2\n" + b:     {Horizon: "2", Final: map[string]string{"b": "-.5"}},
		"rmdp-model/2 1 cost worst horizon 2\nstate 1:a\n" + a + "state 1:b\n" + b:                {Horizon: "2", Final: map[string]string{"b": "0"}},
	} {
		if got := canonical(t, walk, flags); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestAQuestionIsStatedWhole(t *testing.T) {
	for want, flags := range map[string]model.Flags{
		`discounted: the minimal expected discounted cost from state "hall" (discount 1/2, worst-case nature)`:        {},
		`total: the minimal expected total cost from state "hall" (discount 1, horizon 7, best-case nature)`:          {Discount: "1", Horizon: "7", Nature: "best"},
		`until: the expected total cost until "hall" or "trap" from state "hall" (discount 1)`:                        {Discount: "1", Until: "trap,hall"},
		`target: the maximal discounted probability of reaching "out" before "trap" from state "hall" (discount 1/2)`: {Target: "out", Avoid: "trap", Radius: "0"},
	} {
		m, err := sample.YAML(t, doors).With(flags)
		sample.Must(t, err)
		if got := flat.Of(m).Question().Objective + ": " + flat.Of(m).Asked(0); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAQuestionLeavesItsModelAsItWas(t *testing.T) {
	const text = `{discount: 1, states: {a: {cost: 1, next: {b: 1/2, c: 1/2}}, b: {actions: {stay: {cost: 2, next: {b: 1}}}}, c: {cost: 3, next: {a: 1}}}}`
	m := flat.Of(sample.YAML(t, text))
	same := func(got *flat.Model, flags model.Flags) bool {
		sorted, _ := got.Canonical()
		var out strings.Builder
		sample.Must(t, sorted.WriteCanonical(context.Background(), &out))
		return out.String() == canonical(t, text, flags)
	}
	for s, name := range m.Names.All() { // only b absorbs already
		states := []int32{int32(s)}
		if !same(m.Ended(flat.PayoffsUntil, m.Marks(flat.Arrived, states, nil)), model.Flags{Until: name}) ||
			!same(m.Ended(flat.Probability, m.Marks(flat.Target, states, nil)), model.Flags{Target: name, Minimize: true}) || !same(m, model.Flags{}) {
			t.Errorf("ending in %s", name)
		}
	}
}

func TestEveryProbabilityIsStatedAsATarget(t *testing.T) {
	const text = "{states: {(x=0): {cost: 1, next: {(x=0): 1/2, (x=1): 1/2}}, (x=1): {next: {(x=1): 1}}}, discount: 1}"
	for property, want := range map[string]string{
		"P=? [ G<=3 x=0 ]": "target", "P>=0.5 [ G x=0 ]": "target", "P=? [ F<=3 x=1 ]": "target", "R=? [ F x=1 ]": "until", "R=? [ C<=3 ]": "total",
	} {
		m, err := sample.YAML(t, text).With(model.Flags{Property: property})
		sample.Must(t, err)
		if got := flat.Of(m).Question().Objective; got != want {
			t.Errorf("%s has the objective %s, want %s", property, got, want)
		}
	}
}
