package report

import (
	"context"
	"fmt"
	"io"
	"slices"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// Randomised reports whether a model's policy may be randomised: it has shared balls, or was given a policy that is.
func Randomised(m *flat.Model) bool {
	if m.Shared || m.Plan == nil || !m.Plan.Timed {
		return m.Shared || m.Plan != nil
	}
	for _, step := range m.Flags.Schedule {
		for _, actions := range step {
			if len(actions) > 1 {
				return true
			}
		}
	}
	return false
}

// Named is a policy by names: for each state with a choice and each action, the probability.
type Named = map[string]map[string]string

// Schedule returns the policy of every step of a horizon. Steps in a row that decide alike share one map.
func Schedule(ctx context.Context, found *task.Solution) ([]Named, error) {
	const entry = 64 // bytes in a map
	m := found.M
	steps, certain := []Named{}, Named{}
	before, distinct := enclosure.FirstRows(m), 0
	err := found.Schedule(ctx, func(step int, policy enclosure.Policy) error {
		changed := follow(found, before, policy, step)
		if step > 0 && !changed {
			steps = append(steps, steps[step-1])
			return nil
		}
		distinct++
		if distinct&(distinct-1) == 0 { // enough until their number has doubled
			if err := memory.Need(int64(min(distinct, *m.Horizon-step))*int64(m.States())*entry, "the schedule"); err != nil {
				return err
			}
		}
		steps = append(steps, Name(found, policy, step, certain))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return steps, nil
}

// follow sets kept to what is chosen at a step, and reports whether that changed it.
func follow(found *task.Solution, kept, policy enclosure.Policy, step int) (changed bool) {
	if found.M.Plan == nil && kept.Draws == nil && policy.Draws == nil && slices.Equal(kept.Row, policy.Row) {
		return false
	}
	for s := range kept.Row {
		choice := found.Choice(policy, step, s)
		if !choice.Equal(kept.At(s)) {
			kept.Set(s, choice)
			changed = true
		}
	}
	return changed
}

// Name returns one step of a policy by names. All states that take an action for certain share its map, which certain keeps.
func Name(found *task.Solution, policy enclosure.Policy, step int, certain Named) Named {
	m, named := found.M, Named{}
	for s := range m.States() {
		if !m.HasChoice(s) {
			continue
		}
		choice := found.Choice(policy, step, s)
		action := m.Action(int(choice.Row))
		actions := certain[action]
		if actions == nil || choice.Draws != nil {
			actions = map[string]string{}
			for _, d := range choice.Drawn() {
				actions[m.Action(d.Row)] = d.P.Text()
			}
		}
		if choice.Draws == nil {
			certain[action] = actions
		}
		named[m.Names.At(s)] = actions
	}
	return named
}

// WriteSchedule writes the policy of every step of a horizon as CSV, without holding it.
func WriteSchedule(ctx context.Context, found *task.Solution, w io.Writer) error {
	m, randomised := found.M, Randomised(found.M)
	out := []byte("step,idstate,idaction\n")
	if randomised {
		out = []byte("step,idstate,idaction,probability\n")
	}
	states, actions := cells(m.Names.List()), cells(m.Actions)
	// A state with one action in a log may have more in the process, and unseen tells a reader that the schedule is from a log.
	fromLog := slices.ContainsFunc(states, naming.IsUnseen)
	listed := func(s int) bool {
		return m.HasChoice(s) || fromLog && (m.Action(int(m.FirstRow[s])) != "" || naming.IsUnseen(states[s]))
	}
	err := found.Schedule(ctx, func(step int, policy enclosure.Policy) (err error) {
		start := fmt.Sprintf("%d,", step)
		for s, state := range states {
			if !listed(s) {
				continue
			}
			for _, d := range found.Choice(policy, step, s).Drawn() {
				out = append(append(out, start...), state...)
				out = append(append(out, ','), actions[m.ActionOf[d.Row]]...)
				if randomised {
					out = d.P.AppendText(append(out, ','))
				}
				out = append(out, '\n')
			}
		}
		if len(out) >= 1<<16 {
			_, err = w.Write(out)
			out = out[:0]
		}
		return err
	})
	if err == nil {
		_, err = w.Write(out)
	}
	return err
}

func cells(names []string) []string {
	out := make([]string, len(names))
	for i, name := range names {
		out[i] = text.Cell(name)
	}
	return out
}
