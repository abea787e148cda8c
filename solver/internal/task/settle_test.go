package task_test

import (
	"strconv"
	"strings"
	"testing"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// The stages here leave the value 1 between bounds that never meet, unless they are told to.
func TestSettleDoublesAndEndsWithExactValues(t *testing.T) {
	m := flat.Of(sample.YAML(t, "{discount: 0, threshold: 1, states: {a: {cost: 1, next: {a: 1}}}}"))
	for refusal, want := range map[error]string{
		nil:                          "128 tie 256 tie exact",
		fault.Limit("too long", "-"): "128 tie 256 tie exact 512 tie 600 tie",
	} {
		var e *enclosure.Enclosure
		var calls []string
		around := func(gap exact.Number) {
			e = &enclosure.Enclosure{M: m, Lower: []exact.Number{exact.One.Sub(gap)}, Upper: []exact.Number{exact.One.Add(gap)}}
		}
		options := task.Options{MaxBits: 600}
		sample.Must(t, options.Settle(m, enclosure.Threshold{}, task.Stages{
			Bounds: func() *enclosure.Enclosure { return e },
			Refine: func(bits int) error {
				calls = append(calls, strconv.Itoa(bits))
				around(exact.One.Shift(-bits))
				return nil
			},
			Tie: func(int, enclosure.Tie) error {
				calls = append(calls, "tie")
				return nil
			},
			Exact: func(int) error {
				calls = append(calls, "exact")
				if refusal == nil {
					around(exact.Number{})
				}
				return refusal
			},
			ExactFrom: 256,
		}))
		if got := strings.Join(calls, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
