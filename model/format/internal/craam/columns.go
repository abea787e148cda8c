package craam

import (
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/model/format/internal/reading"
)

// role is what a column of a CSV model holds.
type role uint8

const (
	roleFrom role = iota
	roleAction
	roleTo
	roleOutcome
	roleProbability
	roleLower
	roleUpper
	roleReward
	roleRadius
	roleWeight
	roleDone
	roleExtra
)

// roleNames are the names that each column may have.
var roleNames = [roleExtra]string{
	"idstatefrom|state", "idaction|action", "idstateto|next_state", "idoutcome", "probability", "lower", "upper", "reward|cost",
	"radius|budget", "norm_weight", table.DoneColumns,
}

// findHeader returns the table under the header of a model, or under whatever headings a file has.
func findHeader(content string) (*table.Table, error) {
	t, err := table.Find(content, roleNames[roleFrom], roleNames[roleAction], roleNames[roleTo], "probability|lower", roleNames[roleReward])
	if err != nil {
		t = table.Guess(content, true)
		// A matrix of counts leaves its corner empty, and may have numbers for headings.
		if t == nil || len(t.Headings) < 2 || t.Headings[0] != "" && !slices.ContainsFunc(t.Headings, isWord) {
			return nil, err
		}
	}
	if _, misspelt := t.Nearest("probability", roleNames[:]...); !misspelt && !t.Has("probability|lower|upper") {
		return t, fault.At(t.HeaderLine, fault.New("the header has "+fault.List(t.Headings)+`, and no column "probability"`,
			"a model needs the columns state,action,next_state,probability,reward; if this is a log or a table of counts, use rmdp estimate"))
	}
	return t, nil
}

// OtherTable is the fault of a file that starts with a header without probabilities. Blanks do not count as its separator, for any text has them.
func OtherTable(head string) error {
	if t, err := findHeader(head); t != nil && t.Separator != ' ' && len(t.Headings) > 1 {
		return err
	}
	return nil
}

func isWord(cell string) bool {
	_, err := exact.ParseUpTo(strings.Replace(cell, ",", ".", 1), 100)
	return err != nil && cell != ""
}

// Recognize reports whether the start of a file has the header of a model or of a
// log. For a table that is not a model it returns a fault that says what it is.
func Recognize(head string) (found bool, err error) {
	const from, to, shortForProbability = "idstatefrom|state|s", "idstateto|next_state|sp", "prob|proba|probs|p|pr"
	t, err := table.Find(head, from+"|idstate", "idaction|action|a", to)
	if err != nil {
		return false, nil //nolint:nilerr // no header: the file is something else
	}
	_, misspelt := t.Nearest("probability")
	switch steps := t.Has(from) && t.Has(to); {
	case steps && !t.Has("probability|lower|upper") && t.Has(shortForProbability):
		return true, fault.At(t.HeaderLine, fault.New(`there is no column "probability"`,
			"if "+fault.Quote(t.Present(shortForProbability)[0])+" is that, rename it, as in the header state,action,next_state,probability,reward; for a log of observed steps use rmdp estimate"))
	case steps && !t.Has("probability|lower|upper") && !misspelt:
		return true, fault.At(t.HeaderLine, fault.New(`there is no column "probability", so this looks like a log of observed steps`,
			"make a model of it with rmdp estimate; if it is a model, name that column probability"))
	case t.Has("idstate") && t.Has("idaction") && !t.Has(to):
		return true, fault.At(t.HeaderLine, fault.New("this is a policy or a result, not a model", "give the model first, and this file with --policy"))
	default:
		return steps, nil
	}
}

// layout is what the header and the flags say about the lines.
type layout struct {
	*table.Table
	roles   []role         // of each column
	place   [roleExtra]int // of each role's column, or -1
	outcome int32          // the one to keep, or onlyOutcome or allOutcomes
	costs   bool           // an infinite payoff that bars an action is +inf
	aimed   bool           // a target sets the payoffs aside
}

const (
	onlyOutcome = -1
	allOutcomes = -2
)

func (l *layout) uses(r role) bool { return l.place[r] >= 0 }

// set returns the set of a row with the given radius.
func (l *layout) set(radius exact.Number) flat.Set {
	if l.outcome == allOutcomes {
		return flat.Set{Norm: flat.Scenarios}
	}
	set := flat.PlainSet(l.uses(roleLower))
	set.Radius = radius
	return set
}

// dropped marks the key of a column that the flags drop. No heading has it.
const dropped = "\x00"

