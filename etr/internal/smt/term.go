// Package smt is formulas over the reals as data, and their SMT-LIB 2.6 text.
// It does no arithmetic on numbers, so that a solver sees the formula as it was built.
package smt

import "example.org/rmdp/internal/exact"

// Term is a number, a symbol, or a list such as an operator with its arguments.
type Term struct {
	head  string // empty for a number, and for a list that starts with no symbol
	value exact.Number
	args  []Term // nil unless it is a list
}

// list returns terms in parentheses.
func list(items ...Term) Term { return Term{args: append([]Term{}, items...)} }

// The truth values.
var (
	True  = Symbol("true")
	False = Symbol("false")
)

// Truth returns true or false.
func Truth(holds bool) Term {
	if holds {
		return True
	}
	return False
}

// Zero and One are those numbers.
var (
	Zero = Number(exact.Number{})
	One  = Number(exact.One)
)

// Number returns a literal.
func Number(x exact.Number) Term { return Term{value: x} }

// Numbers returns a literal for each number.
func Numbers(xs []exact.Number) []Term {
	return Each(len(xs), func(j int) Term { return Number(xs[j]) })
}

// Symbol returns a name, which must be a simple symbol of SMT-LIB.
func Symbol(name string) Term { return Term{head: name} }

// Apply applies a function.
func Apply(function string, args ...Term) Term { return Term{head: function, args: args} }

// Each returns n terms.
func Each(n int, term func(j int) Term) []Term {
	terms := make([]Term, n)
	for j := range terms {
		terms[j] = term(j)
	}
	return terms
}

// fold applies an associative operator, which SMT-LIB allows on two or more arguments only.
func fold(operator string, unit Term, args []Term) Term {
	switch len(args) {
	case 0:
		return unit
	case 1:
		return args[0]
	}
	return Apply(operator, args...)
}

// Add returns the sum.
func Add(terms ...Term) Term { return fold("+", Zero, terms) }

// Mul returns the product.
func Mul(terms ...Term) Term { return fold("*", One, terms) }

// And returns the conjunction.
func And(terms ...Term) Term { return fold("and", True, terms) }

// Or returns the disjunction.
func Or(terms ...Term) Term { return fold("or", False, terms) }

// Sum returns the sum of n terms.
func Sum(n int, term func(j int) Term) Term { return Add(Each(n, term)...) }

// All returns the conjunction of n terms.
func All(n int, term func(j int) Term) Term { return And(Each(n, term)...) }

// Dot returns the inner product.
func Dot(xs, ys []Term) Term { return Sum(len(xs), func(j int) Term { return Mul(xs[j], ys[j]) }) }

// Pow returns x^n as a product, since SMT-LIB has no powers.
func Pow(x Term, n int) Term { return Mul(Each(n, func(int) Term { return x })...) }

// Sub returns a − b.
func Sub(a, b Term) Term { return Apply("-", a, b) }

// Signed returns x, or −x if the sign is negative.
func Signed(sign exact.Number, x Term) Term {
	if sign.Sign() < 0 {
		return Apply("-", x)
	}
	return x
}

// Equal returns a = b.
func Equal(a, b Term) Term { return Apply("=", a, b) }

// AtMost returns a ≤ b.
func AtMost(a, b Term) Term { return Apply("<=", a, b) }

// Less returns a < b.
func Less(a, b Term) Term { return Apply("<", a, b) }

// Not returns the negation.
func Not(a Term) Term { return Apply("not", a) }

// If returns a if the condition holds, and else b.
func If(condition, a, b Term) Term {
	switch condition.head {
	case True.head:
		return a
	case False.head:
		return b
	}
	return Apply("ite", condition, a, b)
}

// Tree joins terms by a binary function, in a tree of the least depth.
func Tree(function string, terms []Term) Term {
	if len(terms) == 1 {
		return terms[0]
	}
	return Apply(function, Tree(function, terms[:len(terms)/2]), Tree(function, terms[len(terms)/2:]))
}
