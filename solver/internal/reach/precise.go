package reach

import (
	"context"
	"math"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/nature"
)

// precisePlayer plays a game at any precision, as floatPlayer does. Its moves lie in their sets
// exactly. Its values are whole multiples of a tiny unit, so that no fraction grows or needs a gcd.
type precisePlayer struct {
	*game
	v    *estimate
	bits int

	values, terminals []exact.Number // by state
	moves             []move         // by leader
	leaders           []int32        // of the group under way

	oneBits int          // 1 is so many doublings of the unit
	floor   exact.Number // 2^scale, in units
	step    nature.Problem
	shadow  *floatStepper // nil if the model is beyond float64
}

// guardBits is how far the unit lies below δ·2^scale.
const guardBits = 16

// move is the part of an option's step that leaves a class.
type move struct {
	exits []nature.Move // to leaders, ascending
	left  exact.Number  // the sum of their mass
	paid  exact.Number  // the sum of mass times payoff, not in units
}

func (g *game) precisely(v *estimate, bits int) *precisePlayer {
	n := len(v.near)
	p := &precisePlayer{
		game: g, v: v, bits: bits, values: make([]exact.Number, n), terminals: make([]exact.Number, n), moves: make([]move, n),
		oneBits: max(0, bits+guardBits-g.scale),
	}
	p.floor = exact.One.Shift(p.oneBits + g.scale)
	if g.floats != nil {
		p.shadow = g.floatStepper(bits)
	}
	parallel.Each(n, 1024, func(from, to int) {
		for s := int32(from); s < int32(to); s++ {
			var anchor exact.Number
			if g.anchor != nil {
				anchor = whole(g.anchor.at(s), p.oneBits)
			}
			p.terminals[s] = anchor.Add(anchor.Abs().Add(p.floor).Mul(exact.Int(g.bias)))
			p.set(s, whole(v.at(s), p.oneBits))
		}
	})
	return p
}

// finish writes the values as decimals.
func (p *precisePlayer) finish() {
	scale := exact.Int(10).Pow(exact.Digits(p.oneBits))
	back := exact.One.Quo(scale)
	p.v.precise, p.v.size = make([]exact.Number, len(p.values)), nil
	parallel.Each(len(p.values), 1024, func(from, to int) {
		for s := from; s < to; s++ {
			p.v.precise[s] = whole(p.values[s].Mul(scale), -p.oneBits).Mul(back)
		}
	})
}

// whole rounds x·2^shift down to an integer.
func whole(x exact.Number, shift int) exact.Number {
	num, den := x.Parts()
	n := new(big.Int).Lsh(num, uint(max(0, shift)))
	return exact.FromInt(n.Rsh(n.Div(n, den), uint(max(0, -shift))))
}

// mantissa returns a whole number as about a float times a power of 2.
func mantissa(x exact.Number) (f float64, shift int) {
	n, _ := x.Parts()
	shift = max(0, n.BitLen()-60)
	return float64(new(big.Int).Rsh(n, uint(shift)).Int64()), shift
}

func log2(x exact.Number) float64 {
	f, shift := mantissa(x)
	return math.Log2(math.Abs(f)) + float64(shift)
}

func (p *precisePlayer) near(value exact.Number) float64 {
	f, shift := mantissa(value)
	return math.Ldexp(f, shift-p.oneBits)
}

func (p *precisePlayer) set(s int32, value exact.Number) {
	p.values[s], p.v.near[s] = value, p.near(value)
}

func (p *precisePlayer) settle(ctx context.Context, leaders []int32) {
	p.begin(leaders)
	p.improve(ctx, 0, false)
}

func (p *precisePlayer) fork() player {
	fork := *p
	fork.step = nature.Problem{}
	if p.shadow != nil {
		fork.shadow = p.floatStepper(p.bits)
	}
	return &fork
}

func (p *precisePlayer) begin(leaders []int32) { p.leaders = leaders }

func (p *precisePlayer) improve(ctx context.Context, round int, frozen bool) float64 {
	largest := float64(-p.bits - guardBits)
	for i := 0; i < len(p.leaders) && ctx.Err() == nil; i++ {
		c := inTurn(p.leaders, i, round)
		before := p.values[c]
		p.set(c, p.decide(c, frozen))
		size := exact.Max(before.Abs(), p.values[c].Abs()).Add(p.floor)
		largest = max(largest, log2(p.values[c].Sub(before))-log2(size))
	}
	return largest
}

func (p *precisePlayer) recorded() recordedMoves { return p }

func (p *precisePlayer) next(k int32) (places []int32) {
	for _, exit := range p.moves[p.leaders[k]].exits {
		at, inside := p.placeIn(p.leaders, exit.To)
		if inside && !p.quit[p.leaders[k]] {
			places = append(places, at)
		}
	}
	return places
}

func (p *precisePlayer) leaks(k int32) bool {
	return len(p.next(k)) < max(1, len(p.moves[p.leaders[k]].exits))
}

func (p *precisePlayer) pays(k int32) bool { return !p.moves[p.leaders[k]].paid.IsZero() }

func (p *precisePlayer) decide(c int32, frozen bool) exact.Number {
	held, way := p.choice[c], exact.Int(int(sign(p.maximises(c))))
	best, kept := p.value(p.option(c, held))
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held || p.hopeless(p.option(c, i), best) {
			continue
		}
		value, m := p.value(p.option(c, i))
		margin := whole(best.Abs().Add(p.floor), -p.bits-4)
		if margin.Less(value.Sub(best).Mul(way)) {
			best, kept, p.choice[c] = value, m, i
		}
	}
	if p.quitting && (!frozen || !p.keepsQuit()) {
		p.quit[c] = p.quits(c, best.Sign())
	}
	p.moves[c] = kept
	if p.quit[c] {
		return exact.Number{}
	}
	return best
}

