package prism

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
)

// file is any PRISM file.
type file struct {
	source     *text.Source
	kind       string // of its content, as a comment may announce it
	header     string
	headerLine int

	// The form of the lines of a .tra or .trew file.
	states  int
	chain   bool // the lines have no choice
	typed   bool // a comment has told the type
	rewards bool
}

// readHeader reads up to the header line, which is the first that is not a comment.
func (f *file) readHeader() error {
	for f.header == "" {
		block, err := f.source.Peek()
		if err != nil || block.Text == "" {
			return cmp.Or(err, fault.New("the file holds no data", "export it again"))
		}
		err = f.cutLine(block, func(number int, line string) error {
			f.header, f.headerLine = strings.Clone(line), number
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// comment reads a comment that announces the kind of a file, or the type of its model, and passes over any other.
func (f *file) comment(remark string) (err error) {
	kind, _, _ := strings.Cut(strings.ToLower(remark), " (")
	switch {
	case kind != "transitions" && !slices.Contains(otherKinds, strings.ToLower(remark)):
	case f.kind == "transitions" && f.header != "":
		err = ErrCombined
	case kind != f.kind:
		err = fault.New("this file says that it holds "+kind+", not "+f.kind, "check its name and extension")
	case strings.HasSuffix(remark, ")"):
		f.typed = true
		f.chain, err = explicit.CheckType(remark[len("transitions (") : len(remark)-1])
	}
	return err
}

var otherKinds = []string{"states", "labels", "observations", "state rewards", "transition rewards"}

// cutLine takes the first line off a block, and gives it to data unless it is blank or a comment.
func (f *file) cutLine(block *text.Block, data func(number int, line string) error) error {
	number, line := block.CutLine()
	if remark, isComment := strings.CutPrefix(line, "#"); isComment {
		return fault.At(number, f.comment(strings.TrimSpace(remark)))
	} else if line == "" {
		return nil
	}
	return fault.At(number, data(number, explicit.PlainBlanks(line)))
}

func (f *file) eachLine(data func(number int, line string) error) error {
	return f.source.Blocks(func(lines string) int { return len(lines) }, func(block text.Block) (err error) {
		for block.Text != "" && err == nil {
			err = f.cutLine(&block, data)
		}
		return err
	})
}

// run is a stretch of consecutive lines with one source, choice and action.
type run struct {
	from, choice, action int32
	first, end           int32 // its edges
	line                 int32
}

func (r *run) lineOf(edge int32) int32 { return r.line + edge - r.first }

func compareChoices(a, b run) int {
	return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.choice, b.choice))
}

// part is the lines that one thread has read.
type part struct {
	flat.Edges
	runs    []run
	actions []string // of each run, in the memory of the text
}

// entry is one line.
type entry struct {
	from, choice, to int32
	value            explicit.Value
	action           string
}

// eachPart reads the lines with many threads, and gives use the parts in order.
func (f *file) eachPart(ctx context.Context, use func(*part) error) error {
	return text.InParts(ctx, f.source, func(string) bool { return true }, f.scan, use)
}

func (f *file) scan(p *part, block text.Block) error {
	p.Reset()
	p.runs, p.actions = p.runs[:0], p.actions[:0]
	var e entry
	anyLine := func(number int, line string) error {
		if err := f.parse(line, &e); err != nil {
			return err
		}
		return p.add(f, &e, number)
	}
	for block.Text != "" {
		used := f.scanPlain(block.Text, &e)
		if used == 0 {
			if err := f.cutLine(&block, anyLine); err != nil {
				return err
			}
			continue
		}
		if err := p.add(f, &e, block.Line); err != nil {
			return fault.At(block.Line, err)
		}
		block.Text, block.Line = block.Text[used:], block.Line+1
	}
	return nil
}

func (p *part) add(f *file, e *entry, line int) error {
	if !f.rewards {
		if err := e.value.CheckProbability(); err != nil {
			return err
		}
		if f.chain && !f.typed && exact.Frac(3, 2).Less(e.value.Lo) {
			return fault.New("the value "+e.value.Lo.Brief()+" is above 1, like a rate of a continuous-time chain (CTMC)", "only discrete-time models can be read")
		}
	}
	next := run{from: e.from, choice: e.choice, first: int32(p.Len()), line: int32(line)}
	if last := len(p.runs) - 1; last < 0 || !p.runs[last].goesOnWith(next) || p.actions[last] != e.action {
		p.runs, p.actions = append(p.runs, next), append(p.actions, e.action)
	}
	e.value.AppendTo(&p.Edges, e.to)
	p.runs[len(p.runs)-1].end = int32(p.Len())
	return nil
}

func (r *run) goesOnWith(next run) bool {
	return r.from == next.from && r.choice == next.choice && r.lineOf(next.first) == next.line
}

// scanPlain reads a line as PRISM writes it, and returns its length. For any other line it returns 0.
func (f *file) scanPlain(s string, e *entry) (used int) {
	e.from, used = explicit.ScanIndex(s, 0, f.states)
	if used == 0 || s[used] != ' ' {
		return 0
	}
	if !f.chain {
		e.choice, used = explicit.ScanIndex(s, used+1, flat.MaxEdges)
		if used == 0 || s[used] != ' ' {
			return 0
		}
	}
	e.to, used = explicit.ScanIndex(s, used+1, f.states)
	if used == 0 || s[used] != ' ' {
		return 0
	}
	used = e.value.Scan(s, used+1)
	if used == 0 || f.rewards && e.value.Interval {
		return 0
	}
	e.action = ""
	if s[used] == ' ' && !f.rewards {
		start := used + 1
		for used = start; used < len(s) && s[used] > ' ' && s[used] < utf8.RuneSelf && s[used] != ':'; {
			used++
		}
		e.action = s[start:used]
	}
	if used == len(s) || s[used] != '\n' {
		return 0
	}
	return used + 1
}

// parse reads a line in whatever form it has.
func (f *file) parse(line string, e *entry) error {
	if strings.Contains(line, ":") {
		return fault.New("this is PRISM's rows layout, with one line for each choice", "export it again without the rows option")
	}
	rest, err := f.cutEdge(line, e)
	if err != nil {
		return err
	}
	if f.rewards {
		e.value.Lo, err = explicit.ParseReward(rest)
		e.value.Interval = false
		return err
	}
	value, action := explicit.CutWord(rest)
	if end := strings.IndexByte(rest, ']'); rest[0] == '[' && end > 0 {
		value, action = rest[:end+1], strings.TrimSpace(rest[end+1:])
	}
	e.action, err = action, e.value.Parse("the probability", value)
	if err == nil && strings.ContainsAny(action, " \t") {
		err = fault.New("the line has too many fields", "write source, choice (in an MDP), target, value and an optional action")
	}
	return err
}

// cutEdge reads the source, the choice (in an MDP) and the target that start a line.
func (f *file) cutEdge(line string, e *entry) (rest string, err error) {
	var choice int64
	word, rest := explicit.CutWord(line)
	from, err := explicit.ParseState(word, f.states)
	if err == nil && !f.chain {
		word, rest = explicit.CutWord(rest)
		choice, err = explicit.ParseCount("the choice", word)
	}
	word, rest = explicit.CutWord(rest)
	to, errTo := explicit.ParseState(word, f.states)
	if errTo == nil && rest == "" {
		errTo = fault.New("the line has no value", "check that the counts fit a chain or an MDP; a transition system without probabilities cannot be read")
	}
	e.from, e.choice, e.to = int32(from), int32(choice), int32(to)
	return rest, cmp.Or(err, errTo, flat.CheckSize(0, choice))
}
