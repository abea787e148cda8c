package ball

import "math"

// SolveEuclidean solves a step with p = 2 in closed form, and reports whether it could.
//
// With the capped entries holding the mass B and leaving the part R of the ball,
// the other n entries get t = B/n + κ·(y − their mean), with κ² = (R − B²/n)/Σ(y − mean)².
// It caps whatever that takes too far and repeats, and gives up if an entry was capped wrongly.
func SolveEuclidean(s *Step[Float]) bool {
	if len(s.Y) > 64 {
		return false
	}
	s.Shift = sized(s.Shift, len(s.Y))
	for capped, before := uint64(0), uint64(1); capped != before; {
		var n, mean, variance, mass Float
		left := Float(1)
		for j, y := range s.Y {
			if capped>>j&1 == 0 {
				n, mean = n+1, mean+y
			} else {
				mass, left = mass+s.Cap[j], left-s.Cap[j]*s.Cap[j]
			}
		}
		mean /= n
		for j, y := range s.Y {
			if capped>>j&1 == 0 {
				variance += (y - mean) * (y - mean)
			}
		}
		kappa := Float(math.Sqrt(float64((left - mass*mass/n) / variance)))
		if !(kappa > 0 && kappa < 16) { // a larger κ would magnify the rounding of the mean
			return false
		}
		before = capped
		for j, y := range s.Y {
			t := mass/n + kappa*(y-mean)
			if t < -s.Cap[j] {
				t, capped = -s.Cap[j], capped|1<<j
			} else if capped>>j&1 == 1 {
				return false
			}
			s.Shift[j] = t
		}
		s.Dual, s.Mu, s.N = s.Shift, mean-mass/n/kappa, 1/kappa
	}
	return true
}

// SolveWeightedEuclidean is SolveEuclidean with weights, where the mean and the variance are weighted by Ease².
func SolveWeightedEuclidean(s *Step[Float]) bool {
	const maxPasses = 32
	s.Shift = sized(s.Shift, len(s.Y))
	ys, eases, caps, ts := s.Y, s.Ease[:len(s.Y)], s.Cap[:len(s.Y)], s.Shift
	for j := range ts {
		ts[j] = 1 // an entry is capped if its t is −Cap
	}
	for range maxPasses {
		var n, mean, variance, mass, imbalance Float
		left := Float(1)
		for j, ease := range eases {
			if ts[j] > -caps[j] {
				n, mean = n+ease*ease, mean+ease*ease*ys[j]
			} else {
				mass, left = mass+caps[j]*ease, left-caps[j]*caps[j]
			}
		}
		mean /= n
		for j, ease := range eases {
			gap := (ys[j] - mean) * ease
			if ts[j] > -caps[j] {
				variance += gap * gap
			}
		}
		kappa, even := Float(math.Sqrt(float64((left-mass*mass/n)/variance))), mass/n
		if !(kappa > 0 && kappa < math.MaxFloat64) {
			return false
		}
		changed := false
		for j, ease := range eases {
			t := (even + kappa*(ys[j]-mean)) * ease
			if t <= -caps[j] {
				t = -caps[j]
			}
			changed = changed || (t > -caps[j]) != (ts[j] > -caps[j])
			ts[j], imbalance = t, imbalance+t*ease
		}
		if !changed {
			s.Dual, s.Mu, s.N = ts, mean-even/kappa, 1/kappa
			return math.Abs(float64(imbalance)) <= 4*float64(s.Tolerance)
		}
	}
	return false
}
