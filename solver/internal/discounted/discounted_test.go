package discounted_test

import (
	"context"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/discounted"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

func TestPrecisionRisesOnlyWhereFloatsFallShort(t *testing.T) {
	for _, c := range []struct {
		discount, epsilon string
		refined           bool
	}{{"0.9", "1e-9", false}, {"0.9", "1e-20", true}, {"0.999999999999999", "1e-9", true}} {
		m := flat.Of(sample.YAML(t, "{discount: "+c.discount+", states: {a: {cost: 1, next: {a: 1}}, b: {next: {b: 1}}}}"))
		width := enclosure.Width{Epsilon: exact.FromRat(sample.Rat(c.epsilon))}
		objective := discounted.Objective(m, task.Options{})
		sample.Must(t, objective.Solve(context.Background(), width))
		found := objective.Solution()
		value := exact.One.Quo(exact.One.Sub(m.Discount))
		if value.Less(found.Lower[0]) || found.Upper[0].Less(value) || !width.Settled(found.Enclosure) || !found.Upper[1].IsZero() {
			t.Errorf("%+v: got %v to %v", c, found.Lower, found.Upper)
		}
		if refined := found.Bits > enclosure.FloatBits; refined != c.refined {
			t.Errorf("%+v: took %d bits", c, found.Bits)
		}
	}
}
