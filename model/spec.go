package model

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"unicode/utf8"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
)

// Spec describes a model for [New]. A nil number is 0 unless its field says otherwise.
type Spec struct {
	Discount  *big.Rat // required, but 1 by default with a Target, Until or Horizon; 1 without them asks for the expected total
	Rewards   bool     // payoffs are rewards to maximise, not costs to minimise
	Helpful   bool     // nature works for the agent
	Ball      Ball     // of every action that has no ball or intervals of its own
	Initial   string   // by default the first state
	Threshold *big.Rat // nil for none
	States    []State

	// Tolerance is how near a sum of 1 a row must be to be divided by its sum, from 0 to 1/2.
	// Nil asks for exactly 1. The readers use 1/100000, which suits numbers that come from floats.
	Tolerance *big.Rat

	// Unless Target is nil, the value is the probability of reaching one of its states
	// before any in Avoid, and there are no payoffs. A state in both is a target.
	Target, Avoid []string
	Minimize      bool // the agent wants that probability low; Rewards is not read

	Horizon *int // the number of steps; nil for no end
	Shared  bool // the actions of a state share one ball, which they must then agree on

	// A randomised policy or a schedule that is given: see the fields of [Flags].
	Lots     map[string]map[string]string
	Schedule []map[string]map[string]string

	// Unless Until is nil, its states end the run, and the value is the payoff on the way. At discount 1
	// without a horizon no payoff may be below 0, and a run that never gets there is worth +∞.
	Until []string `json:",omitzero"`
	// Final is, by state, the payoff for being there after the last step of the Horizon.
	Final map[string]*big.Rat `json:",omitempty"`
	// Relation compares the value with the Threshold: ">=", which is the default, ">", "<=" or "<".
	Relation string `json:",omitempty"`
	// NoDiscount says that a Discount of nil or 1 stands for none, as in a model that is
	// estimated without one. Such a model cannot be solved before [Model.With] gives it one.
	NoDiscount bool `json:",omitzero"`
}

// Ball is the size of an uncertainty set around an action's probabilities.
type Ball struct {
	Norm   int // from 1 to 64, or Infinity; 0 stands for 1
	Radius *big.Rat
}

// Infinity is the norm of an L-infinity ball.
const Infinity = int(flat.Infinity)

// State is a state with its actions. One in which the run ends needs none.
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

	// Scenarios stand in place of Next and a ball: nature picks one of these distributions, anew at every step.
	Scenarios [][]Transition
}

// Transition is a listed successor. If any of an action's transitions has an
// Upper, its set is the intervals [P, Upper], and a transition without one is the point P.
type Transition struct {
	To     string
	P      *big.Rat
	Upper  *big.Rat
	Payoff *big.Rat
	Weight *big.Rat // in the norm of the action's ball; nil for 1
}

// New checks a description and builds its model, which shares nothing with it.
func New(spec Spec) (*Model, error) {
	m, err := spec.build()
	if err == nil {
		m, err = spec.pose(m)
	}
	if err != nil {
		return nil, specWords.Apply(err)
	}
	return flat.Wrap[Model](m), nil
}

var specWords = fault.NewGlossary(map[string]string{
	"--discount": "Spec.Discount", "--horizon": "Spec.Horizon", "--target": "Spec.Target", "--until": "Spec.Until", "--tolerance": "Spec.Tolerance",
	"--policy": "the policy", "--rectangular action": "Spec.Shared = false", "rectangular: state": "Spec.Shared",
})

// build returns the model with its rows as they are given.
func (spec *Spec) build() (*flat.Model, error) {
	header, err := spec.header()
	if err != nil {
		return nil, err
	}
	table := make([]string, len(spec.States))
	for s, state := range spec.States {
		table[s] = state.Name
	}
	names := naming.Of(table)
	s, faulty := names.Repeated()
	if !faulty {
		s = slices.IndexFunc(table, func(name string) bool { return !utf8.ValidString(name) })
	}
	if s >= 0 {
		return nil, fault.New(flat.Where(table[s], "")+" is repeated or is not UTF-8", "give every state a name of its own")
	}
	ended := map[string]bool{}
	for _, name := range slices.Concat(spec.Target, spec.Avoid, spec.Until) {
		ended[name] = true
	}
	b := flat.NewBuilder()
	for s, state := range spec.States {
		b.State("")
		if len(state.Actions) == 0 && ended[state.Name] {
			b.Add(flat.Loop(s, exact.Number{}))
		} else if err := cmp.Or(state.addTo(b, spec.Ball, names), b.Err()); err != nil {
			return nil, err
		}
	}
	b.Name(names)
	m := b.Model(header)
	m.Tolerance, m.Chain = exact.FromRat(spec.Tolerance), m.Rows() == len(table)
	return m, nil
}

func (state *State) addTo(b *flat.Builder, ball Ball, names naming.Names) error {
	if len(state.Actions) == 0 {
		return fault.New(flat.Where(state.Name, "")+" has no actions", "give it one; a state that absorbs lists itself with probability 1")
	}
	taken := map[string]bool{}
	for _, action := range state.Actions {
		choice, err := action.choice(ball, names)
		if taken[action.Name] || !utf8.ValidString(action.Name) {
			err = fault.New("the action's name is repeated or is not UTF-8", "give every action of a state a name of its own")
		}
		if err != nil {
			return fault.About(flat.Where(state.Name, action.Name), err)
		}
		taken[action.Name] = true
		b.Add(choice)
	}
	return nil
}

