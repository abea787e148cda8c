package certificate_test

import "example.org/rmdp/model"

const (
	waits    = "as a run that waits for ever would"
	fades    = "need not lead to infinite bounds"
	leaksOut = "no bound on this side"
	noAction = "no action passes"
	mayIdle  = `states: {s: {actions: {wait: {next: {s: 1}}, go: {cost: 5, next: {home: 1}}}}, home: {next: {home: 1}}}`
)

// Waiting is free, so s is worth 0, though T leaves 5 as it is.
var idle = proof{
	name: "a total", third: true, model: `{discount: 1, ` + mayIdle + `}`,
	body: `"lower": {"s": "0", "home": "0"}, "upper": {"home": "0", "s": "0"}`,
	edits: []edit{
		change("another fixed point", waits, `{"s": "0"`, `{"s": "5"`, `"s": "0"}`, `"s": "5"}`),
		change("a second bound that waits too", waits, `{"s": "0"`, `{"s": "5"`, `"upper"`, `"lower_total": {"second": {"s": "4"}}, "upper"`),
		change("a second bound of 0", waits, `{"s": "0"`, `{"s": "5"`, `"upper"`, `"lower_total": {"second": {"s": "0"}}, "upper"`),
		change("a second bound above 0 alone", waits, `"upper"`, `"lower_total": {"second": {"s": "1"}}, "upper"`),
		change("an infinite fixed point", fades, `{"s": "0"`, `{"s": "inf"`),
		change("an infinite loop that pays nothing", waits, `"0", "home": "0"}`, `"0", "home": "inf"}`),
		change("an upper fixed point below 0", waits, `{"home": "0"`, `{"home": "-1"`),
		change("bounds that claim nothing", "", `{"s": "0"`, `{"s": "-inf"`, `"s": "0"}`, `"s": "inf"}`),
		change("a successor of which nothing is claimed", leaksOut, `"0", "home": "0"}`, `"0", "home": "-inf"}`),
		change("a witness for no claim", needsNone, `{"s": "0"`, `{"s": "-inf"`, `"upper"`, `"lower_witnesses": [{"state": "s", "action": "go", "rule": "centre"}], "upper"`),
		change("a state left out", "has no upper bound", `, "s": "0"}`, `}`),
		change("the ranks of a target", "ranks, which are for targets", `"upper"`, `"ranks": {"s": "1"}, "upper"`),
		change("version 2", "needs rmdp-certificate/3", `certificate/3`, `certificate/2`),
	},
}

// With until, waiting is no way to arrive, and s is worth 5.
var arrival = proof{
	name: "until", third: true, model: `{until: [home], ` + mayIdle + `}`,
	body: `"lower": {"s": "5", "home": "0"}, "upper": {"home": "0", "s": "5"}, "upper_total": {"second": {"s": "6"}}`,
	edits: []edit{
		change("no second bound", noAction, `{"s": "6"}`, `{}`),
		change("a second bound that only holds", noAction, `"6"`, `"5"`),
		change("a strict bound", "", `"s": "5"}`, `"s": "5.001"}`, `{"s": "6"}`, `{}`),
		change("waiting for ever", waits, `"s": "5"}`, `"s": "0"}`, `"upper_total"`, `"upper_witnesses": [{"state": "s", "action": "wait", "rule": "centre"}], "upper_total"`),
		change("an end below 0", "the value is 0", `{"home": "0"`, `{"home": "-1"`),
		change("an end above 0", "the value is 0", `"home": "0"}`, `"home": "1"}`),
		change("an infinite end", "the value is 0", `"home": "0"}`, `"home": "inf"}`),
		change("a second bound of an end below 0", "second upper bound", `{"s": "6"}`, `{"s": "5", "home": "-1"}`),
		change("a witness at an end", needsNone, `"upper_total"`, `"upper_witnesses": [{"state": "home", "rule": "centre"}], "upper_total"`),
		change("infinity, though one action arrives", fades, `{"s": "5"`, `{"s": "inf"`),
		change("a second bound of no state", "do not exist", `{"s": "6"}`, `{"s": "6", "ghost": "0"}`),
	},
}

