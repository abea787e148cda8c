package format_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

const errand = `states: {
  0: {actions: {0: {cost: 2, next: {1: 1/2, 2: 1/2}}}},
  1: {actions: {0: {cost: 3, next: {0: 1}}}},
  2: {actions: {0: {cost: 5, next: {1: {p: 1/2, cost: 1}, 2: 1/2}}}}}`

func TestUntilMeansTheSameInEveryFormat(t *testing.T) {
	const want = `{until: 2, states: {0: {actions: {0: {cost: 2, next: {1: 1/2, 2: 1/2}}}}, 1: {actions: {0: {cost: 3, next: {0: 1}}}}, 2: {}}}`
	for name, content := range map[string]string{
		"m.yaml": "{" + errand + "}",
		"m.csv":  header + "0,0,1,1/2,2\n0,0,2,1/2,2\n1,0,0,1,3\n2,0,0,1,-7\n",
		"m.drn":  "@type: MDP\n@nr_states\n3\n@model\nstate 0 [2]\n action 0\n 1 : 1/2\n 2 : 1/2\nstate 1 [1]\n action 0 [2]\n 0 : 1\nstate 2",
	} {
		m, warnings, err := read(name, content, model.Flags{Until: "2", Minimize: true})
		sample.Must(t, err)
		mustMean(t, m, want)
		mustWarn(t, warnings, "")
	}
}

func TestEveryQuestionOutlastsWritingAndASpec(t *testing.T) {
	final := map[string]string{"0": "-1/3", "1": "4"}
	for _, flags := range []model.Flags{
		{Discount: "1"}, {Until: "1,2"}, {Until: "2", Discount: "0.9"}, {Until: "2", Horizon: "3", Final: final}, {Horizon: "0", Final: final},
	} {
		m := mustRead(t, "m.yaml", "{"+errand+"}", flags)
		var json, csv strings.Builder
		sample.Must(t, format.WriteJSON(background, &json, m))
		_, err := format.WriteCSV(background, &csv, m)
		sample.Must(t, err)
		rebuilt, err := model.New(m.Spec())
		sample.Must(t, err)
		for i, again := range []*model.Model{sample.YAML(t, asYAML(t, m)), sample.YAML(t, json.String()), rebuilt} {
			if meaning(t, again) != meaning(t, m) || flat.Of(again).Quantity() != flat.Of(m).Quantity() {
				t.Errorf("%+v: copy %d is\n%s", flags, i, asYAML(t, again))
			}
		}
		flags.Minimize = true
		if again := mustRead(t, "m.csv", csv.String(), flags); flags.Until != "" && meaning(t, again) != meaning(t, m) {
			t.Errorf("%+v: the CSV is\n%s", flags, csv.String())
		}
	}
}

func TestQuestionsWithoutAMeaningAreRefused(t *testing.T) {
	const paid = "\nstates:\n  a: {cost: 1, final: 2, next: {b: 1}}\n  b: {next: {b: 1}}"
	mustRefuse(t, "m.yaml", model.Flags{}, map[string]string{
		"{" + errand + "}":     "the model has no discount",
		"discount: 0.9" + paid: "m.yaml:3: state \"a\": final payoffs need a horizon",
		"{horizon: 2, target: b, states: {a: {final: 0, next: {b: 1}}, b: {}}}":                "cannot go with a target",
		"{until: b, target: b, states: {b: {}}}":                                               "until stands beside target",
		"{until: [], states: {b: {}}}":                                                         "until names no state",
		"{until: b, states: {a: {cost: 1, next: {a: 1/2, b: {p: 1/2, cost: -2}}}, b: {}}}":     "a state that absorbs with 0",
		"{discount: 1, rectangular: state, states: {a: {next: {a: 1}}}}":                       "shared balls",
		"{discount: 3%, states: {a: {next: {a: 1}}}}":                                          "100/103",
		"{discount: 0.9, labels: {goal: [c]}, states: {a: {next: {a: 1}}, b: {next: {a: 1}}}}": `goal: unknown state "c"`,
	})
	for want, flags := range map[string]model.Flags{
		"need a horizon":        {Discount: "1", Final: map[string]string{"0": "0"}},
		`unknown state "9"`:     {Horizon: "1", Final: map[string]string{"9": "1"}},
		"named twice":           {Horizon: "1", Final: map[string]string{"1": "1", "1.0": "2"}},
		"give one of them":      {Target: "1", Until: "2"},
		"--avoid needs a":       {Avoid: "1"},
		"the whole question":    {Property: "P=? [F true]", Horizon: "2"},
		"has no constants":      {Discount: "1", Const: "N=1"},
		"have no variables":     {Target: "x>1"},
		"valuations beside its": {Discount: "1", Variables: true},
	} {
		mustRefuse(t, "m.csv", flags, map[string]string{header + "0,0,1,1,2\n": want})
	}
}

