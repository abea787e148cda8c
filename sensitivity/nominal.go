package sensitivity

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver"
)

// probeBoth is probe, and also bounds the value of the policy that is best at radius 0.
func (s *sweep) probeBoth(ctx context.Context, radius exact.Number) (best, nominal sample, err error) {
	var failure error
	wait := func() {}
	if s.apart { // policies that have parted seldom meet again, so both are solved at once
		wait = parallel.Go(func() { nominal, failure = s.nominal.solve(ctx, radius) })
	}
	best, err = s.probe(ctx, radius)
	wait()
	if err := cmp.Or(err, failure); err != nil {
		return best, nominal, err
	}
	s.apart = !samePolicy(s.best.m, s.best.result, s.origin.result)
	if !s.apart {
		return best, best, nil // a result's bounds hold for its own policy too
	}
	if s.nominal.m == nil {
		s.nominal.options = s.origin.options
		s.nominal.options.Progress = nil // it must not be called from two threads
		s.nominal.m, err = nominalModel(ctx, s.origin.m, s.origin.result)
		if err != nil {
			return best, nominal, err
		}
	}
	nominal, err = s.nominal.solve(ctx, radius)
	return best, nominal, err
}

// samePolicy reports whether two results for a model surely have one policy,
// wherever it leads from the initial state. With a horizon, later steps might differ.
func samePolicy(m *flat.Model, a, b *solver.Result) bool {
	if a == b || !free(m) {
		return true
	}
	met := make([]bool, m.States())
	met[m.Initial] = true
	for open := []int32{int32(m.Initial)}; len(open) > 0; open = open[1:] {
		s := int(open[0])
		action := a.Action(s)
		if m.Horizon != nil || action != b.Action(s) || m.Shared && len(a.Policy(s))+len(b.Policy(s)) > 2 {
			return false
		}
		row, _ := m.FindAction(s, action) // a result's action is the model's
		for e, end := m.EdgesOf(row); e < end; e++ {
			if to := m.To[e]; !met[to] {
				met[to], open = true, append(open, to)
			}
		}
	}
	return true
}

// nominalModel returns the model in which the agent follows a result at radius 0.
func nominalModel(ctx context.Context, m *flat.Model, result *solver.Result) (*flat.Model, error) {
	if m.Horizon != nil {
		steps, err := result.Schedule(ctx)
		if err != nil || len(steps) == 0 {
			return m, err
		}
		return scheduled(m, steps)
	}
	if m.Shared {
		under, err := result.Under(ctx)
		if err != nil {
			return nil, err
		}
		return flat.Of(under).Reachable(), nil
	}
	chain := policyOf(m, result).chain(m)
	if mayWait(m) { // dropIdle may ask about any state
		return chain, nil
	}
	return chain.Reachable(), nil
}

// scheduled returns the model under a schedule, without the actions that it never takes.
// Most states then have no choice left, and cost a step of the solver far less.
func scheduled(m *flat.Model, steps []map[string]map[string]string) (*flat.Model, error) {
	// A long schedule mostly repeats its first step, and is read without the repeats.
	repeats := 0
	for len(steps) > 1 && sameStep(steps[0], steps[1]) {
		steps, repeats = steps[1:], repeats+1
	}
	used := make(map[string]map[string]string, len(steps[0]))
	for state, first := range steps[0] {
		taken := maps.Clone(first)
		for _, step := range steps[1:] {
			maps.Copy(taken, step[state])
		}
		for action := range taken {
			taken[action] = "1/" + strconv.Itoa(len(taken))
		}
		for i := 0; i < len(steps) && len(taken) == 1; i++ {
			delete(steps[i], state)
		}
		used[state] = taken
	}
	// A randomised policy over the actions that are used keeps just their rows.
	m, err := m.With(flat.Flags{Lots: used})
	if err != nil {
		return nil, err
	}
	m.Plan, m.Flags.Lots, m.Flags.Policy = nil, nil, nil
	m, err = m.With(flat.Flags{Horizon: strconv.Itoa(len(steps)), Schedule: steps})
	if err != nil {
		return nil, err
	}
	return m.Reachable().Stretched(repeats), nil
}

func sameStep(a, b map[string]map[string]string) bool {
	return reflect.ValueOf(a).UnsafePointer() == reflect.ValueOf(b).UnsafePointer() || maps.EqualFunc(a, b, maps.Equal)
}
