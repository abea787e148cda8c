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
	for i, lot := range o.Choice.Drawn() {
		for j, x := range o.X[i] {
			if !x.IsZero() {
				moves = append(moves, Move{m.To[int(m.FirstEdge[lot.Row])+j], lot.P.Mul(x)})
			}
		}
	}
	if o.Choice.Draws == nil {
		return moves
	}
	slices.SortStableFunc(moves, func(a, b Move) int { return cmp.Compare(a.To, b.To) })
	merged := moves[:1]
	for _, move := range moves[1:] {
		if last := &merged[len(merged)-1]; last.To == move.To {
			last.P = last.P.Add(move.P)
		} else {
			merged = append(merged, move)
		}
	}
	return merged
}

// Against returns nature's reply to a choice in state s: exact if no ball has p ≥ 2, and else to about so many bits.
func (st *Step) Against(s int, choice enclosure.Choice, bits int) Outcome {
	lots := choice.Drawn()
	if st.M.Coupled(s) {
		pool := st.Shared(s, lots)
		spending := pool.Solve(bits)
		q, bound := st.Mean(pool, spending, pool.Gain(spending)), st.Mean(pool, spending, pool.Bound(spending))
		return Outcome{choice, spending.X, q, exact.Min(q, bound), exact.Max(q, bound)}
	}
	out := Outcome{Choice: choice, X: make([][]exact.Number, len(lots))}
	for i, lot := range lots {
		st.Load(lot.Row)
		reply := st.Reply(bits)
		out.X[i], out.Q, out.Lo, out.Hi = reply.X, out.Q.Add(lot.P.Mul(reply.Q)), out.Lo.Add(lot.P.Mul(reply.Lo)), out.Hi.Add(lot.P.Mul(reply.Hi))
	}
	return out
}

// State takes the Bellman operator at state s, likewise. step counts from 0 at the
// start, for a schedule. The row hint is tried first, and wins ties.
func (st *Step) State(s, step int, hint int32, bits int) Outcome {
	if drawn := st.M.Drawn(step, s, nil); drawn != nil {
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
	pool := st.Shared(s, nil)
	spending := pool.Solve(bits)
	out := Outcome{
		Choice: st.Chosen(s, spending), Q: st.Mean(pool, spending, pool.Gain(spending)),
		Lo: pool.Least(spending), Hi: st.Mean(pool, spending, pool.Bound(spending)),
	}
	for a, lot := range spending.Lots {
		if !lot.IsZero() {
			out.X = append(out.X, spending.X[a])
		}
	}
	return out
}

// Shared returns the pool of a coupled state: against some lots, or of all its rows if there are none.
func (st *Step) Shared(s int, lots []flat.Draw) *Pool {
	set := st.M.SharedSet(s)
	pool := &Pool{P: int(set.Norm), Radius: set.Radius}
	add := func(r int) {
		row := new(flat.Row)
		st.M.Load(r, row)
		pool.Parts = append(pool.Parts, Part{row, st.M.Gains(make([]exact.Number, 0, len(row.To)), row, st.Ahead)})
	}
	for _, lot := range lots {
		add(lot.Row)
		pool.Lots = append(pool.Lots, lot.P)
	}
	for r, end := st.M.RowsOf(s); r < end && lots == nil; r++ {
		add(r)
	}
	return pool
}

// Mean returns the mean Q-value of a pool's parts under a spending's lots, if nature gains so much on average.
func (st *Step) Mean(pool *Pool, s Spending, gain exact.Number) exact.Number {
	return exact.SumOf(len(s.Lots), func(a int) exact.Number { return s.Lots[a].Mul(pool.Parts[a].Row.Cost) }).Add(st.M.AsGain(gain))
}

// Chosen returns the lots of a spending on all the rows of state s.
func (st *Step) Chosen(s int, spending Spending) enclosure.Choice {
	var lots []flat.Draw
	for a, lot := range spending.Lots {
		if !lot.IsZero() {
			lots = append(lots, flat.Draw{Row: int(st.M.FirstRow[s]) + a, P: lot})
		}
	}
	return enclosure.Randomised(lots)
}
