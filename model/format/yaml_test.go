package format_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func TestYAMLMeansWhatTheSpecSays(t *testing.T) {
	r := sample.Rat
	want := sample.Build(t, model.Spec{
		Discount: r("9/10"), Helpful: true, Initial: "010", Threshold: r("7/2"),
		States: []model.State{
			{Name: "no", Actions: []model.Action{
				{Name: "run", Payoff: r("13"), Ball: &model.Ball{Norm: 3, Radius: r("1/10")}, Next: []model.Transition{{To: "no", P: r("1"), Payoff: r("5")}, {To: "010"}}},
				{Name: "fix", Payoff: r("3"), Next: []model.Transition{{To: "no", P: r("1/2")}, {To: "010", P: r("1/5"), Upper: r("1/2")}}},
			}},
			{Name: "010", Actions: []model.Action{{Ball: &model.Ball{Norm: model.Infinity, Radius: r("1/10")}, Next: []model.Transition{{To: "no", P: r("1/3")}, {To: "010", P: r("2/3")}}}}},
		},
	})
	mustMean(t, want, `
Discount: .9
norm: inf
radius: 1e-1
nature: Best
initial: 010
threshold: "7/2"
states:
  no:
    cost: 3
    norm: 3
    actions:
      run: {COST: 010, next: {no: {p: 1, cost: 5}, 010: 0}}
      fix: {next: {no: 0.5, 010: [0.2, 0.5]}}
  010: {<<: {next: {no: 1/3, 010: 2/3}}}
`)
}

func TestYAMLFaultsNameTheLineAndTheState(t *testing.T) {
	const good = "discount: 0.9\nradius: 0.1\nstates:\n  a: {cost: 1, next: {a: 0.5, b: 0.5}}\n  b: {cost: 2, next: {a: 1}}\n"
	changed := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	bomb := "states:\n  s0: &x0 [1, 1, 1, 1]\n"
	for i := range 20 {
		bomb += fmt.Sprintf("  s%d: &x%d [*x%d, *x%[3]d, *x%[3]d]\n", i+1, i+1, i)
	}
	mustRefuse(t, "m.yaml", model.Flags{}, map[string]string{
		changed("b: 0.5", "b: 0.4"):                                               `m.yaml:4: state "a": the probabilities {"a": 0.5, "b": 0.4} sum to 0.9`,
		changed("b: 0.5", "c: 0.5"):                                               `m.yaml:4: state "a": unknown successor "c"`,
		changed("b: 0.5", "a: 0.5"):                                               `m.yaml:4: state "a": "a" is repeated`,
		changed("0.5, b: 0.5", "1.5, b: -0.5"):                                    "is negative",
		changed("a: 0.5", "a:0.5"):                                                `m.yaml:4: state "a": "a:0.5" lacks a space after its colon`,
		changed("cost: 2", "cost: 2,5"):                                           `m.yaml:5: state "b": "5" stands alone after a comma`,
		changed("  b:", "  a:"):                                                   `m.yaml:5: "a" is repeated in states (first on line 4)`,
		changed("{a: 1}", "a"):                                                    `for a sure step write {"a": 1}`,
		strings.ReplaceAll(good, "  ", ""):                                        `m.yaml:4: the state "a" is not indented`,
		changed("  b:", "\u00a0 b:"):                                              "m.yaml:5: this line has a no-break space (U+00A0)",
		changed("radius: ", "radius:\u00a0"):                                      "m.yaml:2: this line has a no-break space",
		changed("0.1", "0.1\u2009"):                                               "m.yaml:2: this line has an unusual space (U+2009)",
		changed("0.1", "0.1 // wide"):                                             "m.yaml:2: YAML and JSON have no //",
		"```yaml\n" + good + "```\n":                                              "m.yaml:1: this line is a Markdown fence",
		good + "  \u00e9: {next: {\u00e9: 0.5, e\u0301: 0.5}}":                    "m.yaml:6: state \"\u00e9\": a successor is repeated",
		changed("{a: 1}", "{a: 1, \"x //\u00a0\": 0}"):                            "unknown successor",
		changed("{a: 1}", "{a: !!python/object/apply:fractions.Fraction [1, 1]}"): "m.yaml:5: the tag \"!!python/object/apply:fractions.Fraction\" stands for a Python object",
		changed("cost: 2", "cost: -.inf"):                                         "would make the value infinite",
		changed("cost: 2", "cost: .inf"):                                          `m.yaml:5: state "b": an infinite payoff cannot stand here`,
		changed("{a: 1}", "{a: 1, b: {p: 0, cost: inf}}"):                         "an infinite payoff stands at probability 0",
		changed("{a: 1}", "{a: 0}"):                                               "has a payoff, but all its probabilities are 0",
		changed("next: {a: 1}", "actions: {x: {cost: inf}}"):                      "no action is available",
		changed("radius", "raduis"):                                               `m.yaml:2: unknown key "raduis"; did you mean "radius"?`,
		changed("radius: 0.1", "DISCOUNT: 0.1"):                                   `m.yaml:2: "discount" is repeated`,
		changed("radius: 0.1", "norm: 65"):                                        "limit of 64",
		changed("radius: 0.1", "initial: c"):                                      `m.yaml:2: unknown state "c"`,
		changed("discount: 0.9\n", ""):                                            "has no discount",
		changed("cost: 2", "reward: 2"):                                           "m.yaml:5: state \"b\": reward stands here but cost on line 4",
		changed("cost: 2", "cost: 0x10"):                                          "m.yaml:5:",
		changed("cost: 2", "cost: 1e1000000"):                                     "limit of 10^6 digits",
		changed("{a: 1}", "{}"):                                                   "m.yaml:5: state \"b\": there are no successors",
		changed("{a: 1}", "{a: [0.1, 0.4], b: [0.1, 0.4]}"):                       "upper ends sum to 0.8",
		changed("{a: 1}", "{a: [0.7, 0.8], b: [0.4, 0.4]}"):                       "lower ends sum to 1.1",
		changed("{a: 1}", "{a: [1, 0.5]}"):                                        "not an interval",
		changed(", next: {a: 1}", ""):                                             "either next or",
		changed("next: {a: 1}", "actions: {}"):                                    "either next or",
		good + "---\n" + good:                                                     "second YAML document",
		"states: &a {s: *a}":                                                      "inside its own anchor",
		"states: " + strings.Repeat("[", 20000):                                   "10000 levels",
		bomb:                                                                      "limit of 1 GiB",
		"{\"discount\": 0,\n\"states\": {\"a\":\n{\"x\":1}}}":                     "m.yaml:3: state \"a\": unknown key \"x\"",
	})
}

