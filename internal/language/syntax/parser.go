package syntax

import (
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

// parser reads by recursive descent, and aborts at the first fault. A copy of it can look ahead.
type parser struct {
	scanner
	token      token // the next one to read
	last       token
	nesting    int
	properties bool // P, R and their like may be operators
	inPath     bool // so may X, F and G
	inBound    bool // in the bound of F<=k, which an operand in parentheses may follow
}

// parse runs a rule on a whole source.
func parse[T any](source *Source, rule func(*parser) T) (tree T, err error) {
	if len(source.Text) > MaxBytes {
		return tree, fault.In(source.Name, ErrTooLong)
	}
	defer Recover(&err)
	Must(fault.In(source.Name, memory.Need(int64(len(source.Text))*TreeBytes, "parsing the text")))
	p := &parser{scanner: scanner{source: source}}
	p.advance()
	p.last = p.token
	tree = rule(p)
	if p.token.kind != endOfText {
		p.expected("an operator or the end")
	}
	return tree, nil
}

// ErrTooLong is the fault of a text past MaxBytes.
var ErrTooLong = fault.Limit("the text is past the limit of 64 MiB for the PRISM language", "use a smaller model")

// advance returns the token, and reads the next.
func (p *parser) advance() token {
	p.last, p.token = p.token, p.next()
	return p.last
}

// ahead returns the token n after the next.
func (p *parser) ahead(n int) token {
	scout := *p
	for range n {
		scout.advance()
	}
	return scout.token
}

// at reports whether the next token is one of these.
func (p *parser) at(texts ...string) bool { return slices.Contains(texts, p.token.spelling()) }

// accept reads the next token if it is the given one.
func (p *parser) accept(text string) bool {
	found := p.token.is(text)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(fault.Quote(text))
	}
}

// list = item { separator item }
func list[T any](p *parser, separator string, item func() T) []T {
	items := []T{item()}
	for p.accept(separator) {
		items = append(items, item())
	}
	return items
}

// since returns the span from a token to the last one read.
func (p *parser) since(first token) Span { return Span{p.source, first.from, p.last.to} }

// expected aborts because the next token is not what the grammar needs.
func (p *parser) expected(what string) {
	where, found, remedy := p.token.Span, p.token.Quote(), "correct the text there"
	switch {
	case p.token.kind == endOfText:
		where, found, remedy = p.afterLast(), "the end of the text", "complete it"
	case p.token.kind == illegal && p.token.Text()[0] == '"':
		remedy = "close the quotation on its line"
	case p.at("#") || p.at("/") && p.ahead(1).is("*") || p.last.is("/") && p.at("*"):
		remedy = "start a comment with //"
	case p.token.kind == illegal:
		remedy = "remove it: a name has only the letters A to Z, digits and _"
	case p.last.to == p.token.from && p.at("=", "&", "|") && p.last.is(p.token.Text()):
		remedy = "write " + p.token.Text() + " once"
	case what == `";"`:
		where, remedy = p.afterLast(), "end the statement with it"
	}
	Abort(where.Fault("expected "+what+", found "+found, remedy))
}

func (p *parser) afterLast() Span { return Span{p.source, p.last.to, p.last.to} }

// keywords cannot be names. PRISM also reserves the letters of its properties, which are told apart here by what follows them.
var keywords = []string{
	"bool", "const", "double", "endinit", "endmodule", "endrewards", "false", "formula", "global", "init", "int", "label", "module", "rewards", "true",
}

func (p *parser) atName() bool { return p.token.kind == word && !p.at(keywords...) }

func (p *parser) name(what string) Name {
	if !p.atName() {
		p.expected(what)
	}
	t := p.advance()
	return Name{t.Span, t.Text()}
}

func (p *parser) quotedName(what string) Name {
	if p.token.kind != quoted {
		p.expected(what + " in double quotes")
	}
	t := p.advance()
	return Name{t.Span, t.Text()[1 : len(t.Text())-1]}
}
