package craam

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/writing"
)

// Write writes a model. The notes say what the layout cannot hold.
func Write(ctx context.Context, w io.Writer, m *flat.Model) (notes []string, err error) {
	c := &writer{m: m, ball: writing.CommonBall(m), listed: listedEnd(m)}
	if err := c.survey(ctx); err != nil {
		return nil, err
	}
	actionNames := slices.Clone(c.m.Actions)
	if unnamed := slices.Index(actionNames, ""); unnamed >= 0 {
		actionNames[unnamed] = "0"
	}
	names := m.Names.List()
	states, renamedStates := cellsFor(names, c.listed != flat.Open)
	actions, renamedActions := cellsFor(actionNames, false)
	if renamedStates {
		names = states
		notes = append(notes, "CSV cannot keep the states' names apart, so they are numbered from 0")
	}
	if renamedActions || c.unnamedBesideNamed {
		actions, notes = nil, append(notes, "CSV cannot keep the actions' names apart, so each state's are numbered from 0")
	} else if c.unnamed {
		notes = append(notes, "CSV needs a name for every action, so those without one are called 0, which changes the digest")
	}
	if m.Plan != nil {
		notes = append(notes, "CSV cannot hold the policy's probabilities or steps, so give --policy again")
	}
	if m.Final.Len() > 0 {
		notes = append(notes, "CSV cannot hold the final payoffs, so give them with --final, in a file with the columns idstate and value")
	}
	if m.Threshold != nil && m.Relation != flat.AtLeast {
		notes = append(notes, "no flag asks whether the value is "+m.Relation.Words()+" "+m.Threshold.Brief()+", so the threshold is left out")
	}
	if _, err := io.WriteString(w, c.header()); err != nil {
		return nil, err
	}
	err = parallel.Write(ctx, w, c.m.States(), 256, func(out []byte, from, to int) []byte {
		for s := from; s < to; s++ {
			out = c.appendState(out, s, states, actions)
		}
		return out
	})
	notes = append(notes, "CSV holds transitions and payoffs only; read it back with "+flat.Spell(c.flags(names)))
	for i := range notes {
		notes[i] = fault.Reword(notes[i])
	}
	return notes, err
}

type writer struct {
	m                    *flat.Model
	ball                 flat.Set
	listed               flat.End
	norm                 flat.Norm // of the balls that are more than a point; 0 if there are none
	intervals, scenarios bool
	radii, weights       bool // the balls have a column for them
	unnamedBesideNamed   bool
	unnamed              bool // an action is, and no flag will make it so again
}

func (c *writer) header() string {
	switch {
	case c.intervals:
		return "idstatefrom,idaction,idstateto,lower,upper,reward\n"
	case c.scenarios:
		return "idstatefrom,idaction,idoutcome,idstateto,probability,reward\n"
	}
	header := "idstatefrom,idaction,idstateto,probability,reward"
	if c.radii {
		header += ",radius"
	}
	if c.weights {
		header += ",norm_weight"
	}
	return header + "\n"
}

// listedEnd returns the end whose states the flags must name, or Open. An avoided state absorbs as it is
// written, and a target's payoffs say it all with a discount below 1 and no horizon.
func listedEnd(m *flat.Model) flat.End {
	switch goal := m.Goal(); {
	case m.Objective == flat.Probability && goal != flat.Discounted:
		return flat.Target
	case goal == flat.Until || slices.Contains(m.Ends, flat.Arrived):
		return flat.Arrived
	}
	return flat.Open
}

