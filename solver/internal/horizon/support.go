package horizon

import "slices"

// lists holds a list of states for each of some rows or states.
type lists struct{ first, to []int32 }

func (l *lists) of(i int) []int32 { return l.to[l.first[i]:l.first[i+1]] }

// support is what each row and state really depends on: the listed successors but those that no distribution of the set can reach.
type support struct {
	row, state    lists  // a state's list has no repeats
	paid, earning []bool // by row, and by state for any of its rows: whether a step may have a payoff
}

// findSupport sets the problem's support, unless it has one.
func (p *problem) findSupport() {
	if p.support != nil {
		return
	}
	m := p.m
	sup := &support{
		row: lists{make([]int32, 1, m.Rows()+1), make([]int32, 0, len(m.To))}, state: lists{first: []int32{0}},
		paid: make([]bool, m.Rows()), earning: make([]bool, m.States()),
	}
	lastFrom := slices.Repeat([]int32{-1}, m.States())
	for s := range m.States() {
		for r, end := m.RowsOf(s); r < end; r++ {
			sup.paid[r] = !m.Payoff.At(r).IsZero()
			for e, end := m.EdgesOf(r); e < end; e++ {
				if m.NeverTaken(r, e) {
					continue
				}
				t := m.To[e]
				sup.paid[r] = sup.paid[r] || m.Bonus.Len() > 0 && !m.Bonus.At(e).IsZero()
				sup.row.to = append(sup.row.to, t)
				if lastFrom[t] != int32(s) {
					lastFrom[t], sup.state.to = int32(s), append(sup.state.to, t)
				}
			}
			sup.earning[s] = sup.earning[s] || sup.paid[r]
			sup.row.first = append(sup.row.first, int32(len(sup.row.to)))
		}
		sup.state.first = append(sup.state.first, int32(len(sup.state.to)))
	}
	p.support = sup
}
