package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// role is what a column of a log holds.
type role uint8

const (
	roleFrom role = iota
	roleAction
	roleTo
	rolePayoff
	roleCount
	roleDone
	roleIgnored
	roleUnnamed
)

// headings are the names of each role's column. The first that a header has counts.
var headings = [roleIgnored]string{
	roleFrom:   "state|idstatefrom|s",
	roleAction: "action|idaction|a",
	roleTo:     "next_state|idstateto|sp",
	rolePayoff: "reward|cost|r",
	roleCount:  "count|weight",
	roleDone:   table.DoneColumns,
}

var inGo = fault.NewGlossary(map[string]string{"--ignore": "Options.Ignore"})

// logReader reads a CSV log into the tally.
type logReader struct {
	*estimation
	*table.Stream
	roles  []role           // of each column
	column [roleIgnored]int // of each role, or -1

	spellings *spellings
	scanners  [2][]scanner // for a round and the next
	partSize  int

	_ [64]byte // keeps what the scanners read out of the cache lines that the tallying thread writes

	marks  table.Marks
	cells  []string
	warned bool // a line that looks like the header has drawn a warning
	learnt lesson
	last   struct { // that was read in full
		line []byte
		reading
	}
}

// reading is what a line says. The count is 0 if it has no step.
type reading struct {
	transition int32
	count      int64
	payoff     exact.Number
}

func (e *estimation) readLog(ctx context.Context, r io.Reader) error {
	source, err := text.Open(ctx, r)
	if err != nil || strings.TrimSpace(source.Head) == "" && len(source.Head) < 1<<10 {
		return err
	}
	l := &logReader{estimation: e, spellings: newSpellings(), partSize: firstPart}
	for i := range l.scanners {
		l.scanners[i] = make([]scanner, 4*runtime.GOMAXPROCS(0))
	}
	if l.Stream, err = table.Open(source, headings[:roleCount]...); err != nil {
		return err
	}
	if err := l.assignRoles(); err != nil {
		return fault.At(l.HeaderLine, err)
	}
	for {
		block, err := l.Next()
		if errors.Is(err, io.EOF) {
			return l.marks.Check(l.Separator)
		} else if err != nil {
			return err
		}
		if err := l.readBlock(ctx, block); err != nil {
			return err
		}
	}
}

func (l *logReader) assignRoles() (err error) {
	kept := *l.Table // the header without the columns that are to be ignored
	kept.Columns = slices.Clone(l.Columns)
	for _, name := range l.Ignore {
		if !slices.Contains(l.Columns, table.Key(name)) {
			return fault.About("--ignore", fault.Unknown("column", name, l.Headings))
		}
	}
	for at, key := range l.Columns {
		if l.roles = append(l.roles, roleIgnored); key == "" && at > 0 {
			l.roles[at] = roleUnnamed
		} else if slices.ContainsFunc(l.Ignore, func(name string) bool { return table.Key(name) == key }) {
			kept.Columns[at] = ""
		}
	}
	if err := checkKind(&kept); err != nil {
		return err
	}
	for r, names := range headings {
		_, misspelt := kept.Nearest(names, headings[:]...)
		if l.column[r] = -1; !kept.Has(names) && !l.needs(role(r)) && (!misspelt || role(r) >= roleCount) {
			continue
		}
		if l.column[r], err = kept.Column(names, headings[:]...); err != nil {
			return err
		}
		l.roles[l.column[r]] = role(r)
	}
	if unused := kept.Unused(func(at int) bool { return l.roles[at] < roleIgnored }); len(unused) > 0 {
		l.warnUnused(unused)
	}
	l.paid, l.Costs = kept.Has(headings[rolePayoff]), l.Costs || kept.Has("cost")
	return nil
}

// warnUnused names the columns that are ignored, and what the log lacks that one of them may have been meant for.
func (l *logReader) warnUnused(unused []string) {
	var lacking []string
	for _, r := range []role{roleAction, rolePayoff, roleCount, roleDone} {
		if name, _, _ := strings.Cut(headings[r], "|"); l.column[r] < 0 {
			lacking = append(lacking, name)
		}
	}
	remedy := "--ignore drops a column without this warning"
	if lacking != nil {
		remedy = "if one is meant as " + strings.Join(lacking, " or ") + ", give it that name; " + remedy
	}
	l.warn(inGo.Apply(fault.New("these columns are ignored: "+fault.List(unused), remedy)).Error())
}

