package statemap

import (
	"cmp"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/solver"
)

// choice is what the policy does in a cell: actions, or else one of the cases below.
type choice struct {
	order int // of its first action among the model's; past them for the other cases
	words string
}

const other = 1 << 30

var (
	unnamed = choice{other, "unnamed action"}
	ended   = choice{other + 1, "the run has ended"}
	mixed   = choice{other + 2, "actions differ"}
)

func choiceIn(m *flat.Model, result *solver.Result, s int) choice {
	switch {
	case m.End(s) != flat.Open:
		return ended
	case result.Action(s) == "":
		return unnamed
	}
	names := solution.Actions(result, s)
	return choice{slices.Index(m.Actions, names[0]), strings.Join(names, " or ")}
}

// choices returns the choice in each cell.
func (l *Layout) choices(result *solver.Result) []choice {
	choices := make([]choice, len(l.cells))
	for i, c := range l.cells {
		choices[i] = choiceIn(l.m, result, int(c.states[0]))
		if slices.ContainsFunc(c.states[1:], func(s int32) bool { return choiceIn(l.m, result, int(s)) != choices[i] }) {
			choices[i] = mixed
		}
	}
	return choices
}

// policyTiles colours each cell by its choice, and names the colours in a legend. Many
// actions, such as amounts to order, get a ramp in the model's order, of which the legend names some.
func (p *picture) policyTiles() (ts tiles, legend *plot.Legend) {
	const mostNamed = 16
	legend = chart.NewLegend()
	colours := map[choice]color.Color{unnamed: color.Gray{Y: 190}, ended: color.Gray{Y: 228}, mixed: color.Gray{Y: 135}}
	distinct := []color.Color{chart.Sky, chart.Orange, chart.Green, chart.Pink, chart.Blue, chart.Yellow, chart.Red}
	used := slices.Compact(slices.SortedFunc(slices.Values(p.choices), func(a, b choice) int {
		return cmp.Or(a.order-b.order, strings.Compare(a.words, b.words))
	}))
	actions, _ := slices.BinarySearchFunc(used, other, func(c choice, order int) int { return c.order - order })
	for i, c := range used {
		switch {
		case i >= actions:
		case len(p.m.Actions) <= len(distinct) && !p.randomised:
			colours[c] = distinct[c.order] // so that it is the same in every plot of the model
		case actions <= len(distinct):
			colours[c] = distinct[i]
		default:
			colours[c] = shade(float64(i) / float64(actions-1))
		}
		if i >= actions-1 || i%(actions/mostNamed+1) == 0 {
			legend.Add(chart.Name(c.words, 20), swatch{colours[c]})
		}
	}
	for i, c := range p.choices {
		ts = append(ts, p.cells[i].tile(colours[c], ""))
	}
	return ts, legend
}
