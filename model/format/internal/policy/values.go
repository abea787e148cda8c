package policy

import (
	"cmp"
	"context"
	"math/big"
	"regexp"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// values is a number for each state.
type values map[string]*big.Rat

// ReadValues reads a value for each state: from a result, a table or a plain map. Of bounds it takes the midpoint.
func ReadValues(ctx context.Context, source *text.Source) (all map[string]*big.Rat, err error) {
	v := values{}
	if t, _ := table.Find(source.Head, stateColumn, "value|lower"); t != nil && t.Has(stateColumn) && !isJSON(source.Head) && !mapLine.MatchString(t.Body) {
		err = v.readTable(source)
	} else {
		err = v.readStates(ctx, source)
	}
	if err == nil && len(v) == 0 {
		err = fault.New("no state has a value", "give the output of rmdp solve --json, or a line with idstate and value for each state")
	}
	return v, err
}

// mapLine is the start of a plain map, whose first comment may look like a header.
var mapLine = regexp.MustCompile(`\A(\s*#.*\n)*\s*[^\n:]+:[ \t]+[-+−.\d"'][^\s,;]*\s*(#|\n|\z)`)

// set takes the value, or else the midpoint of the bounds.
func (v values) set(state, value, lower, upper string, parse func(what, digits string) (exact.Number, error)) error {
	var x exact.Number
	var err error
	switch _, repeated := v[state]; {
	case repeated:
		err = fault.New("it stands twice", "keep one value for it")
	case value != "":
		x, err = parse("the value", value)
	case lower == "" || upper == "":
		err = fault.New("it has no value", "give a value, or a lower and an upper bound")
	default:
		lo, errLo := parse("the lower bound", lower)
		hi, errHi := parse("the upper bound", upper)
		x, err = lo.Add(hi).Quo(exact.Int(2)), cmp.Or(errLo, errHi)
	}
	v[strings.Clone(state)] = x.Rat()
	return fault.About(flat.Where(state, ""), err)
}

func (v values) readStates(ctx context.Context, source *text.Source) error {
	states, err := readStates(ctx, source)
	for i := 0; i < len(states) && err == nil; i++ {
		s := &states[i]
		err = fault.At(s.line, v.set(s.Name.text, s.Value.text, s.Lower.text, s.Upper.text, longNumber))
	}
	return err
}

func (v values) readTable(source *text.Source) error {
	t, err := table.Open(source, stateColumn, "value|lower")
	if err != nil {
		return err
	}
	hideVariables(t.Table, source.Head)
	required := 2
	if t.Has("lower") && t.Has("upper") {
		required = 1
	}
	at, err := columns(t.Table, required, stateColumn, "value", "lower", "upper")
	if err != nil {
		return err
	}
	var marks table.Marks
	var before [4]string
	err = eachRecord(t, func(line int, cells []string) error {
		var entry [4]string
		for i, column := range at {
			if column >= 0 {
				entry[i] = strings.Clone(text.FromCell(cells[column]))
			}
		}
		// A randomised policy has a line for each action, which repeats the state's value.
		if _, err := stateIn(t.Table, cells, at[0]); err != nil || entry == before {
			return err
		}
		before = entry
		return v.set(entry[0], entry[1], entry[2], entry[3], func(what, digits string) (exact.Number, error) {
			if strings.Contains(digits, "/") {
				return longNumber(what, digits)
			}
			return marks.Number(what, digits, line)
		})
	})
	return cmp.Or(err, marks.Check(t.Separator))
}
