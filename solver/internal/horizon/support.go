package horizon

import (
	"math"
	"slices"

	"example.org/rmdp/internal/flat"
)

// lists holds a list of states for each of some rows or states.
type lists struct{ first, to []int32 }

func (l *lists) of(i int) []int32 { return l.to[l.first[i]:l.first[i+1]] }

// support is what each row and state really depends on: the listed successors but those that no distribution of the set can reach.
type support struct {
	m             *flat.Model
	row, state    lists  // a state's list has no repeats
	paid, earning []bool // by row, and by state for any of its rows: whether a step may have a payoff
}

func newSupport(m *flat.Model) *support {
	sup := &support{m: m, row: lists{m.FirstEdge, m.To}, paid: make([]bool, m.Rows()), earning: make([]bool, m.States())}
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
		sup.dropClosed()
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

func (sup *support) dropClosed() {
	sup.row = lists{first: make([]int32, 1, sup.m.Rows()+1)}
	for r := range sup.m.Rows() {
		for e, end := sup.m.EdgesOf(r); e < end; e++ {
			if !sup.m.NeverTaken(r, e) {
				sup.row.to = append(sup.row.to, sup.m.To[e])
			}
		}
		sup.row.first = append(sup.row.first, int32(len(sup.row.to)))
	}
}

// distances returns for each state the fewest steps in which it might meet a payoff or a target. With fewer, it is worth 0.
func (sup *support) distances() []int32 {
	n, before := sup.m.States(), sup.state.reversed()
	distance, queue := slices.Repeat([]int32{math.MaxInt32}, n), make([]int32, 0, n)
	for s := range n {
		if !sup.m.Start(s).IsZero() {
			distance[s], queue = 0, append(queue, int32(s))
		}
	}
	for s := range n {
		if sup.earning[s] && distance[s] > 0 {
			distance[s], queue = 1, append(queue, int32(s))
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, s := range before.of(int(queue[i])) {
			if distance[s] == math.MaxInt32 {
				distance[s], queue = distance[queue[i]]+1, append(queue, s)
			}
		}
	}
	return distance
}

// reversed returns for each state those that list it.
func (l *lists) reversed() lists {
	n := len(l.first) - 1
	back := lists{make([]int32, n+1), make([]int32, len(l.to))}
	for _, t := range l.to {
		back.first[t]++
	}
	for t := range n {
		back.first[t+1] += back.first[t]
	}
	for s := range n {
		for _, t := range l.of(s) {
			back.first[t]--
			back.to[back.first[t]] = int32(s)
		}
	}
	return back
}
