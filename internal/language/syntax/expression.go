package syntax

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/fault"
)

// ParseExpression reads a source that is one expression.
func ParseExpression(source *Source) (*Expr, error) { return parse(source, (*parser).expression) }

// The levels of the operators between two operands, loosest first. ! stands at negation.
const (
	implication = iota + 1
	equivalence
	disjunction
	conjunction
	negation
	equality
	comparison
	sum
	product
)

var precedence = map[Op]int{
	Implies: implication, Iff: equivalence, Or: disjunction, And: conjunction, Equal: equality, Unequal: equality,
	Less: comparison, AtMost: comparison, Greater: comparison, AtLeast: comparison, Add: sum, Subtract: sum, Multiply: product, Divide: product,
}

// arity is the number of each function's arguments, or 0 for one or more.
var arity = map[Op]int{Min: 0, Max: 0, Floor: 1, Ceil: 1, Round: 1, Pow: 2, Mod: 2, Log: 2}

var functions = []string{"min", "max", "floor", "ceil", "round", "pow", "mod", "log"}

// nested runs a rule one level deeper.
func (p *parser) nested(rule func() *Expr) *Expr {
	if p.nesting > MaxNesting {
		Abort(p.token.TooDeep())
	}
	p.nesting++
	x := rule()
	p.nesting--
	return x
}

func (p *parser) node(first token, op Op, args ...*Expr) *Expr {
	return &Expr{Span: p.since(first), Op: op, Args: args}
}

func (p *parser) expression() *Expr { return p.nested(p.conditional) }

// conditional = binary [ "?" expression ":" expression ]
func (p *parser) conditional() *Expr {
	first := p.token
	x := p.binary(implication)
	if !p.accept("?") {
		return x
	}
	then := p.expression()
	p.expect(":")
	otherwise := p.expression()
	return p.node(first, If, x, then, otherwise)
}

// binary reads operands joined by operators of a level or tighter. All but => group from the left.
//
//	binary = negated { operator binary }
func (p *parser) binary(level int) *Expr {
	first := p.token
	x := p.negated(level)
	for {
		op := Op(p.token.spelling())
		if precedence[op] < level {
			return x
		}
		p.advance()
		var y *Expr
		if op == Implies {
			y = p.nested(func() *Expr { return p.binary(implication) })
		} else {
			y = p.binary(precedence[op] + 1)
		}
		if (op == And || op == Or) && x.Op == op { // one operation, which can stop at any operand
			x = p.node(first, op, append(x.Args, y)...)
		} else {
			x = p.node(first, op, x, y)
		}
	}
}

// negated = "!" binary | power
func (p *parser) negated(level int) *Expr {
	if !p.at("!") {
		return p.power()
	}
	first := p.advance()
	x := p.nested(func() *Expr { return p.binary(max(level, negation)) })
	return p.node(first, Not, x)
}

// power = signed [ "^" power ]
func (p *parser) power() *Expr {
	first := p.token
	x := p.signed()
	if !p.accept("^") {
		return x
	}
	exponent := p.nested(p.power)
	return p.node(first, Pow, x, exponent)
}

// signed = "-" signed | operand
func (p *parser) signed() *Expr {
	if !p.at("-") {
		return p.operand()
	}
	first := p.advance()
	x := p.nested(p.signed)
	return p.node(first, Negate, x)
}

// operand = literal | name | quoted | call | "(" expression ")" | operator
func (p *parser) operand() *Expr {
	switch {
	case p.token.kind == integer:
		return p.leaf(Integer)
	case p.token.kind == decimal:
		return p.leaf(Decimal)
	case p.at("true", "false"):
		return p.leaf(Op(p.token.Text()))
	case p.token.kind == quoted:
		name := p.quotedName("a label")
		return &Expr{Span: name.Span, Op: Label, Word: name.Word}
	case p.at("("):
		p.advance()
		x := p.expression()
		p.expect(")")
		return x
	case p.properties && p.atOperator():
		return p.operator()
	case !p.atName():
		p.expected("an expression")
	case p.ahead(1).is("(") && (!p.inBound || p.at(functions...)):
		return p.call()
	}
	return p.leaf(Identifier)
}

func (p *parser) leaf(op Op) *Expr {
	t := p.advance()
	return &Expr{Span: t.Span, Op: op, Word: t.Text()}
}

// call = ( function "(" | "func" "(" function "," ) expression { "," expression } ")"
func (p *parser) call() *Expr {
	first := p.token
	function := p.name("a function")
	p.expect("(")
	if function.Word == "func" {
		function = p.name("a function")
		p.expect(",")
	}
	if !slices.Contains(functions, function.Word) {
		Abort(function.Place(fault.Unknown("function", function.Word, functions)))
	}
	args := list(p, ",", p.expression)
	p.expect(")")
	x := p.node(first, Op(function.Word), args...)
	if n := arity[x.Op]; n != 0 && n != len(args) {
		Abort(x.Fault(fmt.Sprintf("%s has the wrong number of arguments", x.Op), fmt.Sprintf("give it %d, not %d", n, len(args))))
	}
	return x
}
