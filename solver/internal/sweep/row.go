package sweep

import (
	"math"

	"example.org/rmdp/internal/flat"
)

// Point returns the probabilities of a row that has just one distribution, and else nil.
// With k successors each is within k+6 roundings, or has underflowed. The caller must not change them.
func (m *Model) Point(r int) []float64 {
	if m.shape[r] != flat.Point {
		return nil
	}
	return m.centre[m.FirstEdge[r]:m.FirstEdge[r+1]]
}

// RespondTo returns about the greatest x·z in a row, for one gain an edge, and that x, which lasts until the kernel's next call.
func (k *Kernel) RespondTo(r int, z []float64) (gain float64, x []float64) {
	k.take(r, z)
	return k.q(k.respond()), k.x
}

// Bracket returns bounds on a row's exact Q-value that hold for every vector
// within 3 roundings of v. If it soon sees that the lower one reaches enough, it may leave them wide.
func (k *Kernel) Bracket(r int, v []float64, enough float64) (lo, hi float64) {
	return k.BracketFrom(r, v, 0, enough)
}

// BracketFrom is Bracket at exactly the vector v − base, so its error scales with those differences.
func (k *Kernel) BracketFrom(r int, v []float64, base, enough float64) (lo, hi float64) {
	k.gather(r, v, base)
	return k.bracket(k.madeOf(), enough)
}

// BracketGain bounds the greatest x·z over a row's set, for all gains within 3 roundings of z.
func (k *Kernel) BracketGain(r int, z []float64) (lo, hi float64) {
	k.take(r, z)
	return k.bracket(k.size(), math.Inf(1))
}
