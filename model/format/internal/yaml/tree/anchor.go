package tree

import (
	"cmp"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
)

// anchor is a node with a name.
type anchor struct {
	at   int
	node Node
	size int // about its bytes with aliases written out; 0 until it is closed
}

// anchors has for each name its anchors in order: an alias means the last one before it.
type anchors struct {
	named map[string][]*anchor
	last  int // the place of the last
}

func (a *anchors) add(name string, at int) *anchor {
	added := &anchor{at: at}
	a.named[name] = append(a.named[name], added)
	a.last = at
	return added
}

func (a *anchors) before(name string, at int) *anchor {
	all := a.named[name]
	i, _ := slices.BinarySearchFunc(all, at, func(x *anchor, at int) int { return cmp.Compare(x.at, at) })
	if i == 0 {
		return nil
	}
	return all[i-1]
}

// expansion is what the parser and the library's reader both track of anchors and tags.
type expansion struct {
	size    int   // of the text, and of its aliases so far
	weight  int   // of all nodes so far, aliases written out
	refusal error // the first; it waits, since a fault of syntax comes before it
	foreign Tag
}

// Tag is a tag that means nothing here, with its line.
type Tag struct {
	Name string
	Line int32
}

func (e *expansion) refuse(line int32, err error) {
	if e.refusal == nil && err != nil {
		e.refusal = fault.At(int(line), err)
	}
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
	case e.foreign.Name == "":
		e.foreign = Tag{strings.Clone(tag), line}
	}
	return nil
}

// retag changes a node by its tag.
func retag(n *Node, tag string) {
	if n.IsText() && tag == "!!merge" {
		n.Kind = Merge
	} else if n.IsText() && tag != "" {
		n.Kind = Scalar
	}
}

func (p *parser) alias() {
	start := p.pos
	p.pos++
	a := p.anchors.before(p.span(inAnchor), start)
	if a == nil || !p.blankAt(p.pos) && !strings.ContainsRune(",]}:", rune(p.peek())) {
		p.fail(malformed)
		return
	}
	if p.again {
		p.size = 0 // the aliases have been counted
	}
	n := p.expand(a, p.line)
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
		a = p.anchors.add(name, start)
		p.items = &p.kept
		r = inner
	}
	content(r)
	p.items = items
	if p.err != nil {
		return
	}
	n := p.top()
	retag(n, tag)
	n.Line = line
	err := p.checkTag(tag, line, n.Kind >= Mapping)
	if err != nil && before.refusal == nil {
		p.refusal = fault.At(int(line), err) // it comes before any within the node
	}
	if a != nil {
		a.node, a.size = *n, p.weight-before.weight
	}
}
