package flat

import (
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
)

// MaxNorm is the greatest finite p.
const MaxNorm = 64

func (n Norm) String() string {
	if n == Infinity {
		return "inf"
	}
	return strconv.Itoa(int(n))
}

// Set is the kind and size of a row's uncertainty set. Intervals have no radius.
type Set struct {
	Norm   Norm
	Radius exact.Number
}

// Equal reports whether two sets have one norm and one radius.
func (s Set) Equal(t Set) bool { return s.Norm == t.Norm && s.Radius.Equal(t.Radius) }

// Shape is the geometry of a row's set. All but Lp are polyhedral.
type Shape uint8

// The shapes.
const (
	Point Shape = iota // radius 0, or a single successor
	L1
	Box // intervals, or an L-infinity ball
	Lp  // p ≥ 2
)

// Shape returns the geometry of the set around two or more successors.
func (s *Set) Shape() Shape {
	switch {
	case s.Norm == Intervals:
		return Box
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
	if from, to := m.EdgesOf(r); to-from == 1 {
		return Point
	}
	return m.Set(r).Shape()
}

// ParseNorm reads an integer from 1 to MaxNorm, or inf.
func ParseNorm(text string) (Norm, error) {
	name := strings.TrimPrefix(strings.ToLower(text), "l")
	switch name {
	case "inf", ".inf", "infinity", "∞":
		return Infinity, nil
	}
	const remedy = "use a whole number from 1 to the limit of 64, or inf"
	if x, err := exact.ParseUpTo(name, 100); err == nil {
		if p, whole := x.Int64(); whole && p >= 1 && p <= MaxNorm {
			return Norm(p), nil
		}
	}
	return 0, fault.New("the norm cannot be "+fault.Quote(text), remedy)
}

// ParseRadius reads a number that is at least 0.
func ParseRadius(text string) (exact.Number, error) {
	x, err := fault.Number("the radius", text)
	if err != nil {
		return x, err
	}
	return x, CheckRadius(x)
}

// CheckRadius refuses a negative radius.
func CheckRadius(x exact.Number) error {
	if x.Sign() < 0 {
		return fault.New("the radius "+x.Brief()+" is negative", "use 0 for no uncertainty, or a positive radius")
	}
	return nil
}

// ParseDiscount reads a number in [0, 1).
func ParseDiscount(text string) (exact.Number, error) {
	x, err := fault.Number("the discount", text)
	if err != nil {
		return x, err
	}
	return x, CheckDiscount(x)
}

// CheckDiscount refuses a discount outside [0, 1).
func CheckDiscount(x exact.Number) error {
	if x.Sign() < 0 || exact.One.AtMost(x) {
		return fault.New("the discount "+x.Brief()+" is out of range", "use a discount that is at least 0 and below 1, such as 0.95")
	}
	return nil
}

// ParseNature reads worst or best, and reports whether nature is helpful.
func ParseNature(text string) (helpful bool, err error) {
	word := strings.ToLower(text)
	if word != "worst" && word != "best" {
		return false, fault.Unknown("nature", text, []string{"worst", "best"})
	}
	return word == "best", nil
}
