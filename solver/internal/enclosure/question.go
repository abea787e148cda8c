package enclosure

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Question is something that narrow enough bounds settle, unless a value lies exactly on a given number.
type Question interface {
	Settled(e *Enclosure) bool
	// Tie reports whether the bounds suggest such a value.
	Tie(e *Enclosure) (tie Tie, likely bool)
}

// Tie names the bounds, in cost terms, that must equal their states' values.
type Tie struct {
	States []int32
	Sides  []flat.Side
}

// The answers to a model's threshold.
const (
	Yes     = "yes"
	No      = "no"
	Unknown = "unknown"
)

// Answer returns what the bounds say to their model's threshold. A relation holds on a ray, so the two ends tell.
func (e *Enclosure) Answer() string {
	lower, upper := e.OwnBounds(e.M.Initial)
	holds := func(bound exact.Number) bool { return e.M.Relation.Holds(bound.Cmp(*e.M.Threshold)) }
	switch {
	case holds(lower) != holds(upper):
		return Unknown
	case holds(lower):
		return Yes
	}
	return No
}

// TieSide returns the side, in cost terms, that must equal the threshold if the value does:
// the one on which a value just beside the threshold would get the other answer.
func (e *Enclosure) TieSide() flat.Side {
	if e.M.Relation.Holds(0) == e.M.Relation.Holds(1) {
		return e.M.CostSide(flat.Below)
	}
	return e.M.CostSide(flat.Above)
}

// Threshold is the model's own Question.
type Threshold struct{}

// Settled reports whether the answer is known.
func (Threshold) Settled(e *Enclosure) bool { return e.Answer() != Unknown }

// Tie reports whether the value looks equal to the threshold.
func (Threshold) Tie(e *Enclosure) (Tie, bool) {
	s := e.M.Initial
	guess, found := ShortFraction(e.Lower[s], e.Upper[s])
	return Tie{[]int32{int32(s)}, []flat.Side{e.TieSide()}}, found && e.M.AsCost(guess).Equal(*e.M.Threshold)
}
