package flat

import (
	"slices"

	"example.org/rmdp/internal/fault"
)

// Relation is how a question compares the value with its threshold.
type Relation uint8

// The relations.
const (
	AtLeast Relation = iota
	MoreThan
	AtMost
	LessThan
)

var relations = []string{">=", ">", "<=", "<"}

// SetRelation reads the symbol of a relation.
func (h *Header) SetRelation(symbol string) error {
	r := slices.Index(relations, symbol)
	if r < 0 {
		return fault.Unknown("relation", symbol, relations)
	}
	h.Relation = Relation(r)
	return nil
}

// String returns the relation's symbol.
func (r Relation) String() string { return relations[r] }

// Words returns the relation as it is said.
func (r Relation) Words() string { return [...]string{"at least", "above", "at most", "below"}[r] }

// Negated returns the relation that holds where r does not.
func (r Relation) Negated() Relation { return LessThan - r }

// Holds reports whether a value stands in the relation to the threshold, given the sign of value − threshold.
func (r Relation) Holds(sign int) bool {
	return [...]bool{sign >= 0, sign > 0, sign <= 0, sign < 0}[r]
}
