package flat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// Ascending returns 0 to n-1.
func Ascending(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

func (m *Model) appendRows(rows []int32, s int) []int32 {
	for r := m.FirstRow[s]; r < m.FirstRow[s+1]; r++ {
		rows = append(rows, r)
	}
	return rows
}

// Reachable returns the part of the model that the initial state can reach.
func (m *Model) Reachable() *Model {
	states := m.Graph().Reachable(int32(m.Initial))
	if len(states) == m.States() {
		return m
	}
	return m.rearranged(states, m.appendRows, false)
}

// Canonical returns the model with its states, each state's actions and each
// row's successors in the byte order of their names, scenario by scenario. order[s] is the state of m
// that became state s.
func (m *Model) Canonical() (canonical *Model, order []int32) {
	order = Ascending(m.States())
	slices.SortFunc(order, func(s, t int32) int { return strings.Compare(m.Names.At(int(s)), m.Names.At(int(t))) })
	return m.rearranged(order, func(rows []int32, s int) []int32 {
		start := len(rows)
		rows = m.appendRows(rows, s)
		slices.SortFunc(rows[start:], func(a, b int32) int { return strings.Compare(m.Action(int(a)), m.Action(int(b))) })
		return rows
	}, true), order
}

// rearranged copies the given states, which no edge may leave, each with the rows that pick appends.
func (m *Model) rearranged(states []int32, pick func(rows []int32, s int) []int32, sortEdges bool) *Model {
	out := &Model{Header: m.Header, Actions: m.Actions, Sets: m.Sets, FirstRow: []int32{0}, FirstEdge: []int32{0}}
	renumbered := make([]int32, m.States())
	var rows []int32
	for i, s := range states {
		renumbered[s] = int32(i)
		rows = pick(rows, int(s))
		out.Names.table, out.FirstRow = append(out.Names.table, m.Names.At(int(s))), append(out.FirstRow, int32(len(rows)))
	}
	out.Initial = int(renumbered[m.Initial])
	edges := make([]int32, 0, len(m.To))
	for _, r := range rows {
		start := len(edges)
		for e := m.FirstEdge[r]; e < m.FirstEdge[r+1]; e++ {
			edges = append(edges, e)
		}
		if sortEdges {
			slices.SortFunc(edges[start:], func(a, b int32) int {
				return cmp.Or(m.ScenarioOf(int(a))-m.ScenarioOf(int(b)), cmp.Compare(renumbered[m.To[a]], renumbered[m.To[b]]))
			})
		}
		out.FirstEdge = append(out.FirstEdge, int32(len(edges)))
	}
	out.ActionOf, out.SetOf, out.Payoff = gather(m.ActionOf, rows), gather(m.SetOf, rows), gatherColumn(&m.Payoff, rows)
	out.To = gather(renumbered, gather(m.To, edges))
	out.Weight, out.Upper, out.Bonus = gatherColumn(&m.Weight, edges), gatherColumn(&m.Upper, edges), gatherColumn(&m.Bonus, edges)
	out.Scale, out.Scenario = gatherColumn(&m.Scale, edges), gather(m.Scenario, edges)
	out.Ends, out.Plan = gather(m.Ends, states), m.Plan.of(states)
	out.Final = gatherColumn(&m.Final, states)
	return out
}

// gather returns the entries at the given places. An absent array stays absent.
func gather[T int32 | End](from []T, places []int32) []T {
	if from == nil {
		return nil
	}
	out := make([]T, len(places))
	for i, place := range places {
		out[i] = from[place]
	}
	return out
}

// gatherColumn is gather for a column.
func gatherColumn(from *exact.Column, places []int32) exact.Column {
	if from.Len() == 0 {
		return exact.Column{}
	}
	out := exact.NewColumn(len(places))
	parallel.Each(len(places), 1<<14, func(start, end int) {
		for i := start; i < end; i++ {
			out.Set(i, from.At(int(places[i])))
		}
	})
	return out
}

// Under returns the chain that keeps one given row of each state.
func (m *Model) Under(policy []int32) *Model {
	chain := m.rearranged(Ascending(m.States()), func(rows []int32, s int) []int32 { return append(rows, policy[s]) }, false)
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
