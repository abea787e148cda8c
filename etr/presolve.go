package etr

import (
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// difficulty is what is left for the SMT solver to search, as far as can be seen without solving the model.
type difficulty struct {
	shapes  [len(kinds)]bool // that occur
	coupled bool             // some state's actions share a ball

	flatEntries   int // successors in polyhedral rows that nature can change
	curvedEntries int // successors in Lp rows without a direction
	sharedEntries int // successors in shared L1 balls where neither π nor z is constant
	scenarios     int // in rows that have several
	roots         int // rows with a direction
	degree        int // the product of the p of those whose amount is irrational, up to a cap
	cyclic        int // states with an equation
}

// constants holds nature's gain from moving to each state of a stage whose value is a constant.
type constants map[int]exact.Number

// analyse follows the constants through the stages, and finds the rows that they make simple.
func (b *bellman) analyse(ctx context.Context) error {
	b.gains, b.directions = map[stageRow][]exact.Number{}, map[stageRow]*direction{}
	var known, from constants
	for _, st := range b.stages {
		known, from = (constants{}), known
		if st.from == st {
			from = known
		}
		for _, member := range slices.Concat(st.groups...) {
			value, isKnown := b.m.AsCost(member.value), member.role == constant
			if !isKnown {
				value, isKnown = b.analyseState(st, member.s, from)
			}
			const longest = 1 << 16 // bits; long chains of constants would take quadratic space
			if isKnown && !b.literal && member.role != unknownValue && value.Bits() < longest {
				known[member.s] = b.m.Ahead(value)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	return nil
}

// analyseState returns the cost of a state, if nature has no choice there and its successors are constants.
func (b *bellman) analyseState(st *stage, s int, from constants) (cost exact.Number, isKnown bool) {
	m := b.m
	rows, chances := taken(m, st.turn, s)
	coupled := m.Coupled(s)
	var row flat.Row
	var costs []exact.Number
	for _, r := range rows {
		m.Load(r, &row)
		z := from.gains(m, &row)
		b.shapes[row.Shape] = true
		if coupled {
			b.countShared(stageRow{st, r}, &row, z, chances != nil)
		} else {
			b.count(stageRow{st, r}, &row, z)
		}
		if z != nil && row.Shape == flat.Point {
			costs = append(costs, m.Q(&row, exact.Dot(row.Centre, z)))
		}
	}
	if len(costs) < len(rows) {
		return cost, false
	}
	return stateCost(costs, chances), true
}

// gains returns a row's z, or nil if they are not all constants.
func (c constants) gains(m *flat.Model, row *flat.Row) (z []exact.Number) {
	for j, t := range row.To {
		ahead, known := c[int(t)]
		if !known {
			return nil
		}
		z = append(z, ahead.Add(m.AsGain(row.CostOf(j).Sub(row.Cost))))
	}
	return z
}

// count adds a row to the difficulty, and finds its direction if its gains z are known.
func (b *bellman) count(at stageRow, row *flat.Row, z []exact.Number) {
	switch {
	case row.Shape == flat.Point:
	case row.Shape == flat.Corners:
		b.scenarios += len(row.Cuts) - 1
	case !row.Shape.Curved():
		b.flatEntries += len(row.To)
	default:
		d := findDirection(row, z)
		if d == nil {
			b.curvedEntries += len(row.To)
			return
		}
		b.directions[at] = d
		if d.u != nil {
			b.roots++
			if _, rational := d.power.Root(row.P); !rational {
				b.degree = min(max(b.degree, 1)*row.P, 1<<20)
			}
		}
	}
}

// countShared is count for a row of a coupled state. Its conditions hold π·z, which is linear only if one of the two is constant.
func (b *bellman) countShared(at stageRow, row *flat.Row, z []exact.Number, drawn bool) {
	b.coupled = true
	if z != nil {
		b.gains[at] = z
	}
	switch {
	case row.Shape.Curved():
		b.curvedEntries += len(row.To)
	case z == nil && !drawn:
		b.sharedEntries += len(row.To)
	default:
		b.flatEntries += len(row.To)
	}
}

func (b *bellman) linear() bool {
	return b.curvedEntries == 0 && b.sharedEntries == 0 && b.roots == 0 && (!b.literal || b.flatEntries == 0)
}

// The sizes up to which Z3 4.8.12 answers in seconds, as measured in docs/z3.md.
const (
	easyLiteral = 12  // uncertain probabilities
	easyCurved  = 4   // uncertain probabilities in Lp balls
	easyShared  = 12  // uncertain probabilities in shared L1 balls
	easyDegree  = 27  // four square roots, or three cube roots
	easyLinear  = 60  // uncertain probabilities
	easyCyclic  = 8   // states with an equation, if nature has a choice
	easyPlain   = 100 // states with an equation, if it has none
)

func (b *bellman) advice() string {
	const instead = "rmdp decide --z3 finds a proof and has Z3 check it, at any size"
	switch entries := b.flatEntries + b.curvedEntries + b.sharedEntries + b.scenarios; {
	case b.literal && (b.curvedEntries > easyCurved || entries-b.scenarios > easyLiteral):
		return fmt.Sprintf("the literal system, with %d uncertain probabilities, is likely beyond Z3; leave out --literal, or: %s", entries, instead)
	case b.curvedEntries > easyCurved:
		return fmt.Sprintf("a system with %d probabilities in Lp balls that have no closed form is likely beyond Z3; %s", b.curvedEntries, instead)
	case b.sharedEntries > easyShared:
		return fmt.Sprintf("a system with %d probabilities in shared balls is likely beyond Z3; %s", b.sharedEntries, instead)
	case b.degree > easyDegree:
		return fmt.Sprintf("a system with %d roots is likely beyond Z3; %s", b.roots, instead)
	case entries > easyLinear || entries > 0 && b.cyclic > easyCyclic || b.cyclic > easyPlain:
		return fmt.Sprintf("a system with %d states and %d uncertain probabilities is likely beyond Z3; %s", b.m.States(), entries, instead)
	}
	return ""
}
