package sweep

// merging is what a search needs for mixed states, whose drawn rows become one row of the chain.
type merging struct {
	place []int32   // by edge: which of its state's distinct successors it leads to
	pi    []float64 // by row: the search's last probabilities

	seen []struct{ by, place int32 } // by state: the last state that led to it, from 1
}

// add numbers a mixed state's distinct successors, and returns how many there are.
func (g *merging) add(m *Model, state int) (distinct int32) {
	if g.place == nil {
		g.place = make([]int32, len(m.To))
		g.pi = make([]float64, m.Rows())
		g.seen = make([]struct{ by, place int32 }, m.States())
	}
	first, end := m.RowsOf(state)
	g.pi[first] = 1
	for e := m.FirstEdge[first]; e < m.FirstEdge[end]; e++ {
		seen := &g.seen[m.To[e]]
		if int(seen.by) != state+1 {
			seen.by, seen.place, distinct = int32(state+1), distinct, distinct+1
		}
		g.place[e] = seen.place
	}
	return distinct
}

// improveMixed is improve for a mixed state.
func (s *Search) improveMixed(k *Kernel, v []float64, state int, frozen bool) float64 {
	var pi []float64
	if frozen {
		pi = s.pi
	}
	q := k.mix(state, 0, v, pi)
	clear(s.pi[s.FirstRow[state]:s.FirstRow[state+1]])
	c, start := s.chain, s.chain.Slot[state]
	distinct := int(c.Slot[state+1] - start)
	if len(k.slots) < distinct {
		k.slots = make([]int32, distinct+16)
	}
	end, cost := start, 0.0
	k.recorded = 0
	for i := range k.parts {
		p := &k.parts[i]
		s.pi[p.row] = p.pi
		if p.pi == 0 {
			continue
		}
		cost, k.recorded = cost+p.pi*s.cost[p.row], max(k.recorded, p.size)
		for j, b := range p.b {
			x, e := p.pi*(b+p.d[j]), p.first+j
			if !(x > 0) {
				continue
			}
			if k.slots[s.place[e]] == 0 {
				c.Col[end], c.Coef[end], k.slots[s.place[e]], end = s.To[e], 0, end+1, end+1
			}
			c.Coef[k.slots[s.place[e]]-1] += s.discount * x
			if s.step != nil {
				cost += s.sign * x * s.step[e]
			}
		}
	}
	clear(k.slots[:c.Slot[state+1]-start])
	c.End[state], c.RHS[state] = end, cost
	return q
}
