package solver

import (
	"fmt"
	"math"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/solver/internal/task"
)

// startOf resolves WarmStart and Guess for the part of a model that is to be solved.
func (o *Options) startOf(whole, part *flat.Model) ([]task.Start, error) {
	const largest = 1e115 // no value that the search handles is larger
	earlier := o.WarmStart
	switch {
	case earlier != nil && (earlier.s == nil || !slices.Equal(earlier.s.M.FirstRow, whole.FirstRow)):
		return nil, fault.New("Options.WarmStart is about a model with other states or actions", "give a result for this model, with other numbers")
	case o.Guess != nil && len(o.Guess) != whole.States():
		return nil, fault.New(fmt.Sprintf("Options.Guess has %d values for %d states", len(o.Guess), whole.States()), "give one for each state")
	case earlier == nil && o.Guess == nil:
		return nil, nil
	}
	states := parallel.Ascending(whole.States())
	if part != whole {
		states = whole.Graph().Reachable(int32(whole.Initial))
	}
	starts, sign := make([]task.Start, len(states)), whole.CostSign()
	for i, s := range states {
		var value float64
		if earlier != nil {
			value, starts[i].Action = earlier.Estimate(int(s)), earlier.s.Policy.Row[s]-whole.FirstRow[s]
		}
		if o.Guess != nil {
			value = o.Guess[s]
		}
		if math.Abs(value) < largest { // not NaN
			starts[i].Value = sign * value
		}
	}
	return starts, nil
}