// The discounted values tend to 1/2 and −1/2, and no certificate comes nearer than these bounds.
var cycle = proof{
	name: "a cycle of both signs", third: true, model: `{discount: 1, states: {a: {cost: 1, next: {b: 1}}, b: {cost: -1, next: {a: 1}}}}`,
	body: `"lower": {"a": "0", "b": "-1"}, "upper": {"a": "1", "b": "0"}`,
	edits: []edit{
		change("a higher fixed point", waits, `"a": "0", "b": "-1"`, `"a": "1", "b": "0"`),
		change("with a second bound", "from the second bounds", `"a": "0", "b": "-1"}`, `"a": "1", "b": "0"}, "lower_total": {"second": {"a": "0.5"}}`),
		change("infinity", waits, `"a": "0", "b": "-1"}`, `"a": "inf", "b": "inf"}, "lower_total": {"base": {"a": "1"}}`),
		change("infinity by ranks", fades, `"a": "0", "b": "-1"}`, `"a": "inf", "b": "inf"}, "lower_total": {"ranks": {"a": "1"}, "large": "9"}`),
	},
}

func ladder(payoff string) string {
	return `{discount: 1, threshold: 7, states: {far: {next: {near: 1/10, end: 9/10}}, near: {next: {trap: 1/10, end: 9/10}},
		trap: {reward: ` + payoff + `, next: {trap: 1}}, end: {next: {end: 1}}}}`
}

var endless = proof{
	name: "an infinite total", third: true, model: ladder("1"),
	body: `"state": "far", "threshold": "7", "answer": "yes", "lower": {"far": "inf", "near": "inf", "trap": "inf", "end": "0"},
	"lower_total": {"large": "10", "ranks": {"far": "2", "near": "1"}}`,
	edits: []edit{
		change("M too small", fades, `"10"`, `"9.999"`),
		change("equal ranks", fades, `"far": "2"`, `"far": "1"`),
		change("ranks far apart", "", `"far": "2"`, `"far": "1e9"`),
		change("a rank too large", "whole number", `"far": "2"`, `"far": "1000000001"`),
		change("half a rank", "whole number", `"far": "2"`, `"far": "3/2"`),
		change("a negative rank", "whole number", `"near": "1"`, `"near": "1", "trap": "-1"`),
		change("a base too high", misses, `"large"`, `"base": {"far": "1.01"}, "large"`),
		change("a base that ties", waits, `"large"`, `"base": {"far": "1"}, "large"`),
		change("a base that ties, and a second one", "", `"large"`, `"base": {"far": "1"}, "second": {"far": "0"}, "large"`),
		change("an end without a bound", leaksOut, `, "end": "0"`, ``),
		change("a finite bound that rests on M", "", `"near": "inf"`, `"near": "0.9"`, `"far": "inf"`, `"far": "7"`, `"0.9"`, `"90"`, `"10"`, `"1000"`),
		change("a finite upper bound", leaksOut, `"yes"`, `"no", "upper": {"far": "6", "end": "0"}`),
		change("the other answer", "do not give the answer", `"yes"`, `"no"`),
	},
}

var bottomless = proof{
	name: "a total of minus infinity", third: true, model: ladder("-1"),
	body: `"state": "far", "threshold": "7", "answer": "no", "upper": {"far": "-inf", "near": "-inf", "trap": "-inf", "end": "0"},
	"upper_total": {"large": "10", "ranks": {"far": "2", "near": "1"}}`,
	edits: []edit{
		change("M too small", fades, `"10"`, `"9.999"`),
		change("M below 0", fades, `"10"`, `"-10"`),
		change("a base too low", misses, `"large"`, `"base": {"far": "-1.01"}, "large"`),
		change("the mirror image", misses, `"no"`, `"yes", "lower": {"far": "inf", "near": "inf", "trap": "inf", "end": "0"}, "lower_total": {"ranks": {"near": "1", "far": "2"}, "large": "1e2"}`),
	},
}

