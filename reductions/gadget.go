package reductions

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/model"
	"example.org/rmdp/rootsum"
)

const maxGadgetStates = 5_000_000

// GadgetOptions shape a gadget. The zero value is the paper's construction.
type GadgetOptions struct {
	Compact  bool     // gives each term only the states it needs, and changes no root
	Discount *big.Rat // above 0 and below 1; nil for 1/2
	Norm     int      // a multiple of the root's numerator, from 2; 0 for the least
}

// Gadget returns a robust Markov chain with Lp balls and a threshold, whose
// initial value reaches the threshold exactly if the instance's sum reaches its own (Theorem 3).
//
// Write 2^(p-1)·a = Σ u^p in M parts. The term's state moves uniformly to 2M
// absorbing states worth ±u^(p-1), within a ball of radius δ = 1/(2M). By
// Hölder's inequality it is worth γ·δ·2^(p-1)·a^((p-1)/p). The initial state
// moves uniformly to the terms' states.
func Gadget(ctx context.Context, x *rootsum.Instance, options GadgetOptions) (*model.Model, error) {
	if err := x.Validate(); err != nil {
		return nil, err
	}
	g := &gadget{compact: options.Compact, p: cmp.Or(options.Norm, max(x.Root.P, 2)), threshold: x.Threshold}
	g.discount = exact.FromRat(cmp.Or(options.Discount, big.NewRat(1, 2)))
	switch {
	case g.discount.Sign() <= 0 || exact.One.AtMost(g.discount):
		return nil, fault.New("a gadget's discount cannot be "+g.discount.Brief(), "use one above 0 and below 1")
	case g.p < 2 || g.p > flat.MaxNorm || g.p%x.Root.P != 0:
		return nil, fault.Range(g.p > flat.MaxNorm, fmt.Sprintf("a gadget for the root %v cannot have the norm %d", x.Root, g.p), fmt.Sprintf("use a multiple of %d from 2 to the limit of 64", x.Root.P))
	}
	collect := g.collectPadded
	if g.compact {
		collect = g.collectCompact
	}
	if err := collect(ctx, x); err != nil {
		return nil, err
	}
	return g.build(ctx, x)
}

type gadget struct {
	compact   bool
	p         int
	discount  exact.Number
	threshold *big.Int // of the instance that the terms belong to

	terms   []gadgetTerm
	longest int   // the most parts that a term has
	parts   int   // of all terms together
	states  int64 // at least; exact after the last term
	bits    int64 // of the costs so far
}

type gadgetTerm struct {
	parts []rootsum.Power
	count int          // of parts
	scale exact.Number // multiplies the costs
}

func (g *gadget) collectPadded(ctx context.Context, x *rootsum.Instance) (err error) {
	g.threshold, err = changeRoot(ctx, x, rootsum.Root{P: g.p, Q: g.p - 1}, func(a *big.Int, copies, pending int) error {
		return g.add(ctx, a, exact.One, copies, pending)
	})
	return err
}

// collectCompact uses a^r in place of a, where r·(p-1) = q + p·t, so that a^(q/p) = (a^r)^((p-1)/p) / a^t.
func (g *gadget) collectCompact(ctx context.Context, x *rootsum.Instance) error {
	r, t := solveCongruence(g.p-1, x.Root.Q*g.p/x.Root.P, g.p)
	for i, a := range x.Terms {
		raised, err := power(a, r)
		divisor, errDivisor := power(a, max(t, -t))
		if err := cmp.Or(err, errDivisor); err != nil {
			return err
		}
		if err := g.add(ctx, raised, exact.FromInt(divisor).Pow(-cmp.Compare(t, 0)), 1, len(x.Terms)-1-i); err != nil {
			return err
		}
	}
	return nil
}

// add decomposes a term, and refuses as soon as the gadget is sure to be too large.
func (g *gadget) add(ctx context.Context, a *big.Int, scale exact.Number, copies, pending int) error {
	parts, err := rootsum.Decompose(ctx, new(big.Int).Lsh(a, uint(g.p-1)), g.p)
	if err != nil {
		return err
	}
	term := gadgetTerm{parts, countOf(parts), scale}
	g.longest, g.parts = max(g.longest, term.count), min(g.parts+term.count, tooMany)
	n := int64(len(g.terms)) + int64(copies) + int64(pending)
	states := 1 + n + 2*n*int64(g.longest)
	if g.compact {
		states = 1 + n + 2*int64(g.parts+pending)
	}
	for _, part := range parts {
		g.bits += 2 * int64(min(copies, maxGadgetStates)) * int64(min(capped(part.Count), maxGadgetStates)) * int64(part.Base.BitLen()*(g.p-1)+scale.Bits())
	}
	if states > maxGadgetStates || g.bits > maxBits {
		remedy := "try --compact, or answer the instance directly with rmdp rootsum decide"
		if g.compact {
			remedy = "even --compact is too large: answer the instance directly with rmdp rootsum decide"
		}
		return fault.Limit(fmt.Sprintf("the gadget would have %d states or more, past the limit of 5*10^6 states or 256 MiB of numbers", states), remedy)
	}
	g.states = states
	for range copies {
		g.terms = append(g.terms, term)
	}
	return nil
}