func TestWhatAFlagLeavesOfTheFileIsTold(t *testing.T) {
	for want, c := range map[string]struct {
		text  string
		flags model.Flags
	}{
		"give --discount 1":      {"{discount: 0.9, states: {a: {next: {a: 1}}}}", model.Flags{Target: "a"}},
		"expected total give":    {"{discount: 0.9, states: {a: {next: {a: 1}}}}", model.Flags{Until: "a"}},
		"there, give --until":    {"{" + errand + "}", model.Flags{Target: "1"}},
		"count as avoided":       {"{until: a, states: {a: {}, b: {next: {a: 1}}}}", model.Flags{Target: "b"}},
		"is never paid":          {"{horizon: 1, states: {a: {final: 1, next: {a: 1}}}}", model.Flags{Until: "a"}},
		"is taken as one name":   {`{states: {a: {next: {a: 1}}, b: {next: {a: 1}}, "a,b": {next: {a: 1}}}}`, model.Flags{Target: "a,b"}},
		`no state matches "x>1"`: {"{states: {(x=1): {next: {(x=1): 1}}}}", model.Flags{Target: "x>1"}},
		"":                       {"{discount: 0.9, states: {a: {next: {a: 1}}}}", model.Flags{Target: "a,unseen", Discount: "0.9"}},
	} {
		_, warnings, err := read("m.yaml", c.text, c.flags)
		sample.Must(t, err)
		mustWarn(t, warnings, want)
	}
}

// A certificate records the flags, so With must give what the reader gives with them.
func TestWithAsksAsTheReaderDoes(t *testing.T) {
	const rich = `{discount: 1/2, radius: 1/4, labels: {odd: [1, 3]}, states: {
	  0: {actions: {a: {cost: 1, next: {1: {p: 1/2, weight: 2}, 2: 1/2}}, b: {next: {3: 1}}}},
	  1: {actions: {a: {cost: 2, next: {0: [1/4, 1], 2: [0, 1/2]}}, b: {radius: 1, next: {1: 0.333333, 3: {p: 0.666666, cost: 4}}}}},
	  2: {cost: 3, scenarios: [{0: 1}, {1: 1/2, 3: 1/2}]},
	  3: {final: 5, next: {0: 1}}}, horizon: 2}`
	plain := strings.Replace(rich, "final: 5, ", "", 1)
	for _, c := range []struct {
		text  string
		steps []model.Flags
	}{
		{plain, []model.Flags{{Target: "1"}, {Target: "2", Avoid: "3"}, {Norm: "2"}, {Avoid: "odd"}, {Minimize: true}, {Target: "0"}}},
		{plain, []model.Flags{{}, {Until: "odd"}, {Until: "2"}, {Target: "3"}, {Target: "1", Policy: map[string]string{"0": "a"}}}},
		{rich, []model.Flags{{Until: "3"}, {Until: "1"}, {Final: map[string]string{"1": "7"}}, {Until: "2"}}},
		{"{target: b, avoid: c, objective: min, states: {a: {next: {b: 1}}, b: {next: {c: 1}}, c: {next: {a: 1}}}}", []model.Flags{{}, {Target: "c"}, {Target: "a"}}},
	} {
		m := mustRead(t, "m.yaml", c.text, c.steps[0])
		for _, flags := range c.steps[1:] {
			before := meaning(t, m)
			next, err := m.With(flags)
			sample.Must(t, err)
			if want := mustRead(t, "m.yaml", c.text, next.Flags()); meaning(t, next) != meaning(t, want) || meaning(t, m) != before {
				t.Errorf("%+v gives\n%s\nand the reader\n%s", next.Flags(), asYAML(t, next), asYAML(t, want))
			}
			m = next
		}
	}
}

