package linear

import (
	"context"
	"errors"
	"math"

	"example.org/rmdp/internal/parallel"
)

// Pass is what a pass over some rows met: the largest residual, and the size of the largest unknown.
type Pass struct{ Residual, Size float64 }

func (p Pass) join(q Pass) Pass { return Pass{max(p.Residual, q.Residual), max(p.Size, q.Size)} }

// InHalves has a Gauss-Seidel pass update the unknowns of some rows in place. Many rows
// are cut into two halves that run at once, each seeing the other's old values.
// The cut depends on the rows alone, so the result does not depend on the threads.
func (c *Chain) InHalves(rows []int32, x []float64, pass func(half int, rows []int32, x []float64) Pass) Pass {
	const worthThreads = 1 << 14
	if len(rows) < max(worthThreads, len(x)/16) {
		return pass(0, rows, x)
	}
	c.other = append(c.other[:0], x...)
	halves, vectors := [2][]int32{rows[:len(rows)/2], rows[len(rows)/2:]}, [2][]float64{x, c.other}
	var met [2]Pass
	parallel.Each(2, 1, func(half, _ int) { met[half] = pass(half, halves[half], vectors[half]) })
	for _, i := range halves[1] {
		x[i] = c.other[i]
	}
	return met[0].join(met[1])
}

// relax sets each row's unknown to what the row asks, from the first row or from the last.
func (c *Chain) relax(rows []int32, x []float64, backward bool) (met Pass) {
	slot, end, rhs, cols, coefs := c.Slot, c.End, c.RHS, c.Col, c.Coef[:len(c.Col)]
	for k, i := range rows {
		if backward {
			i = rows[len(rows)-1-k]
		}
		sum, stay := rhs[i], 1.0
		for e := slot[i]; e < end[i]; e++ {
			if j := cols[e]; j == i {
				stay -= coefs[e]
			} else {
				sum += coefs[e] * x[j]
			}
		}
		weight := c.weightOf(i)
		if residual := weight * math.Abs(sum-stay*x[i]); residual > met.Residual {
			met.Residual = residual
		}
		if stay != 1 {
			sum /= stay
		}
		x[i] = sum
		if size := weight * math.Abs(sum); size > met.Size {
			met.Size = size
		}
	}
	return met
}

func (c *Chain) weightOf(i int32) float64 {
	if c.Weight == nil {
		return 1
	}
	return c.Weight[i]
}

// Relax is one pass forward, which solves rows that are in no cycle with each other.
func (c *Chain) Relax(rows []int32, x []float64) { c.relax(rows, x, false) }

// sweep is one pass forward and one back.
func (c *Chain) sweep(rows []int32, x []float64) Pass { return c.InHalves(rows, x, c.thereAndBack) }

// Noise is the residual, relative to the unknowns, that rounding alone can keep up.
const Noise = 0x1p-50

// Stall is how far above the noise a residual may stand when it has stopped falling because of rounding.
const Stall = 1 << 8

// Settle solves for the given rows, with the other unknowns fixed,
// until the residuals are within the tolerance or the noise. It reports whether it got there.
//
// It sweeps, and extrapolates when one slow mode is left. The longer that goes
// on, the more work it is willing to spend on other ways.
func (c *Chain) Settle(ctx context.Context, rows []int32, x []float64, tolerance float64) bool {
	const window, giveUp = 16, 1 << 16
	before := math.Inf(1)
	for sweeps := 1; sweeps < giveUp && ctx.Err() == nil; sweeps++ {
		met := c.sweep(rows, x)
		if met.Residual <= max(tolerance, Noise*met.Size) {
			return true
		}
		if sweeps%window != 0 {
			continue
		}
		slow := met.Residual > before/2
		before = met.Residual
		if slow && met.Residual <= Stall*Noise*met.Size {
			return true
		}
		if sweeps&(sweeps-1) == 0 && (slow || sweeps >= 256) {
			// A pivot that rounding has wiped out shows a mode that no number of sweeps would settle.
			if err := c.correct(ctx, rows, x, tolerance, sweeps); !errors.Is(err, errTooDense) {
				return err == nil
			}
		}
		c.extrapolate(rows, x)
	}
	return false
}

// extrapolate takes two more sweeps. If the second repeats the first's changes
// up to a factor λ < 1, it adds the rest of the geometric series (Aitken).
func (c *Chain) extrapolate(rows []int32, x []float64) {
	c.change = resized(c.change, 2*len(rows))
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
	for k, i := range rows {
		a, b := c.weightOf(i)*first[k], c.weightOf(i)*second[k]
		firstNorm, secondNorm, overlap = firstNorm+a*a, secondNorm+b*b, overlap+a*b
	}
	lambda := overlap / firstNorm
	// What is not parallel gets multiplied by 1/(1−λ) too, and the next sweeps must be able to remove it.
	if stray := 1 - lambda*overlap/secondNorm; lambda > 0 && lambda < 1 && stray < 1e-4 {
		for k, i := range rows {
			x[i] += second[k] * lambda / (1 - lambda)
		}
	}
}

// correct solves for the rows' error in one go: by Mix if nothing leaves them,
// or by factoring if that takes no more work than so many sweeps.
func (c *Chain) correct(ctx context.Context, rows []int32, x []float64, tolerance float64, sweeps int) error {
	part, sums := c.residualChain(rows, x)
	change, solved := make([]float64, len(rows)), false
	if sum := sums.Middle(); sums.Span() < (1-sum)/16 {
		heaviest := 0.0
		for _, i := range rows {
			heaviest = max(heaviest, c.weightOf(i))
		}
		var last Range
		last, solved = part.Mix(ctx, change, make([]float64, len(rows)), tolerance/heaviest)
		for k := range change {
			change[k] += last.Middle() * sum / (1 - sum)
		}
	}
	if !solved {
		shape, budget := &pattern{part.Slot, part.Col}, int64(sweeps)*int64(len(part.Col)+len(rows))
		change = part.RHS
		if err := solveByFactors(ctx, floats{}, shape, budget, 1, func(e int32) float64 { return part.Coef[e] }, change); err != nil {
			return err
		}
	}
	for k, i := range rows {
		x[i] += change[k]
	}
	return nil
}

// residualChain returns the chain whose solution is the error of x in the given rows, and the range of its row sums.
func (c *Chain) residualChain(rows []int32, x []float64) (*Chain, Range) {
	c.local = resized(c.local, len(x))
	for k, i := range rows {
		c.local[i] = int32(k)
	}
	part, sums := &Chain{Slot: make([]int32, len(rows)+1), RHS: make([]float64, len(rows))}, EmptyRange()
	for k, i := range rows {
		residual, sum := c.RHS[i]-x[i], 0.0
		for e := c.Slot[i]; e < c.End[i]; e++ {
			j := c.Col[e]
			residual += c.Coef[e] * x[j]
			if int(c.local[j]) < len(rows) && rows[c.local[j]] == j && c.Coef[e] != 0 {
				part.Col, part.Coef, sum = append(part.Col, c.local[j]), append(part.Coef, c.Coef[e]), sum+c.Coef[e]
			}
		}
		part.Slot[k+1], part.RHS[k] = int32(len(part.Col)), residual
		sums.Add(sum)
	}
	part.End = part.Slot[1:]
	return part, sums
}
