package flat

import (
	"maps"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// underNamed returns the chain that a policy, given by names, leaves of the model.
func (m *Model) underNamed(policy map[string]string) (*Model, error) {
	index := m.Index()
	chosen := slices.Repeat([]int32{-1}, m.States())
	for _, name := range slices.Sorted(maps.Keys(policy)) {
		s, known := index[name]
		if !known {
			if s, known = index[plainID(name)]; !known {
				return nil, fault.Unknown("state", name, m.Names)
			}
		}
		r, err := m.findAction(s, policy[name])
		if err == nil && chosen[s] >= 0 && int(chosen[s]) != r {
			err = fault.New("two actions are given", "keep one")
		}
		if err != nil {
			return nil, fault.About(Where(name, ""), err)
		}
		chosen[s] = int32(r)
	}
	for s := range chosen {
		if chosen[s] >= 0 {
			continue
		}
		if actions := m.actionNames(s); len(actions) > 1 {
			return nil, fault.New(Where(m.Names[s], "")+" is given no action", "add a line for it with one of "+fault.List(actions))
		}
		chosen[s] = m.FirstRow[s]
	}
	return m.Under(chosen), nil
}

func (m *Model) actionNames(s int) (names []string) {
	for r, end := m.RowsOf(s); r < end; r++ {
		names = append(names, m.Action(r))
	}
	return names
}

// findAction returns the row of the action that a policy names.
func (m *Model) findAction(s int, action string) (int, error) {
	first, _ := m.RowsOf(s)
	actions := m.actionNames(s)
	for _, spelling := range []string{action, plainID(action)} {
		if i := slices.Index(actions, spelling); i >= 0 {
			return first + i, nil
		}
	}
	// Tools write nothing, 0 or -1 for a state that has no choice.
	if len(actions) == 1 && (action == "" || actions[0] == "" && slices.Contains([]string{"0", "-1"}, plainID(action))) {
		return first, nil
	}
	return 0, fault.Unknown("action", action, actions)
}

// WholeID returns the integer that an id such as 3, 3.0, 3,0 or 1e+05 stands for.
func WholeID(id string) (exact.Number, bool) {
	x, err := exact.ParseUpTo(strings.Replace(id, ",", ".", 1), 100)
	if err != nil || strings.Contains(id, "/") {
		return x, false
	}
	if _, whole := x.Int64(); whole {
		return x, true
	}
	_, whole := x.Integer()
	return x, whole
}

// plainID writes an id that is an integer in its plainest form.
func plainID(id string) string {
	if x, whole := WholeID(id); whole {
		return x.String()
	}
	return id
}
