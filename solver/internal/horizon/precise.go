package horizon

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/witness"
)

// vector is one side of a level in exact arithmetic, and a buffer for the next.
type vector struct {
	*nature.Valuation
	before, next []exact.Number
	changed      []bool
}

func (p *problem) newVector() *vector {
	n := p.m.States()
	v := &vector{nature.NewValuation(p.m, p.floats), make([]exact.Number, n), make([]exact.Number, n), slices.Repeat([]bool{true}, n)}
	v.SetAll(p.start)
	return v
}

// stale reports whether a state's next value may differ from its current one.
func (p *problem) stale(v *vector, s int) bool {
	return p.m.End(s) != flat.Target &&
		(p.timed() && p.m.HasChoice(s) || slices.ContainsFunc(p.support.state.Next(int32(s)), func(t int32) bool { return v.changed[t] }))
}

// commit makes the next level the current one.
func (v *vector) commit() {
	parallel.Each(len(v.V), 64, func(from, to int) {
		for s := from; s < to; s++ {
			v.before[s], v.changed[s] = v.V[s], !v.next[s].Equal(v.V[s])
			if v.changed[s] {
				v.Set(s, v.next[s])
			}
		}
	})
}

// precise is the stage at any precision. It takes each step exactly, or between witnesses, and rounds outward
// to decimals. With 0 bits it does not round, and its two sides are one.
type precise struct {
	*problem
	below, above *vector
	choices      [2]enclosure.Policy // of the current level and the next
	bits         int
	tied         []flat.Side
	growth       *growth // nil if it rounds
}

func digitsOf(bits int) int { return exact.Digits(bits) + 1 }

func newPrecise(p *problem, bits int, tied []flat.Side) *precise {
	p.findSupport()
	st := &precise{problem: p, below: p.newVector(), bits: bits, tied: tied}
	st.choices = [2]enclosure.Policy{enclosure.FirstRows(p.m), enclosure.FirstRows(p.m)}
	if bits > 0 {
		st.above = p.newVector()
	} else {
		st.above, st.growth = st.below, &growth{problem: p, growing: min(p.steps, p.longestRun())}
	}
	return st
}

func (p *precise) advance(ctx context.Context, k int) error {
	err := parallel.For(ctx, p.m.States(), 16, func(from, to int) error {
		below, above := p.below.Step(), p.above.Step()
		for s := from; s < to; s++ {
			p.take(below, above, s, p.steps-k)
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.choices[0], p.choices[1] = p.choices[1], p.choices[0]
	p.above.commit()
	if p.growth != nil {
		return p.growth.check(ctx, k, p.above.V)
	}
	p.below.commit()
	return nil
}

// take finds a state's next bounds and choice.
func (p *precise) take(below, above *nature.Step, s, step int) {
	lo, hi, choice := p.below.V[s], p.above.V[s], p.choices[0].At(s)
	staleBelow, staleAbove := p.bits > 0 && p.stale(p.below, s), p.stale(p.above, s)
	if staleBelow {
		lo = p.rounded(below.State(s, step, choice.Row, p.bits), p.below, s, flat.Below)
	}
	if staleAbove {
		found := above.State(s, step, choice.Row, p.bits)
		if found.Choice.Draws != nil && p.m.Plan == nil && p.tied == nil { // a saddle's exact probabilities are several times as long as the bounds
			found = above.Against(s, found.Choice.Rounded(digitsOf(p.bits)), p.bits)
		}
		hi, choice = p.rounded(found, p.above, s, flat.Above), found.Choice
	}
	for i := 0; i < len(p.tied) && (staleBelow || staleAbove); i++ {
		guess, short := enclosure.ShortFraction(lo, hi)
		if !short {
			break
		}
		goal := witness.Goal{State: s, Step: step, Side: p.tied[i], Bound: guess, Bits: p.bits}
		st := below
		if goal.Side == flat.Above {
			st = above
		}
		by, proved := witness.Respects(st, goal, choice)
		if proved && goal.Side == flat.Above {
			hi, choice = guess, by
		} else if proved {
			lo = guess
		}
	}
	p.below.next[s] = lo
	p.above.next[s] = hi // last, since the sides may be one
	p.choices[1].Set(s, choice)
}

// Under a relative width, values down to 10^-finest keep all their digits. Without a floor, one that decays would grow long.
const finest = 400

// rounded returns one end of an outcome as a decimal. If the step was not exact it leaves a margin, so that a witness of finite precision exists.
func (p *precise) rounded(found nature.Outcome, v *vector, s int, side flat.Side) exact.Number {
	const cheapGCD = 2048 // bits; cancelling up to there keeps simple values simple
	if p.bits == 0 && found.Q.Bits() <= cheapGCD {
		return found.Q.Reduce()
	} else if p.bits == 0 {
		return found.Q
	}
	sign, bound := exact.One, found.Hi // turned so that up is outward
	if side == flat.Below {
		sign, bound = sign.Neg(), found.Lo.Neg()
	}
	places, magnitude := digitsOf(p.bits), 0
	if p.relative != nil {
		magnitude = -finest
	}
	if !bound.IsZero() {
		magnitude = max(magnitude, exact.Digits(bound.Log2()))
	}
	places -= magnitude
	gap := found.Hi.Sub(found.Lo)
	if !gap.IsZero() {
		bound = bound.Add(gap).Add(exact.Int(10).Pow(-places))
	}
	bound = bound.RoundPlaces(places, exact.Up)
	if p.support.earning[s] {
		return sign.Mul(bound)
	}
	var extreme exact.Number // as in floats.within
	for _, t := range p.support.state.Next(int32(s)) {
		extreme = exact.Max(extreme, sign.Mul(v.V[t]))
		if bound.AtMost(extreme) {
			return sign.Mul(bound)
		}
	}
	return sign.Mul(extreme)
}

func (p *precise) side(side flat.Side) []exact.Number {
	if side == flat.Above {
		return slices.Clone(p.above.V)
	}
	return slices.Clone(p.below.V)
}

func (p *precise) policy() enclosure.Policy { return p.choices[0] }

func (p *precise) trend() trend {
	return p.trendOf(&enclosure.Enclosure{Lower: p.below.before, Upper: p.above.before}, &enclosure.Enclosure{Lower: p.below.V, Upper: p.above.V})
}
