package flat

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// This file settles which question a model asks, from what its file says and from the flags.

// CheckQuestion refuses flags that ask two questions.
func (f *Flags) CheckQuestion() error {
	beside := Spell(Flags{Target: f.Target, Avoid: f.Avoid, Until: f.Until, Horizon: f.Horizon, Final: f.Final})
	switch {
	case f.Property != "" && beside != "":
		return fault.New("a property is the whole question, so it cannot go with "+beside, "say that in the property, or leave out --property")
	case f.Target != "" && f.Until != "":
		return fault.New("--target asks for a probability and --until for the payoffs on the way", "give one of them")
	case f.Target != "" && f.Reward != "":
		return fault.New("--target replaces all rewards, so it cannot go with --reward", "give one of them, or --until to keep the rewards")
	}
	return nil
}

// ErrNoTarget is the fault of avoided states without a target.
var ErrNoTarget = fault.New("--avoid needs a target", "name the states to reach with --target, or end the run in these with --until")

// Pose finishes a model under construction, whose rows are as its file has them: it gives it its ends, and applies the
// flags. The rows of the states in which the run goes on are then checked by seal. The result may share the model's arrays.
func (m *Model) Pose(ctx context.Context, f Flags, seal func() error) (_ *Model, warnings []string, err error) {
	if err := f.CheckQuestion(); err != nil {
		return nil, nil, err
	}
	if f.Property == "" {
		warnings, err = m.mark(ctx, f)
	} else {
		warnings = m.forgetQuestion(f)
	}
	if err != nil {
		return nil, warnings, err
	}
	if err := seal(); err != nil {
		return nil, warnings, err
	}
	if m.Ends != nil {
		m.keepReplaced(m.Ends)
		m.makeAbsorbing(m.Ends)
	}
	if f.Property != "" && f.Property != AnyProperty {
		m, err = m.askProperty(ctx, f)
		if err != nil {
			return nil, warnings, err
		}
	}
	m, err = m.with(ctx, f)
	return m, warnings, err
}

// mark sets the objective and the Ends. A flag replaces the file's list of the same name.
func (m *Model) mark(ctx context.Context, f Flags) (warnings []string, err error) {
	lists, aimed := m.Listed, f.Target != "" || m.Listed.Target != nil
	switch {
	case aimed && f.Until != "":
		return nil, fault.New("the model has a target, and so no payoffs for --until to add up", "give --target for the probability of reaching other states")
	case !aimed && f.Avoid != "":
		return nil, ErrNoTarget
	}
	for _, list := range []struct {
		flag, text string
		states     *[]int32
	}{{"--target", f.Target, &lists.Target}, {"--avoid", f.Avoid, &lists.Avoid}, {"--until", f.Until, &lists.Until}} {
		if list.text == "" {
			continue
		}
		states, notes, err := m.Select(ctx, list.text)
		if err != nil {
			return warnings, fault.InFlag(list.flag, err)
		}
		*list.states = states
		for _, note := range notes {
			warnings = append(warnings, list.flag+": "+note)
		}
	}
	switch {
	case aimed:
		m.Objective, m.Ends = Probability, m.Marks(Target, lists.Target, slices.Concat(lists.Avoid, lists.Until))
		m.Rewards = (m.Rewards || m.Listed.Target == nil) && !f.Minimize
	case f.Until != "" || lists.Until != nil:
		m.Objective, m.Ends = PayoffsUntil, m.Marks(Arrived, lists.Until, nil)
	default:
		return warnings, nil
	}
	for duplicate, original := range m.Copies {
		m.Ends[duplicate] = cmp.Or(m.Ends[duplicate], m.Ends[original])
	}
	return append(warnings, m.endWarnings(f, lists.Until)...), nil
}

// endWarnings tell where the ends meet something else that the file says.
func (m *Model) endWarnings(f Flags, until []int32) (warnings []string) {
	if f.Discount == "" && !m.Discount.Equal(exact.One) && f.Target != "" {
		warnings = append(warnings, "--target keeps the file's discount of "+m.Discount.Brief()+
			", so a later arrival counts less and the value is not the probability of reaching the target; for that give --discount 1")
	}
	if f.Discount == "" && !m.Discount.Equal(exact.One) && f.Until != "" {
		warnings = append(warnings, "--until keeps the file's discount of "+m.Discount.Brief()+"; for the expected total give --discount 1")
	}
	if f.Target != "" && slices.ContainsFunc(until, func(s int32) bool { return m.Ends[s] != Target }) {
		warnings = append(warnings, "the states of the file's until still end the run, so they count as avoided")
	}
	for _, s := range until {
		given, _ := exact.Parse(f.Final[m.Names.At(int(s))])
		if len(f.Final) == 0 {
			given = m.FinalOf(int(s))
		}
		if !given.IsZero() && m.Objective == PayoffsUntil {
			return append(warnings, Where(m.Names.At(int(s)), "")+" ends the run, so its final payoff is never paid; put it on the transitions that lead there")
		}
	}
	return warnings
}

