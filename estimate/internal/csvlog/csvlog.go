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
	Names       tally.Options // but for its Variables, which the columns give
	Layout      string
	Given       map[string]string // headings by role
	Ignore      []string
	NeedsPayoff bool // a log of steps is refused without a reward or a cost
}

// reader is what the layouts share.
type reader struct {
	*tally.Tally
	*table.Stream
	Options

	columns [roleIgnored][]int // of each role; several only for a state with variables
	roles   []role             // of each column
	payoffs role               // roleReward or roleCost
	sample  [][]string         // the first records
	marks   table.Marks
	order   order
	warned  bool // of a line that looks like the header
}

// order is how the lines of the layout States are taken to stand. Each needs more memory than the one before.
type order uint8

const (
	ascending   order = iota // episode after episode with ascending ids, so that one line is kept
	interleaved              // those of an episode by time, so that one line of each is kept
	unsorted                 // so that all are kept, if they have times
)

// Error makes an order the fault that ends a reading which took the lines to stand in a stricter one.
func (order) Error() string { return "the lines are not in order" }

// Read tallies a file. One that can be read again is first taken to be in the strictest order.
func Read(ctx context.Context, from io.Reader, options Options) (*tally.Tally, error) {
	file, seeks := from.(io.Seeker)
	if !seeks {
		return read(ctx, from, options, unsorted)
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return read(ctx, from, options, unsorted)
	}
	for assumed := ascending; ; {
		t, err := read(ctx, from, options, assumed)
		if !errors.As(err, &assumed) {
			return t, err
		}
		if _, err := file.Seek(start, io.SeekStart); err != nil {
			return nil, fault.System(err, "cannot be read again to sort its lines", "sort them by episode and time")
		}
	}
}

func read(ctx context.Context, from io.Reader, options Options, assumed order) (*tally.Tally, error) {
	r := &reader{Tally: tally.New(options.Names), Options: options, order: assumed}
	readBody := map[string]func(context.Context) error{Steps: r.readSteps, States: r.readStates, Sequences: r.readSequences, Matrix: r.readMatrix}[r.Layout]
	if readBody == nil {
		return nil, fault.Unknown("layout", r.Layout, []string{Steps, States, Sequences, Matrix})
	}
	source, err := text.Open(ctx, from)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(source.Head) == "" && len(source.Head) < 1<<10 {
		return r.Tally, nil
	}
	r.Stream, err = table.Open(source, r.findHeader)
	if err != nil {
		return nil, err
	}
	if err := r.assignRoles(); err != nil {
		return nil, fault.At(r.HeaderLine, err)
	}
	if err := readBody(ctx); err != nil {
		return nil, err
	}
	r.nameTheCount()
	return r.Tally, r.marks.Check(r.Separator)
}

// nameTheCount says which column multiplied the steps. One called weight may as well be a body's.
func (r *reader) nameTheCount() {
	if !r.has(roleCount) {
		return
	}
	heading := r.heading(roleCount)
	message := "the column " + fault.Quote(heading) + " is taken for a count, which makes " + tally.Counted(tally.Steps(r.Transitions), "step")
	if table.Key(heading) == "weight" && r.Given["count"] == "" {
		r.Warn(message + "; if it is something else, drop it with --ignore; if not, say so with " + columnFlag(roleCount, heading))
	} else {
		r.Note(message)
	}
}

// eachLine gives use the cells of every record but the header's repeats.
func (r *reader) eachLine(use func(line int, cells []string) error) error {
	return r.Blocks(func(block text.Block) error {
		return r.Each(block, func(line int, cells []string) error {
			if r.repeatsHeader(line, cells) {
				return nil
			}
			return use(line, cells)
		})
	})
}
