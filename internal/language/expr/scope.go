package expr

import (
	"context"
	"maps"
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/parallel"
)

// Scope gives names their meaning. It is for one goroutine; the expressions that it returns are for any.
type Scope struct {
	States *Valuations // nil if the states have no variables

	names   map[string]symbol
	labels  map[string]symbol
	renames map[string]syntax.Name // within a renamed module
	meaning map[*syntax.Expr]*Expr // of the definitions that have been used; nil while one is being checked
	nesting int
	rounded *atomic.Pointer[syntax.Span] // the first place in the text at which an irrational number was rounded
	outer   *Scope                       // of a renamed module
}

// symbol is what a name stands for.
type symbol struct {
	kind       string // variable, constant, formula or label
	variable   int
	definition syntax.Definition
	states     []int32 // of a label without a definition
}

// NewScope returns a scope that knows the variables of some states, which may be nil.
func NewScope(states *Valuations) *Scope {
	s := &Scope{names: map[string]symbol{}, labels: map[string]symbol{}, meaning: map[*syntax.Expr]*Expr{}}
	s.rounded = new(atomic.Pointer[syntax.Span])
	if states != nil {
		s.SetStates(states)
	}
	return s
}

// SetStates makes the variables of some states known. Expressions that were checked before stay valid if the variables are the same.
func (s *Scope) SetStates(states *Valuations) {
	s.States = states
	for i, v := range states.Variables {
		s.names[v.Name] = symbol{kind: "variable", variable: i}
	}
}

// Fork returns a scope that can be used and added to without changing s.
func (s *Scope) Fork() *Scope {
	fork := *s
	fork.names, fork.labels, fork.meaning = maps.Clone(s.names), maps.Clone(s.labels), maps.Clone(s.meaning)
	return &fork
}

// Renamed returns the scope of a module. Formulas are expanded first, so a renaming reaches into them.
func (s *Scope) Renamed(renames map[string]syntax.Name) *Scope {
	if renames == nil {
		return s
	}
	renamed := *s
	renamed.renames, renamed.meaning, renamed.outer = renames, map[*syntax.Expr]*Expr{}, s
	return &renamed
}

// Label defines a label as a list of states.
func (s *Scope) Label(name string, states []int32) {
	s.labels[name] = symbol{kind: "label", states: states}
}

// Labels returns the names of the labels, sorted.
func (s *Scope) Labels() []string { return slices.Sorted(maps.Keys(s.labels)) }

// Declare reserves the name of a variable, which SetStates will define. It aborts if the name is taken.
func (s *Scope) Declare(name syntax.Name) { add(s.names, name, symbol{kind: "variable"}) }

// Define adds constants, formulas and labels, and aborts if a name is taken. Each is checked when it is first used.
func (s *Scope) Define(all syntax.Definitions) {
	define := func(table map[string]symbol, kind string, definitions []syntax.Definition) {
		for _, d := range definitions {
			add(table, d.Name, symbol{kind: kind, definition: d})
		}
	}
	define(s.names, "constant", all.Constants)
	define(s.names, "formula", all.Formulas)
	define(s.labels, "label", all.Labels)
}

func add(table map[string]symbol, name syntax.Name, meaning symbol) {
	if earlier, taken := table[name.Word]; taken {
		syntax.Abort(name.Fault(fault.Quote(name.Word)+" is already the name of a "+earlier.kind, "give one of them another name"))
	}
	table[name.Word] = meaning
}

// Select returns those of the first n states in which a boolean expression holds.
func (s *Scope) Select(ctx context.Context, n int, text string) (states []int32, err error) {
	x, err := syntax.ParseExpression(&syntax.Source{Text: text})
	if err != nil {
		return nil, err
	}
	defer syntax.Recover(&err)
	return s.Where(ctx, n, s.Check(x, syntax.Bool).Holds)
}

// Labelled returns those of the first n states that have a label.
func (s *Scope) Labelled(ctx context.Context, n int, name string) (states []int32, found bool, err error) {
	label, found := s.labels[name]
	if label.definition.Value == nil {
		return label.states, found, nil
	}
	defer syntax.Recover(&err)
	states, err = s.Where(ctx, n, s.expand(label, label.definition.Name.Span).Holds)
	return states, true, err
}

// Where returns those of the first n states that pass a test.
func (s *Scope) Where(ctx context.Context, n int, holds func(*State) bool) ([]int32, error) {
	found := make([][]int32, parallel.Blocks(n, block))
	err := s.Each(ctx, n, func(state *State) {
		if holds(state) {
			found[state.Index/block] = append(found[state.Index/block], int32(state.Index))
		}
	})
	return slices.Concat(found...), err
}

// block is how many states one goroutine evaluates in a row.
const block = 8192

// Each visits the first n states on all cores. A fault with which a visit aborts names the state.
func (s *Scope) Each(ctx context.Context, n int, visit func(*State)) error {
	return parallel.For(ctx, n, block, func(from, to int) error { return s.States.Visit(from, to, visit) })
}

// State returns a state to evaluate expressions in.
func (s *Scope) State(index int) *State {
	if s.States == nil {
		return &State{Index: index}
	}
	return &State{s.States.At(index), index}
}

// Visit visits the states from..to-1 under [Valuations.Try]. States without variables have nil for v.
func (v *Valuations) Visit(from, to int, visit func(*State)) error {
	var state State
	return v.Try(&state, func() {
		for state.Index = from; state.Index < to; state.Index++ {
			if v != nil {
				state.Words = v.At(state.Index)
			}
			visit(&state)
		}
	})
}

// Try is [syntax.Try] for work in a state, which the fault then names.
func (v *Valuations) Try(state *State, work func()) error {
	err := syntax.Try(work)
	if err != nil && v != nil {
		return fault.About("in state "+v.Name(state.Words), err)
	}
	return err
}

// Rounded returns the first pow or log whose value has been irrational so far, and was replaced by a float64, or nil.
func (s *Scope) Rounded() *syntax.Span { return s.rounded.Load() }

// IsFormula reports whether a name is that of a formula.
func (s *Scope) IsFormula(name string) bool { return s.names[name].kind == "formula" }

// IsConstant reports whether a name is that of a constant.
func (s *Scope) IsConstant(name string) bool { return s.names[name].kind == "constant" }

// IsLabel reports whether a label is defined.
func (s *Scope) IsLabel(name string) bool { return s.labels[name].kind != "" }
