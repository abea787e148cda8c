package reach

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/task"
)

// mostStop ends a search, in bits beyond the width. Only a ball that touches a face of the simplex at an irrational point is known to get there.
const mostStop = 1 << 17

var errTooSlow = fault.Unproved("the bounds did not meet, even allowing for runs of 2^131072 steps; give --horizon, or a --discount below 1")

// Objective prepares a model at discount 1 without a horizon.
func Objective(m *flat.Model, options task.Options) task.Objective { return newSearch(m, options) }

// narrow makes one attempt, unless less is enough.
func (s *search) narrow(ctx context.Context, p precision, enough func() bool) error {
	err := s.prepare(ctx, p)
	if err != nil || enough() {
		return err
	}
	_, err = s.attempt(ctx, p, enough)
	if errors.Is(err, fault.ErrLimit) { // which a cycle with payoffs of both signs may have caused
		return cmp.Or(s.checkSigns(ctx), err)
	}
	return err
}

// prepare does the graph analysis that an attempt deserves. Before the first that is beyond
// float64 it sets the states of probability 1 aside, which may be all that is slow.
func (s *search) prepare(ctx context.Context, p precision) error {
	const patience = 100 // bits of δ, up to which a cycle with payoffs of both signs is not blamed
	if p.stop <= floatStop {
		s.Report("searching in float64")
		return s.analyse(ctx)
	}
	s.Report("refining at %d bits", p.stop)
	err := s.findCertain(ctx)
	if err == nil && p.stop >= patience && slices.ContainsFunc(s.order, s.isLoose) {
		return s.checkSigns(ctx)
	}
	return err
}

// isLoose reports whether a state's bounds have not begun to close in.
func (s *search) isLoose(state int32) bool {
	lower, upper := s.e.Lower[state], s.e.Upper[state]
	return lower.IsInf() || upper.IsInf() || exact.One.Shift(-30).Mul(lower.Abs().Add(exact.One)).Less(upper.Sub(lower))
}

// stops returns the ever smaller stopping probabilities with which to try for a width.
func stops(width int) (all []int) {
	const usual = 13 // bits: allowing for runs of some thousand steps costs no more than for shorter ones
	if width+usual < floatStop {
		all = append(all, width+usual)
	}
	if width+2 < floatStop {
		all = append(all, floatStop)
	}
	for extra := 48; extra <= mostStop; extra *= 2 {
		all = append(all, width+extra)
	}
	return all
}

func (s *search) Solve(ctx context.Context, asked enclosure.Width) error {
	p, enough := precision{width: max(0, -asked.Epsilon.Log2()) + 1}, func() bool { return asked.Settled(s.e) }
	s.relative = asked.Relative
	for _, p.stop = range stops(p.width) {
		err := s.narrow(ctx, p, enough)
		if err == nil {
			err = s.settleZeros(ctx, p, asked)
		}
		if err != nil || enough() {
			return err
		}
	}
	return errTooSlow
}

// settleZeros gives the bounds 0 and 0 to the states of that value which graph analysis does not
// show: those that can arrive for free, and, if a relative width needs it, those whose payoffs cancel.
func (s *search) settleZeros(ctx context.Context, p precision, asked enclosure.Width) error {
	const exactFrom, hopeless = 512, 4096 // bits
	enough := func() bool { return asked.Settled(s.e) }
	_, tied := asked.Tie(s.e)
	if s.goal == flat.Reach || !tied && (s.goal != flat.Until || asked.Relative != nil || !enough()) {
		return nil
	}
	if !slices.ContainsFunc(s.order, s.mayBeZero) {
		return nil
	}
	err := s.trySettleTies(ctx, sides[:], s.zero, enough)
	switch {
	case err != nil || enough() || !s.mixed() || p.stop < exactFrom:
		return err
	case s.M.NeedPolyhedral() == nil:
		return s.exactFrom(ctx, p.stop)
	case p.stop > hopeless:
		return task.Undecided{Cause: fault.Unproved("a value may be exactly 0, where no bounds have a relative width")}
	}
	return nil
}

func (s *search) Decide(ctx context.Context) error {
	answered := func() bool { return s.e.Answer() != enclosure.Unknown }
	var err error
	if s.M.Threshold.Equal(exact.One) {
		err = s.findCertain(ctx)
	}
	// A threshold far below 1 is told from the value by bounds on its own scale.
	floor := 0
	if !s.M.Threshold.IsZero() {
		floor = max(0, -s.M.Threshold.Abs().Log2())
	}
	for _, p := range []precision{{24, min(floor, floatRange), 40}, {36, min(floor, floatRange), floatStop}} {
		if err == nil {
			err = s.narrow(ctx, p, answered)
		}
		if err == nil && !answered() && s.M.Threshold.IsZero() {
			err = s.trySettleTies(ctx, []flat.Side{s.M.CostSide(s.e.TieSide())}, s.zero, answered)
		}
	}
	if err != nil {
		return err
	}
	return s.Settle(s.M, enclosure.Threshold{}, task.Stages{
		Bounds: func() *enclosure.Enclosure { return s.e },
		Refine: func(bits int) error { return s.narrow(ctx, precision{bits / 2, min(floor, 16*bits), bits}, answered) },
		Tie: func(_ int, tie enclosure.Tie) error {
			return s.trySettleTies(ctx, []flat.Side{s.M.CostSide(tie.Sides[0])}, s.shortFraction, answered)
		},
		Exact:     func(bits int) error { return s.exactFrom(ctx, bits) },
		ExactFrom: 512,
	})
}

func (s *search) Exact(ctx context.Context) error {
	// These bounds serve if the time runs out.
	if err := s.narrow(ctx, precision{width: 30, stop: floatStop - 4}, never); err != nil {
		return err
	}
	return s.exactFrom(ctx, floatStop)
}

// never is enough, for an attempt that is to go as far as it can.
func never() bool { return false }

// exactFrom takes ever smaller stopping probabilities, until the best moves under one are best without it.
func (s *search) exactFrom(ctx context.Context, stop int) error {
	s.relative = nil // at a value 0 whose payoffs cancel, a low floor would take the error of the guess for a value
	for ; stop <= mostStop; stop *= 2 {
		p := precision{width: stop - 1, stop: stop}
		if s.goal != flat.Reach {
			p.width = stop * 2 / 3
		}
		if err := s.prepare(ctx, p); err != nil {
			return err
		}
		found, err := s.tryExact(ctx, p)
		if err != nil || found {
			return err
		}
	}
	return errTooSlow
}

func (s *search) Solution() *task.Solution {
	s.first, s.guess = nil, estimate{}
	return &task.Solution{Enclosure: s.e, Replies: s.replies, Prove: s.certify, Outer: s.solved, Inner: s.solved}
}
