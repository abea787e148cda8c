package policy

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

const (
	stateColumn  = "idstate|state"
	actionColumn = "idaction|action"
)

// resultColumns are those that rmdp solve writes beside a policy.
var resultColumns = []string{"value", "decimal", "lower", "upper", "qvalue", "qdecimal", "qlower", "qupper"}

// sheet is a table with a line for each state, or several.
type sheet struct {
	*table.Stream
	table.Marks
}

// openSheet reads up to the header that has the states and another column.
func openSheet(source *text.Source, other string) (*sheet, error) {
	stream, err := table.Open(source, func(content string) (*table.Table, error) { return table.Find(content, stateColumn, other) })
	if err != nil {
		return nil, err
	}
	hideVariables(stream.Table, source.Head)
	return &sheet{Stream: stream}, nil
}

// hideVariables passes over the last columns of a result about states with variables, which may have any name, such as step.
func hideVariables(t *table.Table, head string) {
	if len(t.Columns) < 4 || t.Columns[0] != "idstate" || !valuation.MatchString(head) {
		return
	}
	end := len(t.Columns)
	for i := 2; i+1 < len(t.Columns); i++ {
		first, second := strings.TrimPrefix(t.Columns[i], "q"), strings.TrimPrefix(t.Columns[i+1], "q")
		if (first == "lower" && second == "upper" || first == "decimal" && second == "value") && (end == len(t.Columns) || first != t.Columns[i]) {
			end = i + 2
		}
	}
	for i := end; i < len(t.Columns); i++ {
		t.Columns[i] = table.Unnamed
	}
}

var valuation = regexp.MustCompile(`\n"?\([^=\n]+=`)

// columns finds the places of some columns, and -1 for an optional one that is not there.
func (t *sheet) columns(required int, names ...string) (places []int, err error) {
	places = slices.Repeat([]int{-1}, len(names))
	for i, name := range names {
		if i < required || t.Has(name) {
			places[i], err = t.Column(name, names...)
			if err != nil {
				return nil, err
			}
		}
	}
	return places, nil
}

// eachLine gives use the state in a column of every line, and all the cells.
func (t *sheet) eachLine(column int, use func(line int, state string, cells []string) error) error {
	record := func(line int, cells []string) error {
		state, err := t.Name(cells, column)
		if err := cmp.Or(err, table.CheckID(state, t.Separator)); err != nil {
			return err
		}
		return use(line, state, cells)
	}
	total := int64(0)
	err := t.Blocks(func(block text.Block) error {
		// The lines go into maps. A map doubles as it grows, and the model makes its own of what is read here.
		total += int64(len(block.Text))
		return cmp.Or(memory.Need(4*total+32*int64(len(block.Text)), "the lines of the file"), t.Each(block, record))
	})
	return cmp.Or(err, t.Check(t.Separator))
}

func (d *decisions) readTable(source *text.Source) error {
	t, err := openSheet(source, actionColumn)
	if err != nil {
		return err
	}
	if t.Has("idstateto|next_state") {
		return fault.At(t.HeaderLine, fault.New("this is a table of transitions, not a policy", "give a line with idstate and idaction for each state"))
	}
	at, err := t.columns(2, stateColumn, actionColumn, "probability", "step")
	if err != nil {
		return err
	}
	stateAt, actionAt, probabilityAt, stepAt := at[0], at[1], at[2], at[3]
	if unused := t.Unused(func(c int) bool { return slices.Contains(at, c) || slices.Contains(resultColumns, t.Columns[c]) }); len(unused) > 0 {
		d.warnings = append(d.warnings, "the policy is read without "+fault.List(unused)+": beside idstate and idaction only the columns probability and step count")
	}
	d.timed, d.solved = stepAt >= 0, t.Has("lower") && t.Has("upper") || t.Has("decimal") && t.Has("value")
	return t.eachLine(stateAt, func(line int, state string, cells []string) error {
		var now moment
		var errStep error
		if d.timed {
			now.step, errStep = parseStep(cells[stepAt], t.Separator)
		}
		state, action, err := d.subject.fromCells(state, text.FromCell(cells[actionAt]))
		now.state, err = state, cmp.Or(errStep, err)
		switch {
		case err != nil:
			return err
		case probabilityAt < 0:
			return d.choose(now, action, line)
		}
		p, err := t.Probability(cells[probabilityAt], line)
		if err != nil {
			return err
		}
		return d.weigh(now, action, p, line)
	})
}

func parseStep(cell string, separator byte) (int, error) {
	x, whole := naming.WholeID(cell)
	switch n, fits := x.Int64(); {
	case !whole || x.Sign() < 0:
		return 0, fault.New("the step "+fault.Quote(cell)+" is not a whole number from 0", "count the steps from 0")
	case !fits || n >= flat.MaxHorizon:
		return 0, fault.Limit("the step "+fault.Quote(cell)+" is past the limit of 10^6 steps", "count the steps from 0")
	default:
		return int(n), table.CheckID(cell, separator)
	}
}

// strategyLine is the start of a strategy that PRISM exports by state number.
var strategyLine = regexp.MustCompile(`\A\s*\d+[=:]\w+[ \t]*(\n|\z)`)

func (d *decisions) readStrategy(ctx context.Context, source *text.Source) error {
	content, err := source.All(ctx, lineLimit)
	if err != nil {
		return err
	}
	for number, line := range text.Lines(content) {
		at := strings.IndexAny(line, "=:")
		if at < 0 {
			return fault.At(number, fault.New(fault.Quote(line)+" is not a line of a PRISM strategy", "write it as state=action"))
		}
		if err := d.choose(moment{state: line[:at]}, line[at+1:], number); err != nil {
			return fault.At(number, err)
		}
	}
	return nil
}
