package syntax

// path reads what stands between a query's brackets, or stops at what is not supported and names it.
//
//	path = ( "F" | "G" | expression "U" ) goal | rewardPath
func (p *parser) path(q *Query) (unsupported string) {
	switch {
	case q.Letter == "S", q.Letter == "LRA":
		return "long-run probabilities"
	case q.Letter != "P":
		return p.rewardPath(q)
	case p.at("X") && p.atPathOperator():
		return "the next-step operator X"
	case p.at("F", "G"):
		q.Path = Path(p.advance().Text())
		return p.goal(q)
	}
	q.Path = Eventually
	q.While, unsupported = p.pathOperand()
	switch {
	case unsupported != "":
		return unsupported
	case p.at("W", "R"):
		return "the operators W and R"
	case p.at("]"):
		return "paths without F, G or U"
	}
	p.expect("U")
	return p.goal(q)
}

// rewardPath = "F" goal | "C" bound | "I" "=" sum
func (p *parser) rewardPath(q *Query) (unsupported string) {
	switch {
	case p.at("S", "LRA"):
		return "long-run rewards"
	case p.at("F"):
		q.Path = Path(p.advance().Text())
		unsupported = p.goal(q)
		if q.Steps != nil {
			return "rewards until a goal within a bound"
		}
		return unsupported
	case q.Letter == "R" && p.at("C"):
		q.Path = Path(p.advance().Text())
		return p.bound(q)
	case q.Letter == "R" && p.at("I"):
		q.Path = Path(p.advance().Text())
		p.expect("=")
		q.Steps = p.steps()
		return ""
	}
	return "rewards along paths other than F, C and I"
}

// goal = bound expression
func (p *parser) goal(q *Query) (unsupported string) {
	unsupported = p.bound(q)
	if unsupported != "" {
		return unsupported
	}
	q.Goal, unsupported = p.pathOperand()
	if p.at("U", "W", "R") {
		return nestedPaths
	}
	return unsupported
}

// pathOperand reads an expression, unless it has a path operator in parentheses.
func (p *parser) pathOperand() (x *Expr, unsupported string) {
	start, outer := *p, p.inPath
	p.inPath = true
	err := Try(func() { x = p.expression() })
	p.inPath = outer
	if err == nil {
		return x, ""
	}
	switch {
	case p.at("U", "W", "R"):
		unsupported = nestedPaths
	case p.last.is("|") && p.at("|") && p.ahead(1).is("F"):
		unsupported = "conditional probabilities"
	default:
		Abort(err)
	}
	*p = start
	return nil, unsupported
}

// bound = [ ( "<=" | "<" ) sum ]
func (p *parser) bound(q *Query) (unsupported string) {
	switch {
	case p.at("^", "{"):
		return "bounds on rewards"
	case p.at(">=", ">", "=", "["):
		return "lower bounds on steps"
	case p.at("<=", "<"):
		q.Strict = p.advance().is("<")
		q.Steps = p.steps()
	}
	return ""
}

func (p *parser) steps() *Expr {
	outer := p.inBound
	p.inBound = true
	x := p.nested(func() *Expr { return p.binary(sum) })
	p.inBound = outer
	return x
}
