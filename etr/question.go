package etr

import (
	"fmt"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// NeedsNegation reports whether a model's threshold can be asked only in a [Negated] form.
//
// So it is with reachability at discount 1, where the value is the least of many fixed
// points: a solution shows that the value is small, and none shows that it is large.
func NeedsNegation(m *model.Model) bool {
	core := flat.Of(m)
	return core != nil && core.Goal() == flat.Reach && !core.Relation.Holds(-1)
}

// leastFixedPoint plans reachability at discount 1, whose system has every fixed point from 0 up as a solution.
func leastFixedPoint(b *bellman) error {
	const why = "with a target at discount 1 the value is the least of many fixed points, so Z3 can only be asked for one below a threshold"
	switch {
	case b.m.Threshold == nil:
		return fault.New(why, "give --threshold, and to print the formula --negate too; rmdp solve --exact gives the values")
	case b.m.Relation.Holds(-1) && b.negated:
		return fault.New(why, "leave out --negate: sat then means yes")
	case b.m.Relation.Holds(1) && !b.negated:
		return fault.New(why, "add --negate: sat then means no")
	}
	b.least = true
	return fixedPoint(b)
}

// refuseTotal is the fault of asking Z3 to find an expected total payoff.
func refuseTotal(*bellman) error {
	return fault.New("an expected total payoff at discount 1 may be infinite, and its Bellman equations may have many solutions or none, so Z3 cannot be given them alone",
		"rmdp decide --z3 finds a proof and has Z3 check it; or give --horizon, or a --discount below 1")
}

// question returns the condition that the initial state's value is to meet.
func (b *bellman) question() smt.Term {
	value, threshold := smt.Symbol(valueName(b.m.Initial)), smt.Number(*b.m.Threshold)
	holds := [...]smt.Term{
		flat.AtLeast:  smt.AtMost(threshold, value),
		flat.MoreThan: smt.Less(threshold, value),
		flat.AtMost:   smt.AtMost(value, threshold),
		flat.LessThan: smt.Less(value, threshold),
	}[b.m.Relation]
	if b.negated {
		return smt.Not(holds)
	}
	return holds
}

// meaning says what the script asks, and what its verdicts mean.
func meaning(m *flat.Model, negated bool) []string {
	lines := []string{"The value is " + m.Asked(m.Initial) + "."}
	if m.Threshold == nil {
		return lines
	}
	yes, no := "sat", "unsat"
	if negated {
		yes, no = no, yes
	}
	where := flat.Where(m.Names.At(m.Initial), "")
	return append(lines, fmt.Sprintf("%s means that the value of %s is %s %s; %s, that it is not.", yes, where, m.Relation.Words(), m.Threshold.Brief(), no))
}
