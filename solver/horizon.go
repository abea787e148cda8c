package solver

import (
	"cmp"
	"context"
	"errors"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/horizon"
	"example.org/rmdp/solver/internal/refine"
)

// finite runs backward induction over a horizon: in float64 first, and then at ever higher precision.
type finite struct {
	m       *flat.Model
	options *Options
	problem *horizon.Problem
	best    *horizon.Solution // nil until a pass has given bounds
}

func newFinite(m *flat.Model, options *Options) *finite {
	return &finite{m: m, options: options, problem: horizon.New(m, options.report)}
}

// checkSizes refuses a certificate or a schedule that is to be asked for and would be too large.
func (o *Options) checkSizes(m *flat.Model) (err error) {
	if o.ForCertificate {
		err = horizon.CheckCertificate(m, 17)
	}
	if err == nil && o.ForSchedule {
		err = horizon.CheckSchedule(m)
	}
	return err
}

// keep takes the outcome of a pass. One that was cut short is wider than any that came before.
func (f *finite) keep(found *horizon.Solution, err error) error {
	if found != nil && (err == nil || f.best == nil) {
		f.best = found
	}
	return err
}

func (f *finite) solve(ctx context.Context, epsilon exact.Number) (*Result, error) {
	const floatBits = 50 // no pass in float64 is narrower
	bits := max(0, -epsilon.Log2()) + 2
	var err error
	if bits <= floatBits {
		err = f.keep(f.problem.InFloats(ctx, epsilon))
	}
	for first := true; err == nil; first = false {
		if f.best != nil {
			missing := f.best.Last.MissingBits(epsilon)
			if missing == 0 {
				break
			} else if !first {
				bits += missing + 2
			}
		}
		err = f.keep(f.problem.Precisely(ctx, bits, false))
	}
	return f.result(ctx, err)
}

func (f *finite) decide(ctx context.Context) (*Result, error) { return f.result(ctx, f.settle(ctx)) }

// settle refines until the question is answered or the precision is used up.
func (f *finite) settle(ctx context.Context) error {
	over := func(err error) bool { return err != nil || f.best != nil && answerOf(f.best.Last) != Unknown }
	if err := f.keep(f.problem.InFloats(ctx, exact.Frac(1, 1_000_000_000))); over(err) {
		return err
	}
	// Exact values settle every tie, but a near miss is cheaper to settle by a few doublings.
	const exactFrom = 256
	tryExact, limit := f.m.NeedPolyhedral() == nil, f.options.maxBits(f.m)
	for bits := min(128, limit); ; bits = min(2*bits, limit) {
		err := f.keep(f.problem.Precisely(ctx, bits, false))
		if !over(err) && refine.LooksTied(f.best.Last) {
			err = f.keep(f.problem.Precisely(ctx, bits, true))
		}
		if !over(err) && tryExact && bits >= min(exactFrom, limit) {
			if err = f.keep(f.problem.Exactly(ctx, f.options.MaxMemory)); errors.Is(err, fault.ErrLimit) {
				err, tryExact = nil, false
			}
		}
		if over(err) || bits == limit {
			return err
		}
	}
}

func (f *finite) exact(ctx context.Context, _ Method) (*Result, error) {
	if _, limited := ctx.Deadline(); limited { // for something to answer when time runs out
		if err := f.keep(f.problem.InFloats(ctx, exact.Frac(1, 1_000_000_000))); err != nil {
			return f.result(ctx, err)
		}
	}
	result, err := f.result(ctx, f.keep(f.problem.Exactly(ctx, f.options.MaxMemory)))
	if err != nil {
		return result, err
	}
	f.options.report("reducing fractions")
	result.exact = true
	return result, exact.ReduceAll(ctx, result.e.Lower)
}

// result returns the best bounds, unless the work has failed for another reason than the end of the context.
func (f *finite) result(ctx context.Context, err error) (*Result, error) {
	switch best := f.best; {
	case err != nil && ctx.Err() == nil:
		return nil, err
	case best == nil:
		return f.crude(), err
	default:
		prove := func(ctx context.Context, whole *flat.Model, answer Answer) (*certificate.Certificate, error) {
			return best.Certificate(ctx, whole, string(answer))
		}
		return &Result{e: best.Last, after: best.Before, deferred: &deferred{prove: prove, schedule: best.Schedule}}, err
	}
}

// crude bounds every value, for the whole horizon or less, by the least and the greatest cost of a step.
func (f *finite) crude() *Result {
	m, steps := f.m, exact.Int(*f.m.Horizon)
	if leak := exact.One.Sub(m.Discount); !leak.IsZero() {
		steps = exact.Min(steps, exact.One.Quo(leak))
	}
	least, most := m.AsCost(exact.One), m.AsCost(exact.One)
	if m.Objective != flat.Probability {
		least, most = stepCosts(m)
		least, most = least.Mul(steps), most.Mul(steps)
	}
	e := uniformEnclosure(m, exact.Min(least, exact.Number{}), exact.Max(most, exact.Number{}))
	return &Result{e: e, deferred: &deferred{
		prove: func(context.Context, *flat.Model, Answer) (*certificate.Certificate, error) {
			return nil, fault.Unproved("the work was cut short, so there is no certificate")
		},
		schedule: func(ctx context.Context, visit func(int, enclosure.Policy) error) (err error) {
			for step := 0; step < *m.Horizon && err == nil; step++ {
				err = cmp.Or(ctx.Err(), visit(step, e.Policy))
			}
			return err
		},
	}}
}
