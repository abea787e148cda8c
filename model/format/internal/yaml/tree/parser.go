package tree

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unsafe"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
)

const (
	maxDepth = 100  // a model needs 8
	maxKey   = 1000 // bytes from a key's start to its colon; YAML allows 1024 characters

	nodeSize = int(unsafe.Sizeof(Node{}))
)

// style is a way to write a collection.
type style uint8

const (
	block style = iota
	flow
	json
)

// layout is the style of a collection, and the column of the innermost block collection: -1 outside any.
type layout struct {
	style  style
	indent int
}

// role is the place of a node in a model.
type role uint8

const (
	inner role = iota
	root
	table // the value of states
)

// stop is the place where the parser met what it leaves to the library.
type stop struct {
	at, line int
	feature  string
}

func (s *stop) Error() string { return s.feature }

// The features of a text that is most likely not YAML at all.
const (
	malformed = "brackets, quotes or indentation of an unusual form"
	tab       = "a tab among its indentation"
)

// limit is the fault of a text that is too large to be left to the library.
func (s *stop) limit(cause string) error {
	return fault.At(s.line, fault.Limit(cause+": here it has "+s.feature, "write this part plainly, or use JSON or CSV"))
}

// parser descends through a text. A method that reads a node leaves it on the
// stack. After a failure the stack means nothing, and the parser stands at the
// end of the text, so that every loop ends.
type parser struct {
	done    func() error
	measure Measure
	text    string
	err     error

	pos       int
	line      int32
	lineStart int
	first     int // where the line's first token starts
	depth     int

	stack   []Node  // the items of the open collections
	scratch []Node  // the latest block of the items within the current state
	kept    []Node  // that of all other items, and of those under an anchor
	items   *[]Node // one of the two
	claimed int     // bytes since the memory was last checked

	States
	table      layout               // of the mapping that has the keys
	again      bool                 // the text has been read once
	byLibrary  int                  // states that the library has read
	anchors    map[string][]*anchor // for each name in order: an alias means the last one before it
	lastAnchor int                  // the place of the last of all
	expansion
}

func newParser(ctx context.Context, text string, measure Measure) *parser {
	p := &parser{done: ctx.Err, measure: measure, text: text, line: 1, expansion: expansion{size: len(text)}}
	p.items, p.anchors = &p.kept, map[string][]*anchor{}
	return p
}

func (p *parser) document(top func(*parser)) (*Document, error) {
	top(p)
	if err := cmp.Or(p.err, p.refusal); err != nil {
		return nil, err
	}
	again := parser{done: p.done, text: p.text, table: p.table, anchors: p.anchors, again: true}
	return &Document{Root: *p.top(), States: p.States, Warning: p.warning, Cursor: Cursor{again}}, nil
}

func (p *parser) abort(err error) {
	p.err = cmp.Or(p.err, err)
	p.pos = len(p.text)
}

func (p *parser) fail(feature string) { p.abort(&stop{p.pos, int(p.line), feature}) }

// at returns the byte at i, and 0 past the end.
func (p *parser) at(i int) byte {
	if i < len(p.text) {
		return p.text[i]
	}
	return 0
}

func (p *parser) peek() byte { return p.at(p.pos) }

func (p *parser) blankAt(i int) bool { return p.at(i) <= ' ' }

// indicates reports whether the next token is c as a block indicator.
func (p *parser) indicates(c byte) bool { return p.peek() == c && p.blankAt(p.pos+1) }

func (p *parser) column() int { return p.pos - p.lineStart }

// markerAt reports whether a line that starts at i starts or ends a document.
func (p *parser) markerAt(i int) bool {
	c := p.at(i)
	return (c == '-' || c == '.') && p.at(i+1) == c && p.at(i+2) == c && p.blankAt(i+3)
}

func (p *parser) spaces() {
	for p.peek() == ' ' {
		p.pos++
	}
}

