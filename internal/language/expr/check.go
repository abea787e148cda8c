package expr

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/syntax"
)

// maxSize bounds the operations of one expression. Forty formulas that each use the last twice would take days in every state.
const maxSize = 1_000_000

// Check compiles an expression of a type, or of any if that is empty. An int may stand for a double.
// It aborts on a fault, and returns nil for an expression that is absent.
func (s *Scope) Check(x *syntax.Expr, want syntax.Type) *Expr {
	if x == nil {
		return nil
	}
	e := s.check(x)
	need(x.Span, e, want)
	return e
}

// Constant is Check for an expression that must be known without a state.
func (s *Scope) Constant(x *syntax.Expr, want syntax.Type) *Expr {
	e := s.Check(x, want)
	if !e.Constant() {
		syntax.Abort(x.Fault(x.Quote()+" depends on the state", "use only constants here"))
	}
	return e.value(want)
}

func need(at syntax.Span, e *Expr, want syntax.Type) {
	if want == "" || e.Type == want || e.Type == syntax.Int && want == syntax.Double {
		return
	}
	remedy := "write a number, or turn a bool into one with (b ? 1 : 0)"
	switch {
	case want == syntax.Bool:
		remedy = "compare it, as in x>0"
	case e.Type == syntax.Double:
		remedy = "use floor, ceil or round, or declare the constant as a double; / always gives a double"
	}
	article := map[syntax.Type]string{syntax.Bool: "a bool", syntax.Int: "an int", syntax.Double: "a double"}
	syntax.Abort(at.Fault(fmt.Sprintf("%s is %s, where %s is needed", at.Quote(), article[e.Type], article[want]), remedy))
}

func (s *Scope) check(x *syntax.Expr) *Expr {
	if s.nesting > syntax.MaxNesting {
		syntax.Abort(x.TooDeep())
	}
	s.nesting++
	defer func() { s.nesting-- }()
	switch x.Op {
	case syntax.True, syntax.False:
		return intValue(x.Span, syntax.Bool, truth(x.Op == syntax.True))
	case syntax.Integer, syntax.Decimal:
		return literal(x)
	case syntax.Identifier:
		return s.identifier(x)
	case syntax.Label:
		return s.label(x)
	case syntax.Operator:
		syntax.Abort(x.Fault("a definition that holds an operator is not supported", "use only variables, constants and labels in it"))
	}
	return s.chain(x)
}

// chain checks an operation. A long sum leans to the left, and is taken in a loop.
func (s *Scope) chain(x *syntax.Expr) *Expr {
	links := []*syntax.Expr{x}
	for x.Chained() {
		x = x.Args[0]
		links = append(links, x)
	}
	e := s.check(x.Args[0])
	deepest := e.nesting
	for _, link := range slices.Backward(links) {
		args := []*Expr{e}
		for _, arg := range link.Args[1:] {
			args = append(args, s.check(arg))
			deepest = max(deepest, args[len(args)-1].nesting)
		}
		e = s.apply(link, args, deepest+1)
	}
	return e
}

func (s *Scope) apply(x *syntax.Expr, args []*Expr, nesting int) *Expr {
	e := &Expr{Span: x.Span, Type: typeOf(x, args), op: x.Op, args: args, rounded: s.rounded, size: 1, nesting: nesting}
	for _, arg := range args {
		e.Reads = Union(e.Reads, arg.Reads)
		e.listed = e.listed || arg.listed
		e.size = min(e.size+arg.size, maxSize+1)
	}
	if nesting > syntax.MaxNesting {
		syntax.Abort(x.TooDeep())
	}
	if e.size > maxSize {
		syntax.Abort(x.Place(fault.Limit("the expression is past the limit of 10^6 operations, with its formulas expanded", "write it more briefly")))
	}
	e.compile()
	return e.folded()
}

// typeOf checks the types of an operation's arguments, and returns that of its value.
func typeOf(x *syntax.Expr, args []*Expr) syntax.Type {
	// from needs a type of the arguments from the i-th on, and returns the widest that they have.
	from := func(i int, want syntax.Type) syntax.Type {
		widest := args[i].Type
		for ; i < len(args); i++ {
			need(x.Args[i].Span, args[i], want)
			if args[i].Type == syntax.Double {
				widest = syntax.Double
			}
		}
		return widest
	}
	switch x.Op {
	case syntax.Not, syntax.And, syntax.Or, syntax.Implies, syntax.Iff:
		return from(0, syntax.Bool)
	case syntax.If:
		need(x.Args[0].Span, args[0], syntax.Bool)
		return from(1, widened[args[1].Type])
	case syntax.Equal, syntax.Unequal:
		from(0, widened[args[0].Type])
		return syntax.Bool
	case syntax.Mod:
		return from(0, syntax.Int)
	}
	widest := from(0, syntax.Double)
	return cmp.Or(fixedType[x.Op], widest)
}

