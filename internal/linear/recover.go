package linear

import (
	"context"
	"math/big"
	"math/bits"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
)

// confidence is by how many bits a fraction must be shorter than its modulus to be worth checking.
const confidence = 40

// recover turns the digits into the solution, or returns nil if there are too
// few. Whatever it returns has been put back into the system and checked.
//
// One rational reconstruction, of a weighted sum of the unknowns, gives nearly
// all of their common denominator. Each numerator is then one modular product.
func (l *lifting) recover(ctx context.Context) ([]exact.Number, error) {
	modulus := exact.IntPow(l.p.big(), len(l.digits))
	den, err := denominator(ctx, l.weightedSum(modulus), modulus)
	numerators := make([]*big.Int, len(l.rows))
	for den != nil {
		if err := l.findNumerators(ctx, den, numerators); err != nil {
			return nil, err
		}
		i := slices.Index(numerators, nil)
		if i < 0 {
			return l.checked(ctx, numerators, den)
		}
		residue := l.assemble(i, len(l.digits))
		missing, err := denominator(ctx, residue.Mod(residue.Mul(residue, den), modulus), modulus)
		if missing == nil || missing.BitLen() == 1 {
			return nil, err
		}
		den.Mul(den, missing)
		for _, n := range numerators {
			if n != nil {
				n.Mul(n, missing)
			}
		}
	}
	return nil, err
}

func (l *lifting) weightedSum(modulus *big.Int) *big.Int {
	sum, p, term := new(big.Int), l.p.big(), new(big.Int)
	for _, digits := range slices.Backward(l.digits) {
		var hi, lo, carry uint64
		for i, digit := range digits {
			weight := uint64(i+1) * 0x9e3779b97f4a7c15 >> 44 // 20 bits without a pattern
			termHi, termLo := bits.Mul64(weight, digit)
			lo, carry = bits.Add64(lo, termLo, 0)
			hi += termHi + carry
		}
		sum.Add(sum.Mul(sum, p), term.Lsh(term.SetUint64(hi), 64))
		sum.Add(sum, term.SetUint64(lo))
	}
	return sum.Mod(sum, modulus)
}

// assemble returns unknown i modulo p^count.
func (l *lifting) assemble(i, count int) *big.Int {
	n, spare, digit, p := new(big.Int), new(big.Int), new(big.Int), l.p.big()
	n.SetBits(make([]big.Word, 0, 2*count+2))
	spare.SetBits(make([]big.Word, 0, 2*count+2))
	for k := count - 1; k >= 0; k-- {
		n.Add(spare.Mul(n, p), digit.SetUint64(l.digits[k][i]))
	}
	return n
}

// findNumerators fills in each missing den·y that turns out to be a short integer.
func (l *lifting) findNumerators(ctx context.Context, den *big.Int, numerators []*big.Int) error {
	count := min(len(l.digits), (den.BitLen()+l.valueBits+confidence)/primeBits+2)
	modulus := exact.IntPow(l.p.big(), count)
	return parallel.For(ctx, len(numerators), 16, func(from, to int) error {
		for i := from; i < to; i++ {
			if numerators[i] != nil {
				continue
			}
			n := l.assemble(i, count)
			n.Mod(n.Mul(n, den), modulus)
			if n.BitLen() > modulus.BitLen()-confidence {
				n.Sub(n, modulus)
			}
			if n.BitLen() <= modulus.BitLen()-confidence {
				numerators[i] = new(big.Int).Set(n) // a copy, to let go of the product's spare
			}
		}
		return nil
	})
}

// checked returns the solution if the numerators solve the system exactly.
func (l *lifting) checked(ctx context.Context, numerators []*big.Int, den *big.Int) ([]exact.Number, error) {
	var wrong atomic.Bool
	err := parallel.For(ctx, len(l.rows), 32, func(from, to int) error {
		var rest, term, spare big.Int
		for i := from; i < to; i++ {
			row := &l.rows[i]
			rest.Mul(row.rhs, den)
			for e, j := range row.cols {
				rest.Sub(&rest, term.Mul(numerators[j], row.entry(e, &spare)))
			}
			if rest.Sign() != 0 {
				wrong.Store(true)
			}
		}
		return nil
	})
	if err != nil || wrong.Load() {
		return nil, err
	}
	x, shared := make([]exact.Number, len(numerators)), new(big.Int).Mul(den, l.scale)
	for i, n := range numerators {
		x[i] = exact.FromParts(n, shared)
	}
	return x, nil
}

// denominator returns that of a short fraction congruent to the residue, or nil
// if there is none. In Euclid's algorithm such a fraction stands just before an
// unusually large quotient (Monagan's reconstruction), and this takes the largest.
func denominator(ctx context.Context, residue, modulus *big.Int) (*big.Int, error) {
	r, nextR := new(big.Int).Set(modulus), new(big.Int).Set(residue)
	t, nextT := big.NewInt(0), big.NewInt(1)
	var q, spare big.Int
	var best *big.Int
	if residue.Sign() == 0 {
		return nextT, nil
	}
	for largest := confidence; nextR.Sign() != 0 && r.BitLen() > largest; {
		q.QuoRem(r, nextR, r)
		if q.BitLen() > largest {
			largest, best = q.BitLen(), new(big.Int).Set(nextT)
		}
		r, nextR, t, nextT = nextR, r, nextT, t.Add(t, spare.Mul(&q, nextT))
		if largest > 2*confidence { // no such quotient comes by chance
			break
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return best, nil
}
