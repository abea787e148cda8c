// Package explore finds the reachable states of a program in the PRISM language, and their transitions.
//
// States are numbered breadth first. All cores expand states that have their
// numbers into packed successors, while one gives numbers to the successors of
// the states before, in order. So the result does not depend on the cores.
//
// A probability is an index into a table of the distinct ones. Sums and products
// of two are remembered, so that a transition costs no rational arithmetic.
package explore

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"unsafe"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/progress"
)

// Options bound an exploration.
type Options struct {
	MaxStates, MaxEdges int
	Tolerance           exact.Number                    // how far a command's probabilities may miss a sum of 1, and be divided by their sum
	Denoised            func(exact.Number) exact.Number // moves a probability from just outside [0, 1] onto its edge
}

// Space is the reachable part of a program. A state of a chain has one row, and a state of an MDP one for each choice.
type Space struct {
	States    *expr.Valuations
	Initial   int     // the first so many states are initial
	Deadlocks []int32 // the states that enable no command, and were given a loop

	FirstRow  []int32  // state s has the rows FirstRow[s] to FirstRow[s+1]-1
	Actions   []string // the names of rows: an action's, then as in send#2 for its second choice in a state
	ActionOf  []int32  // for each row
	FirstEdge []int32  // row r has the edges FirstEdge[r] to FirstEdge[r+1]-1

	To           []int32        // for each edge
	P            []uint32       // for each edge: its place in Lower and Upper
	Lower, Upper []exact.Number // equal, but for an interval

	Rescaled int          // the rows with a command whose probabilities were divided by their sum
	Gap      exact.Number // the most by which such a sum missed 1

	plan   *plan
	origin []int32 // for each of Actions: the program's action, or none or several
}

// HasInterval reports whether some probability of row r is an interval.
func (s *Space) HasInterval(r int) bool {
	return slices.ContainsFunc(s.P[s.FirstEdge[r]:s.FirstEdge[r+1]], func(p uint32) bool { return !s.Lower[p].Equal(s.Upper[p]) })
}

// The actions of rows that come from no command, and in a chain from different actions.
const (
	none    = -1
	several = -2
)

// Run explores a program. It gives the program's scope the states, and the labels init and deadlock.
func Run(ctx context.Context, p *program.Program, options Options) (space *Space, err error) {
	defer syntax.Recover(&err)
	s := &search{Space: Space{States: p.Scope.States, plan: newPlan(p, options)}, ctx: ctx, named: make([][]int32, len(p.Actions)-several)}
	s.seen.states = s.States
	s.FirstRow, s.FirstEdge = []int32{0}, []int32{0}
	s.addInitial()
	if err := s.run(); err != nil {
		return nil, err
	}
	s.Lower, s.Upper, s.Gap = s.plan.numbers.lower, s.plan.numbers.upper, s.plan.numbers.gap
	initial := make([]int32, s.Initial)
	for i := range initial {
		initial[i] = int32(i)
	}
	p.Scope.Label("init", initial)
	p.Scope.Label("deadlock", s.Deadlocks)
	return new(s.Space), nil
}

// search is a space while it is explored.
type search struct {
	Space
	ctx   context.Context
	seen  index
	named [][]int32 // for each action from several on: the place in Actions of its first choice in a state, its second, ...
}

// edgesAtOnce is about how many edges one batch has. They then stay in the cache.
const edgesAtOnce = 8192

func (s *search) run() error {
	cores := runtime.GOMAXPROCS(0)
	expanders := make(chan *expander, cores)
	for range cores {
		expanders <- newExpander(s.ctx, s.plan)
	}
	ready, next := make([]batch, 0, 8*cores), make([]batch, 0, 8*cores)
	for expanded := 0; expanded < s.States.Len() || len(ready) > 0; ready, next = next, ready {
		known, first := *s.States, expanded
		size := 1 + edgesAtOnce*len(s.FirstRow)/(len(s.To)+edgesAtOnce/8)/2
		expanded = min(known.Len(), first+size*cap(next))
		next = next[:parallel.Blocks(expanded-first, size)]
		tasks, together := 1+len(next), 1
		if len(ready)+len(next) <= 2 && expanded-first < size/8+1 {
			together = tasks
		}
		err := parallel.For(s.ctx, tasks, together, func(from, to int) (err error) {
			defer syntax.Recover(&err)
			if from == 0 {
				s.add(ready)
			}
			x := <-expanders
			defer func() { expanders <- x }()
			for i := max(from, 1) - 1; i < to-1; i++ {
				x.expandAll(&known, first+i*size, min(expanded, first+(i+1)*size), &next[i])
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// add appends the rows of the next states, and numbers their successors.
func (s *search) add(batches []batch) {
	for i := range batches {
		b := &batches[i]
		if len(s.To)+len(b.p) > s.plan.MaxEdges {
			syntax.Abort(errEdges)
		}
		before := s.States.Len()
		s.addRows(b)
		s.P = append(reserve(s.P, len(b.p)), b.p...)
		s.To = s.seen.number(b.words, reserve(s.To, len(b.p)))
		s.Rescaled += b.rescaled
		s.checkCount()
		if before>>16 != s.States.Len()>>16 {
			progress.Report(s.ctx, fmt.Sprintf("exploring: %d states", s.States.Len()))
		}
	}
}

const smaller = "use smaller constants or ranges, or reset variables that no longer matter"

var errEdges = fault.Limit("the model is past the limit of 2*10^8 transitions", smaller)

func (s *search) checkCount() {
	if s.States.Len() > s.plan.MaxStates {
		syntax.Abort(fault.Limit("the model is past the limit of 10^7 states", smaller))
	}
}

func (s *search) addRows(b *batch) {
	s.FirstRow, s.ActionOf, s.FirstEdge = reserve(s.FirstRow, len(b.rowEnds)), reserve(s.ActionOf, len(b.actions)), reserve(s.FirstEdge, len(b.actions))
	r := int32(0)
	for _, end := range b.rowEnds {
		if b.actions[r] == none {
			s.Deadlocks = append(s.Deadlocks, int32(len(s.FirstRow)-1))
		}
		for repeat := 0; r < end; r++ {
			s.ActionOf = append(s.ActionOf, s.name(b.actions[r], repeat))
			s.FirstEdge = append(s.FirstEdge, int32(len(s.To))+b.edgeEnds[r])
			repeat++
			if r+1 < end && b.actions[r+1] != b.actions[r] {
				repeat = 0
			}
		}
		s.FirstRow = append(s.FirstRow, int32(len(s.ActionOf)))
	}
}

// name returns the place in Actions of a choice that follows so many of the same action in its state.
func (s *search) name(action int32, repeat int) int32 {
	if places := s.named[action-several]; repeat < len(places) {
		return places[repeat]
	}
	name := ""
	if action >= 0 {
		name = s.plan.Actions[action].Name
	}
	if repeat > 0 {
		name += "#" + strconv.Itoa(repeat+1)
	}
	place := int32(len(s.Actions))
	s.Actions, s.origin = append(reserve(s.Actions, 1), name), append(s.origin, action)
	s.named[action-several] = append(s.named[action-several], place)
	return place
}

// reserve makes space for more entries, and aborts if memory has none.
func reserve[T any](array []T, more int) []T {
	if len(array)+more <= cap(array) {
		return array
	}
	return append(allocate[T](max(2*cap(array), len(array)+more))[:0], array...)
}

func allocate[T any](n int) []T {
	var entry T
	if err := memory.Need(int64(n)*int64(unsafe.Sizeof(entry)), "exploring more of the model's states"); err != nil {
		syntax.Abort(err)
	}
	return make([]T, n)
}
