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
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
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
	Tolerance           exact.Number // how far a command's probabilities may miss a sum of 1, and be divided by their sum
}

// Space is the reachable part of a program. A state of a chain has one row, and a state of an MDP one for each choice.
type Space struct {
	// Model has no payoffs. A row has its action's name, or as in send#2 that of its second choice
	// in a state. It has intervals if one of its probabilities is one, and else a ball of radius 0.
	Model flat.Model

	States    *expr.Valuations
	Initial   int           // the first so many states are initial
	Deadlocks []int32       // the states that enable no command, and were given a loop
	Rescaled  flat.Rescaled // the rows with a command whose probabilities were divided by their sum

	plan   *plan
	origin []int32 // for each of the model's actions: the program's, or none or several
}

// The actions of rows that come from no command, and in a chain from different actions.
const (
	none    = -1
	several = -2
)

// Run explores a program. It gives the program's scope the states, and the labels init and deadlock.
func Run(ctx context.Context, p *program.Program, options Options) (space *Space, err error) {
	defer syntax.Recover(&err)
	s := &search{Space: Space{States: p.Scope.States, plan: newPlan(p, options)}, ctx: ctx, out: flat.NewBuilder()}
	s.seen.states, s.codes = s.States, make([][]int32, len(p.Actions)-several)
	s.out.Use(flat.PlainSet(false))
	s.addInitial()
	s.run()
	if slices.ContainsFunc(s.plan.numbers.all(), func(x number) bool { return !x.point }) {
		s.out.Use(flat.PlainSet(true)) // the model stays one of intervals, even if all have added up to points
	}
	s.out.Name(naming.Packed(s.States))
	s.Model, s.Rescaled.Gap = *s.out.Model(flat.Header{}), s.plan.numbers.gap
	p.Scope.Label("init", parallel.Ascending(s.Initial))
	p.Scope.Label("deadlock", s.Deadlocks)
	return new(s.Space), nil
}

// search is a space while it is explored.
type search struct {
	Space
	ctx   context.Context
	seen  index
	out   *flat.Builder
	codes [][]int32 // for each action from several on: the code of its first choice in a state, its second, ...
	to    []int32   // of one batch
}

// edgesAtOnce is about how many edges one batch has. They then stay in the cache.
const edgesAtOnce = 8192

func (s *search) run() {
	cores := runtime.GOMAXPROCS(0)
	expanders := make(chan *expander, cores)
	for range cores {
		expanders <- newExpander(s.ctx, s.plan)
	}
	ready, next := make([]batch, 0, 8*cores), make([]batch, 0, 8*cores)
	for expanded := 0; expanded < s.States.Len() || len(ready) > 0; ready, next = next, ready {
		known, first := *s.States, expanded
		size := 1 + edgesAtOnce*(s.out.States()+1)/(s.out.Len()+edgesAtOnce/8)/2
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
		syntax.Must(err)
	}
}

// add appends the rows of the next states, and numbers their successors.
func (s *search) add(batches []batch) {
	for i := range batches {
		b := &batches[i]
		if s.out.Len()+len(b.p) > s.plan.MaxEdges {
			syntax.Abort(errEdges)
		}
		before := s.States.Len()
		s.number(b.words, len(b.p))
		syntax.Must(s.out.Hold(s.out.Len() + len(b.p)))
		s.addRows(b)
		syntax.Must(s.out.Err())
		if before>>16 != s.States.Len()>>16 {
			progress.Report(s.ctx, fmt.Sprintf("exploring: %d states", s.States.Len()))
		}
	}
}

const smaller = "use smaller constants or ranges, or reset variables that no longer matter"

var errEdges = fault.Limit("the model is past the limit of 2*10^8 transitions", smaller)

// number finds the numbers of n packed states, in s.to.
func (s *search) number(words []uint64, n int) {
	s.to = s.seen.number(words, reserve(s.to[:0], n))
	if s.States.Len() > s.plan.MaxStates {
		syntax.Abort(fault.Limit("the model is past the limit of 10^7 states", smaller))
	}
}

func (s *search) addRows(b *batch) {
	table, out := s.plan.numbers.all(), s.out
	r, e := int32(0), int32(0)
	for _, end := range b.rowEnds {
		if b.actions[r] == none {
			s.Deadlocks = append(s.Deadlocks, int32(out.States()))
		}
		out.State("")
		for first := r; r < end; r++ {
			if b.actions[r] != b.actions[first] {
				first = r
			}
			intervals := false
			for ; e < b.edgeEnds[r]; e++ {
				if p := &table[b.p[e]]; p.point {
					out.Edge(s.to[e], p.lower)
				} else {
					out.Interval(s.to[e], p.lower, p.upper)
					intervals = true
				}
			}
			out.Use(flat.PlainSet(intervals))
			out.Row(out.Len(), s.code(b.actions[r], int(r-first)), exact.Number{})
		}
	}
	s.Rescaled.Rows += b.rescaled
}

// code returns that of a choice which follows so many of the same action in its state.
func (s *search) code(action int32, repeat int) int32 {
	codes := &s.codes[action-several]
	if repeat < len(*codes) {
		return (*codes)[repeat]
	}
	name := ""
	switch {
	case action == several:
		name = "several actions" // which no action can be called
	case action != none:
		name = s.plan.Actions[action].Name
	}
	if repeat > 0 {
		name += "#" + strconv.Itoa(repeat+1)
	}
	*codes, s.origin = append(*codes, s.out.Actions.Code(name)), append(reserve(s.origin, 1), action)
	return (*codes)[repeat]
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
	syntax.Must(memory.Need(int64(n)*int64(unsafe.Sizeof(entry)), "exploring more of the model's states"))
	return make([]T, n)
}
