package reading

import (
	"slices"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

func TestTheActionsOfAStateBecomeDistinct(t *testing.T) {
	b := NewBuilder()
	for _, actions := range [][]string{{"step", "step"}, {""}, {"", "go", "0"}, {"step", "step"}} {
		b.State("")
		for _, action := range actions {
			b.Edge(0, exact.One)
			b.RowAt(b.Len(), b.Action(action), 0)
		}
	}
	d := b.Draft(flat.Header{})
	want := []string{"step#0", "step#1", "", "0#0", "go", "0#2", "step#0", "step#1"}
	if got := parallel.Gather(d.Actions, d.ActionOf); !slices.Equal(got, want) || !slices.Equal(d.Actions, want[:6]) {
		t.Errorf("the rows have %q of %q", got, d.Actions)
	}
}
