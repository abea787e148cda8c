package linear

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"example.org/rmdp/internal/exact"
)

var background = context.Background()

// randomSystem has rows that sum to the discount, over weights of so many bits.
func randomSystem(random *rand.Rand, n, width, bits int, discount exact.Number) *System {
	long := func(bits int) exact.Number {
		return exact.FromInt(new(big.Int).Lsh(big.NewInt(random.Int64N(1000)), uint(random.IntN(bits)))).Add(exact.Int(1 + random.IntN(9)))
	}
	s := NewSystem()
	for range n {
		cols := random.Perm(n)[:min(n, 1+random.IntN(width))]
		weights := make([]exact.Number, len(cols))
		for j := range weights {
			weights[j] = long(bits)
		}
		for j, col := range cols {
			s.Add(int32(col), discount.Mul(weights[j]).Quo(exact.Sum(weights)))
		}
		s.EndRow(long(3 * bits).Sub(long(3 * bits)).Quo(long(bits)))
	}
	return s
}

// largestResidual puts x back into the system, in math/big's own arithmetic.
func largestResidual(s *System, x []exact.Number) *big.Rat {
	largest := new(big.Rat)
	for i := range int32(s.size()) {
		rest := new(big.Rat).Sub(s.rhs[i].Rat(), x[i].Rat())
		for e, j := range s.row(i) {
			rest.Add(rest, new(big.Rat).Mul(s.coefs(i)[e].Rat(), x[j].Rat()))
		}
		if rest.Abs(rest).Cmp(largest) > 0 {
			largest = rest
		}
	}
	return largest
}

func TestSolveLeavesNoResidual(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 150 {
		s := randomSystem(random, 1+random.IntN(40), 1+trial%6, []int{1, 45, 90}[trial%3], exact.Frac(1+random.IntN(99), 100))
		x, err := s.Solve(background)
		if err == nil {
			err = exact.ReduceAll(background, x)
		}
		if err != nil || largestResidual(s, x).Sign() != 0 {
			t.Fatalf("trial %d: %v", trial, err)
		}
		for _, value := range x {
			if num, den := value.Parts(); new(big.Int).GCD(nil, nil, num, den).BitLen() != 1 {
				t.Fatalf("trial %d: %v is not in lowest terms", trial, value)
			}
		}
	}
}

func TestApproximateShrinksTheResidual(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{2, 30, 700} {
		for _, digits := range []int{1, 8, 30} {
			s := randomSystem(random, n, 4, 1, exact.One.Sub(exact.Int(10).Pow(-digits)))
			x, err := s.Approximate(background, 200)
			if err != nil {
				t.Fatal(err)
			}
			before, _ := largestResidual(s, make([]exact.Number, n)).Float64()
			if after, _ := largestResidual(s, x).Float64(); after > 1e-4*before {
				t.Errorf("%d unknowns, discount 1 - 1e-%d: the residual goes from %g to %g", n, digits, before, after)
			}
		}
	}
}

// A fair walk on a ring mixes too slowly for sweeps. With b = 1 its solution is 1/(1−γ) everywhere.
func TestSettleSolvesASlowChain(t *testing.T) {
	const n, discount = 3000, 0.99999
	slot, rows, x := make([]int32, n+1), make([]int32, n), make([]float64, n)
	for i := range int32(n) {
		slot[i+1], rows[i], x[i] = 2*i+2, i, float64(i)
	}
	c := NewChain(slot)
	for i := range int32(n) {
		c.End[i], c.RHS[i] = 2*i+2, 1
		c.Col[2*i], c.Col[2*i+1], c.Coef[2*i], c.Coef[2*i+1] = (i+1)%n, (i+n-1)%n, discount/2, discount/2
	}
	if !c.Settle(background, rows, x, 1e-9) || math.Abs(x[0]*(1-discount)-1) > 1e-8 || math.Abs(x[n/2]*(1-discount)-1) > 1e-8 {
		t.Errorf("got %v and %v", x[0], x[n/2])
	}
}
