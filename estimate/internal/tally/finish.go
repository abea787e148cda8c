package tally

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
)

// End is the successor of a step that ended its run and names none.
const End = -1

// Log is a finished tally.
type Log struct {
	Remarks
	States, Actions []string     // those that a step has: in numeric order if all are whole numbers, and else in order of appearance
	Transitions     []Transition // one at least, in order of appearance; several may share a key
}

// Finish settles what the names mean, and leaves out the steps into and out of gaps. The tally is then used up.
func (t *Tally) Finish() (*Log, error) {
	if err := t.checkDiscrete(); err != nil {
		return nil, err
	}
	states, wholeStates := t.stateNames()
	actions, wholeActions := t.actionNames()
	if err := t.dropGaps(states, actions); err != nil {
		return nil, err
	}
	stateCodes, actionCodes := make([]int32, 0, 2*len(t.Transitions)), make([]int32, len(t.Transitions))
	for i, step := range t.Transitions {
		stateCodes, actionCodes[i] = append(stateCodes, step.From, step.To), step.Action
	}
	states, actions = renumber(stateCodes, states, wholeStates), renumber(actionCodes, actions, wholeActions)
	for i := range t.Transitions {
		k := &t.Transitions[i].Key
		k.From, k.Action, k.To = stateCodes[2*i], actionCodes[i], stateCodes[2*i+1]
	}
	t.warnOfLookalikes(states, wholeStates)
	t.warnOfLookalikes(actions, wholeActions)
	l := &Log{t.Remarks, states, actions, t.Transitions}
	*t = Tally{}
	return l, nil
}

// dropGaps keeps the transitions whose states and action are there.
func (t *Tally) dropGaps(states, actions []string) error {
	var gaps, untold []Transition
	missing := 0.0
	kept := t.Transitions[:0]
	for _, step := range t.Transitions {
		noFrom, noTo := states[step.From] == "", states[step.To] == "" && !step.Done
		switch {
		case noFrom && noTo:
			gaps, missing = append(gaps, step), missing+2*float64(step.Count)
		case noFrom || noTo:
			gaps, missing = append(gaps, step), missing+float64(step.Count)
		case t.deferred[step.Key] != nil:
			return t.deferred[step.Key]
		case actions[step.Action] != t.actions.texts[step.Action] && actions[step.Action] == "":
			untold = append(untold, step)
		default:
			if states[step.To] == "" {
				step.To = End
			}
			kept = append(kept, step)
		}
	}
	if t.visits != nil {
		missing = 0
		for code, visits := range t.visits {
			if states[code] == "" {
				missing += visits
			}
		}
	}
	switch {
	case len(kept) == 0 && len(gaps)+len(untold) > 0:
		return fault.New("the log is empty: every step lacks a state or its action", "check that the columns are the right ones")
	case len(kept) == 0 && t.visits != nil:
		return fault.New("the log is empty: no run has a second state", "check that --layout and the columns are the right ones")
	case len(kept) == 0:
		return fault.New("the log is empty: it has no steps", "add a line for each observed step")
	}
	if len(gaps) > 0 {
		t.Warn(fmt.Sprintf("the log has %s; no step leads into or out of a gap, which leaves out %s, such as that on line %d",
			Counted(exact.Near(missing), "missing state"), Counted(Steps(gaps), "step"), gaps[0].Line))
	}
	if len(untold) > 0 {
		t.Warn(fmt.Sprintf("a missing action leaves out %s, such as that on line %d", Counted(Steps(untold), "step"), untold[0].Line))
	}
	t.Transitions, t.Gaps = kept, t.Gaps || len(gaps)+len(untold) > 0
	return nil
}

// renumber replaces codes by the places of their names, which it returns: in order of use, or in numeric order if they are whole numbers.
func renumber(codes []int32, names []string, whole bool) []string {
	var used []int32
	seen := make([]bool, len(names))
	for _, code := range codes {
		if code != End && !seen[code] {
			seen[code], used = true, append(used, code)
		}
	}
	if whole {
		values := make([]exact.Number, len(names))
		for _, code := range used {
			values[code], _ = naming.WholeID(names[code])
		}
		slices.SortFunc(used, func(a, b int32) int { return values[a].Cmp(values[b]) })
	}
	var distinct naming.Words
	places := make([]int32, len(names))
	for _, code := range used {
		places[code] = distinct.Code(names[code])
	}
	for i, code := range codes {
		if code != End {
			codes[i] = places[code]
		}
	}
	return distinct.List
}
