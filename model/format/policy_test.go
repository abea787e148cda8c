package format_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func TestPolicies(t *testing.T) {
	m := sample.YAML(t, `{discount: 0, states: {0: {actions: {1: {cost: 1, next: {0: 1}}, "=2": {cost: 2, next: {1: 1}}}}, 1: {next: {1: 1}}}}`)
	under := func(text string) (*model.Model, error) {
		policy, err := format.ReadPolicy(background, strings.NewReader(text), "p")
		if err != nil {
			return nil, err
		}
		return m.With(model.Flags{Policy: policy})
	}
	for _, text := range []string{
		"idstate,idaction\n0,'=2\n", "Policy\nIdAction;IdState;value\n=2;0,0;7\n-1;1;0", `{"states": [{"name": "0", "action": "=2"}, {"name": "1", "action": ""}]}`,
		"state,action,probability\n0,1,0\n0,=2,1.0000000000000002\n0,3,-1e-17\n", `{"0": "=2"}`, `{"states": [{"name": 0, "policy": {"=2": 1, "1": "0"}}]}`,
	} {
		chain, err := under(text)
		sample.Must(t, err)
		mustMean(t, chain, `{discount: 0, states: {0: {actions: {"=2": {cost: 2, next: {1: 1}}}}, 1: {next: {1: 1}}}}`)
	}
	const drawn = "idstate,idaction,probability\n"
	for text, want := range map[string]string{
		"idstate,idaction\n1,0": `state "0" is given no action`, "idstate,idaction\n0,3": `unknown action "3"`, "idstate,idaction\n7,1": `unknown state "7"`,
		"idstate,idaction\n0,1\n0,=2": "p:3:", "idstate,idaction\n0,1\n0.0,=2": "two actions", "idstat,idaction\n0,1": `did you mean "idstate"`, `{"states": [`: "ends too early",
		drawn + "1,0,1\n0,1,0.5\n": `p:3: state "0": the probabilities of its actions sum to 0.5`, drawn + "0,1,1\n0,=2,0.5\n": "sum to 1.5", drawn + "0,1,0\n": "sum to 0",
		drawn + "0,1,0.5\n0,1,0.5\n": "p:3: state \"0\", action \"1\" stands twice", drawn + "0,1,1.5\n0,=2,-0.5\n": "p:3: the probability -0.5 is negative",
		drawn + "0,1,0.5\n0,=2,0.5\n": "ApplyPolicy", drawn: "names no state", "step,idstate,idaction\n-1,0,1": "p:2: the step", "step,idstate,idaction\n1e6,0,1": "limit",
		"{\"states\": [\n{\"name\": \"0\", \"policy\": {\"1\": \"1/3\"}}]}": "p:2: state", "idstate,idaction,idstateto,probability\n": "table of transitions",
	} {
		if _, err := under(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestPoliciesThatDrawLotsOrChangeWithTime(t *testing.T) {
	type draws = map[string]map[string]string
	const choice = "{actions: {x: {cost: 1, next: {b: 1}}, y: {next: {end: 1}}}}"
	m := sample.YAML(t, "{discount: 0.5, states: {a: "+choice+", b: {actions: {x: {next: {a: 1}}}}, end: {next: {end: 1}}}}")
	thirds, plain := draws{"a": {"x": "1/3", "y": "2/3"}}, map[string]string{"a": "x"}
	const result = `{"states": [{"name": "a", "action": "x"}]}`
	for _, c := range []struct {
		text    string
		want    model.Flags
		warning string
	}{
		{"idstate,idaction,probability,lower,upper\na,x,1/3,0,1\nb,x,100%,0,1\na,y,2/3,0,1\n", model.Flags{Lots: thirds}, ""},
		{"idstate;idaction;probability\na;x;0,333333\na;y;0,666666\nb;x;1\n", model.Flags{Lots: thirds}, "the largest gap is 0.000001"},
		{`{"states": [{"name": "a", "action": "y", "policy": {"x": "1/3", "y": "2/3"}}, {"name": "b", "action": "x"}]}`, model.Flags{Lots: thirds}, ""},
		{"# by hand\na:\n  x: 1/3\n  y: 2/3\nb: x\n", model.Flags{Lots: thirds}, ""},
		{"state,action,probability\na,x,1/3\na,y,2/3\na,z,0\nb,x,0\nb,y,0\nend,x,0.5\nend,y,0.5\n", model.Flags{Lots: thirds}, ""},
		{"step,idstate,idaction\n1,a,y\n0,a,x\n", model.Flags{Horizon: "2", Schedule: []draws{{"a": {"x": "1"}}, {"a": {"y": "1"}}}}, ""},
		{"step,idstate,idaction,probability\n0,a,x,1/3\n0,b,x,1\n0,a,y,2/3\n", model.Flags{Horizon: "1", Schedule: []draws{thirds}}, ""},
		{"step,idstate,idaction\n", model.Flags{Horizon: "0"}, ""},
		{"idstate,idaction,prob\na,x,0.5\n", model.Flags{Policy: plain}, `without "prob"`},
		{"a: x\n", model.Flags{Horizon: "2", Policy: plain}, ""},
		{result, model.Flags{Horizon: "1", Policy: plain}, ""},
		{result, model.Flags{Horizon: "2", Policy: plain}, "repeated at each of the 2 steps"},
		{"idstate,idaction,decimal,value\na,x,1,1\n", model.Flags{Horizon: "2", Policy: plain}, "repeated at each of the 2 steps"},
	} {
		subject, err := m.With(model.Flags{Horizon: c.want.Horizon})
		sample.Must(t, err)
		got, warnings, err := format.ApplyPolicy(background, strings.NewReader(c.text), "p", subject)
		sample.Must(t, err)
		if !reflect.DeepEqual(got.Flags(), c.want) {
			t.Errorf("%q: got %+v", c.text, got.Flags())
		}
		mustWarn(t, warnings, c.warning)
	}
}

func TestAPolicyIsComparedWithItsModelLineByLine(t *testing.T) {
	m := sample.YAML(t, `{horizon: 1, states: {0: {actions: {x: {next: {0: 1}}, "y ": {next: {0: 1}}}}, " b": {actions: {z: {next: {0: 1}}, " z": {next: {0: 1}}, w: {next: {0: 1}}}}}}`)
	for text, want := range map[string]string{
		"idstate,idaction\n0,y \n b,w\n":                            "map[ b:w 0:y ]",
		"idstate,idaction\n0,x\n b, z\n":                            `p:3: a table cannot tell "z", " z" apart`,
		"idstate,idaction\n0,x\n\n7,x\n":                            `p:4: unknown state "7"`,
		"step,idstate,idaction,probability\n0,0,x,0.5\n0,0,q,0.5\n": `p:3: state "0": unknown action "q"`,
		"idstate,idaction,probability\nb,w,1\n0,x,0\n":              `p:3: state "0": the probabilities of its actions sum to 0`,
		"{\"states\": [\n{\"name\": \"0\", \"action\": \"q\"}]}":    `p:2: state "0": unknown action "q"`,
		"0: x\n---\n0: y\n":                                         "p:2: a second YAML document",
		"0: {x: 0.999999}\n0: 'y '\n":                               `p:2: state "0" stands twice`,
		"0: x\nc: w\n":                                              `p:2: unknown state "c"`,
		"0=x\n1=w\n":                                                `p:2: unknown state "1"`,
	} {
		under, _, err := format.ApplyPolicy(background, strings.NewReader(text), "p", m)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(under.Flags().Policy)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestValues(t *testing.T) {
	for _, text := range []string{
		`{"states": [{"name": "state", "value": "5/2"}, {"name": "010", "value": "-3"}]}`,
		`{"states": [{"name": "state", "lower": "2.4", "upper": "2.6"}, {"name": "010", "lower": -3, "upper": -3}]}`,
		"idstate,idaction,decimal,value\nstate,x,2.5,5/2\n010,,-3,-3\n", "Made: 2020\nState;Value\nstate;2,5\n010;−3",
		"idstate,idaction,probability,lower,upper\nstate,x,0.5,2,3\nstate,y,0.5,2,3\n010,,1,-4,-2\n",
		"# state, value\nstate: 2.5\n010: -3\n", "---\nstate: 2.5\n010: -3\n...\n---\n", `{"state": "5/2", "010": -3e0}`,
	} {
		values, err := format.ReadValues(background, strings.NewReader(text), "v")
		if got := fmt.Sprint(values); err != nil || got != "map[010:-3/1 state:5/2]" {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"a: 1\na: 2\n": `v:2: state "a": it stands twice`, "idstate,value\na,\n": `v:2: state "a": it has no value`, "a: [1]": "v:1: the entry", "a: x": "not a number",
		"idstate,idaction\na,x\n": `"value" is missing`, "1 2 3": "not a map",
		"// by hand\n{\"states\": []}": "v:1: this is not a result: JSON has no comments", "{\"states\":\u00a0[]}": "no-break space", "a: 1\nb:\u00a02\nc: 3": "v:2: a no-break space",
		"a: 1\n---\nb: 2\n": "v:2: a second YAML document", "a: 1\n...\nb: 2\n": "not a map", "{\"a\": 1}\n{\"b\": 2}\n": "not a map",
		`{"states": [{"value": 1}]}`: "has no name",
		`{"states": []}`:             "no state has a value", `{"format": "rmdp-certificate/1"}`: "certificate",
	} {
		if _, err := format.ReadValues(background, strings.NewReader(text), "v"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
