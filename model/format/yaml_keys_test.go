package format_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

const reachYAML = `target: [won]
avoid: lost
radius: 0.1
states:
  s:
    actions:
      go: {next: {won: {p: 1/2, weight: 2}, lost: 1/2}}
      try: {scenarios: [{s: 1}, {won: 1/4, s: 3/4}]}
  won: {}
  lost:
`

func asCanonical(t *testing.T, m *model.Model) string {
	t.Helper()
	var out strings.Builder
	sample.Must(t, format.WriteCanonical(background, &out, m))
	return out.String()
}

func TestTargetsWeightsAndScenariosMeanWhatTheSpecificationSays(t *testing.T) {
	const states = "state 4:lost\naction 0: point\n0 0 1\nstate 1:s\naction 2:go weighted 1 1/10\n0 0 1/2 1\n2 0 1/2 2\n" +
		"action 3:try scenarios\n1 0 1 0\n1 0 3/4 1\n2 0 1/4 1\nstate 3:won target\naction 0: point\n2 0 1\n"
	for _, c := range []struct {
		keys  string
		flags model.Flags
		head  string
	}{
		{"horizon: null\nthreshold: ~\n", model.Flags{}, "1 reward worst reach"},
		{"objective: Minimise\nhorizon: 1e2\n", model.Flags{}, "1 cost worst horizon 100"},
		{"objective: maximize\nhorizon: 5\n", model.Flags{Minimize: true, Horizon: "0"}, "1 cost worst horizon 0"},
		{"rectangular: state\ndiscount: 1/2\n", model.Flags{Rectangular: "action", Discount: "1"}, "1 reward worst reach"},
	} {
		m := mustRead(t, "m.yaml", reachYAML+c.keys, c.flags)
		got := asCanonical(t, m)
		if want := "rmdp-model/2 " + c.head + "\n" + states; got != want {
			t.Errorf("%q: got\n%s\nwant\n%s", c.keys, got, want)
		}
		if !strings.HasSuffix(meaning(t, m), fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(got)))) {
			t.Errorf("%q: the digest is not that of the canonical text", c.keys)
		}
	}
}

func TestFaultsOfTargetsWeightsAndScenariosHaveTheirLines(t *testing.T) {
	changed := strings.NewReplacer
	const scenarios, shared = "[{s: 1}, {won: 1/4, s: 3/4}]", "rectangular: state\nhorizon: 3"
	cases := map[string]string{}
	for want, edit := range map[string]*strings.Replacer{
		`7: state "s": action "go": a cost cannot stand beside the target on line 1`: changed("go: {", "go: {cost: 0, "),
		`1: target: unknown state "wont"; did you mean "won"?`:                       changed("[won]", "[wont]"),
		`2: avoid: unknown state "lost, s"; put several states in brackets`:          changed("avoid: lost", "avoid: lost, s"),
		"1: target names no state":                                                  changed("[won]", "[]"),
		"1: target must be a list of states":                                        changed("[won]", "{won: 1}"),
		"2: avoid stands without a target":                                          changed("target: [won]", "horizon: 3"),
		"1: objective stands without a target":                                      changed("target: [won]", "objective: minimize"),
		`3: unknown objective "most"`:                                               changed("radius: 0.1", "objective: most"),
		`3: the horizon cannot be "-1"`:                                             changed("radius: 0.1", "horizon: -1"),
		`3: the horizon cannot be "2.5"`:                                            changed("radius: 0.1", "horizon: 2.5"),
		"3: the horizon 1000001 is past the limit":                                  changed("radius: 0.1", "horizon: 1000001"),
		`3: unknown rectangularity "s"`:                                             changed("radius: 0.1", "rectangular: s"),
		"3: shared balls (rectangular: state) cannot go with the discount 1":        changed("radius: 0.1", "rectangular: state"),
		`7: state "s": action "go": successor "won": the weight 0 is not positive`:  changed("weight: 2", "weight: 0"),
		`7: state "s": action "go": successor "won": the weight -2 is not positive`: changed("weight: 2", "weight: -2"),
		`7: state "s": action "go": successor "won": a weight cannot stand among`:   changed("weight: 2", "weight: 1", "lost: 1/2", "lost: [0, 1]"),
		`8: state "s": action "try": scenario 1: successor "s": a weight cannot`:    changed("{s: 1}", "{s: {p: 1, weight: 2}}"),
		`8: state "s": action "try": scenario 1: successor "s": an interval cannot`: changed("{s: 1}", "{s: [0, 1]}"),
		`8: state "s": action "try": scenario 1: there are no successors`:           changed("{s: 1}", "{}"),
		`8: state "s": action "try": scenario 2: "s" is repeated`:                   changed("won: 1/4", "s: 1/4"),
		`8: state "s", action "try": scenario 2: the probabilities`:                 changed("3/4", "1/4"),
		`8: state "s": action "try": there is no scenario`:                          changed(scenarios, "[]"),
		`8: state "s": action "try": scenarios must be a list`:                      changed(scenarios, "{s: 1}"),
		`8: state "s": action "try": scenarios stand beside next`:                   changed("try: {", "try: {next: {s: 1}, "),
		`9: state "s": action "try": scenarios cannot go with shared balls`:         changed("radius: 0.1", shared),
		`8: state "s": action "go": a radius on an action cannot go with shared`:    changed("radius: 0.1", shared, "go: {", "go: {radius: 0, "),
		`8: state "s": action "go": a norm on an action cannot go with shared`:      changed("radius: 0.1", shared, "go: {", "go: {norm: 1, "),
		`8: state "s": action "go": intervals cannot go with shared`:                changed("radius: 0.1", shared, "{p: 1/2, weight: 2}", "[0, 1]"),
		`9: state "s": action "go": an L-infinity ball cannot go with shared`:       changed("radius: 0.1", shared+"\nnorm: inf"),
	} {
		cases[edit.Replace(reachYAML)] = "m.yaml:" + want
	}
	mustRefuse(t, "m.yaml", model.Flags{}, cases)
}

