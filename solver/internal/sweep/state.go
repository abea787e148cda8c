package sweep

import (
	"math"

	"example.org/rmdp/solver/internal/enclosure"
)

// BracketState bounds the Bellman operator at a state, for every vector within 3 roundings of v, and also the value of the choice
// that Choice then returns. step counts from 0 at the start, for a schedule. The row hint is tried first, and wins ties.
func (k *Kernel) BracketState(s, step int, v []float64, hint int32) (lo, hi float64) {
	if k.isMixed(s) {
		k.chosen = -1
		return k.bracketMixed(s, step, v)
	}
	lo, hi = k.Bracket(int(hint), v, math.Inf(1))
	k.chosen = hint
	for r, end := k.RowsOf(s); r < end; r++ {
		if r == int(hint) {
			continue
		}
		otherLo, otherHi := k.Bracket(r, v, hi)
		lo = min(lo, otherLo)
		if otherHi < hi {
			hi, k.chosen = otherHi, int32(r)
		}
	}
	return lo, hi
}

// Choice returns the agent's choice in the kernel's last call, which was BracketState.
func (k *Kernel) Choice() enclosure.Choice {
	if k.chosen < 0 {
		return k.mixedChoice()
	}
	return enclosure.Choice{Row: k.chosen}
}
