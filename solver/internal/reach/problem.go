package reach

import (
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/sweep"
)

// problem is a model with the roles of its players. Package qualitative says what an option is.
type problem struct {
	*qualitative.Graph
	goal       flat.Goal
	maximisers qualitative.Coalition
	floats     *sweep.Model // nil if the model is beyond float64

	payoff        []float64 // by edge, with the exact one's sign; nil for a probability
	gains, losses bool      // whether some payoff is above 0; below it
	payoffBits    int       // about the binary logarithm of the largest in size

	stage []int32 // by component; see stages

	infinite []int8 // by state: the sign of an infinite value; nil if none is known

	chance     []exact.Number // by row: its probability under a given randomised policy; else nil
	nearChance []float64
}

// floatRange is how many bits a payoff or a value may lie from 1 in a game in float64.
const floatRange = 400

func newProblem(m *flat.Model) *problem {
	p := &problem{Graph: qualitative.New(m), goal: m.Goal(), floats: sweep.OfSets(m)}
	p.maximisers = qualitative.Coalition{Graph: p.Graph, Agent: m.Rewards, Nature: m.Rewards == m.Helpful}
	if p.goal != flat.Reach {
		p.convertPayoffs()
	}
	if !p.Randomised {
		return p
	}
	p.chance, p.nearChance = slices.Repeat([]exact.Number{exact.One}, m.Rows()), slices.Repeat([]float64{1}, m.Rows())
	for s := range m.States() {
		for _, d := range m.Drawn(0, s, nil) {
			p.chance[d.Row], p.nearChance[d.Row] = d.P, d.P.Float64()
		}
	}
	return p
}

func (p *problem) convertPayoffs() {
	least, most := math.Ldexp(1, -floatRange), math.Ldexp(1, floatRange)
	largest := least
	p.payoff = make([]float64, len(p.M.To))
	for r := range p.M.Rows() {
		for e, end := p.M.EdgesOf(r); e < end; e++ {
			payoff := p.M.PayoffOf(r, e)
			if payoff.IsZero() || p.M.Bonus.Len() > 0 && p.M.NeverTaken(r, e) {
				continue
			}
			size := math.Abs(payoff.Float64())
			if size < least || size > most {
				p.floats, size = nil, min(max(least, size), most)
				p.payoffBits = max(p.payoffBits, payoff.Log2())
			}
			p.payoff[e], largest = float64(payoff.Sign())*size, max(largest, size)
			p.gains, p.losses = p.gains || payoff.Sign() > 0, p.losses || payoff.Sign() < 0
		}
	}
	if p.payoffBits == 0 && (p.gains || p.losses) {
		p.payoffBits = math.Ilogb(largest) + 1
	}
}

// nearPayoff returns about an edge's payoff, and 0 only if that is exact.
func (p *problem) nearPayoff(e int32) float64 {
	if p.payoff == nil {
		return 0
	}
	return p.payoff[e]
}

func (p *problem) paid(_, e int32) bool { return p.nearPayoff(e) != 0 }

// mixed reports whether payoffs have both signs.
func (p *problem) mixed() bool { return p.gains && p.losses }

// paying returns the edges whose payoff has a sign.
func (p *problem) paying(sign int) qualitative.Edges {
	if sign > 0 && !p.gains || sign < 0 && !p.losses {
		return nil
	}
	return func(_, e int32) bool { return float64(sign)*p.payoff[e] > 0 }
}

// coalition returns the players on whose choices a side of the bounds rests: the maximisers, for the lower one.
// Of an agent among them one option is enough, and of nature one distribution. Of the others all must pass.
func (p *problem) coalition(side flat.Side) qualitative.Coalition {
	if side == flat.Above {
		return p.maximisers.Opponents()
	}
	return p.maximisers
}

// limit returns the end of the range of the values.
func (p *problem) limit(side flat.Side) exact.Number {
	limits := p.M.Range()
	switch {
	case side == flat.Below && limits.Least != nil:
		return *limits.Least
	case side == flat.Above && limits.Greatest != nil:
		return *limits.Greatest
	case p.goal == flat.Total && p.paying(side.Sign()) == nil:
		return exact.Number{}
	}
	return exact.Inf(side.Sign())
}

// strict reports whether the step from a state with this bound must hold strictly.
func (p *problem) strict(side flat.Side, bound exact.Number) bool {
	if p.goal == flat.Until {
		return side == flat.Above
	}
	return bound.Sign() == -side.Sign()
}

func (p *problem) isInfinite(s int32) bool { return p.infinite != nil && p.infinite[s] != 0 }

// listsInfinite reports whether an option has a successor of infinite value.
func (p *problem) listsInfinite(s, r int32) bool {
	return p.infinite != nil && slices.ContainsFunc(p.Successors(s, r), p.isInfinite)
}

// finite reports whether an option's Q-value is finite. In an open state the agent avoids any other.
// In one that is finite, nature either cannot use the infinite successors, or can avoid them and wants to.
func (p *problem) finite(prober *qualitative.Prober, s, r int32) bool {
	return !p.listsInfinite(s, r) || !slices.ContainsFunc(sides[:], func(side flat.Side) bool {
		wanted := p.Into(func(t int32) bool { return int(p.infinite[t]) == -side.Sign() })
		return p.coalition(side).Achieves(prober, s, r, qualitative.Aim{Won: wanted})
	})
}

func (p *problem) chanceOf(r int32) exact.Number {
	if p.chance == nil {
		return exact.One
	}
	return p.chance[r]
}

func (p *problem) nearChanceOf(r int32) float64 {
	if p.chance == nil {
		return 1
	}
	return p.nearChance[r]
}

// edgesOf returns the range of an option's edges.
func (p *problem) edgesOf(s, r int32) (from, to int32) {
	return p.M.FirstEdge[r], p.M.FirstEdge[p.After(s, r)]
}

// optionOf returns the option that a policy takes in a state.
func (p *problem) optionOf(policy []int32, s int32) int32 {
	if p.Randomised {
		return p.M.FirstRow[s]
	}
	return policy[s]
}

func sign(positive bool) float64 {
	if positive {
		return 1
	}
	return -1
}
