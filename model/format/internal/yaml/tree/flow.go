package tree

// flowNode reads a node within brackets.
//
//	Node = [ Anchor ] [ Tag ] ( Mapping | Sequence | Scalar | Alias ) .
func (p *parser) flowNode(l layout, r role) {
	p.skip(l)
	if p.peek() == '&' || p.peek() == '!' {
		p.decorated(l, r, func(r role) { p.flowContent(l, r) })
	} else {
		p.flowContent(l, r)
	}
}

func (p *parser) flowContent(l layout, r role) {
	switch p.peek() {
	case '{':
		p.mapping(l, r)
	case '[':
		p.bracketed(l)
	default:
		p.scalar(l)
	}
}

// bracketed reads a sequence from its bracket.
//
//	Sequence = "[" [ Node { "," Node } [ "," ] ] "]" .
func (p *parser) bracketed(l layout) {
	line := p.line
	mark := p.open()
	more := p.enter(l, ']')
	for more {
		p.value(l, false, inner)
		more = p.next(l, ']')
	}
	p.close(mark, Sequence, line)
}

// simple returns the end of a name or number at hand that has no special character.
func (p *parser) simple() int {
	text, i := p.text, p.pos
	if i < len(text) && classes[text[i]]&indicator != 0 {
		return i
	}
	for i < len(text) && classes[text[i]]&inWord != 0 {
		i++
	}
	return i
}

// simpleKey returns the end of the key at hand if it is of the commonest kind, and else 0.
func (p *parser) simpleKey() int {
	end := p.simple()
	if end == p.pos || end-p.pos > maxKey || p.at(end) != ':' || p.at(end+1) != ' ' {
		return 0
	}
	return end
}

// simpleEntry is entry for a simple key, with a short cut for the commonest values.
func (p *parser) simpleEntry(l layout, keyEnd int) {
	p.push(Scalar, p.line, p.text[p.pos:keyEnd], nil)
	if p.err == nil {
		p.pos = keyEnd + len(": ")
	}
	switch start, end := p.pos, p.simple(); {
	case end > start && (p.at(end) == ',' || p.at(end) == '}'):
		p.pos = end
		p.push(Scalar, p.line, p.text[start:end], nil)
	case p.peek() == '{':
		p.mapping(l, inner)
	default:
		p.flowNode(l, inner)
	}
}