// needs reports whether a column must be there. Payoffs need not, if a structure gives them or a target may replace them.
func (l *logReader) needs(r role) bool {
	return r == roleFrom || r == roleTo || r == rolePayoff && l.structure == nil && l.Discount != nil && exact.FromRat(l.Discount).Less(exact.One)
}

// checkKind refuses a header that is a model's, or has two kinds of payoff.
func checkKind(t *table.Table) error {
	switch {
	case t.Has("probability") || t.Has("lower") && t.Has("upper"):
		return fault.New("the file gives probabilities, so it is a model and not a log of steps", "give it to rmdp solve; or, if it is a log, drop the probabilities with --ignore")
	case t.Has("cost") && t.Has("reward|r"):
		return fault.New("the header has both a reward and a cost", "drop one with --ignore")
	}
	return nil
}

// repeatsHeader reports whether a line is the header again, as in logs that were joined.
// With nothing but names in it, it might also be a step, and is read as one with a warning.
func (l *logReader) repeatsHeader(line int, cells []string) bool {
	for _, at := range l.column {
		if at >= 0 && strings.TrimPrefix(cells[at], "\ufeff") != l.Headings[at] {
			return false
		}
	}
	if slices.Max(l.column[rolePayoff:]) >= 0 {
		return true
	}
	if !l.warned {
		l.warned = true
		l.warn(fmt.Sprintf("line %d repeats the header, but is read as a step; if logs were joined, remove it", line))
	}
	return false
}

// readCells tallies a line, in whatever form its cells have.
func (l *logReader) readCells(line int, cells []string) (step reading, err error) {
	if l.repeatsHeader(line, cells) {
		return reading{}, nil
	}
	var ids [rolePayoff]string
	for r, at := range l.column[:rolePayoff] {
		if at < 0 {
			continue
		}
		if role(r) == roleTo && cells[at] == "" {
			return reading{}, fault.New("the "+l.Headings[at]+" cell is empty", "fill it in on every line; where a run ends, name a state such as end, and give it to --terminal")
		}
		if ids[r], err = l.Name(cells, at); err != nil {
			return reading{}, err
		}
		if err := table.CheckID(ids[r], l.Separator); err != nil {
			return reading{}, err
		}
	}
	step.count = 1
	done := false
	if at := l.column[roleCount]; at >= 0 {
		if step.count, err = l.readCount(l.Columns[at], cells[at], line); err != nil || step.count == 0 {
			return reading{}, err
		}
	}
	if at := l.column[rolePayoff]; at >= 0 {
		_, empty := l.Name(cells, at)
		if step.payoff, err = l.marks.Number("the "+l.Columns[at], cells[at], line); err != nil {
			return reading{}, cmp.Or(empty, err)
		}
	}
	if at := l.column[roleDone]; at >= 0 {
		if done, err = table.Truth(l.Columns[at], cells[at]); err != nil {
			return reading{}, err
		}
	}
	if step.transition, err = l.find(ids[roleFrom], ids[roleAction], ids[roleTo], done, line); err != nil {
		return reading{}, err
	}
	return step, l.add(step.transition, step.count, step.payoff)
}

func (l *logReader) readCount(heading, cell string, line int) (int64, error) {
	x, err := l.marks.Number("the "+heading, cell, line)
	if err = cmp.Or(table.CheckID(cell, l.Separator), err); err != nil {
		return 0, err
	}
	count, isWhole := x.Int64()
	switch {
	case x.Sign() < 0:
		return 0, negativeCount(x.Brief())
	case whole(maxTries).Less(x):
		return 0, errTooManyTries
	case !isWhole:
		return 0, fault.New("the "+heading+" "+fault.Quote(cell)+" is not a whole number, and a fractional weight does not say how often a step was observed",
			"give whole counts without thousands separators, or drop the column with --ignore if every line is one step")
	}
	return count, nil
}

func negativeCount(count string) error {
	return fault.New("the count "+count+" is negative", "give how often the step was observed")
}
