package flat_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/sample"
)

// valuations draws distinct ones, which differ early, late, in sign and in length.
func valuations(random *rand.Rand, states, count int) *expr.Valuations {
	kinds := []expr.Variable{{Bool: true, High: 1}, {Low: -12, High: 120}, {Low: 3, High: 3}, {Low: -1, High: 4}, {Bool: true, High: 1}, {High: 2}, {Low: math.MinInt32, High: math.MaxInt32}}
	variables := make([]expr.Variable, count)
	for i := range variables {
		variables[i] = kinds[(i+1)%len(kinds)]
		variables[i].Name = "v" + strconv.Itoa(i)
	}
	v, seen, values := expr.NewValuations(variables), map[string]bool{}, make([]int64, count)
	for i := range values {
		values[i] = variables[i].Low
	}
	for range states {
		i := random.IntN(count)
		values[i] = variables[i].Low + random.Int64N(variables[i].High-variables[i].Low+1)
		v.Append(values)
		name := v.Name(v.At(v.Len() - 1))
		if seen[name] {
			v.Words = v.Words[:len(v.Words)-v.Width]
		}
		seen[name] = true
	}
	return v
}

func TestPackedNamesActAsTheirTable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, count := range []int{1, 4, 41} {
		v := valuations(random, 600, count)
		packed := flat.Packed(v)
		table := flat.NamesOf(packed.List())
		for s, name := range table.All() {
			if want := v.Name(v.At(s)); name != want {
				t.Fatalf("%s is spelt %s", want, name)
			}
		}
		if !slices.Equal(packed.Order(), table.Order()) {
			t.Errorf("%d variables sort otherwise than their names", count)
		}
		for s, name := range table.All() {
			for _, names := range []flat.Names{packed, table} {
				found, _ := names.Find(name)
				_, misspelt := names.Find(name[:4] + "0" + name[4:])
				if found != s || misspelt || names.Variables().Text(s, count-1) != packed.Variables().Text(s, count-1) {
					t.Fatalf("%s is state %d, and is found at %d", name, s, found)
				}
			}
		}
	}
}

func TestVariablesNeedTheSameFormInEveryName(t *testing.T) {
	for want, table := range map[string][][]string{
		"x": {{"(x=1)", "unseen", "(x=1).done", "end"}, {"unseen_", "( x = a )"}},
		"":  {{"(x=1)", "(y=1)"}, {"(x=1)", "s"}, {"(x=1,x=2)"}, {"(1, 2)"}, {"x=1"}, {"(x=1)", "(x=1,y=2)"}, {"unseen"}, {"()"}},
	} {
		for _, names := range table {
			if v := flat.NamesOf(names).Variables(); (v == nil) != (want == "") || v != nil && v.Names[0] != want {
				t.Errorf("%q has the variables %v", names, v)
			}
		}
	}
}

// ring builds states with two actions of two successors each, and the given number of distinct probabilities.
func ring(states, distinct int) (*flat.Model, error) {
	b := flat.NewBuilder()
	step := b.Action("step")
	for s := range states {
		b.State("")
		for a := range 2 {
			b.Edge(int32((s+a+1)%states), exact.Frac(s%distinct+1, distinct+1))
			b.Edge(int32(s), exact.Frac(distinct-s%distinct, distinct+1))
			b.Row(b.Len(), step, exact.Int(a))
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
	m.Names = flat.Packed(v)
	for b.Loop() {
		canonical, _ := m.Canonical()
		_, err := canonical.Digest(context.Background())
		sample.Must(b, err)
	}
}
