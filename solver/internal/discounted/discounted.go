// Package discounted orders the stages that find the values of a model with a discount below 1.
package discounted

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/refine"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/task"
	"example.org/rmdp/solver/internal/witness"
)

// objective narrows an enclosure of the one fixed point of the Bellman operator T: in float64 first, and
// then at ever higher precision. Throughout lower ≤ T·lower, and upper ≥ T·upper already by the policy.
type objective struct {
	task.Options
	m          *flat.Model
	floats     *sweep.Model  // nil if the model is beyond float64
	search     *sweep.Search // likewise
	components func() *graph.Components
	distances  func() []int32
	precise    *refine.Precise      // nil until it is needed
	best       *enclosure.Enclosure // nil until something is proved

	outer, inner int // the counts of an exact solution
}

// Objective prepares a discounted model.
func Objective(m *flat.Model, options task.Options) task.Objective {
	r := &objective{Options: options, m: m, floats: sweep.New(m), components: sync.OnceValue(m.Graph().Components)}
	r.distances = sync.OnceValue(func() []int32 { return qualitative.Distances(m) })
	if r.floats != nil {
		r.search = r.floats.Search(r.components)
	}
	for s := 0; s < len(r.Start) && r.search != nil; s++ {
		r.search.V[s] = r.Start[s].Value
		if m.Plan == nil {
			r.search.Policy.Row[s] = m.FirstRow[s] + r.Start[s].Action
		}
	}
	return r
}

func (r *objective) Solve(ctx context.Context, width enclosure.Width) error {
	epsilon := width.Epsilon.Float64()
	if width.Relative != nil {
		return r.settle(ctx, width, []float64{epsilon, 0}, width.MetBy, math.MaxInt)
	}
	if r.inFloats(ctx, epsilon, width.MetBy) {
		r.best.Bits = max(r.best.Bits, -width.Epsilon.Log2()) // values near 0 meet any width in floats, and their Q-values may not
		return nil
	}
	for bits := max(0, -width.Epsilon.Log2()) + 4; ; {
		if err := r.refine(ctx, bits); err != nil {
			return err
		}
		missing := width.Missing(r.best)
		if missing == 0 {
			return nil
		}
		bits += missing + 2
	}
}

func (r *objective) Decide(ctx context.Context) error {
	// Floats only tell when to look: the answer always comes from an exact comparison.
	threshold, s := r.m.AsCost(*r.m.Threshold).Float64(), r.m.Initial
	apart := func(lower, upper []float64) bool { return threshold < lower[s] || upper[s] < threshold }
	return r.settle(ctx, enclosure.Threshold{}, []float64{1e-2, 1e-6, 1e-10, 0}, apart, 512)
}

// settle searches in floats for each of some widths, and then beyond, until a question is settled or the precision is used up.
func (r *objective) settle(ctx context.Context, q enclosure.Question, widths []float64, enough judge, exactFrom int) error {
	for _, epsilon := range widths {
		r.inFloats(ctx, epsilon, enough)
		if r.best != nil && q.Settled(r.best) {
			return nil
		}
	}
	return r.Settle(r.m, q, task.Stages{
		Bounds: func() *enclosure.Enclosure { return r.best },
		Refine: func(bits int) error { return r.refine(ctx, bits) },
		Tie: func(_ int, tie enclosure.Tie) (err error) {
			for i := 0; i < len(tie.Sides) && err == nil; i++ {
				r.best, err = refine.SettleTie(ctx, r.best, tie.States, tie.Sides[i], r.components())
			}
			return err
		},
		Exact:     func(int) error { return r.exactly(ctx) },
		ExactFrom: exactFrom,
	})
}

// judge reports whether float bounds are enough.
type judge func(lower, upper []float64) bool

// inFloats searches for bounds of relative width epsilon, and reports whether what it proved is enough.
func (r *objective) inFloats(ctx context.Context, epsilon float64, enough judge) bool {
	if r.search == nil {
		return false
	}
	r.Report("searching in float64")
	searched := enclosure.Width{Epsilon: exact.Near(min(epsilon, math.MaxFloat64))}
	for {
		r.search.Run(ctx, epsilon)
		lower, upper := r.search.Prove()
		zeroWorthless(r, lower, upper, func(x float64) int { return cmp.Compare(x, 0) })
		done := enough(lower, upper)
		if done || ctx.Err() != nil || searched.MetBy(lower, upper) || !r.search.Split() {
			return r.keepFloats(lower, upper) && done
		}
	}
}

// zeroWorthless gives their value 0 to the states from which no payoff can be reached, whatever both players do.
// One step from them then gives 0 again, and the other states' successors only get better bounds.
func zeroWorthless[T float64 | exact.Number](r *objective, lower, upper []T, sign func(T) int) {
	var zero T
	for s := range lower {
		if sign(lower[s])*sign(upper[s]) <= 0 && r.distances()[s] == math.MaxInt32 { // the signs mostly spare the analysis
			lower[s], upper[s] = zero, zero
		}
	}
}

// keepFloats makes float bounds the best ones, if they are all finite.
func (r *objective) keepFloats(lower, upper []float64) bool {
	if !(slices.Min(lower) > -math.MaxFloat64 && slices.Max(upper) < math.MaxFloat64) {
		r.search = nil
		return false
	}
	r.best = enclosure.FromFloats(r.m, lower, upper, r.search.Policy.Clone())
	return true
}

// refine replaces the best bounds by ones whose width is about 2^-bits of the values around them.
func (r *objective) refine(ctx context.Context, bits int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	bits += refine.StoppingBits(r.m)
	r.Report("refining at %d bits", bits)
	if r.precise == nil {
		values, policy := r.estimate()
		r.precise = refine.New(values, policy, r.components())
	}
	e, err := r.precise.Solve(ctx, bits)
	if err == nil {
		zeroWorthless(r, e.Lower, e.Upper, exact.Number.Sign)
		r.best = e
	}
	return err
}

// estimate returns a new valuation and policy from the furthest search so far.
func (r *objective) estimate() (*nature.Valuation, enclosure.Policy) {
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

func (r *objective) Solution() *task.Solution {
	e := r.best
	if e == nil { // the least and the greatest cost of a step, paid for ever
		least, most := enclosure.StepCosts(r.m)
		stopping := exact.One.Sub(r.m.Discount)
		e = enclosure.Uniform(r.m, least.Quo(stopping), most.Quo(stopping))
	}
	if r.m.Objective == flat.Probability {
		asProbabilities(e)
	}
	prove := func(ctx context.Context, whole *flat.Model, answer string) (*certificate.Certificate, error) {
		d := witness.Begin(whole, e.M) // not r.m, which would keep the search alive
		return d.Seal(ctx, answer, d.Level(e, e, 0))
	}
	return &task.Solution{Enclosure: e, Prove: prove, Outer: r.outer, Inner: r.inner}
}

// asProbabilities keeps bounds within [0, 1], and gives targets and avoided states their values.
// T is monotone and maps such vectors to such vectors, so the bounds still prove themselves.
func asProbabilities(e *enclosure.Enclosure) {
	for _, bounds := range [][]exact.Number{e.Lower, e.Upper} {
		for s, bound := range bounds {
			if e.M.End(s) != flat.Open {
				bound = e.M.AsCost(e.M.Start(s))
			}
			bounds[s] = enclosure.Clamp(e.M, bound)
		}
	}
}
