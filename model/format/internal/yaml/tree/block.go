package tree

import "regexp"

// opening tells what stands before a node outside all brackets.
type opening struct {
	indent    int  // the column of the collection around it
	compact   bool // a block collection may start on the same line
	inMapping bool // so that a sequence need not be indented
}

var (
	outside   = layout{block, -1}
	directive = regexp.MustCompile(`^%YAML +1\.[12]( +#.*| *)\n`)
)

func (p *parser) atMarker(c byte) bool {
	return p.column() == 0 && p.peek() == c && p.markerAt(p.pos)
}

// yamlRoot reads the one document.
//
//	Document = [ [ "%YAML" Version ] "---" ] Node [ "..." ] .
func (p *parser) yamlRoot() {
	p.skip(outside)
	if p.peek() == '%' && p.column() == 0 {
		p.pos += max(0, len(directive.FindString(p.text[p.pos:min(p.pos+maxKey, len(p.text))]))-1)
		p.skip(outside)
		if !p.atMarker('-') {
			p.fail("a directive other than %YAML")
		}
	}
	if p.atMarker('-') {
		p.pos += len("---")
	}
	p.blockNode(opening{indent: -1}, root)
	if p.err == nil && p.top().Line == 0 {
		p.fail("an empty document")
	}
	p.skip(outside)
	if p.atMarker('.') {
		p.pos += len("...")
		p.skip(outside)
	}
	if p.atMarker('-') {
		p.fail("a second document")
	} else if p.pos < len(p.text) {
		p.fail(malformed)
	}
}

// leftOut reports whether the next token belongs to what follows the node.
func (p *parser) leftOut(o opening) bool {
	switch column := p.column(); {
	case p.pos == len(p.text):
		return true
	case p.pos != p.first:
		return false
	case column == o.indent && o.inMapping && p.indicates('-'):
		return false
	default:
		return column <= o.indent || column == 0 && p.markerAt(p.pos)
	}
}

// nextLine ends an item of the block collection at the column indent, and reports whether a line of that indentation follows.
func (p *parser) nextLine(indent int) bool {
	p.skip(outside)
	if p.pos == len(p.text) {
		return false
	}
	if p.pos != p.first || p.column() > indent {
		p.fail(malformed)
		return false
	}
	return p.column() == indent && (indent > 0 || !p.markerAt(p.pos))
}

func (p *parser) blockNode(o opening, r role) {
	p.spaces()
	if o.compact && p.peek() == '\t' {
		p.fail(tab)
	}
	p.skip(outside)
	switch {
	case p.leftOut(o):
		p.push(Scalar, 0, "", nil)
	case p.peek() != '&' && p.peek() != '!':
		p.blockContent(o, r)
	default:
		p.decorated(outside, r, func(r role) {
			o.compact = false
			if p.leftOut(o) {
				p.fail("an anchor or tag without a value")
			}
			p.blockContent(o, r)
		})
	}
}

func (p *parser) blockContent(o opening, r role) {
	mayOpen, here := o.compact || p.pos == p.first, layout{block, p.column()}
	switch c := p.peek(); {
	case c == '{' || c == '[':
		p.flowContent(layout{flow, o.indent}, r)
	case mayOpen && p.indicates('-'):
		p.sequence(here)
	case mayOpen && p.indicates('?'):
		p.mapping(here, r)
	default:
		start, line, before := p.pos, p.line, p.expansion
		p.scalar(layout{block, o.indent})
		p.spaces()
		if mayOpen && p.line == line && p.indicates(':') {
			// The scalar was the first key.
			p.pos, p.expansion = start, before
			p.stack = p.stack[:len(p.stack)-1]
			p.mapping(here, r)
		}
	}
}

// explicitKey reads from a question mark up to the colon.
func (p *parser) explicitKey(l layout) {
	p.pos++
	if l.style == flow {
		p.flowNode(l, inner)
		p.skip(l)
		return
	}
	p.blockNode(opening{indent: l.indent, compact: true, inMapping: true}, inner)
	follows := p.nextLine(l.indent)
	if !follows || !p.indicates(':') {
		p.fail("a key without a value")
	}
}
