package sensitivity

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"unicode/utf8"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
)

// The colours are Okabe and Ito's, and the lines differ in their dashes too.
var (
	blue   = color.RGBA{0, 114, 178, 255}
	orange = color.RGBA{230, 159, 0, 255}
	red    = color.RGBA{213, 94, 0, 255}
	grey   = color.Gray{Y: 90}
)

// measure says what a model's value is.
func measure(m *flat.Model) string {
	what := "expected " + m.Unit()
	if m.Objective == flat.Probability {
		what = "probability of reaching the target"
	}
	if m.Discount.Less(exact.One) {
		what = "discounted " + what
	}
	if m.Horizon != nil {
		what += ", horizon " + strconv.Itoa(*m.Horizon)
	}
	return what
}

// WriteSVG plots the best and the nominal policy against the radius, and marks the
// threshold, the critical radius and the points at which the best policy has changed.
func (c *Curve) WriteSVG(w io.Writer) error {
	if len(c.Points) == 0 {
		return fault.New("the curve has no points to plot", "give the sweep more time")
	}
	const width, height, margin, legendHeight = 20 * vg.Centimeter, 13.5 * vg.Centimeter, 6 * vg.Millimeter, 15 * vg.Millimeter
	f := c.newFigure()
	f.addThreshold()
	if err := f.addCurves(); err != nil {
		return err
	}
	svg := vgsvg.New(width, height)
	canvas := draw.New(svg)
	canvas.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	f.plot.Draw(draw.Crop(canvas, margin, -margin, margin+legendHeight, -margin))
	for i := range f.legends {
		f.legends[i].Draw(draw.Crop(canvas, 4*margin+vg.Length(i)*width*0.4, 0, 0, legendHeight+margin/2-height))
	}
	_, err := svg.WriteTo(w)
	return err
}

// figure is a plot under construction.
type figure struct {
	*Curve
	points  []Point // by radius
	plot    *plot.Plot
	legends [2]plot.Legend // of the curves, and of the marks
	x, y    axis
}

// axis maps exact numbers to floats that can be told apart, whatever their size.
type axis struct {
	low, high    exact.Number
	origin, unit exact.Number
	exponent     int
}

func newAxis(numbers []exact.Number) axis {
	a := axis{low: slices.MinFunc(numbers, exact.Number.Cmp), high: slices.MaxFunc(numbers, exact.Number.Cmp), unit: exact.One}
	size := exact.Max(a.low.Abs(), a.high.Abs())
	if span := a.high.Sub(a.low); !span.IsZero() && span.Mul(exact.Int(10_000)).Less(size) {
		a.origin, size = a.low.RoundPlaces(-exact.Digits(span.Log2()), exact.Down), span
	}
	if !size.IsZero() && (size.Log2() > 20 || size.Log2() < -14) {
		a.exponent = exact.Digits(size.Log2())
		a.unit = exact.Int(10).Pow(a.exponent)
	}
	return a
}

func (a *axis) place(x exact.Number) float64 { return x.Sub(a.origin).Quo(a.unit).Float64() }

func (a *axis) holds(x exact.Number) bool { return a.low.AtMost(x) && x.AtMost(a.high) }

// apply sets a plot's axis, with some room at its ends.
func (a *axis) apply(to *plot.Axis, label string, room float64) {
	low, high := a.place(a.low), a.place(a.high)
	if room *= high - low; low == high {
		room = max(math.Abs(low), 1) / 10
	}
	if !a.origin.IsZero() {
		label += ", less " + a.origin.Brief()
	}
	if a.exponent != 0 {
		label += fmt.Sprintf(", in units of 1e%d", a.exponent)
	}
	to.Min, to.Max, to.Label.Text, to.Label.Padding, to.Padding = low-room, high+room, label, 2*vg.Millimeter, 0
	to.Label.TextStyle.Font, to.Tick.Label.Font, to.Tick.Marker = sans(11), sans(10), plot.TickerFunc(roundTicks)
}

// roundTicks labels five to twelve multiples of a round step.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := roundAbove(exact.Near((high - low) / 12))
	for i := int(math.Ceil(low / step.Float64())); float64(i)*step.Float64() <= high; i++ {
		at := step.Mul(exact.Int(i))
		ticks = append(ticks, plot.Tick{Value: at.Float64(), Label: strconv.FormatFloat(at.Float64(), 'f', -1, 64)})
	}
	return ticks
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// centre returns the middle of bounds, in no more digits than they settle.
func centre(b Bounds) exact.Number {
	return exact.Simplest(exact.FromRat(b.Lower), exact.FromRat(b.Upper))
}

