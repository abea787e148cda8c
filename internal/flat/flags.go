package flat

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Flags is model.Flags, which documents the fields.
type Flags struct {
	Discount  string            `json:"discount,omitempty"`
	Norm      string            `json:"norm,omitempty"`
	Radius    string            `json:"radius,omitempty"`
	Nature    string            `json:"nature,omitempty"`
	State     string            `json:"state,omitempty"`
	Threshold string            `json:"threshold,omitempty"`
	Policy    map[string]string `json:"policy,omitempty"`

	Format    string `json:"format,omitempty"`
	Tolerance string `json:"tolerance,omitempty"`
	Reward    string `json:"reward,omitempty"`
	Target    string `json:"target,omitempty"`
	Outcome   string `json:"outcome,omitempty"`
	Minimize  bool   `json:"minimize,omitzero"`
}

// textFlag is a flag whose value is text, with the way to tell whether two values mean the same.
type textFlag struct {
	name  string
	value *string
	same  func(a, b string) bool
}

func (f *Flags) textFlags() []textFlag {
	text := func(a, b string) bool { return a == b }
	number := func(a, b string) bool {
		x, errX := exact.Parse(a)
		y, errY := exact.Parse(b)
		return a == b || errX == nil && errY == nil && x.Equal(y)
	}
	norm := func(a, b string) bool {
		p, errP := ParseNorm(a)
		q, errQ := ParseNorm(b)
		return errP == nil && errQ == nil && p == q
	}
	return []textFlag{
		{"discount", &f.Discount, number}, {"norm", &f.Norm, norm}, {"radius", &f.Radius, number},
		{"nature", &f.Nature, strings.EqualFold}, {"state", &f.State, text}, {"threshold", &f.Threshold, number},
		{"format", &f.Format, strings.EqualFold}, {"tolerance", &f.Tolerance, number},
		{"reward", &f.Reward, text}, {"target", &f.Target, text}, {"outcome", &f.Outcome, number},
	}
}

// Overlay returns base with every flag that top sets, and the names of those that both set differently.
func Overlay(base, top Flags) (merged Flags, conflicts []string) {
	over := top.textFlags()
	for i, flag := range base.textFlags() {
		if value := *over[i].value; value != "" && *flag.value != "" && !flag.same(*flag.value, value) {
			conflicts = append(conflicts, flag.name)
		}
		*flag.value = cmp.Or(*over[i].value, *flag.value)
	}
	if len(top.Policy) > 0 {
		if len(base.Policy) > 0 && !maps.Equal(base.Policy, top.Policy) {
			conflicts = append(conflicts, "policy")
		}
		base.Policy = top.Policy
	}
	base.Minimize = base.Minimize || top.Minimize
	return base, conflicts
}

// Spell writes the flags as a command line would, safe for a terminal. Of a policy it shows the start.
func Spell(f Flags) string {
	var words []string
	for _, flag := range f.textFlags() {
		if *flag.value != "" {
			words = append(words, "--"+flag.name+" "+spellValue(*flag.value))
		}
	}
	if f.Minimize {
		words = append(words, "--minimize")
	}
	if len(f.Policy) > 0 {
		const most = 8
		var pairs []string
		for _, state := range slices.Sorted(maps.Keys(f.Policy))[:min(most, len(f.Policy))] {
			pairs = append(pairs, spellValue(state)+": "+spellValue(f.Policy[state]))
		}
		if len(f.Policy) > most {
			pairs = append(pairs, fmt.Sprintf("and %d more states", len(f.Policy)-most))
		}
		words = append(words, "--policy {"+strings.Join(pairs, ", ")+"}")
	}
	return strings.Join(words, " ")
}

func spellValue(value string) string {
	if value != "" && strings.Trim(strings.ToLower(value), "abcdefghijklmnopqrstuvwxyz0123456789./_+-") == "" {
		return value
	}
	return fmt.Sprintf("%q", value)
}

// With returns the model as the flags change it, and records them all. Those
// that only a reader can act on are the reader's to apply.
func (m *Model) With(f Flags) (*Model, error) {
	changed := *m
	changed.Sets = slices.Clone(m.Sets)
	changed.Flags, _ = Overlay(m.Flags, f)
	for _, step := range []struct {
		name, value string
		apply       func(string) error
	}{
		{"discount", f.Discount, changed.setDiscount}, {"norm", f.Norm, changed.setNorm}, {"radius", f.Radius, changed.setRadius},
		{"nature", f.Nature, changed.setNature}, {"state", f.State, changed.SetInitial}, {"threshold", f.Threshold, changed.SetThreshold},
	} {
		if step.value != "" {
			if err := step.apply(step.value); err != nil {
				return nil, fault.About("--"+step.name, err)
			}
		}
	}
	if len(f.Policy) == 0 {
		return &changed, nil
	}
	chain, err := changed.underNamed(f.Policy)
	return chain, fault.About("--policy", err)
}

func (m *Model) setDiscount(text string) (err error) {
	m.Discount, err = ParseDiscount(text)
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
		if m.Sets[i].Norm != Intervals {
			change(&m.Sets[i])
		}
	}
}

// SetInitial makes the named state the initial one of a model under construction.
func (m *Model) SetInitial(name string) error {
	if m.Initial = slices.Index(m.Names, name); m.Initial < 0 {
		return fault.Unknown("state", name, m.Names)
	}
	return nil
}

// SetThreshold reads the threshold of a model under construction.
func (h *Header) SetThreshold(text string) error {
	threshold, err := fault.Number("the threshold", text)
	h.Threshold = &threshold
	return err
}
