package solver

import (
	"context"
	"fmt"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model"
)

// witness looks for a witness that row r of state s keeps Q on the right side
// of the state's value: at least that for Below, and at most that for Above.
// In an Lp row it raises the precision up to so many bits, and then tries short fractions.
func (st *step) witness(s, r int, side flat.Side, bits int) (w certificate.Witness, found bool) {
	st.load(r)
	w = certificate.Witness{State: st.m.Names[s], Action: st.m.Action(r), Rule: certificate.Centre}
	holds := func(gain exact.Number) bool {
		order := st.m.Q(&st.row, gain).Cmp(st.v[s])
		return order == 0 || (order < 0) == (side == flat.Above)
	}
	attain, shape := st.m.GainSide(side) == flat.Below, st.row.Shape
	if shape == flat.Point || attain && shape != flat.Box {
		if found = holds(exact.Dot(st.row.Centre, st.z)); found || shape == flat.Point {
			return w, found
		}
	}
	if shape == flat.Lp {
		found = st.curveWitness(&w, attain, bits, holds)
		return w, found
	}
	switch x, pivot := st.vertex(); {
	case !holds(exact.Dot(x, st.z)):
		return w, false
	case attain:
		w.Rule, w.X = certificate.Distribution, written(x)
	case shape == flat.L1:
		w.Rule, w.Theta = certificate.L1, certificate.Number(st.z[pivot])
	default:
		w.Rule, w.Mu = certificate.Box, certificate.Number(st.z[pivot])
	}
	return w, true
}

func (st *step) curveWitness(w *certificate.Witness, attain bool, bits int, holds func(gain exact.Number) bool) bool {
	c := newCurve(&st.row, st.z)
	offerPoint := func(x []exact.Number) bool {
		w.Rule, w.X = certificate.Distribution, written(x)
		return holds(exact.Dot(x, st.z))
	}
	offerDual := func(d dual) bool {
		w.Rule, w.Mu, w.N, w.T = certificate.Lp, certificate.Number(d.mu), certificate.Number(d.n), written(d.t)
		return holds(c.bound(d))
	}
	for precision := floatBits; ; precision = max(2*precision, bits+32) {
		if c.search(precision); attain && offerPoint(c.distribution()) || !attain && offerDual(c.dual()) {
			return true
		}
		if x, d, found := c.rational(); found && (attain && offerPoint(x) || !attain && offerDual(d)) {
			return true
		}
		if precision > 3*bits {
			return false
		}
	}
}

func written(xs []exact.Number) []certificate.Number {
	out := make([]certificate.Number, len(xs))
	for j, x := range xs {
		out[j] = certificate.Number(x)
	}
	return out
}

// certify writes the enclosure, which covers the whole model or the part that
// its question depends on, as a certificate, and has the checker confirm it.
func (e *enclosure) certify(ctx context.Context, whole *flat.Model, answer Answer) (*certificate.Certificate, error) {
	m, order := e.m.Canonical()
	subject := m
	if whole != e.m {
		subject, _ = whole.Canonical()
	}
	digest, err := subject.Digest(ctx)
	if err != nil {
		return nil, err
	}
	c := &certificate.Certificate{Format: certificate.Format, Model: digest, Flags: whole.Flags}
	if answer != "" {
		c.State, c.Threshold, c.Answer = new(m.Names[m.Initial]), new(certificate.Number(*m.Threshold)), string(answer)
	}
	if c.Lower, c.LowerWitnesses, err = e.certifySide(ctx, m, order, m.CostSide(flat.Below)); err != nil {
		return nil, err
	}
	if c.Upper, c.UpperWitnesses, err = e.certifySide(ctx, m, order, m.CostSide(flat.Above)); err != nil {
		return nil, err
	}
	if _, err := certificate.Check(ctx, flat.Wrap[model.Model](whole), c); err != nil {
		return nil, fmt.Errorf("checking the solver's own certificate: %w", err)
	}
	return c, nil
}

// certifySide proves one side in the canonical model m, whose state s is the enclosure's order[s].
func (e *enclosure) certifySide(ctx context.Context, m *flat.Model, order []int32, side flat.Side) (map[string]certificate.Number, []certificate.Witness, error) {
	bound, count := e.lower, m.Rows()
	if side == flat.Above {
		bound, count = e.upper, m.States()
	}
	values := newValuation(m, nil)
	values.setAll(func(s int) exact.Number { return bound[order[s]] })
	stated := make(map[string]certificate.Number, m.States())
	for s, name := range m.Names {
		stated[name] = certificate.Number(m.AsCost(values.v[s]))
	}
	witnesses := make([]certificate.Witness, count)
	err := parallel.For(ctx, m.States(), 16, func(from, to int) error {
		st := &step{valuation: values}
		for s := from; s < to; s++ {
			for r, end := m.RowsOf(s); r < end; r++ {
				place, found := r, true
				if side == flat.Above {
					place = s
				}
				if side == flat.Below || m.ActionOf[r] == e.m.ActionOf[e.policy[order[s]]] {
					witnesses[place], found = st.witness(s, r, side, e.bits)
				}
				if !found {
					return fmt.Errorf("no witness was found for %s; please report this model", m.Where(s, r))
				}
			}
		}
		return nil
	})
	return stated, witnesses, err
}
