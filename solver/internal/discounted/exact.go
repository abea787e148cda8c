package discounted

import (
	"context"
	"errors"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/iterate"
	"example.org/rmdp/solver/internal/task"
)

func (r *objective) Exact(ctx context.Context) error {
	// The paper's methods do not use these bounds, except to answer when time runs out.
	r.inFloats(ctx, 0, func(_, _ []float64) bool { return true })
	return r.exactly(ctx)
}

// exactly makes the values themselves the best bounds.
func (r *objective) exactly(ctx context.Context) (err error) {
	if r.best == nil {
		if err := r.refine(ctx, 64); err != nil {
			return err
		}
	}
	maxBits, refusal := iterate.Allowance(ctx, r.m, r.best.Policy.Row, r.MaxMemory)
	how := iterate.Options{Options: r.Options, MaxLength: maxBits}
	r.Report("solving exactly")
	var found *task.Solution
	switch r.Method {
	case "paper":
		found, err = iterate.Paper(ctx, r.m, r.floats, how)
	case "batch":
		found, err = iterate.Batch(ctx, r.m, how)
	default:
		found, err = r.auto(ctx, how)
	}
	if errors.Is(err, linear.ErrTooLong) {
		return refusal
	} else if err != nil {
		return err
	}
	r.Report("reducing fractions")
	r.best, r.outer, r.inner = found.Enclosure, found.Outer, found.Inner
	return exact.ReduceAll(ctx, found.Lower)
}

// auto confirms the search's guess. A large component makes each exact step so
// dear that a wrong guess is first made again, at a precision that splits most near ties.
func (r *objective) auto(ctx context.Context, how iterate.Options) (*task.Solution, error) {
	const large, sharper = 1000, 192 // states; bits
	values, policy := r.estimate()
	found, err := iterate.Confirm(ctx, values, policy, r.components(), large, how)
	if !errors.Is(err, iterate.ErrWrongGuess) {
		return found, err
	}
	if err := r.refine(ctx, sharper); err != nil {
		return nil, err
	}
	values, policy = r.estimate()
	found, err = iterate.Confirm(ctx, values, policy, r.components(), math.MaxInt, how)
	if err == nil {
		found.Outer++
		found.Inner++
	}
	return found, err
}
