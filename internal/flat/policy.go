package flat

import (
	"maps"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
)

// following returns the model under the policy that the flags give, in whichever form.
func (m *Model) following(f Flags) (*Model, error) {
	switch {
	case m.Plan != nil || len(f.Policy) > 0 && (len(f.Lots) > 0 || f.Schedule != nil) || len(f.Lots) > 0 && f.Schedule != nil:
		return nil, fault.New("two policies are given", "keep one")
	case f.Schedule != nil:
		return m.underSchedule(f.Schedule)
	case len(f.Lots) > 0:
		return m.underRandomised(f.Lots)
	}
	return m.underNamed(f.Policy)
}

// eachDecided visits the states that a policy names, in the order of the names, but for added ones that the model lacks.
func eachDecided[D any](m *Model, policy map[string]D, visit func(s int, decision D) error) error {
	for _, name := range slices.Sorted(maps.Keys(policy)) {
		if m.Names.Lacks(name) {
			continue
		}
		s, known := m.Names.Resolve(name)
		if !known {
			return m.Names.Unknown(name)
		}
		if err := visit(s, policy[name]); err != nil {
			return fault.About(Where(name, ""), err)
		}
	}
	return nil
}

// underNamed returns the chain that a policy, given by names, leaves of the model.
func (m *Model) underNamed(policy map[string]string) (*Model, error) {
	chosen, plain := slices.Repeat([]int32{-1}, m.States()), make(map[string]string, len(policy))
	err := eachDecided(m, policy, func(s int, action string) error {
		r, err := m.FindAction(s, action)
		if err == nil && chosen[s] >= 0 && int(chosen[s]) != r {
			return fault.New("two actions are given", "keep one")
		}
		chosen[s], plain[m.Names.At(s)] = int32(r), m.Action(r)
		return err
	})
	if err != nil {
		return nil, err
	}
	for s := range chosen {
		if chosen[s] >= 0 {
			continue
		}
		if m.HasChoice(s) {
			return nil, m.undecided(s)
		}
		chosen[s] = m.FirstRow[s]
	}
	chain := m.Under(chosen)
	chain.Flags.Policy = plain
	return chain, nil
}

func (m *Model) undecided(s int) error {
	return fault.New(Where(m.Names.At(s), "")+" is given no action",
		"add a line for it with one of "+fault.List(m.actionNames(s))+"; a policy from another model may lack a state that is missing there, or has no choice")
}

func (m *Model) actionNames(s int) []string {
	return parallel.Gather(m.Actions, m.ActionOf[m.FirstRow[s]:m.FirstRow[s+1]])
}

// FindAction returns the row of the action that a policy names.
func (m *Model) FindAction(s int, action string) (int, error) {
	first, end := m.RowsOf(s)
	for r := first; r < end; r++ {
		if m.Action(r) == action || m.End(s) != Open { // where the run has ended, any action will do
			return r, nil
		}
	}
	actions := m.actionNames(s)
	if i := slices.Index(actions, naming.PlainID(action)); i >= 0 {
		return first + i, nil
	}
	// Tools write nothing, 0 or -1 for a state that has no choice.
	if len(actions) == 1 && (action == "" || actions[0] == "" && slices.Contains([]string{"0", "-1"}, naming.PlainID(action))) {
		return first, nil
	}
	return 0, fault.Unknown("action", action, actions)
}
