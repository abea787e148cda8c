package sweep

import (
	"math"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/interval"
)

// This file is where the package chooses by kind of set.

// convertSet converts a row's probabilities.
func (m *Model) convertSet(r int) {
	from, to := m.EdgesOf(r)
	centre := m.centre[from:to]
	if len(centre) == 1 { // a Point
		centre[0] = 1
		return
	}
	for j := range centre {
		centre[j] = m.Weight.At(from + j).Float64()
	}
	weight := total(centre)
	m.shape[r] = m.Shape(r)
	switch {
	case m.Set(r).Norm == flat.Intervals:
		m.convertIntervals(from, to, weight)
		return
	case m.shape[r] == flat.Corners:
		m.convertCorners(from, to)
		return
	}
	for j := range centre {
		centre[j] /= weight
	}
	if m.shape[r] == flat.Box {
		m.convertCube(r)
	}
}

// respond sets x to nature's distribution in the gathered row, and returns x·y.
func (k *Kernel) respond() float64 {
	x, y := k.x, k.y
	for j, b := range k.centre[k.first:][:len(x)] {
		x[j] = b
	}
	if k.spread > 0 && k.spread < vast {
		switch k.shape[k.row] {
		case flat.L1:
			k.moveL1()
		case flat.Box:
			k.fillBox()
		case flat.Lp:
			k.moveLp()
		case flat.WeightedL1, flat.WeightedLp:
			k.moveWeighted()
		case flat.Corners:
			k.pickCorner()
		case flat.Point:
		}
	}
	return dot(x, y)
}

// The rounding bound.
//
// Let u = 2⁻⁵³. Take a row with cost c whose sums have the depth k (sum.go), let M
// bound every |step_j| + γ·|v_j|, and let S be the spread of the gains. The exact Q-value is
// c ± G(z), where G(z) = max of x·z over the set. G moves by no more than its
// argument does in the maximum norm, and G(top + y) = top + G(y). To first order in u:
//
//	source                                                    error, in u
//	z: a step converted (3); γ and its product (2); the sum   4·M
//	each v_j may stand for a number 3 roundings away          3·M
//	top + gain; the cost converted (3); the last sum;
//	and adding this very bound                                3·M + 5·|c|
//	y = z − top                                               S
//	the centre: a weight (3), their sum (k+2), the quotient   (k+6)·S
//	the product x·y                                           k·S
//
// The centre's line holds because every dual formula for G (docs/certificates.md)
// is linear in b, with coefficients within [−S, 0]. That is (2k+7)·S for a point. Further:
//
// L1, with h = δ/2 ≤ 1. The greedy step is exact for the converted centre and
// for the mass that it really moves, which differs from h by 3 roundings of the
// conversion and k′ of the running remainder: (k′+3)·h·S. Here k′ is the number of
// successors up to 20, since 16 plain steps precede the compensated ones. Storing x costs S.
//
// Box. By the dual formula, only the lower ends and the upper ends that are
// reached matter, and each of those sets sums to at most 1. An end is off by at
// most k+9 roundings, a width and x by one each, and the remainder by 2k: with
// the product and y, (5k+21)·S, which replaces the lines above.
//
// Lp. Nothing is assumed of the search; see lpGain.
//
// Any other kind needs only the lines down to y, which are the same for all. It
// encloses G(y) by evaluating its certificate rule in package interval.
//
// The terms of second order are below 2⁻⁴⁰ of these, and the factor slack
// covers them, with the roundings in computing the bound itself. A fused
// multiply-add only removes a rounding. Underflow is covered by tiny.
const (
	unit  = 0x1p-53
	slack = 1 + 0x1p-20

	// gathering is the roundings of S in y, and one to spare, so that witnesses of finite precision exist.
	gathering = 2
)

func pointRoundings(successors int) float64 { return 2*depth(successors) + 8 }

// margin is the table's sum for M, c and so much of S.
func margin(size, cost, spreads float64) float64 {
	return slack*unit*(10*size+5*math.Abs(cost)+spreads) + tiny
}

func (k *Kernel) margin(size, roundings float64) float64 {
	return margin(size, k.own, roundings*k.spread)
}

// bracket bounds the exact Q-value of the gathered row, in which no gain is made of terms larger than size.
// If it soon sees that the lower bound reaches enough, it may leave the two wide.
func (k *Kernel) bracket(size, enough float64) (lo, hi float64) {
	if !(size < vast) {
		return math.Inf(-1), math.Inf(1)
	}
	roundings := pointRoundings(len(k.y))
	switch shape := k.shape[k.row]; {
	case shape == flat.L1:
		roundings += k.l1Roundings()
	case shape == flat.Box:
		roundings = 5*depth(len(k.y)) + 21
	case shape == flat.Point || k.spread == 0:
	case shape == flat.Lp:
		return k.bracketLp(k.margin(size, roundings), enough)
	default:
		// The centre is in the set, and no y is positive.
		lo, hi = k.around(interval.I{Lo: dot(k.y, k.centre[k.first:])}, k.margin(size, roundings))
		if lo >= enough {
			return lo, hi
		}
		if shape == flat.Corners {
			return k.around(k.cornersGain(), k.margin(size, gathering))
		}
		return k.around(k.weightedGain(), k.margin(size, gathering))
	}
	q, by := k.q(k.respond()), k.margin(size, roundings)
	return q - by, q + by
}

// around turns bounds on G(y) into bounds on the Q-value.
func (k *Kernel) around(gain interval.I, margin float64) (lo, hi float64) {
	return min(k.q(gain.Lo), k.q(gain.Hi)) - margin, max(k.q(gain.Lo), k.q(gain.Hi)) + margin
}
