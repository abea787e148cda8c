package iterate

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
)

// iteration is the paper's nested policy iteration in exact arithmetic, on a
// set of states whose other successors have their final values.
type iteration struct {
	*nature.Valuation
	Options
	policy enclosure.Policy
	states []int32
	place  func(s int32) (int32, bool) // of a state among states

	moves        []nature.Outcome // by place: the policy's choice, with nature's distributions
	outer, inner int

	oneTry bool // fail with ErrWrongGuess instead of solving a second linear system
}

// ErrWrongGuess is how Confirm gives up.
var ErrWrongGuess = errors.New("the guess for a large component is wrong")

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
	it.moves = make([]nature.Outcome, len(it.states))
	err := it.EachState(ctx, it.states, func(st *nature.Step, i, s int) {
		move := &it.moves[i]
		move.Choice = it.policy.At(s)
		for _, draw := range move.Choice.Drawn() {
			st.Load(draw.Row)
			if warm {
				x, _ := st.Vertex()
				move.X = append(move.X, x)
			} else {
				move.X = append(move.X, st.Start())
			}
		}
	})
	for improved := true; improved && err == nil; {
		it.inner++
		if it.oneTry && it.inner > 1 {
			return ErrWrongGuess
		}
		err = it.evaluate(ctx)
		if err == nil {
			improved, err = it.improveNature(ctx)
		}
	}
	return err
}

// evaluate solves v = c + γ·P·v for the two policies.
func (it *iteration) evaluate(ctx context.Context) error {
	system := linear.NewSystem()
	system.MaxBits = it.MaxLength
	if len(it.states) > 256 {
		percent := -1
		system.Progress = func(done float64) {
			if int(100*done) != percent {
				percent = int(100 * done)
				it.Report("solving linear system %d exactly: %d%%", it.inner, percent)
			}
		}
	}
	var row flat.Row
	for i := range it.moves {
		if err := ctx.Err(); err != nil {
			return err
		}
		it.addEquation(system, &it.moves[i], &row)
	}
	values, err := system.Solve(ctx)
	if err == nil {
		err = it.EachState(ctx, it.states, func(_ *nature.Step, i, s int) { it.Set(s, values[i]) })
	}
	if err == nil && it.Trace != nil {
		err = it.Trace(it.solution())
	}
	return err
}

// addEquation adds the equation of a state: its mean cost and the values that are final stand on the right.
func (it *iteration) addEquation(system *linear.System, move *nature.Outcome, row *flat.Row) {
	var known []exact.Number
	for a, draw := range move.Choice.Drawn() {
		it.M.Load(draw.Row, row)
		known = append(known, draw.P.Mul(row.Cost.Add(exact.Dot(row.Step, move.X[a]))))
	}
	for _, next := range move.Moves(it.M) {
		at, unknown := it.place(next.To)
		if unknown {
			system.Add(at, it.M.Discount.Mul(next.P).Reduce())
		} else {
			known = append(known, next.P.Mul(it.M.AsGain(it.Ahead[next.To])))
		}
	}
	system.EndRow(exact.Sum(known))
}

// improveNature switches every row that nature can strictly improve. Only the
// entries that change are multiplied, and none where the distribution stays.
func (it *iteration) improveNature(ctx context.Context) (bool, error) {
	var improved atomic.Bool
	err := it.EachState(ctx, it.states, func(st *nature.Step, i, _ int) {
		for a, draw := range it.moves[i].Choice.Drawn() {
			held := it.moves[i].X[a]
			if len(held) == 1 {
				continue
			}
			st.Load(draw.Row)
			x, _ := st.Vertex()
			gain := func(j int) exact.Number { return x[j].Sub(held[j]).Mul(st.Z[j]) }
			if !slices.EqualFunc(x, held, exact.Number.Equal) && exact.SumOf(len(x), gain).Sign() > 0 {
				it.moves[i].X[a] = x
				improved.Store(true)
			}
		}
	})
	return improved.Load(), err
}

// improveAgent switches every state that has a strictly better action to its best, the first among equals.
func (it *iteration) improveAgent(ctx context.Context) (bool, error) {
	if it.M.Plan != nil {
		return false, nil
	}
	var improved atomic.Bool
	err := it.EachState(ctx, it.states, func(st *nature.Step, _, s int) {
		chosen, least := int(it.policy.Row[s]), it.V[s]
		for r, end := it.M.RowsOf(s); r < end; r++ {
			if r == chosen || st.SurelyWorse(r, s) {
				continue
			}
			q := st.Against(s, enclosure.Choice{Row: int32(r)}, 0).Q
			if q.Less(least) {
				it.policy.Row[s], least = int32(r), q
				improved.Store(true)
			}
		}
	})
	return improved.Load(), err
}
