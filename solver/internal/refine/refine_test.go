package refine_test

import (
	"context"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/refine"
)

func solve(t sample.Fataler, m *flat.Model, bits int) *enclosure.Enclosure {
	e, err := refine.New(nature.NewValuation(m, nil), enclosure.FirstRows(m), m.Graph().Components()).Solve(context.Background(), bits)
	sample.Must(t, err)
	return e
}

// One step by brute force must keep each side within the bounds, which is what proves them.
func TestBoundsFromAColdStartAreInductiveAndNarrow(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		spec := sample.Spec(t, 5, sample.Polyhedral)
		m := flat.Of(sample.Build(t, spec))
		e := solve(t, m, 150)
		var lower, upper []*big.Rat
		for s := range m.States() {
			lo, hi := e.OwnBounds(s)
			lower, upper = append(lower, lo.Rat()), append(upper, hi.Rat())
		}
		below, above := sample.Backup(spec, lower), sample.Backup(spec, upper)
		for s := range lower {
			if below[s].Cmp(lower[s]) < 0 || above[s].Cmp(upper[s]) > 0 {
				t.Fatalf("state %d leaves [%v, %v]", s, lower[s], upper[s])
			}
		}
		if missing := (enclosure.Width{Epsilon: exact.One.Shift(-100)}).Missing(e); missing > 0 {
			t.Fatalf("%d bits are missing", missing)
		}
	})
}

func TestATieIsSettledBesideAnIrrationalValue(t *testing.T) {
	m := flat.Of(sample.YAML(t, `{discount: 1/2, states: {
		a: {actions: {stay: {cost: 1/3, next: {a: 1}}, go: {cost: 9, next: {b: 1}}}},
		b: {norm: 2, radius: 0.1, next: {a: 1/2, b: {p: 1/2, cost: 1}}}}}`))
	for _, side := range []flat.Side{flat.Below, flat.Above} {
		e := solve(t, m, 128)
		tied, err := refine.SettleTie(context.Background(), e, []int32{0}, side, m.Graph().Components())
		sample.Must(t, err)
		if got := tied.Side(side); !got[0].Equal(exact.Frac(2, 3)) || !got[1].Equal(e.Side(side)[1]) {
			t.Errorf("side %v: got %v", side, got)
		}
	}
}
