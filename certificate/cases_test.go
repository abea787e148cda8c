package certificate_test

import (
	"strings"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// A proof is a certificate of version 2 or 3 that was worked out without the solver, with forgeries of it.
type proof struct {
	name  string
	third bool // it is of version 3
	model string
	flags model.Flags
	body  string // the certificate's keys but format and model
	edits []edit
}

// An edit replaces texts that stand once, in pairs of old and new. It leaves the certificate valid if want is empty.
type edit struct {
	name  string
	want  string
	pairs []string
}

func change(name, want string, pairs ...string) edit { return edit{name, want, pairs} }

// build returns the model, and the certificate with the given replacements.
func (p proof) build(t sample.Fataler, pairs ...string) (*model.Model, *certificate.Certificate) {
	t.Helper()
	m, err := sample.YAML(t, p.model).With(p.flags)
	sample.Must(t, err)
	text := `{"format": "rmdp-certificate/2", "model": "` + digest(t, m) + `", ` + p.body + "}"
	if p.third {
		text = strings.Replace(text, certificate.Format2, certificate.Format3, 1)
	}
	for i := 0; i < len(pairs); i += 2 {
		if strings.Count(text, pairs[i]) != 1 {
			t.Fatal(pairs[i], " does not stand exactly once")
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return m, read(t, text)
}

func digest(t sample.Fataler, m *model.Model) string {
	canonical, _ := flat.Of(m).Canonical()
	name, err := canonical.Digest(background)
	sample.Must(t, err)
	return name
}

const (
	ends      = `x: {next: {x: 1}}, y: {next: {y: 1}}`
	endsRest  = `{"state": "x", "rule": "centre"}, {"state": "y", "rule": "centre"}`
	misses    = "one step gives"
	notApply  = "does not apply"
	stays     = "may stay for ever"
	needsNone = "needs no witness"
)

var proofs = []proof{
	weights, sharedBalls, sharedDrawn, helpedDrawn, drawn, horizon, schedule, deadline, noSteps, waiting, leaks, helped, drawnReach,
	idle, arrival, cycle, endless, bottomless, closable, curved, drawnTotal, finalPayoff, unlisted, listed,
}

// Under the discount 0 the gains are the transition costs (0, 1). In each set nature can move 1/10, so all are worth 3/5.
var weights = proof{
	name: "weights and scenarios",
	model: `{discount: 0, states: {
		one: {radius: 3/10, next: {x: {p: 1/2, weight: 2}, y: {p: 1/2, cost: 1}}},
		two: {norm: 2, radius: 1/2, next: {x: {p: 1/2, weight: 3}, y: {p: 1/2, cost: 1, weight: 4}}},
		inf: {norm: inf, radius: 1/5, next: {x: {p: 1/2, weight: 2}, y: {p: 1/2, cost: 1}}},
		mix: {scenarios: [{x: 3/4, y: {p: 1/4, cost: 1}}, {y: {p: 3/5, cost: 1}, x: 2/5}, {x: 1}]}, ` + ends + `}}`,
	body: `"lower": {"one": "3/5", "two": "3/5", "inf": "3/5", "mix": "3/5", "x": "0", "y": "0"},
	"upper": {"one": "0.6", "two": "0.6", "inf": "0.6", "mix": "0.6", "x": "0", "y": "0"},
	"lower_witnesses": [
	 {"state": "one", "rule": "distribution", "x": ["0.4", "0.6"]}, {"state": "two", "rule": "distribution", "x": ["2/5", "3/5"]},
	 {"state": "inf", "rule": "distribution", "x": ["0.40", "0.60"]}, {"state": "mix", "rule": "scenario", "index": "1"}, ` + endsRest + `],
	"upper_witnesses": [
	 {"state": "one", "rule": "weighted", "n": "1/3"}, {"state": "two", "rule": "weighted", "n": "1/5", "t": ["3/5", "4/5"]},
	 {"state": "inf", "rule": "box"}, {"state": "mix", "rule": "scenarios"}, ` + endsRest + `]`,
	edits: []edit{
		change("the centre", "", `"one": "3/5"`, `"one": "1/2"`, `"distribution", "x": ["0.4", "0.6"]`, `"centre"`),
		change("the centre in L2", "", `"two": "3/5"`, `"two": "1/2"`, `"distribution", "x": ["2/5", "3/5"]`, `"centre"`),
		change("numbers that are not read", "", `"n": "1/3"`, `"n": "1/3", "t": ["-9"], "x": ["7"], "mu": "-9", "theta": "9", "p": "-1", "index": "1/2", "escape": {"n": "-1"}`),
		change("no t", "", `"two": "0.6"`, `"two": "1"`, `"n": "1/5", "t": ["3/5", "4/5"]`, `"t": []`),
		change("the first scenario", "", `"mix": "3/5"`, `"mix": "1/4"`, `, "index": "1"`, ``),
		change("the last scenario", "", `"mix": "3/5"`, `"mix": "0"`, `"index": "1"`, `"index": "4/2"`),
		change("outside the weighted L1 ball", "outside", `["0.4", "0.6"]`, `["0.399999", "0.600001"]`),
		change("outside the weighted L2 ball", "outside", `["2/5", "3/5"]`, `["0.399999", "0.600001"]`),
		change("outside the weighted box", "outside", `["0.40", "0.60"]`, `["0.399999", "0.600001"]`),
		change("the price without the weights", misses, `"n": "1/3"`, `"n": "1/2"`),
		change("a price too low", misses, `"n": "1/3"`, `"n": "0.333333"`),
		change("a negative price", "n is negative", `"n": "1/3"`, `"n": "-1/3"`),
		change("t outside the unit ball", "unit ball", `"4/5"]`, `"0.800001"]`),
		change("a negative t", "negative", `"t": ["3/5"`, `"t": ["-3/5"`),
		change("a long t", "3 entries for 2", `"4/5"]`, `"4/5", "0"]`),
		change("the rule l1", notApply, `"weighted", "n": "1/3"`, `"l1"`),
		change("the rule lp", notApply, `"weighted", "n": "1/5"`, `"lp", "n": "1/5"`),
		change("the rule shared", notApply, `"weighted", "n": "1/3"`, `"shared", "p": "1", "n": "1/3"`),
		change("a weighted box", notApply, `"rule": "box"`, `"rule": "weighted"`),
		change("the wrong scenario", misses, `"index": "1"`, `"index": "0"`),
		change("a scenario past the last", "index 3", `"index": "1"`, `"index": "3"`),
		change("a negative index", "index -1", `"index": "1"`, `"index": "-1"`),
		change("an index that is not whole", "index 3/2", `"index": "1"`, `"index": "3/2"`),
		change("one scenario from above", notApply, `"rule": "scenarios"`, `"rule": "scenario"`),
		change("the centre of scenarios", notApply, `"scenario", "index": "1"`, `"centre"`),
		change("scenarios bounded too low", misses, `"mix": "0.6"`, `"mix": "0.599999"`),
		change("two witnesses", "two witnesses", `{"state": "inf", "rule": "box"}`, `{"state": "inf", "rule": "box"}, {"state": "inf", "rule": "box"}`),
		change("version 1", " rmdp-certificate/2", `certificate/2`, `certificate/1`, `, "index": "1"`, ``, `"mix": "3/5"`, `"mix": "1/4"`),
		change("ranks", "has ranks", `"upper":`, `"ranks": {"x": "0"}, "upper":`),
		change("steps", "has steps", `"upper":`, `"steps": [{}], "upper":`),
		change("empty ranks and steps", "", `"upper":`, `"ranks": {}, "steps": [], "upper":`),
		change("no lower bound", "no lower bound", `"mix": "3/5", `, ``, `{"state": "mix", "rule": "scenario", "index": "1"}, `, ``),
	},
}

// Nature must spread its budget over two doors, and opens each by 1/10.
const doors = `{discount: 0, rectangular: state, states: {
	one: {radius: 2/5, actions: {left: &door {next: {x: 1, y: {p: 0, cost: 1}}}, right: *door, wait: {cost: 1, next: {x: 1}}}},
	two: {norm: 2, radius: 1/5, actions: {left: *door, right: *door}},
	wtd: {radius: 3/5, actions: {left: &heavy {next: {x: {p: 1, weight: 2}, y: {p: 0, cost: 1}}}, right: *heavy}}, ` + ends + `}}`

var sharedBalls = proof{
	name: "shared balls", model: doors,
	body: `"lower": {"one": "1/10", "two": "1/10", "wtd": "1/10", "x": "0", "y": "0"},
	"upper": {"one": "0.1", "two": "0.1", "wtd": "0.1", "x": "0", "y": "0"},
	"lower_witnesses": [
	 {"state": "one", "action": "left", "rule": "distribution", "x": ["0.9", "0.1"]}, {"state": "one", "action": "right", "rule": "distribution", "x": ["9/10", "0.1"]},
	 {"state": "one", "action": "wait", "rule": "centre"},
	 {"state": "two", "action": "left", "rule": "distribution", "x": ["0.90", "0.1"]}, {"state": "two", "action": "right", "rule": "distribution", "x": ["9/10", "1/10"]},
	 {"state": "wtd", "action": "left", "rule": "distribution", "x": [".9", ".1"]}, {"state": "wtd", "action": "right", "rule": "distribution", "x": [".90", ".1"]}, ` + endsRest + `],
	"upper_witnesses": [
	 {"state": "one", "action": "left", "rule": "shared", "p": "1/2", "n": "1/4"}, {"state": "one", "action": "right", "rule": "shared", "p": "0.5", "n": "0.25"},
	 {"state": "two", "action": "left", "rule": "shared", "p": "1/2", "n": "1/2", "t": ["1/2", "1/2"]},
	 {"state": "two", "action": "right", "rule": "shared", "p": "1/2", "n": "0.5", "t": ["0.5", "0.5"]},
	 {"state": "wtd", "action": "left", "rule": "shared", "p": "1/2", "n": "1/6"}, {"state": "wtd", "action": "right", "rule": "shared", "p": "1/2", "n": "2/12"}, ` + endsRest + `]`,
	edits: []edit{
		change("a point is drawn", "", `"one": "0.1"`, `"one": "0.6"`, `"right", "rule": "shared", "p": "0.5"`, `"wait", "rule": "shared", "p": "0.5"`),
		change("a point's cost counts", "one step gives 3/5", `"right", "rule": "shared", "p": "0.5"`, `"wait", "rule": "shared", "p": "0.5"`),
		change("one action alone", "", `"one": "0.1"`, `"one": "0.2"`, `"p": "1/2", "n": "1/4"}, {"state": "one", "action": "right", "rule": "shared", "p": "0.5", "n": "0.25"`, `"p": "1", "n": "1/2"`),
		change("an x that a centre does not read", "", `"wait", "rule": "centre"`, `"wait", "rule": "centre", "x": ["5"]`),
		change("the budget once for each action", "together lie outside", `"one": "1/10"`, `"one": "1/5"`, `["0.9", "0.1"]`, `["0.8", "0.2"]`, `["9/10", "0.1"]`, `["0.8", "0.2"]`),
		change("the L2 budget once for each action", "together lie outside", `"two": "1/10"`, `"two": "0.14"`, `["0.90", "0.1"]`, `["0.86", "0.14"]`, `["9/10", "1/10"]`, `["0.86", "0.14"]`),
		change("just past the weighted budget", "together lie outside", `[".9", ".1"]`, `[".899999", ".100001"]`),
		change("an action without its share", misses, `"distribution", "x": ["0.9", "0.1"]`, `"centre"`),
		change("an action left out", "no witness", `{"state": "one", "action": "wait", "rule": "centre"},`, ``),
		change("a distribution for a point", notApply, `"wait", "rule": "centre"`, `"wait", "rule": "distribution", "x": ["1"]`),
		change("the unit ball once for each action", "unit ball", `"two": "0.1"`, `"two": "0.08"`,
			`"n": "1/2", "t": ["1/2", "1/2"]`, `"n": "0.36", "t": ["0.7", "0.7"]`, `"n": "0.5", "t": ["0.5", "0.5"]`, `"n": "0.36", "t": ["0.7", "0.7"]`),
		change("two prices", "n differs", `"n": "0.25"`, `"n": "9"`),
		change("a negative price", "negative", `"n": "1/4"`, `"n": "-1"`, `"n": "0.25"`, `"n": "-1"`),
		change("a short t", "1 entries for 2", `["0.5", "0.5"]`, `["0.5"]`),
		change("action probabilities that sum to less", "do not sum to 1", `"p": "0.5"`, `"p": "0.499999"`),
		change("a negative lot", "not above 0", `"p": "0.5", "n": "0.25"}`, `"p": "0.5", "n": "0.25"}, {"state": "one", "action": "wait", "rule": "shared", "p": "-1/2", "n": "1/4"}`, `"p": "1/2", "n": "1/4"`, `"p": "1", "n": "1/4"`),
		change("a lot of 0", "not above 0", `"p": "0.5", "n": "0.25"}`, `"p": "0.5", "n": "0.25"}, {"state": "one", "action": "wait", "rule": "shared", "n": "1/4"}`),
		change("uneven action probabilities", misses, `"p": "1/2", "n": "1/4"`, `"p": "0.4", "n": "1/4"`, `"p": "0.5"`, `"p": "0.6"`),
		change("a rule of one row", notApply, `"shared", "p": "0.5"`, `"l1", "p": "0.5"`),
		change("bounded too low", misses, `"wtd": "0.1"`, `"wtd": "0.099999"`),
		change("version 1", " rmdp-certificate/2", `certificate/2`, `certificate/1`,
			`"upper_witnesses": [`, `"state": "one", "threshold": "0", "answer": "yes", "upper_witnesses": [`, `"p": "1/2", "n": "1/4"`, `"n": "1/4"`, `"p": "0.5", `, ``,
			`"p": "1/2", "n": "1/2"`, `"n": "1/2"`, `"p": "1/2", "n": "0.5"`, `"n": "0.5"`, `"p": "1/2", "n": "1/6"`, `"n": "1/6"`, `"p": "1/2", "n": "2/12"`, `"n": "1/6"`),
	},
}

const twoDoors = `{discount: 0, rectangular: state, radius: 2/5, states: {
	s: {actions: {left: &door {next: {x: 1/2, y: {p: 1/2, cost: 1}}}, right: *door}}, ` + ends + `}}`

var mostlyLeft = map[string]map[string]string{"s": {"left": "3/4", "right": "1/4"}}

// Against this policy nature spends all on the left door: 1/2 + 3/4·1/5.
var sharedDrawn = proof{
	name: "shared balls under a randomised policy", model: twoDoors, flags: model.Flags{Lots: mostlyLeft},
	body: `"lower": {"s": "13/20", "x": "0", "y": "0"}, "upper": {"s": "0.65", "x": "0", "y": "0"},
	"lower_witnesses": [{"state": "s", "action": "left", "rule": "distribution", "x": ["0.3", "0.7"]}, {"state": "s", "action": "right", "rule": "centre"}, ` + endsRest + `],
	"upper_witnesses": [{"state": "s", "action": "left", "rule": "shared", "n": "3/8"}, {"state": "s", "action": "right", "rule": "shared", "n": "0.375"}, ` + endsRest + `]`,
	edits: []edit{
		change("the budget once for each action", "together lie outside", `"13/20"`, `"0.7"`, `"right", "rule": "centre"`, `"right", "rule": "distribution", "x": ["0.3", "0.7"]`),
		change("action probabilities of its own", misses, `"0.65"`, `"0.6"`, `"n": "3/8"`, `"p": "1/2", "n": "1/4"`, `"n": "0.375"`, `"p": "1/2", "n": "1/4"`),
		change("a drawn action left out", "no witness", `, {"state": "s", "action": "right", "rule": "shared", "n": "0.375"}`, ``),
		change("bounded too high", misses, `"13/20"`, `"0.650001"`),
	},
}

// Helpful nature does the same the other way, and the two kinds of witness swap.
var helpedDrawn = proof{
	name: "shared balls with help", model: twoDoors, flags: model.Flags{Lots: mostlyLeft, Nature: "best"},
	body: `"lower": {"s": "7/20", "x": "0", "y": "0"}, "upper": {"s": "0.35", "x": "0", "y": "0"},
	"upper_witnesses": [{"state": "s", "action": "left", "rule": "distribution", "x": ["0.7", "0.3"]}, {"state": "s", "action": "right", "rule": "centre"}, ` + endsRest + `],
	"lower_witnesses": [{"state": "s", "action": "left", "rule": "shared", "n": "3/8"}, {"state": "s", "action": "right", "rule": "shared", "n": "3/8"}, ` + endsRest + `]`,
	edits: []edit{
		change("the budget once for each action", "together lie outside", `"0.35"`, `"0.3"`, `"right", "rule": "centre"`, `"right", "rule": "distribution", "x": ["0.7", "0.3"]`),
		change("bounded too high", misses, `"7/20"`, `"0.350001"`),
	},
}

// v = 1/4·(v/2) + 3/4·(7 + v/2)
var drawn = proof{
	name:  "a randomised policy",
	model: `{discount: 1/2, states: {s: {actions: {low: {next: {s: 1}}, high: {reward: 7, next: {s: 1}}}}}}`,
	flags: model.Flags{Lots: map[string]map[string]string{"s": {"low": "1/4", "high": "3/4"}}},
	body: `"lower": {"s": "21/2"}, "upper": {"s": "10.5"},
	"lower_witnesses": [{"state": "s", "action": "low", "rule": "centre"}, {"state": "s", "action": "high", "rule": "centre"}],
	"upper_witnesses": [{"action": "high", "state": "s", "rule": "centre"}, {"action": "low", "state": "s", "rule": "centre"}]`,
	edits: []edit{
		change("the best action alone", "no witness", `"21/2"`, `"14"`, `{"state": "s", "action": "low", "rule": "centre"}, `, ``),
		change("the worst action alone", "no witness", `{"action": "high", "state": "s", "rule": "centre"}, `, ``),
		change("a rule that does not apply", notApply, `"high", "state": "s", "rule": "centre"`, `"high", "state": "s", "rule": "l1"`),
		change("bounded too high", misses, `"21/2"`, `"10.500001"`),
		change("bounded too low", misses, `"10.5"`, `"10.499999"`),
	},
}

const stayOrGo = `{horizon: 3, threshold: 3/2, states: {a: {actions: {stay: {cost: 1, next: {a: 1}}, go: {cost: 3/2, next: {x: 1}}}}, x: {next: {x: 1}}}}`

const (
	stay, leave, rest = `{"state": "a", "action": "stay", "rule": "centre"}`, `{"state": "a", "action": "go", "rule": "centre"}`, `{"state": "x", "rule": "centre"}`
	oneStep           = `{"lower": {"a": "1", "x": "0"}, "lower_witnesses": [` + stay + `, ` + leave + `, ` + rest + `], "upper": {"x": "0.0"}, "upper_witnesses": [` + rest + `]}`
)

var horizon = proof{
	name: "a horizon", model: stayOrGo,
	body: `"state": "a", "threshold": "3/2", "answer": "yes",
	"lower": {"a": "3/2"}, "lower_witnesses": [` + leave + `, ` + stay + `], "upper": {"a": "1.5"}, "upper_witnesses": [` + leave + `],
	"steps": [` + oneStep + `,
	 {"lower": {"x": "0", "a": "1.50"}, "lower_witnesses": [` + rest + `, ` + stay + `, ` + leave + `], "upper": {"x": "0.00"}, "upper_witnesses": [` + rest + `]}]`,
	edits: []edit{
		change("a level left out", "1 steps, and a horizon of 3 needs 2", oneStep+",", ``),
		change("a level too many", "3 steps", oneStep, oneStep+","+oneStep),
		change("an empty level", "has no bound", oneStep, `{}`),
		change("a successor that only an older level has", `horizon of 3 fails at state "a", action "stay": the successor "a" has no bound`, `, "a": "1.50"`, ``, rest+`, `+stay+`, `+leave, rest),
		change("a successor without a bound", `horizon of 3 fails at state "a", action "go": the successor "x" has no bound`, `{"x": "0.00"}, "upper_witnesses": [`+rest, `{}, "upper_witnesses": [`),
		change("a state that does not exist", "do not exist", `{"x": "0.0"}`, `{"x": "0.0", "ghost": "0"}`),
		change("too high after one step", "horizon of 1 fails", `"a": "1",`, `"a": "1.000001",`),
		change("too high after two", "horizon of 2 fails", `"1.50"`, `"1.500001"`),
		change("too low on the way", "horizon of 2 fails", `"a": "1",`, `"a": "0.499999",`),
		change("too low at the end", "horizon of 3 fails", `"1.5"`, `"1.499999"`),
		change("ranks", "has ranks", `"steps":`, `"ranks": {"a": "1"}, "steps":`),
	},
}

func following(lower, upper, witness string) string {
	return `"lower": {"a": "` + lower + `", "x": "0"}, "upper": {"a": "` + upper + `", "x": "0"}, "lower_witnesses": [` + witness + `, ` + rest + `], "upper_witnesses": [` + rest + `, ` + witness + `]`
}

// Stay, stay and go costs 7/2. Read backward, the same schedule would cost 3/2.
var schedule = proof{
	name: "a schedule", model: stayOrGo,
	flags: model.Flags{Schedule: []map[string]map[string]string{{"a": {"stay": "1"}}, {"a": {"stay": "1"}}, {"a": {"go": "1"}}}},
	body:  following("7/2", "3.5", stay) + `, "steps": [{` + following("3/2", "1.5", leave) + `}, {` + following("5/2", "2.5", stay) + `}]`,
	edits: []edit{
		change("the steps in reverse", "no witness", following("7/2", "3.5", stay), following("3/2", "3/2", leave),
			following("3/2", "1.5", leave), following("1", "1", stay), following("5/2", "2.5", stay), following("2", "2", stay)),
		change("the best last step", "no witness", following("3/2", "1.5", leave), following("1", "1", stay)),
		change("an action that is not taken", "does not take", `"lower_witnesses": [`+leave, `"lower_witnesses": [`+stay+`, `+leave),
	},
}

const tries = `{target: [goal], horizon: 2, states: {s: {next: {goal: [1/4, 1/2], s: [1/2, 3/4]}}, goal: {next: {s: 1}}}}`

var deadline = proof{
	name: "a target within a horizon", model: tries,
	body: `"lower": {"s": "7/16", "goal": "1"}, "upper": {"s": "0.4375", "goal": "1.0"},
	"lower_witnesses": [{"state": "s", "rule": "box"}], "upper_witnesses": [{"state": "s", "rule": "distribution", "x": ["1/4", "3/4"]}],
	"steps": [{"lower": {"s": "1/4", "goal": "1/1"}, "upper": {"s": "0.25", "goal": "2/2"},
	 "lower_witnesses": [{"rule": "box", "state": "s"}], "upper_witnesses": [{"rule": "distribution", "state": "s", "x": ["1/4", "3/4"]}]}]`,
	edits: []edit{
		change("a loose target", "", `"goal": "1"`, `"goal": "-3"`, `"goal": "1.0"`, `"goal": "3"`),
		change("a target above 1", "the value is 1", `"1/1"`, `"1.000001"`),
		change("a target below 1", "the value is 1", `"2/2"`, `"0.999999"`),
		change("a witness for a target", needsNone, `[{"state": "s", "rule": "box"}`, `[{"state": "s", "rule": "box"}, {"state": "goal", "rule": "centre"}`),
		change("too high after one step", "horizon of 1 fails", `"s": "1/4"`, `"s": "0.250001"`),
		change("too low after one step", "horizon of 1 fails", `"s": "0.25"`, `"s": "0.249999"`),
	},
}

var noSteps = proof{
	name: "a horizon of 0", model: tries, flags: model.Flags{Horizon: "0"},
	body: `"lower": {"s": "0", "goal": "1"}, "upper": {"s": "0.0", "goal": "1.0"}`,
	edits: []edit{
		change("one step all the same", "the value is 0", `"s": "0"`, `"s": "1/4"`, `"upper":`, `"lower_witnesses": [{"state": "s", "rule": "box"}], "upper":`),
		change("a witness", needsNone, `"upper":`, `"lower_witnesses": [{"state": "s", "rule": "box"}], "upper":`),
		change("below 0", "the value is 0", `"0.0"`, `"-0.000001"`),
		change("below 1", "the value is 1", `"1.0"`, `"0.999999"`),
		change("a step", "needs 0", `"upper":`, `"steps": [{}], "upper":`),
	},
}

var waiting = proof{
	name: "waiting",
	model: `{target: [goal], avoid: [fail], states: {
		s: {actions: {wait: {next: {s: 1}}, go: {next: {goal: 1/2, fail: 1/2}}}}, far: {next: {s: 1}}, goal: {next: {s: 1}}, fail: {next: {s: 1}}}}`,
	body: `"lower": {"s": "1/2", "far": "2/4", "goal": "1", "fail": "0"}, "upper": {"s": "0.5", "far": "0.5", "goal": "1.0", "fail": "0.0"},
	"ranks": {"far": "1"},
	"lower_witnesses": [{"action": "go", "state": "s", "rule": "centre"}, {"rule": "centre", "state": "far"}],
	"upper_witnesses": [{"state": "s", "action": "go", "rule": "centre"}, {"state": "s", "action": "wait", "rule": "centre"},
	 {"state": "far", "rule": "centre"}, {"state": "fail", "rule": "centre"}]`,
	edits: []edit{
		change("a strict step needs no rank", "", `"2/4"`, `"0.499999"`, `"ranks": {"far": "1"},`, ``),
		change("any number is a rank", "", `{"far": "1"}`, `{"s": "-1/3"}`),
		change("a bound below 0", "", `"2/4"`, `"-1"`, `, {"rule": "centre", "state": "far"}`, ``),
		change("waiting for 1", stays, `"1/2"`, `"1"`, `{"action": "go"`, `{"action": "wait"`),
		change("waiting for the true value", stays, `{"action": "go"`, `{"action": "wait"`),
		change("waiting beside going", stays, `"lower_witnesses": [`, `"lower_witnesses": [{"action": "wait", "state": "s", "rule": "centre"}, `),
		change("equal ranks", stays, `{"far": "1"}`, `{"far": "1", "s": "1"}`),
		change("ranks the wrong way", stays, `{"far": "1"}`, `{"s": "1"}`),
		change("a rank of no state", "ranks name states that do not exist", `{"far": "1"}`, `{"far": "1", "ghost": "1"}`),
		change("an avoided state above 0", stays, `"fail": "0"`, `"fail": "1/9"`, `"lower_witnesses": [`, `"lower_witnesses": [{"rule": "centre", "state": "fail"}, `),
		change("a positive bound without a witness", "no witness", `"fail": "0"`, `"fail": "0.000001"`),
		change("a witness for a bound of 0", needsNone, `"2/4"`, `"0"`),
		change("a target above 1", "the value is 1", `"goal": "1"`, `"goal": "1.000001"`),
		change("a target below 1", "the value is 1", `"goal": "1.0"`, `"goal": "0.999999"`),
		change("a witness for a target", needsNone, `"upper_witnesses": [`, `"upper_witnesses": [{"state": "goal", "rule": "centre"}, `),
		change("a negative upper bound", "negative", `"fail": "0.0"`, `"fail": "-1"`, `"s": "0.5"`, `"s": "0"`),
		change("an upper bound of 0 without a witness", "no witness", `, {"state": "fail", "rule": "centre"}`, ``),
		change("steps", "has steps", `"ranks":`, `"steps": [{}], "ranks":`),
	},
}

// Nature can hold the run in trap, and comes near to it in the others, which are worth 1. The goal's name sorts last.
var leaks = proof{
	name: "leaks that nature cannot close",
	model: `{target: [z], threshold: 1, states: {
		l1: {radius: 0.99, next: {l1: 1/2, z: 1/2}}, box: {next: {box: [0, 1], z: [0.01, 1]}},
		lp: {norm: 2, radius: 1/2, next: {lp: 1/2, z: 1/2}}, w1: {radius: 1, next: {w1: 1/2, z: {p: 1/2, weight: 2}}},
		mix: {scenarios: [{mix: 0.99, z: 0.01}, {z: 1}]}, far: {norm: 2, radius: 1, next: {lp: 1/2, z: 1/2}},
		trap: {actions: {l1: {radius: 1, next: &even {trap: 1/2, z: 1/2}}, box: {next: {trap: [0, 1], z: [0, 1]}},
		 lp: {norm: 2, radius: 0.71, next: *even}, mix: {scenarios: [{z: 1}, {trap: 1}]}}},
		z: {next: {z: 1}}}}`,
	body: `"state": "l1", "threshold": "1", "answer": "yes",
	"lower": {"l1": "1", "box": "1", "lp": "1", "w1": "1", "mix": "1", "trap": "0", "z": "1"}, "ranks": {"z": "-1"},
	"lower_witnesses": [{"state": "l1", "rule": "l1"}, {"state": "box", "rule": "box"}, {"state": "mix", "rule": "scenarios"},
	 {"state": "lp", "rule": "lp", "t": ["0", "0"], "escape": {"n": "5/7", "t": ["0.7", "0.7"]}}, {"state": "w1", "rule": "weighted", "escape": {"n": "1/3"}}]`,
	edits: []edit{
		change("no escape in L2", stays, `, "escape": {"n": "5/7", "t": ["0.7", "0.7"]}`, ``),
		change("no escape with weights", stays, `, "escape": {"n": "1/3"}`, ``),
		change("an escape that just fails", stays, `"n": "1/3"`, `"n": "1/2"`),
		change("an escape outside the unit ball", stays, `["0.7", "0.7"]`, `["0.71", "0.71"]`),
		change("an escape with a short t", stays, `["0.7", "0.7"]`, `["0.7"]`),
		change("no escape, where the step gains", "", `"t": ["0", "0"], "escape": {"n": "5/7", "t": ["0.7", "0.7"]}`, `"n": "5/14", "t": ["0.7", "0.7"]`, `"lp": "1"`, `"lp": "1/2"`),
		change("no escape, where every successor has a lower rank", "", `"trap": "0"`, `"trap": "0", "far": "1"`, `{"z": "-1"}`, `{"z": "-1", "far": "1"}`,
			`"lower_witnesses": [`, `"lower_witnesses": [{"state": "far", "rule": "lp", "t": ["0", "0"]}, `),
		change("a state that does not exist", "do not exist", `"ranks":`, `"upper": {"ghost": "1"}, "ranks":`),
		change("a target of the same rank", stays, `{"z": "-1"}`, `{}`),
		trapped(`"action": "l1", "rule": "l1"`), trapped(`"action": "box", "rule": "box"`), trapped(`"action": "mix", "rule": "scenarios"`),
		trapped(`"action": "lp", "rule": "lp", "t": ["0", "0"], "escape": {"n": "5/7", "t": ["0.7", "0.7"]}`),
	},
}

func trapped(witness string) edit {
	return change("a trap by "+witness[:15], stays, `"trap": "0"`, `"trap": "1"`, `"lower_witnesses": [`, `"lower_witnesses": [{"state": "trap", `+witness+`}, `)
}

// Where nature wants the target reached, the distribution that it exhibits must itself leave.
var helped = proof{
	name: "nature leads out",
	model: `{target: [z], objective: minimize, threshold: 1, states: {
		s: {actions: {box: {next: {s: [0, 1], z: [0, 1]}}, ball: {radius: 1/5, next: {s: 1, z: 0}}, mix: {scenarios: [{s: 1}, {z: 1}]}}}, z: {next: {z: 1}}}}`,
	body: `"state": "s", "threshold": "1", "answer": "yes", "lower": {"s": "1", "z": "1"}, "ranks": {"s": "1"},
	"lower_witnesses": [{"state": "s", "action": "box", "rule": "distribution", "x": ["0", "1"]},
	 {"state": "s", "action": "ball", "rule": "distribution", "x": ["0.9", "0.1"]}, {"state": "s", "action": "mix", "rule": "scenario", "index": "1"}]`,
	edits: []edit{
		change("a distribution that stays", stays, `["0", "1"]`, `["1", "0"]`),
		change("a centre that stays", stays, `"distribution", "x": ["0.9", "0.1"]`, `"centre"`),
		change("a scenario that stays", stays, `"index": "1"`, `"index": "0"`),
		change("an action left out", "no witness", `, {"state": "s", "action": "mix", "rule": "scenario", "index": "1"}`, ``),
	},
}

// One drawn action that leaves is enough.
var drawnReach = proof{
	name:  "a target under a randomised policy",
	model: `{target: [z], threshold: 1, states: {s: {actions: {a: {next: {s: 1}}, b: {next: {z: 1}}}}, z: {next: {z: 1}}}}`,
	flags: model.Flags{Lots: map[string]map[string]string{"s": {"a": "0.9", "b": "0.1"}}},
	body: `"state": "s", "threshold": "1", "answer": "yes", "lower": {"s": "1", "z": "1"}, "ranks": {"s": "1"},
	"lower_witnesses": [{"state": "s", "action": "a", "rule": "centre"}, {"state": "s", "action": "b", "rule": "centre"}]`,
	edits: []edit{change("no action that leaves", stays, `"ranks": {"s": "1"},`, ``)},
}
