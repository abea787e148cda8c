package policy

import (
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// subject is the model that a policy is for. A nil one takes every name as it stands.
type subject struct {
	m *flat.Model

	paddedStates  map[string][]string // the names with blanks around them, by what is within
	paddedActions bool
}

func newSubject(m *flat.Model) *subject {
	if m == nil {
		return nil
	}
	padded := func(name string) bool { return name != strings.TrimSpace(name) }
	j := &subject{m: m, paddedStates: map[string][]string{}, paddedActions: slices.ContainsFunc(m.Actions, padded)}
	for _, name := range m.Names.All() {
		if bare := strings.TrimSpace(name); bare != name {
			j.paddedStates[bare] = append(j.paddedStates[bare], name)
		}
	}
	for _, name := range m.Names.All() {
		if alike := j.paddedStates[name]; alike != nil {
			j.paddedStates[name] = append(alike, name)
		}
	}
	return j
}

// admit refuses a state, or an action that may be taken, which the model lacks. It reports whether
// the state only absorbs and names no action: arrays have entries for such states too, which mean nothing.
func (j *subject) admit(state, action string, taken bool) (idle bool, err error) {
	if j == nil {
		return false, nil
	}
	if j.m.Lacks(state) {
		return true, nil
	}
	s, err := j.m.FindState(state)
	if err != nil {
		return false, err
	}
	row, _ := j.m.RowsOf(s)
	from, to := j.m.EdgesOf(row)
	idle = !j.m.HasChoice(s) && j.m.Action(row) == "" && to-from == 1 && int(j.m.To[from]) == s
	if idle || !taken {
		return idle, nil
	}
	_, err = j.m.FindAction(s, action)
	return false, fault.About(flat.Where(j.m.Names.At(s), ""), err)
}

// leavesNoChoice reports whether a state is known to have one action.
func (j *subject) leavesNoChoice(state string) bool {
	if j == nil {
		return false
	}
	s, err := j.m.FindState(state)
	return err == nil && !j.m.HasChoice(s)
}

// fromCells gives a state and an action the blanks back that the cells of a table lose.
func (j *subject) fromCells(state, action string) (_, _ string, err error) {
	if j == nil || len(j.paddedStates) == 0 && !j.paddedActions {
		return state, action, nil
	}
	if state, err = onlyOf(j.paddedStates[strings.TrimSpace(state)], state); err != nil {
		return "", "", err
	}
	s, err := j.m.FindState(state)
	if err != nil {
		return "", "", err
	}
	var alike []string
	for r, end := j.m.RowsOf(s); r < end; r++ {
		if strings.TrimSpace(j.m.Action(r)) == strings.TrimSpace(action) {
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
	return "", fault.New("a table cannot tell "+fault.List(alike)+" apart, which differ only in blanks", "rename one, or give the policy as JSON")
}
