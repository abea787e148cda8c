package naming_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/language/expr"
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
		packed := naming.Packed(v)
		table := naming.Of(packed.List())
		for s, name := range table.All() {
			if want := v.Name(v.At(s)); name != want {
				t.Fatalf("%s is spelt %s", want, name)
			}
		}
		if !slices.Equal(packed.Order(), table.Order()) {
			t.Errorf("%d variables sort otherwise than their names", count)
		}
		for s, name := range table.All() {
			for _, names := range []naming.Names{packed, table} {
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
			if v := naming.Of(names).Variables(); (v == nil) != (want == "") || v != nil && v.Names[0] != want {
				t.Errorf("%q has the variables %v", names, v)
			}
		}
	}
}