func TestWhatOtherProgramsWriteInYAMLAndJSON(t *testing.T) {
	const plain = "{discount: 1/2, states: {a/b: {actions: {x: {reward: 1, next: {a/b: 1}}}}}}"
	for _, c := range []struct{ text, want, warning string }{
		{"%YAML 1.2\n---\ndiscount: .5\nstates: {\"a\\/b\": {actions: {x: {reward: !!float '1', next: {a/b: 1}}}}}", plain, ""},
		{
			`{"discount": 0.5, "norm": Infinity, "radius": 1, "states": {"\ud83d\ude80": {"actions": {"x": {"reward": -Infinity, "next": {"b": NaN}}, "y": {"next": {"🚀": 0.5, "b": 0.5}}}}, "b": {"next": {"b": 1}}}}`,
			"{discount: 1/2, norm: inf, radius: 1, states: {🚀: {actions: {y: {reward: 0, next: {🚀: 1/2, b: 1/2}}}}, b: {next: {b: 1}}}}", `1 action is unavailable`,
		},
		{
			"discount: .5\nstates:\n a/b:\n  actions:\n   w: {reward: -.inf}\n   x: {reward: 1, next: {a/b: 1}}\n   y: {reward: 9, next: {a/b: 0.0}}\n   z: {next: {a/b: {p: 1, reward: −Inf}}}",
			plain, `3 actions are unavailable and left out, for an infinite payoff or probabilities that are all 0: the first is state "a/b", action "w" on line 5`,
		},
		{
			"{discount: 0, initial: e\u0301, states: {a\u0301: {next: {e\u0301: 1}}, \u00e9: {next: {\u00e1: 1}}}}",
			"{discount: 0, initial: \u00e9, states: {a\u0301: {next: {\u00e9: 1}}, \u00e9: {next: {a\u0301: 1}}}}", "",
		},
		{"discount: .5\nstates: {a/b: {actions: {x: {reward: !euro 1, next: {a/b: 1}}}}}", plain, `the tag "!euro" on line 2 has no meaning`},
		{"%TAG ! x:\n---\ndiscount: .5\nstates: {a/b: {actions: {x: {reward: 1, next: {a/b: !pair [1, 1]}}}}}", plain, `the tag "x:pair" on line 4`},
		{"{discount: 0, states: {a: {next: {a: 0}}}}", "{discount: 0, states: {a: {next: {a: 1}}}}", "1 state absorbs with 0"},
		{
			"{discount: 0, states: {a: {next: {a: 1.0000000000000002, b: -5.6e-17}}, b: {next: {a: !!python/tuple [-1e-17, 1.0000000000000002], b: [0, 1]}}}}",
			"{discount: 0, states: {a: {next: {a: 1, b: 0}}, b: {next: {a: [0, 1], b: [0, 1]}}}}", "",
		},
		{"{discount: 0, states: {a: {radius: 1, next: {a: [0, 1]}}}}", "{discount: 0, states: {a: {next: {a: 1}}}}", "1 norm or radius changes nothing"},
	} {
		m, warnings, err := read("m", c.text, model.Flags{})
		sample.Must(t, err)
		if mustMean(t, m, c.want); c.warning != "" {
			mustWarn(t, warnings, c.warning)
		}
	}
}

func TestTheAdviceToPayOnceCanBeFollowed(t *testing.T) {
	const start = "discount: 1/2\nstates:\n  end: {next: {prize: 1}}\n  prize: {reward: 6"
	_, _, err := read("m.yaml", start+"}", model.Flags{})
	advice := regexp.MustCompile(`to pay once and end, write (.*) and add the state (.*); to pay at every step for ever, write (.*)`).FindStringSubmatch(fmt.Sprint(err))
	if advice == nil {
		t.Fatal(err)
	}
	mustMean(t, sample.YAML(t, start+", "+advice[1]+"}\n  "+advice[2]), start+", next: {end_: 1}}\n  end_: {reward: 0, next: {end_: 1}}")
	mustMean(t, sample.YAML(t, start+", "+advice[3]+"}"), start+", next: {prize: 1}}")
}

