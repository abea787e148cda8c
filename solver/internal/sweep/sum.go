package sweep

// sum is a compensated sum (Ogita, Rump and Oishi's Sum2). For up to 10^7 terms it
// errs by little more than one rounding of the sum of their sizes.
type sum struct{ rounded, lost float64 }

func (s *sum) add(term float64) {
	term = float64(term) // keeps a product from being fused into the next line
	next := s.rounded + term
	part := next - s.rounded
	s.rounded, s.lost = next, s.lost+((s.rounded-(next-part))+(term-part))
}

func (s *sum) value() float64 { return s.rounded + s.lost }

// fewSuccessors is the width up to which a row is summed plainly, and searched instead of sorted.
const fewSuccessors = 16

// depth is how many roundings a sum of products over a row can suffer. A
// compensated sum suffers those of the products and of its result, and 4 is more than that.
func depth(successors int) float64 {
	if successors > fewSuccessors {
		return 4
	}
	return float64(successors)
}

func total(xs []float64) (plain float64) {
	if len(xs) <= fewSuccessors {
		for _, x := range xs {
			plain += x
		}
		return plain
	}
	var s sum
	for _, x := range xs {
		s.add(x)
	}
	return s.value()
}

func dot(xs, ys []float64) (plain float64) {
	ys = ys[:len(xs)]
	if len(xs) <= fewSuccessors {
		for j, x := range xs {
			plain += x * ys[j]
		}
		return plain
	}
	var s sum
	for j, x := range xs {
		s.add(x * ys[j])
	}
	return s.value()
}

// greater and lesser are max and min for numbers that are not NaN. The built-in ones take several times as long.
func greater(x, y float64) float64 {
	if x < y {
		return y
	}
	return x
}

func lesser(x, y float64) float64 {
	if y < x {
		return y
	}
	return x
}
