package expr

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/syntax"
)

// compile makes the functions of an operation from those of its arguments.
func (e *Expr) compile() {
	onDoubles := slices.ContainsFunc(e.args, func(arg *Expr) bool { return arg.Type == syntax.Double })
	switch {
	case e.Type == syntax.Double:
		e.Number = e.doubleOperation()
	case onDoubles:
		e.setInt(e.fromDoubles())
	case signs[e.op] != 0:
		holds, a, b := signs[e.op], e.args[0].Int, e.args[1].Int
		e.setInt(func(s *State) int64 { return compare(holds, a(s), b(s)) })
	case e.Type == syntax.Bool && e.op != syntax.If:
		e.setInt(e.connective())
	default:
		e.setInt(e.intOperation())
	}
}

// operation compiles one whose arguments, but for a condition, have the type of its value.
// A step is applied from the left. With one argument, as in the floor of an int, none is needed.
func operation[T any](e *Expr, value func(*Expr) func(*State) T, negate func(T) T, step func(x, y T) T) func(*State) T {
	var args []func(*State) T
	for _, arg := range e.args {
		args = append(args, value(arg))
	}
	first, rest := args[0], args[1:]
	switch e.op {
	case syntax.If:
		condition := e.args[0].Int
		return func(s *State) T { return rest[1-condition(s)](s) }
	case syntax.Negate:
		return func(s *State) T { return negate(first(s)) }
	}
	return func(s *State) T {
		x := first(s)
		for _, arg := range rest {
			x = step(x, arg(s))
		}
		return x
	}
}

func (e *Expr) intOperation() func(*State) int64 {
	step := map[syntax.Op]func(a, b int64) int64{
		syntax.Add:      func(a, b int64) int64 { return e.fit(a + b) },
		syntax.Subtract: func(a, b int64) int64 { return e.fit(a - b) },
		syntax.Min:      func(a, b int64) int64 { return min(a, b) },
		syntax.Max:      func(a, b int64) int64 { return max(a, b) },
		syntax.Multiply: e.product, syntax.Mod: e.mod, syntax.Pow: e.intPower,
	}[e.op]
	negate := func(a int64) int64 { return e.fit(-a) }
	return operation(e, func(arg *Expr) func(*State) int64 { return arg.Int }, negate, step)
}

func (e *Expr) doubleOperation() func(*State) exact.Number {
	step := map[syntax.Op]func(x, y exact.Number) exact.Number{
		syntax.Add: exact.Number.Add, syntax.Subtract: exact.Number.Sub, syntax.Multiply: exact.Number.Mul, syntax.Divide: e.quotient,
		syntax.Min: exact.Min, syntax.Max: exact.Max, syntax.Pow: e.power, syntax.Log: e.logarithm,
	}[e.op]
	bounded := func(x, y exact.Number) exact.Number { return e.bounded(step(x, y)) }
	return operation(e, func(arg *Expr) func(*State) exact.Number { return arg.Number }, exact.Number.Neg, bounded)
}

// signs has for each comparison of a with b the bits 1, 2 and 4 if it holds for a < b, a = b and a > b.
var signs = map[syntax.Op]int64{
	syntax.Less: 1, syntax.Equal: 2, syntax.Iff: 2, syntax.AtMost: 3, syntax.Greater: 4, syntax.Unequal: 5, syntax.AtLeast: 6,
}

func compare(holds, a, b int64) int64 { return holds >> (truth(a >= b) + truth(a > b)) & 1 }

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
