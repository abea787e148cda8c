package table

import (
	"errors"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// Stream is a table whose body is read in blocks, so that a file of any size
// takes a few megabytes. Its Body is empty.
type Stream struct {
	*Table
	source *text.Source
}

// Open reads up to the header, which find seeks in the first few megabytes.
func Open(source *text.Source, find func(content string) (*Table, error)) (*Stream, error) {
	first, err := source.Peek()
	if err != nil {
		return nil, err
	}
	t, err := find(first.Text)
	if err != nil {
		return nil, err
	}
	*first = text.Block{Text: t.Body, Line: t.HeaderLine + 1}
	t.Body = ""
	return &Stream{t, source}, nil
}

// maxQuoted bounds a quoted cell that runs on past a block, so that a stray quote cannot claim the whole file.
const maxQuoted = 64 << 20

// Blocks gives use every run of whole records. A block's memory is used again
// afterwards, so clone what is kept. A block without quotes has one record a
// line, and can be cut into parts for threads.
func (s *Stream) Blocks(use func(text.Block) error) error {
	return s.source.Blocks(s.wholeRecords, use)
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
		if errors.Is(err, errOpenQuote) && len(rest) <= maxQuoted {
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