func TestMovingATargetChecksTheRowsThatItFrees(t *testing.T) {
	m := sample.YAML(t, "{target: b, states: {a: {next: {b: 1}}, b: {next: {a: 1/2}}}}")
	if _, err := m.With(model.Flags{Target: "a"}); !strings.Contains(fmt.Sprint(err), "sum to 1/2") {
		t.Errorf("got %v", err)
	}
}

// table writes a chain that leads from its first state to each of the others.
func table(names ...string) string {
	content := "state,next_state,probability\n"
	for _, name := range names[1:] {
		content += fmt.Sprintf("%s,%s,1/%d\n", text.Cell(names[0]), text.Cell(name), len(names)-1)
	}
	return content
}

func TestFlagsSelectStates(t *testing.T) {
	grid := table("(x=0,b=false)", "(x=1,b=false)", "(x=-2,b=true)", "(x=10,b=true)", "unseen")
	wards := table("(dose=0.5,ward=north)", "(dose=10,ward=south)", "(dose=2.5,ward=north)")
	for _, c := range []struct{ content, flag, want string }{
		{table("s", "(1, 2)", "[0,5)", "a, b", "c"), `(1, 2), [0,5),"a, b"`, "(1, 2)|[0,5)|a, b"},
		{table("s", `say "a"`, `5"`, "(a"), `"say ""a""",5"`, `say "a"|5"`},
		{table("s", `5"`, "(a", "b"), `(a,5",b`, `5"|(a|b`},
		{table("s", "x", "y", "x, y"), `"x, y",y`, "y|x, y"},
		{table("s", "x", "y", "x, y"), `x, y,y`, `!can be read as "x", "y", "y" or as "x, y", "y"`},
		{table("s", "a, b", "c"), `a, b,c`, `!as in "a, b", "c"`},
		{table("0", "1", "2"), `1,0`, "0|1"},
		{grid, "x>0 & !b", "(x=1,b=false)"},
		{grid, "!(x>0)", "(x=0,b=false)|(x=-2,b=true)"},
		{grid, "max(x,0)=10,unseen", "(x=10,b=true)|unseen"},
		{grid, "(b=false, x=1),b", "(x=1,b=false)|(x=-2,b=true)|(x=10,b=true)"},
		{grid, "x=1,b=true", "!join expressions with & or |"},
		{grid, "(x=7,b=true)", "!unknown state"},
		{grid, "y>1", `!m.csv: Flags.Target: unknown name "y"`},
		{wards, "ward=north & dose>1", "(dose=2.5,ward=north)"},
		{wards, `!ward="north" | dose<=1/2`, "(dose=0.5,ward=north)|(dose=10,ward=south)"},
		{table("(x=1)", "(x=2)", "sink"), "x=2", `!"sink" does not have those of "(x=1)"`},
		{wards, "ward=nort", `!did you mean "north"`},
		{wards, "dose+1>2", "!compare it with one value"},
	} {
		m, _, err := read("m.csv", c.content, model.Flags{Target: c.flag})
		if cause, refused := strings.CutPrefix(c.want, "!"); refused || err != nil {
			if !refused || !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s: got %v, want %s", c.flag, err, c.want)
			}
		} else if got := strings.Join(m.Spec().Target, "|"); got != c.want {
			t.Errorf("%s: got %s, want %s", c.flag, got, c.want)
		}
	}
	if m := mustRead(t, "m.csv", grid, model.Flags{Target: "b", State: "x<0"}); m.Initial() != 2 {
		t.Errorf("the initial state is %d", m.Initial())
	}
	mustRefuse(t, "m.csv", model.Flags{Target: "b", State: "b"}, map[string]string{grid: "several states match"})
}

