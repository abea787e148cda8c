package ball_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/ball"
)

// drawStep draws gains in [−1, 0] with both ends attained, and caps of which some bind.
func drawStep(t *rapid.T) *ball.Step[ball.Float] {
	s := &ball.Step[ball.Float]{P: rapid.SampledFrom([]int{2, 3, 7}).Draw(t, "p"), Tolerance: 1e-15, Y: []ball.Float{0, -1}}
	for range rapid.IntRange(0, 5).Draw(t, "more") {
		s.Y = append(s.Y, -ball.Float(rapid.IntRange(0, 8).Draw(t, "y"))/8)
	}
	for range s.Y {
		s.Cap = append(s.Cap, rapid.SampledFrom([]ball.Float{0, 0.1, 0.5, 2}).Draw(t, "cap"))
	}
	return s
}

// dual returns Hölder's bound on t·y, for the multiplier μ and some w ≥ 0 with y − μ ≤ w.
func dual(s *ball.Step[ball.Float]) float64 {
	var bound, norm float64
	p := float64(s.P)
	for j, y := range s.Y {
		gap := float64(y - s.Mu)
		w := max(gap, float64(s.N)*math.Pow(math.Abs(float64(s.Dual[j])), p-1))
		bound += float64(s.Cap[j]) * max(0, -gap-w)
		norm += math.Pow(w, p/(p-1))
	}
	return bound + math.Pow(norm, (p-1)/p)
}

func TestStepIsFeasibleAndMeetsItsDual(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		s := drawStep(t)
		if s.P > 2 || rapid.Bool().Draw(t, "search") || !ball.SolveEuclidean(s) {
			s.Solve()
		}
		var balance, size, gain float64
		for j, shift := range s.Shift {
			if shift < -s.Cap[j]-1e-12 {
				t.Fatalf("shift %d is %v, past its cap", j, shift)
			}
			balance += float64(shift)
			size += math.Pow(math.Abs(float64(shift)), float64(s.P))
			gain += float64(shift * s.Y[j])
		}
		if math.Abs(balance) > 1e-12 || size > 1+1e-12 || math.Abs(dual(s)-gain) > 1e-9 {
			t.Fatalf("balance %v, size %v, gain %v, dual bound %v", balance, size, gain, dual(s))
		}
	})
}

// Each of n equal rows gets the radius δ/√n of a shared L2 ball, and is as likely as the others.
func TestEqualRowsDivideABudget(t *testing.T) {
	const rows, radius = 4, 0.1
	var b ball.Budget[ball.Float]
	b.Reset(2, 1e-15)
	for range rows {
		m := b.Add(2)
		m.Spread = 1
		copy(m.Y, []ball.Float{0, -1})
		copy(m.Ease, []ball.Float{radius, radius})
		copy(m.Centre, []ball.Float{0.5, 0.5})
		b.Enter()
	}
	b.Saddle()
	for _, m := range b.Rows {
		if math.Abs(float64(m.Pi)-1.0/rows) > 1e-12 || math.Abs(float64(m.Move[0])-1/math.Sqrt(2*rows)) > 1e-12 {
			t.Errorf("probability %v, shift %v", m.Pi, m.Move)
		}
	}
}
