package statemap

import (
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.org/rmdp/internal/chart"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/solver"
)

const (
	margin      = 6 * vg.Millimeter
	panelWidth  = 15 * vg.Centimeter
	legendWidth = 4.2 * vg.Centimeter
	barWidth    = 2.4 * vg.Centimeter
)

// picture is a layout with a solution.
type picture struct {
	*Layout
	least, greatest []exact.Number // the values in each cell
	scale           *chart.Axis
	choices         []choice // in each cell; nil if the agent has none
	randomised      bool
}

// WriteSVG draws a result for the layout's model.
func (l *Layout) WriteSVG(w io.Writer, result *solver.Result) error {
	p := &picture{Layout: l, randomised: result.DrawsLots()}
	for _, c := range l.cells {
		values := make([]exact.Number, len(c.states))
		for i, s := range c.states {
			values[i] = solution.Bounds(result, int(s)).Simplest()
		}
		p.least = append(p.least, slices.MinFunc(values, exact.Number.Cmp))
		p.greatest = append(p.greatest, slices.MaxFunc(values, exact.Number.Cmp))
	}
	p.scale = chart.NewAxis(slices.Concat(p.least, p.greatest))
	if l.m.Rows() > l.m.States() || l.m.Flags.HasPolicy() {
		p.choices = l.choices(result)
	}
	width := panelWidth * 1.4
	if len(l.axes) == 2 && p.choices != nil {
		width = 2 * (panelWidth + margin)
	}
	svg, c := chart.NewPage(width, 14*vg.Centimeter)
	c = p.caption(draw.Crop(c, margin, -margin, margin, -margin))
	switch {
	case len(l.axes) == 1:
		p.drawCurve(c)
	case p.choices == nil:
		p.drawValues(c)
	default:
		p.drawValues(draw.Crop(c, 0, -panelWidth-2*margin, 0, 0))
		p.drawPolicy(draw.Crop(c, panelWidth-margin, 0, 0, 0))
	}
	_, err := svg.WriteTo(w)
	return err
}

func (p *picture) caption(c draw.Canvas) draw.Canvas {
	words := "The value is " + p.m.Quantity()
	if p.where != "" {
		words += ". Shown: the states where " + chart.Name(p.where, 80)
	}
	if p.crowded {
		words += ". Some cells hold several states, and show their least and their greatest value"
	}
	return draw.Crop(chart.Caption(c, 11, words+"."), 0, 0, 0, -margin/2)
}

func (p *picture) policyTitle() string {
	if p.m.Goal() == flat.Finite {
		return "policy in the first step"
	}
	return "policy"
}

func (c *cell) tile(fill color.Color, label string) tile {
	x, y := float64(c.at[0]), float64(c.at[1])
	return tile{left: x - 0.5, right: x + 0.5, bottom: y - 0.5, top: y + 0.5, fill: fill, label: label}
}

// drawMap draws tiles over both axes, and returns the strip of the canvas to their right.
func (p *picture) drawMap(c draw.Canvas, title string, ts tiles, strip vg.Length) draw.Canvas {
	panel := chart.NewPlot(title)
	panel.Add(ts)
	p.axes[0].apply(&panel.X, 54)
	p.axes[1].apply(&panel.Y, 300)
	own := draw.Crop(c, 0, -strip, 0, 0)
	panel.Draw(own)
	data := panel.DataCanvas(own)
	c.Rectangle = vg.Rectangle{Min: vg.Point{X: own.Max.X + margin/2, Y: data.Min.Y}, Max: vg.Point{X: c.Max.X, Y: data.Max.Y}}
	return c
}

func (p *picture) drawPolicy(c draw.Canvas) {
	ts, legend := p.policyTiles()
	for i, choice := range p.choices {
		if choice.order < other {
			ts[i].label = chart.Name(choice.words, 20)
		}
	}
	legend.Draw(p.drawMap(c, p.policyTitle(), ts, legendWidth))
}

// colourOf returns the colour of a value. The infinite ones are off the ramp.
func (p *picture) colourOf(value exact.Number) color.Color {
	switch span := p.scale.High.Sub(p.scale.Low); {
	case value.IsInf() && value.Sign() > 0:
		return chart.Red
	case value.IsInf():
		return color.Black
	case span.IsZero():
		return shade(0.5)
	default:
		return shade(value.Sub(p.scale.Low).Quo(span).Float64())
	}
}

func (p *picture) drawValues(c draw.Canvas) {
	ts := make(tiles, len(p.cells))
	for i := range ts {
		ts[i] = p.cells[i].tile(p.colourOf(p.least[i]), p.least[i].Round(3, exact.Nearest).Text())
		if !p.least[i].Equal(p.greatest[i]) {
			ts[i].corner, ts[i].label = p.colourOf(p.greatest[i]), ""
		}
	}
	p.drawColourBar(p.drawMap(c, "value", ts, barWidth+margin/2))
}

func (p *picture) drawColourBar(c draw.Canvas) {
	const ends = 0.02
	bar := chart.NewPlot("")
	p.scale.Apply(&bar.Y, chart.Measure(p.m), ends)
	low, high := p.scale.Ends(ends)
	var ts tiles
	for i := range shades {
		step := (high - low) / shades
		value := p.scale.Low.Add(p.scale.High.Sub(p.scale.Low).Mul(exact.Frac(2*i+1, 2*shades)))
		ts = append(ts, tile{right: 1, bottom: low + float64(i)*step, top: low + float64(i+1)*step, fill: p.colourOf(value)})
	}
	if bar.Y.Min < low {
		ts = append(ts, tile{right: 1, bottom: bar.Y.Min, top: (bar.Y.Min + low) / 2, fill: p.colourOf(exact.Inf(-1))})
	}
	if bar.Y.Max > high {
		ts = append(ts, tile{right: 1, bottom: (high + bar.Y.Max) / 2, top: bar.Y.Max, fill: p.colourOf(exact.Inf(1))})
	}
	bar.Add(ts)
	bar.HideX()
	bar.X.Min, bar.X.Max = 0, 1
	bar.Draw(c)
}

// drawCurve draws the value over one variable, on bands in the colours of the policy.
func (p *picture) drawCurve(c draw.Canvas) {
	panel := chart.NewPlot("value")
	p.axes[0].apply(&panel.X, 80)
	p.scale.Apply(&panel.Y, chart.Measure(p.m), 0.06)
	if p.choices != nil {
		panel.Title.Text = "value, and " + p.policyTitle()
		bands, legend := p.policyTiles()
		for i := range bands {
			bands[i].bottom, bands[i].top = panel.Y.Min, panel.Y.Max
		}
		panel.Add(bands)
		legend.Draw(draw.Crop(c, c.Size().X-legendWidth+margin/2, 0, 0, -1.5*margin))
		c = draw.Crop(c, 0, -legendWidth, 0, 0)
	}
	p.addCurve(panel, p.least, draw.CircleGlyph{})
	if p.crowded {
		p.addCurve(panel, p.greatest, draw.RingGlyph{})
	}
	panel.Draw(c)
}

func (p *picture) addCurve(panel *plot.Plot, values []exact.Number, shape draw.GlyphDrawer) {
	const mostDots = 120
	points := make(plotter.XYs, len(values))
	for i, value := range values {
		points[i] = plotter.XY{X: float64(p.cells[i].at[0]), Y: p.scale.Place(value)}
	}
	line, dots := chart.NewCurve(points, draw.GlyphStyle{Color: color.Black, Radius: 2.8, Shape: shape}, 1.2)
	panel.Add(line)
	if len(points) <= mostDots {
		panel.Add(dots)
	}
}
