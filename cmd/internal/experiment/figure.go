package experiment

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.org/rmdp/model/family"
)

// styles tell the families apart by shape as well as by colour. The colours are Okabe and Ito's.
var styles = []struct {
	colour color.RGBA
	shape  draw.GlyphDrawer
}{
	{color.RGBA{0, 114, 178, 255}, draw.CircleGlyph{}},
	{color.RGBA{230, 159, 0, 255}, draw.BoxGlyph{}},
	{color.RGBA{0, 158, 115, 255}, draw.PyramidGlyph{}},
	{color.RGBA{204, 121, 167, 255}, draw.CrossGlyph{}},
	{color.RGBA{213, 94, 0, 255}, draw.RingGlyph{}},
}

// writeFigure draws the runs of one discount and radius: a row of panels for each norm, with the legend beside them.
func writeFigure(w io.Writer, runs []Run) error {
	const width, height, legendWidth = 26 * vg.Centimeter, 19 * vg.Centimeter, 3.6 * vg.Centimeter
	svg := vgsvg.New(width, height)
	canvas := draw.New(svg)
	canvas.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	const gap = 5 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(norms), Cols: 2, PadX: gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: legendWidth + gap}
	var legend plot.Legend
	for row, norm := range norms {
		title := fmt.Sprintf("L%s, discount %s, radius %s", strings.Replace(norm, "inf", "∞", 1), runs[0].Discount, runs[0].Radius)
		for column, inner := range []bool{false, true} {
			legend = plot.NewLegend()
			panel, err := newPanel(runs, norm, inner, &legend)
			if err != nil {
				return err
			}
			// A plot's own title would push its axes down by a different amount in each panel.
			tile := tiles.At(canvas, column, row)
			tile.FillText(panel.Title.TextStyle, vg.Point{X: tile.Center().X + gap, Y: tile.Max.Y}, title)
			panel.Draw(draw.Crop(tile, 0, 0, 0, -gap))
		}
	}
	legend.Top, legend.Left, legend.Padding = true, true, vg.Millimeter
	legend.Draw(draw.Crop(canvas, width-legendWidth, 0, 0, -2*gap))
	_, err := svg.WriteTo(w)
	return err
}

func newPanel(runs []Run, norm string, inner bool, legend *plot.Legend) (*plot.Plot, error) {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = "states", "outer iterations"
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	if inner {
		p.Y.Label.Text = "inner iterations"
	}
	var bound plotter.XYs
	for i, name := range family.Names() {
		counts, bounds := curves(runs, name, norm, inner)
		if name == "garnet" { // it has the most actions, so its bound holds for all
			bound = bounds
		}
		line, points, err := plotter.NewLinePoints(counts)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, points.Color, points.Shape = styles[i].colour, 1.2, styles[i].colour, styles[i].shape
		p.Add(line, points)
		legend.Add(name, line, points)
	}
	dashed, err := plotter.NewLine(bound)
	if err != nil {
		return nil, err
	}
	dashed.Color, dashed.Width, dashed.Dashes = color.Gray{Y: 110}, 1.2, []vg.Length{5, 3}
	p.Add(dashed)
	legend.Add("upper bound", dashed)
	p.X.Min, p.Y.Min = 0, 1
	return p, nil
}

func curves(runs []Run, name, norm string, inner bool) (counts, bounds plotter.XYs) {
	for _, r := range runs {
		if r.Family != name || r.Norm != norm {
			continue
		}
		count := r.Outer
		bound, innerBound := r.bounds()
		if inner {
			count, bound = r.Inner, innerBound
		}
		counts, bounds = append(counts, plotter.XY{X: float64(r.States), Y: float64(count)}), append(bounds, plotter.XY{X: float64(r.States), Y: bound})
	}
	return counts, bounds
}

// decades puts a tick at every power of ten, and labels as many as fit.
func decades(_, top float64) (ticks []plot.Tick) {
	last := int(math.Log10(top))
	for e := 0; e <= last; e++ {
		tick := plot.Tick{Value: math.Pow10(e)}
		switch {
		case e%(last/9+1) != 0:
		case e < 5:
			tick.Label = strconv.Itoa(int(tick.Value))
		default:
			tick.Label = "1e" + strconv.Itoa(e)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}
