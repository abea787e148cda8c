package report_test

import (
	"context"
	"slices"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
	"example.org/rmdp/solver/internal/report"
	"example.org/rmdp/solver/internal/task"
)

// Nature can hold the run in the trap under one action, and cannot under the other.
func TestQValuesAndRepliesBesideAnInfiniteValue(t *testing.T) {
	m := flat.Of(sample.YAML(t, `{discount: 1, states: {
		a: {actions: {risky: {cost: 1, next: {home: [0.9, 1], trap: [0, 0.1]}}, safe: {cost: 5, next: {home: 1, trap: 0}}}},
		home: {next: {home: 1}}, trap: {cost: 1, next: {trap: 1}}}}`))
	v := []exact.Number{exact.Int(5), {}, exact.Inf(1)}
	found := &task.Solution{Enclosure: &enclosure.Enclosure{M: m, Lower: v, Upper: v, Policy: enclosure.FirstRows(m)}, Exact: true}
	q := make([]string, m.Rows())
	sample.Must(t, report.QValues(context.Background(), found, func(row int, lower, upper exact.Number) { q[row] = lower.String() + " " + upper.String() }))
	if want := []string{"inf inf", "5 5", "0 0", "inf inf"}; !slices.Equal(q, want) {
		t.Errorf("got %q, want %q", q, want)
	}
	if !report.Inferior(found, 0, 0) || report.Inferior(found, 0, 1) || report.Inferior(found, 2, 3) {
		t.Error("only the risky action is inferior")
	}
	trapped := make([]exact.Number, m.States())
	sample.Must(t, report.WorstCase(context.Background(), found, func(s, _ int, moves []nature.Move) { trapped[s] = moves[len(moves)-1].P }))
	if !trapped[0].Equal(exact.Frac(1, 10)) {
		t.Errorf("nature gives the trap %v", trapped[0])
	}
}
