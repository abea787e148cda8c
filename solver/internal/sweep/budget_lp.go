package sweep

import (
	"math"

	"example.org/rmdp/solver/internal/ball"
)

// openBall empties the search for an Lp budget.
func (k *Kernel) openBall() {
	k.ball.Reset(k.norm, 4*unit)
	k.ball.Quick = nil
	if k.norm == 2 {
		k.ball.Quick = ball.SolveWeightedEuclidean
	}
}

func (k *Kernel) addToBall(p *part) {
	m := k.ball.Add(len(p.y))
	m.Top, m.Spread, m.Pi = ball.Float(p.top-k.origin), ball.Float(p.spread), ball.Float(p.pi)
	for j, y := range p.y {
		m.Y[j] = ball.Float(y / p.spread)
		m.Ease[j] = ball.Float(k.delta / p.w[j])
		m.Centre[j] = ball.Float(p.b[j])
	}
}

// closeBall copies the solution to the parts.
func (k *Kernel) closeBall() {
	k.price = float64(k.ball.N) / k.delta
	for i := range k.parts {
		p, m := &k.parts[i], &k.ball.Rows[i]
		p.pi = float64(m.Pi)
		for j, t := range m.Move {
			if math.Abs(float64(t)) <= 2 { // not NaN
				p.d[j] = max(-p.b[j], min(1, float64(t*m.Ease[j])))
			}
			p.t[j] = float64(m.Slope[j])
		}
	}
}

func (k *Kernel) againstLp() {
	k.openBall()
	for i := range k.parts {
		k.addToBall(&k.parts[i])
	}
	k.ball.Against()
	k.closeBall()
}

// enterLp readies a part for saddleLp, and returns a level above which the parts cannot all be lifted.
func (k *Kernel) enterLp(p *part) float64 {
	if len(k.parts) == 1 {
		k.openBall()
	}
	k.addToBall(p)
	return float64(k.ball.Enter())
}

func (k *Kernel) saddleLp() {
	k.ball.Saddle()
	k.closeBall()
}
