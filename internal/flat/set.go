package flat

import (
	"cmp"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Norm is the p of an Lp ball, from 1 to MaxNorm, or one of the constants below.
type Norm int

// The sets that are not Lp balls with a finite p.
const (
	Infinity  Norm = -1
	Intervals Norm = -2
	Scenarios Norm = -3
)

// MaxNorm is the greatest finite p.
const MaxNorm = 64

func (n Norm) String() string {
	if n == Infinity {
		return "inf"
	}
	return strconv.Itoa(int(n))
}

// Set is the kind and size of a row's uncertainty set. Only balls have a radius.
type Set struct {
	Norm   Norm
	Radius exact.Number
}

// Equal reports whether two sets have one norm and one radius.
func (s Set) Equal(t Set) bool { return s.Norm == t.Norm && s.Radius.Equal(t.Radius) }

// Ball reports whether the set is a ball around a centre.
func (s Set) Ball() bool { return s.Norm != Intervals && s.Norm != Scenarios }

// Shape is the geometry of a row's set.
type Shape uint8

// The shapes.
const (
	Point Shape = iota // radius 0, a single successor, or a single scenario
	L1
	Box // intervals, or an L-infinity ball with or without weights
	Lp  // p ≥ 2
	WeightedL1
	WeightedLp
	Corners // the mixtures of two or more scenarios
)

// Curved reports whether the shape is not polyhedral.
func (s Shape) Curved() bool { return s == Lp || s == WeightedLp }

// Shape returns the geometry of the set around two or more successors without weights.
func (s *Set) Shape() Shape {
	switch {
	case s.Norm == Intervals:
		return Box
	case s.Norm == Scenarios:
		return Corners
	case s.Radius.IsZero():
		return Point
	case s.Norm == Infinity:
		return Box
	case s.Norm == 1:
		return L1
	}
	return Lp
}

// Shape returns the geometry of a row's set.
func (m *Model) Shape(r int) Shape {
	from, to := m.EdgesOf(r)
	switch shape := m.Set(r).Shape(); {
	case to-from == 1 || shape == Corners && m.ScenarioOf(to-1) == 0:
		return Point
	case shape == L1 && m.Weighted(r):
		return WeightedL1
	case shape == Lp && m.Weighted(r):
		return WeightedLp
	default:
		return shape
	}
}

// AlwaysTaken reports whether it is plain that every distribution of a row gives mass to its edge e: that
// has a positive probability and no ball, or a positive lower end.
func (m *Model) AlwaysTaken(r, e int) bool {
	set := m.Set(r)
	return (set.Norm == Intervals || set.Shape() == Point) && m.Weight.At(e).Sign() > 0
}

// NeverTaken reports whether it is plain that no distribution of a row gives mass to its edge e.
func (m *Model) NeverTaken(r, e int) bool {
	set := m.Set(r)
	if set.Norm == Intervals {
		return m.Upper.At(e).IsZero()
	}
	return (!set.Ball() || set.Radius.IsZero()) && m.Weight.At(e).IsZero()
}

// Weighted reports whether some successor of a row has a weight other than 1.
func (m *Model) Weighted(r int) bool {
	from, to := m.EdgesOf(r)
	for e := from; e < min(to, m.Scale.Len()); e++ {
		if !m.Scale.At(e).IsZero() {
			return true
		}
	}
	return false
}

// ScaleOf returns an edge's weight in its ball's norm.
func (m *Model) ScaleOf(e int) exact.Number {
	if m.Scale.OrZero(e).IsZero() {
		return exact.One
	}
	return m.Scale.At(e)
}

// CheckScale refuses a weight that is not positive.
func CheckScale(w exact.Number) error {
	if w.Sign() <= 0 {
		return fault.New("the weight "+w.Brief()+" is not positive", "use a weight above 0; a larger one makes the successor's probability harder to change")
	}
	return nil
}

// ScenarioEnd returns the end of the scenario that starts at the edge from, in a row that ends at to.
func (m *Model) ScenarioEnd(from, to int) int {
	end := from + 1
	for end < to && m.ScenarioOf(end) == m.ScenarioOf(from) {
		end++
	}
	return end
}

// ParseNorm reads an integer from 1 to MaxNorm, or inf.
func ParseNorm(text string) (Norm, error) {
	name := strings.TrimPrefix(strings.ToLower(text), "l")
	switch name {
	case "inf", ".inf", "infinity", "∞":
		return Infinity, nil
	}
	const remedy = "use a whole number from 1 to the limit of 64, or inf"
	x, err := exact.ParseUpTo(name, 100)
	if p, whole := x.Int64(); err == nil && whole && p >= 1 && p <= MaxNorm {
		return Norm(p), nil
	}
	return 0, fault.Range(err == nil && exact.Int(MaxNorm).Less(x), "the norm cannot be "+fault.Quote(text), remedy)
}

// ParseRadius reads a number that is at least 0.
func ParseRadius(text string) (exact.Number, error) {
	x, err := fault.Number("the radius", text)
	return x, cmp.Or(err, CheckRadius(x))
}

// CheckRadius refuses a negative radius.
func CheckRadius(x exact.Number) error {
	if x.Sign() < 0 {
		return fault.New("the radius "+x.Brief()+" is negative", "use 0 for no uncertainty, or a positive radius")
	}
	return nil
}
