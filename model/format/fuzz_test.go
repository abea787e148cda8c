package format_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

// slow matches the long exponents and counts that are within the limits but would starve the fuzzer.
var slow = regexp.MustCompile(`[eE][-+−]?\d{4}|(?m)^\s*\d{5}`)

// mustSurvive fails unless what was read can be written and read again.
func mustSurvive(t *testing.T, m *model.Model) {
	t.Helper()
	if text := asYAML(t, m); meaning(t, sample.YAML(t, text)) != meaning(t, m) {
		t.Fatalf("the model changes on its way through\n%s", text)
	}
	var table strings.Builder
	notes, err := format.WriteCSV(background, &table, m)
	if err == nil && len(mustRead(t, "m.csv", table.String(), model.Flags{Discount: "0", Outcome: advised(notes).Outcome}).States()) != len(m.States()) {
		t.Fatalf("states are lost on the way through\n%s", &table)
	}
}

func fuzzReader(f *testing.F, name string, flags model.Flags, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, _, err := read(name, text, flags); err == nil && !slow.MatchString(text) {
			mustSurvive(t, m)
		}
	})
}

func FuzzYAML(f *testing.F) {
	fuzzReader(f, "m.yaml", model.Flags{}, fuelModel, "discount: 0.9\nnorm: 3\nradius: 1/8\nstates:\n  a: &x {cost: 1, next: {a: {p: 1, cost: 2}, \"b\": 0}}\n  b: {<<: *x}\n",
		`{"discount": 0, "threshold": "1e3", "states": {"\u00e9": {"next": {"é": [0, 1]}}}}`)
}

func FuzzCSV(f *testing.F) {
	fuzzReader(f, "m.csv", half, header+"0,0,0,0.25,1.5\n0,0,1,0.75,-2\n1,0,0,1/1,3\n", "sep=;\nidstatefrom;idaction;idstateto;lower;upper;reward;idoutcome\n\"a\";x;'=b;0,5;100%;1;0\n")
}

func FuzzDRN(f *testing.F) { fuzzReader(f, "m.drn", model.Flags{Discount: "0", Reward: "2"}, drn) }

func FuzzMarkedCSV(f *testing.F) {
	fuzzReader(f, "m.csv", half, "# state,action,next_state,probability,reward,done,radius,norm_weight\n0,0,1,0.25,1,True,0.1,2\n0,0,0,7.5e-01,2,0,0.1,1\n1,0,0,1,3,0,0,1\n1,1,0,1,-inf,0,0,1\n")
}

func FuzzScenarios(f *testing.F) {
	fuzzReader(f, "m.csv", model.Flags{Horizon: "2", Outcome: "all"}, "idoutcome,done,"+header+"0,0,0,0,0,1,1\n1,1,0,0,1,0.5,2\n1,0,0,0,1,0.5,2\n0,0,1,0,0,1,1\n")
}

func FuzzRandomisedPoliciesAndValues(f *testing.F) {
	f.Add("step,idstate,idaction,probability\n0,a,x,0.25\n0,a,y,75%\n")
	f.Add(`{"states": [{"name": "a", "policy": {"x": "1/3", "y": 0.666667}, "lower": "1", "upper": 2}]}`)
	f.Add("{a: x}")
	m := sample.YAML(f, `{horizon: 1, states: {a: {actions: {x: {cost: 1, next: {a: 1}}, y: {next: {a: 1}}}}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		if slow.MatchString(text) {
			return
		}
		if values, err := format.ReadValues(background, strings.NewReader(text), "v"); err == nil && len(values) == 0 {
			t.Error("no values and no error")
		}
		if _, _, err := format.ApplyPolicy(background, strings.NewReader(text), "p", m); strings.Contains(fmt.Sprint(err), "make them sum to 1") {
			t.Errorf("the reader lets through: %v", err)
		}
	})
}

func FuzzDecoding(f *testing.F) {
	const text = "states: {é: {cost: -2, next: {é: 1}}}\n"
	forms := saved(text)
	fuzzReader(f, "unnamed", half, forms["UTF-16"], forms["Windows-1252"], forms["gzip"], forms["CR"])
}

func FuzzPRISM(f *testing.F) {
	f.Add(prismFiles["m.tra"], prismFiles["m.lab"], prismFiles["m2.srew"], prismFiles["m2.trew"])
	f.Add("2 2\n0 0 0.5\n0 1 1/2\n", "", "2 1\n1 3\n", "2 1\n0 1 1\n")
	f.Fuzz(func(t *testing.T, tra, lab, srew, trew string) {
		if slow.MatchString(tra + srew + trew) {
			return
		}
		if m, _, err := readPRISM(t, t.TempDir(), map[string]string{"m.tra": tra, "m.lab": lab, "m2.srew": srew, "m2.trew": trew}, model.Flags{Reward: "2"}); err == nil {
			mustSurvive(t, m)
		}
	})
}

func FuzzPolicy(f *testing.F) {
	m := sample.YAML(f, fuelModel)
	f.Add("idstate;idaction\n0,0;\"go\"\n2;-1\n")
	f.Add(`{"states": [{"name": "0", "action": "1", "value": "2/3"}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		if values, err := format.ReadValues(background, strings.NewReader(text), "p"); err == nil && values == nil {
			t.Fatal("neither values nor an error")
		}
		if policy, err := format.ReadPolicy(background, strings.NewReader(text), "p"); err == nil {
			if chain, err := m.With(model.Flags{Policy: policy}); err == nil {
				mustSurvive(t, chain)
			}
		}
	})
}

// FuzzStates gives any text as a flag that names states.
func FuzzStates(f *testing.F) {
	for _, seed := range []string{`x>0 & !b`, `(x=1,b=true,w=a),unseen`, `"a""",(b=true, x=1,w=b)`, `w="a" | w<1/2`, `"goal"`, `((,"`} {
		f.Add(seed)
	}
	const content = `{discount: 1, labels: {goal: [unseen]}, states: {"(x=1,b=true,w=a)": {next: {unseen: 1}}, "(x=0,b=false,w=b)": {next: {unseen: 1}}, unseen: {next: {unseen: 1}}}}`
	m := sample.YAML(f, content)
	f.Fuzz(func(t *testing.T, text string) {
		for _, flags := range []model.Flags{{Target: text}, {State: text}} {
			if _, err := m.With(flags); err != nil && !errors.Is(err, fault.ErrInput) && !errors.Is(err, fault.ErrLimit) {
				t.Errorf("%q: %v", text, err)
			}
		}
	})
}
