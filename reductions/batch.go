package reductions

import (
	"fmt"
	"math/big"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Batch returns the chain of Lemma 8 for a value of each of the model's states.
//
// Its first states absorb, and are worth those values. Then comes one state for
// each action of each state, in order, which is worth that action's Q-value.
// Solving this chain is therefore a whole policy improvement step.
func Batch(m *model.Model, values map[string]*big.Rat) (*model.Model, error) {
	const remedy = "give the values of this model, from rmdp solve --exact --json"
	core := flat.Of(m)
	if len(values) != core.States() {
		return nil, fault.New(fmt.Sprintf("there are %d values for %d states", len(values), core.States()), remedy)
	}
	if err := flat.CheckSize(int64(core.States()+core.Rows()), int64(core.States()+len(core.To))); err != nil {
		return nil, err
	}
	costs := make([]exact.Number, core.States())
	for s, name := range core.Names {
		if values[name] == nil {
			return nil, fault.New(flat.Where(name, "")+" has no value", remedy)
		}
		costs[s] = core.AsCost(exact.FromRat(values[name]))
	}
	return flat.Wrap[model.Model](core.Batch(costs)), nil
}
