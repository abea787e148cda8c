package tree

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"

	"example.org/rmdp/internal/fault"
)

// anchor is a node with a name.
type anchor struct {
	at   int
	node Node
	size int // about its bytes with aliases written out; 0 until it is closed
}

// expansion is what the parser and the library's reader both track of anchors and tags.
type expansion struct {
	size    int    // of the text, and of its aliases so far
	weight  int    // of all nodes so far, aliases written out
	refusal error  // the first; it waits, since a fault of syntax comes before it
	warning string // of the first tag that means nothing here
}

func (e *expansion) refuse(line int32, err error) {
	e.refusal = cmp.Or(e.refusal, fault.At(int(line), err))
}

// expand returns the node of an alias.
func (e *expansion) expand(a *anchor, line int32) Node {
	switch {
	case a.size == 0:
		e.refuse(line, fault.New("an alias stands inside its own anchor", "write the value out"))
	case e.size > MaxBytes-a.size:
		e.refuse(line, ErrTooLarge)
	}
	if e.refusal != nil {
		return Node{Line: line}
	}
	e.size += a.size
	e.weight += a.size - len(a.node.Text) - 1 // the node itself is counted like any other
	n := a.node
	n.Line = line
	return n
}

// checkTag refuses a Python object, and notes any other tag that could give a node a meaning of its own. A mapping's keys say what it is.
func (e *expansion) checkTag(tag string, line int32, isMapping bool) error {
	switch {
	case tag == "" || tag == "!!python/tuple":
	case strings.HasPrefix(tag, "!!python/"):
		return fault.New("the tag "+fault.Quote(tag)+" stands for a Python object, which is not read",
			"dump plain values with yaml.safe_dump: float(x) for a NumPy number, str(x) for a Fraction or Decimal, dict(x) for another mapping")
	case isMapping || slices.Contains([]string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!timestamp", "!!seq", "!!merge"}, tag):
	case e.warning == "":
		e.warning = fmt.Sprintf("the tag %s on line %d has no meaning in a model: what follows it, and any other such tag, is read as a plain value", fault.Quote(tag), line)
	}
	return nil
}

func (p *parser) alias() {
	start := p.pos
	p.pos++
	named := p.anchors[p.span(inAnchor)]
	earlier := sort.Search(len(named), func(i int) bool { return named[i].at >= start })
	if earlier == 0 || !p.blankAt(p.pos) && !strings.ContainsRune(",]}:", rune(p.peek())) {
		p.fail(malformed)
		return
	}
	if p.again {
		p.size = 0 // the aliases have been counted
	}
	n := p.expand(named[earlier-1], p.line)
	p.push(n.Kind, n.Line, n.Text, n.Items)
}

// properties reads an anchor, a tag or both, and moves to the next token.
func (p *parser) properties(l layout) (name, tag string) {
	for {
		start := p.pos
		switch c := p.peek(); {
		case c == '&' && name == "":
			p.pos++
			name = p.span(inAnchor)
		case c == '!' && tag == "":
			p.pos++
			if p.peek() == '!' {
				p.pos++
			}
			if p.span(inTag) == "" {
				p.fail("a tag of an unusual form")
			}
			tag = p.text[start:p.pos]
		default:
			p.skip(l)
			return name, tag
		}
		if p.pos == start+1 || !p.blankAt(p.pos) {
			p.fail("an anchor or tag of an unusual form")
		}
		p.spaces()
	}
}

// decorated reads a node that starts with an anchor or a tag.
func (p *parser) decorated(l layout, r role, content func(role)) {
	start, line := p.pos, p.line
	items, before := p.items, p.expansion
	name, tag := p.properties(l)
	if p.peek() == '*' {
		p.fail(malformed)
	}
	var a *anchor
	if name != "" && !p.again && p.claim(256) {
		a = &anchor{at: start}
		p.anchors[name], p.lastAnchor = append(p.anchors[name], a), start
		p.items = &p.kept
		r = inner
	}
	content(r)
	p.items = items
	if p.err != nil {
		return
	}
	n := p.top()
	if n.IsText() && tag == "!!merge" {
		n.Kind = Merge
	} else if n.IsText() && tag != "" {
		n.Kind = Scalar
	}
	n.Line = line
	err := p.checkTag(tag, line, n.Kind >= Mapping)
	p.refusal = cmp.Or(before.refusal, fault.At(int(line), err), p.refusal) // it comes before any within the node
	if a != nil {
		a.node, a.size = *n, p.weight-before.weight
	}
}
