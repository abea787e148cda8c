package nature_test

import (
	"strings"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/nature"
)

func TestInfiniteGains(t *testing.T) {
	for _, c := range []struct{ row, z, gain, most string }{
		{"next: {a: [0, 0.5], b: [0.5, 1], c: 0}", "inf 1 2", "inf", "inf"},
		{"next: {a: 0, b: 1/2, c: 1/2}", "inf 1 2", "3/2", "3/2"},
		{"next: {a: [0.1, 0.5], b: [0.5, 1], c: 0}", "-inf 1 2", "-inf", "-inf"},
		{"next: {a: [0, 0.5], b: [0.2, 1], c: [0, 0.6]}", "-inf 1 2", "8/5", "8/5"},
		{"radius: 0.6, next: {a: 0.1, b: 0.5, c: 0.4}", "-inf 1 2", "17/10", "17/10"},
		{"radius: 0.1, next: {a: 0.1, b: 0.5, c: 0.4}", "-inf 1 2", "-inf", "-inf"},
		{"next: {a: [0, 0.5], b: [0, 0.5], c: [0, 0.5]}", "-inf inf 2", "inf", "inf"},
		{"next: {a: 0.5, b: 0.5, c: 0}", "-inf inf 2", "-inf", "inf"},
		{"scenarios: [{a: 1e-30, b: 1}, {c: 1}]", "-inf 1e9 2", "2", "2"},
		{"norm: 2, radius: 0.1, next: {a: 0, b: 0.5, c: 0.5}", "inf 1 2", "inf", "inf"},
		{"norm: 2, radius: 0.1, next: {a: 0.2, b: 0.4, c: 0.4}", "-inf 1 2", "-inf", "-inf"},
	} {
		m := flat.Of(sample.YAML(t, "{discount: 0, states: {s: {"+c.row+"}, a: {next: {a: 1}}, b: {next: {b: 1}}, c: {next: {c: 1}}}}"))
		var p nature.Problem
		m.Load(0, &p.Row)
		for z := range strings.FieldsSeq(c.z) {
			x, err := exact.Parse(z)
			if err != nil {
				x = exact.Inf(-strings.Count(z, "-"))
			}
			p.Z = append(p.Z, x)
		}
		if x, gain, most := p.SolveExtended(nature.FloatBits); gain.String() != c.gain || most.String() != c.most || !exact.Sum(x).Equal(exact.One) {
			t.Errorf("%s at %s: got %v to %v by %v", c.row, c.z, gain, most, x)
		}
	}
}
