package solver

import (
	"context"
	"fmt"
	"io"
	"math/big"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/horizon"
)

// Lot is an action with the probability that a policy takes it.
type Lot struct {
	Action string
	P      *big.Rat
}

// Action returns the name of the policy's action in a state. If it draws lots, that is the likeliest, and the first among equals.
func (r *Result) Action(state int) string { return r.e.M.Action(int(r.choice(state).Row)) }

// Policy returns the actions that the policy may take in a state, in the model's order. Their probabilities are above 0 and sum to exactly 1.
func (r *Result) Policy(state int) []Lot {
	var lots []Lot
	for _, lot := range r.choice(state).Drawn() {
		lots = append(lots, Lot{r.e.M.Action(int(lot.Row)), lot.P.Rat()})
	}
	return lots
}

// DrawsLots reports whether the policy may draw lots: the model has shared balls, or was given a policy that does.
func (r *Result) DrawsLots() bool {
	m := r.e.M
	if m.Shared || m.Plan == nil || !m.Plan.Timed {
		return m.Shared || m.Plan != nil
	}
	for _, step := range m.Flags.Schedule {
		for _, lots := range step {
			if len(lots) > 1 {
				return true
			}
		}
	}
	return false
}

func (r *Result) choice(s int) enclosure.Choice { return r.choiceAt(r.e.Policy, 0, s) }

// choiceAt returns what the model prescribes for a state at a step, or else what a policy chose.
func (r *Result) choiceAt(policy enclosure.Policy, step, s int) enclosure.Choice {
	if drawn := r.e.M.Drawn(step, s, nil); drawn != nil {
		return enclosure.Given(drawn)
	}
	return policy.At(s)
}

// scheduler shows visit the policy of each step of a horizon, from 0.
type scheduler func(ctx context.Context, visit func(step int, policy enclosure.Policy) error) error

var errNoHorizon = fault.New("a schedule needs a horizon: without one the policy is the same at every step",
	"give --horizon, or take the policy from the result")

// Schedule returns the policy of every step of the horizon, in the form of [model.Flags]: by step from 0, state and
// action, the probability. It has the states with a choice. Its own value lies within the bounds.
//
// Steps in a row that decide alike share one map. A result does not hold its schedule, so this takes about as long as solving did.
func (r *Result) Schedule(ctx context.Context) ([]map[string]map[string]string, error) {
	if r.schedule == nil {
		return nil, errNoHorizon
	}
	const entry = 64 // bytes in a map
	steps, certain := []map[string]map[string]string{}, map[string]map[string]string{}
	before, distinct := enclosure.FirstRows(r.e.M), 0
	err := r.schedule(ctx, func(step int, policy enclosure.Policy) error {
		if changed := r.follow(before, policy, step); step > 0 && !changed {
			steps = append(steps, steps[step-1])
			return nil
		}
		if distinct++; distinct&(distinct-1) == 0 { // room until their number has doubled
			if err := memory.Need(int64(min(distinct, *r.e.M.Horizon-step))*int64(r.e.M.States())*entry, "the schedule"); err != nil {
				return err
			}
		}
		steps = append(steps, r.named(policy, step, certain))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return steps, nil
}

// follow sets kept to what is chosen at a step, and reports whether that changed it.
func (r *Result) follow(kept, policy enclosure.Policy, step int) (changed bool) {
	if r.e.M.Plan == nil && kept.Lots == nil && policy.Lots == nil && slices.Equal(kept.Row, policy.Row) {
		return false
	}
	for s := range kept.Row {
		if choice := r.choiceAt(policy, step, s); !horizon.SameChoice(kept.At(s), choice) {
			kept.Set(s, choice)
			changed = true
		}
	}
	return changed
}

// named returns one step of a policy by names. All states that take an action for certain share its map, which certain keeps.
func (r *Result) named(policy enclosure.Policy, step int, certain map[string]map[string]string) map[string]map[string]string {
	m, named := r.e.M, map[string]map[string]string{}
	for s, name := range m.Names.All() {
		if !m.HasChoice(s) {
			continue
		}
		choice := r.choiceAt(policy, step, s)
		action := m.Action(int(choice.Row))
		if choice.Lots == nil {
			if certain[action] == nil {
				certain[action] = map[string]string{action: "1"}
			}
			named[name] = certain[action]
			continue
		}
		named[name] = make(map[string]string, len(choice.Lots))
		for _, lot := range choice.Lots {
			named[name][m.Action(int(lot.Row))] = lot.P.Text()
		}
	}
	return named
}

// WriteSchedule writes [Result.Schedule] as rmdp solve --schedule does, without holding it: as CSV with
// the columns step, idstate and idaction, and probability if the policy may draw lots.
func (r *Result) WriteSchedule(ctx context.Context, w io.Writer) error {
	if r.schedule == nil {
		return errNoHorizon
	}
	m, lots := r.e.M, r.DrawsLots()
	header := "step,idstate,idaction\n"
	if lots {
		header = "step,idstate,idaction,probability\n"
	}
	states, actions := cells(m.Names.List()), cells(m.Actions)
	out := []byte(header)
	err := r.schedule(ctx, func(step int, policy enclosure.Policy) (err error) {
		start := fmt.Sprintf("%d,", step)
		for s := range states {
			if !m.HasChoice(s) {
				continue
			}
			for _, lot := range r.choiceAt(policy, step, s).Drawn() {
				if out = append(append(append(append(out, start...), states[s]...), ','), actions[m.ActionOf[lot.Row]]...); lots {
					out = lot.P.AppendText(append(out, ','))
				}
				out = append(out, '\n')
			}
		}
		if len(out) >= 1<<16 {
			_, err = w.Write(out)
			out = out[:0]
		}
		return err
	})
	if err == nil {
		_, err = w.Write(out)
	}
	return err
}

func cells(names []string) []string {
	out := make([]string, len(names))
	for i, name := range names {
		out[i] = text.Cell(name)
	}
	return out
}

// Under returns the model in which the agent follows the result's policy, or with a horizon its schedule.
// With other flags on top, it tells what that policy is worth under other sets.
func (r *Result) Under(ctx context.Context) (_ *model.Model, err error) {
	m := r.e.M
	var flags flat.Flags
	switch {
	case m.Plan != nil || m.Rows() == m.States():
		return flat.Wrap[model.Model](m), nil
	case r.schedule != nil:
		flags.Schedule, err = r.Schedule(ctx)
	default:
		flags.Lots = r.named(r.e.Policy, 0, map[string]map[string]string{})
	}
	if err == nil {
		m, err = m.With(flags)
	}
	if err != nil {
		return nil, err
	}
	return flat.Wrap[model.Model](m), nil
}
