package solver

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/sweep"
)

// Method is a way to find exact values. All give the same values.
type Method string

// The methods. The empty Method is Auto.
const (
	// Auto guesses both players' policies in floating point, solves one system
	// for each strongly connected component, and iterates exactly only if the guess was wrong.
	Auto Method = "auto"
	// Paper is the paper's Algorithms 1 to 4, from each state's first action and the centres.
	Paper Method = "paper"
	// Batch is Theorem 1: each step is two calls to a solver for chains.
	Batch Method = "batch"
)

// Exact returns the exact values of a polyhedral model and an optimal policy.
// It refuses a model whose values are estimated not to fit Options.MaxMemory.
func Exact(ctx context.Context, m *model.Model, options Options) (*Result, error) {
	method := cmp.Or(options.Method, Auto)
	if known := []string{string(Auto), string(Paper), string(Batch)}; !slices.Contains(known, string(method)) {
		return nil, fault.Unknown("method", string(method), known)
	}
	if err := flat.Of(m).NeedPolyhedral(); err != nil {
		return nil, err
	}
	r := newRefinement(flat.Of(m), &options)
	// The paper's methods do not use these bounds, except to answer when time runs out.
	r.inFloats(ctx, 0, func(_, _ []float64) bool { return true })
	result, err := r.exactly(ctx, method)
	if err != nil {
		return r.partial(ctx), err
	}
	return result, nil
}

func (r *refinement) exactly(ctx context.Context, method Method) (*Result, error) {
	if r.best == nil {
		if err := r.precisely(ctx, 64+r.leakBits()); err != nil {
			return nil, err
		}
	}
	if err := checkMemory(r.m, r.best.policy, r.options.MaxMemory); err != nil {
		return nil, err
	}
	r.options.report("solving exactly")
	var it *iteration
	var err error
	switch method {
	case Paper:
		it = wholeIteration(r.m, r.floats, r.options)
		err = it.run(ctx, false)
	case Batch:
		it = wholeIteration(r.m, nil, r.options)
		err = it.runInBatches(ctx)
	default:
		it, err = r.auto(ctx)
	}
	if err != nil {
		return nil, err
	}
	r.options.report("reducing fractions")
	e := &enclosure{m: r.m, lower: it.v, upper: it.v, policy: it.policy}
	return &Result{enclosure: e, exact: true, outer: it.outer, inner: it.inner}, exact.ReduceAll(ctx, it.v)
}

// wholeIteration starts on all states, at their first actions.
func wholeIteration(m *flat.Model, floats *sweep.Model, options *Options) *iteration {
	return &iteration{
		valuation: newValuation(m, floats), options: options, policy: slices.Clone(m.FirstRow[:m.States()]),
		states: flat.Ascending(m.States()), place: func(s int32) (int32, bool) { return s, true },
	}
}

// auto confirms the search's guess. A large component makes each exact step so
// dear that a wrong guess is first made again, at a precision that splits most near ties.
func (r *refinement) auto(ctx context.Context) (*iteration, error) {
	const large, sharper = 1000, 192 // states; bits
	it, err := r.confirmGuess(ctx, large)
	if !errors.Is(err, errWrongGuess) {
		return it, err
	}
	if err = r.precisely(ctx, sharper+r.leakBits()); err == nil {
		it, err = r.confirmGuess(ctx, math.MaxInt)
	}
	if err == nil {
		it.outer, it.inner = it.outer+1, it.inner+1
	}
	return it, err
}

// confirmGuess iterates on each component from the search's policies, but gives
// one of more than so many states a single try. Its counts are the greatest of any component.
func (r *refinement) confirmGuess(ctx context.Context, large int) (*iteration, error) {
	values, policy := r.estimate()
	whole := &iteration{valuation: values, options: r.options, policy: policy}
	components := r.m.Graph().Components()
	for c := range components.Len() {
		it := iteration{
			valuation: values, options: r.options, policy: policy, states: components.Members(c),
			place: func(s int32) (int32, bool) { return components.Index[s], int(components.Of[s]) == c },
		}
		it.oneTry = len(it.states) > large
		if err := it.run(ctx, true); err != nil {
			return nil, err
		}
		whole.outer, whole.inner = max(whole.outer, it.outer), max(whole.inner, it.inner)
	}
	return whole, nil
}

// runInBatches is Algorithm 1 with nothing but a chain solver: one call
// evaluates the policy, and one on the batch chain gives every Q-value.
func (it *iteration) runInBatches(ctx context.Context) error {
	oracle := func(chain *flat.Model) ([]exact.Number, error) {
		call := wholeIteration(chain, nil, it.options)
		err := call.solveChain(ctx, false)
		it.inner += call.inner
		return call.v, err
	}
	for improved := true; improved; {
		it.outer++
		v, err := oracle(it.m.Under(it.policy))
		if err != nil {
			return err
		}
		batch, err := oracle(it.m.Batch(v))
		if err != nil {
			return err
		}
		it.v, improved = v, false
		q := batch[len(v):]
		for s, least := range v {
			for r, end := it.m.RowsOf(s); r < end; r++ {
				if q[r].Less(least) {
					it.policy[s], least, improved = int32(r), q[r], true
				}
			}
		}
	}
	return nil
}