func readHeader(r *reading.Job, content string) (l layout, err error) {
	l.Table, err = findHeader(content)
	if err != nil {
		return l, err
	}
	l.aimed, l.outcome = r.Flags.Target != "", onlyOutcome
	if strings.EqualFold(r.Flags.Outcome, "all") {
		l.outcome = allOutcomes
	} else if r.Flags.Outcome != "" {
		l.outcome, err = parseOutcome(r.Flags.Outcome)
		if err != nil {
			return l, fault.New("--outcome cannot be "+fault.Quote(r.Flags.Outcome), "give a value from the idoutcome column, or all")
		}
	}
	l.drop(r)
	if err := l.assign(r.Flags); err != nil {
		return l, fault.At(l.HeaderLine, err)
	}
	unused := l.Unused(func(column int) bool {
		overridden := r.Flags.Radius != "" && slices.Contains(strings.Split(roleNames[roleRadius], "|"), l.Columns[column])
		return l.roles[column] != roleExtra || strings.HasPrefix(l.Columns[column], dropped) || overridden
	})
	if n := len(unused); n > 0 {
		r.Warn("the %s %s %s ignored; --ignore drops a column without this warning", fault.Either(n, "column", "columns"), fault.List(unused), fault.Either(n, "is", "are"))
	}
	return l, nil
}

// drop hides the columns that the flags name.
func (l *layout) drop(r *reading.Job) {
	for name := range strings.SplitSeq(r.Flags.Ignore, ",") {
		key := table.Key(name)
		for column := range l.Columns {
			if key != "" && l.Columns[column] == key {
				l.Columns[column] = dropped + key
			}
		}
		if key != "" && !slices.Contains(l.Columns, dropped+key) {
			r.Warn("--ignore changes nothing: there is no column %s", fault.Quote(strings.TrimSpace(name)))
		}
	}
}

// droppedOf returns the keys of the dropped columns that would have had a role.
func (l *layout) droppedOf(r role) []string {
	return l.Present(dropped + strings.ReplaceAll(roleNames[r], "|", "|"+dropped))
}

// assign gives the columns their roles.
func (l *layout) assign(flags flat.Flags) error {
	needed, err := l.needed(flags)
	if err != nil {
		return err
	}
	l.roles = slices.Repeat([]role{roleExtra}, len(l.Columns))
	for r := range roleExtra {
		l.place[r] = -1
		if !needed[r] {
			continue
		}
		names := roleNames[r]
		if present := l.Present(names); r >= roleRadius && len(present) > 1 {
			return fault.New("the columns "+fault.List(present)+" mean the same", "drop all but one, as in --ignore "+present[1])
		}
		if gone := l.droppedOf(r); len(gone) > 0 && !l.Has(names) {
			return fault.New("the model needs the column "+fault.Quote(gone[0][len(dropped):]), "leave it out of --ignore")
		}
		l.place[r], err = l.Column(names, roleNames[:]...)
		if err != nil {
			return err
		}
		l.roles[l.place[r]] = r
	}
	named := l.uses(roleReward) && l.Columns[l.place[roleReward]] == "cost"
	l.costs = flags.Minimize || named
	if named && !flags.Minimize && !l.aimed {
		return fault.New(`the payoffs stand under "cost", but they are read as rewards`, "give --minimize")
	}
	return nil
}

// needed tells which roles the file must fill, given the optional columns that it has.
func (l *layout) needed(flags flat.Flags) (map[role]bool, error) {
	has := func(r role) bool { return l.Has(roleNames[r]) }
	intervals := !has(roleProbability) && (has(roleLower) || has(roleUpper))
	balls := !intervals && l.outcome != allOutcomes
	switch {
	case has(roleProbability) && has(roleLower) && has(roleUpper):
		return nil, fault.New("the header has probability as well as lower and upper", "drop the one with --ignore probability, or the two with --ignore lower,upper")
	case intervals && l.outcome == allOutcomes:
		return nil, fault.New("a scenario is one distribution, so it cannot have intervals", "give a column probability, or choose one outcome with --outcome")
	case !balls && has(roleWeight):
		return nil, fault.New("only a ball has a norm to weigh, and the file has intervals or scenarios", "drop the weights with --ignore norm_weight")
	}
	_, misspelt := l.Nearest(roleNames[roleAction], roleNames[:]...)
	return map[role]bool{
		roleFrom: true, roleTo: true, roleProbability: !intervals, roleLower: intervals, roleUpper: intervals,
		roleAction:  has(roleAction) || misspelt || l.Has("a") || len(l.droppedOf(roleAction)) > 0, // a chain needs no column for them
		roleOutcome: has(roleOutcome) || flags.Outcome != "",
		roleReward:  has(roleReward) || !l.aimed,
		roleRadius:  has(roleRadius) && balls && flags.Radius == "",
		roleWeight:  has(roleWeight), roleDone: has(roleDone),
	}, nil
}
