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

	ranges []Range // of each block, in a step
	change []float64
	local  []int32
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
	n := len(slot) - 1
	return &Chain{
		Slot: slot, End: slices.Clone(slot[:n]), Col: make([]int32, slot[n]), Coef: make([]float64, slot[n]), RHS: make([]float64, n),
		ranges: make([]Range, parallel.Blocks(n, stepBlock)),
	}
}

func (c *Chain) step(x, next []float64) Range {
	parallel.Each(len(x), stepBlock, func(from, to int) {
		changes := EmptyRange()
		slot, end, cols, coefs := c.Slot[:to], c.End[:to], c.Col, c.Coef[:len(c.Col)]
		for i := from; i < to; i++ {
			sum := c.RHS[i]
			for e := slot[i]; e < end[i]; e++ {
				sum += coefs[e] * x[cols[e]]
			}
			next[i] = sum
			changes.Add(sum - x[i])
		}
		c.ranges[from/stepBlock] = changes
	})
	return Join(c.ranges)
}

// Mix takes Jacobi steps until the last one's changes span at most the
// tolerance, or until they shrink too slowly. If every row of A sums to γ, the
// solution is then near x + Middle·γ/(1−γ), and a chain that mixes well gets
// there in a number of steps that does not depend on γ.
func (c *Chain) Mix(ctx context.Context, x, room []float64, tolerance float64) (last Range, reached bool) {
	const window, slow = 8, 0.5 // a slower chain is better served by Settle
	now, before := x, math.Inf(1)
	for steps := 1; ; steps++ {
		last = c.step(now, room)
		now, room = room, now
		if reached = last.Span() <= tolerance; reached || ctx.Err() != nil {
			break
		}
		if steps%window == 1 {
			if !(last.Span() < slow*before) {
				break
			}
			before = last.Span()
		}
	}
	if &now[0] != &x[0] {
		copy(x, now)
	}
	return last, reached
}

// relax sets x[i] to what its row asks, and returns the residual that this removes.
func (c *Chain) relax(i int32, x []float64) (residual float64) {
	sum, stay := c.RHS[i], 1.0
	for e := c.Slot[i]; e < c.End[i]; e++ {
		if j := c.Col[e]; j == i {
			stay -= c.Coef[e]
		} else {
			sum += c.Coef[e] * x[j]
		}
	}
	if stay != 1 {
		sum /= stay
	}
	residual, x[i] = math.Abs(sum-x[i])*stay, sum
	return residual
}

// sweep is one Gauss-Seidel pass forward and one back. It returns the largest
// residual that the second met, and the size of the largest unknown.
func (c *Chain) sweep(rows []int32, x []float64) (worst, size float64) {
	for _, i := range rows {
		c.relax(i, x)
	}
	for _, i := range slices.Backward(rows) {
		if residual := c.relax(i, x); residual > worst {
			worst = residual
		}
		if math.Abs(x[i]) > size {
			size = math.Abs(x[i])
		}
	}
	return worst, size
}

// Noise is the residual, relative to the unknowns, that rounding alone can keep up.
const Noise = 0x1p-50

// Settle solves for the given rows, which ascend, with the other unknowns fixed,
// until the residuals are within the tolerance or the noise. It reports whether it got there.
//
// It sweeps, and extrapolates when one slow mode is left. The longer that goes
// on, the more work it is willing to spend on a direct solution instead.
func (c *Chain) Settle(ctx context.Context, rows []int32, x []float64, tolerance float64) bool {
	const firstDirect, giveUp = 64, 1 << 16
	var entries int64
	for _, i := range rows {
		entries += int64(c.End[i]-c.Slot[i]) + 1
	}
	for sweeps := int64(1); sweeps < giveUp && ctx.Err() == nil; sweeps++ {
		if worst, size := c.sweep(rows, x); worst <= max(tolerance, Noise*size) {
			return true
		}
		if sweeps%16 == 0 {
			c.extrapolate(rows, x)
		}
		if sweeps >= firstDirect && sweeps&(sweeps-1) == 0 && c.solveDirectly(ctx, rows, x, sweeps*entries) {
			return true
		}
	}
	return false
}

// extrapolate takes two more sweeps. If the second repeats the first's changes
// up to a factor λ < 1, it adds the rest of the geometric series (Aitken).
func (c *Chain) extrapolate(rows []int32, x []float64) {
	c.change = slices.Grow(c.change[:0], 2*len(rows))[:2*len(rows)]
	first, second := c.change[:len(rows)], c.change[len(rows):]
	for _, changes := range [][]float64{first, second} {
		for k, i := range rows {
			changes[k] = x[i]
		}
		c.sweep(rows, x)
		for k, i := range rows {
			changes[k] = x[i] - changes[k]
		}
	}
	var firstNorm, secondNorm, overlap float64
	for k := range rows {
		firstNorm, secondNorm, overlap = firstNorm+first[k]*first[k], secondNorm+second[k]*second[k], overlap+first[k]*second[k]
	}
	lambda := overlap / firstNorm
	// What is not parallel gets multiplied by 1/(1−λ) too, and the next sweeps must be able to remove it.
	if stray := 1 - lambda*overlap/secondNorm; lambda > 0 && lambda < 1 && stray < 1e-4 {
		for k, i := range rows {
			x[i] += second[k] * lambda / (1 - lambda)
		}
	}
}

// solveDirectly factors the rows' part of the chain, if that takes no more than the budget.
func (c *Chain) solveDirectly(ctx context.Context, rows []int32, x []float64, budget int64) bool {
	if c.local == nil {
		c.local = make([]int32, len(x))
	}
	for k, i := range rows {
		c.local[i] = int32(k)
	}
	part, b := pattern{first: []int32{0}}, make([]float64, len(rows))
	var coefs []float64
	for k, i := range rows {
		b[k] = c.RHS[i] - x[i]
		for e := c.Slot[i]; e < c.End[i]; e++ {
			j := c.Col[e]
			if b[k] += c.Coef[e] * x[j]; int(c.local[j]) < len(rows) && rows[c.local[j]] == j && c.Coef[e] != 0 {
				part.col, coefs = append(part.col, c.local[j]), append(coefs, c.Coef[e])
			}
		}
		part.first = append(part.first, int32(len(part.col)))
	}
	if solveByFactors(ctx, floats{}, &part, budget, 1, func(e int32) float64 { return coefs[e] }, b) != nil {
		return false
	}
	for k, i := range rows {
		x[i] += b[k]
	}
	return true
}
