package iterate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/nature"
)

// iteration is the paper's nested policy iteration in exact arithmetic, on a
// set of states whose other successors have their final values.
type iteration struct {
	*nature.Valuation
	Options
	policy []int32
	states []int32
	place  func(s int32) (int32, bool) // of a state among states

	moves        [][]move // by place: one, unless the model gives a randomised policy
	outer, inner int

	oneTry bool // fail with ErrWrongGuess instead of solving a second linear system
}

// move is a row that the agent may take, with nature's distribution in it.
type move struct {
	flat.Draw
	x []exact.Number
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
	it.moves = make([][]move, len(it.states))
	err := it.EachState(ctx, it.states, func(st *nature.Step, i, s int) {
		drawn := it.M.Drawn(0, s, nil)
		if drawn == nil {
			drawn = []flat.Draw{{Row: int(it.policy[s]), P: exact.One}}
		}
		it.moves[i] = make([]move, len(drawn))
		for a, draw := range drawn {
			it.moves[i][a].Draw = draw
			st.Load(draw.Row)
			if warm {
				it.moves[i][a].x, _ = st.Vertex()
			} else {
				it.moves[i][a].x = st.Start()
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
	var buffer equation
	for _, moves := range it.moves {
		if err := ctx.Err(); err != nil {
			return err
		}
		it.addEquation(system, moves, &buffer)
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

// equation is the buffer in which a state's row of the linear system is put together.
type equation struct {
	row   flat.Row
	terms []term
}

type term struct {
	place int32
	p     exact.Number
}

// addEquation adds the row of a state. A successor may occur under several of its
// moves, but in a scenario's row only once with a probability above 0.
func (it *iteration) addEquation(system *linear.System, moves []move, buffer *equation) {
	row := &buffer.row
	buffer.terms = buffer.terms[:0]
	var rhs exact.Number
	for _, mv := range moves {
		it.M.Load(mv.Row, row)
		rhs = rhs.Add(mv.P.Mul(row.Cost.Add(exact.SumOf(len(mv.x), func(j int) (known exact.Number) {
			if len(row.Step) > 0 {
				known = row.Step[j]
			}
			at, unknown := it.place(row.To[j])
			if unknown {
				buffer.terms = append(buffer.terms, term{at, mv.P.Mul(mv.x[j])})
			} else {
				known = known.Add(it.M.AsGain(it.Ahead[row.To[j]]))
			}
			return mv.x[j].Mul(known)
		}))))
	}
	if len(moves) > 1 {
		slices.SortFunc(buffer.terms, func(a, b term) int { return cmp.Compare(a.place, b.place) })
	}
	var p exact.Number
	for e, t := range buffer.terms {
		p = p.Add(t.p)
		if e+1 == len(buffer.terms) || buffer.terms[e+1].place != t.place {
			system.Add(t.place, it.M.Discount.Mul(p).Reduce())
			p = exact.Number{}
		}
	}
	system.EndRow(rhs)
}

// improveNature switches every row that nature can strictly improve. Only the
// entries that change are multiplied, and none where the distribution stays.
func (it *iteration) improveNature(ctx context.Context) (bool, error) {
	var improved atomic.Bool
	err := it.EachState(ctx, it.states, func(st *nature.Step, i, _ int) {
		for a, mv := range it.moves[i] {
			if len(mv.x) == 1 {
				continue
			}
			st.Load(mv.Row)
			x, _ := st.Vertex()
			if !slices.EqualFunc(x, mv.x, exact.Number.Equal) &&
				exact.SumOf(len(x), func(j int) exact.Number { return x[j].Sub(mv.x[j]).Mul(st.Z[j]) }).Sign() > 0 {
				it.moves[i][a].x = x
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
		chosen, least := int(it.policy[s]), it.V[s]
		for r, end := it.M.RowsOf(s); r < end; r++ {
			if r == chosen || st.SurelyWorse(r, s) {
				continue
			}
			st.Load(r)
			q := st.Reply(0).Q
			if q.Less(least) {
				it.policy[s], least = int32(r), q
				improved.Store(true)
			}
		}
	})
	return improved.Load(), err
}
