package estimate

import (
	"math"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
)

// The sets, for a process with K states and R rows, at the confidence 1 − α.
// A row was tried n times and led to k different successors; β = α/(2·R·K).
//
//   - A successor seen x times has every q with (n+1)·C(n,x)·q^x·(1−q)^(n−x) ≥ β.
//     By Ville's inequality its true probability ever leaves that interval with
//     probability at most β (Robbins' confidence sequence). In all: α/2.
//   - The successors not seen have at most 1 − (β/C(K,k))^(1/n) together, since a
//     row stays within k given successors of less mass for n steps with probability
//     at most β/C(K,k). Over all k, all sets of k and all rows: α/2.
//   - Or an L1 ball around the frequencies of k′ listed successors has the radius
//     √(2·(k′·ln 2 + ln(n·(n+1)·C(K,k)/(2β)))/n): Weissman's bound, summed over
//     every n and every set of successors that could have been seen. In all: α.
//
// Rounding. Log-gamma values of 10^16 would lose every digit of their difference,
// so each formula is arranged as a sum of terms that do not cancel. An interval's
// condition reads deviance(q) ≤ depth, where with y = n − x
//
//	deviance(q) = x·ln(x/(n·q)) + y·ln(y/(n·(1−q))),
//	depth       = ln((n+1)/β) + ln(C(n,x)·(x/n)^x·(y/n)^y),
//
// and Stirling's series gives the last term directly. Each float that is compared
// or rounded then comes from a few dozen operations, none of which magnifies an
// error more than 20 times. Its relative error is below 10^-12, and slack is a
// thousand times that. An end is searched in floats, rounded outward to a decimal,
// and that very decimal is then confirmed to lie outside the interval.
const slack = 1e-9

// level gives the sets for one size of process and one confidence.
type level struct {
	states    int64
	surprisal float64 // −ln β, at least ln 2

	// Large logs have many rows with the same counts.
	intervals map[[2]int64][2]exact.Number
	masses    map[[2]int64]exact.Number
}

func newLevel(alpha exact.Number, states, actions int) *level {
	k, a := float64(states), float64(actions)
	return &level{
		states: int64(states), surprisal: math.Log(2*k*a*k) - math.Log(alpha.Float64()),
		intervals: map[[2]int64][2]exact.Number{}, masses: map[[2]int64]exact.Number{},
	}
}

// interval returns the ends for a successor that was seen x times in n > 0.
func (l *level) interval(x, n int64) (lo, hi exact.Number) {
	ends, known := l.intervals[[2]int64{x, n}]
	if !known {
		depth := (math.Log(float64(n+1)) + l.surprisal + logPeak(x, n)) * (1 + slack)
		ends = [2]exact.Number{lowerEnd(x, n, depth), upperEnd(x, n, depth)}
		l.intervals[[2]int64{x, n}] = ends
	}
	return ends[0], ends[1]
}

// unseen returns the most mass outside the k successors that n > 0 tries have shown.
func (l *level) unseen(n int64, k int) exact.Number {
	mass, known := l.masses[[2]int64{int64(k), n}]
	if !known {
		near := -math.Expm1(-(l.surprisal + logChoose(int64(k), l.states)) / float64(n))
		mass = exact.Min(exact.Near(near*(1+slack)).Round(6, exact.Up), exact.One)
		l.masses[[2]int64{int64(k), n}] = mass
	}
	return mass
}

// radius returns that of the L1 ball for n > 0 tries that have shown k of the listed successors.
func (l *level) radius(n int64, k, listed int) exact.Number {
	tries := float64(n)
	exponent := float64(listed-1)*math.Ln2 + math.Log(tries*(tries+1)) + l.surprisal + logChoose(int64(k), l.states)
	return exact.Min(exact.Near(math.Sqrt(2*exponent/tries)*(1+slack)).Round(7, exact.Up), exact.Int(2))
}

