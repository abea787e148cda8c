package reach

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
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

	values []exact.Number // by state
	ahead  []exact.Number // what it is worth to move there, after the toll
	moves  []move         // by leader

	one    exact.Number // in units
	step   nature.Problem
	shadow *floatMover // nil if the model is beyond float64
}

// guardBits is how far the unit lies below the toll.
const guardBits = 16

// move is the mass that leaves a class, by ascending leader.
type move struct {
	exits []exit
	left  exact.Number // their sum
}

type exit struct {
	to   int32
	mass exact.Number
}

func (g *game) precisely(v *estimate, bits int) *precisePlayer {
	n := len(v.near)
	p := &precisePlayer{
		game: g, v: v, bits: bits, values: v.numbers(), ahead: make([]exact.Number, n), moves: make([]move, n), one: exact.One.Shift(bits + guardBits),
	}
	if g.floats != nil {
		p.shadow = g.floatMover(bits)
	}
	parallel.Each(n, 1024, func(from, to int) {
		for s := from; s < to; s++ {
			p.set(int32(s), p.values[s].Mul(p.one))
		}
	})
	return p
}

// finish writes the values as decimals.
func (p *precisePlayer) finish() {
	scale := exact.Int(10).Pow(exact.Digits(p.bits + guardBits))
	ratio, back := scale.Quo(p.one), exact.One.Quo(scale)
	p.v.precise = make([]exact.Number, len(p.values))
	parallel.Each(len(p.values), 1024, func(from, to int) {
		for s := from; s < to; s++ {
			p.v.precise[s] = whole(p.values[s].Mul(ratio)).Mul(back)
		}
	})
}

// whole rounds down to an integer.
func whole(x exact.Number) exact.Number { return exact.FromInt(new(big.Int).Div(x.Parts())) }

func (p *precisePlayer) near(value exact.Number) float64 {
	n, _ := value.Parts()
	shift := max(0, n.BitLen()-60)
	return math.Ldexp(float64(new(big.Int).Rsh(n, uint(shift)).Int64()), shift-p.bits-guardBits)
}

func (p *precisePlayer) set(s int32, value exact.Number) {
	value = whole(value)
	p.values[s], p.v.near[s] = value, p.near(value)
	p.ahead[s] = value.Add(exact.Int(int((float64(p.ending()) - p.v.near[s]) * (1 << guardBits))))
}

func (p *precisePlayer) improve(ctx context.Context, leaders []int32, round int, frozen bool) float64 {
	largest := exact.One
	for i := 0; i < len(leaders) && ctx.Err() == nil; i++ {
		c := inTurn(leaders, i, round)
		before := p.values[c]
		p.set(c, p.decide(c, frozen))
		largest = exact.Max(largest, p.values[c].Sub(before).Abs())
	}
	shift := largest.Log2()
	return float64(shift-p.bits-guardBits) + math.Log2(largest.Shift(-shift).Float64())
}

func (p *precisePlayer) exits(c int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for _, e := range p.moves[c].exits {
			if !yield(e.to) {
				return
			}
		}
	}
}

func (p *precisePlayer) decide(c int32, frozen bool) exact.Number {
	held, way := p.choice[c], exact.Int(int(sign(p.maximises(c))))
	best, kept := p.value(p.options[held])
	for i := p.first[c]; i < p.first[c+1] && (!frozen || !p.keepsOption(c)); i++ {
		if i == held || p.hopeless(p.options[i], best) {
			continue
		}
		if value, m := p.value(p.options[i]); exact.Int(1 << guardBits / 16).Less(value.Sub(best).Mul(way)) {
			best, kept, p.choice[c] = value, m, i
		}
	}
	if p.quitting && (!frozen || !p.keepsQuit()) {
		p.quit[c] = best.Sign() < 0
	}
	if p.moves[c] = kept; p.quit[c] {
		return exact.Number{}
	}
	return best
}

