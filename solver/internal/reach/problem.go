package reach

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/sweep"
)

// problem is a model with the roles of its players.
//
// The agent picks among a state's options. An option is one row, or, under a given
// policy, all the state's rows with their odds. It goes by the number of its first row.
type problem struct {
	m      *flat.Model
	floats *sweep.Model // nil if the model is beyond float64

	agentSeeks, natureSeeks bool

	odds     []exact.Number // by row; nil unless the policy is given
	nearOdds []float64

	firstSource, sources []int32 // the states that list each state as a successor; nil until they are needed
}

func newProblem(m *flat.Model, floats *sweep.Model) *problem {
	p := &problem{m: m, floats: floats, agentSeeks: m.Rewards, natureSeeks: m.Rewards == m.Helpful}
	if m.Plan == nil {
		return p
	}
	p.odds, p.nearOdds = slices.Repeat([]exact.Number{exact.One}, m.Rows()), slices.Repeat([]float64{1}, m.Rows())
	for s := range m.States() {
		for _, d := range m.Drawn(0, s, nil) {
			p.odds[d.Row], p.nearOdds[d.Row] = d.P, d.P.Float64()
		}
	}
	return p
}

// chooses reports whether a side of the bounds rests on one option a state, and not on all.
func (p *problem) chooses(side flat.Side) bool { return p.agentSeeks == (side == flat.Below) }

// after returns the end of the rows of state s's option r, which is where its next option starts.
func (p *problem) after(s, r int32) int32 {
	if p.odds != nil {
		return p.m.FirstRow[s+1]
	}
	return r + 1
}

func (p *problem) oddsOf(r int32) exact.Number {
	if p.odds == nil {
		return exact.One
	}
	return p.odds[r]
}

func (p *problem) nearOddsOf(r int32) float64 {
	if p.odds == nil {
		return 1
	}
	return p.nearOdds[r]
}

// successors returns those of the rows from..to-1, edge by edge.
func (p *problem) successors(from, to int32) []int32 {
	return p.m.To[p.m.FirstEdge[from]:p.m.FirstEdge[to]]
}

// find returns an option of a state that passes a test, trying the hint first.
func (p *problem) find(s, hint int32, test func(r int32) bool) (int32, bool) {
	if test(hint) {
		return hint, true
	}
	for r := p.m.FirstRow[s]; r < p.m.FirstRow[s+1]; r = p.after(s, r) {
		if r != hint && test(r) {
			return r, true
		}
	}
	return hint, false
}

// every reports whether all of a state's options pass a test.
func (p *problem) every(s int32, test func(r int32) bool) bool {
	_, fails := p.find(s, p.m.FirstRow[s], func(r int32) bool { return !test(r) })
	return !fails
}

// forces reports whether the seeker's side of the agent's choice makes an option
// pass: some option if the agent seeks, which it returns, and else all.
func (p *problem) forces(s, hint int32, test func(r int32) bool) (int32, bool) {
	if p.agentSeeks {
		return p.find(s, hint, test)
	}
	return hint, p.every(s, test)
}

// choices writes options as a policy.
func (p *problem) choices(options []int32) enclosure.Policy {
	policy := enclosure.Policy{Row: slices.Clone(options)}
	if p.odds == nil {
		return policy
	}
	policy.Draws = make([][]flat.Draw, len(options))
	for s := range options {
		var lots []flat.Draw
		for r := p.m.FirstRow[s]; r < p.m.FirstRow[s+1]; r++ {
			lots = append(lots, flat.Draw{Row: int(r), P: p.odds[r]})
		}
		policy.Set(s, enclosure.Randomised(lots))
	}
	return policy
}

// sourcesOf returns the states that list s as a successor.
func (p *problem) sourcesOf(s int32) []int32 {
	if p.firstSource == nil {
		g := p.m.Graph()
		p.firstSource, p.sources = make([]int32, g.N+2), make([]int32, len(p.m.To))
		for _, t := range p.m.To {
			p.firstSource[t+2]++
		}
		for t := range g.N {
			p.firstSource[t+2] += p.firstSource[t+1]
		}
		for from := range int32(g.N) {
			for _, t := range g.Next(from) {
				p.sources[p.firstSource[t+1]] = from
				p.firstSource[t+1]++
			}
		}
	}
	return p.sources[p.firstSource[s]:p.firstSource[s+1]]
}

// spread grows a set backward from some candidates. It asks joins about each, and
// again about a pending state whenever a successor has joined, until none does.
//
// joins may say no in doubt unless it is told to be sure. Being sure is dear, and
// so is a wide state, so both wait until nothing else is left to try.
func (p *problem) spread(ctx context.Context, candidates []int32, pending func(s int32) bool, joins func(s int32, sure bool) bool) error {
	const wide = 256 // edges
	g := p.m.Graph()
	var queues [2][]int32
	queued := [2][]bool{make([]bool, g.N), make([]bool, g.N)}
	push := func(s int32, tier int) {
		if len(g.Next(s)) > wide {
			tier = 1
		}
		if !queued[tier][s] {
			queued[tier][s], queues[tier] = true, append(queues[tier], s)
		}
	}
	for _, s := range candidates {
		push(s, 0)
	}
	for turn := 0; len(queues[0])+len(queues[1]) > 0; turn++ {
		if turn%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		tier := 1 - min(1, len(queues[0]))
		s := queues[tier][0]
		queued[tier][s], queues[tier] = false, queues[tier][1:]
		switch {
		case !pending(s):
		case joins(s, tier == 1):
			for _, source := range p.sourcesOf(s) {
				if !queued[0][source] && pending(source) {
					push(source, 0)
				}
			}
		case tier == 0:
			push(s, 1)
		}
	}
	return nil
}