func TestAListThatWasCutAtEveryCommaStillFindsItsModel(t *testing.T) {
	content := table("s", "x", "y", "x, y")
	canonical, _ := flat.Of(mustRead(t, "m.csv", content, model.Flags{Target: `"x","y"`})).Canonical()
	digest, err := canonical.Digest(background)
	sample.Must(t, err)
	recorded := flat.Flags{Target: "x, y,y"}
	m, _, err := flat.FindRecorded(background, recorded.Readings(), digest, func(f flat.Flags) (*flat.Model, []string, error) {
		m, warnings, err := read("m.csv", content, model.Flags(f))
		return flat.Of(m), warnings, err
	})
	sample.Must(t, err)
	if _, conflicts := flat.Overlay(recorded, m.Flags); conflicts != nil || !m.HasDigest(background, digest) {
		t.Errorf("got %s, with the conflicts %v", m.Quantity(), conflicts)
	}
}

func TestValuationsAreReadOnlyWhenAsked(t *testing.T) {
	const storm = "@type: DTMC\n@nr_states\n2\n@model\nstate 0 init\n//[!b\t& x=3]\n action 0\n 1 : 1\nstate 1 goal\n//[b\t& x=-1]\n action 0\n 1 : 1\n"
	flags := model.Flags{Target: `"goal" & x<0`, Avoid: "deadlock", Variables: true}
	m := mustRead(t, "m.drn", storm, flags)
	mustMean(t, m, `{target: "(b=true,x=-1)", states: {"(b=false,x=3)": {actions: {0: {next: {"(b=true,x=-1)": 1}}}}, "(b=true,x=-1)": {}}}`)
	mustMean(t, mustRead(t, "m.yaml", asYAML(t, m), model.Flags{Target: "goal"}), asYAML(t, m))
	if got := mustRead(t, "m.drn", storm, model.Flags{Target: "goal"}).States(); !slices.Equal(got, []string{"0", "1"}) {
		t.Errorf("got %v", got)
	}
	mustRefuse(t, "m.drn", flags, map[string]string{
		strings.Replace(storm, "//[b\t& x=-1]", "", 1):   "the valuation of state 1",
		strings.Replace(storm, "b\t& x=-1", "!b&x=3", 1): "the same valuation",
		strings.Replace(storm, "x=-1", "y=1", 1):         "the same variables",
	})
	files := map[string]string{"m.tra": "2 1\n0 1 1\n", "m.lab": "", "m.sta": "# States\n(x,b)\n1:(-1,true)\n0:(3,false)\n"}
	m, _, err := readPRISM(t, t.TempDir(), files, model.Flags{Target: "deadlock", Variables: true})
	sample.Must(t, err)
	mustMean(t, m, `{discount: 1/2, target: "(x=-1,b=true)", states: {"(x=3,b=false)": {next: {"(x=-1,b=true)": 1}}, "(x=-1,b=true)": {}}}`)
}

func TestMarkdownAndTotalsAroundATable(t *testing.T) {
	const lines = "state,next_state,probability,reward\na,a,1,2\n"
	for _, content := range []string{"```csv\n" + lines + "```\n", "| state | next_state | probability | reward |\n|---|:--|--:|---|\n| a | a | 1 | 2 |\n"} {
		mustMean(t, mustRead(t, "m.csv", content, half), "{discount: 1/2, states: {a: {reward: 2, next: {a: 1}}}}")
	}
	mustRefuse(t, "m.csv", half, map[string]string{
		lines + "Total,,1,2\n":   "m.csv:3: this looks like a row of totals",
		"from,to,n\na,a,5\n":     `"from", "to", "n", and no column "probability"`,
		"id,time,state\n1,1,a\n": "use rmdp estimate",
		lines + ",,1,2\n":        "if it is a row of totals",
		"state,acton,next_state,probability,reward\na,x,a,1,2\n": `did you mean "idaction"`,
	})
}

