package solver

import (
	"context"
	"errors"
	"math"
	"math/big"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Answer is the answer to "is the initial state's value at least the threshold?".
type Answer string

// The answers.
const (
	Yes     Answer = "yes"
	No      Answer = "no"
	Unknown Answer = "unknown"
)

// Decision is an answer with the bounds that were proved on the way to it.
type Decision struct {
	Answer       Answer
	Lower, Upper *big.Rat // on the initial state's value

	whole *flat.Model
	proof *enclosure
}

// Certificate returns a checked proof of a Yes or a No.
func (d *Decision) Certificate(ctx context.Context) (*certificate.Certificate, error) {
	if d.proof == nil || d.proof.answer() == Unknown {
		return nil, errors.New("the bounds do not settle the question, so there is no certificate")
	}
	return d.proof.certify(ctx, d.whole, d.proof.answer())
}

// Decide answers the model's question. It looks only at the states that the
// initial one can reach, and doubles the precision until the bounds exclude the
// threshold. A tie is settled if the values that it rests on are rational.
// Any other tie is Unknown, once the precision reaches Options.MaxBits.
func Decide(ctx context.Context, m *model.Model, options Options) (*Decision, error) {
	whole := flat.Of(m)
	if err := whole.NeedThreshold(); err != nil {
		return nil, err
	}
	r := newRefinement(whole.Reachable(), &options)
	err := r.settle(ctx)
	if err != nil && r.partial(ctx) == nil {
		return nil, err
	}
	d := &Decision{Answer: r.best.answer(), whole: whole, proof: r.best}
	d.Lower, d.Upper = r.result().Bounds(r.m.Initial)
	if d.Answer != Unknown {
		return d, nil
	}
	return d, err
}

// ownBounds returns the bounds on a state's value in the model's own terms.
func (e *enclosure) ownBounds(s int) (lower, upper exact.Number) {
	lower, upper = e.m.AsCost(e.lower[s]), e.m.AsCost(e.upper[s])
	if e.m.CostSide(flat.Below) == flat.Above {
		return upper, lower
	}
	return lower, upper
}

func (e *enclosure) answer() Answer {
	switch lower, upper := e.ownBounds(e.m.Initial); {
	case e.m.Threshold.AtMost(lower):
		return Yes
	case upper.Less(*e.m.Threshold):
		return No
	}
	return Unknown
}

// settle refines until the question is answered or the precision is used up.
func (r *refinement) settle(ctx context.Context) error {
	// Floats only tell when to look: the answer always comes from an exact comparison.
	threshold, s := r.m.AsCost(*r.m.Threshold).Float64(), r.m.Initial
	for _, epsilon := range []float64{1e-2, 1e-6, 1e-10, 0} {
		r.inFloats(ctx, epsilon, func(lower, upper []float64) bool { return threshold < lower[s] || upper[s] < threshold })
		if r.best != nil && r.best.answer() != Unknown {
			return nil
		}
	}
	// Exact values settle every tie, but a near miss is cheaper to settle by a few doublings.
	const exactFrom = 512
	tryExact := r.m.NeedPolyhedral() == nil
	limit := r.maxBits()
	for bits := min(128, limit); ; bits = min(2*bits, limit) {
		if err := r.precisely(ctx, bits+r.leakBits()); err != nil || r.best.answer() != Unknown {
			return err
		}
		if err := r.settleTie(ctx); err != nil || r.best.answer() != Unknown {
			return err
		}
		if tryExact && bits >= min(exactFrom, limit) {
			result, err := r.exactly(ctx, Auto)
			if err == nil {
				r.best = result.enclosure
			}
			if _, tooLarge := errors.AsType[*fault.Error](err); !tooLarge {
				return err
			}
			tryExact = false
		}
		if bits == limit {
			return nil
		}
	}
}

func (r *refinement) maxBits() int {
	if r.options.MaxBits > 0 {
		return r.options.MaxBits
	}
	longest := max(r.m.Threshold.Bits(), r.m.Discount.Bits())
	for _, set := range r.m.Sets {
		longest = max(longest, set.Radius.Bits())
	}
	for _, column := range []*exact.Column{&r.m.Payoff, &r.m.Weight, &r.m.Upper, &r.m.Bonus} {
		for i := range column.Len() {
			longest = max(longest, column.At(i).Bits())
		}
	}
	return max(4096, 32*min(longest, math.MaxInt32/128))
}
