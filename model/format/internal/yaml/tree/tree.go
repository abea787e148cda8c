// Package tree reads the syntax of a YAML or JSON model in little memory.
//
// YAML is what go.yaml.in/yaml/v3 says it is, plus the directive %YAML 1.2 and
// the escape \/. That library's tree takes 40 to 200 times the text, so a parser
// of our own reads the YAML that programs write, and stops at anything else. The
// library then reads the one state, or failing that the whole text. Only the
// library declares a text invalid, and the fuzz tests compare the parser with it.
//
// [Parse] checks the whole text, but of the states it keeps only the names and
// places. A [Cursor] reads one again when it is needed.
package tree

import (
	"context"
	"errors"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// The limits on a text, with its aliases written out.
const (
	MaxBytes = 1 << 30
	maxWhole = 64 << 20 // if the library has to read it in one piece
)

// ErrTooLarge is the fault of a text past MaxBytes.
var ErrTooLarge = fault.Limit("the model is past the limit of 1 GiB for YAML and JSON, aliases expanded", "use CSV for a model this large")

// Kind tells what a node is.
type Kind uint8

// The kinds.
const (
	Scalar   Kind = iota
	Merge         // the scalar <<, which as a key brings in another mapping's entries
	Sequence      // Items are its members
	Mapping       // Items are its keys and values in turn
	Deferred      // the mapping of the states, whose keys are Document.Keys
)

// Node is a value. An alias is a copy of its anchor's node, on its own line.
type Node struct {
	Text  string // may be part of the document's text, and then keeps all of it in memory
	Items []Node
	Line  int32 // from 1; 0 for a value that is left out
	Kind  Kind
}

// IsText reports whether the node is a single value.
func (n *Node) IsText() bool { return n.Kind <= Merge }

// Key is a state's name, with the place where its entry starts.
type Key struct {
	Name string
	Line int32
	at   int32
}

// States is the states of a model, before they are read.
type States struct {
	Keys  []Key // names may repeat
	Parts []int // where Keys are cut for threads
	Size  flat.Size

	full int64 // the count of edges at which the last part is full
}

// Add appends a state.
func (s *States) Add(key Key, rows, edges int64) {
	const partSize = 2048 // edges; a part then stays in the cache
	if s.Size.Edges >= s.full {
		s.Parts, s.full = append(s.Parts, len(s.Keys)), s.Size.Edges+partSize
	}
	s.Keys = append(s.Keys, key)
	s.Size = flat.Size{States: int64(len(s.Keys)), Rows: s.Size.Rows + rows, Edges: s.Size.Edges + edges}
}

// Measure counts the rows and edges in the value of a state, and may keep nothing of it.
type Measure func(state *Node) (rows, edges int64)

// Document is a text whose syntax is right.
type Document struct {
	Root    Node
	States         // of the Deferred node, if Root has one
	Cursor  Cursor // for those Keys
	Warning string // of the first tag that was passed over, if any
}

// Parse reads a text, whose lines end in \n.
func Parse(ctx context.Context, text string, measure Measure) (*Document, error) {
	return parse(ctx, text, measure, probeFrom)
}

func parse(ctx context.Context, text string, measure Measure, probeFrom int) (*Document, error) {
	if len(text) > MaxBytes {
		return nil, ErrTooLarge
	}
	var notJSON *stop
	if startsLikeJSON(text) {
		doc, err := newParser(ctx, text, measure).document((*parser).jsonRoot)
		if !errors.As(err, &notJSON) {
			return doc, err
		}
		if isComment(text[notJSON.at:]) {
			return nil, fault.At(notJSON.line, errComment)
		}
	}
	doc, err := parseYAML(ctx, text, measure, probeFrom)
	if invalid, ok := errors.AsType[*syntaxError](err); ok {
		return nil, invalid.fault(text, notJSON)
	}
	return doc, err
}

func parseYAML(ctx context.Context, text string, measure Measure, probeFrom int) (*Document, error) {
	p := newParser(ctx, text, measure)
	stopped, err := checkCharacters(text)
	if err != nil {
		return nil, err
	}
	if stopped == nil {
		doc, err := p.document((*parser).yamlRoot)
		if !errors.As(err, &stopped) {
			return doc, err
		}
	}
	if len(text) >= probeFrom {
		if err := p.probe(stopped); err != nil {
			return nil, stopped.place(err)
		}
	}
	if len(text) > maxWhole {
		return nil, stopped.limit("the model is past the limit of 64 MiB for YAML that cannot be read a state at a time")
	}
	doc, _, err := readWhole(ctx.Err, text, 0)
	if errors.Is(err, errNoMemory) {
		return nil, stopped.limit("the model cannot be read a state at a time, and in one piece it will not fit in the memory that this process may use")
	}
	return doc, stopped.place(err)
}

// Cursor reads states again. Each goroutine needs its own copy, made before any use.
type Cursor struct{ parser }

// Value returns the value of a key. It is valid until the next call.
func (c *Cursor) Value(key Key) (*Node, error) {
	c.pos, c.line = int(key.at), key.Line
	c.lineStart, c.first = c.pos-c.table.indent, c.pos
	if c.table.style != block {
		c.lineStart = -1 // no column matters, and no key is at a document marker
	}
	_, value := c.state()
	return value, c.err
}
