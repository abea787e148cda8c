package reach

import (
	"cmp"
	"slices"
)

// group is the leaders of a strongly connected component, or of some without cycles, in the order for sweeps.
type group struct {
	leaders  []int32
	cyclic   bool
	stage    int32
	together int32 // how many groups from this one on may be solved at the same time
}

// worthThread is the size from which a component is solved beside others.
const worthThread = 256

// stages numbers the components, so that each depends only on those of no higher number. One that is
// worth a thread has an odd number, and depends on no other of that number.
func (p *problem) stages() []int32 {
	if p.stage != nil {
		return p.stage
	}
	components, whole := p.Components(), p.M.Graph()
	p.stage = make([]int32, components.Len())
	large := 0
	for c := range p.stage {
		if len(components.Members(c)) >= worthThread {
			large++
		}
	}
	for c := 0; large > 1 && c < len(p.stage); c++ {
		var stage int32
		for _, s := range components.Members(c) {
			for _, t := range whole.Next(s) {
				stage = max(stage, (p.stage[components.Of[t]]+1)&^1)
			}
		}
		if len(components.Members(c)) >= worthThread {
			stage++
		}
		p.stage[c] = stage
	}
	return p.stage
}

// group sorts the leaders by component. It keeps their order within each, along which news
// travels fastest, except in one so large that the order of memory matters more.
func (g *game) group(states []int32) {
	const large = 1 << 14
	components, stages := g.Components(), g.stages()
	ends := make([]int32, components.Len()+1)
	for _, s := range states {
		if g.hasOptions(s) {
			ends[components.Of[s]+1]++
		} else if g.leaderOf(s) == s {
			g.idle = append(g.idle, s)
		}
	}
	for c := range components.Len() {
		ends[c+1] += ends[c]
	}
	leaders := make([]int32, ends[components.Len()])
	for _, s := range states {
		if g.hasOptions(s) {
			c := components.Of[s]
			leaders[ends[c]] = s
			ends[c]++
		}
	}
	start := int32(0)
	for c, end := range ends[:components.Len()] {
		if end == start {
			continue
		}
		if end-start >= large {
			slices.Sort(leaders[start:end])
		}
		for i, s := range leaders[start:end] {
			g.place[s] = int32(i)
		}
		next, last := group{leaders[start:end], g.Cyclic(c), stages[c], 1}, len(g.groups)-1
		if last >= 0 && !next.cyclic && !g.groups[last].cyclic && g.groups[last].stage == next.stage && len(g.groups[last].leaders) < large {
			g.groups[last].leaders = leaders[int(start)-len(g.groups[last].leaders) : end]
		} else {
			g.groups = append(g.groups, next)
		}
		start = end
	}
	slices.SortStableFunc(g.groups, func(a, b group) int { return cmp.Compare(a.stage, b.stage) })
	for i := len(g.groups) - 2; i >= 0; i-- {
		stage := g.groups[i].stage
		if stage%2 == 1 && stage == g.groups[i+1].stage {
			g.groups[i].together += g.groups[i+1].together
		}
	}
}
