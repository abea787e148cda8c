package csvlog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// repeatsHeader reports whether a line is the header again, as in logs that were joined.
// A step with nothing but names in it might also be one, and is read as one with a warning.
func (r *reader) repeatsHeader(line int, cells []string) bool {
	for at, its := range r.roles {
		counts := its < roleEpisode || r.Layout != Steps
		if counts && strings.TrimPrefix(cells[at], "\ufeff") != r.Headings[at] {
			return false
		}
	}
	if r.Layout != Steps || slices.ContainsFunc([]role{roleReward, roleCost, roleCount, roleDone, roleTruncated}, r.has) {
		return true
	}
	if !r.warned {
		r.warned = true
		r.Warn(fmt.Sprintf("line %d repeats the header, but is read as a step; if logs were joined, remove it", line))
	}
	return false
}

// name reads a state or an action.
func (r *reader) name(cell string) (string, error) {
	return text.FromCell(cell), table.CheckID(cell, r.Separator)
}

// state reads the cells of a line's state or its successor. An empty one is missing.
func (r *reader) state(cells []string, of role) (state string, err error) {
	for i, at := range r.columns[of] {
		value, err := r.name(cells[at])
		if err != nil {
			return "", err
		}
		if i > 0 {
			state += tally.Between
		}
		state += value
	}
	return state, nil
}

// filled returns the cell of a role which a line must fill in.
func (r *reader) filled(cells []string, of role) (string, error) {
	_, empty := r.Name(cells, r.at(of))
	return cells[r.at(of)], empty
}

// action returns the code of a line's action.
func (r *reader) action(cells []string) (int32, error) {
	if !r.has(roleAction) {
		return r.Action(""), nil
	}
	cell, empty := r.filled(cells, roleAction)
	name, err := r.name(cell)
	return r.Action(name), cmp.Or(empty, err)
}

func (r *reader) payoff(cells []string, line int) (exact.Number, error) {
	if !r.Paid {
		return exact.Number{}, nil
	}
	cell, empty := r.filled(cells, r.payoffs)
	if empty != nil {
		return exact.Number{}, empty
	}
	return r.marks.Number([]string{roleReward: "the reward", roleCost: "the cost"}[r.payoffs], cell, line)
}

// count returns how often a line was observed.
func (r *reader) count(cells []string, line int) (int64, error) {
	if !r.has(roleCount) {
		return 1, nil
	}
	return r.wholeCount("the "+r.Columns[r.at(roleCount)], cells[r.at(roleCount)], line,
		"give whole counts without thousands separators, or drop the column with --ignore if it is no count")
}

var maxTries = tally.Whole(tally.MaxTries)

func (r *reader) wholeCount(what, cell string, line int, remedy string) (int64, error) {
	x, err := r.marks.Number(what, cell, line)
	if err := cmp.Or(table.CheckID(cell, r.Separator), err); err != nil {
		return 0, err
	}
	count, isWhole := x.Int64()
	switch {
	case x.Sign() < 0:
		return 0, tally.NegativeCount(x)
	case maxTries.Less(x):
		return 0, tally.ErrTooManyTries
	case !isWhole:
		return 0, fault.New(what+" "+fault.Quote(cell)+" is not a whole number, so it does not say how often a step was observed", remedy)
	}
	return count, nil
}

// ending reads whether a line's run was done, or else cut short. A time limit is no part of the process, so it cancels done.
func (r *reader) ending(cells []string) (done, truncated bool, err error) {
	done, err = r.truth(cells, roleDone)
	if err != nil {
		return false, false, err
	}
	truncated, err = r.truth(cells, roleTruncated)
	return done && !truncated, truncated, err
}

func (r *reader) truth(cells []string, of role) (bool, error) {
	if !r.has(of) {
		return false, nil
	}
	return table.Truth(r.Columns[r.at(of)], cells[r.at(of)])
}

// blank reports whether a cell that is no state says nothing.
func (r *reader) blank(cell string) bool {
	return cell == "" || tally.IsNA(cell) || slices.Contains(r.Missing, cell)
}

func isNumber(cell string) bool {
	_, err := exact.ParseUpTo(strings.Replace(cell, ",", ".", 1), 100)
	return err == nil
}