// survey finds out which columns the model needs, and whether it can be written at all.
func (c *writer) survey(ctx context.Context) error {
	m, listed := c.m, c.listed
	if listed != flat.Open && !slices.Contains(m.Ends, listed) {
		return fault.New("the target or until has no state, which neither CSV nor a flag can say", "choose one that some state has")
	}
	c.scenarios = slices.ContainsFunc(m.Scenario, func(k int32) bool { return k > 0 })
	c.intervals = m.Upper.Len() > 0 && !c.scenarios
	c.weights = m.Scale.Len() > 0 && !c.intervals && !c.scenarios
	var tooLong error
	var edges []flat.Edge
	for s := range m.States() {
		for r, end := m.RowsOf(s); r < end; r++ {
			c.unnamedBesideNamed = c.unnamedBesideNamed || m.Action(r) == "" && m.HasChoice(s)
			c.unnamed = c.unnamed || m.Action(r) == "" && (m.End(s) != listed || listed == flat.Open)
			if !c.holds(r) {
				return fault.New("CSV holds intervals, or scenarios, or balls of one norm, and "+m.Where(s, r)+" has a set of its own",
					"write it as YAML")
			}
			choice := m.Choice(r, edges)
			edges = choice.Edges
			for _, e := range edges {
				for _, x := range []exact.Number{e.P, e.Upper, e.Scale, e.Payoff.Add(choice.Payoff)} {
					tooLong = cmp.Or(tooLong, writing.CheckLength(x))
				}
			}
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return tooLong
}

// holds reports whether the file, with the right flags, can give a row its set, and notes what that takes.
func (c *writer) holds(r int) bool {
	shape, set := c.m.Shape(r), c.m.Set(r)
	switch {
	case c.intervals:
		return shape == flat.Point || shape == flat.Box
	case c.scenarios:
		return shape == flat.Point || shape == flat.Corners
	case !c.m.Branches(r):
		return true
	}
	c.radii = c.radii || !set.Radius.Equal(c.ball.Radius)
	if shape != flat.Point && c.norm == 0 {
		c.norm = set.Norm
	}
	return shape == flat.Point || set.Norm == c.norm
}

// flags returns what a reader must be told, given the names that the states have in the file.
func (c *writer) flags(names []string) flat.Flags {
	m, initial := c.m, names[c.m.Initial]
	f := flat.Flags{Discount: m.Discount.Text(), Minimize: !m.Rewards}
	if m.NoDiscount && m.Goal() == flat.Total {
		f.Discount = ""
	}
	if c.norm != 0 {
		f.Norm = c.norm.String()
	}
	if c.norm != 0 && !c.radii {
		f.Radius = c.ball.Radius.Text()
	}
	if c.scenarios {
		f.Outcome = "all"
	}
	if m.Shared {
		f.Rectangular = "state"
	}
	if m.Horizon != nil {
		f.Horizon = strconv.Itoa(*m.Horizon)
	}
	commas := slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, ",") })
	switch list := naming.JoinList(parallel.Gather(names, flat.Having(m.Ends, c.listed)), commas); c.listed {
	case flat.Target:
		f.Target = list
	case flat.Arrived:
		f.Until = list
	}
	if m.Helpful {
		f.Nature = m.Nature()
	}
	if _, numeric := naming.WholeID(m.Names.At(0)); m.Initial != 0 || numeric && initial != "0" {
		f.State = initial
	}
	if m.Threshold != nil && m.Relation == flat.AtLeast {
		f.Threshold = m.Threshold.Text()
	}
	return f
}

// typable reports whether a shell gets a name back from the quotes in which a note shows it.
func typable(name string) bool {
	return !strings.ContainsFunc(name, func(r rune) bool { return !strconv.IsPrint(r) || r == '$' || r == '`' })
}

// cellsFor returns names as cells, or their numbers if the reader would not get the names
// back: from the cells, or from a shell if they are listed.
func cellsFor(names []string, listed bool) (cells []string, renamed bool) {
	numeric, respelt := true, false
	distinct := map[string]string{}
	for _, name := range names {
		composed := norm.NFC.String(name)
		if other, seen := distinct[composed]; seen && other != name {
			renamed = true
		}
		distinct[composed] = name
		x, whole := naming.WholeID(name)
		numeric, respelt = numeric && whole, respelt || whole && x.String() != name
		renamed = renamed || name == "" || name != strings.TrimSpace(name) || strings.ContainsAny(name, "\r\x00\x1a") || whole && strings.Contains(name, ",")
		renamed = renamed || listed && !typable(name)
	}
	if renamed || numeric && respelt {
		return naming.Numerals(parallel.Ascending(len(names))), true
	}
	cells = make([]string, len(names))
	for i, name := range names {
		cells[i] = text.Cell(name)
	}
	return cells, false
}

func (c *writer) appendState(out []byte, s int, states, actions []string) []byte {
	m := c.m
	var row flat.Row
	first, end := m.RowsOf(s)
	for r := first; r < end; r++ {
		action := strconv.Itoa(r - first)
		if actions != nil {
			action = actions[m.ActionOf[r]]
		}
		m.Load(r, &row)
		for j, t := range row.To {
			e, cells := int(m.FirstEdge[r])+j, append(make([]string, 0, 8), states[s], action)
			if c.scenarios {
				cells = append(cells, strconv.Itoa(m.ScenarioOf(e)))
			}
			cells = append(cells, states[t])
			switch {
			case row.Shape == flat.Box && c.intervals:
				cells = append(cells, row.Lo[j].Text(), row.Hi[j].Text())
			case c.intervals:
				cells = append(cells, row.Centre[j].Text(), row.Centre[j].Text())
			default:
				cells = append(cells, row.Centre[j].Text())
			}
			cells = append(cells, m.AsCost(row.CostOf(j)).Text())
			if c.radii {
				cells = append(cells, row.Radius.Text())
			}
			if c.weights {
				cells = append(cells, m.ScaleOf(e).Text())
			}
			for _, cell := range cells {
				out = append(append(out, cell...), ',')
			}
			out[len(out)-1] = '\n'
		}
	}
	return out
}
