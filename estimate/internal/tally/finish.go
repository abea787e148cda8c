package tally

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
)

// End is the successor of a step that ended its run and names none.
const End = -1

// Log is a finished tally.
type Log struct {
	States, Actions []string     // those that a step has: in numeric order if all are whole numbers, and else in order of appearance
	Transitions     []Transition // one at least, in order of appearance; several may share a key
	Gaps            bool         // steps were left out
	Warnings        []string
}

func (l *Log) warn(message string) {
	if !slices.Contains(l.Warnings, message) {
		l.Warnings = append(l.Warnings, message)
	}
}

// Finish settles what the names mean, and leaves out the steps into and out of gaps. The tally is then used up.
func (t *Tally) Finish() (*Log, error) {
	if err := t.checkDiscrete(); err != nil {
		return nil, err
	}
	l := &Log{}
	states, wholeStates := t.stateNames(l)
	actions, wholeActions := slices.Clone(t.actions.texts), false
	if m := t.options.Structure; m != nil {
		unlessKnown(actions, naming.Of(m.Actions).Find)
	} else {
		wholeActions = l.plain("action", actions, false)
	}
	if err := t.dropGaps(l, states, actions); err != nil {
		return nil, err
	}
	state, action := newNumbering(states), newNumbering(actions)
	for i := range l.Transitions {
		k := &l.Transitions[i].Key
		k.From, k.Action, k.To = state.place(k.From), action.place(k.Action), state.place(k.To)
	}
	stateAt, actionAt := state.sort(wholeStates), action.sort(wholeActions)
	for i := range l.Transitions {
		k := &l.Transitions[i].Key
		k.From, k.Action = stateAt[k.From], actionAt[k.Action]
		if k.To != End {
			k.To = stateAt[k.To]
		}
	}
	l.States, l.Actions = state.names, action.names
	if t.options.Structure == nil {
		l.warnOfLookalikes(l.States, wholeStates)
		l.warnOfLookalikes(l.Actions, wholeActions)
	}
	*t = Tally{}
	return l, nil
}

func (l *Log) warnOfLookalikes(names []string, whole bool) {
	if whole {
		return
	}
	if a, b, found := lookalikes(names); found {
		l.warn("the names " + fault.Quote(a) + " and " + fault.Quote(b) + " look alike, but are kept apart; if they are one, spell it one way")
	}
}

// dropGaps gives the log the transitions whose states and action are there.
func (t *Tally) dropGaps(l *Log, states, actions []string) error {
	var gaps, untold []Transition
	missing := 0.0
	l.Transitions = t.Transitions[:0]
	for _, step := range t.Transitions {
		noFrom, noTo := states[step.From] == "", states[step.To] == "" && !step.Done
		switch {
		case noFrom && noTo:
			gaps, missing = append(gaps, step), missing+2*float64(step.Count)
		case noFrom || noTo:
			gaps, missing = append(gaps, step), missing+float64(step.Count)
		case len(t.deferred) > 0 && t.deferred[step.Key] != nil:
			return t.deferred[step.Key]
		case actions[step.Action] != t.actions.texts[step.Action] && actions[step.Action] == "":
			untold = append(untold, step)
		default:
			if states[step.To] == "" {
				step.To = End
			}
			l.Transitions = append(l.Transitions, step)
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
	case len(l.Transitions) == 0 && len(gaps)+len(untold) > 0:
		return fault.New("the log is empty: every step lacks a state or its action", "check that the columns are the right ones")
	case len(l.Transitions) == 0 && t.visits != nil:
		return fault.New("the log is empty: no run has a second state", "check that --layout and the columns are the right ones")
	case len(l.Transitions) == 0:
		return fault.New("the log is empty: it has no steps", "add a line for each observed step")
	}
	if len(gaps) > 0 {
		l.warn(fmt.Sprintf("the log has %s; no step leads into or out of a gap, which leaves out %s, such as that on line %d",
			Counted(exact.Near(missing), "missing state"), Counted(Steps(gaps), "step"), gaps[0].Line))
	}
	if len(untold) > 0 {
		l.warn(fmt.Sprintf("a missing action leaves out %s, such as that on line %d", Counted(Steps(untold), "step"), untold[0].Line))
	}
	l.Gaps = len(gaps)+len(untold) > 0
	return nil
}

// numbering gives names their places as steps use them.
type numbering struct {
	ofCode []string
	places []int32 // by code, from 1
	byName map[string]int32
	names  []string
}

func newNumbering(ofCode []string) *numbering {
	return &numbering{ofCode: ofCode, places: make([]int32, len(ofCode)), byName: make(map[string]int32, len(ofCode))}
}

func (n *numbering) place(code int32) int32 {
	if code == End {
		return End
	}
	if n.places[code] == 0 {
		name := n.ofCode[code]
		if n.byName[name] == 0 {
			n.names = append(n.names, name)
			n.byName[name] = int32(len(n.names))
		}
		n.places[code] = n.byName[name]
	}
	return n.places[code] - 1
}

// sort puts whole numbers in numeric order, and returns where each place has gone.
func (n *numbering) sort(whole bool) (moved []int32) {
	order := flat.Ascending(len(n.names))
	if !whole {
		return order
	}
	values := make([]exact.Number, len(order))
	for i, name := range n.names {
		values[i], _ = naming.WholeID(name)
	}
	slices.SortFunc(order, func(a, b int32) int { return values[a].Cmp(values[b]) })
	moved, names := make([]int32, len(order)), make([]string, len(order))
	for to, from := range order {
		moved[from], names[to] = int32(to), n.names[from]
	}
	n.names = names
	return moved
}
