// Package reductions holds the paper's reductions: from one root of ROOT-SUM to
// another, from ROOT-SUM to the value of a robust Markov chain, and from a
// policy improvement step to a single chain.
//
// Each keeps more than the answer: the ratio of the sum, or of the value, to the
// threshold stays exactly the same. Results can grow by a factor of about 2^p,
// so each is counted before it is built and refused if it is past a limit.
package reductions

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/rootsum"
)

const (
	maxTerms = 10_000_000
	maxBits  = 1 << 31 // of all the numbers of a result together

	// maxNumberBits is just under the readers' limit of 10^6 digits.
	maxNumberBits = 3_321_900
)

// ChangeRoot returns an instance with the same answer for another root (Lemmas
// 19, 21 and 22). The new root's numerator must be a multiple of the old one's.
func ChangeRoot(ctx context.Context, x *rootsum.Instance, to rootsum.Root) (*rootsum.Instance, error) {
	if err := cmp.Or(x.Validate(), to.Validate()); err != nil {
		return nil, err
	}
	y := &rootsum.Instance{Root: to}
	var bits int64
	var err error
	y.Threshold, err = changeRoot(ctx, x, to, func(term *big.Int, copies, _ int) error {
		bits += int64(copies) * int64(term.BitLen())
		if len(y.Terms)+copies > maxTerms || bits > maxBits {
			return fault.Limit("the new instance would be past the limit of 10^7 terms or 256 MiB", "choose a root with a smaller denominator, or use rmdp rootsum decide")
		}
		for range copies {
			y.Terms = append(y.Terms, new(big.Int).Set(term))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return y, nil
}

// termSink receives so many copies of a new term, and how many terms at least are still to come.
type termSink func(term *big.Int, copies, pending int) error

// changeRoot hands out the new terms one by one, so that a receiver can refuse early, and returns the new threshold.
func changeRoot(ctx context.Context, x *rootsum.Instance, to rootsum.Root, emit termSink) (*big.Int, error) {
	from := x.Root
	if to.P%from.P != 0 {
		return nil, fault.New(fmt.Sprintf("no reduction leads from the root %v to %v", from, to), fmt.Sprintf("choose a root whose numerator is a multiple of %d", from.P))
	}
	// Lemma 19: raising every term to the power c multiplies the root by c.
	c := to.P / from.P * from.Q
	if c%to.Q != 0 {
		return splitTerms(ctx, x, c, to, emit)
	}
	for i, a := range x.Terms {
		term, err := power(a, c/to.Q)
		if err == nil {
			err = cmp.Or(ctx.Err(), emit(term, 1, len(x.Terms)-1-i))
		}
		if err != nil {
			return nil, err
		}
	}
	return new(big.Int).Set(x.Threshold), nil
}

// splitTerms is Lemma 21, for the terms a^c and from the root p to p/q.
//
// With r·q = 1 + p·t and C = Π a^t, write C/a^t = Σ u^q. Each new term u^p·a^r
// has the root u^q·a^t·a^(1/p), so those of one a sum to C·a^(1/p).
func splitTerms(ctx context.Context, x *rootsum.Instance, c int, to rootsum.Root, emit termSink) (*big.Int, error) {
	r, t := solveCongruence(to.Q, 1, to.P)
	product, err := productOf(x.Terms)
	if err == nil {
		product, err = power(product, c*t)
	}
	if err != nil {
		return nil, err
	}
	for i, a := range x.Terms {
		parts, err := rootsum.Decompose(ctx, new(big.Int).Quo(product, exact.IntPow(a, c*t)), to.Q)
		factor, errFactor := power(a, c*r)
		if err := cmp.Or(err, errFactor); err != nil {
			return nil, err
		}
		pending := len(x.Terms) - 1 - i + countOf(parts)
		for _, part := range parts {
			term, err := power(part.Base, to.P)
			pending -= capped(part.Count)
			if err == nil {
				err = cmp.Or(checkNumber(term.Mul(term, factor)), emit(term, capped(part.Count), max(pending, 0)))
			}
			if err != nil {
				return nil, err
			}
		}
	}
	product.Mul(product, x.Threshold)
	return product, checkNumber(product)
}

// solveCongruence returns the least r ≥ 1 and the t with r·a = b + p·t, for an a that is coprime to p.
func solveCongruence(a, b, p int) (r, t int) {
	r = 1
	for (r*a-b)%p != 0 {
		r++
	}
	return r, (r*a - b) / p
}

var errLongNumber = fault.Limit("the result would hold a number past the limit of 10^6 digits", "use fewer or smaller terms, or --compact for a gadget; rmdp rootsum decide answers the instance directly")

func checkNumber(n *big.Int) error {
	if n.BitLen() > maxNumberBits {
		return errLongNumber
	}
	return nil
}

// power returns n^p, unless that is too long.
func power(n *big.Int, p int) (*big.Int, error) {
	if int64(n.BitLen()-1)*int64(p) > maxNumberBits {
		return nil, errLongNumber
	}
	result := exact.IntPow(n, p)
	return result, checkNumber(result)
}

func productOf(factors []*big.Int) (*big.Int, error) {
	if len(factors) == 1 {
		return factors[0], nil
	}
	left, err := productOf(factors[:len(factors)/2])
	if err != nil {
		return nil, err
	}
	right, err := productOf(factors[len(factors)/2:])
	if err != nil {
		return nil, err
	}
	product := new(big.Int).Mul(left, right)
	return product, checkNumber(product)
}

// tooMany stands for any count that is past every limit, and can still be added and multiplied.
const tooMany = math.MaxInt32 / 4

func capped(count *big.Int) int {
	if count.Cmp(big.NewInt(tooMany)) > 0 {
		return tooMany
	}
	return int(count.Int64())
}

// countOf returns the number of powers in a decomposition, up to tooMany.
func countOf(parts []rootsum.Power) (count int) {
	for _, part := range parts {
		count = min(count+capped(part.Count), tooMany)
	}
	return count
}
