package sensitivity

import (
	"fmt"
	"image/color"
	"io"
	"math/big"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// WriteSVG plots the best and the nominal policy against the radius, and marks the
// threshold, the critical radius and the points at which the best policy has changed.
func (c *Curve) WriteSVG(w io.Writer) error {
	if c == nil || len(c.Points) == 0 {
		return fault.New("the curve has no points to plot", "give the sweep more time")
	}
	if w == nil {
		return fault.New("there is no writer", "give one, such as os.Stdout")
	}
	const width, height, margin, legendHeight = 20 * vg.Centimeter, 14 * vg.Centimeter, 6 * vg.Millimeter, 15 * vg.Millimeter
	f := c.newFigure()
	f.addThreshold()
	f.addCurves()
	svg, canvas := chart.NewPage(width, height)
	title := fmt.Sprintf("The value of state %s against the radius", chart.Name(c.initial, 30))
	rest := chart.Caption(draw.Crop(canvas, margin, -margin, margin+legendHeight, -margin), 13, title)
	rest = chart.Caption(rest, 10, c.quantity)
	f.plot.Draw(draw.Crop(rest, 0, 0, 0, -margin/2))
	for i, legend := range f.legends {
		legend.ThumbnailWidth = vg.Centimeter
		legend.Draw(draw.Crop(canvas, 4*margin+vg.Length(i)*width*0.4, 0, 0, legendHeight+margin/2-height))
	}
	_, err := svg.WriteTo(w)
	return err
}

// figure is a plot under construction.
type figure struct {
	*Curve
	points  []Point // by radius
	plot    *plot.Plot
	legends [2]*plot.Legend // of the curves, and of the marks
	x, y    *chart.Axis
}

func (c *Curve) newFigure() *figure {
	f := &figure{Curve: c, points: slices.Clone(c.Points), plot: chart.NewPlot(""), legends: [2]*plot.Legend{chart.NewLegend(), chart.NewLegend()}}
	slices.SortStableFunc(f.points, func(a, b Point) int { return a.Radius.Cmp(b.Radius) })
	var radii, values []exact.Number
	for _, p := range f.points {
		radii = append(radii, exact.FromRat(p.Radius))
		values = append(values, p.best().Simplest(), p.nominal().Simplest())
	}
	// A mark is taken in unless it is so far off that it would flatten the curves.
	if c.Critical != nil {
		radii = withMark(radii, exact.FromRat(c.Critical.Upper), 1)
	}
	if c.header.Threshold != nil {
		values = withMark(values, *c.header.Threshold, 3)
	}
	f.x, f.y = chart.NewAxis(radii), chart.NewAxis(values)
	f.plot.Add(chart.NewGrid())
	f.x.Apply(&f.plot.X, "radius", 0.02)
	f.y.Apply(&f.plot.Y, c.measure, 0.06)
	return f
}

// withMark adds a mark to numbers, if it is within so many times their span of them.
func withMark(numbers []exact.Number, mark exact.Number, times int) []exact.Number {
	a := chart.NewAxis(numbers)
	reach := a.High.Sub(a.Low).Mul(exact.Int(times))
	if reach.IsZero() || a.Low.Sub(reach).AtMost(mark) && mark.AtMost(a.High.Add(reach)) {
		return append(numbers, mark)
	}
	return numbers
}

// addMark draws a straight line across the plot if it is on it, and names it in the legend in any case.
func (f *figure) addMark(label string, shown bool, ends plotter.XYs, colour color.Color, dashes ...vg.Length) {
	line := &plotter.Line{XYs: ends, LineStyle: draw.LineStyle{Color: colour, Width: 1.2, Dashes: dashes}}
	if shown {
		f.plot.Add(line)
	} else {
		label += " (off the plot)"
	}
	f.legends[1].Add(label, line)
}

func (f *figure) addThreshold() {
	if f.header.Threshold == nil {
		return
	}
	threshold := *f.header.Threshold
	y := f.y.Place(threshold)
	f.addMark("threshold "+short(threshold.Rat()), f.y.Holds(threshold), plotter.XYs{{X: f.plot.X.Min, Y: y}, {X: f.plot.X.Max, Y: y}}, color.Gray{Y: 90})
	if f.Critical != nil {
		radius := exact.FromRat(f.Critical.Upper)
		x := f.x.Place(radius)
		label := "critical radius, " + short(f.Critical.Lower) + " to " + short(f.Critical.Upper)
		f.addMark(label, f.x.Holds(radius), plotter.XYs{{X: x, Y: f.plot.Y.Min}, {X: x, Y: f.plot.Y.Max}}, chart.Red, 1.5, 2.5)
	}
}

func short(x *big.Rat) string {
	n := exact.FromRat(x)
	rounded := n.Round(9, exact.Nearest)
	if !rounded.Equal(n) {
		return "about " + rounded.Text()
	}
	return rounded.Text()
}

func (f *figure) addCurves() {
	var best, nominal, changed plotter.XYs
	for _, p := range f.points {
		x := f.x.Place(exact.FromRat(p.Radius))
		best = append(best, plotter.XY{X: x, Y: f.y.Place(p.best().Simplest())})
		nominal = append(nominal, plotter.XY{X: x, Y: f.y.Place(p.nominal().Simplest())})
		if len(p.Changes) > 0 {
			changed = append(changed, best[len(best)-1])
		}
	}
	line, dots := chart.NewCurve(best, draw.GlyphStyle{Color: chart.Blue, Radius: 3, Shape: draw.CircleGlyph{}}, 2)
	if f.header.Flags.HasPolicy() {
		f.plot.Add(line, dots)
		f.legends[0].Add("the given policy", line, dots)
		return
	}
	dashed, boxes := chart.NewCurve(nominal, draw.GlyphStyle{Color: chart.Orange, Radius: 2, Shape: draw.BoxGlyph{}}, 2, 6, 5)
	f.plot.Add(line, dots, dashed, boxes)
	f.legends[0].Add("best policy for each radius", line, dots)
	f.legends[0].Add("nominal policy, best at radius 0", dashed, boxes)
	if len(changed) > 0 {
		rings := &plotter.Scatter{XYs: changed, GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 6, Shape: draw.RingGlyph{}}}
		f.plot.Add(rings)
		f.legends[0].Add("the best policy has changed", rings)
	}
}
