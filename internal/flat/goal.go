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

// SetEnds makes the value the probability of reaching a target before an avoided
// state. Every payoff becomes 0, and those states get one unnamed loop, which at
// a target pays 1 − γ. So a target is worth 1 under every goal.
//
// It works in place, for a model of 10^8 edges cannot be held twice: the model must share no array with another.
func (m *Model) SetEnds(ends []End) {
	unnamed := slices.Index(m.Actions, "")
	if unnamed < 0 {
		unnamed, m.Actions = len(m.Actions), append(slices.Clip(m.Actions), "")
	}
	firstEdge := make([]int32, 1, m.Rows()+1)
	rows, edges := 0, 0
	for s, end := range ends {
		from, to := m.RowsOf(s)
		if m.FirstRow[s] = int32(rows); end != Open {
			to = from + 1
		}
		for r := from; r < to; r, rows = r+1, rows+1 {
			if m.ActionOf[rows] = m.ActionOf[r]; m.SetOf != nil {
				m.SetOf[rows] = m.SetOf[r]
			}
			if end == Open {
				edges = m.moveEdges(r, edges)
			} else {
				m.setLoop(edges, s)
				m.ActionOf[rows], edges = int32(unnamed), edges+1
			}
			firstEdge = append(firstEdge, int32(edges))
		}
	}
	m.FirstRow[m.States()], m.FirstEdge, m.Ends, m.Bonus = int32(rows), firstEdge, ends, exact.Column{}
	m.ActionOf, m.SetOf = m.ActionOf[:rows], m.SetOf[:min(rows, len(m.SetOf))]
	m.To, m.Scenario = m.To[:edges], m.Scenario[:min(edges, len(m.Scenario))]
	for _, column := range []*exact.Column{&m.Weight, &m.Upper, &m.Scale} {
		column.Resize(min(edges, column.Len()))
	}
	m.Objective = Probability
	m.payTargets()
}

// moveEdges moves a row's edges down to the given place, and returns their new end.
func (m *Model) moveEdges(r, place int) int {
	from, to := m.EdgesOf(r)
	if from == place {
		return to
	}
	copy(m.To[place:], m.To[from:to])
	if m.Scenario != nil {
		copy(m.Scenario[place:], m.Scenario[from:to])
	}
	for _, column := range [...]*exact.Column{&m.Weight, &m.Upper, &m.Scale} {
		if n := min(to, column.Len()) - from; n > 0 {
			column.Move(place, from, n)
		}
	}
	return place + to - from
}

func (m *Model) setLoop(e, s int) {
	m.To[e] = int32(s)
	if m.Weight.Set(e, exact.One); m.Upper.Len() > 0 {
		m.Upper.Set(e, exact.One)
	}
	if m.Scale.Len() > 0 {
		m.Scale.Set(e, exact.Number{})
	}
	if m.Scenario != nil {
		m.Scenario[e] = 0
	}
}

func (m *Model) payTargets() {
	m.Payoff = exact.NewColumn(m.Rows())
	pay := exact.One.Sub(m.Discount)
	for s, end := range m.Ends {
		if end == Target {
			m.Payoff.Set(int(m.FirstRow[s]), pay)
		}
	}
}

// Pays reports whether any payoff is not 0.
func (m *Model) Pays() bool {
	for _, column := range []*exact.Column{&m.Payoff, &m.Bonus} {
		for i := range column.Len() {
			if !column.At(i).IsZero() {
				return true
			}
		}
	}
	return false
}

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
	aimed := m.rearranged(Ascending(m.States()), m.appendRows, false)
	aimed.Rewards = !f.Minimize
	aimed.SetEnds(m.Marks(target, avoid))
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
