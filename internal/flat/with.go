package flat

import (
	"slices"

	"example.org/rmdp/internal/fault"
)

// With returns the model as the flags change it, and records them all in their
// plain spelling. Those that only a reader can act on are the reader's to apply.
func (m *Model) With(f Flags) (*Model, error) {
	changed := *m
	changed.Sets = slices.Clone(m.Sets)
	changed.Flags, _ = Overlay(m.Flags, f)
	for _, flag := range changed.Flags.textFlags() {
		*flag.value = flag.plain(*flag.value)
	}
	for _, step := range []struct {
		name, value string
		apply       func(string) error
	}{
		{"discount", f.Discount, changed.setDiscount}, {"norm", f.Norm, changed.setNorm}, {"radius", f.Radius, changed.setRadius},
		{"nature", f.Nature, changed.setNature}, {"state", f.State, changed.SetInitial}, {"threshold", f.Threshold, changed.SetThreshold},
		{"horizon", f.Horizon, changed.SetHorizon}, {"rectangular", f.Rectangular, changed.setRectangular},
	} {
		if step.value != "" {
			if err := step.apply(step.value); err != nil {
				return nil, fault.About("--"+step.name, err)
			}
		}
	}
	if err := changed.Check(); err != nil {
		return nil, err
	}
	if !f.HasPolicy() {
		return &changed, nil
	}
	following, err := changed.following(f)
	return following, fault.About("--policy", err)
}

// ErrNoModel is the fault of a nil or zero model.
var ErrNoModel = fault.New("the model is nil or empty", "make one with model.New, or read one with package format")

// Check refuses a model whose parts are each right but do not go together. With ends in it.
func (m *Model) Check() error {
	if m == nil {
		return ErrNoModel
	}
	if err := m.checkGoal(); err != nil {
		return err
	}
	return m.checkShared()
}

func (m *Model) setDiscount(text string) (err error) {
	before := m.Discount
	m.NoDiscount = false
	if m.Discount, err = ParseDiscount(text); err == nil && m.Objective == Probability && !m.Discount.Equal(before) {
		m.payTargets()
	}
	return err
}

func (m *Model) setRectangular(text string) (err error) {
	m.Shared, err = ParseRectangular(text)
	return err
}

func (m *Model) setNature(text string) (err error) {
	m.Helpful, err = ParseNature(text)
	return err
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
	if m.Initial = slices.Index(m.Names.List(), name); m.Initial < 0 {
		return fault.Unknown("state", name, m.Names.List())
	}
	return nil
}

// SetThreshold reads the threshold of a model under construction.
func (h *Header) SetThreshold(text string) error {
	threshold, err := fault.Number("the threshold", text)
	h.Threshold = &threshold
	return err
}
