package etr_test

import (
	"errors"
	"fmt"
	"math/big"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"example.org/rmdp/etr"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// Under the discount 1/2, good is worth 0 and bad 2, so a probability of moving to bad costs just that.
func forked(head, state string) string {
	return `{discount: 1/2, ` + head + ` states: {s: ` + state + `, good: {next: {good: 1}}, bad: {cost: 1, next: {bad: 1}}}}`
}

const (
	doors    = `{actions: {left: {next: {good: 1, bad: 0}}, right: {next: {good: 1, bad: 0}}}}`
	stayOrGo = `{horizon: 3, states: {s: {actions: {stay: {cost: 1, next: {s: 1}}, go: {cost: 3/2, next: {end: 1}}}}, end: {next: {end: 1}}}}`
	tries    = `{target: [goal], horizon: 2, states: {s: {next: {goal: [1/4, 1/2], s: [1/2, 3/4]}}, goal: {}}}`
)

var mostlyLeft = map[string]map[string]string{"s": {"left": "3/4", "right": "1/4"}}

// closedForms are models with the value of their first state.
var closedForms = []struct {
	name, model string
	flags       model.Flags
	value       string
	linear      bool // when presolved
}{
	{"weighted L1", forked(``, `{radius: 3/10, next: {good: {p: 1/2, weight: 2}, bad: 1/2}}`), model.Flags{}, "3/5", true},
	{"weighted L1 with help", forked(``, `{radius: 3/10, next: {good: {p: 1/2, weight: 2}, bad: 1/2}}`), model.Flags{Nature: "best"}, "2/5", true},
	{"weighted L1 that empties a successor", forked(``, `{radius: 9, next: {good: {p: 1/2, weight: 2}, bad: 1/2}}`), model.Flags{}, "1", true},
	// v = (3/5)·(1 + v/2)
	{"weighted L1 in a cycle", forked(``, `{radius: 3/10, next: {good: {p: 1/2, weight: 2}, s: {p: 1/2, cost: 1}}}`), model.Flags{}, "6/7", true},
	{"weighted L2", forked(`norm: 2,`, `{radius: 1/2, next: {good: {p: 1/2, weight: 3}, bad: {p: 1/2, weight: 4}}}`), model.Flags{}, "3/5", false},
	{"weighted L-infinity", forked(`norm: inf,`, `{radius: 1/5, next: {good: {p: 1/2, weight: 2}, bad: 1/2}}`), model.Flags{}, "3/5", true},
	{"scenarios", forked(``, `{scenarios: [{good: 3/4, bad: 1/4}, {s: {p: 1/2, cost: 1}, good: 1/2}, {good: 1}]}`), model.Flags{}, "2/3", true},
	{"scenarios with help", forked(``, `{scenarios: [{good: 3/4, bad: 1/4}, {bad: 1}]}`), model.Flags{Nature: "best"}, "1/4", true},
	{"lots", forked(``, `{actions: {left: {cost: 1, next: {s: 1}}, right: {radius: 1, next: {good: 1, bad: 0}}}}`), model.Flags{Lots: mostlyLeft}, "7/5", true},
	{"a shared ball", forked(`rectangular: state, radius: 2/5,`, doors), model.Flags{}, "1/10", true},
	{"a shared ball with rewards", strings.Replace(forked(`rectangular: state, radius: 2/5,`, doors), "cost: 1", "reward: -1", 1), model.Flags{}, "-1/10", true},
	{"a shared ball beside a point", forked(`rectangular: state, radius: 2/5,`, strings.Replace(doors, "left:", "pay: {cost: 1/20, next: {good: 1}}, left:", 1)), model.Flags{}, "1/20", true},
	{"a shared ball with weights", forked(`rectangular: state, radius: 1/2,`, strings.Replace(doors, "good: 1,", "good: {p: 1, weight: 2},", 1)), model.Flags{}, "1/10", true},
	{"a shared L2 ball", forked(`rectangular: state, norm: 2, radius: 1/5,`, doors), model.Flags{}, "1/10", false},
	{"a shared ball under lots", forked(`rectangular: state, radius: 2/5,`, doors), model.Flags{Lots: mostlyLeft}, "3/20", true},
	// v = 3/4·1/5·(1 + v/2)
	{"a shared ball under lots in a cycle", forked(`rectangular: state, radius: 2/5,`, strings.ReplaceAll(doors, "bad: 0", "s: {p: 0, cost: 1}")), model.Flags{Lots: mostlyLeft}, "6/37", true},
	{"a shared ball under lots with help", forked(`rectangular: state, radius: 2/5,`, strings.ReplaceAll(doors, "good: 1, bad: 0", "good: 0, bad: 1")), model.Flags{Lots: mostlyLeft, Nature: "best"}, "17/20", true},
	// v = 1/10·(1 + v/2)
	{"a shared ball in a cycle", forked(`rectangular: state, radius: 2/5,`, strings.ReplaceAll(doors, "bad: 0", "s: {p: 0, cost: 1}")), model.Flags{}, "2/19", false},
	{"a shared ball with a horizon", forked(`rectangular: state, radius: 2/5,`, doors), model.Flags{Horizon: "2"}, "1/20", true},
	{"a horizon", stayOrGo, model.Flags{}, "3/2", true},
	{"a horizon of 1", stayOrGo, model.Flags{Horizon: "1"}, "1", true},
	{"a horizon of 0", stayOrGo, model.Flags{Horizon: "0"}, "0", true},
	{"a schedule", stayOrGo, model.Flags{Schedule: []map[string]map[string]string{{"s": {"stay": "1"}}, {"s": {"stay": "1/2", "go": "1/2"}}, {"s": {"go": "1"}}}}, "3", true},
	{"a target within a horizon", tries, model.Flags{}, "7/16", true},
	{"a discounted target within a horizon", tries, model.Flags{Discount: "1/2", Nature: "best"}, "5/16", true},
	{"a start at the target", tries, model.Flags{State: "goal", Horizon: "5"}, "1", true},
}

func with(t sample.Fataler, text string, flags model.Flags) *model.Model {
	t.Helper()
	m, err := sample.YAML(t, text).With(flags)
	sample.Must(t, err)
	return m
}

func cvc5(t *testing.T, text string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "cvc5", append(args, "--lang=smt2", "--strict-parsing")...)
	cmd.Stdin = strings.NewReader(text)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("cvc5: %v: %s", err, out)
	}
	return string(out)
}

