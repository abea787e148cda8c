package rmdp

import (
	"cmp"
	"context"
	"fmt"
	"math/big"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// This file answers one property for Check.

// ofProperty turns bounds on the value of a task's model into those of its property.
func (t task) ofProperty(b exact.Span) exact.Span {
	switch {
	case t.Complemented():
		return exact.Span{Lower: exact.One.Sub(b.Upper), Upper: exact.One.Sub(b.Lower)}
	case t.Query.Path == syntax.Globally:
		return exact.Span{Lower: exact.Max(b.Lower, exact.Number{}), Upper: exact.Min(b.Upper, exact.One)}
	}
	return b
}

// extreme returns the bounds on the least or greatest value among some states, and the state with the best proved claim to it.
func extreme(states []int32, greatest bool, at func(s int32) exact.Span) (all exact.Span, state int32) {
	pick := exact.Min
	if greatest {
		pick = exact.Max
	}
	all, state = at(states[0]), states[0]
	for _, s := range states[1:] {
		b := at(s)
		if greatest && all.Lower.Less(b.Lower) || !greatest && b.Upper.Less(all.Upper) {
			state = s
		}
		all = exact.Span{Lower: pick(all.Lower, b.Lower), Upper: pick(all.Upper, b.Upper)}
	}
	return all, state
}

// evaluate answers a property that is an expression of the state.
func (c *checking) evaluate(t task, v *Verdict) (err error) {
	defer syntax.Recover(&err)
	b, state := extreme(t.states, t.Filter == "max" || t.Filter == "exists", func(s int32) exact.Span {
		x := t.Value.Number(c.scope.State(int(s)))
		return exact.Span{Lower: x, Upper: x}
	})
	v.State = c.base.Names.At(int(state))
	if t.Boolean() {
		v.Answer = solution.Answer(!b.Lower.IsZero())
	} else {
		v.Lower, v.Upper, v.Infinite = b.Rats()
	}
	return nil
}

// prover is a result or a decision.
type prover interface {
	Certificate(context.Context) (*certificate.Certificate, error)
}

func (c *checking) solve(ctx context.Context, t task, v *Verdict) error {
	asked, err := c.ask(ctx, t, t.states[0])
	if err != nil {
		return err
	}
	v.Model, v.Complemented, v.Warnings = asked, t.Complemented(), c.warnings(t, flat.Of(asked))
	if t.last && len(t.states) == 1 {
		c.base = nil // so that its memory can serve the solver, unless the caller keeps it
	}
	var proof prover
	switch {
	case !t.Boolean():
		proof, err = c.value(ctx, t, v)
	case len(t.states) == 1:
		proof, err = c.decide(ctx, t, asked, v)
	default:
		proof, err = c.decideAll(ctx, t, v)
	}
	if err != nil || proof == nil || !c.options.Certificates {
		return err
	}
	if c.options.Progress != nil {
		c.options.Progress("writing the certificate")
	}
	v.Certificate, err = proof.Certificate(ctx)
	return err
}

func (c *checking) solverOptions() Options {
	return Options{ForCertificate: c.options.Certificates, Progress: c.options.Progress}
}

// settleAt makes a state of a filter the one that a verdict and its certificate are about. A result has the bounds of all.
func settleAt(t task, v *Verdict, state int32, b exact.Span) {
	m := flat.Of(v.Model)
	v.State = m.Names.At(int(state))
	v.Lower, v.Upper, v.Infinite = b.Rats()
	if t.Filter != "" {
		m.Initial, m.Flags.State = int(state), v.State
	}
}

// value bounds the value of a query within the relative width.
//
// The complement of a probability near 1 needs a far smaller width than that
// probability. Each round asks for what the bounds of the last one show it to need.
func (c *checking) value(ctx context.Context, t task, v *Verdict) (prover, error) {
	epsilon := exact.FromRat(cmp.Or(c.options.Epsilon, big.NewRat(1, 1_000_000)))
	options := c.solverOptions()
	for _, s := range t.states {
		options.Relative = append(options.Relative, int(s))
	}
	solve := Solve
	if c.options.Exact {
		solve = SolveExact
	}
	for width := epsilon; ; {
		options.Epsilon = width.Rat()
		r, err := solve(ctx, v.Model, options)
		if r == nil {
			return nil, err
		}
		b, state := extreme(t.states, t.Filter == "max", func(s int32) exact.Span { return t.ofProperty(solution.Bounds(r, int(s))) })
		settleAt(t, v, state, b)
		if err != nil || !t.Complemented() || b.Upper.Sub(b.Lower).AtMost(epsilon.Mul(b.Lower)) {
			return r, err
		}
		const maxBits = 4096
		switch {
		case b.Lower.Sign() > 0:
			width = exact.Min(width, epsilon.Mul(b.Lower)).Shift(-1).Round(2, exact.Down)
		case width.Log2() > -maxBits/2:
			width = exact.Min(width.Mul(width), exact.Frac(1, 1e12))
		case flat.Of(v.Model).NeedPolyhedral() == nil:
			solve = SolveExact
		default:
			return r, fault.Unproved("the probability is 0, or too near it for a relative width")
		}
	}
}

// decide answers a threshold at the initial state of a model.
func (c *checking) decide(ctx context.Context, t task, asked *model.Model, v *Verdict) (prover, error) {
	d, err := Decide(ctx, asked, c.solverOptions())
	if d == nil {
		return nil, err
	}
	v.Model, v.Answer = asked, d.Answer
	settleAt(t, v, int32(flat.Of(asked).Initial), t.ofProperty(exact.SpanOf(d.Lower, d.Upper, d.Infinite)))
	switch {
	case err == nil && d.Answer == solver.Unknown:
		return nil, fault.Unproved(cmp.Or(d.Why, fmt.Sprintf("this looks like a tie at irrational values, and %v", d.Z3Failure)))
	case d.ByZ3:
		v.Warnings = append(v.Warnings, "the answer to "+fault.Quote(v.Property)+" rests on Z3 alone, and has no certificate")
		return nil, err
	}
	return d, err
}

// decideAll answers forall or exists. One state settles it if its answer is no to forall, or yes to exists.
func (c *checking) decideAll(ctx context.Context, t task, v *Verdict) (prover, error) {
	m, exists := flat.Of(v.Model), t.Filter == "exists"
	solve := Solve
	for {
		r, err := solve(ctx, v.Model, c.solverOptions())
		if err != nil {
			return nil, err
		}
		var open []int32
		for _, s := range t.states {
			b := solution.Bounds(r, int(s))
			switch solution.Settled(m, b) {
			case solver.Unknown:
				open = append(open, s)
			case solution.Answer(exists):
				v.Answer = solution.Answer(exists)
				settleAt(t, v, s, t.ofProperty(b))
				return r, nil
			}
		}
		switch {
		case len(open) == 0:
			v.Answer = solution.Answer(!exists)
			settleAt(t, v, t.states[0], t.ofProperty(solution.Bounds(r, int(t.states[0]))))
			return r, nil
		case r.Exact() || m.NeedPolyhedral() != nil:
			return c.decideEach(ctx, t, open, v)
		}
		solve = SolveExact
	}
}

// decideEach answers forall or exists at the states that first bounds leave open.
func (c *checking) decideEach(ctx context.Context, t task, open []int32, v *Verdict) (prover, error) {
	for _, s := range open {
		asked, err := c.ask(ctx, t, s)
		if err != nil {
			return nil, err
		}
		proof, err := c.decide(ctx, t, asked, v)
		if err != nil || v.Answer == solution.Answer(t.Filter == "exists") {
			return proof, err
		}
	}
	if c.options.Certificates {
		v.Warnings = append(v.Warnings, "the answer to "+fault.Quote(v.Property)+" rests on a proof for each of several states, and has no one certificate")
	}
	return nil, nil
}
