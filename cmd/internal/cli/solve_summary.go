package cli

import (
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver"
)

// printSummary says what the initial state is worth, and what the model was taken to be.
func (s *solving) printSummary() {
	m, r := s.m, s.result
	bounds := solution.Bounds(r, m.Initial)
	cells := s.cells(bounds)
	if r.Exact() {
		cells[0] = cells[1]
	}
	unit := " (" + m.Unit() + ")"
	switch {
	case m.Flags.Property != "": // it has words of its own, in the objective
		unit = ""
	case m.Objective == flat.Probability && m.Discount.Equal(exact.One):
		unit = " (probability)"
	}
	s.printf("The value%s of the initial state %s %s\n", unit, s.brief(text.Visible(m.Names.At(m.Initial))), s.enclosed(bounds, cells[0], cells[1]))
	switch answer := r.Answer(); answer {
	case solver.Yes, solver.No:
		s.printf("Answer: %s, it is %s the threshold %s\n", answer, standing(m.Relation, answer), s.threshold(*m.Threshold))
	case solver.Unknown:
		s.printf("Answer: unknown, the threshold %s lies within the bounds; rmdp decide settles it\n", s.threshold(*m.Threshold))
	}
	s.printf("%s\nSets: %s\n", objective(m), s.sets())
	if r.Why() != "" {
		s.printf("%s\n", sentence(r.Why()))
	}
	if r.Exact() && m.Horizon == nil {
		outer, inner := r.Iterations()
		s.printf("Iterations: %d outer, %d inner\n", outer, inner)
	}
	s.printf("\n")
}

// setKind is the rows whose sets differ at most in their radius.
type setKind struct {
	norm        flat.Norm
	weighted    bool
	rows        int
	least, most exact.Number
}

// kindsOf returns the kinds of set in which nature has a choice, as they first occur.
func kindsOf(m *flat.Model) (kinds []setKind) {
	for r := range m.Rows() {
		if m.Shape(r) == flat.Point {
			continue
		}
		set, weighted := m.Set(r), m.Weighted(r)
		i := slices.IndexFunc(kinds, func(kind setKind) bool { return kind.norm == set.Norm && kind.weighted == weighted })
		if i < 0 {
			i, kinds = len(kinds), append(kinds, setKind{set.Norm, weighted, 0, set.Radius, set.Radius})
		}
		kind := &kinds[i]
		kind.rows++
		kind.least, kind.most = exact.Min(kind.least, set.Radius), exact.Max(kind.most, set.Radius)
	}
	return kinds
}

func (s *solving) sets() string {
	kinds := kindsOf(s.m)
	if len(kinds) == 0 {
		return "none, every probability is as given"
	}
	parts := make([]string, len(kinds))
	for i, kind := range kinds {
		parts[i] = s.kind(kind)
		if len(kinds) > 1 {
			parts[i] += " (" + fault.Count(kind.rows, "action", "actions") + ")"
		}
	}
	words := strings.Join(parts, ", ")
	if s.m.Shared {
		words += ", each shared by a state's actions"
	}
	if s.m.Flags.Property != "" {
		return words
	}
	return words + "; nature picks the " + s.m.Nature() + " case"
}

func (s *solving) kind(kind setKind) string {
	words := fmt.Sprintf("L%v balls", kind.norm)
	switch kind.norm {
	case flat.Intervals:
		return "intervals"
	case flat.Scenarios:
		return "scenarios"
	case flat.Infinity:
		words = "L-infinity balls"
	}
	if kind.weighted {
		words = "weighted " + words
	}
	words += " of radius " + s.brief(kind.least.Text())
	if !kind.most.Equal(kind.least) {
		words += " to " + s.brief(kind.most.Text())
	}
	return words
}