func TestEverySetAndHorizonTurnsAtItsClosedForm(t *testing.T) {
	for _, c := range closedForms {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			m, above := with(t, c.model, c.flags), new(big.Rat).Add(sample.Rat(c.value), sample.Rat("1e-20")).String()
			for threshold, want := range map[string]string{c.value: "sat\n", above: "unsat\n"} {
				for _, form := range []etr.Form{etr.Presolved, etr.Literal} {
					formula := encode(t, m, form, model.Flags{Threshold: threshold})
					text := script(t, formula)
					linear := strings.Contains(text, "QF_LRA")
					switch {
					case form == etr.Presolved && linear != c.linear:
						t.Errorf("the formula is linear: %t", linear)
					case ask(t, formula).Satisfiable != (want == "sat\n"), linear && cvc5(t, text) != want, !linear && cvc5(t, text, "--parse-only") != "":
						t.Errorf("form %d at %s: want %s", form, threshold, want)
					}
				}
			}
		})
	}
}

func TestZ3StepsGiveTheClosedForms(t *testing.T) {
	t.Parallel()
	for _, c := range closedForms {
		m := with(t, c.model, c.flags)
		if etr.NeedBackup(m) != nil {
			continue
		}
		var values []*big.Rat
		for _, v := range ask(t, encode(t, m, etr.Presolved, model.Flags{})).Values {
			values = append(values, v.Rational)
		}
		got, err := etr.Induction(background, m)
		if m.Spec().Horizon == nil {
			got, err = etr.Backup(background, m, values)
		}
		if err != nil || fmt.Sprint(got) != fmt.Sprint(values) || c.flags.State == "" && got[0].RatString() != c.value {
			t.Errorf("%s: got %v and %v, and the system gives %v", c.name, got, err, values)
		}
	}
}

func TestHorizonsEqualBruteForce(t *testing.T) {
	t.Parallel()
	for i, spec := range examples(16, 3, sample.Polyhedral) {
		if spec.Horizon = new(i % 4); i%3 == 0 {
			spec.Discount = big.NewRat(1, 1)
		}
		want := make([]*big.Rat, len(spec.States))
		for s := range want {
			want[s] = new(big.Rat)
		}
		for range *spec.Horizon {
			want = sample.Backup(spec, want)
		}
		m := sample.Build(t, spec)
		if got, err := etr.Induction(background, m); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("model %d: induction gives %v and %v, want %v", i, got, err, want)
		}
		for s, v := range ask(t, encode(t, m, etr.Presolved, model.Flags{})).Values {
			if v.Rational.Cmp(want[s]) != 0 {
				t.Errorf("model %d: the system gives %v, want %v", i, v, want[s])
			}
		}
	}
}

func TestWhatZ3CannotBeGivenIsRefusedByName(t *testing.T) {
	reach := with(t, strings.Replace(tries, "horizon: 2,", "", 1), model.Flags{})
	if _, err := etr.Encode(background, reach, etr.Presolved); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "Flags.Threshold") {
		t.Errorf("a target without a horizon or a threshold: %v", err)
	}
	for want, m := range map[string]*model.Model{
		"needs a horizon": with(t, forked(``, doors), model.Flags{}),
		"shared balls":    with(t, forked(`rectangular: state, radius: 1,`, doors), model.Flags{Horizon: "1"}),
		"L2 ball":         with(t, forked(`norm: 2, radius: 1,`, doors), model.Flags{Horizon: "1"}),
	} {
		if _, err := etr.Induction(background, m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := etr.Encode(background, with(t, tries, model.Flags{Horizon: "1000000"}), etr.Presolved); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("a long horizon: %v", err)
	}
}

func TestTheLegendExplainsEverySymbol(t *testing.T) {
	symbol := regexp.MustCompile(`(?m)^\((?:declare-const|define-fun) ([a-z]+)((?:_\d+)+)(_k\d+)? `)
	for _, c := range closedForms {
		for _, form := range []etr.Form{etr.Presolved, etr.Literal} {
			text := script(t, encode(t, with(t, c.model, c.flags), form, model.Flags{}))
			legend, _, _ := strings.Cut(text, "(set-info")
			for _, found := range symbol.FindAllStringSubmatch(text, -1) {
				entry := regexp.MustCompile(`;   ` + found[1] + `_[SR]` + strings.Repeat("_J", strings.Count(found[2], "_")-1) + ` `)
				if !entry.MatchString(legend) || found[3] != "" && !strings.Contains(legend, "_kK") {
					t.Fatalf("%s: %s is not in the legend\n%s", c.name, found[0], legend)
				}
			}
		}
	}
}
