package sensitivity

import (
	"context"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/solver"
)

// free reports whether the agent has anything to choose.
func free(m *flat.Model) bool { return m.Plan == nil && m.Rows() > m.States() }

// mayWait reports whether an action can lose nothing in one step, and yet lose if it is taken for ever.
func mayWait(m *flat.Model) bool {
	goal := m.Goal()
	return goal == flat.Reach && m.Rewards || goal == flat.Total || goal == flat.Until
}

// policy holds for each state the actions that are taken.
//
// Among equally good actions the solver may give another at each radius. So a
// policy keeps an action until that is proved worse, and only this is a change.
type policy [][]string

func policyOf(m *flat.Model, result *solver.Result) policy {
	p := make(policy, m.States())
	for s := range p {
		if m.Shared {
			p[s] = solution.Actions(result, s)
		} else {
			p[s] = []string{result.Action(s)}
		}
	}
	return p
}

// follow brings the policy up to a track's latest result, and returns what has changed.
func (p policy) follow(ctx context.Context, t, nominal *track) (changes []Change, err error) {
	if !free(t.m) {
		return nil, nil
	}
	before, now := slices.Clone(p), policyOf(t.m, t.result)
	err = parallel.For(ctx, len(p), 1024, func(from, to int) error {
		for s := from; s < to; s++ {
			if len(p[s]) > 1 || !slices.Equal(p[s], now[s]) && t.result.Inferior(s, p[s][0]) {
				p[s] = now[s]
			}
		}
		return nil
	})
	if err == nil && p.mayIdle(t, now) {
		err = p.dropIdle(ctx, t, nominal, now)
	}
	for s := range p {
		if !slices.Equal(p[s], before[s]) {
			changes = append(changes, Change{t.m.Names.At(s), slices.Clone(before[s]), slices.Clone(p[s])})
		}
	}
	return changes, err
}

// mayIdle reports whether the policy has kept an action that might wait for ever where that matters.
func (p policy) mayIdle(t *track, now policy) bool {
	for s := 0; s < len(p) && mayWait(t.m); s++ {
		if p[s][0] != now[s][0] && (t.m.Objective != flat.Probability || solution.Bounds(t.result, s).Lower.Sign() > 0) {
			return true
		}
	}
	return false
}

// chain returns the model in which each state keeps the policy's first action.
func (p policy) chain(m *flat.Model) *flat.Model {
	rows := make([]int32, len(p))
	for s := range rows {
		row, _ := m.FindAction(s, p[s][0]) // a result's action is the model's
		rows[s] = int32(row)
	}
	return m.Under(rows)
}

// isChain reports whether a chain has all the states, with the policy's action in each.
func (p policy) isChain(m *flat.Model) bool {
	for s := range p {
		if m == nil || m.States() != len(p) || m.Action(s) != p[s][0] {
			return false
		}
	}
	return true
}

// dropIdle takes the new actions wherever keeping to the policy for ever is proved worse.
func (p policy) dropIdle(ctx context.Context, t, nominal *track, now policy) error {
	kept := nominal
	if !p.isChain(nominal.m) {
		kept = &track{m: p.chain(t.m), options: t.options}
	}
	if _, err := kept.solve(ctx, t.radius); err != nil {
		return err
	}
	for s := range p {
		if p[s][0] != now[s][0] && !solution.Bounds(kept.result, s).Meets(solution.Bounds(t.result, s)) {
			p[s] = now[s]
		}
	}
	return nil
}
