package horizon

import (
	"slices"

	"example.org/rmdp/internal/graph"
)

// support is what each row and state really depends on: the listed successors but those that no distribution of the set can reach.
type support struct {
	row, state    graph.Graph // a state's successors have no repeats
	paid, earning []bool      // by row, and by state for any of its rows: whether a step may have a payoff
}

// findSupport sets the problem's support, unless it has one.
func (p *problem) findSupport() {
	if p.support != nil {
		return
	}
	m := p.m
	sup := &support{paid: make([]bool, m.Rows()), earning: make([]bool, m.States())}
	sup.row = graph.Collect(m.Rows(), func(r int32, to []int32) []int32 {
		sup.paid[r] = !m.Payoff.At(int(r)).IsZero()
		for e, end := m.EdgesOf(int(r)); e < end; e++ {
			if !m.NeverTaken(int(r), e) {
				sup.paid[r] = sup.paid[r] || m.Bonus.Len() > 0 && !m.Bonus.At(e).IsZero()
				to = append(to, m.To[e])
			}
		}
		return to
	})
	lastFrom := slices.Repeat([]int32{-1}, m.States())
	sup.state = graph.Collect(m.States(), func(s int32, to []int32) []int32 {
		for r := m.FirstRow[s]; r < m.FirstRow[s+1]; r++ {
			sup.earning[s] = sup.earning[s] || sup.paid[r]
			for _, t := range sup.row.Next(r) {
				if lastFrom[t] != s {
					lastFrom[t], to = s, append(to, t)
				}
			}
		}
		return to
	})
	p.support = sup
}
