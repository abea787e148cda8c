package exact

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// A column must give back each number in the form that it came in, whether it is wide or not, and when it turns wide.
func TestAColumnActsAsASlice(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	large := FromInt(IntPow(big.NewInt(7), 40))
	for _, distinct := range []int{3, maxCodes / 3, 4 * maxCodes} {
		draw := func() Number {
			n := random.IntN(distinct)
			return []Number{{}, One, large, Frac(n, 10), decimal(int64(n), -1), Frac(2*n, 20)}[random.IntN(6)]
		}
		var c Column
		var want []Number
		for range 8 {
			var part Column
			for range 3000 {
				x := draw()
				part.Append(x)
				want = append(want, x)
			}
			c.Extend(&part)
			shared := c.Clone()
			for range 500 {
				i, x := random.IntN(len(want)), draw()
				shared.Set(i, draw())
				c.Set(i, x)
				want[i] = x
			}
			c.Move(5, 100, 50)
			copy(want[5:55], want[100:150])
			c.Resize(len(want) - 7)
			c.Resize(len(want))
			clear(want[len(want)-7:])
		}
		places := []int32{9, 9, int32(len(want) - 10), 0}
		gathered := Gather(&c, places)
		same := func(x, y Number) bool { return x.num == y.num && x.den == y.den && x.ref == y.ref }
		for i, x := range want {
			if !same(c.At(i), x) || i < len(places) && !same(gathered.At(i), want[places[i]]) {
				t.Fatalf("with %d numbers, entry %d is %v and not %v", distinct, i, c.At(i), x)
			}
		}
		sum := SumOf(40, func(i int) Number { return want[i] })
		if c.wide() != (distinct > maxCodes) || !c.Excess(0, 40).Add(One).Equal(sum) || c.Any(Int(2).Equal) != slices.ContainsFunc(want, Int(2).Equal) {
			t.Errorf("with %d numbers: wide %v, excess %v", distinct, c.wide(), c.Excess(0, 40))
		}
	}
}
