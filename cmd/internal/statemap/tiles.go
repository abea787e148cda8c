package statemap

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.org/rmdp/internal/chart"
)

// tile is a filled rectangle of a plot.
type tile struct {
	left, right, bottom, top float64
	fill                     color.Color
	corner                   color.Color // of the half above the falling diagonal, if that differs
	label                    string
}

// tiles is a plotter. Its tiles come from left to right, and from the bottom up.
type tiles []tile

func (ts tiles) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	const overlap = 0.8 // or a viewer shows seams between neighbours
	for i := 0; i < len(ts); i++ {
		t := ts[i]
		for i+1 < len(ts) && t.joins(ts[i+1]) {
			i++
			t.right = ts[i].right
		}
		left, right, bottom, top := x(t.left), x(t.right)+overlap, y(t.bottom), y(t.top)+overlap
		c.FillPolygon(t.fill, []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
		if t.corner != nil {
			c.FillPolygon(t.corner, []vg.Point{{X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}})
		}
	}
	style := chart.Type(8)
	for _, t := range ts {
		if style.Width(t.label)+3 > x(t.right)-x(t.left) || y(t.top)-y(t.bottom) < 10 {
			return // labels on some tiles only would mislead
		}
	}
	for _, t := range ts {
		style.Color = color.Black
		if grey, _ := color.GrayModel.Convert(t.fill).(color.Gray); grey.Y < 125 {
			style.Color = color.White
		}
		c.FillText(style, vg.Point{X: x((t.left + t.right) / 2), Y: y((t.bottom + t.top) / 2)}, t.label)
	}
}

// joins reports whether one rectangle can stand for a tile and the next.
func (t tile) joins(next tile) bool {
	return t.right == next.left && t.bottom == next.bottom && t.fill == next.fill && t.corner == nil && next.corner == nil
}

// swatch is a colour in a legend.
type swatch struct{ color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) {
	c.FillPolygon(s.Color, []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}})
}

// shades is how many colours a ramp has.
const shades = 64

// shade returns the colour for a number from 0 to 1. It grows lighter all the way, so that it survives printing in grey.
func shade(part float64) color.Color {
	stops := [...][3]float64{{66, 16, 96}, {56, 88, 144}, {32, 146, 140}, {98, 200, 96}, {250, 230, 50}}
	at := float64(min(max(int(part*shades), 0), shades-1)) / shades * float64(len(stops)-1)
	from, to, past := stops[int(at)], stops[int(at)+1], at-float64(int(at))
	mix := func(i int) uint8 { return uint8(from[i] + past*(to[i]-from[i])) }
	return color.RGBA{mix(0), mix(1), mix(2), 255}
}
