package estimate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/table"
)

// matcher finds the log's steps in the structure.
type matcher struct {
	*process
	log     *tally.Log
	m       *flat.Model
	codes   []int32            // the structure's for each action of the log, or -1
	rows    map[[2]int32]int32 // by state and action
	edges   map[[2]int32]int32 // by row and successor
	indexed []bool             // by state
}

// fromStructure takes the states and actions from the structure, and checks every step against it.
func (p *process) fromStructure(ctx context.Context, log *tally.Log) (err error) {
	m := p.structure
	p.header = m.Header
	p.header.Helpful, p.header.Shared, p.header.Flags = false, false, flat.Flags{}
	p.names, p.size, p.actions = m.Names, m.States(), actionsOf(m)
	f := &matcher{
		process: p, log: log, m: m,
		rows: map[[2]int32]int32{}, edges: map[[2]int32]int32{}, indexed: make([]bool, m.States()),
	}
	p.labels, err = m.AllLabels(ctx)
	if err := cmp.Or(err, p.markTerminal(ctx), f.matchNames()); err != nil {
		return err
	}
	p.header.Initial = int(p.transitions[0].From)
	if p.labels["init"] != nil { // it says where a run starts
		p.labels = maps.Clone(p.labels)
		p.labels["init"] = []int32{p.transitions[0].From}
	}
	if p.header.Initial != m.Initial && m.Threshold != nil {
		p.header.Threshold = nil
		p.Warn("the structure's threshold is left out, since the log starts in another state")
	}
	p.transitions = slices.DeleteFunc(p.transitions, func(t tally.Transition) bool { return m.End(int(t.From)) != flat.Open })
	for s, end := range m.Ends {
		p.ended[s] = p.ended[s] || end != flat.Open
	}
	p.setAsideEnded()
	p.endNeverLeft()
	p.findTimeLimit(f.absorbs)
	return f.matchSteps()
}

// matchNames finds the log's actions, and gives the transitions the structure's states.
func (f *matcher) matchNames() error {
	actions := naming.Of(f.m.Actions)
	for _, name := range f.log.Actions {
		code, known := tally.Find(actions, name)
		if !known {
			code = -1
		}
		f.codes = append(f.codes, code)
	}
	// In a structure with one variable, a log need not name it.
	variable, _, _ := strings.Cut(f.m.Names.At(0), "=")
	places := make([]int32, len(f.log.States))
	for i, name := range f.log.States {
		s, known := tally.Find(f.names, name)
		if !known {
			s, known = tally.Find(f.names, variable+"="+strings.TrimSuffix(name, ".0")+")")
		}
		if known {
			places[i] = s
			continue
		}
		first := slices.IndexFunc(f.transitions, func(t tally.Transition) bool { return int(t.From) == i || int(t.To) == i })
		return fault.At(f.transitions[first].Line, fault.About("the structure lacks this step", f.names.Unknown(name)))
	}
	for i := range f.transitions {
		t := &f.transitions[i]
		t.From = places[t.From]
		if t.To != tally.End {
			t.To = places[t.To]
		}
	}
	return nil
}

// matchSteps gives the transitions the structure's rows, and warns if they pay otherwise.
func (f *matcher) matchSteps() error {
	differ, example := 0, 0
	for i := range f.transitions {
		t := &f.transitions[i]
		edge, err := f.match(t)
		if err != nil {
			return fault.At(t.Line, err)
		}
		if f.Paid && f.m.Objective != flat.Probability && !f.paysAlike(t, edge) {
			differ++
			example = cmp.Or(example, t.Line)
		}
	}
	if differ > 0 {
		f.Warn(fmt.Sprintf("the payoffs are the structure's, though the log has others for %s, as on line %d", tally.Counted(differ, "transition"), example))
	}
	return nil
}

// actionsOf returns the names of the actions that a model's open states have.
func actionsOf(m *flat.Model) (names []string) {
	used := make([]bool, len(m.Actions))
	for s := range m.States() {
		for r, end := m.RowsOf(s); r < end && m.End(s) == flat.Open; r++ {
			used[m.ActionOf[r]] = used[m.ActionOf[r]] || m.Action(r) != "" || m.HasChoice(s)
		}
	}
	for action, name := range m.Actions {
		if used[action] {
			names = append(names, name)
		}
	}
	return names
}

const lackRemedy = "add it to the structure, or correct the line"

