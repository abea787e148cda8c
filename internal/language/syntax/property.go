package syntax

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// ParseProperties reads properties and the definitions among them. One that
// is well formed but has no meaning here is marked Unsupported, and is no fault.
func ParseProperties(source *Source) (*Properties, error) {
	return parse(source, (*parser).propertyFile)
}

// properties = { definition | property | ";" }
func (p *parser) propertyFile() *Properties {
	p.properties = true
	file := &Properties{}
	for p.token.kind != endOfText {
		if p.accept(";") || p.definition(&file.Definitions) {
			continue
		}
		if _, isType := isChain[p.token.Text()]; isType || p.at("module") {
			Abort(p.token.Fault("this is a model, not a file of properties", "give the model first: rmdp check MODEL PROPERTIES"))
		}
		file.List = append(file.List, p.property())
	}
	return file
}

// property = [ quoted ":" ] expression, before a semicolon or a new line.
func (p *parser) property() *Property {
	name := ""
	if p.token.kind == quoted && p.ahead(1).is(":") {
		name = p.quotedName("a name").Word
		p.advance()
	}
	first := p.token
	property := propertyOf(p.expression())
	property.Span, property.Name = p.since(first), name
	if inner := property.find(func(x *Expr) bool { return x.Op == Operator }); inner != nil {
		property.Unsupported = cmp.Or(property.Unsupported, inner.property.Unsupported, "operators inside expressions")
	}
	between := Span{p.source, p.last.to, p.token.from}
	if p.token.kind != endOfText && !p.at(";") && !strings.Contains(between.Text(), "\n") {
		p.expected(`";"`)
	}
	return property
}

func propertyOf(x *Expr) *Property {
	if x.Op == Operator {
		return x.property
	}
	return &Property{Value: x}
}

// find returns a part of the property's expressions that meets a condition, or nil.
func (property *Property) find(meets func(*Expr) bool) *Expr {
	pending := []*Expr{property.States, property.Value}
	if q := property.Query; q != nil {
		pending = append(pending, q.Threshold, q.While, q.Goal, q.Steps)
	}
	pending = slices.DeleteFunc(pending, func(x *Expr) bool { return x == nil })
	for len(pending) > 0 {
		x := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if meets(x) {
			return x
		}
		pending = append(pending, x.Args...)
	}
	return nil
}

// Mentions reports whether the property has a label that meets a condition.
func (property *Property) Mentions(meets func(label string) bool) bool {
	return property.find(func(x *Expr) bool { return x.Op == Label && meets(x.Word) }) != nil
}

var queryWord = regexp.MustCompile(`^([PRTS]|LRA)(min|max)?(min|max)?$`)

// foreign names the operators that are written as calls, or with brackets alone.
var foreign = map[string]string{
	"multi": "several objectives at once", "quantile": "quantiles", "E": "the path quantifiers E and A", "A": "the path quantifiers E and A",
}

// atOperator reports whether an operator starts here. Its word could also be a constant's name, as in T<=5.
func (p *parser) atOperator() bool {
	next := p.ahead(1)
	switch {
	case p.at("filter", "multi", "quantile"):
		return next.is("(")
	case p.at("E", "A"):
		return next.is("[")
	case p.at("<", "["):
		return next.is(p.token.Text())
	case p.at("X", "F", "G") && p.inPath:
		return p.atPathOperator()
	case !queryWord.MatchString(p.token.Text()):
		return false
	case next.is("{"), next.is("["), next.is("=") && p.ahead(2).is("?"):
		return true
	}
	scout := *p
	scout.advance()
	if precedence[Op(scout.advance().Text())] != comparison {
		return false
	}
	scout.properties = false
	return Try(func() { scout.binary(sum) }) == nil && scout.at("[")
}

// atPathOperator tells X, F and G from variables of those names, by what follows.
func (p *parser) atPathOperator() bool {
	next := p.ahead(1)
	if next.is("U") {
		return false
	}
	return next.kind != symbol || slices.Contains([]string{"(", "!", "<=", "<", ">=", ">", "[", "{", "^"}, next.Text())
}

