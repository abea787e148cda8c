package solver

import (
	"context"
	"math"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/sweep"
)

// QValue is an action with proven bounds on its Q-value, in the model's own terms. They are equal if the result is exact.
type QValue struct {
	Action       string
	Lower, Upper *big.Rat
}

// QValues returns for each state what each of its actions is worth: if it is taken once, for certain,
// and what follows is worth the result's values. The bounds are about as far apart as those of its successors.
//
// Under a shared ball nature then spends the state's whole budget on that action, so drawing lots may be worth
// more than any Q-value. With a horizon the action is the first step's, and one step fewer follows; with
// no step at all, every action is worth what its state is.
func (r *Result) QValues(ctx context.Context) ([][]QValue, error) {
	m, ahead := r.e.M, r.ahead()
	var floats *sweep.Model
	if !r.exact && ahead.Bits <= enclosure.FloatBits {
		floats = sweep.New(m)
	}
	below := newOutlook(m, floats, ahead.Lower)
	above := below
	if !r.exact {
		above = newOutlook(m, floats, ahead.Upper)
	}
	all, values := make([]QValue, m.Rows()), make([][]QValue, m.States())
	err := parallel.For(ctx, m.States(), 16, func(from, to int) error {
		lowerOf, upperOf := r.qBounder(below, flat.Below), r.qBounder(above, flat.Above)
		for s := from; s < to; s++ {
			first, end := m.RowsOf(s)
			for row := first; row < end; row++ {
				lower := lowerOf(s, row)
				upper := lower
				if !r.exact {
					upper = upperOf(s, row)
				}
				if m.CostSide(flat.Below) == flat.Above {
					lower, upper = upper, lower
				}
				all[row] = QValue{m.Action(row), m.AsCost(lower).Rat(), m.AsCost(upper).Rat()}
			}
			values[s] = all[first:end:end]
		}
		return nil
	})
	return values, err
}

// outlook is one side of the bounds on what follows a step.
type outlook struct {
	*nature.Valuation
	floats *sweep.Model // nil if floats would be too coarse
	near   []float64
}

func newOutlook(m *flat.Model, floats *sweep.Model, bounds []exact.Number) *outlook {
	o := &outlook{Valuation: nature.NewValuation(m, nil), floats: floats}
	if o.SetAll(func(s int) exact.Number { return bounds[s] }); floats != nil {
		for _, bound := range bounds {
			o.near = append(o.near, bound.Float64())
		}
	}
	return o
}

// qBounder returns a function for one thread that bounds the Q-value of a row of a state from one side, in cost terms.
func (r *Result) qBounder(o *outlook, side flat.Side) func(s, row int) exact.Number {
	const nearZero = 1e-100 // below this floats cannot tell that a value is exactly 0
	m, st := r.e.M, o.Step()
	var kernel *sweep.Kernel
	if o.floats != nil {
		kernel = o.floats.Kernel()
	}
	inFloats := func(row int) (exact.Number, bool) {
		if kernel == nil {
			return exact.Number{}, false
		}
		lo, hi := kernel.Bracket(row, o.near, math.Inf(1))
		bound := math.Nextafter(lo, math.Inf(-1))
		if side == flat.Above {
			bound = math.Nextafter(hi, math.Inf(1))
		}
		if size := math.Abs(bound); !(size > nearZero && size < math.MaxFloat64) {
			return exact.Number{}, false
		}
		return exact.Near(bound), true
	}
	return func(s, row int) exact.Number {
		if m.End(s) != flat.Open || m.Horizon != nil && *m.Horizon == 0 {
			return r.e.Side(side)[s]
		}
		bound, found := inFloats(row)
		if !found {
			st.Load(row)
			switch reply, digits := st.Reply(r.replyBits()), exact.Digits(r.replyBits())+2; {
			case r.exact:
				return reply.Q
			case side == flat.Above:
				bound = reply.Hi.Round(digits, exact.Up)
			default:
				bound = reply.Lo.Round(digits, exact.Down)
			}
		}
		if m.Objective == flat.Probability {
			bound = m.AsCost(withinUnit(m.AsCost(bound)))
		}
		return bound
	}
}
