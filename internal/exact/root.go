package exact

import "math/big"

// IntPow returns a new integer n^p, for p ≥ 0.
func IntPow(n *big.Int, p int) *big.Int {
	return new(big.Int).Exp(n, big.NewInt(int64(p)), nil)
}

// IntRoot returns ⌊n^(1/p)⌋, for n ≥ 0 and p ≥ 1.
//
// Newton's step from above never passes the floor of the root, and stops
// descending there. The root of n's upper half gives a start with half the bits right.
func IntRoot(n *big.Int, p int) *big.Int {
	if p == 1 || n.Sign() == 0 {
		return new(big.Int).Set(n)
	}
	size := (n.BitLen() + p - 1) / p
	x := new(big.Int)
	if size <= 8 {
		for bit := size - 1; bit >= 0; bit-- {
			if IntPow(x.SetBit(x, bit, 1), p).Cmp(n) > 0 {
				x.SetBit(x, bit, 0)
			}
		}
		return x
	}
	x = IntRoot(x.Rsh(n, uint(size/2*p)), p)
	x.Lsh(x.Add(x, big.NewInt(1)), uint(size/2))
	for {
		next := new(big.Int).Quo(n, IntPow(x, p-1))
		next.Add(next, new(big.Int).Mul(x, big.NewInt(int64(p-1))))
		if next.Quo(next, big.NewInt(int64(p))).Cmp(x) >= 0 {
			return x
		}
		x = next
	}
}

// Root returns the p-th root of x ≥ 0, if it is rational.
func (x Number) Root(p int) (Number, bool) {
	num, den := x.Reduce().Parts()
	root := FromLowest(IntRoot(num, p), IntRoot(den, p))
	return root, root.Pow(p).Equal(x)
}