func TestARowNearOneIsDividedByItsSum(t *testing.T) {
	const text = `{discount: 0, states: {a: {next: {a: 0.333333, b: 0.666666}}, b: {next: {a: [0.4999999, 0.4999999], b: [0, 0.4999999]}}}}`
	m, warnings, err := read("m.yaml", text, model.Flags{})
	sample.Must(t, err)
	mustMean(t, m, `{discount: 0, states: {a: {next: {a: 1/3, b: 2/3}}, b: {next: {a: [1/2, 1/2], b: [0, 1/2]}}}}`)
	mustWarn(t, warnings, "2 rows miss a sum of 1 and are divided by their sum; the largest gap is 0.000001")
	// A row that misses by a hair is not refused with "sum is 1".
	mustRefuse(t, "m.yaml", model.Flags{Tolerance: "0"}, map[string]string{
		`{discount: 0, states: {a: {next: {a: 0.7, b: 0.30000000000000004}}, b: {next: {b: 1}}}}`: "sum to 1.00000000000000004, which misses 1 by 4e-17",
	})
}

func TestJSONThatYAMLParsersRefuse(t *testing.T) {
	long := strings.Repeat("x", 2000)
	m := mustRead(t, "m.json", `{"discount":0,"states":{"\ud83d\ude00`+long+`"`+"\n"+`:{"next":{"😀`+long+`":1}}}}`, model.Flags{})
	if m.States()[0] != "😀"+long {
		t.Errorf("got %.20q", m.States())
	}
}

var oddNames = []string{
	"no", "010", "1e3", "", " a", "null", "~", "<<", "a: b", "#", "\"\\", "é\n\r\t\x00\x7f\u0085\u2028\ufeff😀", "=1+1", "'@x", "a,b;c", "&lt;<b>", "\\N",
	strings.Repeat("long ", 300),
}

