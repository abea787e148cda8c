package linear

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
)

// Approximate returns an x whose residual is far smaller than b: by about so
// many bits if the system is cheap to factor, and else by what float64 can give.
// Solving again for the residual then gains as much again. The bits must well
// exceed those of 1/(1 − the largest row sum).
func (s *System) Approximate(ctx context.Context, bits int) ([]exact.Number, error) {
	if s.size() == 1 {
		return s.Solve(ctx)
	}
	// An operation on a big.Float costs about as much as a hundred in a sweep.
	const cheap, smallSystem = 4, 500
	var x []exact.Number
	err := errTooDense
	if budget := int64(cheap*len(s.col) + 20*bits*bits/64); s.size() <= smallSystem || bits > 1000 {
		x, err = s.approximateByFactors(ctx, bits, budget)
	}
	if errors.Is(err, errTooDense) {
		x = s.approximateInFloats(ctx)
		if x != nil {
			return x, ctx.Err()
		}
		x, err = s.approximateByFactors(ctx, bits, math.MaxInt32)
	}
	if errors.Is(err, errTooDense) {
		return nil, fault.Limit("runs are too long for a model of this size and shape", "use a discount below 1 - 1e-13, or a horizon")
	}
	return x, err
}

func (s *System) approximateByFactors(ctx context.Context, bits int, budget int64) ([]exact.Number, error) {
	b := make([]*big.Float, s.size())
	for i, x := range s.rhs {
		b[i] = x.Float(uint(bits))
	}
	coef := func(e int32) *big.Float { return s.coef[e].Float(uint(bits)) }
	if err := solveByFactors(ctx, bigFloats(bits), &s.pattern, budget, big.NewFloat(1), coef, b); err != nil {
		return nil, err
	}
	x := make([]exact.Number, len(b))
	for i, f := range b {
		x[i] = exact.FromFloat(f)
	}
	return x, nil
}

// approximateInFloats scales b to about 1 and iterates. It returns nil if the system is too ill-conditioned.
func (s *System) approximateInFloats(ctx context.Context) []exact.Number {
	const tolerance, worstGrowth = 0x1p-43, 0x1p46
	n := s.size()
	solution := make([]exact.Number, n)
	largest := slices.MaxFunc(s.rhs, func(a, b exact.Number) int { return a.Abs().Cmp(b.Abs()) })
	if largest.IsZero() {
		return solution
	}
	scale := largest.Log2()
	c := NewChain(s.first)
	c.Col, c.End = s.col, s.first[1:]
	for e, coef := range s.coef {
		c.Coef[e] = coef.Float64()
	}
	for i, b := range s.rhs {
		c.RHS[i] = b.Shift(-scale).Float64()
	}
	x := make([]float64, n)
	var shift exact.Number
	reached := false
	if sum, uniform := s.commonRowSum(); uniform {
		var last Range
		last, reached = c.Mix(ctx, x, make([]float64, n), tolerance)
		if reached {
			shift = exact.Near(last.Middle()).Mul(sum).Quo(exact.One.Sub(sum))
		}
	}
	if !reached && (!c.Settle(ctx, parallel.Ascending(n), x, tolerance) || !(max(slices.Max(x), -slices.Min(x)) < worstGrowth)) {
		return nil
	}
	for i := range x {
		solution[i] = exact.FromFloat(big.NewFloat(x[i])).Add(shift).Shift(scale)
	}
	return solution
}

func (s *System) commonRowSum() (sum exact.Number, uniform bool) {
	sum = exact.Sum(s.coefs(0))
	for i := range int32(s.size()) {
		if !exact.Sum(s.coefs(i)).Equal(sum) {
			return sum, false
		}
	}
	return sum, true
}
