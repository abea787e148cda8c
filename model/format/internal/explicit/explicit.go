// Package explicit holds what the explicit formats of Storm and PRISM have in common.
package explicit

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model/format/internal/reading"
)

// CheckType refuses, by name, every type of model but chains and MDPs. It reports whether the type is a chain.
func CheckType(name string) (chain bool, err error) {
	const remedy = "only discrete-time chains and MDPs, plain or interval, can be read"
	switch kind := strings.ToUpper(name); kind {
	case "DTMC", "IDTMC", "MDP", "IMDP":
		return strings.HasSuffix(kind, "DTMC"), nil
	case "CTMC", "CTMDP", "MA", "MARKOV AUTOMATON":
		return false, fault.New("the type "+name+" is a continuous-time model", remedy)
	case "POMDP", "IPOMDP":
		return false, fault.New("the type POMDP is partially observable", remedy)
	}
	return false, fault.New("the model has the type "+fault.Quote(name), remedy)
}

// ParseCount reads a count or an index.
func ParseCount(what, text string) (int64, error) {
	n, err := strconv.ParseUint(text, 10, 63)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fault.Limit(what+" "+fault.Quote(text)+" is past the limits of 10^7 states and 2*10^8 transitions", "check the number")
	} else if err != nil {
		return 0, fault.New(what+" "+fault.Quote(text)+" is not a whole number", "check that the line has the form that the format prescribes")
	}
	return int64(n), nil
}

// ParseState reads the index of one of so many states.
func ParseState(text string, states int) (int, error) {
	s, err := ParseCount("the state", text)
	if err == nil && s >= int64(states) {
		err = fault.New(fmt.Sprintf("there is no state %d among the %d that the header declares", s, states), "number the states from 0, or correct the count")
	}
	return int(s), err
}

// CheckCount refuses a header whose count is not the file's, on the given line.
func CheckCount(line int, what string, declared, found int64) error {
	if declared == found {
		return nil
	}
	cause := fmt.Sprintf("the header declares %d %s but the file has %d", declared, what, found)
	return fault.At(line, fault.New(cause, "the file may be cut short: export it again, or correct the count"))
}

// Wanted returns the reward structures that must be read: all for a
// property, none if a target sets them aside, and else the one that is chosen.
func Wanted(r *reading.Job, offered []flat.Structure) ([]flat.Structure, error) {
	switch {
	case r.Flags.Property != "":
		return offered, nil
	case r.Flags.Reward == "" && (len(offered) == 0 || r.Flags.Target != ""):
		return nil, nil
	}
	chosen, err := flat.ChooseStructure(offered, r.Flags.Reward)
	if err != nil {
		return nil, err
	}
	return offered[chosen : chosen+1], nil
}

// Complete gives a draft its labels, its states' numbers unless they have valuations, and the reward structures that were Wanted.
// It refuses a model that has nothing to earn and nothing to reach.
func Complete(r *reading.Job, d *reading.Draft, labels flat.Labels, deadlocks []int32, needed []flat.Structure) error {
	d.Header = r.ForeignHeader(pickInitial(r, labels))
	d.Labels, d.Numbered = labels, !r.Flags.Variables
	if d.Numbered {
		d.Names = naming.Of(naming.Numerals(parallel.Ascending(len(d.FirstRow) - 1)))
	}
	named := slices.Sorted(maps.Keys(labels))
	if _, declared := labels["deadlock"]; !declared { // Storm writes no label that no state has
		d.Labels["deadlock"] = deadlocks
	}
	if len(named) == 0 {
		return Pay(r, d, needed, fault.New("the model has no rewards and no labels", "export it with rewards, or with labels for --target; PRISM's .srew, .trew and .lab files must lie beside the .tra"))
	}
	return Pay(r, d, needed, fault.New("the model has no rewards", "name the states to reach with --target and one of the labels "+fault.List(named)))
}

// Pay gives a draft the reward structures that were Wanted. It returns noRewards if there are none and the question needs some.
func Pay(r *reading.Job, d *reading.Draft, needed []flat.Structure, noRewards error) error {
	switch {
	case r.Flags.Property != "":
		d.Structures = needed
	case len(needed) > 0:
		return d.Pay(needed[0])
	case r.Flags.Target == "" && len(r.Flags.Final) == 0:
		return noRewards
	}
	return nil
}

// pickInitial returns the first of the states labelled init, or state 0. A label in
// another letter case counts only in a file that lacks the exact one.
func pickInitial(r *reading.Job, labels flat.Labels) int {
	initial, exactly := labels["init"]
	for label, states := range labels {
		if !exactly && strings.EqualFold(label, "init") {
			initial = append(initial, states...)
		}
	}
	if len(initial) == 0 {
		return 0
	}
	first := slices.Min(initial)
	if first != slices.Max(initial) && r.Flags.State == "" {
		r.Warn("%d states are labelled init; the first, %d, is used (--state chooses another)", len(initial), first)
	}
	return int(first)
}

// CutWord returns the first word of a line and the trimmed rest.
func CutWord(line string) (word, rest string) {
	for i := range len(line) {
		if line[i] == ' ' || line[i] == '\t' {
			return line[:i], strings.TrimSpace(line[i:])
		}
	}
	return line, ""
}

// PlainBlanks turns the no-break spaces of text that was copied from a page into spaces.
func PlainBlanks(line string) string {
	return strings.ReplaceAll(line, "\u00a0", " ")
}

// Valuations returns the names of states that are given in the form (x=1,b=true). An empty one is missing.
func Valuations(table []string, remedy string) (naming.Names, error) {
	names := naming.Of(table)
	if s := slices.Index(table, ""); s >= 0 {
		return names, fault.New(fmt.Sprintf("--variables needs the valuation of state %d, and there is none", s), remedy)
	}
	if s, found := names.Repeated(); found {
		first, _ := names.Find(table[s])
		return names, fault.New(fmt.Sprintf("the states %d and %d have the same valuation %s", first, s, fault.Quote(table[s])), "leave out --variables")
	}
	if names.Variables() == nil {
		return names, fault.New("the valuations are not all of the same variables, each with one value", remedy)
	}
	return names, nil
}
