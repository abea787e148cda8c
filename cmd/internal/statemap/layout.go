// Package statemap draws the value and the policy over one or two of the states' variables.
package statemap

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
)

// maxCells is about the number of pixels on a screen.
const maxCells = 1 << 20

// Layout says which states fall into which cell of a map. It needs no solution, so its faults come before the work.
type Layout struct {
	m     *flat.Model
	where string
	axes  []axis // one or two
	cells []cell // by row, then by column

	crowded bool // some cell holds several states

	// Warnings are for the user.
	Warnings []string
}

// axis is a variable, with the values that it takes in the states shown, ascending.
type axis struct {
	name   string
	values []int64
	labels []string
}

type cell struct {
	at     [2]int // the places among the axes' labels
	states []int32
}

// NewLayout places the states where an expression holds, or all that have variables, by the variables of a comma list.
func NewLayout(ctx context.Context, m *flat.Model, axes, where string) (*Layout, error) {
	chosen, err := chooseAxes(m, axes)
	if err != nil {
		return nil, err
	}
	l := &Layout{m: m, where: where}
	states, err := l.chooseStates(ctx)
	if err != nil {
		return nil, err
	}
	for _, variable := range chosen {
		l.axes = append(l.axes, newAxis(m.Names.Variables(), variable, states))
	}
	byPlace := map[[2]int][]int32{}
	for _, s := range states {
		var at [2]int
		for i, variable := range chosen {
			at[i], _ = slices.BinarySearch(l.axes[i].values, m.Names.Variables().Value(int(s), variable))
		}
		byPlace[at] = append(byPlace[at], s)
		if len(byPlace) > maxCells {
			return nil, fault.Limit("the plot would have more than 10^6 cells", "show a part of it with --where")
		}
	}
	for at, states := range byPlace {
		l.cells = append(l.cells, cell{at, states})
	}
	slices.SortFunc(l.cells, func(a, b cell) int { return cmp.Or(a.at[1]-b.at[1], a.at[0]-b.at[0]) })
	l.noteCrowding()
	return l, nil
}

func chooseAxes(m *flat.Model, list string) (chosen []int, err error) {
	vars := m.Names.Variables()
	if vars == nil {
		return nil, fault.New("--plot draws over the states' variables, and these states have none",
			"name all states as in (wear=2,spares=0); for a DRN or .tra file, add --variables")
	}
	if list == "" && len(vars.Names) <= 2 {
		list = strings.Join(vars.Names, ",")
	}
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(vars.Names, strings.TrimSpace(name))
		switch {
		case list == "" || len(chosen) == 2 || slices.Contains(chosen, i):
			return nil, fault.New("--axes must name one variable, or two that differ", "choose among "+fault.List(vars.Names))
		case i < 0:
			return nil, fault.About("--axes", fault.Unknown("variable", name, vars.Names))
		}
		chosen = append(chosen, i)
	}
	return chosen, nil
}

func (l *Layout) chooseStates(ctx context.Context) (states []int32, err error) {
	m, where := l.m, l.where
	states = parallel.Ascending(m.States())
	if where != "" {
		states, l.Warnings, err = m.Select(ctx, where)
	}
	if err != nil {
		return nil, fault.InFlag("--where", err)
	}
	vars := m.Names.Variables()
	states = slices.Compact(slices.Sorted(slices.Values(states)))
	states = slices.DeleteFunc(states, func(s int32) bool { return !vars.Has(int(s)) })
	if len(states) == 0 {
		return nil, fault.New("--where "+fault.Quote(where)+" holds in no state that has variables", "check its values against the states' names")
	}
	return states, nil
}

func newAxis(vars *naming.Variables, variable int, states []int32) axis {
	example := map[int64]int{}
	for _, s := range states {
		example[vars.Value(int(s), variable)] = int(s)
	}
	a := axis{name: vars.Names[variable], values: slices.Sorted(maps.Keys(example))}
	for _, value := range a.values {
		a.labels = append(a.labels, chart.Name(vars.Text(example[value], variable), 12))
	}
	return a
}

// noteCrowding warns of how many cells hold several states, and which --where would tell those apart.
func (l *Layout) noteCrowding() {
	vars := l.m.Names.Variables()
	crowded := slices.DeleteFunc(slices.Clone(l.cells), func(c cell) bool { return len(c.states) == 1 })
	l.crowded = len(crowded) > 0
	if !l.crowded {
		return
	}
	var fixed []string
	if l.where != "" {
		fixed = append(fixed, "("+l.where+")")
	}
	for i, name := range vars.Names {
		varies := func(c cell) bool {
			return slices.ContainsFunc(c.states, func(s int32) bool { return vars.Value(int(s), i) != vars.Value(int(c.states[0]), i) })
		}
		if slices.ContainsFunc(crowded, varies) {
			fixed = append(fixed, name+"="+vars.Text(int(crowded[0].states[0]), i))
		}
	}
	l.Warnings = append(l.Warnings, fmt.Sprintf("%d of the plot's %d cells hold several states, and show the range of their values; for one state a cell, give --where '%s'",
		len(crowded), len(l.cells), strings.Join(fixed, " & ")))
}

// apply makes a plot's axis one of cells that are 1 wide, with as many labels as fit in so many characters.
func (a *axis) apply(to *plot.Axis, characters int) {
	longest := len(slices.MaxFunc(a.labels, func(a, b string) int { return len(a) - len(b) }))
	fit := min(characters/(longest+2), 21)
	step := max(1, int(chart.RoundAbove(exact.Frac(len(a.labels), fit)).Float64()))
	var ticks plot.ConstantTicks
	for i := 0; i < len(a.labels); i += step {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: a.labels[i]})
	}
	to.Label.Text, to.Tick.Marker = chart.Name(a.name, 40), ticks
	to.Min, to.Max = -0.5, float64(len(a.labels))-0.5
}
