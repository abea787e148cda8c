package reach

import (
	"math"
	"slices"

	"example.org/rmdp/solver/internal/sweep"
)

// floatStepper finds nature's move in an option, and serves one thread.
type floatStepper struct {
	*game
	kernel      *sweep.Kernel
	stop, floor float64 // δ and 2^scale
	way         float64 // +1 if nature maximises, and else −1

	latest, before, kept floatMove

	z       []float64
	slot    []int32 // by place in the group: where its column was last recorded, if one can repeat
	returns bool    // the latest option lists a successor in its own class

	_ [64]byte // keeps the steppers of different threads out of one cache line
}

// floatMove is the part of an option's step that leaves the class.
type floatMove struct {
	mass       []float64 // by the option's edges
	left       float64   // their sum
	paid, size float64   // the mean of the payoffs; of their sizes with those of the values that follow
}

func (g *game) floatStepper(bits int) *floatStepper {
	return &floatStepper{game: g, kernel: g.floats.Kernel(), stop: twoTo(-bits), floor: twoTo(g.scale), way: sign(g.maximisers.Nature)}
}

func (m *floatStepper) keep() { m.latest, m.kept = m.kept, m.latest }

func (m *floatStepper) terminal(c int32) float64 {
	if m.anchor == nil {
		return float64(m.bias) * m.floor
	}
	return m.anchor.near[c] + float64(m.bias)*(m.anchor.sizeOf(c)+m.floor)
}

// value returns what an option is worth when it leaves. If nature is no owner it is one Newton
// step from the class's value, which is on the same side of that as the true worth.
func (m *floatStepper) value(o option, v []float64) float64 {
	if !o.stays {
		return m.reply(o, v, v[m.leaderOf(o.state)])
	}
	// Staying ties with the best way out, so that is sought from beyond the worst (Dinkelbach's method).
	far := m.floor + math.Abs(m.terminal(m.leaderOf(o.state)))
	for e, end := m.edgesOf(o.state, o.row); e < end; e++ {
		far = max(far, math.Abs(m.nearPayoff(e))+math.Abs(v[m.leaderOf(m.M.To[e])]))
	}
	best := m.reply(o, v, -2*m.way*far)
	for round := range 64 {
		m.latest, m.before = m.before, m.latest
		value := m.reply(o, v, best)
		// The first value has the rounding of its far start, so one nearby replaces it even if it is no better.
		better := m.way*(value-best) > 0
		if !better && (round > 0 || !(m.latest.left > 0)) {
			m.latest, m.before = m.before, m.latest
			break
		}
		best = value
	}
	return best
}

// reply takes nature's step as if the class were worth level. It returns the worth of the mass that leaves, or level if none does.
func (m *floatStepper) reply(o option, v []float64, level float64) float64 {
	c, mass := m.leaderOf(o.state), m.latest.mass[:0]
	pull := m.stop * (m.terminal(c) - level)
	var gain, left, paid, size float64
	m.returns = false
	for r, end := o.row, m.After(o.state, o.row); r < end; r++ {
		first, chance := m.M.FirstEdge[r], m.nearChanceOf(r)
		x := m.floats.Point(int(r))
		if x == nil {
			x = m.respond(o, r, v, level, pull)
		}
		for j, t := range m.M.To[first:][:len(x)] {
			t, share, payoff := m.leaderOf(t), chance*x[j], m.nearPayoff(first+int32(j))
			if t == c {
				m.returns = true
				if m.within(c, first+int32(j)) {
					share = 0
				}
			}
			mass = append(mass, share)
			left += share
			gain += share * (v[t] - level + payoff)
			paid += share * payoff
			size += share * (math.Abs(v[t]) + math.Abs(payoff))
		}
	}
	if !(left > 0) {
		m.latest = floatMove{mass: mass, size: math.Abs(level)}
		return level
	}
	m.latest = floatMove{mass, left, paid / left, size / left}
	return level + ((1-m.stop)*gain/left + pull)
}

// respond returns nature's distribution in a row, where each edge that leaves the class gains the pull toward the terminal payoff.
func (m *floatStepper) respond(o option, r int32, v []float64, level, pull float64) []float64 {
	c, first := m.leaderOf(o.state), m.M.FirstEdge[r]
	to := m.M.To[first:m.M.FirstEdge[r+1]]
	z := slices.Grow(m.z[:0], len(to))[:len(to)]
	m.z = z
	for j, t := range to {
		z[j] = v[m.leaderOf(t)] // in a loop of their own, these loads overlap
	}
	for j, t := range to {
		z[j] = m.way * (z[j] - level + m.nearPayoff(first+int32(j)) + pull)
		if m.leaderOf(t) == c && m.within(c, first+int32(j)) {
			z[j] = 0
		}
	}
	var x []float64
	if m.infinite != nil && slices.ContainsFunc(to, m.isInfinite) {
		x = m.avoidInfinite(r, to, z)
	} else {
		_, x = m.kernel.RespondTo(int(r), z)
	}
	if o.stays && m.M.Shape(int(r)).Curved() {
		clear(x)
		j := m.bestExit(o, r, func(i, j int) bool { return z[i] < z[j] })
		if j >= 0 && z[j] > 0 {
			x[j] = 1
		}
	}
	return x
}

// avoidInfinite penalises the successors of infinite value ever more, until nature's step avoids them.
func (m *floatStepper) avoidInfinite(r int32, to []int32, z []float64) (x []float64) {
	const dust, tries = 0x1p-50, 12
	penalty := m.floor + 2*max(slices.Max(z), -slices.Min(z))
	for try, lost := 0, 1.0; try < tries && lost > dust; try++ {
		for j, t := range to {
			if m.isInfinite(t) {
				z[j] = -penalty
			}
		}
		_, x = m.kernel.RespondTo(int(r), z)
		penalty, lost = 16*penalty, 0
		for j, t := range to {
			if m.isInfinite(t) {
				x[j], lost = 0, lost+x[j]
			}
		}
	}
	return x
}
