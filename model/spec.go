package model

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"unicode/utf8"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// Spec describes a model for [New]. A nil number is 0 unless its field says otherwise.
type Spec struct {
	Discount  *big.Rat // required
	Rewards   bool     // payoffs are rewards to maximise, not costs to minimise
	Helpful   bool     // nature works for the agent
	Ball      Ball     // of every action that has no ball or intervals of its own
	Initial   string   // by default the first state
	Threshold *big.Rat // nil for none
	States    []State
}

// Ball is the size of an uncertainty set around an action's probabilities.
type Ball struct {
	Norm   int // from 1 to 64, or Infinity; 0 stands for 1
	Radius *big.Rat
}

// Infinity is the norm of an L-infinity ball.
const Infinity = int(flat.Infinity)

// State is a state with its actions.
type State struct {
	Name    string
	Actions []Action
}

// Action is one choice in a state. Its name may be empty.
type Action struct {
	Name   string
	Payoff *big.Rat
	Ball   *Ball // nil for the Spec's
	Next   []Transition
}

// Transition is a listed successor. If any of an action's transitions has an
// Upper, its set is the intervals [P, Upper], and a transition without one is the point P.
type Transition struct {
	To     string
	P      *big.Rat
	Upper  *big.Rat
	Payoff *big.Rat
}

// New checks a description and builds its model. Probabilities must sum to exactly 1.
func New(spec Spec) (*Model, error) {
	header, err := spec.header()
	if err != nil {
		return nil, err
	}
	names := make([]string, len(spec.States))
	index := make(map[string]int, len(spec.States))
	for s, state := range spec.States {
		if _, taken := index[state.Name]; taken || !utf8.ValidString(state.Name) {
			return nil, fault.New(flat.Where(state.Name, "")+" is repeated or is not UTF-8", "give every state a name of its own")
		}
		names[s], index[state.Name] = state.Name, s
	}
	b := flat.NewBuilder()
	for _, state := range spec.States {
		b.State(state.Name)
		if len(state.Actions) == 0 {
			return nil, fault.New(flat.Where(state.Name, "")+" has no actions", "give it one; a state that absorbs lists itself with probability 1")
		}
		taken := map[string]bool{}
		for _, action := range state.Actions {
			choice, err := action.choice(spec.Ball, index, names)
			if taken[action.Name] || !utf8.ValidString(action.Name) {
				err = fault.New("the action's name is repeated or is not UTF-8", "give every action of a state a name of its own")
			}
			if err != nil {
				return nil, fault.About(flat.Where(state.Name, action.Name), err)
			}
			taken[action.Name] = true
			b.Add(choice)
		}
	}
	m := b.Model(header)
	if _, err = m.Seal(context.Background(), exact.Number{}, func(int) int { return 0 }); err == nil && spec.Initial != "" {
		err = m.SetInitial(spec.Initial)
	}
	if err != nil {
		return nil, err
	}
	return flat.Wrap[Model](m), nil
}

func (spec *Spec) header() (flat.Header, error) {
	header := flat.Header{Discount: exact.FromRat(spec.Discount), Rewards: spec.Rewards, Helpful: spec.Helpful}
	if spec.Threshold != nil {
		header.Threshold = new(exact.FromRat(spec.Threshold))
	}
	if spec.Discount == nil || len(spec.States) == 0 {
		return header, fault.New("the model has no discount or no states", "set Discount and States")
	}
	return header, flat.CheckDiscount(header.Discount)
}

func (a *Action) choice(ball Ball, index map[string]int, names []string) (flat.Choice, error) {
	if a.Ball != nil {
		ball = *a.Ball
	}
	c := flat.Choice{Action: a.Name, Payoff: exact.FromRat(a.Payoff), Set: flat.Set{Norm: flat.Norm(ball.Norm), Radius: exact.FromRat(ball.Radius)}}
	switch {
	case slices.ContainsFunc(a.Next, func(t Transition) bool { return t.Upper != nil }):
		c.Set = flat.Set{Norm: flat.Intervals}
	case ball.Norm == 0:
		c.Set.Norm = 1
	case ball.Norm < Infinity || ball.Norm > flat.MaxNorm:
		return c, fault.New(fmt.Sprintf("the norm cannot be %d", ball.Norm), "use 1 to the limit of 64, or model.Infinity")
	}
	var successors []int32
	for _, t := range a.Next {
		to, known := index[t.To]
		if !known {
			return c, fault.Unknown("successor", t.To, names)
		}
		edge := flat.Edge{To: to, P: exact.FromRat(t.P), Upper: exact.FromRat(t.Upper), Payoff: exact.FromRat(t.Payoff)}
		if t.Upper == nil {
			edge.Upper = edge.P
		}
		c.Edges, successors = append(c.Edges, edge), append(successors, int32(to))
	}
	if flat.Repeats(successors) {
		return c, fault.New("a successor is listed twice", "list each once")
	}
	return c, flat.CheckRadius(c.Set.Radius)
}