// operator = filter | query | ( foreign | strategy ) ...
func (p *parser) operator() *Expr {
	first := p.token
	property := &Property{}
	switch {
	case p.at("filter"):
		property = p.filter()
	case p.at("<", "["):
		property.Unsupported = "strategy operators"
		for !p.at(">", "]") && p.token.kind != endOfText {
			p.advance()
		}
		p.advance()
		p.advance()
		p.nested(p.operand)
	case p.at("X", "F", "G"):
		property.Unsupported = nestedPaths
		p.skipRest()
	case foreign[first.Text()] != "":
		property.Unsupported = foreign[p.advance().Text()]
		p.skipGroup()
	default:
		p.query(property)
	}
	x := p.node(first, Operator)
	x.property = property
	return x
}

const nestedPaths = "nested path operators (LTL)"

// skipRest reads up to the bracket that closes the one which is open.
func (p *parser) skipRest() {
	for depth := 0; depth > 0 || !p.at(")", "]", "}"); p.advance() {
		switch {
		case p.token.kind == endOfText:
			p.expected("a closing bracket")
		case p.at("(", "[", "{"):
			depth++
		case p.at(")", "]", "}"):
			depth--
		}
	}
}

// skipGroup reads a bracket, and all up to its partner.
func (p *parser) skipGroup() {
	p.advance()
	p.skipRest()
	p.advance()
}

// filter = "filter" "(" word "," expression [ "," expression ] ")"
func (p *parser) filter() *Property {
	p.expect("filter")
	p.expect("(")
	word := p.advance().Text()
	word = cmp.Or(map[string]string{"&": "forall", "|": "exists"}[word], word)
	p.expect(",")
	property := propertyOf(p.expression())
	var states *Expr
	if p.accept(",") {
		states = p.expression()
	}
	p.expect(")")
	property.setFilter(word, states)
	return property
}

func (property *Property) setFilter(word string, states *Expr) {
	switch {
	case property.Unsupported != "":
	case property.Filter != "":
		property.Unsupported = "nested filters"
	case !slices.Contains([]string{"min", "max", "forall", "exists", "state"}, word):
		property.Unsupported = "the filter " + word
	}
	property.Filter, property.States = word, states
}

// query = letter [ "{" expression "}" ] [ directions ] ( "=" "?" | relation sum ) "[" path [ braces ] "]"
func (p *parser) query(property *Property) {
	first := p.advance()
	q := &Query{Letter: queryWord.FindStringSubmatch(first.Text())[1]}
	directions := first.Text()[len(q.Letter):]
	if q.Letter == "R" && p.accept("{") {
		q.Structure = p.expression()
		p.expect("}")
		if p.accept("/") {
			property.Unsupported = "ratios of rewards"
			p.skipGroup()
		}
	}
	if directions == "" && p.at("min", "max", "minmin", "minmax", "maxmin", "maxmax") {
		directions = p.advance().Text()
	}
	if directions != "" {
		q.First, q.Second = Direction(directions[:3]), Direction(directions[3:])
	}
	p.relation(q)
	p.expect("[")
	property.Query = q
	property.Unsupported = cmp.Or(property.Unsupported, p.path(q))
	if property.Unsupported != "" {
		p.skipRest()
	}
	if p.at("{") {
		q.Text = p.since(first).Plain() + " ]"
		p.braces(property)
	}
	p.expect("]")
	q.Text = cmp.Or(q.Text, p.since(first).Plain())
}

func (p *parser) relation(q *Query) {
	if precedence[Op(p.token.Text())] == comparison {
		q.Relation = Op(p.advance().Text())
		q.Threshold = p.nested(func() *Expr { return p.binary(sum) })
		return
	}
	if !p.at("=") || !p.ahead(1).is("?") {
		p.expected("=? or a threshold such as >=0.9")
	}
	p.advance()
	p.advance()
}

// braces = "{" expression "}" { "{" ( "min" | "max" ) "}" }, the older form of a filter.
func (p *parser) braces(property *Property) {
	p.expect("{")
	states := p.expression()
	p.expect("}")
	word := "state"
	if property.Query.Relation != "" {
		word = "forall"
	}
	for count := 0; p.accept("{"); count++ {
		word = p.advance().Text()
		if count > 0 {
			word = "range"
		}
		p.expect("}")
	}
	property.setFilter(word, states)
}
