package solver

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/iterate"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/refine"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/witness"
)

// discounted narrows an enclosure of the one fixed point of the Bellman operator T: in float64 first, and
// then at ever higher precision. Throughout lower ≤ T·lower, and upper ≥ T·upper already by the policy.
type discounted struct {
	m          *flat.Model
	options    *Options
	floats     *sweep.Model  // nil if the model is beyond float64
	search     *sweep.Search // likewise
	components func() *graph.Components
	precise    *refine.Precise      // nil until it is needed
	best       *enclosure.Enclosure // nil until something is proved
}

func newDiscounted(m *flat.Model, options *Options) *discounted {
	r := &discounted{m: m, options: options, floats: sweep.New(m), components: sync.OnceValue(m.Graph().Components)}
	if r.floats != nil {
		r.search = r.floats.Search(r.components)
		for s, from := range options.start {
			if r.search.V[s] = from.value; m.Plan == nil {
				r.search.Policy.Row[s] = m.FirstRow[s] + from.action
			}
		}
	}
	return r
}

func (r *discounted) solve(ctx context.Context, epsilon exact.Number) (*Result, error) {
	if r.inFloats(ctx, epsilon.Float64(), func(lower, upper []float64) bool { return enclosure.Narrow(lower, upper, epsilon.Float64()) }) {
		return r.result(), nil
	}
	for bits := max(0, -epsilon.Log2()) + refine.LeakBits(r.m) + 4; ; {
		if err := r.precisely(ctx, bits); err != nil {
			return r.partial(ctx), err
		}
		missing := r.best.MissingBits(epsilon)
		if missing == 0 {
			return r.result(), nil
		}
		bits += missing + 2
	}
}

func (r *discounted) decide(ctx context.Context) (*Result, error) {
	if err := r.settle(ctx); err != nil {
		return r.partial(ctx), err
	}
	return r.result(), nil
}