// Helpful nature closes the edge to a state that costs for ever. The checker's own guess gives it mass.
var closable = proof{
	name: "an edge that nature closes", third: true,
	model: `{discount: 1, nature: best, states: {s: {cost: 1, next: {abyss: [0, 1/2], end: [1/2, 1]}}, abyss: {cost: 1, next: {abyss: 1}}, end: {next: {end: 1}}}}`,
	body: `"lower": {"s": "1", "abyss": "inf", "end": "0"}, "lower_total": {"second": {"s": "0"}},
	"upper": {"end": "0", "abyss": "inf", "s": "1"}, "upper_witnesses": [{"state": "s", "rule": "distribution", "x": ["0", "1"]}]`,
	edits: []edit{
		change("a little mass", leaksOut, `["0", "1"]`, `["1e-30", "0.999999999999999999999999999999"]`),
		change("no witness", leaksOut, `{"state": "s", "rule": "distribution", "x": ["0", "1"]}`, ``),
		change("infinity, though nature can close it", fades, `{"s": "1"`, `{"s": "inf"`, `"second": {"s": "0"}`, `"ranks": {"s": "1"}, "large": "1e9"`),
	},
}

// In an L2 ball, the growth and the second bound each have their own n and t.
var curved = proof{
	name: "totals in L2 balls", third: true,
	model: `{discount: 1, norm: 2, radius: 1/10, threshold: 0, states: {s: {next: {end: 1/2, trap: 1/2}}, t: {reward: 1, next: {end: 1/2, stop: 1/2}},
		trap: {reward: 1, next: {trap: 1}}, end: {next: {end: 1}}, stop: {next: {stop: 1}}}}`,
	body: `"state": "s", "threshold": "0", "answer": "yes", "lower": {"s": "inf", "t": "1", "trap": "inf", "end": "0", "stop": "0"},
	"lower_total": {"large": "4", "ranks": {"s": "1"}, "base": {"s": "-1"}, "second": {"t": "1/2"}}, "lower_witnesses": [
	 {"state": "s", "rule": "lp", "t": ["0", "0"], "escape": {"n": "3", "t": ["0.7", "0.7"]}},
	 {"state": "t", "rule": "lp", "t": ["1", "0"], "second": {"n": "4"}}]`,
	edits: []edit{
		change("no escape", fades, `, "escape": {"n": "3", "t": ["0.7", "0.7"]}`, ``),
		change("an escape outside the unit ball", "unit ball", `["0.7", "0.7"]`, `["0.7", "0.72"]`),
		change("a second n that ties", waits, `{"n": "4"}`, `{"n": "5"}`),
		change("a second n below 0", "n is negative", `{"n": "4"}`, `{"n": "-4"}`),
		change("no second n", "", `, "second": {"n": "4"}`, ``),
		change("a ball that lists a state without a bound", leaksOut, `, "stop": "0"`, ``),
	},
}

// One drawn action that leads to infinity is enough.
var drawnTotal = proof{
	name: "a total under a randomised policy", third: true,
	model: `{discount: 1, threshold: 0, states: {s: {actions: {a: {next: {trap: 1}}, b: {next: {end: 1}}}}, trap: {cost: 1, next: {trap: 1}}, end: {next: {end: 1}}}}`,
	flags: model.Flags{Lots: map[string]map[string]string{"s": {"a": "1/4", "b": "3/4"}}},
	body:  `"state": "s", "threshold": "0", "answer": "yes", "lower": {"s": "inf", "trap": "inf", "end": "0"}, "lower_total": {"large": "4", "ranks": {"s": "1"}}`,
	edits: []edit{
		change("M too small", fades, `"4"`, `"3.9"`),
		change("an action without a bound", leaksOut, `, "end": "0"`, ``),
		change("one witness of two", "", `"lower_total"`, `"lower_witnesses": [{"state": "s", "action": "b", "rule": "centre"}], "lower_total"`),
	},
}

