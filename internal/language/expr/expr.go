package expr

import (
	"slices"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/syntax"
)

// State is what an expression is evaluated in.
type State struct {
	Words []uint64
	Index int // for labels that are lists of states
}

// Expr is a checked and compiled expression. It is never changed, and may be a part of many others.
type Expr struct {
	syntax.Span
	Type  syntax.Type
	Reads []int // the variables that it reads, ascending

	Int    func(*State) int64        // nil for a double
	Number func(*State) exact.Number // of any type

	op      syntax.Op // Identifier for a variable; Integer or Decimal for a value that has been computed
	args    []*Expr
	rounded *atomic.Pointer[syntax.Span] // its scope's
	listed  bool                         // it reads a label that is a list of states
	size    int                          // of its tree, formulas expanded
	nesting int
}

// Holds evaluates a bool.
func (e *Expr) Holds(s *State) bool { return e.Int(s) != 0 }

// Constant reports whether the expression is the same in every state. It can then be evaluated in nil, and may still fail.
func (e *Expr) Constant() bool { return len(e.Reads) == 0 && !e.listed }

// Known reports whether the expression is constant and does not fail.
func (e *Expr) Known() bool { return e.op == syntax.Integer || e.op == syntax.Decimal }

// Conjuncts returns expressions whose conjunction, from left to right, is e.
func (e *Expr) Conjuncts() (all []*Expr) {
	if e.op != syntax.And {
		return []*Expr{e}
	}
	for _, arg := range e.args {
		all = append(all, arg.Conjuncts()...)
	}
	return all
}

func leaf(at syntax.Span, op syntax.Op, t syntax.Type, value func(*State) int64) *Expr {
	e := &Expr{Span: at, Type: t, op: op, size: 1}
	e.setInt(value)
	return e
}

func (e *Expr) setInt(value func(*State) int64) {
	e.Int = value
	e.Number = func(s *State) exact.Number { return exact.Int(int(value(s))) }
}

func intValue(at syntax.Span, t syntax.Type, n int64) *Expr {
	return leaf(at, syntax.Integer, t, func(*State) int64 { return n })
}

func doubleValue(at syntax.Span, x exact.Number) *Expr {
	return &Expr{Span: at, Type: syntax.Double, op: syntax.Decimal, size: 1, Number: func(*State) exact.Number { return x }}
}

func variable(at syntax.Span, v *Valuations, i int) *Expr {
	field := v.Fields[i]
	e := leaf(at, syntax.Identifier, v.Variables[i].Type(), func(s *State) int64 { return field.Get(s.Words) })
	e.Reads = []int{i}
	return e
}

// folded returns the value of a constant expression. One that fails stays as it is, since a guard may keep it from being evaluated.
func (e *Expr) folded() *Expr {
	value := e
	if e.Constant() && e.args[0].Known() { // the first operand is always evaluated, and may have failed already
		_ = syntax.Try(func() { value = e.value(e.Type) })
		value.nesting = e.nesting
	}
	return value
}

func (e *Expr) value(as syntax.Type) *Expr {
	if as == syntax.Double {
		return doubleValue(e.Span, e.Number(nil).Reduce())
	}
	return intValue(e.Span, e.Type, e.Int(nil))
}

// Union merges two ascending lists, and shares one of them where it can.
func Union(a, b []int) []int {
	if len(a) < len(b) {
		a, b = b, a
	}
	for _, i := range b {
		if _, found := slices.BinarySearch(a, i); !found {
			return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
		}
	}
	return a
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// Pin reports whether the expression says that a variable equals a constant, and which.
func (e *Expr) Pin() (variable int, value int64, pins bool) {
	if e.op != syntax.Equal {
		return 0, 0, false
	}
	a, b := e.args[0], e.args[1]
	if a.Known() {
		a, b = b, a
	}
	if a.op != syntax.Identifier || !b.Known() || b.Int == nil {
		return 0, 0, false
	}
	return a.Reads[0], b.Int(nil), true
}
