package reach

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/internal/linear"
)

// floatPlayer plays a game in float64.
type floatPlayer struct {
	*game
	v      *estimate
	halves [2]*floatMover
	most   float64 // a larger value shows that float64 cannot solve a chain

	// The rest is nil in a game without cycles.
	chain  *linear.Chain // of the error of v: solving for that keeps the rounding in step with it
	paid   []float64     // by leader: the mean payoff of its recorded move
	errors []float64     // 0 between evaluations

	// An option that was worse by some gap cannot be the best before the values have drifted as far.
	drift   float64
	dormant []float64 // by option: the drift up to which it is passed over
}

func (g *game) inFloats(v *estimate, bits int) *floatPlayer {
	p := &floatPlayer{game: g, v: v, halves: [2]*floatMover{g.floatMover(bits), g.floatMover(bits)}, most: g.reachable(bits)}
	if !slices.ContainsFunc(g.groups, func(group group) bool { return group.cyclic }) {
		return p
	}
	n := len(v.near)
	slots := make([]int32, n+1)
	for _, group := range g.groups {
		for i := 0; group.cyclic && i < len(group.leaders); i++ {
			c := group.leaders[i]
			for _, o := range g.options[g.first[c]:g.first[c+1]] {
				slots[c+1] = max(slots[c+1], int32(len(g.Successors(o.state, o.row))))
			}
		}
	}
	for c := range n {
		slots[c+1] += slots[c]
	}
	p.chain = linear.NewChain(slots)
	p.chain.Weight, p.paid, p.errors, p.dormant = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, len(g.options))
	return p
}

func (p *floatPlayer) settle(_ context.Context, leaders []int32) {
	m, v := p.halves[0], p.v.near
	for _, c := range leaders {
		v[c] = 0 // values are found as differences from this, and a tiny one would drown in any other
		v[c] = p.decide(m, v, c, false)
	}
}

func (p *floatPlayer) improve(_ context.Context, leaders []int32, round int, frozen bool) float64 {
	// The pass's Size is here the largest change in absolute terms.
	met := p.chain.InHalves(leaders, p.v.near, func(half int, leaders []int32, v []float64) (met linear.Pass) {
		m := p.halves[half]
		for i := range leaders {
			c := inTurn(leaders, i, round)
			value := p.decide(m, v, c, frozen)
			p.record(m, c)
			change, size := math.Abs(value-v[c]), m.kept.size+m.floor
			met.Residual, met.Size = max(met.Residual, change/max(size, math.Abs(v[c]))), max(met.Size, change)
			v[c], p.chain.Weight[c] = value, 1/size
		}
		return met
	})
	p.drift += 2 * met.Size
	return math.Log2(met.Residual)
}

// decide returns a class's best value, and keeps its move in the mover.
func (p *floatPlayer) decide(m *floatMover, v []float64, c int32, frozen bool) float64 {
	held, way := p.choice[c], sign(p.maximises(c))
	best := m.value(p.options[held], v)
	m.keep()
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held || p.dormant != nil && p.drift < p.dormant[i] {
			continue
		}
		value, margin := m.value(p.options[i], v), m.stop*(m.kept.size+m.floor)
		if way*(value-best) > margin/16 {
			best, p.choice[c] = value, i
			m.keep()
		} else if p.dormant != nil && !m.returns {
			p.dormant[i] = p.drift + way*(best-value) - 2*math.Abs(best-v[c]) - margin
		}
	}
	if p.v.size != nil {
		p.v.size[c] = m.kept.size
	}
	if p.quitting && (!frozen || !p.keepsQuit()) {
		p.quit[c] = best != 0 && p.quits(c, int(sign(best > 0)))
	}
	if p.quit[c] {
		return 0
	}
	return best
}

// record writes the kept move as a class's row of the chain, with each column once.
func (p *floatPlayer) record(m *floatMover, c int32) {
	chain, o := p.chain, p.options[p.choice[c]]
	start, end := chain.Slot[c], chain.Slot[c]
	chain.End[c], p.paid[c] = end, m.kept.paid
	if p.quit[c] {
		return
	}
	if repeats := p.merged || p.Randomised || p.M.Scenario != nil; repeats && m.slot == nil {
		m.slot = make([]int32, len(p.leader))
	}
	scale := (1 - m.stop) / m.kept.left
	for j, t := range p.Successors(o.state, o.row) {
		if !(m.kept.mass[j] > 0) {
			continue
		}
		t, coef := p.leaderOf(t), m.kept.mass[j]*scale
		if m.slot != nil {
			if at := m.slot[t]; at >= start && at < end && chain.Col[at] == t {
				chain.Coef[at] += coef
				continue
			}
			m.slot[t] = end
		}
		chain.Col[end], chain.Coef[end] = t, coef
		end++
	}
	chain.End[c] = end
}

func (p *floatPlayer) evaluate(ctx context.Context, leaders []int32, closed [][]int32, aim float64) error {
	chain, m, v := p.chain, p.halves[0], p.v.near
	for _, c := range leaders {
		var residual float64
		if chain.End[c] > chain.Slot[c] {
			residual = (1-m.stop)*p.paid[c] + m.stop*(m.ending(c)-v[c])
		}
		for e := chain.Slot[c]; e < chain.End[c]; e++ {
			residual += chain.Coef[e] * (v[chain.Col[e]] - v[c])
		}
		chain.RHS[c] = residual
	}
	for _, set := range closed {
		p.pin(set)
	}
	chain.Settle(ctx, leaders, p.errors, math.Exp2(aim))
	if slices.ContainsFunc(leaders, func(c int32) bool { return !(math.Abs(v[c]+p.errors[c]) < p.most) }) {
		return errLeap
	}
	moved := linear.Range{}
	for _, c := range leaders {
		moved.Add(p.errors[c])
		v[c], p.errors[c] = v[c]+p.errors[c], 0
	}
	p.drift += moved.Span()
	return ctx.Err()
}

// pin takes a closed set out of the chain, which it would make all but singular. Its states are worth their
// ending and 1/δ times their payoff. They go only a part of that way, which is enough for a player to leave.
func (p *floatPlayer) pin(set []int32) {
	const growth = 16
	m, paid := p.halves[0], linear.Range{}
	for _, c := range set {
		paid.Add(p.paid[c])
	}
	if paid.Lo < 0 && paid.Hi > 0 {
		return
	}
	for _, c := range set {
		step := m.ending(c) + paid.Middle()/m.stop - p.v.near[c]
		if most := growth * (math.Abs(p.v.near[c]) + paid.Span()); paid.Span() > 0 {
			step = min(max(-most, step), most)
		}
		p.chain.End[c], p.chain.RHS[c] = p.chain.Slot[c], step
	}
}

func (p *floatPlayer) exits(c int32) []int32 { return p.chain.Col[p.chain.Slot[c]:p.chain.End[c]] }

func (p *floatPlayer) pays(c int32) bool { return p.paid[c] != 0 }

func (p *floatPlayer) finish() {}