var finalPayoff = proof{
	name: "a final payoff", third: true,
	model: `{horizon: 1, discount: 1/2, states: {new: {final: 10, actions: {use: {reward: 3, next: {old: 1}}, keep: {next: {new: 1}}}}, old: {reward: 1, next: {old: 1}}}}`,
	body:  `"lower": {"new": "5", "old": "1"}, "upper": {"old": "1", "new": "5"}`,
	edits: []edit{
		change("the final payoff left out", misses, `"new": "5"}`, `"new": "3"}`),
		change("the final payoff not discounted", noAction, `{"new": "5"`, `{"new": "10"`),
		change("an infinite bound", "infinite upper bound", `"new": "5"}`, `"new": "inf"}`),
		change("the keys of a total", "lower_total or upper_total", `"upper"`, `"lower_total": {"large": "2"}, "upper"`),
	},
}

// The checker finds the best witness for each polyhedral set. With the discount 0 the values are 3/5, 3/5 and 3/4.
var unlisted = proof{
	name: "witnesses left out", third: true,
	model: `{discount: 0, states: {l1: {radius: 1/5, next: &even {w: 1/4, x: 1/4, y: {p: 1/4, cost: 1}, z: {p: 1/4, cost: 1}}},
		box: {norm: inf, radius: 1/20, next: *even}, lp: {norm: 2, radius: 1/10, next: *even}, mix: {scenarios: [*even, {w: 1/4, y: {p: 3/4, cost: 1}}]},
		w: {next: {w: 1}}, x: {next: {x: 1}}, y: {next: {y: 1}}, z: {next: {z: 1}}}}`,
	body: `"lower": {"l1": "3/5", "box": "6/10", "lp": "1/2", "mix": "3/4", "w": "0", "x": "0", "y": "0", "z": "0"},
	"upper": {"l1": "0.6", "box": "0.60", "lp": "1", "mix": "0.75", "w": "0", "x": "0", "y": "0", "z": "0"}`,
	edits: []edit{
		change("above an L1 ball's best", misses, `"3/5"`, `"0.600000001"`), change("below it", misses, `"0.6"`, `"0.599999999"`),
		change("above a box's best", misses, `"6/10"`, `"0.600000001"`), change("below that", misses, `"0.60"`, `"0.599999999"`),
		change("above the best scenario", misses, `"3/4"`, `"0.750000001"`), change("below that one", misses, `"0.75"`, `"0.749999999"`),
		change("above an L2 ball's centre", misses, `"1/2"`, `"0.51"`), change("below its best successor", misses, `"lp": "1",`, `"lp": "0.99",`),
		change("version 2", "no witness", `certificate/3`, `certificate/2`),
	},
}

// In canonical order the states are far, goal, lost, other and s.
var listed = proof{
	name: "the compact form", third: true,
	model: `{target: [goal], avoid: [lost], threshold: 1/2, states: {far: {next: {s: 1}}, goal: {}, lost: {}, other: {next: {goal: 1}},
		s: {actions: {idle: {next: {s: 1}}, try: {next: {goal: 1/2, lost: 1/2}}}}}}`,
	body: `"state": "far", "threshold": "1/2", "answer": "yes", "lower_list": ["1/2", "1", "0", -1, 0], "ranks_list": ["1"]`,
	edits: []edit{
		change("no ranks", stays, `["1"]`, `[]`),
		change("ranks by name", "", `"ranks_list": ["1"]`, `"ranks": {"far": "1"}`),
		change("a reference to another number", noAction, `-1, 0]`, `-1, 1]`),
		change("an entry at the wrong state", "has no bound", `-1, 0]`, `0]`),
		change("an entry past the last state", "goes past", `-1, 0]`, `-1, 0, 0]`),
		change("states passed over at the end", "", `-1, 0]`, `-1, 0, -7]`),
		change("a witness that waits", stays, `"ranks_list"`, `"lower_witnesses": [{"state": "s", "action": "idle", "rule": "centre"}], "ranks_list"`),
	},
}