// settle refines until the question is answered or the precision is used up.
func (r *discounted) settle(ctx context.Context) error {
	// Floats only tell when to look: the answer always comes from an exact comparison.
	threshold, s := r.m.AsCost(*r.m.Threshold).Float64(), r.m.Initial
	for _, epsilon := range []float64{1e-2, 1e-6, 1e-10, 0} {
		r.inFloats(ctx, epsilon, func(lower, upper []float64) bool { return threshold < lower[s] || upper[s] < threshold })
		if r.best != nil && answerOf(r.best) != Unknown {
			return nil
		}
	}
	// Exact values settle every tie, but a near miss is cheaper to settle by a few doublings.
	const exactFrom = 512
	tryExact := r.m.NeedPolyhedral() == nil
	limit := r.options.maxBits(r.m)
	for bits := min(128, limit); ; bits = min(2*bits, limit) {
		if err := r.precisely(ctx, bits+refine.LeakBits(r.m)); err != nil || answerOf(r.best) != Unknown {
			return err
		}
		if err := r.settleTie(ctx); err != nil || answerOf(r.best) != Unknown {
			return err
		}
		if tryExact && bits >= min(exactFrom, limit) {
			result, err := r.exactly(ctx, Auto)
			if err == nil {
				r.best = result.e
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

func (r *discounted) settleTie(ctx context.Context) (err error) {
	if refine.LooksTied(r.best) {
		r.options.report("trying an exact tie")
		r.best, err = refine.SettleTie(ctx, r.best, r.components())
	}
	return err
}

func (r *discounted) exact(ctx context.Context, method Method) (*Result, error) {
	// The paper's methods do not use these bounds, except to answer when time runs out.
	r.inFloats(ctx, 0, func(_, _ []float64) bool { return true })
	result, err := r.exactly(ctx, method)
	if err != nil {
		return r.partial(ctx), err
	}
	return result, nil
}

func (r *discounted) exactly(ctx context.Context, method Method) (*Result, error) {
	if r.best == nil {
		if err := r.precisely(ctx, 64+refine.LeakBits(r.m)); err != nil {
			return nil, err
		}
	}
	maxBits, refusal := iterate.Allowance(r.m, r.best.Policy.Row, r.options.MaxMemory)
	how := iterate.Options{Report: r.options.report, MaxBits: maxBits, Trace: r.options.tracer(r.m)}
	r.options.report("solving exactly")
	var found iterate.Solution
	var err error
	switch method {
	case Paper:
		found, err = iterate.Paper(ctx, r.m, r.floats, how)
	case Batch:
		found, err = iterate.Batch(ctx, r.m, how)
	default:
		found, err = r.auto(ctx, how)
	}
	if errors.Is(err, linear.ErrTooLong) {
		return nil, refusal
	} else if err != nil {
		return nil, err
	}
	r.options.report("reducing fractions")
	result := fixedPoint(&enclosure.Enclosure{M: r.m, Lower: found.V, Upper: found.V, Policy: found.Policy})
	result.exact, result.outer, result.inner = true, found.Outer, found.Inner
	return result, exact.ReduceAll(ctx, found.V)
}

// auto confirms the search's guess. A large component makes each exact step so
// dear that a wrong guess is first made again, at a precision that splits most near ties.
func (r *discounted) auto(ctx context.Context, how iterate.Options) (iterate.Solution, error) {
	const large, sharper = 1000, 192 // states; bits
	it, err := r.confirmGuess(ctx, large, how)
	if !errors.Is(err, iterate.ErrWrongGuess) {
		return it, err
	}
	if err = r.precisely(ctx, sharper+refine.LeakBits(r.m)); err == nil {
		it, err = r.confirmGuess(ctx, math.MaxInt, how)
	}
	if err == nil {
		it.Outer, it.Inner = it.Outer+1, it.Inner+1
	}
	return it, err
}

func (r *discounted) confirmGuess(ctx context.Context, large int, how iterate.Options) (iterate.Solution, error) {
	values, policy := r.estimate()
	return iterate.Confirm(ctx, values, policy, r.components(), large, how)
}

// inFloats searches for bounds of relative width epsilon, and reports whether what it proved is enough.
func (r *discounted) inFloats(ctx context.Context, epsilon float64, enough func(lower, upper []float64) bool) bool {
	if r.search == nil {
		return false
	}
	r.options.report("searching in float64")
	for {
		r.search.Run(ctx, epsilon)
		lower, upper := r.search.Prove()
		done := enough(lower, upper)
		if done || ctx.Err() != nil || enclosure.Narrow(lower, upper, epsilon) || !r.search.Split() {
			return r.keepFloats(lower, upper) && done
		}
	}
}

// keepFloats makes float bounds the best ones, if they are all finite.
func (r *discounted) keepFloats(lower, upper []float64) bool {
	if !(slices.Min(lower) > -math.MaxFloat64 && slices.Max(upper) < math.MaxFloat64) {
		r.search = nil
		return false
	}
	r.best = enclosure.FromFloats(r.m, lower, upper, r.search.Policy.Clone())
	return true
}

// precisely replaces the best bounds by ones whose residuals are 2^-bits of the values around them.
func (r *discounted) precisely(ctx context.Context, bits int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	r.options.report("refining at %d bits", bits)
	if r.precise == nil {
		values, policy := r.estimate()
		r.precise = refine.New(values, policy, r.components())
	}
	e, err := r.precise.Solve(ctx, bits)
	if err == nil {
		r.best = e
	}
	return err
}

// estimate returns a new valuation and policy from the furthest search so far.
func (r *discounted) estimate() (*nature.Valuation, enclosure.Policy) {
	values, policy := nature.NewValuation(r.m, r.floats), enclosure.FirstRows(r.m)
	switch {
	case r.precise != nil:
		values.SetAll(func(s int) exact.Number { return r.precise.V[s] })
		policy = r.precise.Policy
	case r.search != nil:
		values.SetAll(func(s int) exact.Number { return exact.Near(r.search.V[s]) })
		policy = r.search.Policy
	}
	return values, policy.Clone()
}

func (r *discounted) result() *Result {
	if r.m.Objective == flat.Probability {
		asProbabilities(r.best)
	}
	return fixedPoint(r.best)
}

// asProbabilities keeps bounds within [0, 1], and gives targets and avoided states their values.
// T is monotone and maps such vectors to such vectors, so the bounds still prove themselves.
func asProbabilities(e *enclosure.Enclosure) {
	m := e.M
	for _, bounds := range [][]exact.Number{e.Lower, e.Upper} {
		for s, bound := range bounds {
			switch m.End(s) {
			case flat.Target:
				bounds[s] = m.AsCost(exact.One)
			case flat.Avoided:
				bounds[s] = exact.Number{}
			case flat.Open:
				bounds[s] = m.AsCost(withinUnit(m.AsCost(bound)))
			}
		}
	}
}

func withinUnit(p exact.Number) exact.Number {
	return exact.Max(exact.Number{}, exact.Min(p, exact.One))
}

func fixedPoint(e *enclosure.Enclosure) *Result {
	return &Result{e: e, deferred: &deferred{prove: func(ctx context.Context, whole *flat.Model, answer Answer) (*certificate.Certificate, error) {
		return witness.FixedPoint(ctx, whole, e, string(answer))
	}}}
}

// partial returns the best bounds if the context has ended, and nil after any other failure.
func (r *discounted) partial(ctx context.Context) *Result {
	if ctx.Err() == nil {
		return nil
	}
	if r.best == nil {
		r.best = crudeEnclosure(r.m)
	}
	return r.result()
}

// crudeEnclosure bounds every value by the least and the greatest cost of a step, paid for ever.
func crudeEnclosure(m *flat.Model) *enclosure.Enclosure {
	least, most := stepCosts(m)
	leak := exact.One.Sub(m.Discount)
	return uniformEnclosure(m, least.Quo(leak), most.Quo(leak))
}
