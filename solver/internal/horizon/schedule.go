package horizon

import (
	"context"
	"fmt"
	"unsafe"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/solver/internal/enclosure"
)

// checkSchedule refuses a model whose schedule would have more lines than can be read back.
func checkSchedule(m *flat.Model) error {
	var choices int64
	for s := range m.States() {
		if m.Coupled(s) {
			choices += int64(m.FirstRow[s+1] - m.FirstRow[s])
		} else if m.HasChoice(s) {
			choices += int64(max(1, len(m.Drawn(0, s, nil))))
		}
	}
	lines := choices * int64(*m.Horizon)
	if lines > flat.MaxEdges {
		return fault.Limit(fmt.Sprintf("the schedule would have up to %d lines, past the limit of 2*10^8", lines), "use a shorter --horizon, or leave out --schedule")
	}
	return nil
}

// change is what a state chose before some level.
type change struct {
	level, state int32
	before       enclosure.Choice
}

// schedule shows visit the policy of each step, from 0. It is only valid during the call.
//
// Induction finds the last step first. So the changes are kept, which are usually few, and then undone.
func (s *solution) schedule(ctx context.Context, visit func(step int, policy enclosure.Policy) error) error {
	m := s.pass.m
	policy, checked, bytes := enclosure.FirstRows(m), int64(0), int64(0)
	var changes []change
	last := s.taken
	if len(s.cycle.levels) > 1 { // the policy goes on changing
		last = s.pass.steps
	}
	err := s.replay(ctx, last, func(k int, at level) error {
		found := at.policy()
		for state := range m.States() {
			before, now := policy.At(state), found.At(state)
			if !before.Equal(now) {
				changes = append(changes, change{int32(k), int32(state), before})
				bytes += int64(unsafe.Sizeof(change{}) + uintptr(len(now.Draws))*unsafe.Sizeof(flat.Draw{}))
				policy.Set(state, now)
			}
		}
		if bytes <= checked+checked/4 {
			return nil
		}
		checked = bytes
		return memory.Need(2*bytes, "the schedule") // to grow, the list is copied
	})
	for k := s.pass.steps; k > 0 && err == nil; k-- {
		err = ctx.Err()
		if err == nil {
			err = visit(s.pass.steps-k, policy)
		}
		for ; len(changes) > 0 && int(changes[len(changes)-1].level) == k; changes = changes[:len(changes)-1] {
			policy.Set(int(changes[len(changes)-1].state), changes[len(changes)-1].before)
		}
	}
	return err
}
