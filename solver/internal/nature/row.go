// Package nature takes nature's step in exact arithmetic: in a row for given
// gains (Problem), and in a row or a state under a vector of values (Step).
package nature

import (
	"cmp"
	"math"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// Problem is nature's task in one row: to maximise x·Z over the row's set.
// It knows no discount or objective. It may be reused, and serves one thread.
type Problem struct {
	Row flat.Row
	Z   []exact.Number // the gain of each edge

	keys     []sortKey
	nearKeys func(keys []sortKey) []sortKey // if set, appends the edges' floats more cheaply than from long numbers
}

// Pose sets the problem to that of row r under the costs-to-go v, which may be infinite.
func (p *Problem) Pose(m *flat.Model, r int, v []exact.Number) {
	m.Load(r, &p.Row)
	p.Z = p.Z[:0]
	for j, to := range p.Row.To {
		if v[to].IsInf() {
			p.Z = append(p.Z, m.AsGain(v[to]))
			continue
		}
		p.Z = append(p.Z, m.Ahead(v[to]))
		if len(p.Row.Step) > 0 {
			p.Z[j] = p.Z[j].Add(m.AsGain(p.Row.Step[j]))
		}
	}
}

// sortKey is a successor with an interval around its gain.
type sortKey struct {
	j           int
	gain, slack float64
}

func keyOf(j int, own, ahead float64) sortKey {
	return sortKey{j, own + ahead, 0x1p-50*(math.Abs(own)+math.Abs(ahead)) + 0x1p-1000}
}

// ranked returns the successors from the largest gain down, and in their own order among equals.
func (p *Problem) ranked() []sortKey {
	p.keys = p.keys[:0]
	if p.nearKeys != nil {
		p.keys = p.nearKeys(p.keys)
	} else {
		for j, z := range p.Z {
			p.keys = append(p.keys, keyOf(j, 0, z.Float64()))
		}
	}
	slices.SortFunc(p.keys, func(a, b sortKey) int {
		if math.Abs(a.gain-b.gain) > a.slack+b.slack { // false if either overflowed
			return cmp.Compare(b.gain, a.gain)
		}
		return cmp.Or(p.Z[b.j].Cmp(p.Z[a.j]), cmp.Compare(a.j, b.j))
	})
	return p.keys
}
