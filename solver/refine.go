package solver

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/sweep"
)

// enclosure is a pair of vectors in cost terms with lower ≤ T·lower, and
// upper ≥ T·upper already by the policy's rows. So both the value and the
// policy's own value lie between them.
type enclosure struct {
	m            *flat.Model
	lower, upper []exact.Number
	policy       []int32
	bits         int // the precision that found them, which their witnesses may need too
}

// refinement narrows an enclosure: in float64 first, and then at ever higher precision.
type refinement struct {
	m       *flat.Model
	options *Options
	floats  *sweep.Model  // nil if the model is beyond float64
	search  *sweep.Search // likewise
	precise *precise      // nil until it is needed
	best    *enclosure    // nil until something is proved
}

func newRefinement(m *flat.Model, options *Options) *refinement {
	r := &refinement{m: m, options: options, floats: sweep.New(m)}
	if r.floats != nil {
		r.search = r.floats.Search()
	}
	return r
}

func (r *refinement) leakBits() int { return max(0, -exact.One.Sub(r.m.Discount).Log2()) + 1 }

// inFloats searches for bounds of relative width epsilon, and reports whether what it proved is enough.
func (r *refinement) inFloats(ctx context.Context, epsilon float64, enough func(lower, upper []float64) bool) bool {
	if r.search == nil {
		return false
	}
	r.options.report("searching in float64")
	for {
		r.search.Run(ctx, epsilon)
		lower, upper := r.search.Prove()
		done := enough(lower, upper)
		if done || ctx.Err() != nil || narrowFloats(lower, upper, epsilon) || !r.search.Split() {
			return r.keepFloats(lower, upper) && done
		}
	}
}

// keepFloats makes float bounds the best ones, if they are all finite.
func (r *refinement) keepFloats(lower, upper []float64) bool {
	if !(slices.Min(lower) > -math.MaxFloat64 && slices.Max(upper) < math.MaxFloat64) {
		r.search = nil
		return false
	}
	e := &enclosure{m: r.m, lower: make([]exact.Number, len(lower)), upper: make([]exact.Number, len(lower)), policy: slices.Clone(r.search.Policy), bits: 64}
	parallel.Each(len(lower), 4096, func(from, to int) {
		for s := from; s < to; s++ {
			e.lower[s], e.upper[s] = exact.Near(lower[s]), exact.Near(upper[s])
		}
	})
	r.best = e
	return true
}

// precisely replaces the best bounds by ones whose residuals are 2^-bits of the values around them.
func (r *refinement) precisely(ctx context.Context, bits int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	r.options.report("refining at %d bits", bits)
	if r.precise == nil {
		values, policy := r.estimate()
		r.precise = &precise{valuation: values, policy: policy, components: r.m.Graph().Components(), leakBits: r.leakBits()}
	}
	e, err := r.precise.solve(ctx, bits)
	if err == nil {
		r.best = e
	}
	return err
}

// estimate returns a new valuation and policy from the furthest search so far.
func (r *refinement) estimate() (*valuation, []int32) {
	values, policy := newValuation(r.m, r.floats), r.m.FirstRow[:r.m.States()]
	switch {
	case r.precise != nil:
		values.setAll(func(s int) exact.Number { return r.precise.v[s] })
		policy = r.precise.policy
	case r.search != nil:
		values.setAll(func(s int) exact.Number { return exact.Near(r.search.V[s]) })
		policy = r.search.Policy
	}
	return values, slices.Clone(policy)
}

func (r *refinement) result() *Result { return &Result{enclosure: r.best} }

// partial returns the best bounds if the context has ended, and nil after any other failure.
func (r *refinement) partial(ctx context.Context) *Result {
	if ctx.Err() == nil {
		return nil
	}
	if r.best == nil {
		r.best = crudeEnclosure(r.m)
	}
	return r.result()
}

// crudeEnclosure bounds every value by the least and the greatest cost of a step, paid for ever.
func crudeEnclosure(m *flat.Model) *enclosure {
	var row flat.Row
	m.Load(0, &row)
	least, most := row.CostOf(0), row.CostOf(0)
	for r := range m.Rows() {
		m.Load(r, &row)
		for j := range row.To {
			least, most = exact.Min(least, row.CostOf(j)), exact.Max(most, row.CostOf(j))
		}
	}
	forEver := func(cost exact.Number, way exact.Direction) []exact.Number {
		return slices.Repeat([]exact.Number{cost.Quo(exact.One.Sub(m.Discount)).Round(17, way)}, m.States())
	}
	return &enclosure{m: m, lower: forEver(least, exact.Down), upper: forEver(most, exact.Up), policy: m.FirstRow[:m.States()], bits: 64}
}
