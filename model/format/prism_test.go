package format_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

// prismFiles is an interval MDP whose state 2 is a deadlock.
var prismFiles = map[string]string{
	"m.tra":   "# Transitions (IMDP)\n3 3 4\n0 0 2 [0.4,0.6] go\n0 0 1 [.4, 3/5] go\n0 1 0 [1,1]\n1 0 0 [1,1] back \n",
	"m.lab":   "0=\"init\" 1=\"deadlock\" 2=\"a goal\"\n1: 0\n2: 1 2\n",
	"m1.srew": "# Reward structure \"time\"\n# State rewards\n3 0\n",
	"m2.srew": "# Reward structure: \"fuel\"\n# State rewards\n3 2\n0 -1\n2 7/2\n",
	"m2.trew": "# Reward structure \"fuel\"\n# Transition rewards\n3 3 2\n0 0 1 5\n0 0 2 5\n",
}

// readPRISM reads prismFiles with some changed; an empty text removes a file.
func readPRISM(t sample.Fataler, folder string, changes map[string]string, flags model.Flags) (*model.Model, []string, error) {
	files := maps.Clone(prismFiles)
	maps.Copy(files, changes)
	for name, text := range files {
		if text != "" {
			sample.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
		}
	}
	flags.Discount = "1/2"
	return format.ReadFile(background, filepath.Join(folder, "m.tra"), flags)
}

const fuelModel = `{discount: 1/2, initial: 1, states: {0: {reward: -1, actions: {go: {reward: 5, next: {1: [2/5, 3/5], 2: [2/5, 3/5]}}, 1: {next: {0: 1}}}},
	1: {actions: {back: {next: {0: 1}}}}, 2: {reward: 7/2, next: {2: 1}}}}`

func TestPRISMAsSaved(t *testing.T) {
	for form := range saved("") {
		changes := map[string]string{}
		for name, text := range prismFiles {
			changes[name] = saved(text)[form]
		}
		m, _, err := readPRISM(t, t.TempDir(), changes, model.Flags{Reward: "fuel"})
		sample.Must(t, err)
		mustMean(t, m, fuelModel)
	}
	m, _, err := readPRISM(t, t.TempDir(), map[string]string{"m2.srew": "", "m2.srew.gz": gzipped(prismFiles["m2.srew"])}, model.Flags{Reward: "2"})
	sample.Must(t, err)
	mustMean(t, m, fuelModel)
}

func TestPRISMDeadlockEarnsNoTransitionReward(t *testing.T) {
	m, warnings, err := readPRISM(t, t.TempDir(), map[string]string{"m2.trew": "3 3 3\n0 0 1 5\n0 0 2 5\n2 0 2 9\n"}, model.Flags{Reward: "2"})
	sample.Must(t, err)
	mustMean(t, m, fuelModel)
	mustWarn(t, warnings, "deadlock earns none")
}

func TestPRISMChainAndTarget(t *testing.T) {
	chain := map[string]string{"m.tra": "3 2\n0 1 1e-13 a\n0 2 0.9999999999999 b\n", "m1.srew": "", "m2.srew": "", "m2.trew": "3 1\n0 1 4\n"}
	m, _, err := readPRISM(t, t.TempDir(), chain, model.Flags{Minimize: true})
	sample.Must(t, err)
	mustMean(t, m, `{discount: 1/2, initial: 1, states: {0: {next: {1: {p: 1e-13, cost: 4}, 2: 0.9999999999999}}, 1: {next: {1: 1}}, 2: {next: {2: 1}}}}`)
	m, _, err = readPRISM(t, t.TempDir(), chain, model.Flags{Target: "a goal"})
	sample.Must(t, err)
	mustMean(t, m, `{discount: 1/2, initial: 1, states: {0: {next: {1: 1e-13, 2: 0.9999999999999}}, 1: {next: {1: 1}}, 2: {reward: 1/2, next: {2: 1}}}}`)
}

