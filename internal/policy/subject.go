package policy

import (
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/text"
)

// subject is the model that a policy is for. A nil one takes every name as it stands.
type subject struct {
	m *flat.Model

	// A cell loses the blanks around a name, and the kind of its line ends.
	alteredStates  map[string][]string // the names that a cell may stand for, if one of them is altered
	alteredActions bool

	// A policy that was solved from a log does not quite fit another model of the process. What
	// is a fault in any other policy waits until the file has shown whether it is such a one.
	fromLog bool
	misfit  error    // the first
	foreign []string // the states that the model lacks
}

func newSubject(m *flat.Model) *subject {
	if m == nil {
		return nil
	}
	altered := func(name string) bool { return text.ThroughCell(name) != name }
	j := &subject{m: m, alteredStates: map[string][]string{}, alteredActions: slices.ContainsFunc(m.Actions, altered)}
	for _, name := range m.Names.All() {
		if cell := text.ThroughCell(name); cell != name {
			j.alteredStates[cell] = append(j.alteredStates[cell], name)
		}
	}
	for cell, alike := range j.alteredStates {
		if _, found := m.Names.Find(cell); found {
			j.alteredStates[cell] = append(alike, cell)
		}
	}
	return j
}

// entry is what a line of a policy means for the model.
type entry uint8

const (
	decision entry = iota
	idle           // the state only absorbs and names no action: arrays have entries for such states too
	passed         // the model lacks the state, or the line gives no action where there is a choice
)

// admit refuses an action that may be taken and that the model lacks. Solved says that the file is a result.
func (j *subject) admit(at moment, line int, action string, taken, solved bool) (entry, error) {
	if j == nil {
		return decision, nil
	}
	lacked := j.m.Names.Lacks(at.state)
	j.fromLog = j.fromLog || lacked || naming.IsUnseen(at.state)
	if lacked {
		return passed, nil
	}
	s, known := j.m.Names.Resolve(at.state)
	if !known {
		if action != "" && at.step == 0 {
			j.foreign = append(j.foreign, strings.Clone(at.state))
		}
		if j.misfit == nil {
			j.misfit = fault.At(line, j.m.Names.Unknown(at.state))
		}
		return passed, nil
	}
	row, _ := j.m.RowsOf(s)
	from, to := j.m.EdgesOf(row)
	if !j.m.HasChoice(s) && j.m.Action(row) == "" && to-from == 1 && int(j.m.To[from]) == s {
		return idle, nil
	}
	_, err := j.m.FindAction(s, action)
	switch {
	case err == nil || !taken:
		return decision, nil
	case action == "" && solved: // the log never left the state
		j.fromLog = true
		return passed, nil
	}
	return decision, fault.About(flat.Where(j.m.Names.At(s), ""), err)
}

// leavesNoChoice reports whether a state is known to have one action.
func (j *subject) leavesNoChoice(state string) bool {
	if j == nil {
		return false
	}
	s, known := j.m.Names.Resolve(state)
	return known && !j.m.HasChoice(s)
}

// fromCells returns the state and the action that two cells of a table stand for.
func (j *subject) fromCells(state, action string) (_, _ string, err error) {
	if j == nil || len(j.alteredStates) == 0 && !j.alteredActions {
		return state, action, nil
	}
	state, err = onlyOf(j.alteredStates[state], state)
	s, known := j.m.Names.Resolve(state)
	if err != nil || !known {
		return state, action, err
	}
	var alike []string
	for r, end := j.m.RowsOf(s); r < end; r++ {
		if text.ThroughCell(j.m.Action(r)) == action {
			alike = append(alike, j.m.Action(r))
		}
	}
	action, err = onlyOf(alike, action)
	return state, action, err
}

func onlyOf(alike []string, cell string) (string, error) {
	switch len(alike) {
	case 0:
		return cell, nil
	case 1:
		return alike[0], nil
	}
	return "", fault.New("a table cannot tell "+fault.List(alike)+" apart, which differ only in blanks or line ends", "rename one, or give the policy as JSON")
}
