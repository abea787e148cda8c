package flat

import (
	"maps"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Objective is what a model's value measures, whatever its discount and horizon.
type Objective uint8

// The objectives.
const (
	Payoffs      Objective = iota // their expected sum
	Probability                   // of reaching a target before an avoided state
	PayoffsUntil                  // their expected sum until the run arrives in a given state
)

// Goal is the equation that defines a model's value.
type Goal uint8

// The goals. All use one Bellman operator T, on every state.
const (
	Discounted Goal = iota // T's only fixed point
	Reach                  // at discount 1, its least fixed point that is 1 on the targets
	Finite                 // T applied Horizon times to the vector of Start
	Total                  // at discount 1, the limit of the discounted values
	Until                  // as Total, but a run that never arrives is worth +∞
)

// Goal returns the equation that the objective, the discount and the horizon give.
func (h *Header) Goal() Goal {
	switch {
	case h.Horizon != nil:
		return Finite
	case h.Discount.Equal(exact.One):
		return [...]Goal{Payoffs: Total, Probability: Reach, PayoffsUntil: Until}[h.Objective]
	}
	return Discounted
}

// Start returns what state s is worth with no step left, in the model's own terms.
func (m *Model) Start(s int) exact.Number {
	switch {
	case m.End(s) == Target:
		return exact.One
	case m.Final.Len() > 0:
		return m.Final.At(s)
	}
	return exact.Number{}
}

// MaxHorizon is the greatest number of steps.
const MaxHorizon = 1_000_000

// SetHorizon reads the horizon of a model under construction.
func (h *Header) SetHorizon(text string) error {
	x, err := exact.ParseUpTo(text, 1000)
	if _, whole := x.Integer(); err != nil || !whole || x.Sign() < 0 {
		return fault.New("the horizon cannot be "+fault.Quote(text), "use a whole number of steps, from 0 to the limit of 10^6")
	}
	if exact.Int(MaxHorizon).Less(x) {
		return fault.Limit("the horizon "+x.Brief()+" is past the limit of 10^6 steps", "use fewer steps, or no horizon with a target or a discount below 1")
	}
	steps, _ := x.Int64()
	h.Horizon = new(int(steps))
	return nil
}

func (m *Model) checkGoal() error {
	switch goal := m.Goal(); {
	case goal == Total:
		return fault.New("the discount 1 needs a target or a horizon, since payoffs could add up for ever",
			"give --target or --horizon, or a discount below 1, as in --discount 0.95")
	case goal == Reach && m.Shared:
		return fault.New("shared balls (rectangular: state) cannot go with a target at discount 1 without a horizon",
			"give --horizon or a --discount below 1, or use --rectangular action")
	case m.Plan != nil && m.Plan.Timed && *m.Horizon != len(m.Plan.steps):
		return fault.New("the horizon of a model that follows a schedule cannot change", "give --horizon before --policy")
	}
	return nil
}

// End says whether a run ends in a state.
type End uint8

// The ends.
const (
	Open End = iota
	Target
	Avoided
	Arrived // a state of until, which absorbs with 0
)

// End returns whether a run ends in a state.
func (m *Model) End(s int) End {
	if m.Ends == nil {
		return Open
	}
	return m.Ends[s]
}

// Marks returns the argument of SetEnds. A state in both lists is a target.
func (m *Model) Marks(target, avoid []int32) []End {
	ends := make([]End, m.States())
	for _, s := range avoid {
		ends[s] = Avoided
	}
	for _, s := range target {
		ends[s] = Target
	}
	return ends
}

// SetEnds gives each state in which the run ends one unnamed loop. With the objective PayoffsUntil
// that pays nothing. Otherwise the objective becomes Probability: every payoff becomes 0, but that
// a target pays 1 − γ a step. So a target is worth 1 under every goal.
//
// It works in place, for a model of 10^8 edges cannot be held twice: the model must share no row or edge with another.
func (m *Model) SetEnds(ends []End) {
	unnamed := slices.Index(m.Actions, "")
	if unnamed < 0 {
		unnamed = len(m.Actions)
		m.Actions = append(slices.Clip(m.Actions), "")
	}
	if m.Objective != PayoffsUntil {
		m.Objective, m.Bonus = Probability, exact.Column{}
	}
	rows, edges := 0, 0
	keepRow := func(r int) {
		m.ActionOf[rows], m.FirstEdge[rows] = m.ActionOf[r], int32(edges)
		m.Payoff.Move(rows, r, 1)
		if m.SetOf != nil {
			m.SetOf[rows] = m.SetOf[r]
		}
		rows++
	}
	for s, end := range ends {
		first, last := m.RowsOf(s)
		m.FirstRow[s] = int32(rows)
		if end != Open {
			keepRow(first)
			m.ActionOf[rows-1] = int32(unnamed)
			m.Payoff.Set(rows-1, exact.Number{})
			m.SetEdge(edges, Edge{To: s, P: exact.One, Upper: exact.One})
			edges++
			continue
		}
		for r := first; r < last; r++ {
			from, to := m.EdgesOf(r)
			keepRow(r)
			m.Move(edges, from, to-from)
			edges += to - from
		}
	}
	m.FirstRow[m.States()], m.FirstEdge[rows] = int32(rows), int32(edges)
	m.FirstEdge, m.ActionOf, m.SetOf = m.FirstEdge[:rows+1], m.ActionOf[:rows], m.SetOf[:min(rows, len(m.SetOf))]
	m.Payoff.Resize(rows)
	m.Resize(edges)
	m.Ends, m.Structures = ends, nil
	if m.Objective == Probability {
		m.payTargets()
	}
}

// Ended returns a copy of a model in which no run ends, with an objective and its ends. See SetEnds.
func (m *Model) Ended(objective Objective, ends []End) *Model {
	ended := m.clone()
	ended.Objective = objective
	ended.SetEnds(ends)
	return ended
}

// Arrivals returns the argument of SetEnds for the states of until.
func (m *Model) Arrivals(states []int32) []End {
	ends := make([]End, m.States())
	for _, s := range states {
		ends[s] = Arrived
	}
	return ends
}

func (m *Model) payTargets() {
	m.Payoff = exact.Zeros(m.Rows())
	pay := exact.One.Sub(m.Discount)
	for s, end := range m.Ends {
		if end == Target {
			m.Payoff.Set(int(m.FirstRow[s]), pay)
		}
	}
}

// Pays reports whether any payoff is not 0.
func (m *Model) Pays() bool { return m.Payoff.Any(nonzero) || m.Bonus.Any(nonzero) }

func nonzero(x exact.Number) bool { return !x.IsZero() }

// Aimed returns a copy of a model without a target, with the one that the flags name by its states.
func (m *Model) Aimed(f Flags) (*Model, error) {
	if m.Plan != nil {
		return nil, fault.New("a model that follows a policy cannot be given a target", "give --target before --policy")
	}
	target, err := m.Select(f.Target, nil)
	if err != nil {
		return nil, fault.About("--target", err)
	}
	avoid, err := m.Select(f.Avoid, nil)
	if err != nil {
		return nil, fault.About("--avoid", err)
	}
	aimed := m.Ended(Probability, m.Marks(target, avoid))
	aimed.Rewards = !f.Minimize
	return aimed, nil
}

// Labels are a file's named sets of states.
type Labels map[string][]int32

// Select returns the states that a flag's value names: a label, or else a state, or else a comma list of those.
func (m *Model) Select(text string, labels Labels) ([]int32, error) {
	if states, known := labels[text]; known || text == "" {
		return states, nil
	}
	if s := slices.Index(m.Names.List(), text); s >= 0 {
		return []int32{int32(s)}, nil
	}
	var selected []int32
	var names []string
	for _, item := range splitList(text) {
		if states, known := labels[item]; known {
			selected = append(selected, states...)
		} else {
			names = append(names, item)
		}
	}
	index := m.Index()
	for _, name := range names {
		s, err := m.findState(index, name)
		if err != nil && len(labels) > 0 {
			return nil, unknownLabel(name, slices.Sorted(maps.Keys(labels)))
		} else if err != nil {
			return nil, err
		}
		selected = append(selected, int32(s))
	}
	return selected, nil
}

func unknownLabel(name string, labels []string) error {
	remedy := "use a state's name or one of the labels " + fault.List(labels)
	if near, found := fault.Nearest(name, labels); found {
		remedy = "did you mean " + fault.Quote(near) + "? The labels are " + fault.List(labels)
	}
	return fault.New("unknown label "+fault.Quote(name), remedy)
}

// Named returns the states that have exactly these names.
func (m *Model) Named(names []string) ([]int32, error) {
	index, states := m.Index(), make([]int32, len(names))
	for i, name := range names {
		s, known := index[name]
		if !known {
			return nil, fault.Unknown("state", name, m.Names.List())
		}
		states[i] = int32(s)
	}
	return states, nil
}
