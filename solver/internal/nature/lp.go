package nature

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/ball"
)

// Curve turns the search in an Lp ball into rational witnesses that hold exactly,
// whatever the search returned. Its units are those of package ball.
type Curve struct {
	row         *flat.Row
	z           []exact.Number
	top, spread exact.Number
	corner      []exact.Number // the optimum if it is the plain one: all mass on the largest gains

	bits         int
	shift, slope []exact.Number // the search's Shift and Dual
	mu, n        exact.Number
}

// Dual is a witness for the Lp rule of package certificate.
type Dual struct {
	Mu, N exact.Number
	T     []exact.Number
}

// NewCurve begins on a row with the gains z.
func NewCurve(row *flat.Row, z []exact.Number) *Curve {
	c := &Curve{row: row, z: z, top: slices.MaxFunc(z, exact.Number.Cmp)}
	c.spread = c.top.Sub(slices.MinFunc(z, exact.Number.Cmp))
	var tops []int
	spilt := exact.SumOf(len(z), func(j int) (b exact.Number) {
		if z[j].Equal(c.top) {
			tops = append(tops, j)
			return b
		}
		return row.Centre[j]
	})
	corner := make([]exact.Number, len(z))
	for _, j := range tops {
		corner[j] = row.Centre[j].Add(spilt.Quo(exact.Int(len(tops))))
	}
	if InBall(row, corner) {
		c.corner = corner
	}
	return c
}

// Search solves the row to about so many bits.
func (c *Curve) Search(bits int) {
	c.bits = max(bits, FloatBits)
	switch {
	case c.corner != nil:
	case bits <= FloatBits:
		searchIn(c, toFloat, fromFloat)
	default:
		from, to := bigConversions(bits, c.row.P)
		searchIn(c, from, to)
	}
}

func (c *Curve) digits() int { return digitsOf(c.bits) }

func searchIn[T ball.Real[T]](c *Curve, from func(exact.Number) T, to func(T) exact.Number) {
	s := ball.Step[T]{P: c.row.P, Tolerance: from(exact.Int(len(c.z)).Shift(-c.bits))}
	for j, z := range c.z {
		s.Y = append(s.Y, from(z.Sub(c.top).Quo(c.spread)))
		s.Cap = append(s.Cap, from(exact.Min(c.row.Centre[j].Quo(c.row.Radius), exact.Int(2))))
	}
	s.Solve()
	c.shift, c.slope, c.mu, c.n = c.shift[:0], c.slope[:0], to(s.Mu), to(s.N)
	for j := range c.z {
		c.shift, c.slope = append(c.shift, to(s.Shift[j])), append(c.slope, to(s.Dual[j]))
	}
}

// Distribution returns a point of the set.
func (c *Curve) Distribution() []exact.Number {
	if c.corner != nil {
		return c.corner
	}
	sizes := shrunk(c.shift, c.row.P, c.digits())
	for j := range sizes {
		sizes[j] = sizes[j].RoundPlaces(c.digits(), exact.Down).Mul(c.row.Radius)
	}
	return shifted(c.row.Centre, sizes, c.shift)
}

// Dual returns a witness for the bound from above. It raises μ until the rule's conditions hold.
func (c *Curve) Dual() Dual {
	if c.corner != nil {
		return Dual{Mu: c.top, T: make([]exact.Number, len(c.z))}
	}
	d := Dual{Mu: c.top.Add(c.mu.Mul(c.spread)), N: c.n.Abs().Mul(c.spread).Round(c.digits(), exact.Up), T: shrunk(c.slope, c.row.P, c.digits())}
	for j, z := range c.z {
		if d.Mu.Less(z) {
			d.Mu = exact.Max(d.Mu, z.Sub(d.N.Mul(d.T[j].Pow(c.row.P-1))))
		}
	}
	d.Mu = d.Mu.RoundPlaces(c.digits()-exact.Digits(c.spread.Log2())+1, exact.Up)
	return d
}

// Bound returns what a dual witness proves.
func (c *Curve) Bound(d Dual) exact.Number {
	return c.row.Radius.Mul(d.N).Add(exact.SumOf(len(c.z), func(j int) exact.Number {
		y := c.z[j]
		if y.Less(d.Mu) {
			y = exact.Max(y, d.Mu.Sub(d.N.Mul(d.T[j].Pow(c.row.P-1))))
		}
		return c.row.Centre[j].Mul(y)
	}))
}

// Rational guesses that the optimum is a short fraction. If so it returns the
// distribution and the dual witness, which prove the same number.
func (c *Curve) Rational() (x []exact.Number, d Dual, found bool) {
	if c.corner != nil {
		return c.corner, c.Dual(), true
	}
	window := exact.One.Shift(-c.bits / 3)
	x, d.T = make([]exact.Number, len(c.z)), make([]exact.Number, len(c.z))
	signed := make([]exact.Number, len(c.z)) // sign(t)·|t|^(p−1)
	moves := slices.Clone(c.shift)
	high, low := shorten(moves, c.row, c.z, window)
	for j, b := range c.row.Centre {
		t := moves[j]
		x[j], d.T[j], signed[j] = b.Add(t.Mul(c.row.Radius)), t.Abs(), t.Mul(t.Abs().Pow(c.row.P-2))
	}
	if high < 0 || !signed[low].Less(signed[high]) || !exact.Sum(x).Equal(exact.One) || !InBall(c.row, x) {
		return nil, d, false
	}
	d.N = c.z[high].Sub(c.z[low]).Quo(signed[high].Sub(signed[low]))
	d.Mu = c.z[high].Sub(d.N.Mul(signed[high]))
	for j, z := range c.z {
		d.Mu = exact.Max(d.Mu, z.Sub(d.N.Mul(signed[j].Abs())))
	}
	return x, d, true
}
