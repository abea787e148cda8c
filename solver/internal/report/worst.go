package report

import (
	"context"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/task"
)

// WorstCase shows visit, in parallel, nature's distribution in each row that the policy may take. A state's rows come in order.
func WorstCase(ctx context.Context, found *task.Solution, visit func(s, row int, moves []nature.Move)) (err error) {
	var replies [][]exact.Number
	if found.Replies != nil {
		replies, err = found.Replies(ctx)
	}
	if err != nil {
		return err
	}
	m := found.M
	middle, values := make([]exact.Number, m.States()), nature.NewValuation(m, nil)
	values.SetAll(func(s int) exact.Number {
		middle[s] = found.Middle(found.Ahead(), s)
		if middle[s].IsInf() {
			return exact.Number{}
		}
		return middle[s]
	})
	infinite := slices.ContainsFunc(middle, exact.Number.IsInf) // then no ball is shared
	return values.EachState(ctx, parallel.Ascending(m.States()), func(st *nature.Step, _, s int) {
		choice := found.Choice(found.Policy, 0, s)
		var best [][]exact.Number
		if !infinite {
			best = st.Against(s, choice, replyBits(found)).X
		}
		for i, d := range choice.Drawn() {
			var x []exact.Number
			switch {
			case replies != nil && replies[d.Row] != nil:
				x = replies[d.Row]
			case best != nil:
				x = best[i]
			default:
				var row nature.Problem
				row.Pose(m, d.Row, middle)
				x, _, _ = row.SolveExtended(replyBits(found))
			}
			visit(s, d.Row, bySuccessor(m, d.Row, x))
		}
	})
}

// bySuccessor names each successor of a distribution over a row's edges once, though several scenarios may list it.
func bySuccessor(m *flat.Model, row int, x []exact.Number) (moves []nature.Move) {
	first, _ := m.EdgesOf(row)
	place, repeats := map[int32]int{}, m.Shape(row) == flat.Corners
	for j, p := range x {
		to := m.To[first+j]
		if at, repeated := place[to]; repeated {
			moves[at].P = moves[at].P.Add(p)
			continue
		}
		if repeats {
			place[to] = len(moves)
		}
		moves = append(moves, nature.Move{To: to, P: p})
	}
	return moves
}
