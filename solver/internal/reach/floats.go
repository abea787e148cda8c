package reach

import (
	"context"
	"iter"
	"math"
	"slices"

	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/sweep"
)

// floatPlayer plays a game in float64.
type floatPlayer struct {
	*game
	v      []float64
	chain  *linear.Chain // of the error of v: solving for that keeps the rounding in step with it
	errors []float64     // 0 between evaluations
	halves [2]*floatMover

	// An option that was worse by some gap cannot be the best before the values have drifted as far.
	drift   float64
	dormant []float64 // by option: the drift up to which it is passed over
}

func (g *game) inFloats(v []float64, bits int) *floatPlayer {
	sdraws := make([]int32, len(v)+1)
	for c := range v {
		widest := 0
		for _, o := range g.options[g.first[c]:g.first[c+1]] {
			widest = max(widest, len(g.successors(g.rowsOf(o))))
		}
		sdraws[c+1] = sdraws[c] + int32(widest)
	}
	return &floatPlayer{
		game: g, v: v, chain: linear.NewChain(sdraws), errors: make([]float64, len(v)),
		halves: [2]*floatMover{g.floatMover(bits), g.floatMover(bits)}, dormant: make([]float64, len(g.options)),
	}
}

func (p *floatPlayer) improve(_ context.Context, leaders []int32, round int, frozen bool) float64 {
	change := p.chain.InHalves(leaders, p.v, func(half int, leaders []int32, v []float64) (met linear.Pass) {
		for i := range leaders {
			c := inTurn(leaders, i, round)
			value := p.decide(p.halves[half], v, c, frozen)
			met.Residual, v[c] = max(met.Residual, math.Abs(value-v[c])), value
		}
		return met
	}).Residual
	p.drift += 2 * change
	return math.Log2(change)
}

// decide returns a class's best value, and records the move in the chain.
func (p *floatPlayer) decide(m *floatMover, v []float64, c int32, frozen bool) float64 {
	held, way := p.choice[c], sign(p.maximises(c))
	best := m.value(p.options[held], v)
	m.keep()
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held || p.drift < p.dormant[i] {
			continue
		}
		if value := m.value(p.options[i], v); way*(value-best) > m.toll/16 {
			best, p.choice[c] = value, i
			m.keep()
		} else if !m.returns {
			p.dormant[i] = p.drift + way*(best-value) - 2*math.Abs(best-v[c]) - m.toll
		}
	}
	if p.quitting && (!frozen || !p.keepsQuit()) {
		p.quit[c] = best < 0
	}
	if p.quit[c] {
		p.chain.End[c] = p.chain.Slot[c]
		return 0
	}
	m.record(p.chain, c, p.options[p.choice[c]])
	return best
}

func (p *floatPlayer) evaluate(ctx context.Context, leaders []int32, aim float64) error {
	chain, m := p.chain, p.halves[0]
	for _, c := range leaders {
		if chain.RHS[c] = 0; chain.End[c] > chain.Slot[c] {
			chain.RHS[c] = m.toll * (m.ending - p.v[c])
		}
		for e := chain.Slot[c]; e < chain.End[c]; e++ {
			chain.RHS[c] += chain.Coef[e] * (p.v[chain.Col[e]] - p.v[c])
		}
	}
	chain.Settle(ctx, leaders, p.errors, math.Exp2(aim))
	moved := linear.Range{}
	for _, c := range leaders {
		// Every policy's values lie between the two endings, so any other shows that float64 cannot solve this chain.
		if !(math.Abs(p.v[c]+p.errors[c]-0.5) < 1.5+0x1p-4) {
			return errLeap
		}
	}
	for _, c := range leaders {
		moved.Add(p.errors[c])
		p.v[c], p.errors[c] = p.v[c]+p.errors[c], 0
	}
	p.drift += moved.Span()
	return ctx.Err()
}

func (p *floatPlayer) exits(c int32) iter.Seq[int32] {
	return slices.Values(p.chain.Col[p.chain.Slot[c]:p.chain.End[c]])
}

func (p *floatPlayer) finish() {}