func TestPRISMRefuses(t *testing.T) {
	for want, changes := range map[string]map[string]string{
		"m.tra:1: the type POMDP":              {"m.tra": "3 3 4 2\n"},
		"continuous-time":                      {"m.tra": "2 1\n0 1 3.5\n"},
		"rows layout":                          {"m.tra": "2 2 2\n0 0.5:0 0.5:1 go\n"},
		".pexp":                                {"m.tra": prismFiles["m.tra"] + "\n# Labels\n"},
		"Storm's explicit format":              {"m.tra": "dtmc\n0 0 1\n"},
		"limit of 10^7 states":                 {"m.tra": "99999999999 1\n0 0 1\n"},
		"no transition mentions":               {"m.tra": "9999999 1\n0 0 1\n"},
		"declares 5 transitions":               {"m.tra": strings.Replace(prismFiles["m.tra"], "3 3 4", "3 3 5", 1)},
		"m.tra:3: the transition from state 0": {"m.tra": "1 2\n0 0 0.5\n0 0 0.5\n"},
		"holds transition rewards, not state":  {"m2.srew": prismFiles["m2.trew"]},
		"m2.srew:1: the counts":                {"m2.srew": "4 0\n"},
		"declares 2 rewards":                   {"m2.srew": "3 2\n0 1\n"},
		"m2.srew:3: this reward is given":      {"m2.srew": "3 2\n0 1\n0 1\n"},
		"different rewards for the successors": {"m2.trew": "3 3 1\n0 0 1 5\n"},
		"no such transition":                   {"m2.trew": "3 3 1\n1 0 2 5\n"},
		`is "oil" here but "fuel"`:             {"m2.trew": "# Reward structure \"oil\"\n3 3 0\n"},
		"m.lab:2: the label":                   {"m.lab": "0=\"init\"\n0: 3\n"},
		"numbered and unnumbered":              {"m.srew": "3 0\n"},
		`no reward structure "2"`:              {"m2.tra": "the files m2.* are another model's"},
	} {
		if _, _, err := readPRISM(t, t.TempDir(), changes, model.Flags{Reward: "2"}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPRISMChainReachesASuccessorUnderTwoActions(t *testing.T) {
	chain := map[string]string{"m.tra": "3 3\n0 1 0.25 a\n0 0 0.25 a\n0 1 0.5 b\n", "m1.srew": "", "m2.srew": "", "m2.trew": "3 2\n0 1 6\n0 1 3\n"}
	m, warnings, err := readPRISM(t, t.TempDir(), chain, model.Flags{Radius: "1/9"})
	sample.Must(t, err)
	mustMean(t, m, `{discount: 1/2, radius: 1/9, initial: 1, states: {0: {next: {0: 1/4, 1: {p: 3/4, reward: 4}}}, 1: {next: {1: 1}}, 2: {next: {2: 1}}}}`)
	mustWarn(t, warnings, "merged into their mean")
	chain["m2.trew"] = "3 1\n0 1 6\n"
	if _, _, err := readPRISM(t, t.TempDir(), chain, model.Flags{}); !strings.Contains(fmt.Sprint(err), "does not say whose") {
		t.Errorf("one reward for two transitions: %v", err)
	}
}

func TestPRISMNamesWhatItPassesOver(t *testing.T) {
	m, warnings, err := readPRISM(t, t.TempDir(), map[string]string{"m1.tra": "another model", "m2.SREW": "not this one"}, model.Flags{})
	sample.Must(t, err)
	mustMean(t, m, fuelModel)
	mustWarn(t, warnings, `could own it: "m1.srew"`)
	_, warnings, err = readPRISM(t, t.TempDir(), map[string]string{"m.lab": "0=\"init\" 1=\"goal\"\n"}, model.Flags{Target: "goal"})
	sample.Must(t, err)
	mustWarn(t, warnings[1:], `no state has the label "goal"`) // the first is of the payoffs
}