// named draws a model whose states and actions have odd names.
func named(t *rapid.T, norms []int) model.Spec {
	spec, names := sample.Spec(t, 4, norms), rapid.Permutation(oddNames).Draw(t, "names")
	renamed := map[string]string{}
	for s, state := range spec.States {
		renamed[state.Name] = names[s]
	}
	for s := range spec.States {
		spec.States[s].Name = names[s]
		for a, action := range spec.States[s].Actions {
			spec.States[s].Actions[a].Name = names[s+a]
			for j, next := range action.Next {
				action.Next[j].To = renamed[next.To]
			}
		}
	}
	spec.Initial, spec.Threshold = names[len(spec.States)-1], sample.Rat("0.1234567890123456789012345678901")
	return spec
}

// enriched gives a model the parts that go beyond discounted balls and intervals.
func enriched(t *rapid.T, spec model.Spec) model.Spec {
	spec.Shared = rapid.Bool().Draw(t, "shared")
	aimed := rapid.Bool().Draw(t, "aimed")
	if spec.Shared || rapid.Bool().Draw(t, "finite") {
		spec.Horizon = new(rapid.IntRange(0, 3).Draw(t, "horizon"))
	}
	if (aimed || spec.Horizon != nil) && rapid.Bool().Draw(t, "undiscounted") {
		spec.Discount = nil
	}
	if aimed {
		spec.Target, spec.Minimize = []string{spec.States[0].Name}, rapid.Bool().Draw(t, "minimize")
		spec.Avoid = []string{rapid.SampledFrom(spec.States).Draw(t, "avoided").Name}
	}
	for s, state := range spec.States {
		for a := range state.Actions {
			action := &state.Actions[a]
			if spec.Shared {
				action.Ball = &model.Ball{Norm: 1 + s%2, Radius: big.NewRat(int64(s/2), 7)}
			}
			enrichAction(t, action, aimed, spec.Shared)
		}
	}
	return spec
}

func enrichAction(t *rapid.T, action *model.Action, aimed, shared bool) {
	even := make([]model.Transition, len(action.Next))
	for j := range action.Next {
		if aimed {
			action.Payoff, action.Next[j].Payoff = nil, nil
		}
		even[j] = model.Transition{To: action.Next[j].To, P: big.NewRat(1, int64(len(even))), Payoff: action.Next[j].Payoff}
	}
	switch kind := rapid.IntRange(0, 2).Draw(t, "kind"); {
	case kind == 0 && !shared:
		action.Scenarios, action.Next, action.Ball = [][]model.Transition{even, {{To: even[0].To, P: big.NewRat(1, 1)}}}[:rapid.IntRange(1, 2).Draw(t, "scenarios")], nil, nil
	case kind == 1:
		even[0].Weight = big.NewRat(2, 3)
		action.Next = even
	case shared:
		action.Next = even
	}
}

func TestYAMLAndJSONRoundTripsLoseNothing(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := named(t, sample.Any)
		for _, enrich := range []bool{false, true} {
			if enrich {
				spec = enriched(t, spec)
			}
			m := sample.Build(t, spec)
			var out bytes.Buffer
			sample.Must(t, format.WriteJSON(background, &out, m))
			if !json.Valid(out.Bytes()) {
				t.Fatalf("not JSON:\n%s", &out)
			}
			for _, text := range []string{asYAML(t, m), out.String()} {
				if back := sample.YAML(t, text); meaning(t, back) != meaning(t, m) || asYAML(t, back) != asYAML(t, m) {
					t.Fatal(text)
				}
			}
		}
	})
}

func TestGraphvizShowsNamesAsText(t *testing.T) {
	m := sample.YAML(t, `{discount: 0, states: {"\\N\"]; x [label=&lt;<b>": {actions: {"a\nb": {next: {b: [0.5, 1]}}, c: {next: {b: 1}}}}, b: {next: {b: 1}}}}`)
	var graph strings.Builder
	sample.Must(t, format.WriteDOT(background, &graph, m))
	dot := exec.CommandContext(t.Context(), "dot", "-Tsvg")
	dot.Stdin = strings.NewReader(graph.String())
	svg, err := dot.Output()
	sample.Must(t, err)
	if want := `>\N&quot;]; x [label=&amp;lt;&lt;b&gt;<`; !strings.Contains(string(svg), want) || strings.Count(string(svg), `class="node"`) != 4 {
		t.Errorf("%s lacks %s, or has not 4 nodes", svg, want)
	}
}
