package tree

// flowNode reads a node within brackets, or one of JSON.
//
//	Node = [ Anchor ] [ Tag ] ( Mapping | Sequence | Scalar | Alias ) .
func (p *parser) flowNode(l layout, r role) {
	p.spaces()
	if p.blankAt(p.pos) || p.peek() == '#' {
		p.skip(l)
	}
	if l.style == flow && (p.peek() == '&' || p.peek() == '!') {
		p.decorated(l, r, func(r role) { p.flowContent(l, r) })
	} else {
		p.flowContent(l, r)
	}
}

func (p *parser) flowContent(l layout, r role) {
	switch c := p.peek(); {
	case c == '{':
		p.mapping(l, r)
	case c == '[':
		p.sequence(l)
	case l.style == flow:
		p.scalar(l)
	case c == '"':
		p.jsonString()
	default:
		p.jsonWord()
	}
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

// simpleEntry is entry, with short cuts for the commonest keys and values.
func (p *parser) simpleEntry(l layout) {
	keyEnd := p.simple()
	if keyEnd == p.pos || keyEnd-p.pos > maxKey || p.at(keyEnd) != ':' || p.at(keyEnd+1) != ' ' {
		p.entry(l, inner)
		return
	}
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
