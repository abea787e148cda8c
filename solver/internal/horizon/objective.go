package horizon

import (
	"cmp"
	"context"
	"math"
	"sync"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/task"
)

// Objective prepares a model with a horizon.
func Objective(m *flat.Model, options task.Options) task.Objective { return newProblem(m, options) }

func newProblem(m *flat.Model, options task.Options) *problem {
	p := &problem{Options: options, m: m, steps: *m.Horizon, steady: 1, floats: sweep.New(m)}
	if p.timed() {
		p.steady = p.steps + 1 - m.Plan.Steady()
	}
	p.distance = sync.OnceValue(func() []int32 { return qualitative.Distances(m) })
	return p
}

// CheckSizes refuses a certificate or a schedule that is to be asked for and would be too large.
func CheckSizes(m *flat.Model, forCertificate, forSchedule bool) (err error) {
	if forCertificate {
		err = checkCertificate(m, floatDigits)
	}
	if err == nil && forSchedule {
		err = checkSchedule(m)
	}
	return err
}

func (p *problem) Solve(ctx context.Context, width enclosure.Width) error {
	const floatBits = 50 // no pass in float64 is narrower
	if width.Relative != nil {
		p.relative = width.Relative
		return p.settle(ctx, width, width, math.MaxInt)
	}
	bits := max(0, -width.Epsilon.Log2()) + 2
	var err error
	if bits <= floatBits {
		err = p.inFloats(ctx, width)
	}
	for first := true; err == nil; first = false {
		if p.best != nil {
			missing := width.Missing(p.best.last)
			if missing == 0 {
				break
			} else if !first {
				bits += missing + 2
			}
		}
		err = p.precisely(ctx, bits, nil)
	}
	return err
}

// usualWidth is that of a first pass whose bounds are only a means.
var usualWidth = enclosure.Width{Epsilon: exact.Frac(1, 1_000_000_000)}

func (p *problem) Decide(ctx context.Context) error {
	return p.settle(ctx, enclosure.Threshold{}, usualWidth, 256)
}

// settle runs a pass in floats for a width, and then others, until a question is settled or the precision is used up.
func (p *problem) settle(ctx context.Context, q enclosure.Question, width enclosure.Width, exactFrom int) error {
	if err := p.inFloats(ctx, width); err != nil {
		return err
	}
	return p.Settle(p.m, q, task.Stages{
		Bounds: func() *enclosure.Enclosure {
			if p.best == nil {
				return nil
			}
			return p.best.last
		},
		Refine:    func(bits int) error { return p.precisely(ctx, bits, nil) },
		Tie:       func(bits int, tie enclosure.Tie) error { return p.precisely(ctx, bits, tie.Sides) },
		Exact:     func(int) error { return p.exactly(ctx) },
		ExactFrom: exactFrom,
	})
}

func (p *problem) Exact(ctx context.Context) error {
	_, limited := ctx.Deadline()
	if limited { // for something to answer when time runs out
		if err := p.inFloats(ctx, usualWidth); err != nil {
			return err
		}
	}
	if err := p.exactly(ctx); err != nil {
		return err
	}
	p.Report("reducing fractions")
	return exact.ReduceAll(ctx, p.best.last.Lower)
}

// inFloats runs a pass in float64, unless the model's numbers are beyond that.
func (p *problem) inFloats(ctx context.Context, width enclosure.Width) error {
	if p.floats == nil {
		return nil
	}
	begin := p.scaledStage(width)
	if begin == nil {
		begin = func() stage { return newFloats(p, p.needsSplit(width.Epsilon)) }
	}
	return p.keep(ctx, pass{problem: p, begin: begin, bits: enclosure.FloatBits, digits: floatDigits, width: width})
}

// precisely runs a pass whose roundings add up to about 2^-bits of the values, or of 1 if that is more.
// It keeps the tied sides on short fractions wherever it can prove them.
func (p *problem) precisely(ctx context.Context, bits int, tied []flat.Side) error {
	working := max(bits, enclosure.FloatBits) + exact.Int(p.steps+1).Log2() + 12
	how := pass{problem: p, begin: func() stage { return newPrecise(p, working, tied) }, bits: working, digits: digitsOf(working)}
	if tied == nil {
		how.width = enclosure.Width{Epsilon: exact.One.Shift(-bits), Relative: p.relative}
	}
	return p.keep(ctx, how)
}

// exactly runs a pass over a polyhedral model without rounding, unless that is estimated not to fit in memory.
func (p *problem) exactly(ctx context.Context) error {
	return p.keep(ctx, pass{problem: p, begin: func() stage { return newPrecise(p, 0, nil) }})
}

// keep runs a pass, and keeps its solution. One that was cut short is wider than any that came before.
func (p *problem) keep(ctx context.Context, how pass) error {
	found, err := how.run(ctx)
	if found != nil && (err == nil || p.best == nil) {
		p.best = found
	}
	return err
}

func (p *problem) Solution() *task.Solution {
	if p.best == nil {
		return p.crude()
	}
	return &task.Solution{Enclosure: p.best.last, After: p.best.before, Prove: p.best.certificate, Schedule: p.best.schedule}
}

// crude bounds every value, for the whole horizon or less, by the least and the greatest cost of a step.
func (p *problem) crude() *task.Solution {
	m, steps := p.m, exact.Int(p.steps)
	stopping := exact.One.Sub(m.Discount)
	if !stopping.IsZero() {
		steps = exact.Min(steps, exact.One.Quo(stopping))
	}
	var zero, lowest, highest exact.Number
	for s := range m.States() {
		lowest, highest = exact.Min(lowest, p.start(s)), exact.Max(highest, p.start(s))
	}
	least, most := enclosure.StepCosts(m)
	lowest = lowest.Add(exact.Min(least, zero).Mul(steps))
	highest = highest.Add(exact.Max(most, zero).Mul(steps))
	e := enclosure.Uniform(m, enclosure.Clamp(m, lowest), enclosure.Clamp(m, highest))
	return &task.Solution{
		Enclosure: e,
		Prove: func(context.Context, *flat.Model, string) (*certificate.Certificate, error) {
			return nil, fault.Unproved("the work was cut short, so there is no certificate")
		},
		Schedule: func(ctx context.Context, visit func(int, enclosure.Policy) error) (err error) {
			for step := 0; step < p.steps && err == nil; step++ {
				err = cmp.Or(ctx.Err(), visit(step, e.Policy))
			}
			return err
		},
	}
}
