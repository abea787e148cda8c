// Package draft is the form in which the solver hands its bounds to package
// certificate: by the number of a state, with witnesses only on demand.
//
// W stands for certificate.Witness, which lies above this package.
package draft

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Certificate is a certificate before it has a format.
type Certificate[W any] struct {
	M      *flat.Model // the whole model, in canonical order
	Answer string      // to the model's question, or empty
	Levels []Level[W]  // one; or with a horizon N above 0, those for 1 to N steps
}

// Level bounds one vector of values.
type Level[W any] struct{ Lower, Upper Side[W] }

// Column gives some states of M a number in the model's own terms. Nil gives none.
// It may be called from several goroutines.
type Column func(s int) (x exact.Number, stated bool)

// Side is the lower or the upper half of a Level. docs/certificates.md says what its parts mean.
type Side[W any] struct {
	Bounds Column // those of a total may be exact.Inf
	Ranks  Column // for a lower bound on a probability, and for infinite bounds

	Base, Second Column       // of a total
	Large        exact.Number // of a total

	// Witnesses returns a function, for one goroutine, that gives the witnesses of a state that needs them.
	// In version 3 that may leave out those that the checker finds itself, and in the compact
	// form it is called only if these are not enough. Nil gives none.
	Witnesses func() func(s int) ([]W, error)
}
