// Package enclosure is what the solver's stages hand on: proven bounds and a policy.
package enclosure

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// Enclosure is a pair of vectors in cost terms between which lie both the value and the policy's own value.
// At discount 1 without a horizon a bound may be [exact.Inf]; the value is infinite if both are the same.
type Enclosure struct {
	M            *flat.Model
	Lower, Upper []exact.Number
	Policy       Policy
	Bits         int    // the precision that found them, which their witnesses may need too
	Why          string // a sentence for the user if a value is infinite, or cannot be pinned down
}

// FloatBits is the Bits of bounds that were proved in float64.
const FloatBits = 64

// FromFloats writes each finite bound as the shortest decimal that rounds to it.
func FromFloats(m *flat.Model, lower, upper []float64, policy Policy) *Enclosure {
	e := &Enclosure{M: m, Lower: make([]exact.Number, len(lower)), Upper: make([]exact.Number, len(lower)), Policy: policy, Bits: FloatBits}
	parallel.Each(len(lower), 4096, func(from, to int) {
		for s := from; s < to; s++ {
			e.Lower[s], e.Upper[s] = exact.Near(lower[s]), exact.Near(upper[s])
		}
	})
	return e
}

// Side returns the bounds of one side, in cost terms.
func (e *Enclosure) Side(side flat.Side) []exact.Number {
	if side == flat.Above {
		return e.Upper
	}
	return e.Lower
}

// OwnBounds returns the bounds on a state's value in the model's own terms.
func (e *Enclosure) OwnBounds(s int) (lower, upper exact.Number) {
	return e.M.AsCost(e.Side(e.M.CostSide(flat.Below))[s]), e.M.AsCost(e.Side(e.M.CostSide(flat.Above))[s])
}

// ShortFraction returns a fraction between two numbers that is too short to be there by chance.
func ShortFraction(lower, upper exact.Number) (exact.Number, bool) {
	const unlikely = 20 // bits
	if lower.IsInf() || upper.IsInf() {
		return lower, false
	}
	guess := exact.Simplest(lower, upper)
	_, den := guess.Parts()
	width := upper.Sub(lower)
	return guess, width.IsZero() || 2*den.BitLen()+width.Log2() < -unlikely
}

// Uniform gives all states the same bounds, which must hold for every policy.
func Uniform(m *flat.Model, lower, upper exact.Number) *Enclosure {
	all := func(bound exact.Number, way exact.Direction) []exact.Number {
		return slices.Repeat([]exact.Number{bound.Round(17, way)}, m.States())
	}
	return &Enclosure{M: m, Lower: all(lower, exact.Down), Upper: all(upper, exact.Up), Policy: FirstRows(m), Bits: FloatBits}
}

// Clamp moves a cost-to-go into the range of the model's values.
func Clamp(m *flat.Model, cost exact.Number) exact.Number {
	value, limits := m.AsCost(cost), m.Range()
	if limits.Greatest != nil {
		value = exact.Min(value, *limits.Greatest)
	}
	if limits.Least != nil {
		value = exact.Max(*limits.Least, value)
	}
	return m.AsCost(value)
}

// StepCosts returns the least and the greatest cost of a step.
func StepCosts(m *flat.Model) (least, most exact.Number) {
	least, most = exact.Inf(1), exact.Inf(-1)
	for r := range m.Rows() {
		for e, end := m.EdgesOf(r); e < end; e++ {
			cost := m.AsCost(m.PayoffOf(r, e))
			least, most = exact.Min(least, cost), exact.Max(most, cost)
		}
	}
	return least, most
}
