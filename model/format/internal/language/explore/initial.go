package explore

import (
	"slices"

	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/syntax"
)

// addInitial numbers the initial states, in the order of their values.
func (s *search) addInitial() {
	corner := &expr.State{Words: make([]uint64, s.States.Width)}
	for i, r := range s.plan.Start {
		s.States.Fields[i].Set(corner.Words, r.Low)
	}
	s.bisect(slices.Clone(s.plan.Start), corner, s.plan.Init == nil)
	s.Initial = s.States.Len()
	if s.Initial == 0 {
		syntax.Abort(s.plan.Init.Fault("no state meets the init block", "check it against the variables' ranges"))
	}
}

// bisect adds the initial states within some ranges, whose lower ends are the
// corner. It leaves ranges in which the init block cannot hold, and takes all where it is sure to.
func (s *search) bisect(ranges []expr.Range, corner *expr.State, sure bool) {
	syntax.Must(s.ctx.Err())
	i := slices.IndexFunc(ranges, func(r expr.Range) bool { return r.Low < r.High })
	if i < 0 {
		syntax.Must(s.States.Try(corner, func() { sure = sure || s.plan.Init.Holds(corner) }))
		if sure {
			s.number(corner.Words, 1)
		}
		return
	}
	if !sure {
		truth := s.plan.Init.Within(ranges, corner)
		if truth.High == 0 {
			return
		}
		sure = truth.Low == 1
	}
	whole := ranges[i]
	middle := whole.Low + (whole.High-whole.Low)/2
	for _, half := range []expr.Range{{Low: whole.Low, High: middle}, {Low: middle + 1, High: whole.High}} {
		ranges[i] = half
		s.States.Fields[i].Set(corner.Words, half.Low)
		s.bisect(ranges, corner, sure)
	}
	ranges[i] = whole
	s.States.Fields[i].Set(corner.Words, whole.Low)
}
