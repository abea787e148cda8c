package csvlog

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/text"
)

// matrixReader reads a file whose lines hold a state, and the counts of the steps to the states that the header names.
type matrixReader struct {
	*reader
	successors []int   // their columns
	counts     []int64 // of a line, for each of those
	sums       []exact.Number

	lines, hundreds int // with counts, and with counts that add up to 100
	margins         []string
	states          []string // of the lines
	hasNA           bool
}

// margins are the names that spreadsheets, R and pandas give to a line or a column of sums.
var margins = []string{"Total", "total", "TOTAL", "Totals", "Grand Total", "Sum", "sum", "All"}

func (r *reader) readMatrix(context.Context) error {
	if !r.has(roleState) {
		first := slices.Index(r.roles, roleNone)
		if first < 0 {
			return fault.At(r.HeaderLine, r.missing(roleState, "start each line with its state"))
		}
		r.assign(first, roleState)
	}
	if len(r.Variables) > 0 {
		return fault.New("in a matrix a state cannot be in several columns", "give --column state one column")
	}
	m := &matrixReader{reader: r, successors: r.stateColumns()}
	m.counts, m.sums = make([]int64, len(m.successors)), make([]exact.Number, len(m.successors))
	names := slices.DeleteFunc(r.headingsOf(m.successors), func(name string) bool { return name == "" })
	slices.Sort(names)
	for i := 1; i < len(names); i++ {
		if names[i] == names[i-1] {
			return fault.At(r.HeaderLine, fault.New("the column "+fault.Quote(names[i])+" stands twice", "start with a header that names each state once"))
		}
	}
	if err := r.eachLine(m.readLine); err != nil {
		return err
	}
	if len(m.margins) > 0 {
		r.Note("the sums under " + fault.List(slices.Compact(m.margins)) + " are no states, and are left out")
	}
	if m.lines > 1 && m.hundreds == m.lines {
		r.Warn("every line adds up to 100; if these are percentages, the guarantee is void, for it needs the counts")
	}
	if m.hasNA {
		r.Warn("a count that is NA is read as 0")
	}
	if !m.matchHeadings() && m.lines > 1 {
		r.Warn("no line's state is in the header, which has " + fault.List(r.headingsOf(m.successors)) + "; if they are the same states, spell them alike")
	}
	return nil
}

// headingKey is what a state shares with its heading, which may be in any letter case, or have the X that R puts before a number.
func headingKey(name string) string {
	name = strings.ToLower(name)
	if x, isWhole := naming.WholeID(strings.TrimPrefix(name, "x")); isWhole {
		return x.String()
	}
	return name
}

// matchHeadings joins a heading and a line's state that are spelt differently, if no other has their key. It reports whether any key is shared.
func (m *matrixReader) matchHeadings() (shared bool) {
	states, headings := map[string][]string{}, map[string]int{}
	for _, state := range slices.Compact(slices.Sorted(slices.Values(m.states))) {
		states[headingKey(state)] = append(states[headingKey(state)], state)
	}
	for _, at := range m.successors {
		headings[headingKey(m.Headings[at])]++
	}
	for _, at := range m.successors {
		key := headingKey(m.Headings[at])
		shared = shared || states[key] != nil
		if len(states[key]) == 1 && headings[key] == 1 {
			m.Respell(text.FromCell(m.Headings[at]), states[key][0])
		}
	}
	return shared
}

func (m *matrixReader) readLine(line int, cells []string) error {
	state, err := m.state(cells, roleState)
	if err != nil {
		return err
	}
	m.states = append(m.states, strings.Clone(state))
	sum, err := m.readCounts(line, cells)
	if err != nil || sum.IsZero() {
		return err
	}
	if slices.Contains(margins, state) {
		for i, count := range m.counts {
			if !m.sums[i].Equal(tally.Whole(count)) {
				return notASum(state)
			}
		}
		m.margins = append(m.margins, state)
		return nil
	}
	m.lines++
	if sum.Equal(exact.Int(100)) {
		m.hundreds++
	}
	action, badAction := m.action(cells)
	payoff, badPayoff := m.payoff(cells, line)
	err = cmp.Or(badAction, badPayoff)
	from := m.State(state)
	for i, at := range m.successors {
		if m.counts[i] == 0 || err != nil {
			continue
		}
		m.sums[i] = m.sums[i].Add(tally.Whole(m.counts[i]))
		to, badName := m.name(m.Headings[at])
		_, err = m.Add(tally.Key{From: from, Action: action, To: m.State(to)}, m.counts[i], payoff, line)
		err = cmp.Or(badName, err)
	}
	return err
}

// readCounts reads those of a line, and returns their sum. A column of sums is checked and counts as 0.
func (m *matrixReader) readCounts(line int, cells []string) (sum exact.Number, err error) {
	margin := -1
	for i, at := range m.successors {
		cell := cells[at]
		m.counts[i], m.hasNA = 0, m.hasNA || tally.IsNA(cell)
		if cell == "" || cell == "0" || tally.IsNA(cell) {
			continue
		}
		m.counts[i], err = m.wholeCount("the count", cell, line,
			"give counts, since probabilities do not say how much was seen; name a column that holds something else with --column ROLE=NAME, or drop it with --ignore")
		if err != nil {
			return sum, fault.About("under "+fault.Quote(m.Headings[at]), err)
		}
		if slices.Contains(margins, m.Headings[at]) {
			margin = i
		} else {
			sum = sum.Add(tally.Whole(m.counts[i]))
		}
	}
	if margin >= 0 {
		heading := m.Headings[m.successors[margin]]
		if !sum.Equal(tally.Whole(m.counts[margin])) {
			return sum, notASum(heading)
		}
		m.counts[margin], m.margins = 0, append(m.margins, heading)
	}
	return sum, nil
}

func notASum(name string) error {
	return fault.New("the counts of "+fault.Quote(name)+" are not the sums of the others", "correct or remove them; if that is a state, give it another name")
}