func (c *Curve) newFigure() *figure {
	f := &figure{Curve: c, points: slices.Clone(c.Points), plot: plot.New()}
	slices.SortStableFunc(f.points, func(a, b Point) int { return a.Radius.Cmp(b.Radius) })
	var radii, values []exact.Number
	for _, p := range f.points {
		radii, values = append(radii, exact.FromRat(p.Radius)), append(values, centre(p.Best), centre(p.Nominal))
	}
	// A mark is taken in unless it is so far off that it would flatten the curves.
	if c.Critical != nil {
		radii = withMark(radii, exact.FromRat(c.Critical.Upper), 1)
	}
	if c.header.Threshold != nil {
		values = withMark(values, *c.header.Threshold, 3)
	}
	f.x, f.y = newAxis(radii), newAxis(values)
	name := text.Visible(c.initial)
	if utf8.RuneCountInString(name) > 30 {
		name = fmt.Sprintf("%.27s...", name)
	}
	f.plot.Title.Text = fmt.Sprintf("The value of state %s against the radius, in the %s case", name, c.header.Nature())
	f.plot.Title.TextStyle.Font, f.plot.Title.Padding = sans(13), 4*vg.Millimeter
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	f.plot.Add(grid)
	f.x.apply(&f.plot.X, "radius", 0.02)
	f.y.apply(&f.plot.Y, c.measure, 0.06)
	for i := range f.legends {
		f.legends[i] = plot.NewLegend()
		l := &f.legends[i]
		l.Top, l.Left, l.Padding, l.ThumbnailWidth, l.TextStyle.Font = true, true, vg.Millimeter, vg.Centimeter, sans(10)
	}
	return f
}

// withMark adds a mark to numbers, if it is within so many times their span of them.
func withMark(numbers []exact.Number, mark exact.Number, times int) []exact.Number {
	a := newAxis(numbers)
	reach := a.high.Sub(a.low).Mul(exact.Int(times))
	if reach.IsZero() || a.low.Sub(reach).AtMost(mark) && mark.AtMost(a.high.Add(reach)) {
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
	y := f.y.place(threshold)
	f.addMark("threshold "+short(threshold.Rat()), f.y.holds(threshold), plotter.XYs{{X: f.plot.X.Min, Y: y}, {X: f.plot.X.Max, Y: y}}, grey)
	if f.Critical != nil {
		radius := exact.FromRat(f.Critical.Upper)
		x := f.x.place(radius)
		label := "critical radius, " + short(f.Critical.Lower) + " to " + short(f.Critical.Upper)
		f.addMark(label, f.x.holds(radius), plotter.XYs{{X: x, Y: f.plot.Y.Min}, {X: x, Y: f.plot.Y.Max}}, red, 1.5, 2.5)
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

func (f *figure) addCurves() error {
	var best, nominal, changed plotter.XYs
	for _, p := range f.points {
		x := f.x.place(exact.FromRat(p.Radius))
		best, nominal = append(best, plotter.XY{X: x, Y: f.y.place(centre(p.Best))}), append(nominal, plotter.XY{X: x, Y: f.y.place(centre(p.Nominal))})
		if len(p.Changes) > 0 {
			changed = append(changed, best[len(best)-1])
		}
	}
	line, dots, err := plotter.NewLinePoints(best)
	if err != nil {
		return err
	}
	line.LineStyle, dots.GlyphStyle = draw.LineStyle{Color: blue, Width: 2}, draw.GlyphStyle{Color: blue, Radius: 3, Shape: draw.CircleGlyph{}}
	if f.header.Flags.HasPolicy() {
		f.plot.Add(line, dots)
		f.legends[0].Add("the given policy", line, dots)
		return nil
	}
	dashed := &plotter.Line{XYs: nominal, LineStyle: draw.LineStyle{Color: orange, Width: 2, Dashes: []vg.Length{6, 5}}}
	boxes := &plotter.Scatter{XYs: nominal, GlyphStyle: draw.GlyphStyle{Color: orange, Radius: 2, Shape: draw.BoxGlyph{}}}
	f.plot.Add(line, dots, dashed, boxes)
	f.legends[0].Add("best policy for each radius", line, dots)
	f.legends[0].Add("nominal policy, best at radius 0", dashed, boxes)
	if len(changed) > 0 {
		rings := &plotter.Scatter{XYs: changed, GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 6, Shape: draw.RingGlyph{}}}
		f.plot.Add(rings)
		f.legends[0].Add("the best policy has changed", rings)
	}
	return nil
}