// skip moves to the next token. It leaves to the library a tab that might count as indentation.
func (p *parser) skip(l layout) {
	text, i, fresh := p.text, p.pos, p.pos == p.first
	for ; i < len(text); i++ {
		c := text[i]
		if c == ' ' || c == '\t' && (!fresh || l.style != block && l.indent < 0) || c == '\r' && l.style == json {
			continue
		}
		if c == '\n' {
			p.line++
			p.lineStart = i + 1
			fresh = true
			continue
		}
		if c != '#' || l.style == json {
			break
		}
		comment, _, _ := strings.Cut(text[i:], "\n")
		i += len(comment) - 1
	}
	p.pos = i
	if fresh {
		p.first = i
	}
	if p.peek() == '\t' {
		p.fail(tab)
	}
}

// claim notes an allocation, and reports whether there is memory and time for it.
func (p *parser) claim(bytes int) bool {
	const step = 4 << 20
	p.claimed += bytes
	if p.claimed >= step {
		p.claimed = 0
		if err := cmp.Or(p.done(), memory.Need(int64(bytes+step), "reading the model")); err != nil {
			p.abort(fault.At(int(p.line), err))
		}
	}
	return p.err == nil
}

// grow makes a list able to take one more item, and reports whether there was memory for that.
func grow[T Node | Key](p *parser, list *[]T) bool {
	var item T
	more := len(*list)/2 + 64
	if len(*list) == cap(*list) && p.claim((len(*list)+more)*int(unsafe.Sizeof(item))*5/4) {
		*list = slices.Grow(*list, more)
	}
	return p.err == nil
}

func (p *parser) push(kind Kind, line int32, text string, items []Node) {
	if len(p.stack) == cap(p.stack) && !grow(p, &p.stack) {
		return
	}
	p.stack = p.stack[:len(p.stack)+1]
	p.weight += len(text) + 1
	n := p.top()
	n.Text, n.Items, n.Line, n.Kind = text, items, line, kind
}

func (p *parser) top() *Node { return &p.stack[len(p.stack)-1] }

// open starts a collection, and returns the mark to close it with.
func (p *parser) open() int {
	p.depth++
	if p.depth > maxDepth {
		p.fail("collections nested more than 100 deep")
	}
	return len(p.stack)
}

// close replaces the items since the mark by their collection.
func (p *parser) close(mark int, kind Kind, line int32) {
	items, free := p.stack[mark:], cap(*p.items)-len(*p.items)
	p.stack = p.stack[:mark]
	p.depth--
	if len(items) > free {
		size := max(len(items), min(2*cap(*p.items)+64, 1<<14))
		if !p.claim(size * nodeSize) {
			return
		}
		*p.items = make([]Node, 0, size)
	}
	start := len(*p.items)
	*p.items = append(*p.items, items...)
	p.push(kind, line, "", slices.Clip((*p.items)[start:]))
}

// mapping reads a mapping from its first key, or from its brace.
//
//	Mapping = Entry { LineOfSameIndent Entry } | "{" [ Entry { "," Entry } [ "," ] ] "}" .
func (p *parser) mapping(l layout, r role) {
	kind, line := Mapping, p.line
	mark := p.open()
	more := p.enter(l, '}')
	for more {
		switch {
		case r == table:
			kind, p.table = Deferred, l
			p.note()
		case r == inner && l.style == flow:
			p.simpleEntry(l)
		default:
			p.entry(l, r)
		}
		more = p.next(l, '}')
	}
	p.close(mark, kind, line)
}

// sequence reads a sequence from its first dash, or from its bracket.
//
//	Sequence = "-" Node { LineOfSameIndent "-" Node } | "[" [ Node { "," Node } [ "," ] ] "]" .
func (p *parser) sequence(l layout) {
	line := p.line
	mark := p.open()
	more := p.enter(l, ']')
	for more {
		if l.style == block {
			p.pos++
			p.blockNode(opening{indent: l.indent, compact: true}, inner)
		} else {
			p.flowNode(l, inner)
		}
		more = p.next(l, ']') && (l.style != block || p.indicates('-'))
	}
	p.close(mark, Sequence, line)
}

