package reductions

import (
	"maps"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Batch returns the chain of Lemma 8 for a value of each of the model's states. Any numbers will do.
//
// Its first states absorb, and are worth those values. Then comes one state for
// each action of each state, in order, which has that action's set and is worth its Q-value.
// Solving this chain is therefore a whole policy improvement step.
//
// With a horizon, the values stand for those after the step. At discount 1 the chain then has the
// horizon 2: its first states pay their values once, and lead to a last state that pays nothing.
func Batch(m *model.Model, values map[string]*big.Rat) (*model.Model, error) {
	core := flat.Of(m)
	if err := CheckBatch(m); err != nil {
		return nil, err
	}
	costs := make([]exact.Number, core.States())
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, known := core.Names.Find(name); !known {
			return nil, fault.Unknown("state", name, core.Names.List())
		}
	}
	for s, name := range core.Names.All() {
		if values[name] == nil {
			return nil, fault.New(flat.Where(name, "")+" has no value", "give a value for every state of this model")
		}
		costs[s] = core.AsCost(exact.FromRat(values[name]))
	}
	chain := core.Batch(costs)
	if core.Discount.Equal(exact.One) {
		chain = paidOnce(chain, costs)
	}
	return flat.Wrap[model.Model](chain), nil
}

// CheckBatch returns why a model has no batch chain, whatever the values, or nil.
func CheckBatch(m *model.Model) error {
	core := flat.Of(m)
	if err := core.Check(); err != nil {
		return err
	}
	if goal := core.Goal(); goal != flat.Discounted && goal != flat.Finite {
		return fault.New("reduce batch needs a discount below 1 or a horizon: at discount 1 no absorbing state can be given a value",
			"give --discount or --horizon, or use rmdp solve --q-values")
	}
	for s := range core.States() {
		if core.Coupled(s) {
			return fault.New("reduce batch cannot go with shared balls (rectangular: state): the chain would give each action the whole ball",
				"use --rectangular action, or rmdp solve --q-values")
		}
	}
	return flat.CheckSize(int64(core.States()+core.Rows()+1), int64(core.States()+len(core.To)+1))
}

// paidOnce turns a batch chain at discount 1 into one of two steps.
func paidOnce(chain *flat.Model, costs []exact.Number) *flat.Model {
	b, end := flat.NewBuilder(), chain.States()
	for s, name := range chain.Names.All() {
		b.State(name)
		if s < len(costs) {
			b.Add(flat.Loop(end, chain.AsCost(costs[s])))
		} else {
			b.Add(chain.Choice(s, nil))
		}
	}
	b.State("end")
	b.Add(flat.Loop(end, exact.Number{}))
	header := chain.Header
	header.Horizon = new(2)
	header.Notes = []string{"Batch chain: each state v*.STATE pays the given value once, and each q*.STATE.ACTION is worth that action's Q-value."}
	return b.Model(header)
}
