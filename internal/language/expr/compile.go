package expr

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/syntax"
)

// compile makes the functions of an operation from those of its arguments.
func (e *Expr) compile(rounded *rounding) {
	onDoubles := slices.ContainsFunc(e.args, func(arg *Expr) bool { return arg.Type == syntax.Double })
	switch {
	case e.Type == syntax.Double:
		e.Number = e.doubleOperation(rounded)
	case onDoubles:
		e.setInt(e.fromDoubles())
	case len(e.args) == 2 && signs[e.op] != 0:
		e.setInt(e.comparison())
	case e.Type == syntax.Bool && e.op != syntax.If:
		e.setInt(e.connective())
	default:
		e.setInt(e.intOperation())
	}
}

// signs has for each comparison of a with b the bits 1, 2 and 4 if it holds for a < b, a = b and a > b.
var signs = map[syntax.Op]int64{
	syntax.Less: 1, syntax.Equal: 2, syntax.Iff: 2, syntax.AtMost: 3, syntax.Greater: 4, syntax.Unequal: 5, syntax.AtLeast: 6,
}

func compare(holds, a, b int64) int64 { return holds >> (truth(a >= b) + truth(a > b)) & 1 }

func (e *Expr) comparison() func(*State) int64 {
	holds, a, b := signs[e.op], e.args[0].Int, e.args[1].Int
	if e.args[0].op == syntax.Identifier && e.args[1].known {
		field, n := e.args[0].field, b(nil)
		return func(s *State) int64 { return compare(holds, field.Get(s.Words), n) }
	}
	return func(s *State) int64 { return compare(holds, a(s), b(s)) }
}

// connective evaluates from the left, and only as far as it must.
func (e *Expr) connective() func(*State) int64 {
	args := e.args
	switch e.op {
	case syntax.Not:
		return func(s *State) int64 { return 1 - args[0].Int(s) }
	case syntax.Implies:
		return func(s *State) int64 { return truth(!args[0].Holds(s) || args[1].Holds(s)) }
	}
	decisive := truth(e.op == syntax.Or)
	return func(s *State) int64 {
		for _, arg := range args {
			if arg.Int(s) == decisive {
				return decisive
			}
		}
		return 1 - decisive
	}
}

func (e *Expr) intOperation() func(*State) int64 {
	a, b := e.args[0].Int, e.args[len(e.args)-1].Int
	switch e.op {
	case syntax.If:
		then := e.args[1].Int
		return func(s *State) int64 {
			if a(s) != 0 {
				return then(s)
			}
			return b(s)
		}
	case syntax.Negate:
		return func(s *State) int64 { return e.fit(-a(s)) }
	case syntax.Add:
		return func(s *State) int64 { return e.fit(a(s) + b(s)) }
	case syntax.Subtract:
		return func(s *State) int64 { return e.fit(a(s) - b(s)) }
	case syntax.Multiply:
		return func(s *State) int64 { return e.product(a(s), b(s)) }
	case syntax.Mod:
		return func(s *State) int64 { return e.mod(a(s), b(s)) }
	case syntax.Pow:
		return func(s *State) int64 { return e.intPower(a(s), b(s)) }
	case syntax.Min, syntax.Max:
		return e.intExtreme()
	}
	return a // floor, ceil and round of an int
}

func (e *Expr) intExtreme() func(*State) int64 {
	first, rest, greatest := e.args[0].Int, e.args[1:], e.op == syntax.Max
	return func(s *State) int64 {
		best := first(s)
		for _, arg := range rest {
			if n := arg.Int(s); n > best == greatest {
				best = n
			}
		}
		return best
	}
}

// fromDoubles compiles a comparison or a rounding.
func (e *Expr) fromDoubles() func(*State) int64 {
	a, b := e.args[0].Number, e.args[len(e.args)-1].Number
	if holds := signs[e.op]; holds != 0 {
		return func(s *State) int64 { return compare(holds, int64(a(s).Cmp(b(s))), 0) }
	}
	way, offset := exact.Down, exact.Number{}
	switch e.op {
	case syntax.Ceil:
		way = exact.Up
	case syntax.Round:
		offset = exact.Frac(1, 2)
	}
	return func(s *State) int64 {
		n, fits := a(s).Add(offset).RoundPlaces(0, way).Int64()
		if !fits {
			e.overflow()
		}
		return e.fit(n)
	}
}

func (e *Expr) doubleOperation(rounded *rounding) func(*State) exact.Number {
	first, rest := e.args[0], e.args[1:]
	switch e.op {
	case syntax.If:
		return func(s *State) exact.Number { return rest[1-first.Int(s)].Number(s) }
	case syntax.Negate:
		return func(s *State) exact.Number { return first.Number(s).Neg() }
	}
	step := e.doubleStep(rounded)
	return func(s *State) exact.Number {
		x := first.Number(s)
		for _, arg := range rest {
			x = e.bounded(step(x, arg.Number(s)))
		}
		return x
	}
}

func (e *Expr) doubleStep(rounded *rounding) func(x, y exact.Number) exact.Number {
	switch e.op {
	case syntax.Add:
		return exact.Number.Add
	case syntax.Subtract:
		return exact.Number.Sub
	case syntax.Multiply:
		return exact.Number.Mul
	case syntax.Divide:
		return e.quotient
	case syntax.Min:
		return exact.Min
	case syntax.Max:
		return exact.Max
	case syntax.Pow:
		return func(x, y exact.Number) exact.Number { return e.power(x, y, rounded) }
	}
	return func(x, y exact.Number) exact.Number { return e.logarithm(x, y, rounded) }
}

// fail aborts an evaluation.
func (e *Expr) fail(remedy, format string, args ...any) {
	syntax.Abort(e.Fault(e.Quote()+" "+fmt.Sprintf(format, args...), remedy))
}