// lowerEnd returns a short decimal at or below the least q whose deviance is within the depth.
func lowerEnd(x, n int64, depth float64) exact.Number {
	if x == 0 {
		return exact.Number{}
	}
	w := logRatio(float64(x), float64(n-x), depth*(1+slack))
	shift := float64(x) * math.Expm1(w) / float64(n)
	q := tally.Whole(x).Quo(tally.Whole(n)).Add(exact.Near(shift)).RoundPlaces(places(shift), exact.Down)
	end := float64(x) * math.Exp(w) / float64(n)
	if w < -1 && end < 1e-3 {
		// An end near 0 keeps some digits of its own, so that nature cannot close a transition that was seen.
		q = exact.Near(end).Round(4, exact.Down)
	}
	if q.Sign() > 0 && outside(x, n, q, depth) < 0 {
		return q
	}
	return exact.Number{}
}

// upperEnd is the like of lowerEnd from above.
func upperEnd(x, n int64, depth float64) exact.Number {
	if x == n {
		return exact.One
	}
	y := float64(n - x)
	shift := -y * math.Expm1(logRatio(y, float64(x), depth*(1+slack))) / float64(n)
	q := tally.Whole(x).Quo(tally.Whole(n)).Add(exact.Near(shift)).RoundPlaces(places(shift), exact.Up)
	if q.Less(exact.One) && outside(x, n, q, depth) > 0 {
		return q
	}
	return exact.One
}

// places returns how many decimal places an end needs at such a distance from the frequency.
func places(shift float64) int { return max(6, 3-int(math.Floor(math.Log10(math.Abs(shift))))) }

// outside returns -1 or 1 if 0 < q < 1 is surely below or above the interval, and else 0.
func outside(x, n int64, q exact.Number, depth float64) int {
	expected := tally.Whole(n).Mul(q)
	excess := expected.Sub(tally.Whole(x))
	t := excess.Float64()
	if deviance(float64(x), expected.Float64(), t)+deviance(float64(n-x), tally.Whole(n).Sub(expected).Float64(), -t) >= depth {
		return excess.Sign()
	}
	return 0
}

// logRatio returns about the w < 0 at which q = e^w·x/(x+y) has the given deviance, for x > 0.
// The deviance is convex in w, so Newton's method rises to it from a start below.
func logRatio(x, y, depth float64) float64 {
	w := -depth/x - math.Sqrt(2*depth/x)
	for range 100 {
		t := x * math.Expm1(w)
		own := t - x*w
		if w > -1 {
			own = deviance(x, x+t, t)
		}
		step := (own + deviance(y, y-t, -t) - depth) * (y - t) / (-t * (x + y))
		w += step
		if step < -1e-13*w {
			break
		}
	}
	return w
}

// deviance returns x·ln(x/mean) + t ≥ 0, given t = mean − x, which the caller knows without cancellation.
func deviance(x, mean, t float64) float64 {
	if x == 0 {
		return t
	}
	u := t / x
	if math.Abs(u) > 0.25 {
		return x*math.Log(x/mean) + t
	}
	sum := 0.0 // of (u − ln(1+u))/u² = 1/2 − u/3 + u²/4 − ..., to within 4^-29
	for i := 30.0; i >= 2; i-- {
		sum = 1/i - u*sum
	}
	return t * u * sum
}

// logPeak returns ln(C(n,x)·p^x·(1−p)^(n−x)) at p = x/n. It is at least −ln(n+1)/2 − 1.
func logPeak(x, n int64) float64 {
	if x == 0 || x == n {
		return 0
	}
	return math.Log(float64(n)/(2*math.Pi*float64(x)*float64(n-x)))/2 + stirling(n) - stirling(x) - stirling(n-x)
}

// logChoose returns ln C(n,x).
func logChoose(x, n int64) float64 {
	if x == 0 || x == n {
		return 0
	}
	a, b := float64(x), float64(n-x)
	return a*math.Log1p(b/a) + b*math.Log1p(a/b) + logPeak(x, n)
}

// stirling returns ln n! − ln(√(2πn)·(n/e)^n) for n ≥ 1, to within 10^-13.
func stirling(n int64) float64 {
	v := float64(n)
	if n > 18 {
		s := 1 / (v * v)
		return (1.0/12 - s*(1.0/360-s*(1.0/1260-s/1680))) / v // the next term, 1/(1188·n^9), bounds the error
	}
	factorial := 1.0 // exact, being below 2^53
	for i := 2.0; i <= v; i++ {
		factorial *= i
	}
	return math.Log(factorial/math.Sqrt(2*math.Pi*v)) - v*(math.Log(v)-1)
}
