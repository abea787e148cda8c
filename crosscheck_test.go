package rmdp

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func TestCrossCheckCatchesWrongValues(t *testing.T) {
	for name, flags := range map[string]model.Flags{"discounted": {Threshold: "1000"}, "horizon": {Horizon: "2"}} {
		t.Run(name, func(t *testing.T) { catchWrongValues(t, flags) })
	}
}

func TestCrossCheckCatchesAFixedPointThatIsNotTheLeast(t *testing.T) {
	m := sample.YAML(t, `{target: [goal], states: {s: {actions: {wait: {next: {s: 1}}, go: {next: {goal: 1/2, lost: 1/2}}}}, goal: {}, lost: {next: {lost: 1}}}}`)
	if _, kkt, err := CrossCheck(t.Context(), m, Options{}); err != nil || kkt != KKTAgreed {
		t.Fatalf("the true values give %q and %v", kkt, err)
	}
	waiting := []*big.Rat{big.NewRat(3, 4), big.NewRat(1, 1), {}}
	sample.Must(t, checkRows(t.Context(), m, waiting))
	if _, err := checkKKT(t.Context(), m, waiting); !errors.Is(err, ErrDisagreement) {
		t.Errorf("got %v", err)
	}
}

func TestZ3SettlesAnIrrationalTieOfAProbability(t *testing.T) {
	// Each of two steps goes on with the probability 1/√2, so the value is 1/2.
	m := sample.YAML(t, `{target: [goal], threshold: 1/2, nature: best, norm: 2, radius: 1, states: {
		a: {next: {b: 0, lost: 1}}, b: {next: {goal: 0, lost: 1}}, goal: {}, lost: {next: {lost: 1}}}}`)
	d, err := Decide(t.Context(), m, Options{MaxBits: 256})
	if err != nil || d.Answer != "yes" || !d.ByZ3 {
		t.Errorf("got %+v and %v", d, err)
	}
}

func catchWrongValues(t *testing.T, flags model.Flags) {
	ctx := context.Background()
	m, _, err := format.ReadFile(ctx, "testdata/pump.yaml", flags)
	sample.Must(t, err)
	result, kkt, err := CrossCheck(ctx, m, Options{})
	if err != nil || kkt != KKTAgreed {
		t.Fatalf("the true values give %q and %v", kkt, err)
	}
	for wrong := range m.States() {
		for _, by := range []string{"1e-40", "-1e-40"} {
			values := make([]*big.Rat, len(m.States()))
			for s := range values {
				values[s] = result.Value(s)
			}
			values[wrong].Add(values[wrong], sample.Rat(by))
			_, errKKT := checkKKT(ctx, m, values)
			if err := checkRows(ctx, m, values); !errors.Is(err, ErrDisagreement) || !errors.Is(errKKT, ErrDisagreement) {
				t.Errorf("state %d, off by %s: got %v and %v", wrong, by, err, errKKT)
			}
		}
	}
}
