package reach

import (
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// growth is the proof of a side's infinite bounds. A step from such a state must lead to lower
// ranks or stay within its own, and for a total it must gain on the state's base as well.
type growth struct {
	*infinity
	place []int32        // by state: in the order of the layers
	base  []exact.Number // by state, toward the claim; nil for until, where none is needed
}

func (p *problem) newGrowth(found *infinity) *growth {
	g := &growth{infinity: found, place: make([]int32, p.M.States())}
	for i, s := range found.Order {
		g.place[s] = int32(i)
	}
	if p.goal == flat.Total {
		g.base = make([]exact.Number, p.M.States())
	}
	return g
}

func (g *growth) baseOf(s int32) (base exact.Number) {
	if g.base == nil {
		return base
	}
	return g.base[s]
}

func (g *growth) below(s, t int32) bool { return g.Has(t) && g.Rank[t] < g.Rank[s] }

// keeps says that a step keeps the term t·(2M)^(−rank), and gains that it gains on the base.
func (j *judge) keeps(g *growth, s int32) inequality {
	return inequality{gain: func(_, e int32) exact.Number {
		switch t := j.M.To[e]; {
		case g.below(s, t):
			return j.large.Sub(exact.One)
		case g.Rank[t] == g.Rank[s]:
			return exact.Number{}
		}
		return exact.One.Neg()
	}}
}

func (j *judge) gainsOn(g *growth, s int32) inequality {
	return inequality{strict: j.goal == flat.Total, gain: func(r, e int32) exact.Number {
		var ahead exact.Number
		switch t := j.M.To[e]; {
		case g.below(s, t):
			ahead = j.large
		case g.Has(t):
			ahead = g.baseOf(t)
		case !j.void(t):
			ahead = j.inward(j.v[t])
		}
		return j.inward(j.payoffOf(r, e)).Add(ahead).Sub(g.baseOf(s))
	}}
}

// progress is what nature should do in the coalition: get to a lower rank if it can. If not, it should stay
// in the layer and get nearer to a payoff, without paying one of the wrong sign.
func (j *judge) progress(g *growth, s, r int32) inequality {
	payoff := func(e int32) float64 { return -float64(j.side.Sign()) * j.nearPayoff(e) }
	descends := j.Into(func(t int32) bool { return g.below(s, t) })
	wanted, closed := descends, j.Into(j.void)
	if !slices.ContainsFunc(parallel.Ascending(int(j.After(s, r)-r)), func(i int32) bool { return j.prober.CanUse(r+i, descends, closed) }) {
		closed = func(_, e int32) bool { return g.Rank[j.M.To[e]] != g.Rank[s] || payoff(e) < 0 }
		wanted = func(_, e int32) bool { return g.base == nil || payoff(e) > 0 || g.place[j.M.To[e]] < g.place[s] }
	}
	return inequality{strict: true, closed: closed, gain: func(r, e int32) exact.Number {
		switch {
		case closed(r, e):
			return j.large.Neg()
		case wanted(r, e):
			return exact.One
		}
		return exact.Number{}
	}}
}

// growing returns the witnesses of an option of a state whose bound is infinite, or nil.
func (j *judge) growing(g *growth, s, r int32) (found []certificate.Witness) {
	gains := j.gainsOn(g, s)
	passes := j.enlarging(s, r, func() bool {
		if j.attains() {
			found = j.show(s, r, j.progress(g, s, r))
		} else {
			found = j.show(s, r, gains)
		}
		return found != nil && (!j.attains() || j.meets(r, found, gains)) &&
			j.also(s, r, found, j.keeps(g, s), func(w *certificate.Witness) **certificate.Escape { return &w.Escape })
	})
	if !passes {
		return nil
	}
	return found
}

// setBase gives a state a base just below what its step is sure to give while the later ones have 0.
// Those then only rise, so that the step keeps holding strictly.
func (j *judge) setBase(g *growth, s int32) bool {
	const digits = 9
	least := exact.One
	for r := j.M.FirstRow[s]; r < j.M.FirstRow[s+1]; r = j.After(s, r) {
		if j.coalition(j.side).Agent && r != g.rows[s] {
			continue
		}
		found := j.growing(g, s, r)
		gains := j.gainsOn(g, s)
		switch {
		case found == nil:
			return false
		case g.base == nil:
		case j.attains():
			least = exact.Min(least, j.mean(r, found, gains))
		default:
			least = exact.Min(least, exact.SumOf(len(found), func(i int) exact.Number {
				return j.sure(r+int32(i), gains).Mul(j.chanceOf(r + int32(i)))
			}))
		}
	}
	if g.base != nil {
		g.base[s] = least.Mul(exact.Frac(9_999_999, 10_000_000)).Round(digits, exact.Down)
	}
	return true
}
