package etr

import (
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// role is how a state's value enters the formula.
type role uint8

const (
	unknownValue  role = iota // a variable with an equation
	absorbing                 // a number
	outsideCycles             // a definition
)

// presolve is what can be seen of a model without solving it.
type presolve struct {
	groups     [][]int32 // of states, each depending only on itself and those before
	roles      []role
	directions map[int]*direction // by row

	// What is left for the SMT solver to search.
	flatEntries   int // successors in polyhedral rows that nature can change
	curvedEntries int // successors in Lp rows without a direction
	roots         int // rows with a direction
	degree        int // the product of the p of those whose amount is irrational, up to a cap
	cyclic        int // states with an equation
}

// direction is the closed form of nature's step in an Lp row whose gains are
// constants: z − μ = κ·sign(u)·|u|^(p−1) with Σ u = 0, and nothing is clipped.
// The shift is then δ·ρ·u for the one ρ > 0 with ρ^p·Σ|u|^p = 1.
type direction struct {
	u                []exact.Number // nil if all gains are equal, so that the centre is optimal
	mu, kappa, power exact.Number   // power is Σ|u|^p
}

func (b *bellman) analyse(ctx context.Context) error {
	m := b.m
	b.roles, b.directions = make([]role, m.States()), map[int]*direction{}
	b.groups = [][]int32{flat.Ascending(m.States())}
	if !b.literal {
		b.findRoles()
	}
	// known holds the gain from moving to each state whose value is a constant.
	known, isKnown := make([]exact.Number, m.States()), make([]bool, m.States())
	var row flat.Row
	var z []exact.Number
	for _, s := range slices.Concat(b.groups...) {
		var value exact.Number
		first, end := m.RowsOf(int(s))
		constant := b.roles[s] != unknownValue
		for r := first; r < end; r++ {
			m.Load(r, &row)
			given := !b.literal && !slices.ContainsFunc(row.To, func(t int32) bool { return !isKnown[t] })
			if z = z[:0]; given {
				z = m.Gains(z, &row, known)
			}
			b.count(r, &row, z)
			switch {
			case b.roles[s] == absorbing:
				value = row.CostOf(0).Quo(exact.One.Sub(m.Discount))
			case !given || row.Shape != flat.Point:
				constant = false
			case r == first:
				value = m.Q(&row, exact.Dot(row.Centre, z))
			default:
				value = exact.Min(value, m.Q(&row, exact.Dot(row.Centre, z)))
			}
		}
		const longest = 1 << 16 // bits; long chains of constants would take quadratic space
		if known[s], isKnown[s] = m.Ahead(value), constant && value.Bits() < longest; ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func (b *bellman) findRoles() {
	g := b.m.Graph()
	components := g.Components()
	b.groups = b.groups[:0]
	for c := range components.Len() {
		members := components.Members(c)
		b.groups = append(b.groups, members)
		if s := members[0]; !g.Cyclic(members) {
			b.roles[s] = outsideCycles
		} else if len(members) == 1 && len(g.Next(s)) == 1 {
			b.roles[s] = absorbing
		} else {
			b.cyclic += len(members)
		}
	}
}

// count adds a row to the tally, and finds its direction if its gains z are known.
func (b *bellman) count(r int, row *flat.Row, z []exact.Number) {
	switch row.Shape {
	case flat.L1, flat.Box:
		b.flatEntries += len(row.To)
	case flat.Lp:
		if d := findDirection(row, z); d == nil {
			b.curvedEntries += len(row.To)
		} else if b.directions[r] = d; d.u != nil {
			b.roots++
			if _, rational := d.power.Root(row.P); !rational {
				b.degree = min(max(b.degree, 1)*row.P, 1<<20)
			}
		}
	case flat.Point:
	}
}

// findDirection tries μ = mean z, which works for p = 2 and for gains that lie symmetrically.
func findDirection(row *flat.Row, z []exact.Number) *direction {
	if len(z) == 0 {
		return nil
	}
	d := &direction{mu: exact.Sum(z).Quo(exact.Int(len(z))).Reduce()}
	if d.kappa = slices.MaxFunc(z, exact.Number.Cmp).Sub(d.mu).Reduce(); d.kappa.IsZero() {
		return d
	}
	for _, gain := range z {
		u, rational := gain.Sub(d.mu).Abs().Quo(d.kappa).Root(row.P - 1)
		if !rational {
			return nil
		}
		if d.power = d.power.Add(u.Pow(row.P)); gain.Less(d.mu) {
			u = u.Neg()
		}
		d.u = append(d.u, u)
	}
	for j, u := range d.u {
		if u.Sign() < 0 && row.Centre[j].Pow(row.P).Mul(d.power).Less(row.Radius.Mul(u.Neg()).Pow(row.P)) {
			return nil
		}
	}
	if !exact.Sum(d.u).IsZero() {
		return nil
	}
	return d
}

func (b *bellman) linear() bool {
	return b.curvedEntries == 0 && b.roots == 0 && (!b.literal || b.flatEntries == 0)
}

// The sizes up to which Z3 4.8.12 answers in seconds, as measured in docs/z3.md.
const (
	easyLiteral = 12  // uncertain probabilities
	easyCurved  = 4   // uncertain probabilities in Lp balls
	easyDegree  = 27  // four square roots, or three cube roots
	easyLinear  = 60  // uncertain probabilities
	easyCyclic  = 8   // states with an equation, if nature has a choice
	easyPlain   = 100 // states with an equation, if it has none
)

func (b *bellman) advice() string {
	const instead = "rmdp decide --z3 finds a proof and has Z3 check it, at any size"
	switch entries := b.flatEntries + b.curvedEntries; {
	case b.literal && (b.curvedEntries > easyCurved || entries > easyLiteral):
		return fmt.Sprintf("the literal system, with %d uncertain probabilities, is likely beyond Z3; leave out --literal, or: %s", entries, instead)
	case b.curvedEntries > easyCurved:
		return fmt.Sprintf("a system with %d probabilities in Lp balls that have no closed form is likely beyond Z3; %s", b.curvedEntries, instead)
	case b.degree > easyDegree:
		return fmt.Sprintf("a system with %d roots is likely beyond Z3; %s", b.roots, instead)
	case entries > easyLinear || entries > 0 && b.cyclic > easyCyclic || b.cyclic > easyPlain:
		return fmt.Sprintf("a system with %d states and %d uncertain probabilities is likely beyond Z3; %s", b.m.States(), entries, instead)
	}
	return ""
}
