package linear

import (
	"context"
	"math"
	"slices"

	"example.org/rmdp/internal/parallel"
)

// Chain is x = b + A·x in float64. Each row has a slot of fixed capacity, so
// that a policy's rows can be replaced without allocating. Nothing that it
// computes is rigorous: its callers check the residuals.
type Chain struct {
	Slot []int32 // row i holds its entries from Slot[i] to End[i], within Slot[i+1]
	End  []int32
	Col  []int32
	Coef []float64
	RHS  []float64

	// Weight, if set, is what Settle multiplies the residual and the unknown of each row by, to judge them.
	Weight []float64

	ranges []Range // of each block, in a step
	change []float64
	other  []float64
	local  []int32

	thereAndBack func(half int, rows []int32, x []float64) Pass // made once, so that a sweep does not allocate it
}

// Range is the least and the greatest of some changes.
type Range struct{ Lo, Hi float64 }

// EmptyRange holds nothing yet.
func EmptyRange() Range { return Range{math.Inf(1), math.Inf(-1)} }

// Add widens the range to hold x.
func (r *Range) Add(x float64) {
	if x < r.Lo {
		r.Lo = x
	}
	if x > r.Hi {
		r.Hi = x
	}
}

// Span returns the range's width.
func (r Range) Span() float64 { return r.Hi - r.Lo }

// Middle returns the range's centre.
func (r Range) Middle() float64 { return (r.Lo + r.Hi) / 2 }

// Join returns the range that holds all the given ones.
func Join(ranges []Range) Range {
	all := EmptyRange()
	for _, r := range ranges {
		all.Add(r.Lo)
		all.Add(r.Hi)
	}
	return all
}

const stepBlock = 4096

// NewChain returns a chain of empty rows with the given slots.
func NewChain(slot []int32) *Chain {
	c := new(Chain)
	c.Reset(len(slot)-1, func(i int) int32 { return slot[i+1] - slot[i] })
	return c
}

// Reset gives a chain n empty rows with slots of the given widths, in the storage that it has.
func (c *Chain) Reset(n int, width func(i int) int32) {
	c.Slot = resized(c.Slot, n+1)
	for i := range n {
		c.Slot[i+1] = c.Slot[i] + width(i)
	}
	c.End, c.RHS = append(c.End[:0], c.Slot[:n]...), resized(c.RHS, n)
	c.Col, c.Coef = resized(c.Col, int(c.Slot[n])), resized(c.Coef, int(c.Slot[n]))
	if c.thereAndBack == nil {
		c.thereAndBack = func(_ int, rows []int32, x []float64) Pass {
			return c.relax(rows, x, false).join(c.relax(rows, x, true))
		}
	}
}

func resized[T int32 | float64 | Range](array []T, n int) []T { return slices.Grow(array[:0], n)[:n] }

func (c *Chain) step(x, next []float64) Range {
	c.ranges = resized(c.ranges, parallel.Blocks(len(x), stepBlock))
	parallel.Each(len(x), stepBlock, func(from, to int) {
		c.ranges[from/stepBlock] = c.stepRows(x, next[from:to], from)
	})
	return Join(c.ranges)
}

// stepRows is a function of its own so that the loop keeps its arrays in registers.
func (c *Chain) stepRows(x, next []float64, from int) Range {
	slot, end, rhs := c.Slot[from:][:len(next)], c.End[from:][:len(next)], c.RHS[from:][:len(next)]
	cols, coefs := c.Col, c.Coef[:len(c.Col)]
	for i, sum := range rhs {
		for e, last := int(slot[i]), int(end[i]); e < last; e++ {
			sum += coefs[e] * x[cols[e]]
		}
		next[i] = sum
	}
	changes := EmptyRange()
	for i, before := range x[from:][:len(next)] {
		changes.Add(next[i] - before)
	}
	return changes
}

// Mix takes Jacobi steps until the last one's changes span at most the
// tolerance, or until they shrink too slowly. If every row of A sums to γ, the
// solution is then near x + Middle·γ/(1−γ), and a chain that mixes well gets
// there in a number of steps that does not depend on γ.
func (c *Chain) Mix(ctx context.Context, x, spare []float64, tolerance float64) (last Range, reached bool) {
	const window, slow = 8, 0.5 // a slower chain is better served by Settle
	now, before := x, math.Inf(1)
	for steps := 1; ; steps++ {
		last = c.step(now, spare)
		now, spare = spare, now
		reached = last.Span() <= tolerance
		if reached || ctx.Err() != nil {
			break
		}
		if steps%window == 1 {
			if !(last.Span() < slow*before) {
				break
			}
			before = last.Span()
		}
	}
	copy(x, now)
	return last, reached
}
