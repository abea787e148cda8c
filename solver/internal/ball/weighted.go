package ball

// With weights the shift is t_j·Ease_j, so the balance is Σ t·Ease = 0, the gain
// is Σ t·Ease·y, and (y_j − μ)·Ease_j takes the place of y_j − μ. The search is the same.

// balance returns the mass that t adds.
func (s *Step[T]) balance(t []T) T {
	if s.Ease == nil {
		return total(t)
	}
	s.used = s.used[:0]
	for j, ease := range s.Ease {
		s.used = append(s.used, t[j].Mul(ease))
	}
	return total(s.used)
}

// gain returns what the solution gains in a weighted step.
func (s *Step[T]) gain() T {
	s.used = s.used[:0]
	for j, ease := range s.Ease {
		s.used = append(s.used, s.Shift[j].Mul(ease).Mul(s.Y[j]))
	}
	return total(s.used)
}

// weightedCorner sets Shift to the shortest one that moves all the mass to the largest y, and returns its Σ|t|^p.
func (s *Step[T]) weightedCorner() T {
	mass, ease := s.zero, s.zero
	for j, y := range s.Y {
		if y.Sign() == 0 {
			s.Shift[j] = s.Ease[j].Root(s.P - 1)
			ease = ease.Add(s.Shift[j].Mul(s.Ease[j]))
		} else {
			s.Shift[j], mass = s.Cap[j].Neg(), mass.Add(s.Cap[j].Mul(s.Ease[j]))
		}
	}
	s.used = s.used[:0]
	for j, y := range s.Y {
		if y.Sign() == 0 {
			s.Shift[j] = s.Shift[j].Mul(mass).Quo(ease)
		}
		s.used = append(s.used, abs(s.Shift[j]).Pow(s.P))
	}
	return total(s.used)
}

// shareOutWeighted is shareOut with weights: the shares that move the most mass.
func (s *Step[T]) shareOutWeighted(at *probe[T], left T) {
	size := s.zero
	for j, gap := range s.gaps {
		if gap.Sign() == 0 {
			at.t[j] = s.Ease[j].Root(s.P - 1)
			size = size.Add(at.t[j].Mul(s.Ease[j]))
		}
	}
	for j, gap := range s.gaps {
		if gap.Sign() == 0 {
			at.t[j] = at.t[j].Mul(left.Quo(size).Root(s.P))
		}
	}
}

// mixWeighted is mix with weights. One imbalance may dwarf the other, so it starts
// from the smaller, whose dual misses the optimum by at most twice as much as the mixture.
func (s *Step[T]) mixWeighted(a, b *probe[T]) {
	if abs(a.imbalance).Less(abs(b.imbalance)) {
		a, b = b, a
	}
	weight := s.zero
	if a.imbalance.Sign() != b.imbalance.Sign() {
		weight = b.imbalance.Quo(b.imbalance.Sub(a.imbalance))
	}
	for j, t := range b.t {
		s.Shift[j] = t.Add(weight.Mul(a.t[j].Sub(t)))
	}
	s.setDual(b)
}

// solveAt solves a weighted step without its ball, for a given κ > 0: a price on Σ|t|^p in place of a limit.
func (s *Step[T]) solveAt(kappa T) {
	s.prepare()
	s.given = kappa
	s.search()
}

// fillAt is fill for the given κ.
func (s *Step[T]) fillAt(at *probe[T]) {
	at.kappa = s.given
	for j, gap := range s.gaps {
		at.t[j] = s.given.Mul(s.roots[j])
		if gap.Sign() < 0 {
			at.t[j] = least(at.t[j], s.Cap[j]).Neg()
		}
	}
}

func least[T Real[T]](x, y T) T {
	if y.Less(x) {
		return y
	}
	return x
}

func greatest[T Real[T]](x, y T) T {
	if x.Less(y) {
		return y
	}
	return x
}
