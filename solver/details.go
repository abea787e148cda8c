package solver

import (
	"context"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/report"
)

// QValue is an action with proven bounds on its Q-value, in the model's own terms. They are equal if the result is exact.
type QValue struct {
	Action       string
	Lower, Upper *big.Rat // nil if infinite
	Infinite     Infinite `json:",omitzero"`
}

// QValues returns for each state what each of its actions is worth: if it is taken once, for certain,
// and what follows is worth the result's values. The bounds are about as far apart as those of its successors.
//
// Under a shared ball nature then spends the state's whole budget on that action, so a randomised policy may be worth
// more than any Q-value. With a horizon the action is the first step's, and one step fewer follows; with
// no step at all, every action is worth what its state is.
func (r *Result) QValues(ctx context.Context) ([][]QValue, error) {
	if err := r.usable(); err != nil {
		return nil, err
	}
	m := r.s.M
	all, values := make([]QValue, m.Rows()), make([][]QValue, m.States())
	for s := range values {
		first, end := m.RowsOf(s)
		values[s] = all[first:end:end]
	}
	return values, report.QValues(ctx, r.s, func(row int, lower, upper exact.Number) {
		q := &all[row]
		q.Action = m.Action(row)
		q.Lower, q.Upper, q.Infinite = exported(lower, upper)
	})
}

// Inferior reports whether the bounds prove that an action's Q-value is worse than its state's value.
// It looks at that action alone, so it is far cheaper than [Result.QValues] for a few of them.
func (r *Result) Inferior(state int, action string) bool {
	for row, end := r.s.M.RowsOf(state); row < end; row++ {
		if r.s.M.Action(row) == action {
			return report.Inferior(r.s, state, row)
		}
	}
	return false
}

// Move is a successor with its probability under an action.
type Move struct {
	To     int
	P      *big.Rat
	Action string
}

// WorstCase returns for each state nature's distribution under the policy's
// action. Each lies in its set exactly. It is optimal if the result is exact,
// and otherwise nature's reply to the middle of the bounds.
//
// Where the policy is randomised there is one distribution after another, for the actions of [Result.Policy].
// Under a shared ball they keep to it together. A successor of several scenarios is named once.
func (r *Result) WorstCase(ctx context.Context) ([][]Move, error) {
	if err := r.usable(); err != nil {
		return nil, err
	}
	moves := make([][]Move, r.s.M.States())
	return moves, report.WorstCase(ctx, r.s, func(s, row int, x []nature.Move) {
		for _, move := range x {
			moves[s] = append(moves[s], Move{int(move.To), move.P.Rat(), r.s.M.Action(row)})
		}
	})
}