// hopeless reports whether floats show an option to be worse than a value. They cannot where little mass may leave.
func (p *precisePlayer) hopeless(o option, value exact.Number) bool {
	const plain, little = 0x1p-36, 0x1p-8
	if p.shadow == nil || o.stays {
		return false
	}
	gap, left := sign(p.maximises(p.leader[o.state]))*(p.near(value)-p.shadow.value(o, p.v.near)), 0.0
	for _, x := range p.shadow.out {
		left += x
	}
	return gap > plain && left > little
}

// value is floatMover.value.
func (p *precisePlayer) value(o option) (exact.Number, move) {
	if !o.stays {
		return p.reply(o, p.values[p.leader[o.state]])
	}
	best, kept := p.reply(o, p.one.Mul(exact.Int(-4)))
	for {
		value, m := p.reply(o, best)
		if value.AtMost(best) {
			return best, kept
		}
		best, kept = value, m
	}
}

func (p *precisePlayer) reply(o option, level exact.Number) (exact.Number, move) {
	c := p.leader[o.state]
	var exits []exit
	for r, end := p.rowsOf(o); r < end; r++ {
		for j, x := range p.respond(o, r, level) {
			if t := p.leader[p.step.Row.To[j]]; t != c && !x.IsZero() {
				exits = append(exits, exit{t, x.Mul(p.chanceOf(r))})
			}
		}
	}
	slices.SortStableFunc(exits, func(a, b exit) int { return cmp.Compare(a.to, b.to) })
	m := move{exits: exits[:0], left: exact.SumOf(len(exits), func(i int) exact.Number { return exits[i].mass })}
	for _, e := range exits {
		if last := len(m.exits) - 1; last >= 0 && m.exits[last].to == e.to {
			m.exits[last].mass = m.exits[last].mass.Add(e.mass)
		} else {
			m.exits = append(m.exits, e)
		}
	}
	if m.left.IsZero() {
		return level, m
	}
	return whole(p.worth(m)), m
}

func (p *precisePlayer) respond(o option, r int32, level exact.Number) []exact.Number {
	st := &p.step
	p.m.Load(int(r), &st.Row)
	st.Z = st.Z[:0]
	for _, t := range st.Row.To {
		var z exact.Number
		if t = p.leader[t]; t != p.leader[o.state] {
			z = p.signed(p.ahead[t].Sub(level))
		}
		st.Z = append(st.Z, z)
	}
	if !o.stays || !st.Row.Shape.Curved() {
		x, _, _ := st.Solve(p.bits + 16)
		return x
	}
	x := make([]exact.Number, len(st.Z))
	if j := p.bestExit(o, r, func(i, j int) bool { return st.Z[i].Less(st.Z[j]) }); j >= 0 && st.Z[j].Sign() > 0 {
		x[j] = exact.One
	}
	return x
}

// signed turns a probability into nature's gain, and back.
func (p *problem) signed(x exact.Number) exact.Number { return p.m.AsGain(p.m.AsCost(x)) }

func (p *precisePlayer) worth(m move) exact.Number {
	return exact.SumOf(len(m.exits), func(i int) exact.Number { return m.exits[i].mass.Mul(p.ahead[m.exits[i].to]) }).Quo(m.left)
}

func (p *precisePlayer) evaluate(ctx context.Context, leaders []int32, _ float64) error {
	system, kept := linear.NewSystem(), exact.One.Sub(exact.One.Shift(-p.bits))
	for _, c := range leaders {
		m := p.moves[c]
		if p.quit[c] || m.left.IsZero() {
			system.EndRow(exact.Number{})
			continue
		}
		for _, e := range m.exits {
			if at, inside := p.placeIn(leaders, e.to); inside {
				system.Add(at, e.mass.Quo(m.left).Mul(kept))
			}
		}
		system.EndRow(whole(p.worth(m)).Sub(p.values[c]))
	}
	change, err := system.Approximate(ctx, 2*p.bits+32)
	for i := range change {
		p.set(leaders[i], p.values[leaders[i]].Add(whole(change[i])))
	}
	return err
}
