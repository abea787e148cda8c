package etr

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// fixedPoint plans v = Tv: one stage that reads itself. Presolved, it goes by
// components, each of which depends only on itself and those before.
func fixedPoint(b *bellman) error {
	m, st := b.m, new(stage)
	st.from, b.stages = st, []*stage{st}
	if b.literal {
		var ended, open []state
		for s := range m.States() {
			if b.least && m.End(s) != flat.Open {
				ended = append(ended, absorbing(m, s))
			} else {
				open = append(open, state{s: s, role: unknownValue})
			}
		}
		st.groups = [][]state{ended, open}
		return nil
	}
	g := m.Graph()
	components := g.Components()
	for c := range components.Len() {
		members := components.Members(c)
		group := withRole(members, unknownValue)
		switch s := members[0]; {
		case !g.Cyclic(members):
			group[0].role = defined
		case len(members) == 1 && len(g.Next(s)) == 1:
			group[0] = absorbing(m, int(s))
		default:
			b.cyclic += len(members)
		}
		st.groups = append(st.groups, group)
	}
	return nil
}

// absorbing returns the constant value of a state whose only edge is a loop.
func absorbing(m *flat.Model, s int) state {
	if m.Goal() == flat.Reach {
		return state{s, constant, m.Start(s)}
	}
	var row flat.Row
	m.Load(int(m.FirstRow[s]), &row)
	return state{s, constant, m.AsCost(row.CostOf(0)).Quo(exact.One.Sub(m.Discount))}
}

func withRole(states []int32, role role) []state {
	group := make([]state, len(states))
	for i, s := range states {
		group[i] = state{s: int(s), role: role}
	}
	return group
}

// auditDiscounted asks that one step from the bounds respects them.
func auditDiscounted(a *auditSide) {
	bounds := a.level(a.top(), "", "")
	a.step(a.plainStep(bounds, bounds))
}
