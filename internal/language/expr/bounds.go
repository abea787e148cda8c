package expr

import (
	"math"
	"slices"

	"example.org/rmdp/internal/language/syntax"
)

// Range is the integers from Low to High.
type Range struct{ Low, High int64 }

// Within returns a range that holds every value of an int or a bool while each
// variable stays within its own range. The state holds the ranges' lower ends.
func (e *Expr) Within(ranges []Range, corner *State) Range {
	anything := Range{math.MinInt32, math.MaxInt32}
	if e.Type == syntax.Bool {
		anything = Range{0, 1}
	}
	switch {
	case e.op == syntax.Identifier:
		return ranges[e.Reads[0]]
	case !slices.ContainsFunc(e.Reads, func(i int) bool { return ranges[i].Low < ranges[i].High }):
		_ = syntax.Try(func() { anything = Range{e.Int(corner), e.Int(corner)} })
		return anything
	case slices.ContainsFunc(e.args, func(arg *Expr) bool { return arg.Type == syntax.Double }):
		return anything
	}
	r := e.args[0].Within(ranges, corner)
	switch e.op {
	case syntax.Not:
		return Range{1 - r.High, 1 - r.Low}
	case syntax.Negate:
		r = Range{-r.High, -r.Low}
	case syntax.If:
		a, b := e.args[2-r.Low].Within(ranges, corner), e.args[2-r.High].Within(ranges, corner)
		return Range{min(a.Low, b.Low), max(a.High, b.High)}
	case syntax.Pow:
		return anything
	}
	for _, arg := range e.args[1:] {
		r = combine(e.op, r, arg.Within(ranges, corner))
	}
	if r.Low < anything.Low || r.High > anything.High {
		return anything
	}
	return r
}

// combine applies an operation to ranges of 32 bits.
func combine(op syntax.Op, a, b Range) Range {
	switch op {
	case syntax.And, syntax.Min:
		return Range{min(a.Low, b.Low), min(a.High, b.High)}
	case syntax.Or, syntax.Max:
		return Range{max(a.Low, b.Low), max(a.High, b.High)}
	case syntax.Implies:
		return Range{max(1-a.High, b.Low), max(1-a.Low, b.High)}
	case syntax.Add:
		return Range{a.Low + b.Low, a.High + b.High}
	case syntax.Subtract:
		return Range{a.Low - b.High, a.High - b.Low}
	case syntax.Multiply:
		corners := []int64{a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High}
		return Range{slices.Min(corners), slices.Max(corners)}
	case syntax.Mod:
		return Range{0, max(0, b.High-1)}
	}
	possible := truth(a.Low < b.High) | truth(a.Low <= b.High && b.Low <= a.High)<<1 | truth(a.High > b.Low)<<2
	return Range{truth(possible&^signs[op] == 0), truth(possible&signs[op] != 0)}
}