// width is the M of a term: half the number of its successors.
func (g *gadget) width(t gadgetTerm) int {
	if g.compact {
		return t.count
	}
	return g.longest
}

func uniform(first, count int) []flat.Edge {
	edges := make([]flat.Edge, count)
	for j := range edges {
		edges[j] = flat.Edge{To: first + j, P: exact.Frac(1, count)}
	}
	return edges
}

func (g *gadget) build(ctx context.Context, x *rootsum.Instance) (*model.Model, error) {
	const perName, perEdge = 24, 112 // bytes; the edges are those of the widest row
	n, norm := len(g.terms), flat.Norm(g.p)
	b := flat.NewBuilder()
	if err := b.Reserve(flat.Size{States: g.states, Rows: g.states, Edges: 2 * g.states}); err != nil {
		return nil, err
	}
	if err := memory.Need(perName*g.states+perEdge*int64(max(n, 2*g.longest))+g.bits/8, fmt.Sprintf("a gadget of %d states", g.states)); err != nil {
		return nil, err
	}
	b.State("start")
	b.Add(flat.Choice{Set: flat.Set{Norm: norm}, Edges: uniform(1, n)})
	first := 1 + n
	for i, t := range g.terms {
		successors := 2 * g.width(t)
		b.State(fmt.Sprintf("term%d", i+1))
		b.Add(flat.Choice{Set: flat.Set{Norm: norm, Radius: exact.Frac(1, successors)}, Edges: uniform(first, successors)})
		first += successors
	}
	for i, t := range g.terms {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for j, cost := range g.costs(t) {
			b.State(fmt.Sprintf("term%d.plus%d", i+1, j+1))
			b.Add(flat.Loop(b.States()-1, cost))
			b.State(fmt.Sprintf("term%d.minus%d", i+1, j+1))
			b.Add(flat.Loop(b.States()-1, cost.Neg()))
		}
	}
	factor := g.discount.Pow(2).Shift(g.p - 1).Quo(exact.Int(n))
	if !g.compact {
		factor = factor.Quo(exact.Int(2 * g.longest))
	}
	threshold := factor.Mul(exact.FromInt(g.threshold)).Reduce()
	return flat.Wrap[model.Model](b.Model(flat.Header{Discount: g.discount, Threshold: &threshold, Notes: g.notes(x, factor)})), nil
}

// costs returns the costs of a term's plus states, padded with zeros.
func (g *gadget) costs(t gadgetTerm) []exact.Number {
	scale := exact.One.Sub(g.discount).Mul(t.scale)
	if g.compact {
		scale = scale.Mul(exact.Int(2 * t.count))
	}
	costs := make([]exact.Number, 0, g.width(t))
	for _, part := range t.parts {
		cost := scale.Mul(exact.FromInt(exact.IntPow(part.Base, g.p-1))).Reduce()
		for range capped(part.Count) {
			costs = append(costs, cost)
		}
	}
	return costs[:g.width(t)]
}

func (g *gadget) notes(x *rootsum.Instance, factor exact.Number) []string {
	const shown = 8
	var roots []string
	for _, a := range x.Terms[:min(shown, len(x.Terms))] {
		roots = append(roots, fmt.Sprintf("%s^(%d/%d)", exact.FromInt(a).Brief(), x.Root.Q, x.Root.P))
	}
	if len(x.Terms) > shown {
		roots = append(roots, fmt.Sprintf("... (%d terms)", len(x.Terms)))
	}
	notes := []string{fmt.Sprintf("ROOT-SUM gadget for: is %s >= %s ?", strings.Join(roots, " + "), exact.FromInt(x.Threshold).Brief())}
	if target := (rootsum.Root{P: g.p, Q: g.p - 1}); !g.compact && x.Root != target {
		notes = append(notes, fmt.Sprintf("It is built from the equivalent instance of %d terms that reduce root --to %v prints.", len(g.terms), target))
	}
	return append(notes,
		"The answer is yes exactly if value(start) >= threshold: they are the sum and its bound, each times "+factor.Brief()+".",
		"Layers: start moves to each termI. There nature shifts mass from the absorbing states termI.minusJ",
		"to termI.plusJ, and gains a fixed multiple of the root of term I.")
}
