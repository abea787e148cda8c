package estimate

import (
	"fmt"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/table"
)

// matcher finds the log's steps in the structure.
type matcher struct {
	*estimation
	m               *flat.Model
	states, actions directory
	ended           []bool
	rows            map[[2]int32]int32 // by state and action
	edges           map[[2]int32]int32 // by row and successor
	indexed         []bool             // by state
}

// layOutStructure takes the states and actions from the structure, and checks every step against it.
func (e *estimation) layOutStructure() (*layout, error) {
	m := e.structure
	l := &layout{
		header: flat.Header{Discount: m.Discount, Horizon: m.Horizon, Rewards: m.Rewards, Threshold: m.Threshold},
		names:  m.Names.List(), size: m.States(), actionNames: actionsOf(m),
	}
	f := &matcher{
		estimation: e, m: m, states: newDirectory(m.Names.List()), actions: newDirectory(m.Actions),
		rows: map[[2]int32]int32{}, edges: map[[2]int32]int32{}, indexed: make([]bool, m.States()),
	}
	if err := e.markTerminal(l, f.states); err != nil {
		return nil, err
	}
	f.ended = l.ended
	differ, example := 0, 0
	for i, t := range e.transitions {
		edge, err := f.match(&t)
		if err != nil {
			return nil, fault.At(t.line, err)
		}
		if i == 0 {
			l.header.Initial = int(t.from)
		}
		if m.End(int(t.from)) != flat.Open {
			continue
		}
		if edge >= 0 && e.paid && m.Objective != flat.Probability && !f.paysAlike(&t, edge) {
			if differ++; differ == 1 {
				example = t.line
			}
		}
		l.sorted = append(l.sorted, t)
	}
	e.setAsideEnded(l)
	if differ > 0 {
		e.warn(fmt.Sprintf("the payoffs are the structure's, though the log has others for %s, as on line %d", counted(differ, "transition"), example))
	}
	if l.header.Initial != m.Initial && m.Threshold != nil {
		l.header.Threshold = nil
		e.warn("the structure's threshold is left out, since the log starts in another state")
	}
	return l, nil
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

// match gives a transition the structure's numbers, and returns its edge. That is -1 for a step from a state where runs end.
func (f *matcher) match(t *transition) (edge int32, err error) {
	const remedy = "add it to the structure, or correct the line"
	for _, s := range []*int32{&t.from, &t.to} {
		name := f.tally.states.texts[*s]
		at, known := f.states.find(name)
		if *s = at; !known {
			return 0, fault.About("the structure lacks this step", fault.Unknown("state", name, f.m.Names.List()))
		}
	}
	from, action := int(t.from), f.tally.actions.texts[t.action]
	if f.ended[from] || f.m.End(from) != flat.Open {
		return -1, nil
	}
	f.index(from)
	code, named := f.actions.find(action)
	row, known := f.rows[[2]int32{t.from, code}]
	switch first, _ := f.m.RowsOf(from); {
	case named && known:
	case !f.m.HasChoice(from) && (action == "" || f.m.Action(first) == ""):
		row = int32(first)
	case action == "":
		return 0, fault.New("the step names no action, but the structure has several in "+flat.Where(f.m.Names.At(from), ""), "give the log a column action")
	default:
		return 0, fault.New("the structure lacks this step: it has no "+flat.Where(f.m.Names.At(from), action), remedy)
	}
	if t.done && !f.absorbs(int(t.to)) {
		name := f.m.Names.At(int(t.to))
		if t.to, known = f.states.find(table.DoneName(name, func(string) bool { return false })); !known || !f.absorbs(int(t.to)) {
			return 0, fault.New("the structure lacks this step: the run ends, but there "+flat.Where(name, "")+" does not absorb with 0", "name it in --terminal, or drop the column done with --ignore")
		}
	}
	t.action, t.done = row, false
	if edge, known = f.edges[[2]int32{row, t.to}]; !known {
		return 0, fault.New(fmt.Sprintf("the structure lacks this step: %s does not list the successor %s", f.m.Where(from, int(row)), fault.Quote(f.m.Names.At(int(t.to)))), remedy)
	}
	return edge, nil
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
func (f *matcher) absorbs(s int) bool {
	if f.ended[s] || f.m.End(s) != flat.Open {
		return true
	}
	for r, end := f.m.RowsOf(s); r < end; r++ {
		for e, last := f.m.EdgesOf(r); e < last; e++ {
			if int(f.m.To[e]) != s || !f.m.PayoffOf(r, e).IsZero() {
				return false
			}
		}
	}
	return true
}

func (f *matcher) paysAlike(t *transition, edge int32) bool {
	payoff := f.m.PayoffOf(int(t.action), int(edge))
	if f.Costs == f.m.Rewards {
		payoff = payoff.Neg()
	}
	return t.others == nil && t.payoff.Equal(payoff)
}

// possible returns row r of the structure with each successor once, in ascending order, and with nothing but its payoffs.
func possible(m *flat.Model, s, r int) (flat.Choice, error) {
	c := m.Choice(r, nil)
	slices.SortStableFunc(c.Edges, func(a, b flat.Edge) int { return a.To - b.To })
	edges := c.Edges[:0]
	for _, edge := range c.Edges {
		if last := len(edges) - 1; last < 0 || edges[last].To != edge.To {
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