// ring writes a model of so many states that threads share them. The function gives each state's fields but next.
func ring(fields func(s int) string) string {
	const states = 6000
	var text strings.Builder
	text.WriteString("discount: 1/2\nstates:\n")
	for s := range states {
		fmt.Fprintf(&text, "  state%d: {%snext: {state%d: 1/3, state0: 2/3}}\n", s, fields(s), 1+s%(states-1))
	}
	return text.String()
}

func TestALargeModelIsReadAsOneThreadWould(t *testing.T) {
	text := ring(func(s int) string { return fmt.Sprintf("cost: %d, radius: %d/7, ", s, s%3) })
	m := sample.YAML(t, text)
	if got := m.Spec().States[4321].Actions[0]; got.Payoff.Cmp(sample.Rat("4321")) != 0 || got.Next[0].To != "state4322" {
		t.Errorf("got %+v", got)
	}
	mustMean(t, m, "%TAG ! only:the,library:\n---\n"+text)
	mustMean(t, m, strings.Replace(text, "states:", "states: &kept", 1))
	mustMean(t, m, strings.NewReplacer("next: {", "<<: {next: {", "}}\n", "}}}\n").Replace(text))
	only := func(fields map[int]string) string { return ring(func(s int) string { return fields[s] }) }
	mustRefuse(t, "m.yaml", model.Flags{}, map[string]string{
		only(map[int]string{7: "cost: 1, ", 2500: "reward: 1, ", 2600: "x: 1, "}):    `m.yaml:2503: state "state2500": reward stands here but cost on line 10`,
		only(map[int]string{7: "cost: 1, ", 2500: "cost: 1, ", 2600: "reward: 1, "}): `m.yaml:2603: state "state2600": reward stands here but cost on line 10`,
		only(map[int]string{1500: "x: 1, ", 5000: "y: 1, "}):                         `m.yaml:1503: state "state1500": unknown key "x"`,
		only(map[int]string{1500: "x: 1, ", 5000: "]"}):                              "m.yaml:5003: this is not valid YAML",
	})
}

func TestAliasesThatStandForTooManyTransitionsAreRefusedUnbuilt(t *testing.T) {
	var text strings.Builder
	text.WriteString("discount: 0\nstates:\n  0: &all {next: {" + strings.Repeat("0: 0, ", 20_000) + "}}\n")
	for s := range 10_001 {
		fmt.Fprintf(&text, "  s%d: *all\n", s)
	}
	if _, _, err := read("m.yaml", text.String(), model.Flags{}); !errors.Is(err, fault.ErrLimit) || !strings.Contains(err.Error(), "2*10^8 transitions") {
		t.Errorf("got %v", err)
	}
}

func TestWhatTheWritersKeepAndRefuse(t *testing.T) {
	const game = "states:\n  s: {actions: {a: {next: {won: 1}}, b: {next: {s: 1}}}}\n  won: {cost: 2, next: {s: 1}}\n"
	aimed := mustRead(t, "m.yaml", game, model.Flags{Target: "won", Discount: "0.9"})
	if got := asYAML(t, aimed); strings.Contains(got, "target") || !strings.HasSuffix(got, "  won: {reward: 0.1, next: {won: 1}}\n") {
		t.Errorf("a discounted target from a flag is written as\n%s", got)
	}
	bare := *flat.Of(mustRead(t, "m.yaml", game, model.Flags{Horizon: "2"}))
	bare.Horizon, bare.Notes = nil, []string{"a note"}
	if got := asYAML(t, flat.Wrap[model.Model](&bare)); !strings.HasPrefix(got, "# a note\ninitial: s\n") {
		t.Errorf("a model without a discount is written as\n%s", got)
	}
	var out bytes.Buffer
	drawn := mustRead(t, "m.yaml", game, model.Flags{Discount: "0", Lots: map[string]map[string]string{"s": {"a": "1/2", "b": "1/2"}}})
	if err := format.WriteJSON(background, &out, drawn); !strings.Contains(fmt.Sprint(err), "cannot hold a policy that is randomised") || out.Len() > 0 {
		t.Errorf("got %v and %q", err, &out)
	}
	ctx, cancel := context.WithCancel(background)
	cancel()
	if err := format.WriteYAML(ctx, &out, aimed); !errors.Is(err, context.Canceled) || out.Len() > 0 {
		t.Errorf("got %v and %q", err, &out)
	}
}

func TestTheManualsModelsAreReadWithoutWarning(t *testing.T) {
	page, err := os.ReadFile("../../docs/models.md")
	sample.Must(t, err)
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(page, -1)
	for _, example := range examples {
		if _, warnings, err := read("m.yaml", string(example[1]), model.Flags{}); err != nil || len(warnings) > 0 {
			t.Errorf("%s: %v %q", example[1], err, warnings)
		}
	}
	if len(examples) == 0 {
		t.Error("the page has no examples")
	}
}
