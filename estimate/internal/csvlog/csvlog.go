// Package csvlog reads a log in CSV into a tally: a file for each layout, beside
// those that find the columns, read the cells, and suggest the flags that fit.
package csvlog

import (
	"context"
	"errors"
	"io"
	"strings"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// The layouts.
const (
	Steps     = "steps"
	States    = "states"
	Sequences = "sequences"
	Matrix    = "matrix"
)

// Options say how a file is read.
type Options struct {
	tally.Options // but for its Variables, which the columns give

	Layout      string
	Given       map[string]string // headings by role
	Ignore      []string
	NeedsPayoff bool // a log of steps is refused without a reward or a cost
}

// File is what a file holds.
type File struct {
	*tally.Tally

	Paid, Costs bool   // it has payoffs, and calls them costs
	Done        string // the heading of that column, or empty
	CutAt       int    // a line that is done at a length which many runs have and none exceeds, or 0
	Censored    bool   // steps that went on were left out, where those that ended the run count

	Warnings, Notes []string
}

// reader is what the layouts share.
type reader struct {
	File
	*table.Stream
	Options

	columns [roleIgnored][]int // of each role; several only for a state with variables
	roles   []role             // of each column
	sample  [][]string         // the first records
	marks   table.Marks
	sort    bool // lines are kept, to be sorted by time
	warned  bool // of a line that looks like the header
}

// errUnsorted ends a reading that took the lines to be in the order of their times.
var errUnsorted = errors.New("the lines are not in order")

// Read tallies a file. One that can be read twice is first taken to be in the
// order of its times, which needs no memory for its lines.
func Read(ctx context.Context, from io.Reader, options Options) (*File, error) {
	if file, seeks := from.(io.Seeker); seeks {
		start, err := file.Seek(0, io.SeekCurrent)
		if err == nil {
			f, err := read(ctx, from, options, false)
			if !errors.Is(err, errUnsorted) {
				return f, err
			}
			if _, err := file.Seek(start, io.SeekStart); err != nil {
				return nil, fault.System(err, "cannot be read again to sort its lines", "sort them by time")
			}
		}
	}
	return read(ctx, from, options, true)
}

func read(ctx context.Context, from io.Reader, options Options, sort bool) (*File, error) {
	r := &reader{Options: options, sort: sort}
	readBody := map[string]func(context.Context) error{Steps: r.readSteps, States: r.readStates, Sequences: r.readSequences, Matrix: r.readMatrix}[r.Layout]
	if readBody == nil {
		return nil, fault.Unknown("layout", r.Layout, []string{Steps, States, Sequences, Matrix})
	}
	source, err := text.Open(ctx, from)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(source.Head) == "" && len(source.Head) < 1<<10 {
		return &File{Tally: tally.New(r.Options.Options)}, nil
	}
	r.Stream, err = table.OpenWith(source, r.findHeader)
	if err != nil {
		return nil, err
	}
	if err := r.assignRoles(); err != nil {
		return nil, fault.At(r.HeaderLine, err)
	}
	r.Tally = tally.New(r.Options.Options)
	if err := readBody(ctx); err != nil {
		return nil, err
	}
	r.nameTheCount()
	file := r.File
	return &file, r.marks.Check(r.Separator)
}

// nameTheCount says which column multiplied the steps. One called weight may as well be a body's.
func (r *reader) nameTheCount() {
	if !r.has(roleCount) {
		return
	}
	heading := r.heading(roleCount)
	message := "the column " + fault.Quote(heading) + " is taken for a count, which makes " + tally.Counted(tally.Steps(r.Transitions), "step")
	if table.Key(heading) == "weight" && r.Given["count"] == "" {
		r.warn(message + "; if it is something else, drop it with --ignore; if not, say so with " + columnFlag(roleCount, heading))
	} else {
		r.Notes = append(r.Notes, message)
	}
}

func (r *reader) warn(message string) { r.Warnings = append(r.Warnings, message) }

// eachBlock gives use every run of whole records.
func (r *reader) eachBlock(use func(text.Block) error) error {
	for {
		block, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := use(block); err != nil {
			return err
		}
	}
}

// eachLine gives use the cells of every record but the header's repeats.
func (r *reader) eachLine(use func(line int, cells []string) error) error {
	return r.eachBlock(func(block text.Block) error {
		return r.Each(block, func(line int, cells []string) error {
			if r.repeatsHeader(line, cells) {
				return nil
			}
			return use(line, cells)
		})
	})
}
