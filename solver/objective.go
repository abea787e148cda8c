package solver

import (
	"context"
	"errors"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/discounted"
	"example.org/rmdp/solver/internal/horizon"
	"example.org/rmdp/solver/internal/reach"
	"example.org/rmdp/solver/internal/task"
)

// objectiveOf is where the solver chooses by objective.
func objectiveOf(m *flat.Model, options task.Options) task.Objective {
	switch m.Goal() {
	case flat.Discounted:
		return discounted.Objective(m, options)
	case flat.Finite:
		return horizon.Objective(m, options)
	default:
		return reach.Objective(m, options)
	}
}

// run does some work on the part of a model that is to be solved. The method is empty unless values are to be exact.
// If the context ends, or the values cannot be pinned down, it returns the bounds so far with the error.
func (o *Options) run(ctx context.Context, whole, part *flat.Model, method Method, work func(task.Objective, context.Context) error) (*Result, error) {
	if err := o.check(part, method); err != nil {
		return nil, err
	}
	start, err := o.startOf(whole, part)
	if err != nil {
		return nil, err
	}
	objective := objectiveOf(part, task.Options{
		Method: string(method), MaxMemory: o.MaxMemory, MaxBits: o.MaxBits, Progress: o.Progress, Trace: o.tracer(), Start: start,
	})
	err = work(objective, ctx)
	stuck, undecided := errors.AsType[task.Undecided](err)
	if err != nil && !undecided && ctx.Err() == nil {
		return nil, err
	}
	found := objective.Solution()
	found.Exact = method != "" && err == nil
	if undecided {
		found.Why = stuck.Error()
	}
	return &Result{found}, err
}

// check refuses options that do not go with a model.
func (o *Options) check(m *flat.Model, method Method) error {
	papers := method == Paper || method == Batch
	goal := m.Goal()
	switch {
	case papers && goal != flat.Discounted && goal != flat.Finite:
		return fault.New("--method "+string(method)+" is the paper's policy iteration, which needs a discount below 1 or a horizon",
			"leave out --method: the default finds the exact values")
	case o.Trace != nil && !papers:
		return fault.New("--trace follows the paper's policy iteration", "give --exact with --method paper or batch")
	case o.Trace != nil && goal == flat.Finite:
		return fault.New("--trace follows policy iteration, and a horizon needs none", "use --schedule for the policy of each step")
	case o.ForSchedule && goal != flat.Finite:
		return errNoHorizon
	case goal == flat.Finite:
		return horizon.CheckSizes(m, o.ForCertificate, o.ForSchedule)
	}
	return nil
}
