package solver

import (
	"cmp"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// sortKey is a successor with an interval around its gain.
type sortKey struct {
	j           int
	gain, slack float64
}

// ranked returns the loaded row's successors from the largest gain down, and in their own order among equals.
func (st *step) ranked() []sortKey {
	st.keys = st.keys[:0]
	for j, t := range st.row.To {
		var own float64
		if len(st.row.Step) > 0 {
			own = st.m.AsGain(st.row.Step[j]).Float64()
		}
		st.keys = append(st.keys, sortKey{j, own + st.nearAhead[t], 0x1p-50*(math.Abs(own)+math.Abs(st.nearAhead[t])) + 0x1p-1000})
	}
	slices.SortFunc(st.keys, func(a, b sortKey) int {
		if math.Abs(a.gain-b.gain) > a.slack+b.slack { // false if either overflowed
			return cmp.Compare(b.gain, a.gain)
		}
		return cmp.Or(st.z[b.j].Cmp(st.z[a.j]), cmp.Compare(a.j, b.j))
	})
	return st.keys
}

// vertex returns nature's best distribution in the loaded polyhedral row, and
// the successor whose gain is the best witness for the dual bound.
func (st *step) vertex() (x []exact.Number, pivot int) {
	switch st.row.Shape {
	case flat.L1:
		return moveL1(&st.row, st.ranked())
	case flat.Box:
		return fillBox(&st.row, st.ranked())
	default:
		return slices.Clone(st.row.Centre), 0
	}
}

// start returns the distribution from which the paper's method starts in the
// loaded row: the centre, or for intervals the vertex that favours the first successors.
func (st *step) start() []exact.Number {
	if len(st.row.Centre) > 0 {
		return slices.Clone(st.row.Centre)
	}
	order := make([]sortKey, len(st.row.To))
	for j := range order {
		order[j].j = j
	}
	x, _ := fillBox(&st.row, order)
	return x
}

// moveL1 is Algorithm 3: the best successor gains up to δ/2, taken from the worst upward.
func moveL1(row *flat.Row, order []sortKey) (x []exact.Number, pivot int) {
	x, pivot = slices.Clone(row.Centre), order[0].j
	left := row.Radius.Mul(exact.Frac(1, 2))
	if exact.One.Sub(x[pivot]).AtMost(left) {
		clear(x)
		x[pivot] = exact.One
		return x, pivot
	}
	x[pivot] = x[pivot].Add(left)
	for i := len(order) - 1; !left.IsZero(); i-- {
		pivot = order[i].j
		take := exact.Min(left, x[pivot])
		x[pivot], left = x[pivot].Sub(take), left.Sub(take)
	}
	return x, pivot
}

// fillBox is Algorithm 4: from the lower ends, the rest of the mass goes to the best successors first.
func fillBox(row *flat.Row, order []sortKey) (x []exact.Number, pivot int) {
	x, pivot = slices.Clone(row.Lo), order[0].j
	left := exact.One.Sub(exact.Sum(x))
	for i := 0; !left.IsZero(); i++ {
		pivot = order[i].j
		room := row.Hi[pivot].Sub(x[pivot])
		if left.Less(room) {
			x[pivot] = x[pivot].Add(left)
			break
		}
		x[pivot], left = row.Hi[pivot], left.Sub(room)
	}
	return x, pivot
}

// reply is nature's step in any row, to some precision.
type reply struct {
	x      []exact.Number // in the set exactly
	q      exact.Number   // the Q-value under x
	lo, hi exact.Number   // enclose the true Q-value; one of them is q
}

// reply solves the loaded row: exactly if it is polyhedral, and else to about so many bits.
func (st *step) reply(bits int) reply {
	if st.row.Shape != flat.Lp {
		x, _ := st.vertex()
		q := st.q(x)
		return reply{x, q, q, q}
	}
	c := newCurve(&st.row, st.z)
	c.search(bits)
	x := c.distribution()
	q, bound := st.q(x), st.m.Q(&st.row, c.bound(c.dual()))
	return reply{x, q, exact.Min(q, bound), exact.Max(q, bound)}
}
