// Package ball searches for nature's step in an Lp ball, p ≥ 2, at any precision:
// in one row (Step), and in rows that have weights or share the ball (Budget).
// Nothing here is rigorous: callers check what it finds.
//
// In units of the radius, with t = (x − b)/δ and caps c = b/δ, the problem is
//
//	maximise t·y  subject to  Σ t = 0,  ‖t‖_p ≤ 1,  t ≥ −c.
//
// Put a multiplier μ on the first constraint. The best t for a fixed μ is
//
//	t_j = max(−c_j, κ·sign(y_j − μ)·|y_j − μ|^(1/(p−1))),
//
// with the κ that reaches the sphere. Its value D(μ) is convex and bounds the
// optimum from above, and its imbalance g(μ) = Σ t is −D′(μ). So the search is for
// the zero of a decreasing function of one variable.
//
// For p ≥ 3, g is infinitely steep wherever μ = y_j. The search therefore first
// finds the y_j nearest the zero, and then works in s = |μ − y_j|^(1/(p−1)), in
// which g is smooth. It never needs the zero itself: mixing the two ends of the
// bracket gives a t that balances, stays in the ball, and misses the optimum by at
// most the bracket's width times the smaller imbalance.
package ball

import "slices"

// Real is a floating-point number with value semantics.
type Real[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Quo(T) T
	Neg() T
	Sign() int
	Less(T) bool
	Pow(n int) T
	Root(n int) T
	Of(x float64) T // x at the receiver's precision
}

// Step is one problem with its solution. It may be reused, and then does not allocate.
type Step[T Real[T]] struct {
	P         int
	Y         []T // in [−1, 0], with both ends attained
	Cap       []T // any cap above 1 may stand for another
	Tolerance T   // of the optimum
	Ease      []T // nil, or what mass a unit of t moves: see weighted.go

	Shift []T // t, nearly feasible and nearly optimal
	Dual  []T // the t of the best μ; |y − μ| = N·|t|^(p−1) wherever t is not capped
	Mu, N T

	zero, one, half T
	given           T // κ, if it is not searched for; else 0
	probes          [3]probe[T]
	roots, gaps     []T
	used, free      []T // terms to be summed
}

// probe is the best t for one μ.
type probe[T any] struct {
	t                 []T
	mu, offset, kappa T // κ is 0 where it would be infinite
	imbalance         T
	made              bool
}

// Solve fills in the solution.
func (s *Step[T]) Solve() {
	s.prepare()
	if s.Ease == nil && s.corner() || s.Ease != nil && !s.one.Less(s.weightedCorner()) {
		s.Dual, s.Mu, s.N = s.Shift, s.zero, s.zero
		return
	}
	s.search()
}

func (s *Step[T]) prepare() {
	k := len(s.Y)
	s.zero, s.one, s.half = s.Tolerance.Of(0), s.Tolerance.Of(1), s.Tolerance.Of(0.5)
	s.Shift, s.roots, s.gaps = sized(s.Shift, k), sized(s.roots, k), sized(s.gaps, k)
	for i := range s.probes {
		s.probes[i] = probe[T]{t: sized(s.probes[i].t, k)}
	}
	s.given = s.zero
}

func (s *Step[T]) search() {
	low, high, trial := &s.probes[0], &s.probes[1], &s.probes[2]
	low.mu, high.mu = s.one.Neg(), s.zero
	for mu, inside := s.firstGuess(); inside; mu, inside = s.kinkBetween(low.mu, high.mu) {
		if s.try(trial, mu, s.zero) {
			return
		}
		if trial.imbalance.Sign() > 0 {
			low, trial = trial, low
		} else {
			high, trial = trial, high
		}
	}
	reach := high.mu.Sub(low.mu).Mul(s.half)
	if s.try(trial, low.mu, reach) {
		return
	}
	if trial.imbalance.Sign() > 0 {
		trial.offset = reach.Neg()
		s.closeIn(high, trial, low)
	} else {
		s.closeIn(low, trial, high)
	}
}

