package solver

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/task"
)

// Method is a way to find exact values. All give the same values. With a horizon all
// are backward induction, and at discount 1 without one there is only Auto.
type Method string

// The methods. The empty Method is Auto.
const (
	// Auto guesses both players' policies in floating point, solves one system
	// for each strongly connected component, and iterates exactly only if the guess was wrong.
	Auto Method = "auto"
	// Paper is the paper's Algorithms 1 to 4, from each state's first action and the centres.
	Paper Method = "paper"
	// Batch is Theorem 1: each step is two calls to a solver for chains.
	Batch Method = "batch"
)

// Iteration is a policy of the agent with its exact values under one policy of nature.
type Iteration struct {
	Outer, Inner int        // how many policies of the agent and linear systems there have been, these included
	Actions      []string   // by state; the likeliest, if a randomised policy is given
	Values       []*big.Rat // by state, in the model's own terms
}

// tracer returns Options.Trace in the terms of package task.
func (o *Options) tracer() func(*task.Solution) error {
	if o.Trace == nil {
		return nil
	}
	return func(at *task.Solution) error {
		r, m := Result{at}, at.M
		shown := Iteration{at.Outer, at.Inner, make([]string, m.States()), make([]*big.Rat, m.States())}
		for s := range m.States() {
			shown.Actions[s], shown.Values[s] = r.Action(s), r.Value(s)
		}
		return o.Trace(shown)
	}
}

// Exact returns the exact values of a polyhedral model and an optimal policy.
// It refuses a model whose values are estimated not to fit Options.MaxMemory.
func Exact(ctx context.Context, m *model.Model, options Options) (*Result, error) {
	method := cmp.Or(options.Method, Auto)
	known := []string{string(Auto), string(Paper), string(Batch)}
	if !slices.Contains(known, string(method)) {
		return nil, fault.Unknown("method", string(method), known)
	}
	if err := flat.Of(m).Check(); err != nil {
		return nil, err
	}
	if err := flat.Of(m).NeedPolyhedral(); err != nil {
		return nil, err
	}
	return options.run(ctx, flat.Of(m), flat.Of(m), method, task.Objective.Exact)
}