// forgetQuestion makes way for a property, to which the payoffs of a file without reward structures are its only one.
func (m *Model) forgetQuestion(f Flags) (warnings []string) {
	var own []string
	for _, key := range []struct {
		name  string
		given bool
	}{
		{"discount", f.Discount == "" && !m.Discount.Equal(exact.One)}, {"horizon", m.Horizon != nil}, {"final payoffs", m.Final.Len() > 0},
		{"threshold", m.Threshold != nil && f.Threshold == ""}, {"target", m.Listed.Target != nil}, {"until", m.Listed.Until != nil},
	} {
		if key.given {
			own = append(own, key.name)
		}
	}
	if own != nil {
		warnings = append(warnings, "a property is the whole question, so this part of the file's is set aside: "+strings.Join(own, ", "))
	}
	m.Objective, m.Discount, m.NoDiscount = Payoffs, exact.One, false
	m.Horizon, m.Threshold, m.Final, m.Listed = nil, nil, exact.Column{}, Lists{}
	if row, edge := m.Payoff, m.Bonus; m.Structures == nil && m.Pays() {
		m.Structures = []Structure{{Number: 1, Load: func() (_, _, _ exact.Column, _ error) { return exact.Column{}, row, edge, nil }}}
		m.Payoff, m.Bonus = exact.Zeros(m.Rows()), exact.Column{}
	}
	return warnings
}

// With returns the model as the flags change it, and records them all in their
// plain spelling. Those that only a reader can act on are the reader's to apply.
func (m *Model) With(f Flags) (*Model, error) { return m.Ask(context.Background(), f) }

// Ask is With under a context, for a new question may take long.
func (m *Model) Ask(ctx context.Context, f Flags) (*Model, error) {
	if !m.changesQuestion(f) {
		return m.with(ctx, f)
	}
	open, all, err := m.open(f)
	if err != nil {
		return nil, err
	}
	posed, _, err := open.Pose(ctx, all, func() error {
		if m.Ends == nil {
			return nil
		}
		_, err := open.Seal(ctx, m.Tolerance, func(int) int { return 0 })
		return err
	})
	return posed, err
}

func (m *Model) changesQuestion(f Flags) bool {
	differs := func(given, recorded string) bool { return given != "" && given != recorded }
	return differs(f.Target, m.Flags.Target) || differs(f.Avoid, m.Flags.Avoid) || differs(f.Until, m.Flags.Until) ||
		differs(strings.TrimSpace(f.Property), m.Flags.Property) || f.Minimize && !m.Flags.Minimize && m.Objective == Probability
}

// open returns the model as Pose needs it, and the flags with which its file would give what f asks.
func (m *Model) open(f Flags) (open *Model, all Flags, err error) {
	recorded := m.Flags
	switch {
	case recorded.Property != "" && recorded.Property != AnyProperty:
		return nil, all, fault.New("the model has the question of a property", "read it again, or keep the model as it was before --property")
	case m.Plan != nil || m.Ends != nil && m.replaced == nil:
		return nil, all, fault.New("a model that follows a policy cannot be asked another question", "give --target or --until before --policy")
	case f.Until != "" && m.Objective == Probability:
		return nil, all, fault.New("the model's target has set its payoffs aside", "give --until to the model without the target")
	case m.Ends != nil:
		open = m.reopened()
	case f.Property != "":
		open = new(*m) // a property copies what it changes
	default:
		open = m.clone()
	}
	if f.Target != "" && m.Objective != Probability {
		recorded.Until, recorded.Reward, recorded.Minimize = "", "", false
	}
	open.Flags = recorded
	if recorded.Property != AnyProperty { // then the policy has been applied
		recorded.Policy = nil
	}
	all, _ = Overlay(recorded, f)
	return open, all, nil
}