// floatMover finds nature's move in an option, and serves one thread.
type floatMover struct {
	*game
	kernel       *sweep.Kernel
	toll, ending float64

	// By the option's edges: the mass that leaves the class in the latest move, the one before, and the one that is kept.
	out, before, kept []float64
	z                 []float64
	slot              []int32 // by leader: where record last put it; nil if no column can repeat
	returns           bool    // the latest option lists a successor in its own class

	_ [64]byte // keeps the movers of different threads out of one cache line
}

func (g *game) floatMover(bits int) *floatMover {
	return &floatMover{game: g, kernel: g.floats.Kernel(), toll: math.Ldexp(1, -bits), ending: float64(g.ending())}
}

func (m *floatMover) keep() { m.out, m.kept = m.kept, m.out }

// value returns what an option is worth when it leaves. With spoiling nature it is one Newton
// step from the class's value, which is on the same side of that as the true worth.
func (m *floatMover) value(o option, v []float64) float64 {
	if !o.stays {
		return m.reply(o, v, v[m.leader[o.state]])
	}
	// Staying ties with the best way out, so that is sought from below (Dinkelbach's method).
	best := m.reply(o, v, -4)
	for range 64 {
		m.out, m.before = m.before, m.out
		value := m.reply(o, v, best)
		if !(value > best) {
			m.out, m.before = m.before, m.out
			break
		}
		best = value
	}
	return best
}

// reply takes nature's step as if the class were worth level. It returns the worth of the mass that leaves, or level if none does.
func (m *floatMover) reply(o option, v []float64, level float64) float64 {
	c, way := m.leader[o.state], sign(m.maximisers.Nature)
	var gain, left float64
	m.out, m.returns = m.out[:0], false
	for r, end := m.rowsOf(o); r < end; r++ {
		to := m.successors(r, r+1)
		z := slices.Grow(m.z[:0], len(to))[:len(to)]
		for j, t := range to {
			z[j] = v[m.leaderOf(t)] // in a loop of their own, these loads overlap
		}
		for j, t := range to {
			if z[j] = way * ((z[j] - level) + m.toll*(m.ending-z[j])); m.leaderOf(t) == c {
				z[j], m.returns = 0, true
			}
		}
		chance := m.nearChanceOf(r)
		for j, x := range m.respond(o, r, z) {
			if m.returns && m.leaderOf(to[j]) == c {
				x = 0
			}
			m.out, gain, left = append(m.out, chance*x), gain+chance*x*z[j], left+chance*x
		}
		m.z = z
	}
	if !(left > 0) {
		return level
	}
	return level + way*gain/left
}

func (m *floatMover) respond(o option, r int32, z []float64) []float64 {
	_, x := m.kernel.RespondTo(int(r), z)
	if o.stays && m.m.Shape(int(r)).Curved() {
		clear(x)
		if j := m.bestExit(o, r, func(i, j int) bool { return z[i] < z[j] }); j >= 0 && z[j] > 0 {
			x[j] = 1
		}
	}
	return x
}

// bestExit returns the edge of a row that leaves the class for the greatest gain, or -1.
//
// A curved ball that reaches into the class can let out mass along any one edge and no other.
// If it only touches the class, it can do so in the limit, which a search would approach too slowly.
func (g *game) bestExit(o option, r int32, less func(i, j int) bool) int {
	best := -1
	for j, t := range g.successors(r, r+1) {
		if g.leader[t] != g.leader[o.state] && (best < 0 || less(best, j)) {
			best = j
		}
	}
	return best
}

// record writes the kept move as a class's row of the chain, with each column once.
func (m *floatMover) record(chain *linear.Chain, c int32, o option) {
	if repeats := m.merged || m.chance != nil || m.m.Scenario != nil; repeats && m.slot == nil {
		m.slot = make([]int32, len(m.leader))
	}
	left := 0.0
	for _, x := range m.kept {
		left += x
	}
	start, end, scale := chain.Slot[c], chain.Slot[c], (1-m.toll)/left
	for j, t := range m.successors(m.rowsOf(o)) {
		if !(m.kept[j] > 0) {
			continue
		}
		t, coef := m.leaderOf(t), m.kept[j]*scale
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
