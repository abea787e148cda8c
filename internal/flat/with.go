package flat

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// with applies and records the flags, of which those that give the ends have done so already.
func (m *Model) with(ctx context.Context, f Flags) (*Model, error) {
	changed := new(*m)
	changed.Sets = slices.Clone(m.Sets)
	changed.Flags, _ = Overlay(m.Flags, f)
	for _, flag := range changed.Flags.textFlags() {
		*flag.value = flag.plain(*flag.value)
	}
	if err := changed.Flags.CheckQuestion(); err != nil {
		return nil, err
	}
	for _, step := range []struct {
		name, value string
		apply       func(string) error
	}{
		{"discount", f.Discount, changed.SetDiscount},
		{"norm", f.Norm, changed.setNorm},
		{"radius", f.Radius, changed.setRadius},
		{"nature", f.Nature, changed.SetNature},
		{"state", f.State, func(text string) error { return changed.selectInitial(ctx, text) }},
		{"threshold", f.Threshold, changed.SetThreshold},
		{"horizon", f.Horizon, changed.SetHorizon},
		{"rectangular", f.Rectangular, changed.SetRectangular},
	} {
		if step.value == "" {
			continue
		}
		if err := step.apply(step.value); err != nil {
			return nil, fault.InFlag("--"+step.name, err)
		}
	}
	if m.Objective == Probability && !changed.Discount.Equal(m.Discount) {
		changed.payTargets()
	}
	if err := changed.readFinal(f.Final); err != nil {
		return nil, fault.About("--final", err)
	}
	if changed.Flags.Property == AnyProperty { // the rest waits for a question
		return changed, nil
	}
	// A model may be made without a discount, though not used.
	if err := changed.Check(); err != nil && (!errors.Is(err, errNoDiscount) || Spell(f) != "") {
		return nil, err
	}
	if !f.HasPolicy() {
		return changed, nil
	}
	following, err := changed.following(f)
	return following, fault.About("--policy", err)
}

var errNamedTwice = fault.New("it is named twice", "keep one spelling of it")

// readFinal replaces the final payoffs, if any are given, and records them in their plain spelling.
func (m *Model) readFinal(given map[string]string) error {
	if len(given) == 0 {
		return nil
	}
	final, plain := exact.Zeros(m.States()), make(map[string]string, len(given))
	for _, name := range slices.Sorted(maps.Keys(given)) {
		s, known := m.Names.Resolve(name)
		if !known {
			return fault.InEntry(name, m.Names.Unknown(name))
		}
		x, err := fault.Number("the final payoff", given[name])
		if plain[m.Names.At(s)] != "" {
			err = errNamedTwice
		}
		if err != nil {
			return fault.InEntry(name, fault.About(Where(name, ""), err))
		}
		final.Set(s, x)
		plain[m.Names.At(s)] = x.Text()
	}
	m.SetFinal(final)
	m.Flags.Final = plain
	return nil
}

// ErrNoModel is the fault of a nil or zero model.
var ErrNoModel = fault.New("the model is nil or empty", "make one with model.New, or read one with package format")

// Check refuses a model whose parts are each right but do not go together. With ends in it.
func (m *Model) Check() error {
	if m == nil {
		return ErrNoModel
	}
	if m.Flags.Property == AnyProperty {
		return fault.New("the model has no question", "give --property")
	}
	return cmp.Or(m.checkGoal(), m.checkShared())
}

func (m *Model) setNorm(text string) error {
	norm, err := ParseNorm(text)
	m.eachBall(func(ball *Set) { ball.Norm = norm })
	return err
}

func (m *Model) setRadius(text string) error {
	radius, err := ParseRadius(text)
	m.eachBall(func(ball *Set) { ball.Radius = radius })
	return err
}

func (m *Model) eachBall(change func(*Set)) {
	for i := range m.Sets {
		if m.Sets[i].Ball() {
			change(&m.Sets[i])
		}
	}
}

// SetInitial makes the named state the initial one of a model under construction.
func (m *Model) SetInitial(name string) error {
	s, known := m.Names.Find(name)
	if !known {
		return m.Names.Unknown(name)
	}
	m.Initial = s
	return nil
}
