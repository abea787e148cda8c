package flat

import (
	"context"
	"maps"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/language/expr"
)

// This file finds the states that a flag names.

// Labels are a file's named sets of states.
type Labels map[string][]int32

// newScope returns a scope for expressions over the model's variables and labels, which the caller may add to.
func (m *Model) newScope() *expr.Scope {
	if m.Scope != nil {
		return m.Scope.Fork()
	}
	scope := expr.NewScope(nil)
	if v := m.Names.Variables(); v != nil {
		scope.SetStates(v.Values)
	}
	for name, states := range m.Labels {
		scope.Label(name, states)
	}
	return scope
}

// AllLabels returns the model's labels, with those that its Scope defines by expressions.
func (m *Model) AllLabels(ctx context.Context) (Labels, error) {
	if m.Scope == nil {
		return m.Labels, nil
	}
	scope, all := m.newScope(), Labels{}
	for _, name := range scope.Labels() {
		states, _, err := scope.Labelled(ctx, m.States(), name)
		if err != nil {
			return nil, err
		}
		all[name] = states
	}
	return all, nil
}

// selector reads the value of one flag.
type selector struct {
	*Model
	ctx      context.Context
	labels   []string // sorted
	warnings []string
}

// Select returns the states that a flag's value names: a label, or else a state, or else a list of those.
// If the states have variables, one item may be an expression. The state unseen need not exist.
func (m *Model) Select(ctx context.Context, text string) (states []int32, warnings []string, err error) {
	s := &selector{Model: m, ctx: ctx, labels: slices.Sorted(maps.Keys(m.Labels))}
	if m.Scope != nil {
		s.labels = m.Scope.Labels()
	}
	items, err := s.items(text)
	if err != nil {
		return nil, nil, err
	}
	for _, item := range items {
		selected, err := s.item(item)
		if err != nil {
			return nil, nil, err
		}
		states = append(states, selected...)
	}
	switch {
	case len(states) > 0:
	case len(items) == 1 && s.isLabel(items[0]):
		s.warnings = append(s.warnings, "no state has the label "+fault.Quote(items[0]))
	default:
		s.warnings = append(s.warnings, "no state matches "+fault.Quote(text))
	}
	return states, s.warnings, nil
}

func (s *selector) isLabel(name string) bool {
	_, found := slices.BinarySearch(s.labels, name)
	return found
}

// known reports whether a name is a label or a state.
func (s *selector) known(name string) bool {
	if s.isLabel(name) || naming.IsUnseen(name) {
		return true
	}
	if _, number := naming.WholeID(name); number && strings.Contains(name, ",") { // in a list, 1,0 has no decimal comma
		_, found := s.Names.Find(name)
		return found
	}
	_, found := s.Names.Resolve(name)
	return found
}

func (s *selector) items(text string) ([]string, error) {
	if _, isState := s.Names.Find(text); isState || s.isLabel(text) {
		if list := naming.SplitList(text); len(list) > 1 && !slices.ContainsFunc(list, func(name string) bool { return !s.known(name) }) {
			s.warnings = append(s.warnings, fault.Quote(text)+" is taken as one name; for the list, write "+fault.List(list))
		}
		return []string{text}, nil
	}
	items, err := naming.ReadList(text, s.known)
	if expressions := slices.DeleteFunc(slices.Clone(items), s.known); len(expressions) > 1 && s.isExpression(expressions[0]) && s.isExpression(expressions[1]) {
		return nil, fault.New("the comma between "+fault.List(expressions[:2])+" could mean both or either", "join expressions with & or |")
	}
	return items, err
}

// isExpression reports whether an item that is not known is to be read as an expression, and not as a misspelt name.
func (s *selector) isExpression(item string) bool {
	v := s.Names.Variables()
	switch {
	case v == nil:
		return len(s.labels) > 0 && strings.Contains(item, `"`) && strings.ContainsAny(item, "!&|")
	case strings.HasPrefix(item, "(") && len(naming.SplitList(strings.TrimSuffix(item[1:], ")"))) > 1 && strings.Count(item, "(") == 1:
		return false
	}
	_, misspelt := fault.Nearest(item, s.labels)
	return !misspelt || slices.Contains(v.Names, item) || s.Scope != nil || strings.ContainsAny(item, `!=<>&|"`)
}

func (s *selector) item(item string) ([]int32, error) {
	if s.isLabel(item) {
		states, _, err := s.newScope().Labelled(s.ctx, s.States(), item)
		return states, err
	}
	if state, found := s.Names.Resolve(item); found {
		return []int32{int32(state)}, nil
	}
	if naming.IsUnseen(item) {
		return nil, nil
	}
	near, misspelt := fault.Nearest(item, s.labels)
	if s.isExpression(item) {
		states, err := s.satisfying(item)
		if err == nil || !misspelt || strings.ContainsAny(item, `!=<>&|"`) {
			return states, err
		}
	}
	switch {
	case misspelt:
		return nil, fault.New("unknown label "+fault.Quote(item), "did you mean "+fault.Quote(near)+"? The labels are "+fault.List(s.labels))
	case s.Names.Variables() == nil && strings.ContainsAny(item, "=<>"):
		return nil, fault.New("unknown state "+fault.Quote(item)+", and the states have no variables", s.whyNoVariables())
	case len(s.labels) > 0 && !strings.HasPrefix(item, "("):
		return nil, fault.New("unknown label "+fault.Quote(item), "use a state's name or one of the labels "+fault.List(s.labels))
	}
	return nil, s.Names.Unknown(item)
}

func (s *selector) whyNoVariables() string {
	first := s.Names.At(0)
	if naming.Of([]string{first}).Variables() != nil {
		for _, name := range s.Names.All() {
			if naming.Of([]string{first, name}).Variables() == nil {
				return "an expression needs the same in every name, and " + fault.Quote(name) + " does not have those of " + fault.Quote(first)
			}
		}
	}
	return "an expression needs names such as (x=1,b=true); for a DRN or .tra file give --variables"
}

// satisfying returns the states in which an expression holds.
func (s *selector) satisfying(text string) ([]int32, error) {
	if v := s.Names.Variables(); v != nil {
		return v.Select(s.ctx, s.newScope(), text)
	}
	return s.newScope().Select(s.ctx, s.States(), text)
}

// selectInitial makes the one state that a flag's value names the initial one.
func (m *Model) selectInitial(ctx context.Context, text string) error {
	if err := m.SetInitial(text); err == nil || m.Names.Variables() == nil {
		return err
	}
	states, _, err := m.Select(ctx, text)
	switch {
	case err != nil:
		return err
	case len(states) == 0:
		return fault.New("no state matches "+fault.Quote(text), "give the values of one that is reachable, such as "+fault.Quote(m.Names.At(m.Initial)))
	case len(states) > 1:
		return fault.New("several states match "+fault.Quote(text)+", such as "+fault.List(m.Names.Subset(states[:2]).List()), "say enough to leave one")
	}
	m.Initial = int(states[0])
	return nil
}
