package flat_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/sample"
)

// ring builds states with two actions of two successors each, and the given number of distinct probabilities.
func ring(states, distinct int) (*flat.Model, error) {
	b := flat.NewBuilder()
	steps := []int32{b.Actions.Code("step#0"), b.Actions.Code("step#1")}
	for s := range states {
		b.State("")
		for a := range 2 {
			b.Edge(int32((s+a+1)%states), exact.Frac(s%distinct+1, distinct+1))
			b.Edge(int32(s), exact.Frac(distinct-s%distinct, distinct+1))
			b.Row(b.Len(), steps[a], exact.Int(a))
		}
	}
	return b.Model(flat.Header{}), b.Err()
}

func TestTheBuilderNeedsNoSize(t *testing.T) {
	const states = 30_000
	for distinct, size := range map[int]int{5: 2, states: 16} {
		m, err := ring(states, distinct)
		sample.Must(t, err)
		for r := range m.Rows() {
			c := m.Choice(r, nil)
			if c.Action != "step#"+strconv.Itoa(r%2) || c.Edges[1].To != r/2 || !c.Edges[0].P.Equal(exact.Frac(r/2%distinct+1, distinct+1)) {
				t.Fatalf("row %d is %+v", r, c)
			}
		}
		if m.Rows() != 2*states || m.Weight.EntrySize() != size {
			t.Errorf("%d rows, with %d bytes for a probability", m.Rows(), m.Weight.EntrySize())
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	for b.Loop() {
		_, err := ring(1_000_000, 5)
		sample.Must(b, err)
	}
}

func BenchmarkDigest(b *testing.B) {

	v := expr.NewValuations(slices.Repeat([]expr.Variable{{Name: "x", High: 11}}, 20))
	random, values := rand.New(rand.NewPCG(3, 4)), make([]int64, 20)
	for range 1_000_000 {
		values[random.IntN(len(values))] = random.Int64N(12)
		v.Append(values)
	}
	m, err := ring(v.Len(), 5)
	sample.Must(b, err)
	m.Names = naming.Packed(v)
	for b.Loop() {
		canonical, _ := m.Canonical()
		_, err := canonical.Digest(context.Background())
		sample.Must(b, err)
	}
}