// hopeless reports whether floats show an option to be worse than a value. They cannot where little mass may leave.
func (p *precisePlayer) hopeless(o option, value exact.Number) bool {
	const plain, little = 0x1p-36, 0x1p-8
	m, c := p.shadow, p.leader[o.state]
	if m == nil || o.stays {
		return false
	}
	gap := sign(p.maximises(c)) * (p.near(value) - m.value(o, p.v.near))
	return gap > plain*(m.latest.size+math.Abs(p.v.near[c])+m.floor)+0x1p-900 && m.latest.left > little
}

// value is floatStepper.value.
func (p *precisePlayer) value(o option) (exact.Number, move) {
	c := p.leader[o.state]
	if !o.stays {
		return p.reply(o, p.values[c])
	}
	far := p.floor.Add(p.terminals[c].Abs())
	for r, end := o.row, p.After(o.state, o.row); r < end; r++ {
		for e := p.M.FirstEdge[r]; e < p.M.FirstEdge[r+1]; e++ {
			far = exact.Max(far, p.ahead(r, e).Abs())
		}
	}
	best, kept := p.reply(o, p.signed(far.Mul(exact.Int(-2))))
	for {
		value, m := p.reply(o, best)
		if p.signed(value.Sub(best)).Sign() <= 0 {
			return best, kept
		}
		best, kept = value, m
	}
}

// ahead returns an edge's payoff with the value that follows.
func (p *precisePlayer) ahead(r, e int32) exact.Number {
	value := p.values[p.leader[p.M.To[e]]]
	if !p.paid(r, e) {
		return value
	}
	return value.Add(whole(p.M.PayoffOf(int(r), int(e)), p.oneBits))
}

func (p *precisePlayer) reply(o option, level exact.Number) (exact.Number, move) {
	var m move
	c := p.leader[o.state]
	for r, end := o.row, p.After(o.state, o.row); r < end; r++ {
		for j, x := range p.respond(o, r, level) {
			e := p.M.FirstEdge[r] + int32(j)
			if x.IsZero() || p.within(c, e) || p.isInfinite(p.M.To[e]) {
				continue
			}
			x = x.Mul(p.chanceOf(r))
			m.exits = append(m.exits, nature.Move{To: p.leader[p.M.To[e]], P: x})
			m.paid = m.paid.Add(x.Mul(p.payoffOf(r, e)))
		}
	}
	m.exits = nature.Merge(m.exits)
	m.left = exact.SumOf(len(m.exits), func(i int) exact.Number { return m.exits[i].P })
	if m.left.IsZero() {
		return level, m
	}
	return p.worth(c, m), m
}

func (p *precisePlayer) respond(o option, r int32, level exact.Number) []exact.Number {
	st, c := &p.step, p.leader[o.state]
	p.M.Load(int(r), &st.Row)
	if st.Row.Shape == flat.Point {
		return st.Row.Centre
	}
	st.Z = st.Z[:0]
	pull, size := whole(p.terminals[c].Sub(level), -p.bits).Sub(level), level.Abs().Add(p.floor)
	spread := size
	for e := p.M.FirstEdge[r]; e < p.M.FirstEdge[r+1]; e++ {
		var z exact.Number
		if !p.within(c, e) {
			z = p.signed(p.ahead(r, e).Add(pull))
		}
		st.Z, spread = append(st.Z, z), exact.Max(spread, z.Abs())
	}
	// A penalty this large keeps all but a negligible mass from the successors of infinite value.
	bits := p.bits + 16 + spread.Log2() - size.Log2()
	for j, t := range st.Row.To {
		if p.isInfinite(t) {
			st.Z[j] = whole(spread, bits).Neg()
		}
	}
	if p.listsInfinite(o.state, o.row) {
		bits *= 2
	}
	if !o.stays || !st.Row.Shape.Curved() {
		x, _, _ := st.Solve(bits)
		return x
	}
	x := make([]exact.Number, len(st.Z))
	j := p.bestExit(o, r, func(i, j int) bool { return st.Z[i].Less(st.Z[j]) })
	if j >= 0 && st.Z[j].Sign() > 0 {
		x[j] = exact.One
	}
	return x
}

// signed turns a value into nature's gain, and back.
func (p *problem) signed(x exact.Number) exact.Number { return p.M.AsGain(p.M.AsCost(x)) }

// worth returns the value of class c after a move.
func (p *precisePlayer) worth(c int32, m move) exact.Number {
	sum := exact.SumOf(len(m.exits), func(i int) exact.Number { return m.exits[i].P.Mul(p.values[m.exits[i].To]) })
	mean := whole(sum.Add(m.paid.Shift(p.oneBits)).Quo(m.left), 0)
	return mean.Add(whole(p.terminals[c].Sub(mean), -p.bits))
}

func (p *precisePlayer) evaluate(ctx context.Context, _ parts, _ float64) error {
	system, kept := linear.NewSystem(), exact.One.Sub(exact.One.Shift(-p.bits))
	for _, c := range p.leaders {
		m := p.moves[c]
		if p.quit[c] || m.left.IsZero() {
			system.EndRow(exact.Number{})
			continue
		}
		for _, exit := range m.exits {
			at, inside := p.placeIn(p.leaders, exit.To)
			if inside {
				system.Add(at, exit.P.Quo(m.left).Mul(kept))
			}
		}
		system.EndRow(p.worth(c, m).Sub(p.values[c]))
	}
	change, err := system.Approximate(ctx, 2*p.bits+32)
	for i := range change {
		p.set(p.leaders[i], p.values[p.leaders[i]].Add(whole(change[i], 0)))
	}
	return err
}
