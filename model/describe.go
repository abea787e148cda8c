package model

import (
	"encoding/json"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Spec describes the whole model, as its flags have changed it. [New] makes of
// that a model with the same meaning, which the same certificates are about.
//
// It is the caller's to change. It takes over 100 bytes for each transition;
// [Model.State] goes through a large model without that.
func (m *Model) Spec() Spec {
	core := flat.Of(m)
	if core == nil {
		return Spec{}
	}
	spec := Spec{
		Discount: m.Discount(), Rewards: core.Rewards, Helpful: core.Helpful, Shared: core.Shared,
		Initial: core.Names.At(core.Initial), Threshold: m.Threshold(), States: make([]State, core.States()),
	}
	if core.Horizon != nil {
		spec.Horizon = new(*core.Horizon)
	}
	if core.Objective == flat.Probability {
		spec.Target, spec.Rewards, spec.Minimize = []string{}, false, !core.Rewards
	}
	if core.Objective == flat.PayoffsUntil {
		spec.Until = []string{}
	}
	if core.Relation != flat.AtLeast {
		spec.Relation = core.Relation.String()
	}
	if core.Final.Len() > 0 {
		spec.Final = map[string]*big.Rat{}
	}
	spec.NoDiscount = core.NoDiscount && core.Goal() == flat.Total
	if core.Plan != nil {
		flags := m.Flags()
		spec.Lots, spec.Schedule = flags.Lots, flags.Schedule
	}
	var common *flat.Set // the first ball around several successors
	if r := core.FindRow(func(r int) bool { return core.Branches(r) && core.Set(r).Ball() }); r >= 0 {
		common = core.Set(r)
		spec.Ball = *ballOf(*common)
	}
	for s, name := range core.Names.All() {
		spec.States[s] = describeState(core, s, common)
		if spec.Final != nil && !core.Start(s).IsZero() {
			spec.Final[name] = core.Start(s).Rat()
		}
		switch core.End(s) {
		case flat.Target:
			spec.Target = append(spec.Target, name)
		case flat.Avoided:
			spec.Avoid = append(spec.Avoid, name)
		case flat.Arrived:
			spec.Until = append(spec.Until, name)
		case flat.Open:
		}
	}
	return spec
}

// MarshalJSON writes the model's [Spec]. For a model file use format.WriteJSON.
func (m Model) MarshalJSON() ([]byte, error) {
	if flat.Of(&m) == nil {
		return []byte("null"), nil
	}
	return json.Marshal(m.Spec())
}

// UnmarshalJSON reads a [Spec] into a Model that is not yet in use, as [New] does.
func (m *Model) UnmarshalJSON(text []byte) error {
	var spec *Spec
	if err := json.Unmarshal(text, &spec); err != nil || spec == nil {
		return err
	}
	built, err := New(*spec)
	if err == nil {
		*m = *built
	}
	return err
}

// State describes the state with the given number. Each action that has a ball states it.
//
// Probabilities are those that count: a row that missed a sum of 1 is divided
// by its sum. A payoff of 0 is nil, and one that all of an action's transitions
// share may be the action's. A state in which the run ends has one loop that pays nothing.
func (m *Model) State(s int) State {
	if flat.Of(m) == nil {
		return State{}
	}
	return describeState(flat.Of(m), s, nil)
}

func ballOf(set flat.Set) *Ball { return &Ball{Norm: int(set.Norm), Radius: set.Radius.Rat()} }

// describeState leaves out the ball of an action that has the common one.
func describeState(m *flat.Model, s int, common *flat.Set) State {
	state := State{Name: m.Names.At(s)}
	for r, end := m.RowsOf(s); r < end; r++ {
		c := m.Choice(r, nil)
		if m.End(s) != flat.Open {
			c = flat.Loop(s, exact.Number{})
		}
		action := describeAction(m, c)
		if c.Set.Ball() && m.End(s) == flat.Open && (common == nil || !common.Equal(c.Set)) {
			action.Ball = ballOf(c.Set)
		}
		state.Actions = append(state.Actions, action)
	}
	return state
}

func describeAction(m *flat.Model, c flat.Choice) Action {
	action := Action{Name: c.Action, Payoff: unlessZero(c.Payoff)}
	for _, edge := range c.Edges {
		t := Transition{To: m.Names.At(edge.To), P: edge.P.Rat(), Payoff: unlessZero(edge.Payoff), Weight: unlessZero(edge.Scale)}
		if c.Set.Norm == flat.Intervals {
			t.Upper = edge.Upper.Rat()
		}
		if c.Set.Norm != flat.Scenarios {
			action.Next = append(action.Next, t)
			continue
		}
		if edge.Scenario == len(action.Scenarios) {
			action.Scenarios = append(action.Scenarios, nil)
		}
		action.Scenarios[edge.Scenario] = append(action.Scenarios[edge.Scenario], t)
	}
	return action
}

func unlessZero(x exact.Number) *big.Rat {
	if x.IsZero() {
		return nil
	}
	return x.Rat()
}
