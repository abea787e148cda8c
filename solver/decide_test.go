package solver

import (
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
)

func mustDecide(t sample.Fataler, m *model.Model, threshold string, want Answer) {
	t.Helper()
	m, err := m.With(model.Flags{Threshold: threshold})
	sample.Must(t, err)
	d, err := Decide(background, m, Options{})
	sample.Must(t, err)
	if _, err := d.Certificate(background); d.Answer != want || (err != nil) != (want == Unknown) {
		t.Fatal("at ", threshold, " the answer is ", d.Answer, ", want ", want, "; the certificate: ", err)
	}
}

func TestDecideAtAndBesideAnExactValue(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, sample.Spec(t, 6, sample.Polyhedral))
		values, _ := exactValues(t, m, Paper)
		gap := sample.Rat(rapid.SampledFrom([]string{"1", "1e-12", "1e-40", "1e-300"}).Draw(t, "gap"))
		mustDecide(t, m, values[0].RatString(), Yes)
		mustDecide(t, m, new(big.Rat).Sub(values[0], gap).RatString(), Yes)
		mustDecide(t, m, new(big.Rat).Add(values[0], gap).RatString(), No)
	})
}

func TestDecideBesideAnIrrationalValue(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := sample.Build(t, sample.Spec(t, 3, sample.Any))
		lower, upper := proved(t, m, "1e-45").Bounds(0)
		gap := sample.Rat("1e-50")
		mustDecide(t, m, lower.Sub(lower, gap).RatString(), Yes)
		mustDecide(t, m, upper.Add(upper, gap).RatString(), No)
	})
}

func TestTies(t *testing.T) {
	const ends = `p: {PAY: 1, next: {p: 1}}, q: {PAY: 1, next: {q: 1}}, y: {next: {y: 1}}, z: {next: {z: 1}}`
	for name, c := range map[string]struct{ states, hostile, helpful string }{
		// Nature moves ±1/20 on each of four successors.
		"an L2 step that is rational": {`a: {radius: 1/10, next: {p: 1/4, q: 1/4, y: 1/4, z: 1/4}}`, "3/5", "2/5"},
		// A ball that reaches a corner is rational in any norm.
		"a corner":                  {`a: {norm: 7, radius: 1, next: {p: 1/3, y: 2/3}}`, "1", "0"},
		"beside irrational ones":    {`a: {next: {p: 1/2, y: 1/2, b: 0}}, b: {radius: 1/4, next: {a: 1/2, p: 1/2}}`, "1/2", "1/2"},
		"a cycle through an L2 row": {`a: {radius: 1/10, next: {b: 1/4, c: 1/4, y: 1/4, z: 1/4}}, b: {PAY: 1, next: {a: 1}}, c: {PAY: 1, next: {a: 1}}`, "6/17", "2/9"},
	} {
		for _, kind := range []struct{ pay, nature, value string }{
			{"cost", "worst", c.hostile}, {"cost", "best", c.helpful}, {"reward", "worst", c.helpful}, {"reward", "best", c.hostile},
		} {
			t.Run(name+" "+kind.pay+" "+kind.nature, func(t *testing.T) {
				m := sample.YAML(t, strings.ReplaceAll(`{discount: 1/2, norm: 2, nature: `+kind.nature+`, states: {`+c.states+`, `+ends+`}}`, "PAY", kind.pay))
				mustDecide(t, m, kind.value, Yes)
				mustDecide(t, m, new(big.Rat).Add(sample.Rat(kind.value), sample.Rat("1e-60")).RatString(), No)
			})
		}
	}
}

func TestDecideIgnoresWhatItCannotReach(t *testing.T) {
	m := sample.YAML(t, `{discount: 1/2, threshold: 2, states: {a: {cost: 1, next: {a: 1}}, b: {cost: 1e900000, next: {a: 1}}}}`)
	d, err := Decide(background, m, Options{})
	sample.Must(t, err)
	c, err := d.Certificate(background)
	sample.Must(t, err)
	if d.Answer != Yes || len(c.Lower) != 1 {
		t.Errorf("got %s with bounds on %d states", d.Answer, len(c.Lower))
	}
}
