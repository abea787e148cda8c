package linear

import (
	"context"
	"errors"
	"math"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Dixon's method solves an integer system M·y = c with one factorisation modulo
// a prime p. Starting from the residual c, each step solves M·d ≡ residual
// (mod p) for the next base-p digit d of y, and divides residual − M·d by p,
// which is exact. Enough digits determine y as fractions (see recover.go).

// integerSystem is a System with its denominators cleared: M·y = c and x = y/scale.
type integerSystem struct {
	rows  []integerRow
	scale *big.Int

	denominatorBits int // bounds the size of M's determinant
	valueBits       int // bounds the size of y
}

type integerRow struct {
	cols  []int32
	words []int64    // the entries, if the diagonal one fits 61 bits
	large []*big.Int // the entries otherwise
	rhs   *big.Int
}

func (r *integerRow) entry(e int, spare *big.Int) *big.Int {
	if r.large != nil {
		return r.large[e]
	}
	return spare.SetInt64(r.words[e])
}

func (s *System) cleared() *integerSystem {
	m := &integerSystem{rows: make([]integerRow, s.size()), scale: exact.LCD(s.rhs)}
	keepsMass := false
	for i := range int32(s.size()) {
		row, lcd := &m.rows[i], exact.LCD(s.coefs(i))
		entries, leak := []exact.Number{exact.FromInt(lcd)}, exact.FromInt(lcd)
		row.cols = append(make([]int32, 0, len(s.row(i))+1), i)
		for e, j := range s.row(i) {
			entry := s.coefs(i)[e].Scaled(lcd).Neg()
			leak = leak.Add(entry)
			if j == i {
				entries[0] = entries[0].Add(entry)
			} else {
				row.cols, entries = append(row.cols, j), append(entries, entry)
			}
		}
		row.set(entries, s.rhs[i].Scaled(m.scale).Mul(exact.FromInt(lcd)))
		m.denominatorBits += entries[0].Log2() + 1
		m.valueBits = max(m.valueBits, row.rhs.BitLen()-leak.Log2()+1)
		keepsMass = keepsMass || leak.IsZero() && row.rhs.Sign() != 0
	}
	if keepsMass { // then only Cramer's rule bounds the solution
		m.valueBits += m.denominatorBits + 32
	}
	return m
}

// set stores whole numbers, the first of which is the largest in size.
func (r *integerRow) set(entries []exact.Number, rhs exact.Number) {
	r.rhs, _ = rhs.Integer()
	fits := entries[0].Log2() < 60
	for _, entry := range entries {
		if fits {
			word, _ := entry.Int64()
			r.words = append(r.words, word)
		} else {
			n, _ := entry.Integer()
			r.large = append(r.large, n)
		}
	}
}

// lift solves a strongly connected system exactly.
func (s *System) lift(ctx context.Context) ([]exact.Number, error) {
	budget, mostDigits := int64(math.MaxInt64), math.MaxInt
	if s.MaxBits > 0 {
		budget, mostDigits = 1<<25+64*int64(len(s.col)), s.MaxBits/primeBits+4
	}
	order, err := s.plan(ctx, budget)
	switch {
	case errors.Is(err, errTooDense) && s.MaxBits > 0:
		return nil, ErrTooLong
	case errors.Is(err, errTooDense):
		return nil, fault.Limit("the linear system is too large to factor", "use solve without --exact")
	case err != nil:
		return nil, err
	}
	m := s.cleared()
	l, err := m.start(ctx, order)
	if err != nil {
		return nil, err
	}
	// The determinant's bound is enough. Solutions with a simple structure need far less, so try those first.
	const guardBits = 160
	enough := (2*m.denominatorBits+m.valueBits+guardBits)/primeBits + 1
	for goal := min(enough, 4); ; goal = min(nextGoal(goal, enough), mostDigits) {
		for len(l.digits) < goal {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			l.step()
			if s.Progress != nil {
				s.Progress(min(1, float64(len(l.digits))/float64(enough)))
			}
		}
		x, err := l.recover(ctx)
		if x != nil || err != nil {
			return x, err
		}
		if goal >= mostDigits {
			return nil, ErrTooLong
		}
	}
}

func nextGoal(goal, enough int) int {
	switch {
	case goal < enough/16:
		return 4 * goal
	case goal < enough/4:
		return enough / 4
	case goal < enough*2/3:
		return enough * 2 / 3
	case goal < enough:
		return enough
	}
	return 2 * goal
}

// lifting is Dixon's iteration under way.
type lifting struct {
	*integerSystem
	p      prime
	lu     *factors[uint64]
	digits [][]uint64 // of y, lowest first

	// A row of words takes its right-hand side in one digit at a time, and its
	// residual then fits a word. Any other row keeps its whole residual in rest.
	rest     []*big.Int
	residual []int64
}

// start factors the system modulo the first prime that divides no pivot.
func (m *integerSystem) start(ctx context.Context, order *elimination) (*lifting, error) {
	l := &lifting{integerSystem: m, p: firstPrime, rest: make([]*big.Int, len(m.rows)), residual: make([]int64, len(m.rows))}
	for i, row := range m.rows {
		l.rest[i] = new(big.Int).Set(row.rhs)
	}
	for ; ; l.p = l.p.next() {
		var err error
		modulus, spare := l.p.big(), new(big.Int)
		l.lu, err = factor(ctx, l.p, order, func(i int32, set func(int32, uint64)) {
			row := &m.rows[i]
			for e, j := range row.cols {
				set(j, spare.Mod(row.entry(e, spare), modulus).Uint64())
			}
		})
		if !errors.Is(err, errZeroPivot) {
			return l, err
		}
	}
}

// step finds the next digit of every unknown.
func (l *lifting) step() {
	digit := make([]uint64, len(l.rows))
	modulus, inverse := l.p.big(), l.p.wordInverse()
	var a, b big.Int
	for i, rest := range l.rest {
		if l.rows[i].large != nil {
			digit[i] = a.Mod(rest, modulus).Uint64()
			continue
		}
		if rest.Sign() != 0 {
			rest.QuoRem(rest, modulus, &a)
			l.residual[i] += a.Int64()
		}
		digit[i] = l.p.of(l.residual[i])
	}
	l.lu.solve(digit)
	for i := range l.rows {
		row := &l.rows[i]
		if row.large != nil {
			for e, j := range row.cols {
				l.rest[i].Sub(l.rest[i], b.Mul(row.large[e], a.SetUint64(digit[j])))
			}
			l.rest[i].Quo(l.rest[i], modulus)
			continue
		}
		// The quotient is at most the diagonal entry plus 2 in size, so arithmetic modulo 2^64 finds it.
		difference := uint64(l.residual[i])
		for e, j := range row.cols {
			difference -= uint64(row.words[e]) * digit[j]
		}
		l.residual[i] = int64(difference * inverse)
	}
	l.digits = append(l.digits, digit)
}
