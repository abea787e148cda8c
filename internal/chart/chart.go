// Package chart is what rmdp's pictures share: the page, the type, the colours, and axes for exact numbers.
package chart

import (
	"fmt"
	"image/color"
	"unicode/utf8"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
)

// The colours are Okabe and Ito's, which the colour-blind can tell apart.
var (
	Blue   = color.RGBA{0, 114, 178, 255}
	Orange = color.RGBA{230, 159, 0, 255}
	Green  = color.RGBA{0, 158, 115, 255}
	Pink   = color.RGBA{204, 121, 167, 255}
	Red    = color.RGBA{213, 94, 0, 255}
	Sky    = color.RGBA{86, 180, 233, 255}
	Yellow = color.RGBA{240, 228, 66, 255}
)

// NewPage returns a white SVG page, and the canvas that draws on it.
func NewPage(width, height vg.Length) (*vgsvg.Canvas, draw.Canvas) {
	svg := vgsvg.New(width, height)
	canvas := draw.New(svg)
	canvas.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	return svg, canvas
}

// Type returns the style of centred black text.
func Type(size vg.Length) draw.TextStyle {
	return draw.TextStyle{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		XAlign: draw.XCenter, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler,
	}
}

// NewPlot returns an empty plot.
func NewPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, Type(12).Font, 3*vg.Millimeter
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = Type(11).Font, Type(10).Font
		axis.Label.Padding, axis.Padding = 2*vg.Millimeter, 0
	}
	return p
}

// NewGrid returns faint lines at the ticks.
func NewGrid() *plotter.Grid {
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	return grid
}

// NewCurve returns a line through some points, and their marks, in one colour.
func NewCurve(points plotter.XYs, mark draw.GlyphStyle, width vg.Length, dashes ...vg.Length) (*plotter.Line, *plotter.Scatter) {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: mark.Color, Width: width, Dashes: dashes}}, &plotter.Scatter{XYs: points, GlyphStyle: mark}
}

// NewLegend returns an empty legend that starts at the top left.
func NewLegend() *plot.Legend {
	l := plot.NewLegend()
	l.Top, l.Left, l.Padding, l.TextStyle.Font = true, true, vg.Millimeter, Type(10).Font
	return &l
}

// Caption writes centred lines at the top of a canvas, and returns the rest of the canvas.
func Caption(c draw.Canvas, size vg.Length, words string) draw.Canvas {
	style := Type(size)
	style.YAlign = draw.YTop
	for _, line := range text.Wrap(words, int(c.Size().X/(size*0.5))) {
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, line)
		c.Max.Y -= size * 1.35
	}
	return c
}

// Measure names a model's value on an axis.
func Measure(m *flat.Model) string {
	discounted := ""
	if m.Discount.Less(exact.One) {
		discounted = "discounted "
	}
	if m.Objective == flat.Probability {
		return discounted + "probability"
	}
	return "expected " + discounted + m.Unit()
}

// Name returns a user's name as text of at most so many characters.
func Name(name string, most int) string {
	name = text.Visible(name)
	if utf8.RuneCountInString(name) > most {
		return fmt.Sprintf("%.*s...", most-3, name)
	}
	return name
}
