package flat

import (
	"slices"
	"strconv"

	"example.org/rmdp/internal/exact"
)

// Choice is a row as a file states it, in the model's own terms.
type Choice struct {
	Action string
	Payoff exact.Number
	Set    Set
	Edges  []Edge
}

// Edge is a listed successor.
type Edge struct {
	To     int
	P      exact.Number // the probability, or an interval's lower end
	Upper  exact.Number // an interval's upper end
	Payoff exact.Number

	Scale    exact.Number // the weight in a ball's norm; 0 stands for 1
	Scenario int          // in a row of scenarios: which one, ascending from 0
}

// Loop is the choice of a state that absorbs and pays the same at every step.
func Loop(s int, payoff exact.Number) Choice {
	return Choice{Payoff: payoff, Set: Set{Norm: 1}, Edges: []Edge{{To: s, P: exact.One}}}
}

// Choice returns row r as a file would state it, with its edges in room's storage.
func (m *Model) Choice(r int, room []Edge) Choice {
	c := Choice{Action: m.Action(r), Payoff: m.Payoff.At(r), Set: *m.Set(r), Edges: room[:0]}
	from, to := m.EdgesOf(r)
	var centre []exact.Number
	if c.Set.Norm != Intervals {
		centre = m.AppendCentre(make([]exact.Number, 0, 8), r)
	}
	for e := from; e < to; e++ {
		edge := Edge{To: int(m.To[e]), Scenario: m.ScenarioOf(e)}
		if centre != nil {
			edge.P = centre[e-from]
		} else {
			edge.P, edge.Upper = m.Weight.At(e), m.Upper.At(e)
		}
		if m.Bonus.Len() > 0 {
			edge.Payoff = m.Bonus.At(e)
		}
		if m.Scale.Len() > 0 {
			edge.Scale = m.Scale.At(e)
		}
		c.Edges = append(c.Edges, edge)
	}
	return c
}

// Builder collects a model state by state. It checks nothing: Seal does.
type Builder struct {
	model   Model
	actions map[string]int32
	sets    map[string]int32
	lastSet int32
}

// NewBuilder starts a model without states.
func NewBuilder() *Builder {
	return &Builder{model: Model{FirstEdge: []int32{0}}, actions: map[string]int32{}, sets: map[string]int32{}}
}

// States returns the number of states added so far.
func (b *Builder) States() int { return b.model.States() }

// Rows returns the number of rows added so far.
func (b *Builder) Rows() int { return b.model.Rows() }

// State starts the next state.
func (b *Builder) State(name string) {
	b.model.Names.table = append(b.model.Names.table, name)
	b.model.FirstRow = append(b.model.FirstRow, int32(b.Rows()))
}

// Add gives the latest state another row. A payoff that all its edges share
// moves to the row, where it means the same.
func (b *Builder) Add(c Choice) {
	m := &b.model
	shared := len(c.Edges) > 0 && !slices.ContainsFunc(c.Edges, func(e Edge) bool { return !e.Payoff.Equal(c.Edges[0].Payoff) })
	if shared {
		c.Payoff = c.Payoff.Add(c.Edges[0].Payoff)
	}
	m.ActionOf = append(m.ActionOf, intern(b.actions, c.Action, &m.Actions, c.Action))
	if len(m.Sets) == 0 || !m.Sets[b.lastSet].Equal(c.Set) {
		b.lastSet = intern(b.sets, strconv.Itoa(int(c.Set.Norm))+" "+c.Set.Radius.Text(), &m.Sets, c.Set)
	}
	m.SetOf = append(m.SetOf, b.lastSet)
	m.Payoff.Append(c.Payoff)
	for _, e := range c.Edges {
		if c.Set.Norm == Intervals {
			m.Upper.Resize(len(m.To))
			m.Upper.Append(e.Upper)
		}
		if !shared {
			m.Bonus.Resize(len(m.To))
			m.Bonus.Append(e.Payoff)
		}
		if !e.Scale.IsZero() && !e.Scale.Equal(exact.One) {
			m.Scale.Resize(len(m.To))
			m.Scale.Append(e.Scale)
		}
		if e.Scenario > 0 {
			m.Scenario = append(padded(m.Scenario, len(m.To)), int32(e.Scenario))
		}
		m.To = append(m.To, int32(e.To))
		m.Weight.Append(e.P)
	}
	m.FirstEdge = append(m.FirstEdge, int32(len(m.To)))
}

// padded extends an array with zeros to n entries.
func padded(array []int32, n int) []int32 { return append(array, make([]int32, n-len(array))...) }

func intern[T string | Set](index map[string]int32, key string, all *[]T, item T) int32 {
	i, known := index[key]
	if !known {
		i = int32(len(*all))
		index[key], *all = i, append(*all, item)
	}
	return i
}

// Model ends the building. The result holds its invariants if the rows were
// right by construction, and otherwise only after Seal.
func (b *Builder) Model(header Header) *Model {
	m := &b.model
	m.Header = header
	m.FirstRow = append(m.FirstRow, int32(m.Rows()))
	for _, optional := range []*exact.Column{&m.Upper, &m.Bonus, &m.Scale} {
		if optional.Len() > 0 {
			optional.Resize(len(m.To))
		}
	}
	if m.Scenario != nil {
		m.Scenario = padded(m.Scenario, len(m.To))
	}
	if len(m.Sets) == 1 {
		m.SetOf = nil
	}
	return m
}
