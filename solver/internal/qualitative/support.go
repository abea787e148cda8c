package qualitative

import (
	"math"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Prober answers which edges nature must or may use in a row. It serves one thread.
// This is where the package chooses by kind of set.
type Prober struct {
	M *flat.Model

	row            flat.Row
	banned, wanted []bool // by the row's edges
}

// CanAvoid reports whether some distribution of a row gives the banned edges no mass.
func (p *Prober) CanAvoid(r int32, banned Edges) bool { return p.CanUse(r, AllEdges, banned) }

// CanUse reports whether some distribution of a row gives mass to a wanted edge, and none to the banned ones.
func (p *Prober) CanUse(r int32, wanted, banned Edges) bool {
	if wanted == nil {
		return false
	}
	shape := p.M.Shape(int(r))
	if shape == flat.Point {
		return p.pointUses(r, p.M.FirstEdge[r], p.M.FirstEdge[r+1], wanted, banned)
	}
	p.banned, p.wanted = p.banned[:0], p.wanted[:0]
	for e := p.M.FirstEdge[r]; e < p.M.FirstEdge[r+1]; e++ {
		closed := banned.has(r, e)
		if (closed || banned == nil && wanted(r, e)) && p.M.AlwaysTaken(int(r), int(e)) { // as in most rows of intervals
			return !closed
		}
		p.banned, p.wanted = append(p.banned, closed), append(p.wanted, !closed && wanted(r, e))
	}
	switch {
	case !slices.Contains(p.wanted, true):
		return false
	case shape == flat.Corners:
		return p.scenarioUses(r, wanted, banned)
	case shape == flat.Box:
		return p.boxUses(r)
	case !slices.Contains(p.banned, true):
		return true
	}
	meets, sure := p.roughlyMeets(r, shape)
	if sure {
		return meets
	}
	p.M.Load(int(r), &p.row)
	return p.ballUses()
}

// pointUses is CanUse for the one distribution on the edges from..to-1.
func (p *Prober) pointUses(r, from, to int32, wanted, banned Edges) (uses bool) {
	for e := from; e < to; e++ {
		closed := banned.has(r, e)
		if !closed && (uses || !wanted(r, e)) || to-from > 1 && p.M.Weight.At(int(e)).IsZero() {
			continue
		}
		if closed {
			return false
		}
		uses = true
	}
	return uses
}

// pointAchieves reports whether a row of one distribution meets an aim.
func (p *Prober) pointAchieves(r int32, aim Aim) bool {
	from, to := p.M.FirstEdge[r], p.M.FirstEdge[r+1]
	return aim.Won != nil && p.pointUses(r, from, to, aim.Won, nil) || aim.Wanted != nil && p.pointUses(r, from, to, aim.Wanted, aim.Banned)
}

func (p *Prober) scenarioUses(r int32, wanted, banned Edges) bool {
	from, to := p.M.EdgesOf(int(r))
	for from < to {
		end := p.M.ScenarioEnd(from, to)
		if p.pointUses(r, int32(from), int32(end), wanted, banned) {
			return true
		}
		from = end
	}
	return false
}

func (p *Prober) boxUses(r int32) bool {
	p.M.Load(int(r), &p.row)
	var needed, possible bool // some wanted edge has a lower end above 0; an upper end
	for j, lo := range p.row.Lo {
		if p.banned[j] && lo.Sign() > 0 {
			return false
		}
		needed = needed || p.wanted[j] && lo.Sign() > 0
		possible = possible || p.wanted[j] && p.row.Hi[j].Sign() > 0
	}
	if !possible || !needed && !exact.Sum(p.row.Lo).Less(exact.One) {
		return false
	}
	return !slices.Contains(p.banned, true) || exact.One.AtMost(p.sumOver(false, func(j int) exact.Number { return p.row.Hi[j] }))
}

// sumOver adds a term for each edge that is banned, or for each that is not.
func (p *Prober) sumOver(banned bool, term func(j int) exact.Number) exact.Number {
	return exact.SumOf(len(p.banned), func(j int) exact.Number {
		if p.banned[j] != banned {
			return exact.Number{}
		}
		return term(j)
	})
}

// roughlyMeets is ballUses in float64 for a ball without weights, and is sure unless the ball all but touches the face.
func (p *Prober) roughlyMeets(r int32, shape flat.Shape) (meets, sure bool) {
	const margin = 0x1p-16 // far more than the roundings of 2·10^8 terms, to the power 64
	set := p.M.Set(int(r))
	radius, power := set.Radius.Float64(), float64(set.Norm)
	if shape != flat.L1 && shape != flat.Lp || radius < 0x1p-300 {
		return false, false
	}
	var whole, moved, taken, open float64
	for j, closed := range p.banned {
		b := p.M.Weight.At(int(p.M.FirstEdge[r]) + j).Float64()
		whole += b
		if closed {
			moved += b / radius
			taken += math.Pow(b/radius, power)
		} else {
			open++
		}
	}
	distance := (taken + open*math.Pow(moved/open, power)) / math.Pow(whole, power)
	return distance < 1, math.Abs(distance-1) > margin
}

// ballUses looks at the nearest distribution that avoids the banned edges. It hands their mass to the
// others: in an L1 ball to those of the least weight w, and else to each in proportion to w^(−p/(p−1)).
// If that leaves some of the radius, any open edge can get mass as well.
func (p *Prober) ballUses() bool {
	row := &p.row
	moved := p.sumOver(true, func(j int) exact.Number { return row.Centre[j] })
	left := row.Radius.Pow(row.P).Sub(p.sumOver(true, func(j int) exact.Number { return row.Weight(j).Mul(row.Centre[j]).Pow(row.P) }))
	var weights []exact.Number
	for j, closed := range p.banned {
		if !closed {
			weights = append(weights, row.Weight(j))
		}
	}
	least := slices.MinFunc(weights, exact.Number.Cmp)
	price := least.Mul(moved).Pow(row.P) // of handing all to one edge
	if row.P > 1 {
		return left.Sign() > 0 && sharesSuffice(weights, least, row.P, price.Quo(left))
	}
	if !price.Equal(left) {
		return price.Less(left)
	}
	for j, wanted := range p.wanted {
		if wanted && (row.Centre[j].Sign() > 0 || row.Weight(j).Equal(least)) {
			return true
		}
	}
	return false
}

// sharesSuffice reports whether (Σ (least/w)^(p/(p−1)))^(p−1) ≥ goal. One term is 1, so that
// power is rational only if every term is (Besicovitch), and else more digits tell the two apart.
func sharesSuffice(weights []exact.Number, least exact.Number, p int, goal exact.Number) bool {
	for bits := 64; ; bits *= 2 {
		var lower, upper exact.Number
		for _, w := range weights {
			power := least.Quo(w).Pow(p)
			root, rational := power.Root(p - 1)
			if !rational {
				num, den := power.Shift(bits * (p - 1)).Parts()
				root = exact.FromInt(exact.IntRoot(new(big.Int).Quo(num, den), p-1)).Shift(-bits)
				upper = upper.Add(exact.One.Shift(-bits))
			}
			lower, upper = lower.Add(root).Reduce(), upper.Add(root).Reduce()
		}
		if goal.AtMost(lower.Pow(p - 1)) {
			return true
		}
		if upper.Pow(p - 1).Less(goal) {
			return false
		}
	}
}
