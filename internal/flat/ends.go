package flat

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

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

// Marks returns the argument of SetEnds: the given end for some states, and Avoided for those that are only among the others.
func (m *Model) Marks(end End, states, avoided []int32) []End {
	ends := make([]End, m.States())
	for _, s := range avoided {
		ends[s] = Avoided
	}
	for _, s := range states {
		ends[s] = end
	}
	return ends
}

// SetEnds gives each state in which the run ends one unnamed loop. With the objective PayoffsUntil
// that pays nothing. Otherwise the objective becomes Probability: every payoff becomes 0, but that
// a target pays 1 − γ a step. So a target is worth 1 under every goal.
//
// It works in place, for a model of 10^8 edges cannot be held twice: the model must share no row or edge with another.
func (m *Model) SetEnds(ends []End) {
	m.Listed = Lists{Target: Having(ends, Target), Avoid: Having(ends, Avoided), Until: Having(ends, Arrived)}
	m.keepReplaced(ends)
	m.makeAbsorbing(ends)
}

// Having returns the states with an end, or nil.
func Having(ends []End, end End) (states []int32) {
	for s := range ends {
		if ends[s] == end {
			states = append(states, int32(s))
		}
	}
	return states
}

// makeAbsorbing is SetEnds, and keeps nothing of what it replaces. If the states absorb already, it writes only ActionOf and Payoff.
func (m *Model) makeAbsorbing(ends []End) {
	unnamed := slices.Index(m.Actions, "")
	if unnamed < 0 {
		unnamed = len(m.Actions)
		m.Actions = append(slices.Clip(m.Actions), "")
	}
	if m.Objective != PayoffsUntil {
		m.Objective, m.Bonus = Probability, exact.Column{}
	}
	if !m.absorbIn(ends) {
		m.absorb(ends)
	}
	for s, end := range ends {
		if end != Open {
			m.ActionOf[m.FirstRow[s]] = int32(unnamed)
			m.Payoff.Set(int(m.FirstRow[s]), exact.Number{})
		}
	}
	m.Ends, m.Structures = ends, nil
	m.SetFinal(m.Final)
	if m.Objective == Probability {
		m.payTargets()
	}
}

// absorbIn reports whether each state with an end has the one edge that absorb would give it.
func (m *Model) absorbIn(ends []End) bool {
	for s, end := range ends {
		if end == Open {
			continue
		}
		e := m.FirstEdge[m.FirstRow[s]]
		edge := m.EdgeAt(int(e))
		if m.FirstEdge[m.FirstRow[s+1]] != e+1 || edge.To != s || !edge.P.Equal(exact.One) || !edge.Upper.Equal(exact.One) || nonzero(edge.Payoff) || nonzero(edge.Scale) {
			return false
		}
	}
	return true
}

// absorb leaves each state with an end one row, with one edge to itself, and closes up the arrays.
func (m *Model) absorb(ends []End) {
	rows, edges := 0, 0
	for s, end := range ends {
		first, last := m.RowsOf(s)
		m.FirstRow[s] = int32(rows)
		if end != Open {
			last = first + 1
		}
		for r := first; r < last; r++ {
			from, to := m.EdgesOf(r)
			m.ActionOf[rows], m.FirstEdge[rows] = m.ActionOf[r], int32(edges)
			m.Payoff.Move(rows, r, 1)
			if m.SetOf != nil {
				m.SetOf[rows] = m.SetOf[r]
			}
			rows++
			if end == Open {
				m.Move(edges, from, to-from)
				edges += to - from
			} else {
				m.SetEdge(edges, Edge{To: s, P: exact.One, Upper: exact.One})
				edges++
			}
		}
	}
	m.FirstRow[m.States()], m.FirstEdge[rows] = int32(rows), int32(edges)
	m.FirstEdge, m.ActionOf, m.SetOf = m.FirstEdge[:rows+1], m.ActionOf[:rows], m.SetOf[:min(rows, len(m.SetOf))]
	m.Payoff.Resize(rows)
	m.Resize(edges)
}

// Ended returns a copy of a model in which no run ends, with an objective and its ends. See SetEnds.
func (m *Model) Ended(objective Objective, ends []End) *Model {
	ended := new(*m)
	if m.absorbIn(ends) {
		ended.ActionOf, ended.Payoff = slices.Clone(m.ActionOf), m.Payoff.Clone()
	} else {
		ended = m.clone()
	}
	ended.Objective = objective
	ended.makeAbsorbing(ends)
	return ended
}

func (m *Model) payTargets() {
	m.Payoff = exact.Zeros(m.Rows())
	pay := exact.One.Sub(m.Discount)
	for _, s := range Having(m.Ends, Target) {
		m.Payoff.Set(int(m.FirstRow[s]), pay)
	}
}

// SetFinal gives a model under construction final payoffs, but not where the run has ended before.
func (m *Model) SetFinal(final exact.Column) {
	m.Final = final.Clone()
	for s := 0; s < len(m.Ends) && final.Len() > 0; s++ {
		if m.Ends[s] == Arrived {
			m.Final.Set(s, exact.Number{})
		}
	}
	if !m.Final.Any(nonzero) {
		m.Final = exact.Column{}
	}
}

// keepReplaced keeps what the ends will replace, so that they can be moved later.
func (m *Model) keepReplaced(ends []End) {
	ended := slices.DeleteFunc(parallel.Ascending(len(ends)), func(s int32) bool { return ends[s] == Open })
	m.replaced = m.withRows(spans(m.FirstRow, ended))
}

// reopened returns a copy of the model in which the states that end a run have their own rows again.
// Those rows are not sealed, and payoffs that a target has set aside stay 0.
func (m *Model) reopened() *Model {
	all, replaced := m.clone(), m.replaced
	all.ActionOf = append(all.ActionOf, replaced.ActionOf...)
	all.SetOf = append(all.SetOf, replaced.SetOf...)
	all.Payoff.Extend(&replaced.Payoff)
	for _, end := range replaced.FirstEdge[1:] {
		all.FirstEdge = append(all.FirstEdge, int32(m.Len())+end)
	}
	for _, first := range replaced.FirstRow[1:] {
		all.FirstRow = append(all.FirstRow, int32(m.Rows())+first)
	}
	all.Extend(&replaced.Edges)
	all.Resize(all.Len())
	owners, next := parallel.Ascending(m.States()), int32(m.States())
	for s, end := range m.Ends {
		if end != Open {
			owners[s] = next
			next++
		}
	}
	open := all.withRows(spans(all.FirstRow, owners))
	open.Objective, open.Ends, open.Final = Payoffs, nil, replaced.Final
	if m.Objective == Probability {
		open.Payoff, open.Bonus = exact.Zeros(open.Rows()), exact.Column{}
	}
	return open
}
