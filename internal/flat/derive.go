package flat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
)

// Reachable returns the part of the model that the initial state can reach.
func (m *Model) Reachable() *Model {
	states := m.Graph().Reachable(int32(m.Initial))
	if len(states) == m.States() {
		return m
	}
	firstRow, rows := spans(m.FirstRow, states)
	return m.renumbered(states, firstRow, rows, false)
}

// Canonical returns the model with its states, each state's actions and each row's successors in the
// byte order of their names, scenario by scenario. order[s] is the state of m that became state s.
func (m *Model) Canonical() (canonical *Model, order []int32) {
	order = m.Names.Order()
	firstRow, rows := spans(m.FirstRow, order)
	rank := parallel.Inverse(naming.Of(m.Actions).Order(), len(m.Actions))
	sortSpans(firstRow, rows, func(r int32) int64 { return int64(rank[m.ActionOf[r]]) })
	return m.renumbered(order, firstRow, rows, true), order
}

// spans lists the members of some owners, such as the rows of some states, given the first of each owner.
func spans(first, owners []int32) (newFirst, members []int32) {
	newFirst = make([]int32, len(owners)+1)
	for i, owner := range owners {
		newFirst[i+1] = newFirst[i] + first[owner+1] - first[owner]
	}
	members = make([]int32, 0, newFirst[len(owners)])
	for _, owner := range owners {
		for member := first[owner]; member < first[owner+1]; member++ {
			members = append(members, member)
		}
	}
	return newFirst, members
}

// sortSpans sorts the members of each owner by a key.
func sortSpans(first, members []int32, key func(member int32) int64) {
	parallel.Each(len(first)-1, 1024, func(from, to int) {
		for i := from; i < to; i++ {
			slices.SortFunc(members[first[i]:first[i+1]], func(a, b int32) int { return cmp.Compare(key(a), key(b)) })
		}
	})
}

// renumbered copies some states, which no edge may leave, with the given rows. The Source is left behind.
func (m *Model) renumbered(states, firstRow, rows []int32, sortEdges bool) *Model {
	number := parallel.Inverse(states, m.States())
	firstEdge, edges := spans(m.FirstEdge, rows)
	if sortEdges {
		sortSpans(firstEdge, edges, func(e int32) int64 { return int64(m.ScenarioOf(int(e)))<<32 | int64(number[m.To[e]]) })
	}
	out := &Model{
		Header: m.Header, Names: m.Names.Subset(states), FirstRow: firstRow,
		Ends: parallel.Gather(m.Ends, states), Final: exact.Gather(&m.Final, states), Plan: m.Plan.of(states),
	}
	out.takeRows(m, rows, firstEdge, edges)
	out.Initial = int(number[m.Initial])
	for e, to := range out.To {
		out.To[e] = number[to]
	}
	return out
}

// withRows returns the model with only some rows, of which state s has those from firstRow[s].
func (m *Model) withRows(firstRow, rows []int32) *Model {
	out := *m
	out.FirstRow = firstRow
	firstEdge, edges := spans(m.FirstEdge, rows)
	out.takeRows(m, rows, firstEdge, edges)
	return &out
}

// takeRows gives m copies of some rows of a source, with their edges in the given order.
func (m *Model) takeRows(source *Model, rows, firstEdge, edges []int32) {
	m.Actions, m.ActionOf = source.Actions, parallel.Gather(source.ActionOf, rows)
	m.Sets, m.SetOf = source.Sets, parallel.Gather(source.SetOf, rows)
	m.Payoff = exact.Gather(&source.Payoff, rows)
	m.FirstEdge, m.Edges, m.Normalised = firstEdge, source.Gather(edges), source.Normalised
	m.Structures, m.replaced = nil, nil
}

// clone returns a model that shares no row or edge with m.
func (m *Model) clone() *Model {
	out := *m
	out.FirstRow, out.FirstEdge = slices.Clone(m.FirstRow), slices.Clone(m.FirstEdge)
	out.ActionOf, out.SetOf = slices.Clone(m.ActionOf), slices.Clone(m.SetOf)
	out.Payoff, out.To, out.Scenario = m.Payoff.Clone(), slices.Clone(m.To), slices.Clone(m.Scenario)
	for _, column := range out.columns() {
		*column = column.Clone()
	}
	return &out
}

// Under returns the chain that keeps one given row of each state.
func (m *Model) Under(policy []int32) *Model {
	chain := m.withRows(parallel.Ascending(m.States()+1), policy)
	chain.Plan = nil
	return chain
}

// Batch returns the chain of Lemma 8 for the costs-to-go v: state s absorbs and
// is worth v[s], and state States()+r is worth the Q-value of row r.
func (m *Model) Batch(v []exact.Number) *Model {
	b := NewBuilder()
	for s, name := range m.Names.All() {
		b.State(fmt.Sprintf("v%d.%s", s, name))
		b.Add(Loop(s, m.AsCost(exact.One.Sub(m.Discount).Mul(v[s]))))
	}
	for s, name := range m.Names.All() {
		for r, end := m.RowsOf(s); r < end; r++ {
			c := m.Choice(r, nil)
			b.State(strings.TrimSuffix(fmt.Sprintf("q%d.%s.%s", r, name, c.Action), "."))
			c.Action = ""
			b.Add(c)
		}
	}
	return b.Model(Header{
		Discount: m.Discount, Rewards: m.Rewards, Helpful: m.Helpful, Initial: m.Initial,
		Notes: []string{"Batch chain: each state v*.STATE absorbs with the given value, and each q*.STATE.ACTION is worth that action's Q-value."},
	})
}
