package ball

import "math"

// SolveEuclidean solves a step with p = 2 in closed form, and reports whether it could.
//
// With the capped entries holding the mass B and leaving the room R of the ball,
// the other n entries get t = B/n + κ·(y − their mean), with κ² = (R − B²/n)/Σ(y − mean)².
// It caps whatever that takes too far and repeats, and gives up if an entry was capped wrongly.
func SolveEuclidean(s *Step[Float]) bool {
	if len(s.Y) > 64 {
		return false
	}
	s.Shift = sized(s.Shift, len(s.Y))
	for capped, before := uint64(0), uint64(1); capped != before; {
		var n, mean, variance, mass Float
		room := Float(1)
		for j, y := range s.Y {
			if capped>>j&1 == 0 {
				n, mean = n+1, mean+y
			} else {
				mass, room = mass+s.Cap[j], room-s.Cap[j]*s.Cap[j]
			}
		}
		mean /= n
		for j, y := range s.Y {
			if capped>>j&1 == 0 {
				variance += (y - mean) * (y - mean)
			}
		}
		kappa := Float(math.Sqrt(float64((room - mass*mass/n) / variance)))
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
