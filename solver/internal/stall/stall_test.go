package stall

import (
	"slices"
	"testing"
)

func TestRoundsCountFromTheLeastResidual(t *testing.T) {
	var c Counter[Float]
	var rounds []int
	for _, residual := range []Float{5, 6, 5, 4, 4} {
		c.Note(residual)
		rounds = append(rounds, c.Rounds)
	}
	if want := []int{0, 1, 2, 0, 1}; !slices.Equal(rounds, want) {
		t.Errorf("got %v, want %v", rounds, want)
	}
}
