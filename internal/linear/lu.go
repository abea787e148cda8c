package linear

import (
	"context"
	"errors"
	"math/big"
)

// field is the arithmetic of a factorisation. Its methods work on whole rows, so
// that the indirection of generic code costs nothing in the inner loops.
type field[T any] interface {
	zero() T
	sub(a, b T) T
	mul(a, b T) T
	inverse(a T) (T, bool)
	// subtractRow takes factor·values[e] from row[cols[e]] for every e.
	subtractRow(row []T, cols []int32, values []T, factor T)
	// dot returns the sum of values[e]·x[cols[e]].
	dot(cols []int32, values, x []T) T
}

var errZeroPivot = errors.New("a pivot is zero")

// factors are L and U of a matrix. L has a unit diagonal, and U's diagonal is held inverted.
type factors[T any] struct {
	*elimination
	field  field[T]
	values []T
	spare  []T
}

// factor eliminates row by row. fill writes row i of the matrix with set.
func factor[T any](ctx context.Context, f field[T], e *elimination, fill func(i int32, set func(j int32, x T))) (*factors[T], error) {
	lu := &factors[T]{elimination: e, field: f, values: make([]T, len(e.col)), spare: make([]T, len(e.order))}
	row := lu.spare
	set := func(j int32, x T) { row[e.place[j]] = x }
	for at := range int32(len(e.order)) {
		for _, j := range e.row(at) {
			row[j] = f.zero()
		}
		fill(e.order[at], set)
		for _, k := range e.col[e.first[at]:e.diagonal[at]] {
			row[k] = f.mul(row[k], lu.values[e.diagonal[k]])
			from, to := e.diagonal[k]+1, e.first[k+1]
			f.subtractRow(row, e.col[from:to], lu.values[from:to], row[k])
		}
		var invertible bool
		row[at], invertible = f.inverse(row[at])
		if !invertible {
			return nil, errZeroPivot
		}
		for i, j := range e.row(at) {
			lu.values[int(e.first[at])+i] = row[j]
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return lu, nil
}

// solve replaces b by the solution of L·U·x = b.
func (lu *factors[T]) solve(b []T) {
	f, x, n := lu.field, lu.spare, int32(len(b))
	for at := range n {
		from, to := lu.first[at], lu.diagonal[at]
		x[at] = f.sub(b[lu.order[at]], f.dot(lu.col[from:to], lu.values[from:to], x))
	}
	for at := n - 1; at >= 0; at-- {
		from, to := lu.diagonal[at]+1, lu.first[at+1]
		x[at] = f.mul(f.sub(x[at], f.dot(lu.col[from:to], lu.values[from:to], x)), lu.values[lu.diagonal[at]])
		b[lu.order[at]] = x[at]
	}
}

// floats is float64 arithmetic.
type floats struct{}

func (floats) zero() float64                     { return 0 }
func (floats) sub(a, b float64) float64          { return a - b }
func (floats) mul(a, b float64) float64          { return a * b }
func (floats) inverse(a float64) (float64, bool) { return 1 / a, a > 0 }

func (floats) subtractRow(row []float64, cols []int32, values []float64, factor float64) {
	for e, j := range cols {
		row[j] -= factor * values[e]
	}
}

func (floats) dot(cols []int32, values, x []float64) (sum float64) {
	for e, j := range cols {
		sum += values[e] * x[j]
	}
	return sum
}

// bigFloats is arithmetic with so many bits. Only subtractRow changes a number in place.
type bigFloats uint

func (p bigFloats) zero() *big.Float               { return new(big.Float).SetPrec(uint(p)) }
func (p bigFloats) sub(a, b *big.Float) *big.Float { return p.zero().Sub(a, b) }
func (p bigFloats) mul(a, b *big.Float) *big.Float { return p.zero().Mul(a, b) }

func (p bigFloats) inverse(a *big.Float) (*big.Float, bool) {
	return p.zero().Quo(big.NewFloat(1), a), a.Sign() > 0
}

func (p bigFloats) subtractRow(row []*big.Float, cols []int32, values []*big.Float, factor *big.Float) {
	term, spare := p.zero(), p.zero()
	for e, j := range cols {
		row[j], spare = spare.Sub(row[j], term.Mul(factor, values[e])), row[j]
	}
}

func (p bigFloats) dot(cols []int32, values, x []*big.Float) *big.Float {
	sum, term, spare := p.zero(), p.zero(), p.zero()
	for e, j := range cols {
		sum, spare = spare.Add(sum, term.Mul(values[e], x[j])), sum
	}
	return sum
}

// solveByFactors replaces b by the solution of x = b + A·x, where coef gives A's
// entries in the pattern's order, unless that takes more operations than the budget.
func solveByFactors[T any](ctx context.Context, f field[T], p *pattern, budget int64, one T, coef func(e int32) T, b []T) error {
	order, err := p.plan(ctx, budget)
	if err != nil {
		return err
	}
	lu, err := factor(ctx, f, order, func(i int32, set func(int32, T)) {
		set(i, f.sub(one, f.zero()))
		for e := p.first[i]; e < p.first[i+1]; e++ {
			if j := p.col[e]; j == i {
				set(i, f.sub(one, coef(e)))
			} else {
				set(j, f.sub(f.zero(), coef(e)))
			}
		}
	})
	if err == nil {
		lu.solve(b)
	}
	return err
}
