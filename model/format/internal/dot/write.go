// Package dot draws a model as a Graphviz graph.
package dot

import (
	"context"
	"fmt"
	"io"
	"strings"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
)

// Write writes the graph of a model.
func Write(ctx context.Context, w io.Writer, m *flat.Model) error {
	_, err := fmt.Fprintf(w, "digraph model {\n  rankdir=LR; label=%s; fontname=Helvetica;\n"+
		"  node [shape=box, fontname=Helvetica, fontsize=11];\n  edge [fontname=Helvetica, fontsize=10];\n"+
		"  s%d [style=filled, fillcolor=lightblue];\n", quoted(caption(m)), m.Initial)
	if err != nil {
		return err
	}
	err = parallel.Write(ctx, w, m.States(), 256, func(out []byte, from, to int) []byte {
		for s := from; s < to; s++ {
			out = appendState(out, m, s)
		}
		return out
	})
	if err == nil {
		_, err = io.WriteString(w, "}\n")
	}
	return err
}

func caption(m *flat.Model) string {
	parts := []string{"discount " + m.Discount.Text(), m.Nature() + "-case nature"}
	if m.Objective == flat.Probability && m.Rewards {
		parts = append(parts, "greatest probability of the target")
	} else if m.Objective == flat.Probability {
		parts = append(parts, "least probability of the target")
	}
	if m.Objective == flat.PayoffsUntil {
		parts = append(parts, m.Unit()+" until the run ends")
	}
	if m.Horizon != nil {
		parts = append(parts, fmt.Sprintf("horizon %d", *m.Horizon))
	}
	if m.Shared {
		parts = append(parts, "one ball for all actions of a state")
	}
	if m.Threshold != nil && m.Relation != flat.AtLeast {
		parts = append(parts, "threshold "+m.Relation.String()+" "+m.Threshold.Text())
	} else if m.Threshold != nil {
		parts = append(parts, "threshold "+m.Threshold.Text())
	}
	if m.Plan != nil && m.Plan.Timed {
		parts = append(parts, "under a schedule that is not drawn")
	}
	return strings.Join(parts, ", ")
}

// ends has the look of the states that end a run.
var ends = map[flat.End]struct{ word, color string }{
	flat.Target: {"target", "darkgreen"}, flat.Avoided: {"avoid", "red"}, flat.Arrived: {"until", "darkgreen"},
}

func appendState(out []byte, m *flat.Model, s int) []byte {
	state, name := fmt.Sprintf("s%d", s), text.Visible(m.Names.At(s))
	if end, ended := ends[m.End(s)]; ended {
		return fmt.Appendf(out, "  %s [label=%s, peripheries=2, color=%s];\n", state, quoted(name, end.word), end.color)
	}
	if final := m.Start(s); !final.IsZero() {
		name += "\nfinal " + final.Text()
	}
	from, to := m.RowsOf(s)
	if !m.HasChoice(s) {
		c := m.Choice(from, nil)
		label := quoted(append([]string{name}, describeChoice(m, c)...)...)
		if len(c.Edges) == 1 && c.Edges[0].To == s && c.Edges[0].Payoff.IsZero() {
			return fmt.Appendf(out, "  %s [label=%s, peripheries=2];\n", state, label)
		}
		return appendEdges(fmt.Appendf(out, "  %s [label=%s];\n", state, label), m, state, c)
	}
	out = fmt.Appendf(out, "  %s [label=%s];\n", state, quoted(name))
	draws := map[int]string{}
	if m.Plan != nil && !m.Plan.Timed {
		for _, d := range m.Drawn(0, s, nil) {
			draws[d.Row] = ", label=" + quoted(d.P.Text())
		}
	}
	for r := from; r < to; r++ {
		c, action := m.Choice(r, nil), fmt.Sprintf("a%d", r)
		out = fmt.Appendf(out, "  %s [label=%s, shape=oval];\n  %s -> %s [style=dashed%s];\n", action, quoted(describeChoice(m, c)...), state, action, draws[r])
		out = appendEdges(out, m, action, c)
	}
	return out
}

func describeChoice(m *flat.Model, c flat.Choice) (lines []string) {
	if c.Action != "" {
		lines = append(lines, text.Visible(c.Action))
	}
	if m.Objective != flat.Probability {
		lines = append(lines, m.Unit()+" "+c.Payoff.Text())
	}
	if len(c.Edges) > 1 && !c.Set.Radius.IsZero() {
		lines = append(lines, "L"+c.Set.Norm.String()+" radius "+c.Set.Radius.Text())
	}
	return lines
}

func appendEdges(out []byte, m *flat.Model, node string, c flat.Choice) []byte {
	for _, e := range c.Edges {
		lines := []string{e.P.Text()}
		if c.Set.Norm == flat.Intervals {
			lines[0] = "[" + lines[0] + ", " + e.Upper.Text() + "]"
		}
		if c.Set.Norm == flat.Scenarios {
			lines[0] = fmt.Sprintf("scenario %d: %s", e.Scenario+1, lines[0])
		}
		if !e.Scale.IsZero() {
			lines = append(lines, "weight "+e.Scale.Text())
		}
		if !e.Payoff.IsZero() {
			lines = append(lines, m.Unit()+" "+e.Payoff.Text())
		}
		out = fmt.Appendf(out, "  %s -> s%d [label=%s];\n", node, e.To, quoted(lines...))
	}
	return out
}

// escapes keeps Graphviz from reading its own escapes and HTML entities in a name.
var escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

func quoted(lines ...string) string {
	return `"` + escapes.Replace(strings.Join(lines, "\n")) + `"`
}
