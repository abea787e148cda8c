package csvlog

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/table"
)

// runReader reads a file with a run a line.
type runReader struct {
	*reader
	wide   []int // the columns of the states, unless one cell has them all
	states []string

	runs, fresh int             // how many runs there are, and how many start in a state that none had before
	headings    map[string]bool // of the wide columns: whether a state has that name
}

// path matches a cell that holds a run. A class such as >50 does not.
var path = regexp.MustCompile(`[^\s(\[<>=]\s*>\s*[^\s>=\d.]|\S > \S|^[^<>]*\d>\d[^<>]*>`)

func (r *reader) readSequences(context.Context) error {
	s := &runReader{reader: r, headings: map[string]bool{}}
	if err := s.findStates(); err != nil {
		return fault.At(r.HeaderLine, err)
	}
	if err := r.eachLine(s.readRun); err != nil {
		return err
	}
	return fault.At(r.HeaderLine, s.checkWide())
}

var errNoHeader = fault.New("the first line looks like a run, not like a header", "put a header above it, such as id,t1,t2,t3, or path for runs written as a > b > c")

// findStates settles which columns hold the states.
func (s *runReader) findStates() error {
	if slices.ContainsFunc(s.Headings, path.MatchString) {
		return errNoHeader
	}
	columns := s.stateColumns()
	named := slices.DeleteFunc(slices.Clone(columns), func(at int) bool { return s.Headings[at] == "" })
	if !s.has(roleState) && len(named) == 1 {
		s.assign(named[0], roleState)
	}
	if s.has(roleState) {
		s.warnOfUnused()
		return nil
	}
	for _, at := range named {
		if slices.Contains([]string{"reward", "cost"}, s.Columns[at]) {
			return fault.New("a run has a "+s.Columns[at]+", which does not say what each of its steps paid", "drop the column with --ignore, and give the payoffs in a --structure")
		}
		s.headings[s.Headings[at]] = false
	}
	if len(named) == 0 {
		return fault.New("no column is left for the states: the header has "+fault.List(s.Headings), "say which holds the runs with --column state=NAME")
	}
	s.wide = columns
	s.Note("a run's states are taken from the columns " + fault.List(s.headingsOf(named)) + "; --ignore drops one that holds something else")
	return nil
}

func (s *runReader) readRun(line int, cells []string) error {
	count, err := s.count(cells, line)
	if err != nil || count == 0 {
		return err
	}
	done, _, badEnding := s.ending(cells)
	action, badAction := s.action(cells)
	if err := cmp.Or(badEnding, badAction, s.split(cells)); err != nil {
		return err
	}
	k, known := tally.Key{Action: action}, s.States()
	for i, cell := range s.states {
		name, err := s.name(cell)
		if err != nil {
			return err
		}
		k.From, k.To, k.Done = k.To, s.Visit(name, count), done && i == len(s.states)-1
		if _, isHeading := s.headings[name]; isHeading {
			s.headings[strings.Clone(name)] = true
		}
		if i == 0 {
			s.runs++
			s.fresh += s.States() - known
		} else if _, err := s.Add(k, count, exact.Number{}, line); err != nil {
			return err
		}
	}
	return nil
}

// split gives s.states a line's states. What is missing at its end only pads a short run.
func (s *runReader) split(cells []string) error {
	s.states = s.states[:0]
	for _, at := range s.wide {
		if strings.Contains(cells[at], ">") && path.MatchString(cells[at]) {
			return fault.New("the cell "+fault.Quote(cells[at])+" looks like a whole run", "give "+columnFlag(roleState, s.Headings[at]))
		}
		s.states = append(s.states, cells[at])
	}
	if s.wide == nil {
		run := arrows.Replace(cells[s.at(roleState)])
		if strings.Contains(run, "->") {
			return fault.New("in the run "+fault.Quote(run)+", the dash may belong to a state or to an arrow", "write a > b or a -> b, with the spaces")
		}
		for state := range strings.SplitSeq(run, ">") {
			s.states = append(s.states, strings.TrimSpace(state))
		}
	}
	for len(s.states) > 0 && s.states[len(s.states)-1] == "" {
		s.states = s.states[:len(s.states)-1]
	}
	return nil
}

var arrows = strings.NewReplacer(" -> ", ">", " => ", ">", "→", ">")

// checkWide refuses a header that is a run, and warns of a first column that is an id.
func (s *runReader) checkWide() error {
	if s.wide == nil {
		return nil
	}
	first, isRun := s.Headings[s.wide[0]], len(s.wide) == len(s.Headings)
	for heading, isState := range s.headings {
		isRun = isRun && (isState || heading == first && len(s.headings) > 1)
	}
	if isRun && s.runs > 0 && !strings.HasSuffix(table.Key(first), "id") {
		return errNoHeader
	}
	if s.runs >= 3 && 4*s.fresh >= 3*s.runs {
		s.Warn("nearly every run starts in a state of its own; if the column " + fault.Quote(first) + " names the runs, give " + columnFlag(roleEpisode, first))
	}
	return nil
}
