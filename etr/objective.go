package etr

import "example.org/rmdp/internal/flat"

// objective is all that this package knows of what a value measures.
type objective struct {
	stages func(*bellman) error // plans the vectors of the system, or refuses
	audit  func(*auditSide)     // writes the conditions on one side of a certificate
}

// objectiveOf is the one place that chooses by objective.
func objectiveOf(m *flat.Model) objective {
	return [...]objective{
		flat.Discounted: {fixedPoint, auditDiscounted},
		flat.Reach:      {leastFixedPoint, auditReach},
		flat.Finite:     {unroll, auditHorizon},
		flat.Total:      {refuseTotal, auditTotal},
		flat.Until:      {refuseTotal, auditTotal},
	}[m.Goal()]
}
