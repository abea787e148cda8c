package reach

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/sweep"
)

// problem is a model with the roles of its players.
//
// The agent picks among a state's options. An option is one row, or, under a given
// policy, all the state's rows with their chance. It goes by the number of its first row.
type problem struct {
	*qualitative.Graph
	m      *flat.Model
	floats *sweep.Model // nil if the model is beyond float64

	maximisers qualitative.Coalition

	chance     []exact.Number // by row; nil unless the policy is given
	nearChance []float64
}

func newProblem(m *flat.Model, floats *sweep.Model) *problem {
	p := &problem{Graph: qualitative.New(m), m: m, floats: floats}
	p.maximisers = qualitative.Coalition{Graph: p.Graph, Agent: m.Rewards, Nature: m.Rewards == m.Helpful}
	if m.Plan == nil {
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

// chooses reports whether a side of the bounds rests on one option a state, and not on all.
func (p *problem) chooses(side flat.Side) bool { return p.maximisers.Agent == (side == flat.Below) }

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

// successors returns those of the rows from..to-1, edge by edge.
func (p *problem) successors(from, to int32) []int32 {
	return p.m.To[p.m.FirstEdge[from]:p.m.FirstEdge[to]]
}

// choices writes options as a policy.
func (p *problem) choices(options []int32) enclosure.Policy {
	policy := enclosure.Policy{Row: slices.Clone(options)}
	if p.chance == nil {
		return policy
	}
	policy.Draws = make([][]flat.Draw, len(options))
	for s := range options {
		var draws []flat.Draw
		for r := p.m.FirstRow[s]; r < p.m.FirstRow[s+1]; r++ {
			draws = append(draws, flat.Draw{Row: int(r), P: p.chance[r]})
		}
		policy.Set(s, enclosure.Randomised(draws))
	}
	return policy
}

// enters reports whether option r of state s puts mass on the marked states: under some distribution if nature maximises, and else under all.
func (p *problem) enters(prober *qualitative.Prober, s, r int32, marked func(t int32) bool) bool {
	return p.maximisers.Achieves(prober, s, r, qualitative.Aim{Won: p.Into(marked)})
}

func sign(positive bool) float64 {
	if positive {
		return 1
	}
	return -1
}
