package iterate

import (
	"context"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/task"
)

// Batch is Theorem 1: Algorithm 1 with nothing but a solver for chains. One call
// evaluates the policy, and one on the batch chain gives every Q-value.
func Batch(ctx context.Context, m *flat.Model, options Options) (*task.Solution, error) {
	it := wholeIteration(m, nil, options)
	oracle := func(chain *flat.Model, traced bool) ([]exact.Number, error) {
		call := wholeIteration(chain, nil, it.Options)
		call.Trace = nil
		if traced && it.Trace != nil {
			call.Trace = func(at *task.Solution) error {
				whole := it.solution()
				whole.Lower, whole.Upper = at.Lower, at.Upper
				whole.Inner += at.Inner
				return it.Trace(whole)
			}
		}
		err := call.solveChain(ctx, false)
		it.inner += call.inner
		return call.V, err
	}
	if it.M.Plan != nil { // the policy is given, so the model is a chain already
		it.outer++
		v, err := oracle(it.M, true)
		it.V = v
		return it.solution(), err
	}
	for improved := true; improved; {
		it.outer++
		v, err := oracle(it.M.Under(it.policy.Row), true)
		if err != nil {
			return nil, err
		}
		batch, err := oracle(it.M.Batch(v), false)
		if err != nil {
			return nil, err
		}
		it.V, improved = v, false
		q := batch[len(v):]
		for s, least := range v {
			for r, end := it.M.RowsOf(s); r < end; r++ {
				if q[r].Less(least) {
					it.policy.Row[s], least, improved = int32(r), q[r], true
				}
			}
		}
	}
	return it.solution(), nil
}
