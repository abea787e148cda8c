package exact

import (
	"context"
	"math/big"

	"example.org/rmdp/internal/parallel"
)

// LCD returns the least common multiple of the denominators of xs, as they are held.
func LCD(xs []Number) *big.Int {
	lcd, rest := big.NewInt(1), new(big.Int)
	for _, x := range xs {
		if _, den := x.Parts(); rest.Rem(lcd, den).Sign() != 0 {
			lcd.Mul(lcd, rest.Quo(den, rest.GCD(nil, nil, rest, den)))
		}
	}
	return lcd
}

// Scaled returns the integer x·by, where by is a multiple of x's denominator as it is held.
func (x Number) Scaled(by *big.Int) Number {
	num, den := x.Parts()
	n := new(big.Int).Quo(by, den)
	return FromInt(n.Mul(n, num))
}

// ReduceAll brings every number to lowest terms. For those that share a
// denominator d it takes one large gcd, of d with the product of the numerators,
// which holds every factor that any of them can lose.
func ReduceAll(ctx context.Context, xs []Number) error {
	const worthSharing = 2048 // bits; below this a gcd costs less than a modular product saves
	sharing := map[*big.Word][]int{}
	for i, x := range xs {
		if x.ref != nil && !x.ref.lowest && x.ref.den.BitLen() > worthSharing {
			storage := &x.ref.den.Bits()[0]
			sharing[storage] = append(sharing[storage], i)
		}
	}
	for _, group := range sharing {
		if len(group) > 2 {
			if err := reduceGroup(ctx, xs, group); err != nil {
				return err
			}
		}
	}
	return parallel.For(ctx, len(xs), 16, func(from, to int) error {
		for i := from; i < to; i++ {
			xs[i] = xs[i].Reduce()
		}
		return nil
	})
}

func reduceGroup(ctx context.Context, xs []Number, group []int) error {
	const block = 32
	den := &xs[group[0]].ref.den
	products := make([]*big.Int, parallel.Blocks(len(group), block))
	err := parallel.For(ctx, len(group), block, func(from, to int) error {
		product, scratch, quotient := big.NewInt(1), new(big.Int), new(big.Int)
		for _, i := range group[from:to] {
			quotient.QuoRem(scratch.Mul(product, &xs[i].ref.num), den, product)
		}
		products[from/block] = product
		return nil
	})
	if err != nil {
		return err
	}
	all := big.NewInt(1)
	for _, product := range products {
		all.Rem(all.Mul(all, product), den)
	}
	common := all.GCD(nil, nil, all, den)
	return parallel.For(ctx, len(group), block, func(from, to int) error {
		for _, i := range group[from:to] {
			num := &xs[i].ref.num
			g := new(big.Int).GCD(nil, nil, num, common)
			xs[i] = FromLowest(new(big.Int).Quo(num, g), g.Quo(den, g))
		}
		return nil
	})
}
