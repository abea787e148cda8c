package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// total proves bounds on the limit of the discounted values. In the words of the lower side:
//
// If w ≤ Tw at discount 1, and strictly where w > 0, then w/γ lies below the value at every
// discount γ near 1. With until, each step pays a little more, which makes every lower step strict
// and asks it of every upper one. The certificate stands for all the vectors
//
//	w = (1 − θ)·l + θ·l′ + t·(2M)^(−rank),    for small θ > 0 and large t,
//
// where l is the bound or else the base, l′ is the second bound, and the last term stands only where the bound is +∞.
func (d *side) total(ctx context.Context) error {
	stated := &d.c.LowerTotal
	if d.own == flat.Above {
		stated = &d.c.UpperTotal
	}
	second, errSecond := d.read(stated.second())
	ranks, errRanks := d.read(stated.ranks())
	base, errBase := d.read(stated.base())
	if err := cmp.Or(errSecond, errRanks, errBase); err != nil {
		return err
	}
	p := &totalProof{side: d, second: second, ranks: ranks, base: base, large: exact.Max(exact.One, exact.Number(stated.Large))}
	if err := cmp.Or(p.checkRanks(), p.checkEnds()); err != nil {
		return err
	}
	b := &backup{side: d, at: d.top, known: p.known, accepts: p.accepts}
	b.ahead = func(s, t int) (exact.Number, bool) { return d.gain(p.counts(s, t, p.first)), true }
	return b.check(ctx)
}

// totalProof is one side of a certificate for a total.
type totalProof struct {
	*side
	second, ranks, base *column
	large               exact.Number // M, at least 1
}

const maxRank = 1_000_000_000

func (p *totalProof) checkRanks() error {
	for _, x := range p.ranks.numbers {
		rank, whole := x.Int64()
		if !whole || rank < 0 || rank > maxRank {
			return invalid("a rank of the %v bounds is not a whole number from 0 to 10^9", p.side)
		}
	}
	return nil
}

// checkEnds makes sure that the second bound of a state where the run has arrived respects 0, as known asks of the first.
func (p *totalProof) checkEnds() error {
	for _, state := range p.second.states {
		s := int(state)
		if p.m.End(s) == flat.Arrived && !p.void(s) && p.margin(p.second.at(s), exact.Number{}) < 0 {
			return invalid("the second %v bound of %s is %s, and the value is 0", p.side, flat.Where(p.m.Names.At(s), ""), p.second.at(s).Brief())
		}
	}
	return nil
}

// infinite reports whether a state's bound claims that its value is infinite.
func (p *totalProof) infinite(s int) bool { return Number(p.top.at(s)).Inf() == p.sign() }

// void reports whether nothing is claimed of a state.
func (p *totalProof) void(s int) bool { return !p.top.has(s) || Number(p.top.at(s)).Inf() == -p.sign() }

func (p *totalProof) known(s int) (exact.Number, bool) {
	if p.void(s) {
		return p.top.at(s), true
	}
	return exact.Number{}, p.m.End(s) == flat.Arrived
}

// first returns l(s).
func (p *totalProof) first(s int) exact.Number {
	if p.infinite(s) {
		return p.base.at(s)
	}
	return p.top.at(s)
}

// other returns l′(s).
func (p *totalProof) other(s int) exact.Number {
	if p.second.has(s) {
		return p.second.at(s)
	}
	return p.first(s)
}

// toward turns an amount into the direction in which a bound claims more.
func (p *totalProof) toward(x exact.Number) exact.Number {
	if p.own == flat.Above {
		return x.Neg()
	}
	return x
}

// counts returns what successor t stands for in a step of l or l′ from state s.
func (p *totalProof) counts(s, t int, l func(int) exact.Number) exact.Number {
	switch {
	case p.void(t):
		return exact.Number{}
	case p.infinite(t) && (!p.infinite(s) || p.ranks.at(t).Less(p.ranks.at(s))):
		return p.toward(p.large)
	}
	return l(t)
}

func (p *totalProof) accepts(s int, q exact.Number, moves []move) error {
	if err := cmp.Or(p.checkClosed(moves), p.checkGrowth(s, moves)); err != nil {
		return err
	}
	if !q.Equal(p.first(s)) {
		return p.keeps(p.first(s), q)
	}
	return p.checkTie(s, q, moves)
}

var (
	errLeaks  = errors.New("one step may lead to a state that has no bound on this side")
	errFades  = errors.New("the bound is infinite, and one step need not lead to infinite bounds of a lower rank, nor stay among those of its own")
	errNoGain = errors.New("one step gives just the bound, as a run that waits for ever would, and no second bound holds strictly")
)

// checkClosed makes sure that a step gives no mass to states of which nothing is claimed.
func (p *totalProof) checkClosed(moves []move) error {
	for i := range moves {
		if !slices.ContainsFunc(moves[i].row.To, func(t int32) bool { return p.void(int(t)) }) {
			continue
		}
		claimed, err := p.expectation(moves[i:i+1], func(*Witness) *Escape { return nil }, func(row *flat.Row, j int) exact.Number {
			return p.toward(indicator(!p.void(int(row.To[j]))))
		})
		if err != nil || p.toward(claimed).Less(moves[i].chance) {
			return errLeaks
		}
	}
	return nil
}

// checkGrowth makes sure that a step from an infinite bound keeps the term t·(2M)^(−rank).
func (p *totalProof) checkGrowth(s int, moves []move) error {
	if !p.infinite(s) {
		return nil
	}
	kept, err := p.expectation(moves, escapeOf, func(row *flat.Row, j int) exact.Number {
		t := int(row.To[j])
		if p.infinite(t) && p.ranks.at(t).Less(p.ranks.at(s)) {
			return p.toward(p.large)
		}
		return p.toward(indicator(p.infinite(t) && p.ranks.at(t).Equal(p.ranks.at(s))))
	})
	if err == nil && p.toward(kept).Less(exact.One) {
		return errFades
	}
	return err
}

// checkTie judges a step that gives exactly l(s), by the step of l′.
func (p *totalProof) checkTie(s int, q exact.Number, moves []move) (err error) {
	if len(p.second.states) > 0 {
		q, err = p.expectation(moves, secondOf, func(row *flat.Row, j int) exact.Number {
			return p.m.AsCost(row.CostOf(j)).Add(p.counts(s, int(row.To[j]), p.other))
		})
	}
	err = cmp.Or(err, p.keeps(p.other(s), q))
	switch {
	case err != nil:
		return fmt.Errorf("one step gives just the bound, and from the second bounds %w", err)
	case q.Equal(p.other(s)) && p.strict(s):
		return errNoGain
	}
	return nil
}

// strict reports whether the step from a state must hold strictly.
func (p *totalProof) strict(s int) bool {
	if p.m.Goal() == flat.Until {
		return p.own == flat.Above
	}
	return p.infinite(s) || p.first(s).Sign() == p.sign() || p.other(s).Sign() == p.sign()
}

func secondOf(w *Witness) *Escape {
	if w.Second == nil && (w.Rule == Lp || w.Rule == Weighted) {
		return &Escape{N: w.N, T: w.T}
	}
	return w.Second
}