// match gives a transition its row, and the state where it ends if it is done. It returns its edge.
func (f *matcher) match(t *tally.Transition) (edge int32, err error) {
	from, action := int(t.From), f.log.Actions[t.Action]
	f.index(from)
	row, known := f.rows[[2]int32{t.From, f.codes[t.Action]}]
	first, _ := f.m.RowsOf(from)
	switch {
	case known:
	case !f.m.HasChoice(from) && (action == "" || f.m.Action(first) == ""):
		row = int32(first)
	case action == "":
		return 0, fault.New("the step names no action, but the structure has several in "+flat.Where(f.m.Names.At(from), ""), "give the log a column action")
	default:
		return 0, fault.New("the structure lacks this step: it has no "+flat.Where(f.m.Names.At(from), action), lackRemedy)
	}
	t.Action = row
	if t.Done {
		t.To, err = f.end(t)
		t.Done = false
	}
	edge, known = f.edges[[2]int32{row, t.To}]
	if err == nil && !known {
		err = fault.New(fmt.Sprintf("the structure lacks this step: %s does not list the successor %s", f.m.Where(from, int(row)), fault.Quote(f.m.Names.At(int(t.To)))), lackRemedy)
	}
	return edge, err
}

// end returns the absorbing state to which a step that is done has led.
func (f *matcher) end(t *tally.Transition) (int32, error) {
	if t.To == tally.End {
		from, to := f.m.EdgesOf(int(t.Action))
		ends := slices.DeleteFunc(slices.Clone(f.m.To[from:to]), func(s int32) bool { return !f.absorbs(s) })
		slices.Sort(ends)
		ends = slices.Compact(ends)
		if len(ends) != 1 {
			return 0, fault.New(fmt.Sprintf("the run ends without a successor, but in the structure %s leads to %d states that absorb with 0",
				f.m.Where(int(t.From), int(t.Action)), len(ends)), "name the state where the run ended")
		}
		return ends[0], nil
	}
	if f.absorbs(t.To) {
		return t.To, nil
	}
	name := f.m.Names.At(int(t.To))
	s, known := tally.Find(f.names, table.DoneName(name, func(string) bool { return false }))
	if !known || !f.absorbs(s) {
		return 0, fault.New("the structure lacks this step: the run ends, but there "+flat.Where(name, "")+" does not absorb with 0",
			"name it in --terminal; or if done marks a time limit, drop that column with --ignore")
	}
	return s, nil
}

// index notes the rows and edges of a state that the log has been in.
func (f *matcher) index(s int) {
	for r, end := f.m.RowsOf(s); r < end && !f.indexed[s]; r++ {
		f.rows[[2]int32{int32(s), f.m.ActionOf[r]}] = int32(r)
		for e, last := f.m.EdgesOf(r); e < last; e++ {
			f.edges[[2]int32{int32(r), f.m.To[e]}] = int32(e)
		}
	}
	f.indexed[s] = true
}

// absorbs reports whether nothing more happens in a state.
func (f *matcher) absorbs(s int32) bool {
	if f.ended[s] {
		return true
	}
	for r, end := f.m.RowsOf(int(s)); r < end; r++ {
		for e, last := f.m.EdgesOf(r); e < last; e++ {
			if f.m.To[e] != s || !f.m.PayoffOf(r, e).IsZero() {
				return false
			}
		}
	}
	return true
}

func (f *matcher) paysAlike(t *tally.Transition, edge int32) bool {
	payoff := f.m.PayoffOf(int(t.Action), int(edge))
	if f.Costs == f.m.Rewards {
		payoff = payoff.Neg()
	}
	return !t.Varies() && t.Payoff.Equal(payoff)
}

// possible returns row r of the structure with each successor once, in ascending order, and with nothing but its payoffs.
func possible(m *flat.Model, s, r int) (flat.Choice, error) {
	c := m.Choice(r, nil)
	slices.SortStableFunc(c.Edges, func(a, b flat.Edge) int { return a.To - b.To })
	edges := c.Edges[:0]
	for _, edge := range c.Edges {
		last := len(edges) - 1
		if last < 0 || edges[last].To != edge.To {
			edges = append(edges, flat.Edge{To: edge.To, Payoff: edge.Payoff})
		} else if !edges[last].Payoff.Equal(edge.Payoff) {
			return c, fault.New(
				fmt.Sprintf("in the structure, the scenarios of %s pay differently for the successor %s", m.Where(s, r), fault.Quote(m.Names.At(edge.To))),
				"give each transition one payoff")
		}
	}
	c.Edges = edges
	return c, nil
}
