// Package report works out what a solution says beyond its bounds: Q-values, nature's reply, and the policy by names.
package report

import (
	"context"
	"math"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/task"
)

// QValues shows visit, in parallel, the bounds on each row's Q-value, in the model's own terms.
func QValues(ctx context.Context, found *task.Solution, visit func(row int, lower, upper exact.Number)) error {
	m, ahead := found.M, found.Ahead()
	var floats *sweep.Model
	if !found.Exact && ahead.Bits <= enclosure.FloatBits {
		floats = sweep.New(m)
	}
	below, above := m.CostSide(flat.Below), m.CostSide(flat.Above)
	var nearBelow, nearAbove []float64
	for s := 0; s < m.States() && floats != nil; s++ {
		nearBelow = append(nearBelow, ahead.Side(below)[s].Float64())
		nearAbove = append(nearAbove, ahead.Side(above)[s].Float64())
	}
	return parallel.For(ctx, m.States(), 16, func(from, to int) error {
		q := bounder{Solution: found}
		if floats != nil {
			q.kernel = floats.Kernel()
		}
		for s := from; s < to; s++ {
			for row, end := m.RowsOf(s); row < end; row++ {
				lower := m.AsCost(q.bound(s, row, below, nearBelow))
				upper := lower
				if !found.Exact || lower.IsInf() {
					upper = m.AsCost(q.bound(s, row, above, nearAbove))
				}
				visit(row, lower, upper)
			}
		}
		return nil
	})
}

// Inferior reports whether the bounds prove that a row's Q-value is worse than its state's value.
func Inferior(found *task.Solution, s, row int) bool {
	q := bounder{Solution: found}
	return found.Upper[s].Less(q.bound(s, row, flat.Below, nil))
}

// bounder bounds Q-values in cost terms, and serves one thread.
type bounder struct {
	*task.Solution
	kernel *sweep.Kernel // nil if floats would be too coarse
	row    nature.Problem
}

// bound bounds the Q-value of a row of state s from one side. If there is a kernel, near is that side of what follows.
func (q *bounder) bound(s, row int, side flat.Side, near []float64) exact.Number {
	const nearZero = 1e-100 // below this floats cannot tell that a value is exactly 0
	m := q.M
	if m.End(s) != flat.Open || m.Horizon != nil && *m.Horizon == 0 {
		return q.Side(side)[s]
	}
	if q.kernel != nil {
		lo, hi := q.kernel.Bracket(row, near, math.Inf(1))
		bound := math.Nextafter(lo, math.Inf(-1))
		if side == flat.Above {
			bound = math.Nextafter(hi, math.Inf(1))
		}
		size := math.Abs(bound)
		if size > nearZero && size < math.MaxFloat64 {
			return enclosure.Clamp(m, exact.Near(bound))
		}
	}
	bits := replyBits(q.Solution)
	q.row.Pose(m, row, q.Ahead().Side(side))
	_, gain, most := q.row.SolveExtended(bits)
	if m.GainSide(side) == flat.Above {
		gain = most
	}
	if gain.IsInf() {
		return enclosure.Clamp(m, m.AsGain(gain))
	}
	bound := m.Q(&q.row.Row, gain)
	if q.Exact {
		return bound
	}
	return enclosure.Clamp(m, bound.Round(exact.Digits(bits)+2, side.Outward()))
}

// replyBits returns the precision at which nature's step matches the bounds.
func replyBits(found *task.Solution) int {
	if found.Bits <= enclosure.FloatBits {
		return nature.FloatBits
	}
	return found.Bits
}
