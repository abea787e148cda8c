package qualitative

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

// With a huge fine on the banned successors, the best corner of a set gains something exactly if it avoids them and uses a wanted one.
func TestCanUseAgreesWithTheCorners(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 6, append([]int{sample.Scenarios}, sample.Polyhedral...))
		if rapid.Bool().Draw(t, "weighted") {
			sample.Weigh(t, &spec, sample.Near)
		}
		m := flat.Of(sample.Build(t, spec))
		spec.Discount, spec.Rewards, spec.Helpful = big.NewRat(1, 1), false, false
		kinds := rapid.SliceOfN(rapid.IntRange(0, 2), m.States(), m.States()).Draw(t, "kinds")
		var gains []*big.Rat
		for _, kind := range kinds {
			gains = append(gains, sample.Rat([]string{"0", "1e20", "-1e40"}[kind]))
		}
		g, r := New(m), int32(0)
		of := func(kind int) Edges { return g.Into(func(s int32) bool { return kinds[s] == kind }) }
		for _, state := range spec.States {
			for _, action := range state.Actions {
				want := sample.Q(spec, action, gains).Cmp(sample.Rat("1e10")) > 0
				if got := g.prober.CanUse(r, of(1), of(2)); got != want {
					t.Fatalf("row %d: got %t, want %t", r, got, want)
				}
				r++
			}
		}
	})
}

func TestBallsThatJustReachAFace(t *testing.T) {
	const tiny = "00000000000000000000000000000000000000001"
	for _, c := range []struct {
		norm                 int
		next, enough, barely string
	}{
		{1, "a: 1/4, b: 1/4, c: 1/4, x: 1/4", "0.5", "0.4999999999999999999999999"},
		{2, "a: 1/4, b: 1/4, x: 1/4, y: 1/4", "0.5", "0.4999999999999999999999999"},
		{2, "a: {p: 1/2, weight: 3}, x: {p: 1/2, weight: 4}", "2.5", "2.4999999999999999999999999"},
		// (1/8)·(1 + (1 + 2^-1.5)^-2) is the cube of 0.57810...
		{3, "a: 1/4, b: {p: 1/4, weight: 2}, x: 1/2", "0.5782", "0.5781"},
	} {
		for radius, want := range map[string]bool{c.enough: true, c.enough + tiny: true, c.barely: false} {
			m := flat.Of(sample.YAML(t, fmt.Sprintf(`{discount: 0.5, norm: %d, radius: %s, states: {x: {next: {%s}},
  y: {next: {y: 1}}, a: {next: {a: 1}}, b: {next: {b: 1}}, c: {next: {c: 1}}}}`, c.norm, radius, c.next)))
			g := New(m)
			if got := g.prober.CanAvoid(0, g.Into(func(s int32) bool { return s < 2 })); got != want {
				t.Errorf("L%d of radius %s around %s: got %t", c.norm, radius, c.next, got)
			}
		}
	}
}

func TestDistancesPassOverClosedEdges(t *testing.T) {
	m, err := sample.YAML(t, `{discount: 0.5, states: {far: {next: {near: 1}}, near: {next: {paid: [0, 0.5], none: [0.5, 1]}},
  paid: {next: {none: {p: 1/2, cost: 1}, far: 1/2}}, none: {next: {none: [1, 1], paid: [0, 1]}}}}`).With(model.Flags{})
	sample.Must(t, err)
	if got, want := Distances(flat.Of(m)), []int32{3, 2, 1, 1<<31 - 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
