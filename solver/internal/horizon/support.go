package horizon

import (
	"slices"

	"example.org/rmdp/internal/flat"
)

// lists holds a list of states for each of some rows or states.
type lists struct{ first, to []int32 }

func (l *lists) of(i int) []int32 { return l.to[l.first[i]:l.first[i+1]] }

// support is what each row and state really depends on: the listed successors but those that no distribution of the set can reach.
type support struct {
	row, state    lists  // a state's list has no repeats
	paid, earning []bool // by row, and by state for any of its rows: whether a step may have a payoff
}

func (p *problem) findSupport() {
	if p.support == nil {
		p.support = newSupport(p.m)
	}
}

func newSupport(m *flat.Model) *support {
	sup := &support{row: lists{m.FirstEdge, m.To}, paid: make([]bool, m.Rows()), earning: make([]bool, m.States())}
	someClosed := false
	for r := range m.Rows() {
		sup.paid[r] = !m.Payoff.At(r).IsZero()
		for e, end := m.EdgesOf(r); e < end; e++ {
			if m.NeverTaken(r, e) {
				someClosed = true
			} else if m.Bonus.Len() > 0 && !m.Bonus.At(e).IsZero() {
				sup.paid[r] = true
			}
		}
	}
	if someClosed {
		sup.dropClosed(m)
	}
	sup.state.first = make([]int32, 1, m.States()+1)
	lastFrom := slices.Repeat([]int32{-1}, m.States())
	for s := range m.States() {
		first, end := m.RowsOf(s)
		sup.earning[s] = slices.Contains(sup.paid[first:end], true)
		for _, t := range sup.row.to[sup.row.first[first]:sup.row.first[end]] {
			if lastFrom[t] != int32(s) {
				lastFrom[t], sup.state.to = int32(s), append(sup.state.to, t)
			}
		}
		sup.state.first = append(sup.state.first, int32(len(sup.state.to)))
	}
	return sup
}

func (sup *support) dropClosed(m *flat.Model) {
	sup.row = lists{first: make([]int32, 1, m.Rows()+1)}
	for r := range m.Rows() {
		for e, end := m.EdgesOf(r); e < end; e++ {
			if !m.NeverTaken(r, e) {
				sup.row.to = append(sup.row.to, m.To[e])
			}
		}
		sup.row.first = append(sup.row.first, int32(len(sup.row.to)))
	}
}