func TestPoliciesFromOtherHands(t *testing.T) {
	const twice = "{actions: {x: {next: {%[1]s: 1}}, \"y\\r\\nz\": {cost: 1, next: {%[1]s: 1}}}}"
	state := func(name string) string { return name + ": " + fmt.Sprintf(twice, name) }
	for _, c := range []struct {
		states, policy, want, warning string
	}{
		{state(`"a\rb"`), "idstate,idaction\n\"a\rb\",\"y\r\nz\"\n", `{"a\rb": "y\r\nz"}`, ""},
		{state(`(step=1)`), "idstate,idaction,lower,upper,step\n(step=1),x,0,1,1\n", `{"(step=1)": x}`, ""},
		{state("a") + ", " + state("b"), "idstate,idaction\nb,\"y\nz\"\nunseen,\na.done,\n", `{a: x, b: "y\r\nz"}`, "first action is taken"},
		{state("a"), "idstate,idaction\nc,x\na,x\nunseen,\n", "{a: x}", `that the model lacks: "c"`},
		{state("a"), "idstate,idaction\nc,x\na,x\n", `p.csv:2: unknown state "c"`, ""},
	} {
		m := sample.YAML(t, "{discount: 1/2, states: {"+c.states+"}}")
		m, warnings, err := format.ApplyPolicy(background, strings.NewReader(c.policy), "p.csv", m)
		got := fmt.Sprint(err)
		if err == nil {
			got = flat.Spell(flat.Of(m).Flags)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.policy, got, c.want)
		}
		mustWarn(t, warnings, c.warning)
	}
}

func TestNothingIsAFault(t *testing.T) {
	var none *model.Model
	_, errWith := none.With(half)
	_, errCSV := format.WriteCSV(background, nil, new(model.Model))
	_, _, errPolicy := format.ApplyPolicy(background, strings.NewReader("a: b"), "p", none)
	_, _, errRead := format.Read(background, nil, "m", half)
	if none.States() != nil || none.Spec().States != nil || none.Threshold() != nil || none.Flags().Discount != "" || none.Discount().Sign() != 0 ||
		none.State(0).Actions != nil || none.Initial() != 0 || !none.Polyhedral() {
		t.Error("a nil model has parts")
	}
	for _, err := range []error{format.WriteDOT(background, nil, sample.YAML(t, "{target: a, states: {a: {}}}")), errWith, errCSV, errPolicy, errRead, format.WriteYAML(background, nil, none), format.WriteCanonical(background, nil, none)} {
		if !errors.Is(err, fault.ErrInput) {
			t.Errorf("got %v", err)
		}
	}
}

func TestEveryWriterRefusesNil(t *testing.T) {
	m := sample.YAML(t, "{target: a, states: {a: {}}}")
	writeCSV := func(ctx context.Context, w io.Writer, m *model.Model) error {
		_, err := format.WriteCSV(ctx, w, m)
		return err
	}
	for i, write := range []func(context.Context, io.Writer, *model.Model) error{format.WriteYAML, format.WriteJSON, format.WriteDOT, format.WriteCanonical, writeCSV} {
		if !errors.Is(write(background, nil, m), fault.ErrInput) || !errors.Is(write(background, io.Discard, nil), fault.ErrInput) {
			t.Errorf("writer %d gives no input error", i)
		}
	}
}

func TestLogsOfEveryLayoutAreSentToEstimate(t *testing.T) {
	const want = "use rmdp estimate"
	for _, name := range []string{"log.csv", "log.txt"} {
		for _, flags := range []model.Flags{{}, half} {
			mustRefuse(t, name, flags, map[string]string{
				"from,to,n\na,b,3\n": want, ",a,b\na,1,3\nb,2,2\n": want, ";1;2\n1;1;3\n2;2;2\n": want, "id,time,state,cost\n1,10:00,a,3\n": want,
			})
		}
	}
}
