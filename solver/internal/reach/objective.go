package reach

import (
	"context"
	"errors"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/linear"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/iterate"
	"example.org/rmdp/solver/internal/task"
)

// reaching narrows the bounds on the probability of reaching a target, with ever smaller tolls.
type reaching struct {
	task.Options
	m      *flat.Model
	search *Search
	solved int  // linear systems, exactly
	sifted bool // the states of value 1 were sought
}

// mostStop ends a search, in bits beyond the width. Only a ball that touches a face of the simplex at an irrational point is known to get there.
const mostStop = 1 << 17

var errTooSlow = fault.Unproved("the bounds did not meet, even allowing for runs of 2^131072 steps; give --horizon, or a --discount below 1")

// Objective prepares a model at discount 1 without a horizon.
func Objective(m *flat.Model, options task.Options) task.Objective {
	r := &reaching{m: m, Options: options, search: New(m)}
	for _, from := range options.Start {
		r.search.Start = append(r.search.Start, m.CostSign()*from.Value)
	}
	return r
}

func (r *reaching) Solve(ctx context.Context, asked enclosure.Width) (*task.Solution, error) {
	epsilon := asked.Epsilon
	const usual = 13 // bits: a toll for runs of some thousand steps costs no more than a larger one
	width, enough := max(0, -epsilon.Log2())+1, func() bool { return r.search.Within(epsilon) }
	var tolls []int
	if width+usual < FloatStop {
		tolls = append(tolls, width+usual)
	}
	if width+2 < FloatStop {
		tolls = append(tolls, FloatStop)
	}
	for extra := 48; extra <= mostStop; extra *= 2 {
		tolls = append(tolls, width+extra)
	}
	for _, toll := range tolls {
		if err := r.narrow(ctx, Precision{Width: width, Stop: toll}, enough); err != nil || enough() {
			return r.outcome(ctx, err)
		}
	}
	return nil, errTooSlow
}

// narrow makes one attempt. Before the first that is beyond float64 it sets the states of value 1 aside, which may be all that is slow.
func (r *reaching) narrow(ctx context.Context, p Precision, enough func() bool) error {
	if p.Stop <= FloatStop {
		r.Report("searching in float64")
		return r.search.Narrow(ctx, p, enough)
	}
	if err := r.sift(ctx); err != nil || enough() {
		return err
	}
	r.Report("refining at %d bits", p.Stop)
	return r.search.Narrow(ctx, p, enough)
}

func (r *reaching) sift(ctx context.Context) error {
	if r.sifted {
		return nil
	}
	r.sifted = true
	return r.search.FindCertain(ctx)
}

func (r *reaching) Decide(ctx context.Context) (*task.Solution, error) {
	answered := func() bool {
		lower, upper := r.search.Bounds(r.m.Initial)
		return r.m.Threshold.AtMost(lower) || upper.Less(*r.m.Threshold)
	}
	for _, p := range []Precision{{Width: 24, Stop: 40}, {Width: 36, Stop: FloatStop}} {
		if err := r.narrow(ctx, p, answered); err != nil || answered() {
			return r.outcome(ctx, err)
		}
	}
	return r.outcome(ctx, r.Settle(r.m, enclosure.Threshold{}, task.Stages{
		Bounds:    r.search.Enclosure,
		Refine:    func(bits int) error { return r.narrow(ctx, Precision{Width: bits / 2, Stop: bits}, answered) },
		Tie:       func(int, enclosure.Tie) error { return r.search.SettleTie(ctx) },
		Exact:     func(bits int) error { return r.exactFrom(ctx, bits) },
		ExactFrom: 512,
	}))
}

func (r *reaching) Exact(ctx context.Context) (*task.Solution, error) {
	// These bounds serve if the time runs out.
	err := r.narrow(ctx, Precision{Width: 30, Stop: FloatStop - 4}, func() bool { return false })
	if err == nil {
		err = r.exactFrom(ctx, FloatStop)
	}
	result, err := r.outcome(ctx, err)
	if err == nil {
		result.Exact, result.Outer, result.Inner = true, r.solved, r.solved
	}
	return result, err
}

// exactFrom takes ever smaller tolls until the best moves under one are best without it.
func (r *reaching) exactFrom(ctx context.Context, toll int) error {
	for ; toll <= mostStop; toll *= 2 {
		p := Precision{Width: toll - 1, Stop: toll}
		rows, err := r.search.Guess(ctx, p)
		if err != nil {
			return err
		}
		found, err := r.search.Confirm(ctx, p, func(system *linear.System) ([]exact.Number, error) { return r.solveExactly(ctx, system, rows) })
		if err == nil && !found {
			err = r.sift(ctx)
		}
		if err != nil || found {
			return err
		}
	}
	return errTooSlow
}

func (r *reaching) solveExactly(ctx context.Context, system *linear.System, rows []int32) ([]exact.Number, error) {
	maxBits, refusal := iterate.Allowance(r.m, rows, r.MaxMemory)
	r.solved, system.MaxBits = r.solved+1, maxBits
	r.Report("solving exactly")
	values, err := system.Solve(ctx)
	if errors.Is(err, linear.ErrTooLong) {
		return nil, refusal
	}
	return values, err
}

// outcome returns the bounds so far, unless a failure other than the context's end came first.
func (r *reaching) outcome(ctx context.Context, err error) (*task.Solution, error) {
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	e := r.search.Enclosure()
	replies := func(ctx context.Context) ([][]exact.Number, error) { return Replies(ctx, e) }
	prove := func(ctx context.Context, whole *flat.Model, answer string) (*certificate.Certificate, error) {
		return Certify(ctx, whole, e, answer)
	}
	return &task.Solution{Enclosure: e, Replies: replies, Prove: prove}, err
}