// pose checks the rows, and gives the model its question.
func (spec *Spec) pose(m *flat.Model) (*flat.Model, error) {
	ctx := context.Background()
	if _, err := m.Seal(ctx, m.Tolerance, func(int) int { return 0 }); err != nil {
		return nil, err
	}
	switch {
	case spec.Target == nil && (len(spec.Avoid) > 0 || spec.Minimize):
		return nil, fault.New("Avoid and Minimize need a Target", "set Target, or leave them out")
	case spec.Target != nil && (m.Pays() || spec.Until != nil):
		return nil, fault.New("the model has both a target and payoffs, or Until", "leave out the payoffs, for its value is a probability; or name the states in Until alone")
	case spec.Target != nil:
		m.Objective, m.Rewards = flat.Probability, !spec.Minimize
	}
	var errTarget, errAvoid, errUntil, errInitial error
	m.Listed.Target, errTarget = m.Names.FindAll(spec.Target)
	m.Listed.Avoid, errAvoid = m.Names.FindAll(spec.Avoid)
	m.Listed.Until, errUntil = m.Names.FindAll(spec.Until)
	if spec.Initial != "" {
		errInitial = m.SetInitial(spec.Initial)
	}
	if err := cmp.Or(errInitial, errTarget, errAvoid, errUntil, spec.setFinal(m)); err != nil {
		return nil, err
	}
	m, _, err := m.Pose(ctx, flat.Flags{Lots: spec.Lots, Schedule: spec.Schedule}, func() error { return nil })
	return m, err
}

func (spec *Spec) setFinal(m *flat.Model) error {
	if len(spec.Final) == 0 {
		return nil
	}
	names := slices.Sorted(maps.Keys(spec.Final))
	states, err := m.Names.FindAll(names)
	final := exact.Zeros(m.States())
	for i, s := range states {
		final.Set(int(s), exact.FromRat(spec.Final[names[i]]))
	}
	m.SetFinal(final)
	return cmp.Or(err, m.AdmitFinal())
}

func (spec *Spec) header() (flat.Header, error) {
	discount := exact.FromRat(cmp.Or(spec.Discount, big.NewRat(1, 1)))
	header := flat.Header{Discount: discount, Rewards: spec.Rewards, Helpful: spec.Helpful, Shared: spec.Shared}
	if spec.Horizon != nil {
		if err := header.SetHorizon(strconv.Itoa(*spec.Horizon)); err != nil {
			return header, err
		}
	}
	if spec.Threshold != nil {
		header.Threshold = new(exact.FromRat(spec.Threshold))
	}
	header.NoDiscount = spec.NoDiscount && header.Discount.Equal(exact.One)
	if err := header.SetRelation(cmp.Or(spec.Relation, ">=")); err != nil {
		return header, err
	}
	if spec.Discount == nil && spec.Horizon == nil && spec.Target == nil && spec.Until == nil && !spec.NoDiscount || len(spec.States) == 0 {
		return header, fault.New("the model has no discount or no states", "set Discount and States")
	}
	return header, cmp.Or(flat.CheckTolerance("the tolerance", exact.FromRat(spec.Tolerance)), flat.CheckDiscount(header.Discount))
}

func (a *Action) choice(ball Ball, names naming.Names) (flat.Choice, error) {
	if a.Ball != nil {
		ball = *a.Ball
	}
	c := flat.Choice{Action: a.Name, Payoff: exact.FromRat(a.Payoff), Set: flat.Set{Norm: flat.Norm(ball.Norm), Radius: exact.FromRat(ball.Radius)}}
	distributions := [][]Transition{a.Next}
	switch {
	case a.Scenarios != nil:
		if len(a.Scenarios) == 0 || len(a.Next) > 0 || a.Ball != nil {
			return c, fault.New("Scenarios is empty, or stands beside Next or Ball", "list one or more scenarios in their place")
		}
		c.Set, distributions = flat.Set{Norm: flat.Scenarios}, a.Scenarios
	case slices.ContainsFunc(a.Next, func(t Transition) bool { return t.Upper != nil }):
		c.Set = flat.Set{Norm: flat.Intervals}
	case ball.Norm == 0:
		c.Set.Norm = 1
	case ball.Norm < Infinity || ball.Norm > flat.MaxNorm:
		return c, fault.Range(ball.Norm > 0, fmt.Sprintf("the norm cannot be %d", ball.Norm), "use 1 to the limit of 64, or model.Infinity")
	}
	for k, next := range distributions {
		if err := appendEdges(&c, k, next, names); err != nil {
			return c, err
		}
	}
	return c, flat.CheckRadius(c.Set.Radius)
}

// appendEdges adds an action's successors, or those of one of its scenarios.
func appendEdges(c *flat.Choice, scenario int, next []Transition, names naming.Names) error {
	if c.Set.Norm == flat.Scenarios && (len(next) == 0 || slices.ContainsFunc(next, func(t Transition) bool { return t.Upper != nil })) {
		return fault.New(fmt.Sprintf("scenario %d is empty or has an interval", scenario+1), "make it one distribution")
	}
	var successors []int32
	for _, t := range next {
		to, known := names.Find(t.To)
		if !known {
			return fault.Unknown("successor", t.To, names.List())
		}
		edge := flat.Edge{
			To: to, P: exact.FromRat(t.P), Upper: exact.FromRat(cmp.Or(t.Upper, t.P)),
			Payoff: exact.FromRat(t.Payoff), Scale: exact.FromRat(t.Weight), Scenario: scenario,
		}
		if t.Weight != nil && t.Weight.Sign() <= 0 {
			return flat.CheckScale(edge.Scale)
		}
		c.Edges, successors = append(c.Edges, edge), append(successors, int32(to))
	}
	if flat.Repeats(successors) {
		return fault.New("a successor is listed twice", "list each once")
	}
	return nil
}
