package experiment

import (
	"fmt"
	"image/color"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/model/family"
)

// styles tell the families apart by shape as well as by colour.
var styles = []draw.GlyphStyle{
	{Color: chart.Blue, Shape: draw.CircleGlyph{}, Radius: 2.5},
	{Color: chart.Orange, Shape: draw.BoxGlyph{}, Radius: 3.6},
	{Color: chart.Green, Shape: draw.PyramidGlyph{}, Radius: 2.8},
	{Color: chart.Pink, Shape: draw.CrossGlyph{}, Radius: 3.6},
	{Color: chart.Red, Shape: draw.RingGlyph{}, Radius: 3},
}

// writeFigure draws the runs of one discount and radius: a row of panels for each norm, with the legend beside them.
//
// The bound is so far above the counts that one axis for both would flatten
// them. So it has a strip of its own, and all the counts share one scale.
func writeFigure(w io.Writer, runs []Run) error {
	const (
		width, height, legendWidth = 27 * vg.Centimeter, 24 * vg.Centimeter, 3.4 * vg.Centimeter
		gap, strip                 = 8 * vg.Millimeter, 2.6 * vg.Centimeter
	)
	svg, canvas := chart.NewPage(width, height)
	tiles := draw.Tiles{Rows: len(norms), Cols: 2, PadX: gap, PadY: gap, PadTop: gap / 2, PadBottom: gap / 2, PadLeft: gap / 2, PadRight: legendWidth + gap/2}
	var legend plot.Legend
	for row, norm := range norms {
		for column, loop := range []string{"Outer", "Inner"} {
			legend = plot.NewLegend()
			counts, bound := newPanel(runs, norm, column, &legend)
			tile := tiles.At(canvas, column, row)
			title := fmt.Sprintf("%s iterations: L%s, discount %s, radius %s", loop, strings.Replace(norm, "inf", "∞", 1), runs[0].Discount, runs[0].Radius)
			tile.FillText(counts.Title.TextStyle, vg.Point{X: tile.Center().X + gap, Y: tile.Max.Y}, title)
			below := draw.Crop(tile, 0, 0, 0, -gap-strip-gap/4)
			above := draw.Crop(tile, 0, 0, tile.Size().Y-gap-strip, -gap)
			want, got := counts.DataCanvas(below), bound.DataCanvas(above)
			counts.Draw(below)
			bound.Draw(draw.Crop(above, want.Min.X-got.Min.X, want.Max.X-got.Max.X, 0, 0))
		}
	}
	legend.Top, legend.Left, legend.Padding = true, true, vg.Millimeter
	legend.Draw(draw.Crop(canvas, width-legendWidth, 0, 0, -2*gap))
	_, err := svg.WriteTo(w)
	return err
}

// newPanel returns the plot of the counts of the outer loop (0) or the inner (1), and that of their bound.
func newPanel(runs []Run, norm string, loop int, legend *plot.Legend) (counts, bound *plot.Plot) {
	counts, bound = newPlot(runs, "iterations"), newPlot(runs, "bound")
	for i, name := range family.Names() {
		curve, _ := curves(runs, name, norm, loop)
		line, points := chart.NewCurve(curve, styles[i], 1.2)
		counts.Add(line, points)
		legend.Add(name, line, points)
	}
	_, highest := curves(runs, "garnet", norm, loop) // it has the most actions, so its bound holds for all
	dashed, dots := chart.NewCurve(highest, draw.GlyphStyle{Color: color.Gray{Y: 110}, Shape: draw.CircleGlyph{}, Radius: 1.5}, 1.2, 5, 3)
	bound.Add(dashed, dots)
	legend.Add("upper bound", dashed, dots)

	most := 2
	for _, r := range runs {
		most = max(most, r.Outer, r.Inner)
	}
	setTicks(&counts.Y, roundCounts(most))
	setTicks(&bound.Y, decades(bound.Y.Min, bound.Y.Max))
	counts.X.Label.Text = "states"
	bound.HideX()
	return counts, bound
}

// newPlot has logarithmic axes, on which growth as a power of the size is a straight line.
func newPlot(runs []Run, label string) *plot.Plot {
	bySize := func(a, b Run) int { return a.States - b.States }
	p := plot.New()
	p.X.Scale, p.Y.Scale, p.Y.Label.Text = plot.LogScale{}, plot.LogScale{}, label
	setTicks(&p.X, doublings(slices.MinFunc(runs, bySize).States, slices.MaxFunc(runs, bySize).States))
	p.Add(chart.NewGrid())
	return p
}

func curves(runs []Run, name, norm string, loop int) (counts, bounds plotter.XYs) {
	for _, r := range runs {
		if r.Family == name && r.Norm == norm {
			counts = append(counts, plotter.XY{X: float64(r.States), Y: float64([2]int{r.Outer, r.Inner}[loop])})
			bounds = append(bounds, plotter.XY{X: float64(r.States), Y: r.bounds()[loop]})
		}
	}
	return counts, bounds
}
