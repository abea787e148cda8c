package estimate

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/sample"
)

// The oracle evaluates the formulas as they are written, in 256 bits, where their cancellation does no harm.

func wide(x float64) *big.Float       { return new(big.Float).SetPrec(256).SetFloat64(x) }
func count(n int64) *big.Float        { return wide(0).SetInt64(n) }
func plus(a, b *big.Float) *big.Float { return wide(0).Add(a, b) }
func sub(a, b *big.Float) *big.Float  { return wide(0).Sub(a, b) }
func mul(a, b *big.Float) *big.Float  { return wide(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float  { return wide(0).Quo(a, b) }

// lnNear1 sums 2·atanh((x−1)/(x+1)), for x from 1/2 to 2.
func lnNear1(x *big.Float) *big.Float {
	z := quo(sub(x, wide(1)), plus(x, wide(1)))
	sum, power, square := wide(0), z, mul(z, z)
	for i := int64(1); i < 130; i += 2 {
		sum, power = plus(sum, quo(power, count(i))), mul(power, square)
	}
	return plus(sum, sum)
}

var ln2 = lnNear1(wide(2))

func ln(x *big.Float) *big.Float {
	mantissa := wide(0)
	exponent := x.MantExp(mantissa)
	return plus(lnNear1(mantissa), mul(count(int64(exponent)), ln2))
}

func lnFactorial(n int64) *big.Float {
	if n < 1000 {
		return ln(wide(0).SetInt(new(big.Int).MulRange(1, n)))
	}
	twoPi, _ := wide(0).SetString("6.283185307179586476925286766559005768394")
	v := count(n)
	series := sub(quo(wide(1), mul(wide(12), v)), quo(wide(1), mul(mul(wide(360), v), mul(v, v))))
	return plus(plus(sub(mul(v, ln(v)), v), quo(ln(mul(twoPi, v)), wide(2))), series)
}

func lnChoose(x, n int64) *big.Float {
	return sub(lnFactorial(n), plus(lnFactorial(x), lnFactorial(n-x)))
}

// margin is positive inside the interval.
func margin(x, n int64, q exact.Number, lnBeta *big.Float) int {
	likelihood := plus(mul(count(x), ln(q.Float(256))), mul(count(n-x), ln(exact.One.Sub(q).Float(256))))
	return sub(plus(plus(ln(count(n+1)), lnChoose(x, n)), likelihood), lnBeta).Sign()
}

func drawCount(t *rapid.T, label string) int64 {
	return rapid.Int64Range(1, int64(math.Pow10(rapid.IntRange(0, 17).Draw(t, label+" digits")))).Draw(t, label)
}

func drawLevel(t *rapid.T) (l *level, lnBeta *big.Float) {
	alpha := exact.FromRat(sample.Rat(rapid.SampledFrom([]string{"0.05", "0.999", "1e-6", "1e-100"}).Draw(t, "alpha")))
	states, actions := rapid.IntRange(1, 10_000_000).Draw(t, "states"), rapid.IntRange(1, 100).Draw(t, "actions")
	return newLevel(alpha, states, actions), ln(alpha.Quo(exact.Int(2 * actions).Mul(exact.Int(states).Pow(2))).Float(256))
}

// checkInterval wants each end outside the true interval, and so near that a small step inward is inside.
func checkInterval(t sample.Fataler, l *level, lnBeta *big.Float, x, n int64) {
	t.Helper()
	lo, hi := l.interval(x, n)
	frequency := tally.Whole(x).Quo(tally.Whole(n))
	if lo.Sign() < 0 || frequency.Less(lo) || hi.Less(frequency) || exact.One.Less(hi) || lo.IsZero() != (x == 0) {
		t.Fatal(x, "of", n, "gives", lo.Text(), hi.Text())
	}
	for _, end := range []exact.Number{lo, hi} {
		if end.Equal(frequency) {
			continue
		}
		step := exact.Min(exact.Frac(1, 500_000), frequency.Sub(end).Abs().Mul(exact.Frac(1, 500)))
		inward := end.Add(step.Mul(exact.Int(frequency.Cmp(end))))
		if end.Less(exact.One) && margin(x, n, end, lnBeta) > 0 || margin(x, n, inward, lnBeta) < 0 {
			t.Fatal(x, "of", n, "has the end", end.Text(), "which is inside, or too far out")
		}
	}
}

func TestIntervalsAreRoundedOutward(t *testing.T) {
	l, lnBeta := newLevel(exact.Frac(1, 20), 5, 2), ln(exact.Frac(1, 20*2*10*5).Float(256))
	for _, n := range []int64{1, 2, 3, 18, 19, 37, 1e3, 1e6, 1e9, 1e12, 1e15, 1<<53 + 1, tally.MaxTries} {
		for _, x := range []int64{0, 1, n / 1000, n / 3, n / 2, n - 1, n} {
			checkInterval(t, l, lnBeta, x, n)
		}
	}
	sample.Check(t, func(t *rapid.T) {
		l, lnBeta := drawLevel(t)
		x, y := drawCount(t, "x"), drawCount(t, "y")-1
		checkInterval(t, l, lnBeta, x, x+y)
		checkInterval(t, l, lnBeta, y, x+y)
	})
}

func TestUnseenMassAndRadiusAreRoundedUp(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		l, lnBeta := drawLevel(t)
		n, k := drawCount(t, "n"), rapid.Int64Range(1, l.states).Draw(t, "k")
		lnShare := sub(lnBeta, lnChoose(k, l.states))
		less := func(x exact.Number) exact.Number { return x.Mul(exact.Frac(99_998, 100_000)) }
		possible := func(mass exact.Number) bool {
			return mul(count(n), ln(exact.One.Sub(mass).Float(256))).Cmp(lnShare) > 0
		}
		if mass := l.unseen(n, int(k)); mass.Less(exact.One) && possible(mass) || !possible(less(mass)) {
			t.Fatal("the unseen mass is", mass.Text())
		}
		exponent := sub(plus(mul(count(k+1), ln2), ln(mul(count(n), count(n+1)))), plus(ln2, lnShare))
		short := func(radius exact.Number) bool {
			return mul(count(n), radius.Pow(2).Float(256)).Cmp(plus(exponent, exponent)) < 0
		}
		if radius := l.radius(n, int(k), int(k+1)); radius.Less(exact.Int(2)) && short(radius) || !short(less(radius)) {
			t.Fatal("the radius is", radius.Text())
		}
	})
}

// The errors that the comment on slack claims.
func TestFloatsAreFarWithinTheSlack(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		near := func(what string, got float64, want *big.Float, scale float64) {
			if gap, _ := sub(wide(got), want).Float64(); math.Abs(gap) > 1e-12*scale {
				t.Fatal(what, "is off by", gap)
			}
		}
		x, y := drawCount(t, "x"), drawCount(t, "y")
		entropy := plus(mul(count(x), ln(quo(count(x+y), count(x)))), mul(count(y), ln(quo(count(x+y), count(y)))))
		near("logPeak", logPeak(x, x+y), sub(lnChoose(x, x+y), entropy), 1)
		near("logChoose", logChoose(x, x+y), lnChoose(x, x+y), logChoose(x, x+y))
		for _, mean := range []int64{y, x + 1 + y%(x/3+1)} {
			got := deviance(float64(x), float64(mean), float64(mean-x))
			near("deviance", got, plus(mul(count(x), ln(quo(count(x), count(mean)))), count(mean-x)), got+1e-20)
		}
	})
}
