// Package linear solves sparse systems x = b + A·x in which A ≥ 0, no row of A
// sums to more than 1, and every row leads to one that sums to less: exactly, to
// any precision, or in float64.
//
// I − A is then a diagonally dominant M-matrix. Every order of diagonal pivots
// works, so the order is chosen for sparsity alone, and its determinant is at
// most the product of its diagonal.
package linear

import (
	"context"
	"errors"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/graph"
)

// pattern places the entries of a square sparse matrix: row i has the columns col[first[i]:first[i+1]].
type pattern struct{ first, col []int32 }

func (p *pattern) size() int { return len(p.first) - 1 }

func (p *pattern) row(i int32) []int32 { return p.col[p.first[i]:p.first[i+1]] }

// System is x = b + A·x with exact entries.
type System struct {
	pattern
	coef []exact.Number
	rhs  []exact.Number

	// Progress, if set, is told what fraction of a long solve is done.
	Progress func(done float64)

	// MaxBits, if not 0, makes Solve a cheap try for a short solution. It fails with
	// ErrTooLong on an unknown of more bits, or on a system that is dear to factor.
	MaxBits int
}

// ErrTooLong is how a solve with MaxBits gives up.
var ErrTooLong = errors.New("no short solution was found")

// NewSystem returns a system without rows.
func NewSystem() *System { return &System{pattern: pattern{first: []int32{0}}} }

// Add puts an entry of A into the row being built. A column occurs once in a row.
func (s *System) Add(col int32, coef exact.Number) {
	if !coef.IsZero() {
		s.col, s.coef = append(s.col, col), append(s.coef, coef)
	}
}

// EndRow closes the row being built with its entry of b.
func (s *System) EndRow(rhs exact.Number) {
	s.first, s.rhs = append(s.first, int32(len(s.col))), append(s.rhs, rhs)
}

func (s *System) coefs(i int32) []exact.Number { return s.coef[s.first[i]:s.first[i+1]] }

// Solve returns the exact solution, one strongly connected component at a time.
// The unknowns of a component share a denominator, and are not in lowest terms.
func (s *System) Solve(ctx context.Context) ([]exact.Number, error) {
	if s.size() == 1 {
		x := s.solveSingle()
		if s.MaxBits > 0 && x.Bits() > s.MaxBits {
			return nil, ErrTooLong
		}
		return []exact.Number{x}, ctx.Err()
	}
	x := make([]exact.Number, s.size())
	components := graph.Graph{N: s.size(), Next: s.row}.Components()
	for c := range components.Len() {
		members := components.Members(c)
		part := NewSystem()
		part.Progress, part.MaxBits = s.Progress, s.MaxBits
		for _, i := range members {
			cols, coefs := s.row(i), s.coefs(i)
			part.EndRow(s.rhs[i].Add(exact.SumOf(len(cols), func(e int) (known exact.Number) {
				if int(components.Of[cols[e]]) == c {
					part.Add(components.Index[cols[e]], coefs[e])
					return known
				}
				return coefs[e].Mul(x[cols[e]])
			})))
		}
		solve := part.lift
		if len(members) == 1 {
			solve = part.Solve
		}
		solution, err := solve(ctx)
		if err != nil {
			return nil, err
		}
		for k, i := range members {
			x[i] = solution[k]
		}
	}
	return x, nil
}

// solveSingle solves a system of one row. It cancels only while that is cheap,
// which is enough to keep a long chain of simple values simple.
func (s *System) solveSingle() exact.Number {
	const cheapGCD = 2048 // bits
	x := s.rhs[0].Quo(exact.One.Sub(exact.Sum(s.coef)))
	if x.Bits() <= cheapGCD {
		return x.Reduce()
	}
	return x
}
