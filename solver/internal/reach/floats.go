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
			for k := g.first[c]; k < g.first[c+1]; k++ {
				o := g.option(c, k)
				slots[c+1] = max(slots[c+1], int32(len(g.Successors(o.state, o.row))))
			}
		}
	}
	for c := range n {
		slots[c+1] += slots[c]
	}
	p.chain = linear.NewChain(slots)
	p.chain.Weight, p.paid, p.errors = make([]float64, n), make([]float64, n), make([]float64, n)
	if g.M.Uncertain() {
		p.dormant = make([]float64, len(g.rows))
	}
	return p
}

func (p *floatPlayer) settle(_ context.Context, leaders []int32) {
	m, v := p.halves[0], p.v.near
	for _, c := range leaders {
		v[c] = 0 // values are found as differences from this, and a tiny one would drown in any other
		if p.plain[c] {
			v[c] = p.decidePlain(m, v, c, false)
		} else {
			v[c] = p.decide(m, v, c, false)
		}
	}
}

func (p *floatPlayer) improve(_ context.Context, leaders []int32, round int, frozen bool) float64 {
	// The pass's Size is here the largest change in absolute terms.
	met := p.chain.InHalves(leaders, p.v.near, func(half int, leaders []int32, v []float64) (met linear.Pass) {
		m := p.halves[half]
		for i := range leaders {
			c := inTurn(leaders, i, round)
			value, size := p.step(m, v, c, frozen)
			change, weight := math.Abs(value-v[c]), 1/(size+m.floor)
			if change*weight > met.Residual {
				met.Residual = max(met.Residual, change/max(size+m.floor, math.Abs(v[c])))
			}
			if !(change <= met.Size) {
				met.Size = change
			}
			v[c], p.chain.Weight[c] = value, weight
		}
		return met
	})
	p.drift += 2 * met.Size
	return math.Log2(met.Residual)
}

// step returns a class's best value with the size of its terms, and records the move.
func (p *floatPlayer) step(m *floatMover, v []float64, c int32, frozen bool) (value, size float64) {
	if !p.plain[c] {
		value = p.decide(m, v, c, frozen)
		p.record(m, c)
		return value, m.kept.size
	}
	held := p.choice[c]
	value = p.decidePlain(m, v, c, frozen)
	if p.choice[c] != held || p.quit[c] || p.chain.End[c] == p.chain.Slot[c] {
		m.value(p.chosen(c), v)
		m.keep()
		p.record(m, c)
	}
	return value, math.Abs(value)
}

// decidePlain is decide where nature has no say, as in most states of real models. It keeps no move.
func (p *floatPlayer) decidePlain(m *floatMover, v []float64, c int32, frozen bool) float64 {
	level, held, way := v[c], p.choice[c], sign(p.maximisers.Agent)
	best := p.gainOf(p.rows[held], v, level)
	margin := m.stop * (math.Abs(level+best) + m.floor) / 16
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held {
			continue
		}
		if gain := p.gainOf(p.rows[i], v, level); way*(gain-best) > margin {
			best, p.choice[c] = gain, i
			margin = m.stop * (math.Abs(level+best) + m.floor) / 16
		}
	}
	return p.orQuit(c, level+((1-m.stop)*best+m.stop*(m.ending(c)-level)), frozen)
}

// gainOf returns by how much a row of one distribution is worth more than a level.
func (p *floatPlayer) gainOf(r int32, v []float64, level float64) (gain float64) {
	first, x := p.M.FirstEdge[r], p.floats.Point(int(r))
	for j, t := range p.M.To[first:][:len(x)] {
		gain += x[j] * (v[t] - level + p.nearPayoff(first+int32(j)))
	}
	return gain
}

// decide returns a class's best value, and keeps its move in the mover.
func (p *floatPlayer) decide(m *floatMover, v []float64, c int32, frozen bool) float64 {
	held, way := p.choice[c], sign(p.maximises(c))
	best := m.value(p.option(c, held), v)
	m.keep()
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held || p.dormant != nil && p.drift < p.dormant[i] {
			continue
		}
		value, margin := m.value(p.option(c, i), v), m.stop*(m.kept.size+m.floor)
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
	return p.orQuit(c, best, frozen)
}

func (p *floatPlayer) orQuit(c int32, best float64, frozen bool) float64 {
	if !p.quitting {
		return best
	}
	if !frozen || !p.keepsQuit() {
		p.quit[c] = best != 0 && p.quits(c, int(sign(best > 0)))
	}
	if p.quit[c] {
		return 0
	}
	return best
}

// record writes the kept move as a class's row of the chain, with each column once.
func (p *floatPlayer) record(m *floatMover, c int32) {
	chain, o := p.chain, p.chosen(c)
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

func (p *floatPlayer) evaluate(ctx context.Context, leaders []int32, parts parts, aim float64) error {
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
	for _, set := range parts.closed {
		p.pin(set)
	}
	if parts.Components == nil {
		chain.Settle(ctx, leaders, p.errors, math.Exp2(aim))
	} else {
		p.settleParts(ctx, parts, aim)
	}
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

// settleParts solves the chain one component at a time. A small one is cheap to solve to the end, which spares rounds.
func (p *floatPlayer) settleParts(ctx context.Context, parts parts, aim float64) {
	const small = 1 << 12
	rough, fine := math.Exp2(aim), p.halves[0].stop/8
	for i := range parts.Len() {
		switch members := parts.Members(i); {
		case len(members) == 1:
			p.chain.Relax(members, p.errors)
		case len(members) <= small:
			p.chain.Settle(ctx, members, p.errors, fine)
		default:
			p.chain.Settle(ctx, members, p.errors, rough)
		}
	}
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
