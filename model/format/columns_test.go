package format_test

import (
	"slices"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// with returns the header with more columns.
func with(columns string) string { return strings.TrimSpace(header) + "," + columns + "\n" }

func TestAnEpisodeEndsWhereItIsDone(t *testing.T) {
	for column, cells := range map[string][2]string{"done": {"False", "True"}, "Terminated": {"0.0", "1.0"}, "terminal": {"", "yes"}} {
		text := with(column) + "0,0,1,1,-1," + cells[0] + "\n1,0,0,1,20," + cells[1] + "\n"
		for ignore, want := range map[string][]string{"": {"0", "17", "20"}, column: {"1700/19", "1910/19"}} {
			m, warnings, err := read("m.csv", text, model.Flags{Discount: "0.9", Ignore: ignore})
			sample.Must(t, err)
			if mustWarn(t, warnings, ""); !slices.Equal(sortedValues(t, m), want) {
				t.Errorf("%s, ignoring %q: got %v, want %v", column, ignore, sortedValues(t, m), want)
			}
		}
	}
}

func TestOptionalColumnsAndMarks(t *testing.T) {
	const two = `0: {actions: {0: {radius: 1/5, reward: 1, next: {0: 1/2, 1: 1/2}}}}, 1: {actions: {0: {next: {1: 1}}}}`
	for name, c := range map[string]struct {
		text          string
		flags         model.Flags
		want, warning string
	}{
		"a radius for each row": {
			text: with("budget") + "0,0,0,0.5,1,0.2\n0,0,1,0.5,1,1/5\n0,1,0,1,0,1\n0,1,1,0,0,1\n1,0,1,1,0,0.2\n",
			want: `states: {0: {actions: {0: {radius: 1/5, reward: 1, next: {0: 1/2, 1: 1/2}}, 1: {radius: 1, next: {0: 1, 1: 0}}}}, 1: {actions: {0: {next: {1: 1}}}}}`,
		},
		"a radius on lines out of order": {text: with("radius") + "0,0,0,0.5,1,0.2\n1,0,1,1,0,7\n0,0,1,0.5,1,0.2\n", want: "states: {" + two + "}"},
		"the flag overrides the radius":  {text: with("radius") + "0,0,0,0.5,1,1\n0,0,1,0.5,1,2\n1,0,1,1,0,\n", flags: model.Flags{Radius: "0.2"}, want: "states: {" + two + "}"},
		"weights": {
			text: with("norm_weight") + "0,0,0,0.5,0,2\n0,0,1,0.5,0,1\n1,0,1,1,0,1\n", flags: model.Flags{Radius: "1"},
			want: `radius: 1, states: {0: {actions: {0: {reward: 0, next: {0: {p: 1/2, weight: 2}, 1: 1/2}}}}, 1: {actions: {0: {next: {1: 1}}}}}`,
		},
		"outcomes as scenarios, in their own order": {
			text: with("idoutcome") + "0,0,1,1,5,7\n0,0,0,0.5,0,2\n0,0,1,0.25,0,2\n0,0,1,0.25,0,2\n1,0,1,1,0,2\n", flags: model.Flags{Outcome: "all"},
			want: `states: {0: {actions: {0: {scenarios: [{0: 1/2, 1: 1/2}, {1: {p: 1, reward: 5}}]}}}, 1: {actions: {0: {next: {1: 1}}}}}`,
		},
		"a successor that absorbs with 0 needs no copy": {
			text: with("done") + "0,0,1,0.5,1,1\n0,0,2,0.5,1,1\n1,0,1,1,0,1\n",
			want: `states: {0: {actions: {0: {reward: 1, next: {1: 1/2, 2: 1/2}}}}, 1: {actions: {0: {next: {1: 1}}}}, 2: {next: {2: 1}}}`,
		},
		"a copy is a target if its original is": {
			text: with("done") + "a,0,b,0.5,1,1\na,0,b,0.25,1,0\na,0,b.done,0.25,1,0\nb,0,a,1,0,0\nb.done,0,a,1,0,0\n", flags: model.Flags{Target: "b"}, warning: "payoffs aside",
			want: `target: [b, b.done.done], states: {a: {actions: {0: {next: {b.done.done: 1/2, b: 1/4, b.done: 1/4}}}}, b: {}, b.done: {actions: {0: {next: {a: 1}}}}, b.done.done: {}}`,
		},
		"unavailable actions": {
			text: header + "0,0,0,1,1\n0,1,0,1,-Infinity\n0,2,0,0,9\n", want: `states: {0: {actions: {0: {reward: 1, next: {0: 1}}}}}`, warning: `2 actions are unavailable`,
		},
		"a row of zeros in a sorted file": {text: header + "0,0,0,0,9\n0,1,0,1,1\n", want: `states: {0: {actions: {1: {reward: 1, next: {0: 1}}}}}`, warning: `action "0" (line 2)`},
		"an infinite cost": {
			text: strings.Replace(header, "reward", "cost", 1) + "0,0,0,1,1\n0,1,0,1,inf\n", flags: model.Flags{Minimize: true},
			want: `states: {0: {actions: {0: {cost: 1, next: {0: 1}}}}}`, warning: "unavailable",
		},
		"float noise": {
			text: header + "0,0,0,1.0000000000000002,0\n0,0,1,-5.6e-17,0\n1,0,1,1,1\n1,0,1,-9e-13,1\n", flags: model.Flags{Radius: "1", Tolerance: "0"},
			want: `radius: 1, states: {0: {actions: {0: {next: {0: 1, 1: 0}}}}, 1: {actions: {0: {reward: 1, next: {1: 1}}}}}`,
		},
		"other columns are named": {
			text: "Unnamed: 0,Reward,note," + header + "1,2,3,0,0,0,1,4\n", flags: model.Flags{Ignore: "Note"},
			want: `states: {0: {actions: {0: {reward: 4, next: {0: 1}}}}}`, warning: `the column "Reward" is ignored`,
		},
		"a mean of rewards under a radius": {
			text: header + "0,0,0,0.5,4\n0,0,0,0.5,-2\n", flags: model.Flags{Radius: "1"}, want: `states: {0: {actions: {0: {reward: 1, next: {0: 1}}}}}`, warning: "merged into their mean",
		},
		"nothing to ignore": {text: header + "0,0,0,1,1\n", flags: model.Flags{Ignore: "done"}, want: `states: {0: {actions: {0: {reward: 1, next: {0: 1}}}}}`, warning: `no column "done"`},
	} {
		t.Run(name, func(t *testing.T) {
			c.flags.Discount = "1/2"
			m, warnings, err := read("m.csv", c.text, c.flags)
			sample.Must(t, err)
			mustMean(t, m, "{discount: 1/2, "+c.want+"}")
			mustWarn(t, warnings, c.warning)
		})
	}
}

func TestOptionalColumnsAndMarksThatAreRefused(t *testing.T) {
	const intervals = "idstatefrom,idaction,idstateto,lower,upper,reward,idoutcome"
	mustRefuse(t, "m.csv", half, map[string]string{
		with("radius") + "0,0,0,0.5,1,0.2\n0,0,1,0.5,1,0.3\n1,0,1,1,0,0\n": `m.csv:3: state "0", action "0": the radius is 0.3 here but 0.2 on line 2`,
		with("radius") + "0,0,0,1,1,-1\n":                                  "m.csv:2: the radius -1 is negative",
		with("norm_weight") + "0,0,0,1,1,0\n":                              "m.csv:2: the weight",
		with("norm_weight") + "0,0,0,0.5,1,1\n0,0,0,0.5,1,2\n":             "different weights",
		intervals + ",norm_weight\n":                                       "--ignore norm_weight",
		with("done") + "0,0,0,1,1,2\n":                                     `m.csv:2: the done cell "2" is neither`,
		with("done,terminated"):                                            "as in --ignore terminated",
		header + "0,0,0,1,inf\n":                                           "infinitely good",
		header + "0,0,0,1,-inf\n":                                          "no available action",
		header + "0,0,0,1,1\n0,0,1,0,-inf\n":                               "only on lines of probability 0",
		header + "0,0,0,1,1\u00a0000\n":                                    "no-break space",
		header + "0 0 0 1 1\n":                                             `the line has no ","`,
		"0,0,0,1,1\n":                                                      "start with the columns " + strings.TrimSpace(header),
	})
	mustRefuse(t, "m.csv", model.Flags{Discount: "0", Outcome: "all"}, map[string]string{
		intervals + "\n": "cannot have intervals", header: `"idoutcome" is missing`, with("idoutcome") + "0,0,0,1,1,0\n0,0,0,0.5,1,1\n": "scenario 2: the probabilities",
	})
	mustRefuse(t, "m.csv", model.Flags{Discount: "0", Ignore: "reward"}, map[string]string{header: `needs the column "reward"`})
}