// widened is the type that a value needs, to be compared with one of a given type or be its alternative.
var widened = map[syntax.Type]syntax.Type{syntax.Bool: syntax.Bool, syntax.Int: syntax.Double, syntax.Double: syntax.Double}

// fixedType is the type of the operations on numbers that does not depend on their arguments.
var fixedType = map[syntax.Op]syntax.Type{
	syntax.Less: syntax.Bool, syntax.AtMost: syntax.Bool, syntax.Greater: syntax.Bool, syntax.AtLeast: syntax.Bool,
	syntax.Floor: syntax.Int, syntax.Ceil: syntax.Int, syntax.Round: syntax.Int, syntax.Divide: syntax.Double, syntax.Log: syntax.Double,
}

func literal(x *syntax.Expr) *Expr {
	value, err := fault.Number("the number", x.Word)
	syntax.Must(x.Place(err))
	if x.Op == syntax.Decimal {
		return doubleValue(x.Span, value)
	}
	n, fits := value.Int64()
	if !fits || n > math.MaxInt32 {
		syntax.Abort(x.Fault(x.Quote()+" overflows an int, which has 32 bits", "add .0 to make it a double"))
	}
	return intValue(x.Span, syntax.Int, n)
}

func (s *Scope) identifier(x *syntax.Expr) *Expr {
	name := x.Word
	if !s.IsFormula(name) {
		name = cmp.Or(s.renames[name].Word, name)
	}
	meaning, known := s.names[name]
	switch {
	case !known && s.IsLabel(name):
		syntax.Abort(x.Fault("unknown name "+fault.Quote(name), "write a label in double quotes"))
	case !known:
		syntax.Abort(x.Place(fault.Unknown("name", name, slices.Sorted(maps.Keys(s.names)))))
	case meaning.kind == "variable" && s.States == nil:
		syntax.Abort(x.Fault(fault.Quote(name)+" is a variable", "use only constants here"))
	case meaning.kind == "variable":
		return variable(x.Span, s.States, meaning.variable)
	case meaning.kind == "constant" && s.outer != nil:
		outer := *s.outer
		outer.nesting = s.nesting
		return outer.expand(meaning, x.Span)
	}
	return s.expand(meaning, x.Span)
}

func (s *Scope) label(x *syntax.Expr) *Expr {
	meaning, known := s.labels[x.Word]
	if !known {
		syntax.Abort(x.Place(fault.Unknown("label", x.Word, s.Labels())))
	}
	if meaning.definition.Value != nil {
		return s.expand(meaning, x.Span)
	}
	var member []bool
	if len(meaning.states) > 0 {
		member = make([]bool, slices.Max(meaning.states)+1)
	}
	for _, state := range meaning.states {
		member[state] = true
	}
	e := leaf(x.Span, syntax.Label, syntax.Bool, func(s *State) int64 { return truth(s.Index < len(member) && member[s.Index]) })
	e.listed = true
	return e
}

// expand returns the meaning of a constant, a formula or a label that is used at a place.
func (s *Scope) expand(name symbol, at syntax.Span) *Expr {
	d := name.definition
	if d.Value == nil {
		syntax.Abort(at.Place(openFault([]syntax.Definition{d})))
	}
	e, started := s.meaning[d.Value]
	if e != nil {
		return e
	}
	if started {
		syntax.Abort(at.Fault("the "+name.kind+" "+fault.Quote(d.Name.Word)+" is defined by itself", "break the cycle"))
	}
	s.meaning[d.Value] = nil
	defer func() {
		if e == nil {
			delete(s.meaning, d.Value)
		}
	}()
	if name.kind == "constant" {
		e = s.Constant(d.Value, d.Type)
	} else {
		e = s.Check(d.Value, d.Type)
	}
	s.meaning[d.Value] = e
	return e
}

// CheckAll checks definitions that may never be used. It aborts on a fault.
func (s *Scope) CheckAll(all syntax.Definitions) {
	for _, d := range slices.Concat(all.Constants, all.Formulas) {
		s.expand(s.names[d.Name.Word], d.Name.Span)
	}
	for _, d := range all.Labels {
		s.expand(s.labels[d.Name.Word], d.Name.Span)
	}
}
