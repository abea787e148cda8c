package estimate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
)

// layout is the process that the steps were drawn from, all but its probabilities.
type layout struct {
	header flat.Header
	names  []string // a copy for runs that end is a state too
	size   int      // K: how many states there may be, which is at least as many as are named
	ended  []bool   // by state: it absorbs with 0

	// sorted are the transitions, with final numbers and no done, and once they are merged in the order of their keys.
	// With a structure a key's action is the row; otherwise it is a place among actionNames.
	sorted      []transition
	actionNames []string

	copies []string     // the names of the states that are copies
	worst  exact.Number // the payoff of what was not seen
	unseen string       // the name of the state for it, should one be needed
}

// layOutLog takes the states and actions from the log itself.
func (e *estimation) layOutLog() (*layout, error) {
	names, stateAt, stray := e.states.number()
	actions, actionAt, _ := e.actions.number()
	if stray != "" {
		e.warn("the state " + fault.Quote(stray) + " is not a whole number, so all state ids are read as names")
	}
	for _, all := range [][]string{names, actions} {
		if a, b, found := lookalikes(all); found {
			e.warn("the names " + fault.Quote(a) + " and " + fault.Quote(b) + " look alike, but are kept apart; if they are one, spell it one way")
		}
	}
	for i := range e.transitions {
		t := &e.transitions[i]
		t.from, t.action, t.to = stateAt[t.from], actionAt[t.action], stateAt[t.to]
	}
	l := &layout{
		header: flat.Header{Discount: exact.One, Rewards: !e.Costs, Initial: int(e.transitions[0].from)},
		names:  names, actionNames: actions, sorted: e.transitions,
	}
	taken := newDirectory(names)
	if err := e.markTerminal(l, taken); err != nil {
		return nil, err
	}
	e.setAsideEnded(l)
	if e.MaxStates != 0 && e.MaxStates < len(names) {
		return nil, fault.New(fmt.Sprintf("--max-states is %d, but the log has %s", e.MaxStates, counted(len(names), "state")), "give at least that many")
	}
	if l.size = min(e.MaxStates, math.MaxInt/2); slices.ContainsFunc(l.sorted, func(t transition) bool { return t.done }) {
		l.size *= 2 // each may have a copy
	}
	l.copyEnds(taken)
	l.size = max(l.size, len(l.names))
	for l.unseen = "unseen"; taken.has(l.unseen); {
		l.unseen += "_"
	}
	return l, e.chooseWorst(l)
}

func (e *estimation) markTerminal(l *layout, states directory) error {
	l.ended = make([]bool, len(l.names))
	for _, item := range e.Terminal {
		names := []string{item}
		if !states.has(item) {
			names = strings.Split(item, ",")
		}
		for _, name := range names {
			s, known := states.find(name)
			if !known {
				s, known = states.find(strings.TrimSpace(name))
			}
			if !known {
				return fault.About("--terminal", fault.Unknown("state", name, l.names))
			}
			l.ended[s] = true
		}
	}
	return nil
}

// setAsideEnded drops the steps that leave a terminal state, and warns of those that do more than stay there for nothing.
func (e *estimation) setAsideEnded(l *layout) {
	warned := false
	l.sorted = slices.DeleteFunc(l.sorted, func(t transition) bool {
		if l.ended[t.from] && !warned && (t.to != t.from || !t.payoff.IsZero() || t.others != nil) {
			warned = true
			e.warn(fmt.Sprintf("steps from terminal states are set aside, such as that from %s on line %d", fault.Quote(l.names[t.from]), t.line))
		}
		return l.ended[t.from]
	})
}

// copyEnds leads each step that ended its run to a state that absorbs with 0:
// to its successor if no run ever went on there, and else to a copy of it.
func (l *layout) copyEnds(taken directory) {
	live := make([]bool, len(l.names))
	live[l.header.Initial] = true
	for _, t := range l.sorted {
		live[t.from], live[t.to] = true, live[t.to] || !t.done
	}
	copyOf := map[int32]int32{}
	for i := range l.sorted {
		t := &l.sorted[i]
		if t.done && live[t.to] && !l.ended[t.to] {
			if _, made := copyOf[t.to]; !made {
				name := table.DoneName(l.names[t.to], taken.has)
				taken[name] = -1
				copyOf[t.to], l.names, l.ended, l.copies = int32(len(l.names)), append(l.names, name), append(l.ended, true), append(l.copies, name)
			}
			t.to = copyOf[t.to]
		}
		l.ended[t.to], t.done = l.ended[t.to] || t.done, false
	}
}

// chooseWorst sets the worst payoff. One that is given must be at least as bad as
// every payoff known, and the 0 that a run earns after its end is one of those.
func (e *estimation) chooseWorst(l *layout) error {
	seen := e.most
	if l.header.Rewards {
		seen = e.least
	}
	if e.WorstPayoff == nil {
		l.worst = l.header.AsCost(exact.Max(l.header.AsCost(seen), exact.Number{}))
		return nil
	}
	l.worst = exact.FromRat(e.WorstPayoff)
	switch given := "--worst-payoff " + l.worst.Brief(); {
	case l.header.AsCost(l.worst).Less(l.header.AsCost(seen)):
		return fault.New(fmt.Sprintf("%s is better than the %s %s, which the log has", given, l.header.Unit(), seen.Brief()), "give one that is at least as bad, or leave it out")
	case l.header.AsCost(l.worst).Sign() < 0 && slices.Contains(l.ended, true):
		return fault.New(given+" is better than the 0 that a run earns at each step after its end", "give 0 or worse, or leave it out")
	}
	return nil
}
