package solver

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/linear"
)

// iteration is the paper's nested policy iteration in exact arithmetic, on a
// set of states whose other successors have their final values.
type iteration struct {
	*valuation
	options *Options
	policy  []int32
	states  []int32
	place   func(s int32) (int32, bool) // of a state among states

	dist         [][]exact.Number // nature's policy, by place
	outer, inner int

	oneTry    bool   // fail with errWrongGuess instead of solving a second linear system
	evaluated func() // if set, is called after each linear system, so that tests can watch the paper's lemmas
}

var errWrongGuess = errors.New("the guess for a large component is wrong")

// run is Algorithm 1. Each chain starts at the centres, or if warm at nature's reply to the current values.
func (it *iteration) run(ctx context.Context, warm bool) error {
	for improved := true; improved; {
		it.outer++
		err := it.solveChain(ctx, warm)
		if err == nil {
			improved, err = it.improveAgent(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// solveChain is Algorithm 2.
func (it *iteration) solveChain(ctx context.Context, warm bool) error {
	it.dist = make([][]exact.Number, len(it.states))
	err := it.eachState(ctx, it.states, func(st *step, i, s int) {
		if st.load(int(it.policy[s])); warm {
			it.dist[i], _ = st.vertex()
		} else {
			it.dist[i] = st.start()
		}
	})
	for improved := true; improved && err == nil; {
		if it.inner++; it.oneTry && it.inner > 1 {
			return errWrongGuess
		}
		if err = it.evaluate(ctx); err == nil {
			improved, err = it.improveNature(ctx)
		}
	}
	return err
}

// evaluate solves v = c + γ·P·v for the two policies.
func (it *iteration) evaluate(ctx context.Context) error {
	system, st := linear.NewSystem(), &step{valuation: it.valuation}
	if len(it.states) > 256 {
		percent := -1
		system.Progress = func(done float64) {
			if int(100*done) != percent {
				percent = int(100 * done)
				it.options.report("solving linear system %d exactly: %d%%", it.inner, percent)
			}
		}
	}
	for i, s := range it.states {
		it.m.Load(int(it.policy[s]), &st.row)
		row, x := &st.row, it.dist[i]
		system.EndRow(row.Cost.Add(exact.SumOf(len(x), func(j int) (known exact.Number) {
			if len(row.Step) > 0 {
				known = row.Step[j]
			}
			if at, unknown := it.place(row.To[j]); unknown {
				system.Add(at, it.m.Discount.Mul(x[j]).Reduce())
			} else {
				known = known.Add(it.m.AsGain(it.ahead[row.To[j]]))
			}
			return x[j].Mul(known)
		})))
	}
	values, err := system.Solve(ctx)
	if err == nil {
		err = it.eachState(ctx, it.states, func(_ *step, i, s int) { it.set(s, values[i]) })
	}
	if err == nil && it.evaluated != nil {
		it.evaluated()
	}
	return err
}

// improveNature switches every row that nature can strictly improve. Only the
// entries that change are multiplied, and none where the distribution stays.
func (it *iteration) improveNature(ctx context.Context) (bool, error) {
	var improved atomic.Bool
	err := it.eachState(ctx, it.states, func(st *step, i, s int) {
		if len(it.dist[i]) == 1 {
			return
		}
		st.load(int(it.policy[s]))
		x, _ := st.vertex()
		if slices.EqualFunc(x, it.dist[i], exact.Number.Equal) {
			return
		}
		if exact.SumOf(len(x), func(j int) exact.Number { return x[j].Sub(it.dist[i][j]).Mul(st.z[j]) }).Sign() > 0 {
			it.dist[i] = x
			improved.Store(true)
		}
	})
	return improved.Load(), err
}

// improveAgent switches every state that has a strictly better action to its best, the first among equals.
func (it *iteration) improveAgent(ctx context.Context) (bool, error) {
	var improved atomic.Bool
	err := it.eachState(ctx, it.states, func(st *step, _, s int) {
		chosen, least := int(it.policy[s]), it.v[s]
		for r, end := it.m.RowsOf(s); r < end; r++ {
			if r == chosen || st.surelyWorse(r, s) {
				continue
			}
			st.load(r)
			if q := st.reply(0).q; q.Less(least) {
				it.policy[s], least = int32(r), q
				improved.Store(true)
			}
		}
	})
	return improved.Load(), err
}
