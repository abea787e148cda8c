package table

import (
	"errors"
	"io"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// Stream is a table whose body is read in blocks, so that a file of any size
// takes a few megabytes. Its Body is empty.
type Stream struct {
	*Table
	source *text.Source
	rest   text.Block // what follows the header in the first block
}

// Open reads up to the header, which it finds as Find does.
func Open(source *text.Source, wanted ...string) (*Stream, error) {
	return OpenWith(source, func(content string) (*Table, error) { return Find(content, wanted...) })
}

// OpenWith is Open with another way to find the header in the first few megabytes.
func OpenWith(source *text.Source, find func(content string) (*Table, error)) (*Stream, error) {
	first, err := source.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	t, err := find(first.Text)
	if err != nil {
		return nil, err
	}
	s := &Stream{Table: t, source: source, rest: text.Block{Text: t.Body, Line: t.HeaderLine + 1}}
	t.Body = ""
	return s, nil
}

// maxQuoted bounds a quoted cell that runs on past a block, so that a stray quote cannot claim the whole file.
const maxQuoted = 64 << 20

// Blocks gives use every run of whole records. A block's memory is used again
// afterwards, so clone what is kept. A block without quotes has one record a
// line, and can be cut into parts for threads.
func (s *Stream) Blocks(use func(text.Block) error) error {
	var open text.Block // a record whose quote the block before left open
	err := s.source.Blocks(s.rest, func(block text.Block) error {
		if len(open.Text) > maxQuoted {
			return fault.At(open.Line, errOpenQuote)
		}
		if open.Text != "" {
			block = text.Block{Text: open.Text + block.Text, Line: open.Line}
		}
		end := s.wholeRecords(block.Text)
		block.Text, open.Text = block.Text[:end], strings.Clone(block.Text[end:])
		if open.Text != "" {
			open.Line = block.Line + strings.Count(block.Text, "\n")
		}
		if end == 0 {
			return nil
		}
		return use(block)
	})
	if err == nil && open.Text != "" {
		return fault.At(open.Line, errOpenQuote)
	}
	return err
}

// wholeRecords returns the length of the text before a record whose quote stays open.
func (t *Table) wholeRecords(content string) int {
	var scratch []string
	for rest := content; ; {
		quote := strings.IndexByte(rest, '"')
		if quote < 0 {
			return len(content)
		}
		rest = rest[strings.LastIndexByte(rest[:quote], '\n')+1:]
		cells, after, err := t.split(scratch[:0], rest)
		if errors.Is(err, errOpenQuote) {
			return len(content) - len(rest)
		} else if err != nil {
			return len(content) // Record reports it, in its turn
		}
		scratch, rest = cells, after
	}
}

// Each gives use the cells of every record of a block, and places any fault on the record's line.
func (t *Table) Each(block text.Block, use func(line int, cells []string) error) (err error) {
	var cells []string
	var lines int
	for rest, line := block.Text, block.Line; rest != ""; line += lines {
		cells, rest, lines, err = t.Record(cells, rest)
		if err == nil && len(cells) > 0 {
			err = use(line, cells)
		}
		if err != nil {
			return fault.At(line, err)
		}
	}
	return nil
}
