package solver

import (
	"context"
	"io"
	"math/big"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/report"
)

// Lot is an action with the probability that a randomised policy takes it.
type Lot struct {
	Action string
	P      *big.Rat
}

// Action returns the name of the policy's action in a state. If the policy is randomised, that is the likeliest, and the first among equals.
func (r *Result) Action(state int) string { return r.s.M.Action(int(r.choice(state).Row)) }

// Policy returns the actions that the policy may take in a state, in the model's order. Their probabilities are above 0 and sum to exactly 1.
func (r *Result) Policy(state int) []Lot {
	var actions []Lot
	for _, d := range r.choice(state).Drawn() {
		actions = append(actions, Lot{r.s.M.Action(d.Row), d.P.Rat()})
	}
	return actions
}

// DrawsLots reports whether the policy may be randomised: the model has shared balls, or was given a policy that is.
func (r *Result) DrawsLots() bool { return report.Randomised(r.s.M) }

func (r *Result) choice(state int) enclosure.Choice { return r.s.Choice(r.s.Policy, 0, state) }

var errNoHorizon = fault.New("a schedule needs a horizon: without one the policy is the same at every step",
	"give --horizon, or take the policy from the result")

// Schedule returns the policy of every step of the horizon, in the form of [model.Flags]: by step from 0, state and
// action, the probability. It has the states with a choice. Its own value lies within the bounds.
//
// Steps in a row that decide alike share one map. A result does not hold its schedule, so this takes about as long as solving did.
func (r *Result) Schedule(ctx context.Context) ([]map[string]map[string]string, error) {
	if err := r.usable(); err != nil {
		return nil, err
	}
	if r.s.Schedule == nil {
		return nil, errNoHorizon
	}
	return report.Schedule(ctx, r.s)
}

// WriteSchedule writes [Result.Schedule] as rmdp solve --schedule does, without holding it: as CSV with
// the columns step, idstate and idaction, and probability if the policy may be randomised. If the model is estimated
// and has the state unseen, that and the states with one named action are written too, so that other models can follow the file.
func (r *Result) WriteSchedule(ctx context.Context, w io.Writer) error {
	if err := r.writable(w); err != nil {
		return err
	}
	if r.s.Schedule == nil {
		return errNoHorizon
	}
	return report.WriteSchedule(ctx, r.s, w)
}

// Under returns the model in which the agent follows the result's policy, or with a horizon its schedule.
// With other flags on top, it tells what that policy is worth under other sets.
func (r *Result) Under(ctx context.Context) (_ *model.Model, err error) {
	if err := r.usable(); err != nil {
		return nil, err
	}
	m := r.s.M
	var flags flat.Flags
	switch {
	case m.Plan != nil || m.Rows() == m.States():
		return flat.Wrap[model.Model](m), nil
	case r.s.Schedule != nil:
		flags.Schedule, err = r.Schedule(ctx)
	default:
		flags.Lots = report.Name(r.s, r.s.Policy, 0, report.Named{})
	}
	if err == nil {
		m, err = m.With(flags)
	}
	if err != nil {
		return nil, err
	}
	return flat.Wrap[model.Model](m), nil
}
