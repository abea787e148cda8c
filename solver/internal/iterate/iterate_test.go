package iterate

import (
	"context"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/task"
)

// Lemmas 3 and 11: in gain terms nature's values never fall within a chain, and the agent's costs never rise between chains.
func TestIterationIsMonotone(t *testing.T) {
	sample.Check(t, func(t *rapid.T) {
		m := flat.Of(sample.Build(t, sample.Spec(t, 7, sample.Polyhedral)))
		var chains [][][]exact.Number
		_, err := Paper(context.Background(), m, sweep.New(m), Options{Options: task.Options{Trace: func(at *task.Solution) error {
			if len(chains) < at.Outer {
				chains = append(chains, nil)
			}
			chains[at.Outer-1] = append(chains[at.Outer-1], slices.Clone(at.Lower))
			return nil
		}}})
		sample.Must(t, err)
		for i, steps := range chains {
			for s := range m.States() {
				for k := 1; k < len(steps); k++ {
					if m.AsGain(steps[k][s]).Less(m.AsGain(steps[k-1][s])) {
						t.Fatalf("chain %d, step %d: nature lost at state %d", i, k, s)
					}
				}
				if before := chains[max(i-1, 0)]; before[len(before)-1][s].Less(steps[len(steps)-1][s]) {
					t.Fatalf("chain %d: the agent lost at state %d", i, s)
				}
			}
		}
	})
}