// entry reads a key and its value. The states of the root are only noted.
//
//	Entry = [ "?" ] Scalar ":" Node .
func (p *parser) entry(l layout, r role) {
	explicit := p.key(l)
	place := inner
	if r == root && p.err == nil && len(p.Keys) == 0 && p.top().Kind == Scalar && strings.ToLower(p.top().Text) == "states" {
		place = table
	}
	if l.style == block {
		p.blockNode(opening{indent: l.indent, compact: explicit, inMapping: true}, place)
	} else {
		p.flowNode(l, place)
	}
}

// enter moves to the first item of a collection, if there is one.
func (p *parser) enter(l layout, closer byte) bool {
	if l.style == block {
		return p.err == nil
	}
	p.pos++
	p.skip(l)
	if p.peek() == closer {
		p.pos++
		return false
	}
	return p.err == nil
}

// next moves to the next item of a collection, if there is one.
func (p *parser) next(l layout, closer byte) bool {
	if l.style == block {
		return p.nextLine(l.indent)
	}
	if p.peek() != ',' {
		p.skip(l)
	}
	switch p.peek() {
	case closer:
		p.pos++
	case ',':
		if p.at(p.pos+1) == ' ' && (classes[p.at(p.pos+2)]&indicator == 0 && l.style == flow || p.at(p.pos+2) == '"') {
			p.pos += len(", ")
			return true
		}
		return p.enter(l, closer)
	default:
		p.fail(malformed)
	}
	return false
}

// key reads a key and its colon. An explicit one starts with a question mark.
func (p *parser) key(l layout) (explicit bool) {
	start, line := p.pos, p.line
	explicit = l.style != json && p.indicates('?')
	switch {
	case l.style == json:
		p.jsonString()
		if p.peek() != ':' {
			p.skip(l)
		}
	case explicit:
		p.explicitKey(l)
	default:
		p.scalar(l)
		p.spaces()
		if p.err == nil && (p.line != line || p.pos-start > maxKey) {
			p.pos, p.line = start, line
			p.fail("a key that is very long, or runs over lines")
		}
	}
	if p.peek() != ':' || l.style == block && !p.blankAt(p.pos+1) {
		p.fail(malformed)
		return false
	}
	p.pos++
	return explicit
}

// note reads a state for the first time, and keeps its key.
func (p *parser) note() {
	start, line := p.pos, p.line
	key, value := p.state()
	if len(p.Keys)%256 == 0 && p.done() != nil {
		p.abort(p.done())
	}
	if err := flat.CheckSize(int64(len(p.Keys)+1), 0); err != nil {
		p.abort(fault.At(int(line), err))
	}
	if p.err == nil && (key.Kind != Scalar || key.Line != line) {
		p.pos, p.line = start, line
		p.fail("a merge key or another key that is no name among the states")
	}
	if grow(p, &p.Keys) {
		rows, edges := p.measure(value)
		p.Add(Key{key.Text, line, int32(start)}, rows, edges)
	}
}

// state reads an entry of the table. It is valid until the parser goes on.
func (p *parser) state() (key, value *Node) {
	start, line, lineStart := p.pos, p.line, p.lineStart
	mark, lastAnchor, size := len(p.stack), p.lastAnchor, p.size
	p.items = &p.scratch
	p.scratch = p.scratch[:0]
	p.entry(p.table, inner)
	p.items = &p.kept
	if p.table.style == block {
		p.nextLine(p.table.indent)
	}
	entry := p.stack[mark:]
	p.stack = p.stack[:mark]
	if p.err != nil && p.table.style == block && p.lastAnchor == lastAnchor && p.size == size {
		entry = p.stateByLibrary(lineStart, start, line)
	}
	if p.err != nil {
		return nil, nil
	}
	return &entry[0], &entry[1]
}
