package reach

import (
	"context"
	"math"

	"example.org/rmdp/internal/linear"
)

// floatPlayer plays a game in float64, one group at a time.
type floatPlayer struct {
	*game
	v      *estimate
	bits   int
	halves [2]*floatStepper
	alone  bool // no other player is at work, so that a large group may take two threads

	leaders []int32
	moves   floatChain

	// Action elimination (Puterman, section 6.7): an option that was worse by some gap
	// cannot be the best before the values have drifted as far.
	drift      float64
	eliminated []float64 // by option: the drift up to which it is passed over; nil if nature has no say
}

func (g *game) inFloats(v *estimate, bits int) *floatPlayer {
	p := &floatPlayer{game: g, v: v, bits: bits, halves: [2]*floatStepper{g.floatStepper(bits), g.floatStepper(bits)}, alone: true}
	if g.M.Uncertain() {
		p.eliminated = make([]float64, len(g.rows))
	}
	return p
}

func (p *floatPlayer) fork() player {
	return &floatPlayer{game: p.game, v: p.v, bits: p.bits, halves: [2]*floatStepper{p.floatStepper(p.bits)}, eliminated: p.eliminated}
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

func (p *floatPlayer) begin(leaders []int32) {
	p.leaders, p.drift = leaders, 0
	p.moves.reset(len(leaders), func(k int) (widest int32) {
		c := leaders[k]
		for i := p.first[c]; i < p.first[c+1]; i++ {
			o := p.option(c, i)
			from, to := p.edgesOf(o.state, o.row)
			widest = max(widest, to-from)
		}
		return widest
	})
}

func (p *floatPlayer) improve(_ context.Context, round int, frozen bool) float64 {
	// The pass's Size is here the largest change in absolute terms.
	pass := func(half int, leaders []int32, v []float64) (met linear.Pass) {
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
			k := p.place[c]
			v[c], p.moves.values[k], p.moves.Weight[k] = value, value, weight
		}
		return met
	}
	var met linear.Pass
	if p.alone {
		met = p.moves.InHalves(p.leaders, p.v.near, pass)
	} else {
		met = pass(0, p.leaders, p.v.near)
	}
	p.drift += 2 * met.Size
	return math.Log2(met.Residual)
}

// step returns a class's best value with the size of its terms, and records the move.
func (p *floatPlayer) step(m *floatStepper, v []float64, c int32, frozen bool) (value, size float64) {
	if !p.plain[c] {
		value = p.decide(m, v, c, frozen)
		p.record(m, v, c)
		return value, m.kept.size
	}
	held := p.choice[c]
	value = p.decidePlain(m, v, c, frozen)
	if p.choice[c] != held || p.quitting || !p.moves.rows[p.place[c]].recorded {
		m.value(p.chosen(c), v)
		m.keep()
		p.record(m, v, c)
	}
	return value, math.Abs(value)
}

// decidePlain is decide where nature has no say, as in most states of real models. It keeps no move.
func (p *floatPlayer) decidePlain(m *floatStepper, v []float64, c int32, frozen bool) float64 {
	level, held, way := v[c], p.choice[c], sign(p.maximisers.Agent)
	best := p.gainOf(p.rows[held], v, level)
	margin := m.stop * (math.Abs(level+best) + m.floor) / 16
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held {
			continue
		}
		gain := p.gainOf(p.rows[i], v, level)
		if way*(gain-best) > margin {
			best, p.choice[c] = gain, i
			margin = m.stop * (math.Abs(level+best) + m.floor) / 16
		}
	}
	return p.orQuit(c, level+((1-m.stop)*best+m.stop*(m.terminal(c)-level)), frozen)
}

// gainOf returns by how much a row of one distribution is worth more than a level.
func (p *floatPlayer) gainOf(r int32, v []float64, level float64) (gain float64) {
	first, x := p.M.FirstEdge[r], p.floats.Point(int(r))
	for j, t := range p.M.To[first:][:len(x)] {
		gain += x[j] * (v[t] - level + p.nearPayoff(first+int32(j)))
	}
	return gain
}

// decide returns a class's best value, and keeps its move in the stepper.
func (p *floatPlayer) decide(m *floatStepper, v []float64, c int32, frozen bool) float64 {
	held, way := p.choice[c], sign(p.maximises(c))
	best := m.value(p.option(c, held), v)
	m.keep()
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held || p.eliminated != nil && p.drift < p.eliminated[i] {
			continue
		}
		value, margin := m.value(p.option(c, i), v), m.stop*(m.kept.size+m.floor)
		if way*(value-best) > margin/16 {
			best, p.choice[c] = value, i
			m.keep()
		} else if p.eliminated != nil && !m.returns {
			p.eliminated[i] = p.drift + way*(best-value) - 2*math.Abs(best-v[c]) - margin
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
func (p *floatPlayer) record(m *floatStepper, v []float64, c int32) {
	chain, o, k := &p.moves, p.chosen(c), p.place[c]
	start, end := chain.Slot[k], chain.Slot[k]
	row := floatRow{recorded: true, fixed: p.quit[c] || !(m.kept.left > 0), paid: m.kept.paid, terminal: m.terminal(c)}
	repeats := p.merged || p.Randomised || p.M.Scenario != nil
	if repeats && len(m.slot) < len(p.leaders) {
		m.slot = make([]int32, len(p.leaders))
	}
	scale := (1 - m.stop) / m.kept.left
	for j, t := range p.Successors(o.state, o.row) {
		t, coef := p.leaderOf(t), m.kept.mass[j]*scale
		at, inside := p.placeIn(p.leaders, t)
		switch {
		case row.fixed || !(m.kept.mass[j] > 0):
		case !inside:
			row.leak, row.beyond, row.leaks = row.leak+coef, row.beyond+coef*v[t], true
		case repeats && start <= m.slot[at] && m.slot[at] < end && chain.Col[m.slot[at]] == at:
			chain.Coef[m.slot[at]] += coef
		default:
			if repeats {
				m.slot[at] = end
			}
			chain.Col[end], chain.Coef[end] = at, coef
			end++
		}
	}
	chain.End[k], chain.rows[k] = end, row
}

func (p *floatPlayer) evaluate(ctx context.Context, parts parts, aim float64) error {
	errors, most := p.moves.solve(ctx, parts, twoTo(-p.bits), math.Exp2(aim)), p.reachable(p.bits)
	var moved linear.Range
	for k, value := range p.moves.values {
		if !(math.Abs(value+errors[k]) < most) {
			return errDiverged // float64 cannot solve this chain
		}
		moved.Add(errors[k])
	}
	for k, c := range p.leaders {
		p.v.near[c] = p.moves.values[k] + errors[k]
	}
	p.drift += moved.Span()
	return ctx.Err()
}

func (p *floatPlayer) recorded() recordedMoves { return &p.moves }

func (p *floatPlayer) finish() {}