func sized[T any](slice []T, n int) []T { return slices.Grow(slice[:0], n)[:n] }

// total adds one or more numbers in pairs, so that a wide row loses few digits.
func total[T Real[T]](xs []T) T {
	if len(xs) > 8 {
		return total(xs[:len(xs)/2]).Add(total(xs[len(xs)/2:]))
	}
	sum := xs[0]
	for _, x := range xs[1:] {
		sum = sum.Add(x)
	}
	return sum
}

func abs[T Real[T]](x T) T {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// corner tries to move all the mass to the largest y, in equal parts.
func (s *Step[T]) corner() bool {
	s.used, s.free = s.used[:0], s.free[:0]
	for j, y := range s.Y {
		if y.Sign() == 0 {
			continue
		} else if s.one.Less(s.Cap[j]) {
			return false
		}
		s.used, s.free = append(s.used, s.Cap[j].Pow(s.P)), append(s.free, s.Cap[j])
	}
	mass := total(s.free)
	share := mass.Quo(s.one.Of(float64(len(s.Y) - len(s.used))))
	if s.one.Less(total(s.used).Add(share.Pow(s.P - 1).Mul(mass))) {
		return false
	}
	for j, y := range s.Y {
		s.Shift[j] = share
		if y.Sign() != 0 {
			s.Shift[j] = s.Cap[j].Neg()
		}
	}
	return true
}

// firstGuess is the mean for p = 2, which is right unless a cap binds.
func (s *Step[T]) firstGuess() (mu T, found bool) {
	if s.P > 2 {
		return s.kinkBetween(s.one.Neg(), s.zero)
	}
	return total(s.Y).Quo(s.one.Of(float64(len(s.Y)))), true
}

// kinkBetween returns the y strictly between two points that is nearest their middle.
func (s *Step[T]) kinkBetween(low, high T) (kink T, found bool) {
	middle, least := low.Add(high).Mul(s.half), s.one
	for _, y := range s.Y {
		if low.Less(y) && y.Less(high) {
			distance := abs(y.Sub(middle))
			if distance.Less(least) {
				kink, least, found = y, distance, true
			}
		}
	}
	return kink, found
}

// try makes the probe at μ = anchor + offset, and takes it as the solution if it balances.
func (s *Step[T]) try(at *probe[T], anchor, offset T) bool {
	at.mu, at.offset, at.made = anchor.Add(offset), offset, true
	for j, y := range s.Y {
		s.gaps[j] = y.Sub(anchor).Sub(offset)
		if s.Ease != nil {
			s.gaps[j] = s.gaps[j].Mul(s.Ease[j])
		}
		s.roots[j] = abs(s.gaps[j]).Root(s.P - 1)
	}
	if s.given.Sign() > 0 {
		s.fillAt(at)
	} else {
		s.fill(at)
	}
	at.imbalance = s.balance(at.t)
	if s.Tolerance.Less(abs(at.imbalance)) {
		return false
	}
	copy(s.Shift, at.t)
	s.setDual(at)
	return true
}

// fill finds κ. Each entry that it caps leaves more of the ball to the others, so κ only grows.
func (s *Step[T]) fill(at *probe[T]) {
	kappa := s.zero
	for before := -1; ; {
		s.used, s.free = append(s.used[:0], s.zero), append(s.free[:0], s.zero)
		level := 0
		for j, gap := range s.gaps {
			sign, t := gap.Sign(), kappa.Mul(s.roots[j])
			switch {
			case sign < 0 && !t.Less(s.Cap[j]):
				at.t[j], s.used = s.Cap[j].Neg(), append(s.used, s.Cap[j].Pow(s.P))
			case sign < 0:
				at.t[j], s.free = t.Neg(), append(s.free, gap.Neg().Mul(s.roots[j]))
			default:
				at.t[j], s.free, level = t, append(s.free, gap.Mul(s.roots[j])), level+1-sign
			}
		}
		left, free, capped := s.one.Sub(total(s.used)), total(s.free), len(s.used)
		at.kappa = kappa
		if capped == before || left.Sign() <= 0 {
			return
		}
		if free.Sign() == 0 {
			s.shareOut(at, left, level)
			return
		}
		next := left.Quo(free).Root(s.P)
		if kappa.Less(next) {
			kappa = next
		}
		before = capped
	}
}

// shareOut handles μ = max y when all else is capped: the entries level with μ share what is left of the ball.
func (s *Step[T]) shareOut(at *probe[T], left T, level int) {
	at.kappa = s.zero
	if s.Ease != nil {
		s.shareOutWeighted(at, left)
		return
	}
	for j, gap := range s.gaps {
		if gap.Sign() == 0 {
			at.t[j] = left.Quo(s.one.Of(float64(level))).Root(s.P)
		}
	}
}

func (s *Step[T]) setDual(at *probe[T]) {
	s.Dual, s.Mu, s.N = at.t, at.mu, s.zero
	if at.kappa.Sign() > 0 {
		s.N = s.one.Quo(at.kappa).Pow(s.P - 1)
	}
}

// closeIn narrows the bracket between a kink and a far point by regula falsi in
// s, with Anderson and Björck's damping, and bisects when that stalls.
func (s *Step[T]) closeIn(kink, far, trial *probe[T]) {
	const maxSteps = 1 << 16 // bisection alone would not need more; this only guards against NaN
	anchor, downward := kink.mu, far.offset.Sign() < 0
	if !kink.made && s.try(kink, anchor, s.zero) {
		return
	}
	kink.offset = s.zero
	old, latest := kink, far
	oldS, latestS, damped := s.zero, abs(far.offset).Root(s.P-1), kink.imbalance
	checkpoint := s.one
	for step := 1; step < maxSteps && old.imbalance.Sign() != latest.imbalance.Sign(); step++ {
		gap := abs(old.offset.Sub(latest.offset).Mul(old.imbalance).Mul(latest.imbalance).Quo(old.imbalance.Sub(latest.imbalance)))
		next := latestS.Sub(latestS.Sub(oldS).Mul(latest.imbalance).Quo(latest.imbalance.Sub(damped)))
		stalled := step%4 == 0 && !gap.Less(checkpoint)
		if step%4 == 0 {
			checkpoint = gap.Mul(s.half).Mul(s.half)
		}
		if stalled || !between(next, oldS, latestS) {
			next = oldS.Add(latestS).Mul(s.half)
		}
		if !s.Tolerance.Less(gap) || !between(next, oldS, latestS) {
			break
		}
		offset := next.Pow(s.P - 1)
		if downward {
			offset = offset.Neg()
		}
		if s.try(trial, anchor, offset) {
			return
		}
		if trial.imbalance.Sign() != latest.imbalance.Sign() {
			old, latest, oldS, damped = latest, old, latestS, latest.imbalance
		} else {
			factor := s.one.Sub(trial.imbalance.Quo(latest.imbalance))
			if factor.Sign() <= 0 {
				factor = s.half
			}
			damped = damped.Mul(factor)
		}
		latest, trial, latestS = trial, latest, next
	}
	s.mix(old, latest)
}

func between[T Real[T]](x, a, b T) bool { return a.Less(x) && x.Less(b) || b.Less(x) && x.Less(a) }

// mix combines two probes into a balanced shift, and takes the dual from the one with the lower bound.
func (s *Step[T]) mix(a, b *probe[T]) {
	if s.Ease != nil {
		s.mixWeighted(a, b)
		return
	}
	weight := s.one // of a; rounding can leave the kink on the wrong side, and it is then the zero
	if a.imbalance.Sign() != b.imbalance.Sign() {
		weight = b.imbalance.Quo(b.imbalance.Sub(a.imbalance))
	}
	difference := s.zero
	for j, y := range s.Y {
		s.Shift[j] = b.t[j].Add(weight.Mul(a.t[j].Sub(b.t[j])))
		difference = difference.Add(a.t[j].Mul(y.Sub(a.mu))).Sub(b.t[j].Mul(y.Sub(b.mu)))
	}
	if difference.Sign() > 0 {
		a = b
	}
	s.setDual(a)
}
