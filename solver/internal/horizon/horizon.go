// Package horizon finds the values of a model with a horizon N, by backward induction in cost terms.
//
// Level k bounds v_k, the value with k steps left. It is a pair of vectors with l_k ≤ T·l_(k−1), and
// u_k ≥ T·u_(k−1) already by the level's policy, which is that of step N − k. Each side is rounded its
// own way, so there is no error to account for, and the levels are a certificate as they stand.
//
// Only two levels are held. A pass is deterministic, so whoever needs them all runs it again.
package horizon

import (
	"context"
	"fmt"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/progress"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/sweep"
	"example.org/rmdp/solver/internal/task"
)

// problem is a model with a horizon, and what all passes over it share.
type problem struct {
	task.Options
	m        *flat.Model
	steps    int
	steady   int          // the level from which on all steps have one operator; above 1 only under a schedule
	floats   *sweep.Model // nil if the model is beyond float64
	support  *support     // nil until a stage needs it
	distance func() []int32
	relative []int32   // the states whose width is to be relative; else nil
	warned   bool      // of the time that the work will take
	best     *solution // nil until a pass has given bounds
}

// timed reports whether the model follows a schedule, so that each step has an operator of its own.
func (p *problem) timed() bool { return p.m.Plan != nil && p.m.Plan.Timed }

// start returns v_0, which a target keeps for ever.
func (p *problem) start(s int) exact.Number { return p.m.AsCost(p.m.Start(s)) }

// origin returns level 0, which is exact.
func (p pass) origin() *enclosure.Enclosure {
	v := make([]exact.Number, p.m.States())
	for s := range v {
		v[s] = p.start(s)
	}
	return &enclosure.Enclosure{M: p.m, Lower: v, Upper: v, Policy: enclosure.FirstRows(p.m), Bits: p.bits}
}

// level is the bounds and the policy for some number of steps. It lasts until the next level is made.
type level interface {
	side(side flat.Side) []exact.Number
	policy() enclosure.Policy
}

// stage is backward induction in one arithmetic. It starts at level 0.
type stage interface {
	level

	// advance goes from level k − 1 to k. After an error, the stage is still at k − 1.
	advance(ctx context.Context, k int) error
	// trend describes the last advance, which must have succeeded.
	trend() trend
}

// pass says how to go through the levels.
type pass struct {
	*problem
	begin  func() stage
	bits   int             // for the witnesses
	digits int             // to which the bounds are rounded; 0 if they are exact
	width  enclosure.Width // of which extrapolation may use a quarter
}

// solution is the outcome of a pass.
type solution struct {
	last   *enclosure.Enclosure // level N
	before *enclosure.Enclosure // level N − 1, without a policy; level 0 if N is 0

	pass  pass
	taken int   // how many levels were computed
	cycle cycle // from which the others are extrapolated
}

// run returns the error of a context that has ended, if it can with a solution that is sound but wide.
func (p pass) run(ctx context.Context) (*solution, error) {
	found := &solution{pass: p}
	if p.steps <= 1 {
		found.before = p.origin()
		found.last = found.before
	}
	st := p.begin()
	err := found.induce(ctx, st)
	if found.taken == p.steps {
		if p.steps > 0 {
			found.last = p.keepLevel(st)
		}
		return found, nil
	}
	if err != nil && (ctx.Err() == nil || found.taken < p.steady || p.digits == 0) {
		return nil, err
	}
	if found.cycle.levels == nil {
		found.cycle = cycle{levels: []*enclosure.Enclosure{p.keepLevel(st)}, trend: st.trend()}
	}
	if err := found.checkMemory(); err != nil {
		return nil, err
	}
	found.before = p.enclose(extrapolation{found, p.steps - 1})
	found.last = p.keepLevel(extrapolation{found, p.steps})
	return found, err
}

// induce computes levels, until the last or until the rest can be extrapolated.
func (s *solution) induce(ctx context.Context, st stage) error {
	p := s.pass
	periods := periodFinder{pass: p}
	for k, look := 1, p.steady; k <= p.steps; k++ {
		if k == p.steps && k > 1 {
			s.before = p.enclose(st)
		}
		if err := st.advance(ctx, k); err != nil {
			return err
		}
		s.taken = k
		if k%max(1, p.steps/100) == 0 {
			p.Report("step %d of %d", k, p.steps)
		}
		if k == look && k < p.steps {
			look += 1 + (k-p.steady)/8
			if p.mayExtrapolate(st.trend(), p.steps-k) {
				return nil
			}
			p.foresee(ctx, k)
		}
		found, periodic := periods.note(ctx, k, st)
		if periodic {
			s.cycle = found
			return nil
		}
	}
	return nil
}

// foresee warns of many slow steps, once the first second's worth has not led to an extrapolation.
func (p pass) foresee(ctx context.Context, k int) {
	const inFloats, precisely = 5e-9, 1e-6 // seconds for an edge: less than was measured on grids and GARNET models
	step := float64(len(p.m.To)) * inFloats
	if p.digits > floatDigits {
		step = float64(len(p.m.To)) * precisely
	}
	if p.digits > 0 && step*float64(k) > 1 {
		p.warn(ctx, step*float64(p.steps-k), fmt.Sprintf("unless the values settle, the remaining %d steps will take", p.steps-k),
			"a shorter --horizon or a wider --epsilon is sooner done, and --timeout gives the bounds so far")
	}
}

// warn says, once, that some work will take so many seconds, if they are many.
func (p *problem) warn(ctx context.Context, seconds float64, work, remedy string) {
	if seconds < 60 || p.warned {
		return
	}
	time := "minutes at least"
	switch {
	case seconds > 2*86400:
		time = "days"
	case seconds > 2*3600:
		time = "hours"
	}
	p.warned = true
	progress.Warn(ctx, work+" "+time+"; "+remedy)
}

// keepLevel is enclose with the level's policy.
func (p pass) keepLevel(at level) *enclosure.Enclosure {
	e := p.enclose(at)
	e.Policy = at.policy().Clone()
	return e
}

func (p pass) enclose(at level) *enclosure.Enclosure {
	e := &enclosure.Enclosure{M: p.m, Lower: at.side(flat.Below), Bits: p.bits}
	e.Upper = e.Lower
	if p.digits > 0 {
		e.Upper = at.side(flat.Above)
	}
	return e
}

// replay runs the pass again, and shows visit the levels from 1 to last, which is at least the number computed.
func (s *solution) replay(ctx context.Context, last int, visit func(k int, at level) error) error {
	st := s.pass.begin()
	for k := 1; k <= s.taken; k++ {
		if err := st.advance(ctx, k); err != nil {
			return err
		}
		if err := visit(k, st); err != nil {
			return err
		}
	}
	for k := s.taken + 1; k <= last; k++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(k, extrapolation{s, k}); err != nil {
			return err
		}
	}
	return nil
}
