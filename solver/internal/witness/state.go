package witness

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
)

// Goal is a state's bound, in cost terms, which one step from a valuation must respect:
// by reaching it for Below, and by not exceeding it for Above.
type Goal struct {
	State int
	Step  int // from 0 at the start, for a schedule
	Side  flat.Side
	Bound exact.Number
	Bits  int // the precision that found the bound
}

func (g *Goal) metBy(q exact.Number) bool {
	return q.Cmp(g.Bound) != g.Side.Sign()
}

// row looks for a witness that row r alone meets the goal.
func (g *Goal) row(st *nature.Step, r int) (certificate.Witness, bool) {
	st.Load(r)
	w, found := Row(&st.Problem, st.M.GainSide(g.Side), g.Bits, func(gain exact.Number) bool { return g.metBy(st.M.Q(&st.Row, gain)) })
	return g.named(st, w, r), found
}

func (g *Goal) named(st *nature.Step, w certificate.Witness, r int) certificate.Witness {
	w.State, w.Action = st.M.Names.At(g.State), st.M.Action(r)
	return w
}

// drawn returns the best witnesses of some rows, at a precision at which their mean meets the goal.
func (g *Goal) drawn(st *nature.Step, draws []flat.Draw) ([]certificate.Witness, bool) {
	side := st.M.GainSide(g.Side)
	curved := slices.ContainsFunc(draws, func(draw flat.Draw) bool { return st.M.Shape(draw.Row).Curved() })
	for precision := range precisions(g.Bits, curved) {
		var witnesses []certificate.Witness
		var mean exact.Number
		for _, draw := range draws {
			st.Load(draw.Row)
			var best certificate.Witness
			var gain exact.Number
			offers(&st.Problem, side, precision, func(w certificate.Witness, other exact.Number) bool {
				if best.Rule == "" || gain.Cmp(other) == side.Sign() {
					best, gain = w, other
				}
				return false
			})
			witnesses = append(witnesses, g.named(st, best, draw.Row))
			mean = mean.Add(draw.P.Mul(st.M.Q(&st.Row, gain)))
		}
		if g.metBy(mean) {
			return witnesses, true
		}
	}
	return nil, false
}

// State returns the witnesses of a goal, perhaps in buffer. Those from above are for the given choice, unless the model gives its own.
func State(buffer []certificate.Witness, st *nature.Step, g Goal, choice enclosure.Choice) (out []certificate.Witness, found bool) {
	out = buffer[:0]
	drawn := st.M.Drawn(g.Step, g.State, nil)
	draws := drawn
	if drawn == nil && g.Side == flat.Above {
		draws = choice.Drawn()
	}
	if st.M.Coupled(g.State) {
		out, _, found = g.shared(st, draws, drawn != nil)
		return out, found
	}
	if drawn != nil {
		return g.drawn(st, draws)
	}
	r, end := st.M.RowsOf(g.State)
	if g.Side == flat.Above {
		r, end = int(choice.Row), int(choice.Row)+1
	}
	for ; r < end; r++ {
		w, found := g.row(st, r)
		if !found {
			return nil, false
		}
		out = append(out, w)
	}
	return out, true
}

// Respects reports whether a goal has witnesses, and for which choice. It tries the given one first.
func Respects(st *nature.Step, g Goal, choice enclosure.Choice) (enclosure.Choice, bool) {
	_, found := State(nil, st, g, choice)
	if found || g.Side == flat.Below || st.M.Plan != nil {
		return choice, found
	}
	if st.M.Coupled(g.State) {
		_, spending, found := g.shared(st, nil, false)
		if found {
			choice = st.Chosen(g.State, spending)
		}
		return choice, found
	}
	for r, end := st.M.RowsOf(g.State); r < end; r++ {
		_, found = g.row(st, r)
		if found {
			return enclosure.Choice{Row: int32(r)}, true
		}
	}
	return choice, false
}
