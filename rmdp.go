// Package rmdp solves robust Markov decision processes, with proofs.
//
// It is the entry point: get a model from [model.New] or from package
// model/format, then [Solve] it, [Decide] its threshold, [Check] properties in PRISM's syntax
// or [CrossCheck] it, and [Verify] the certificate that a result gives.
// Every stated bound and answer is
// proved by exact arithmetic or a rigorous rounding bound. When one cannot be
// proved, the answer is unknown.
//
// No function prints or exits, and all stop when their context ends. Errors have
// the kinds [ErrInput], [ErrLimit] and [ErrUnknown]. docs/library.md is a guide.
package rmdp

import (
	"context"

	"example.org/rmdp/etr"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// Options tune the solver. The zero value is the default.
type Options = solver.Options

// Solve returns proven bounds on every value, and a policy whose own values lie
// within them. If the context ends first, its error comes with the best bounds so far.
// So does [ErrUnknown], where payoffs of both signs recur at discount 1.
func Solve(ctx context.Context, m *model.Model, options Options) (*solver.Result, error) {
	return solver.Solve(ctx, m, options)
}

// SolveExact is [Solve] with exact values and an optimal policy, for a model
// whose sets are L1 balls, L-infinity balls, intervals or scenarios, and are not shared.
func SolveExact(ctx context.Context, m *model.Model, options Options) (*solver.Result, error) {
	return solver.Exact(ctx, m, options)
}

// Decision is the solver's decision, with what Z3 added to it.
type Decision struct {
	solver.Decision

	// ByZ3 is set if the answer rests on Z3 alone, and so has no certificate.
	ByZ3 bool
	// Z3Failure says why Z3 did not settle an answer that stays unknown.
	Z3Failure error
}

// Decide answers whether the initial state's value is at least the model's threshold, or stands
// to it as the model's property asks. What the solver cannot settle, a tie at irrational values, goes
// to Z3, except for a total payoff at discount 1. If the context ends first, its error comes with an unknown answer.
func Decide(ctx context.Context, m *model.Model, options Options) (*Decision, error) {
	own, err := solver.Decide(ctx, m, options)
	if own == nil {
		return nil, err
	}
	d := &Decision{Decision: *own}
	if goal := flat.Of(m).Goal(); err != nil || d.Answer != solver.Unknown || goal == flat.Total || goal == flat.Until {
		return d, err
	}
	if options.Progress != nil {
		options.Progress("asking Z3")
	}
	answer, err := askZ3(ctx, m)
	if err != nil {
		d.Z3Failure = err
		return d, ctx.Err()
	}
	d.Answer, d.ByZ3 = answer, true
	return d, nil
}

// askZ3 has Z3 answer a model's threshold unaided.
func askZ3(ctx context.Context, m *model.Model) (solver.Answer, error) {
	form := etr.Presolved
	if etr.NeedsNegation(m) {
		form = etr.Negated
	}
	formula, err := etr.Encode(ctx, m, form)
	if err != nil {
		return solver.Unknown, err
	}
	outcome, err := formula.Solve(ctx)
	return solution.Answer(outcome.Satisfiable != (form == etr.Negated)), err
}
