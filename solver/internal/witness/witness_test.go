package witness_test

import (
	"context"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/witness"
)

// A witness exists for a goal just short of nature's optimum, and for none just past it.
func TestRowsHaveWitnessesExactlyUpToTheOptimum(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, sample.Any)
		sample.Weigh(t, &spec, sample.Near)
		m := flat.Of(sample.Build(t, spec))
		var p nature.Problem
		m.Load(rapid.IntRange(0, m.Rows()-1).Draw(t, "row"), &p.Row)
		for range p.Row.To {
			p.Z = append(p.Z, exact.Int(rapid.IntRange(-5, 5).Draw(t, "gain")))
		}
		_, optimum, _ := p.Solve(200)
		below, above := optimum.Sub(exact.One.Shift(-70)), optimum.Add(exact.One.Shift(-70))
		for _, goal := range []exact.Number{below, above} {
			_, attained := witness.Row(&p, flat.Below, 100, goal.AtMost)
			_, bounded := witness.Row(&p, flat.Above, 100, func(gain exact.Number) bool { return gain.AtMost(goal) })
			if attained != goal.Equal(below) || bounded == attained {
				t.Fatalf("optimum %s, goal %s: attained %v, bounded %v", optimum.Brief(), goal.Brief(), attained, bounded)
			}
		}
	})
}

func TestADraftOfAPartProvesTrueBoundsOnly(t *testing.T) {
	whole := flat.Of(sample.YAML(t, `{discount: 1/2, initial: z, threshold: 2, states: {
		apart: {next: {z: 1}}, z: {actions: {y: {cost: 1, next: {z: 1}}, x: {cost: 3, next: {b: 1}}}}, b: {next: {b: 1}}}}`))
	part := whole.Reachable()
	for value, valid := range map[int]bool{1: false, 2: true, 3: false} {
		v := []exact.Number{exact.Int(value), {}}
		e := &enclosure.Enclosure{M: part, Lower: v, Upper: v, Policy: enclosure.FirstRows(part)}
		d := witness.Begin(whole, part)
		c, err := d.Seal(context.Background(), e.Answer(), d.Level(e, e, 0))
		if (err == nil) != valid || valid && len(c.Lower) != 2 {
			t.Errorf("the value %d: got %v, %v", value, c, err)
		}
	}
}
