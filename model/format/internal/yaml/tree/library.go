package tree

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
)

const (
	// probeFrom is the size from which a fault of syntax is first sought near the place where the parser stopped.
	probeFrom = 1 << 20

	// The library takes up to 200 bytes for a byte of {a,a,a}, and our copy of its tree 50 more.
	worstGrowth = 300
	meterStep   = 64 << 10

	// slashMark stands in for the escape \/, which the library lacks. It is in a private-use plane.
	slashMark = "\U0010fffd\U0010fffd"
)

var (
	errNoMemory = errors.New("the library's tree will not fit in memory")
	errCut      = errors.New("the library read past the end of a part")

	version = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n|%TAG.*\n)*%YAML[ \t]+1\.)2`)
)

// meter feeds the library for as long as there is time and memory.
type meter struct {
	done func() error
	text string
	end  error // what follows the text
	fed  int
	err  error
}

func (m *meter) Read(into []byte) (int, error) {
	n := copy(into, m.text[m.fed:])
	m.fed += n
	switch {
	case m.done() != nil:
		m.err = m.done()
	case n == 0:
		m.err = m.end
	// A long collection's list is copied as it grows, hence the share of all that was fed.
	case m.fed/meterStep > (m.fed-n)/meterStep && memory.Need(worstGrowth*meterStep+12*int64(m.fed), "") != nil:
		m.err = errNoMemory
	}
	return n, m.err
}

// decode returns the library's tree of a text's one document, and whether it has slash marks.
func decode(done func() error, text string, end error) (top *yaml.Node, marked bool, err error) {
	if memory.Need(2*int64(len(text)), "") != nil {
		return nil, false, errNoMemory
	}
	marked = strings.Contains(text, `\/`) && !strings.Contains(text, slashMark[:4])
	if marked {
		text = strings.NewReplacer(`\\`, `\\`, `\/`, slashMark).Replace(text)
	}
	if at := version.FindStringSubmatchIndex(text); at != nil {
		text = text[:at[3]] + "1" + text[at[1]:]
	}
	input := &meter{done: done, text: text, end: end}
	for decoder := yaml.NewDecoder(input); ; {
		var document yaml.Node
		err = decoder.Decode(&document)
		switch {
		case input.err != nil && !errors.Is(input.err, io.EOF):
			return nil, false, input.err
		case errors.Is(err, io.EOF) && top == nil:
			return nil, false, fault.New("the file is empty", "write a model with a discount and states")
		case errors.Is(err, io.EOF):
			return top, marked, nil
		case err != nil:
			return nil, false, newSyntaxError(err)
		case len(document.Content) == 0 || isLeftOut(document.Content[0]):
		case top != nil:
			return nil, false, fault.At(document.Line, fault.New("a second YAML document starts here", "keep one model in a file"))
		default:
			top = document.Content[0]
		}
	}
}

func isLeftOut(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Value == "" && n.Style == 0 }

// copier turns the library's nodes into ours.
type copier struct {
	expansion
	marked  bool
	before  int32 // the lines before the text
	anchors map[*yaml.Node]*anchor
}

func (c *copier) node(from *yaml.Node) Node {
	n := Node{Text: from.Value, Line: c.before + int32(from.Line)}
	if from.Kind == yaml.AliasNode {
		n = c.expand(cmp.Or(c.anchors[from.Alias], new(anchor)), n.Line)
		c.weight += len(n.Text) + 1
		return n
	}
	if from.Style&yaml.TaggedStyle != 0 {
		c.refuse(n.Line, c.checkTag(from.Tag, n.Line, from.Kind == yaml.MappingNode))
	}
	switch {
	case from.Kind == yaml.MappingNode:
		n.Kind = Mapping
	case from.Kind == yaml.SequenceNode:
		n.Kind = Sequence
	case from.Tag == "!!merge":
		n.Kind = Merge
	case isLeftOut(from):
		n.Line = 0
	}
	if c.marked && from.Style&yaml.DoubleQuotedStyle != 0 {
		n.Text = strings.ReplaceAll(n.Text, slashMark, "/")
	} else if c.marked {
		n.Text = strings.ReplaceAll(n.Text, slashMark, `\/`)
	}
	weight := c.weight
	n.Items = make([]Node, len(from.Content))
	for i, item := range from.Content {
		n.Items[i] = c.node(item)
	}
	c.weight += len(n.Text) + 1
	if from.Anchor != "" {
		c.anchors[from] = &anchor{node: n, size: c.weight - weight}
	}
	return n
}

func countNodes(n *yaml.Node) int {
	count := 1
	for _, item := range n.Content {
		count += countNodes(item)
	}
	return count
}

// readWhole has the library read a text, which has so many lines before it. Alone says that it is
// one entry of a block mapping, and that nothing in it could have to do with lines around it.
func readWhole(done func() error, text string, before int32) (doc *Document, alone bool, err error) {
	top, marked, err := decode(done, text, io.EOF)
	if err != nil {
		return nil, false, err
	}
	if memory.Need(int64(countNodes(top)*nodeSize)*3/2, "") != nil {
		return nil, false, errNoMemory
	}
	c := &copier{expansion: expansion{size: len(text)}, marked: marked, before: before, anchors: map[*yaml.Node]*anchor{}}
	n := c.node(top)
	alone = n.Kind == Mapping && len(n.Items) == 2 && top.Style == 0 && len(c.anchors) == 0 && c.warning == ""
	return &Document{Root: n, Warning: c.warning}, alone, c.refusal
}

// stateByLibrary mends the parser's stop within the state that starts at start, if the library can read that state alone.
func (p *parser) stateByLibrary(lineStart, start int, line int32) (entry []Node) {
	if _, stopped := errors.AsType[*stop](p.err); !stopped || strings.Trim(p.text[lineStart:start], " ") != "" {
		return nil
	}
	end := p.endOfState(start)
	if end-lineStart > maxWhole {
		return nil
	}
	doc, alone, err := readWhole(p.done, p.text[lineStart:end], line-1)
	if err != nil || !alone {
		if p.again || p.done() != nil {
			p.err = cmp.Or(p.done(), memory.Need(worstGrowth*int64(end-lineStart), "reading the model"), err, errCut)
		}
		return nil
	}
	p.byLibrary++
	p.err, p.pos, p.lineStart, p.first = nil, end, end, end
	p.line = line + int32(strings.Count(p.text[start:end], "\n"))
	return doc.Root.Items
}

// endOfState returns the start of the first line after start that is not indented as part of that state.
func (p *parser) endOfState(start int) int {
	end := start
	for line := range strings.Lines(p.text[start:]) {
		end += len(line)
		first := len(p.text) - len(strings.TrimLeft(p.text[end:], " "))
		c, column := p.at(first), first-end
		goesOn := column == p.table.indent && (c == '-' || c == ':') && p.blankAt(first+1)
		if c != '\n' && c != '#' && c != 0 && column <= p.table.indent && !goesOn {
			break
		}
	}
	return end
}

// probe returns the text's fault if it is near the stop. The library reads the
// text without most of the states before the stop, and without its far end.
func (p *parser) probe(stopped *stop) error {
	head, lines, tail, end := "", 0, p.text[:min(len(p.text), stopped.at+probeFrom)], errCut
	if len(tail) == len(p.text) {
		end = io.EOF
	}
	from, last := 1, len(p.Keys)-1 // messages refer to the first state, and aliases to any with an anchor
	for from < last && int(p.Keys[from].at) <= p.lastAnchor {
		from++
	}
	if from < last {
		cut := p.Keys[last]
		head, lines, tail = tail[:p.Keys[from].at], int(cut.Line-p.Keys[from].Line), tail[cut.at:]
	}
	if len(head)+len(tail) > maxWhole || memory.Need(int64(2*lines+len(head)+len(tail)), "") != nil {
		return p.refusal
	}
	if lines > 0 {
		head += strings.Repeat("\n", lines) + strings.Repeat(" ", max(p.table.indent, 1))
	}
	_, _, err := decode(p.done, head+tail, end)
	if err == nil || errors.Is(err, errCut) || errors.Is(err, errNoMemory) {
		return p.refusal
	}
	return err
}
