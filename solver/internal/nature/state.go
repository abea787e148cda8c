package nature

import (
	"cmp"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
)

// Outcome is both players' moves in a state, to some precision.
type Outcome struct {
	Choice enclosure.Choice
	X      [][]exact.Number // for each row of Choice.Drawn, nature's distribution; together they are allowed exactly
	Q      exact.Number     // the state's value under Choice and X
	Lo, Hi exact.Number     // enclose both what was asked for and the value under Choice
}

// Move is a successor with its probability.
type Move struct {
	To int32
	P  exact.Number
}

// Moves returns the distribution of the next state, with each successor at most once and none of probability 0.
func (o *Outcome) Moves(m *flat.Model) (moves []Move) {
	for i, draw := range o.Choice.Drawn() {
		for j, x := range o.X[i] {
			if !x.IsZero() {
				moves = append(moves, Move{m.To[int(m.FirstEdge[draw.Row])+j], draw.P.Mul(x)})
			}
		}
	}
	if o.Choice.Draws == nil {
		return moves
	}
	return Merge(moves)
}

// Merge sorts moves by successor, in place, and adds up those to the same one.
func Merge(moves []Move) []Move {
	slices.SortStableFunc(moves, func(a, b Move) int { return cmp.Compare(a.To, b.To) })
	merged := moves[:0]
	for _, move := range moves {
		last := len(merged) - 1
		if last >= 0 && merged[last].To == move.To {
			merged[last].P = merged[last].P.Add(move.P)
		} else {
			merged = append(merged, move)
		}
	}
	return merged
}

// Against returns nature's reply to a choice in state s: exact if no ball has p ≥ 2, and else to about so many bits.
func (st *Step) Against(s int, choice enclosure.Choice, bits int) Outcome {
	draws := choice.Drawn()
	if st.M.Coupled(s) {
		budget := st.Shared(s, draws)
		spending := budget.Solve(bits)
		q := st.Mean(budget, spending, budget.Gain(spending))
		bound := st.Mean(budget, spending, budget.Bound(spending))
		return Outcome{choice, spending.X, q, exact.Min(q, bound), exact.Max(q, bound)}
	}
	out := Outcome{Choice: choice, X: make([][]exact.Number, len(draws))}
	for i, draw := range draws {
		st.Load(draw.Row)
		x, gain, most := st.Solve(bits)
		q := draw.P.Mul(st.M.Q(&st.Row, gain))
		lo, hi := q, q
		if st.Row.Shape.Curved() {
			bound := draw.P.Mul(st.M.Q(&st.Row, most))
			lo, hi = exact.Min(q, bound), exact.Max(q, bound)
		}
		out.X[i] = x
		out.Q, out.Lo, out.Hi = out.Q.Add(q), out.Lo.Add(lo), out.Hi.Add(hi)
	}
	return out
}

// State takes the Bellman operator at state s, likewise. step counts from 0 at the
// start, for a schedule. The row hint is tried first, and wins ties.
func (st *Step) State(s, step int, hint int32, bits int) Outcome {
	drawn := st.M.Drawn(step, s, nil)
	if drawn != nil {
		return st.Against(s, enclosure.Randomised(drawn), bits)
	}
	if st.M.Coupled(s) {
		return st.saddle(s, bits)
	}
	best := st.Against(s, enclosure.Choice{Row: hint}, bits)
	for r, end := st.M.RowsOf(s); r < end; r++ {
		if r == int(hint) || st.surelyAbove(r, best.Hi.Float64()) {
			continue
		}
		other := st.Against(s, enclosure.Choice{Row: int32(r)}, bits)
		least := exact.Min(best.Lo, other.Lo)
		if other.Hi.Less(best.Hi) {
			best = other
		}
		best.Lo = least
	}
	return best
}

// saddle has both players choose in a coupled state.
func (st *Step) saddle(s, bits int) Outcome {
	budget := st.Shared(s, nil)
	spending := budget.Solve(bits)
	out := Outcome{
		Choice: st.Chosen(s, spending), Q: st.Mean(budget, spending, budget.Gain(spending)),
		Lo: budget.Least(spending), Hi: st.Mean(budget, spending, budget.Bound(spending)),
	}
	for a, pi := range spending.Pi {
		if !pi.IsZero() {
			out.X = append(out.X, spending.X[a])
		}
	}
	return out
}

// Shared returns the budget of a coupled state: against some draws, or of all its rows if there are none.
func (st *Step) Shared(s int, draws []flat.Draw) *Budget {
	set := st.M.SharedSet(s)
	budget := &Budget{P: int(set.Norm), Radius: set.Radius}
	add := func(r int) {
		row := new(flat.Row)
		st.M.Load(r, row)
		budget.Parts = append(budget.Parts, Part{row, st.M.Gains(make([]exact.Number, 0, len(row.To)), row, st.Ahead)})
	}
	for _, draw := range draws {
		add(draw.Row)
		budget.Pi = append(budget.Pi, draw.P)
	}
	for r, end := st.M.RowsOf(s); r < end && draws == nil; r++ {
		add(r)
	}
	return budget
}

// Mean returns the mean Q-value of a budget's parts under a spending's probabilities, if nature gains so much on average.
func (st *Step) Mean(budget *Budget, s Spending, gain exact.Number) exact.Number {
	return exact.SumOf(len(s.Pi), func(a int) exact.Number { return s.Pi[a].Mul(budget.Parts[a].Row.Cost) }).Add(st.M.AsGain(gain))
}

// Chosen returns the probabilities of a spending on all the rows of state s.
func (st *Step) Chosen(s int, spending Spending) enclosure.Choice {
	var draws []flat.Draw
	for a, pi := range spending.Pi {
		if !pi.IsZero() {
			draws = append(draws, flat.Draw{Row: int(st.M.FirstRow[s]) + a, P: pi})
		}
	}
	return enclosure.Randomised(draws)
}
