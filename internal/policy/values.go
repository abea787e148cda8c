package policy

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// Values is a number for each state.
type Values struct {
	Of     map[string]*big.Rat
	file   string
	states []string // in the order of the file
	lines  []int    // of each of those
}

// ReadValues reads a value for each state: from a result, a table or a plain map. Of bounds it takes the midpoint.
func ReadValues(ctx context.Context, r io.Reader, name string) (Values, error) {
	source, err := text.Open(ctx, r)
	if err != nil {
		return Values{}, fault.In(name, err)
	}
	v := Values{Of: map[string]*big.Rat{}, file: name}
	t, _ := table.Find(source.Head, stateColumn, "value|lower")
	if t != nil && t.Has(stateColumn) && !isJSON(source.Head) && !mapLine.MatchString(t.Body) {
		err = v.readTable(source)
	} else {
		err = eachState(ctx, source, func(s *resultState) error {
			return v.set(s.line, s.Name.text, s.Value.text, s.Lower.text, s.Upper.text, longNumber)
		})
	}
	if err == nil && len(v.Of) == 0 {
		err = fault.New("no state has a value", "give the output of rmdp solve --json, or a line with idstate and value for each state")
	}
	return v, fault.In(name, err)
}

// Final returns the values as the final payoffs of a model's flags.
func (v *Values) Final() map[string]string {
	final := make(map[string]string, len(v.Of))
	for state, value := range v.Of {
		final[state] = exact.FromRat(value).Text()
	}
	return final
}

// Place moves a fault about one of the final payoffs to its file and line. Any other error stays as it is.
func (v *Values) Place(err error) error {
	found, isFault := errors.AsType[*fault.Error](err)
	if !isFault || found.Entry == "" {
		return err
	}
	placed := *found
	if i := slices.Index(v.states, found.Entry); i >= 0 {
		placed.File, placed.Line = v.file, v.lines[i]
	}
	return &placed
}

// mapLine is the start of a plain map, whose first comment may look like a header.
var mapLine = regexp.MustCompile(`\A(\s*#.*\n)*\s*[^\n:]+:[ \t]+[-+−.\d"'][^\s,;]*\s*(#|\n|\z)`)

// set takes the value, or else the midpoint of the bounds.
func (v *Values) set(line int, state, value, lower, upper string, parse func(what, digits string) (exact.Number, error)) (err error) {
	var x exact.Number
	switch _, repeated := v.Of[state]; {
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
	state = strings.Clone(state)
	v.Of[state], v.states, v.lines = x.Rat(), append(v.states, state), append(v.lines, line)
	return fault.About(flat.Where(state, ""), err)
}

func (v *Values) readTable(source *text.Source) error {
	t, err := openSheet(source, "value|lower")
	if err != nil {
		return err
	}
	required := 2
	if t.Has("lower") && t.Has("upper") {
		required = 1
	}
	at, err := t.columns(required, stateColumn, "value", "lower", "upper")
	if err != nil {
		return err
	}
	var before [4]string
	return t.eachLine(at[0], func(line int, _ string, cells []string) error {
		var entry [4]string
		for i, column := range at {
			if column >= 0 {
				entry[i] = strings.Clone(text.FromCell(cells[column]))
			}
		}
		// A randomised policy has a line for each action, which repeats the state's value.
		if entry == before {
			return nil
		}
		before = entry
		return v.set(line, entry[0], entry[1], entry[2], entry[3], func(what, digits string) (exact.Number, error) {
			if strings.Contains(digits, "/") {
				return longNumber(what, digits)
			}
			return t.Number(what, digits, line)
		})
	})
}
