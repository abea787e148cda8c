package flat

import (
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat/naming"
)

// Builder collects a model state by state, within the limits and the memory
// budget. It needs no size in advance. It checks no row: Seal does.
//
// After [Builder.State], each row is added whole with [Builder.Add], or made
// with [Builder.Row] of edges that have been appended.
type Builder struct {
	Edges

	// Actions gives the names of actions their codes, for Row.
	Actions naming.Words

	// Expected is about the final size, if something is known of it. It saves copying.
	Expected Size

	model Model // all but its edges
	names []string
	sets  naming.Words // a text for each of the model's
	set   int32        // of the rows that are added next

	checkAt int // the count of edges at which the arrays are grown again
	err     error
}

// NewBuilder starts a model without states.
func NewBuilder() *Builder {
	return &Builder{model: Model{FirstEdge: []int32{0}}, checkAt: growthStep}
}

// States returns the number of states added so far.
func (b *Builder) States() int { return len(b.model.FirstRow) }

// Rows returns the number of rows added so far.
func (b *Builder) Rows() int { return b.model.Rows() }

// Err returns the fault of a model that has outgrown a limit or the memory. Ask after every state or few.
func (b *Builder) Err() error { return b.err }

// Name gives all states their names, in place of those given to State.
func (b *Builder) Name(names naming.Names) { b.model.Names = names }

// State starts the next state.
func (b *Builder) State(name string) {
	if name != "" {
		b.names = append(b.paddedNames(), name)
	}
	b.model.FirstRow = append(b.model.FirstRow, int32(b.Rows()))
}

func (b *Builder) paddedNames() []string {
	return append(b.names, make([]string, b.States()-len(b.names))...)
}

// Use gives the rows that are added from now on a set. By default they have
// intervals if any edge of the model is one, and else an L1 ball of radius 0.
func (b *Builder) Use(set Set) {
	m := &b.model
	if len(m.Sets) > 0 && m.Sets[b.set].Equal(set) {
		return
	}
	b.set = b.sets.Code(set.Norm.String() + " " + set.Radius.Text())
	if int(b.set) == len(m.Sets) {
		m.Sets = append(m.Sets, set)
	}
}

// LatestActions returns the codes of the actions of the latest n rows, for the caller to change.
func (b *Builder) LatestActions(n int) []int32 { return b.model.ActionOf[b.Rows()-n:] }

// Row gives the latest state a row of the edges from the end of the row before up to end.
// The state must not have the action already.
func (b *Builder) Row(end int, action int32, payoff exact.Number) {
	m := &b.model
	if len(m.Sets) > 1 {
		m.SetOf = append(exact.Resized(m.SetOf, m.Rows()), b.set)
	}
	m.ActionOf = append(m.ActionOf, action)
	m.FirstEdge = append(m.FirstEdge, int32(end))
	m.Payoff.Append(payoff)
	if end >= b.checkAt && b.err == nil {
		b.checkAt = end + growthStep
		b.err = b.grow()
	}
}

// Add gives the latest state a row, whose action it must not have already.
// A payoff that all its edges share moves to the row, where it means the same.
func (b *Builder) Add(c Choice) {
	shared := len(c.Edges) > 0 && !slices.ContainsFunc(c.Edges, func(e Edge) bool { return !e.Payoff.Equal(c.Edges[0].Payoff) })
	if shared {
		c.Payoff = c.Payoff.Add(c.Edges[0].Payoff)
	}
	for i := range c.Edges {
		e := &c.Edges[i]
		if !shared {
			b.Bonus.Resize(b.Len())
			b.Bonus.Append(e.Payoff)
		}
		if !e.Scale.IsZero() && !e.Scale.Equal(exact.One) {
			b.Scale.Resize(b.Len())
			b.Scale.Append(e.Scale)
		}
		if e.Scenario > 0 {
			b.Scenario = append(exact.Resized(b.Scenario, b.Len()), int32(e.Scenario))
		}
		if c.Set.Norm == Intervals {
			b.Interval(int32(e.To), e.P, e.Upper)
		} else {
			b.Edge(int32(e.To), e.P)
		}
	}
	b.Use(c.Set)
	b.Row(b.Len(), b.Actions.Code(c.Action), c.Payoff)
}

// Model ends the building. The result holds its invariants if the rows were
// right by construction, and otherwise only after Seal.
func (b *Builder) Model(header Header) *Model {
	b.Resize(b.Len())
	m := b.model
	m.Header, m.Actions, m.Edges = header, b.Actions.List, b.Edges
	if m.Names.Len() == 0 {
		m.Names = naming.Of(b.paddedNames())
	}
	m.FirstRow = append(m.FirstRow, int32(m.Rows()))
	if len(m.Sets) == 0 {
		m.Sets = []Set{PlainSet(m.Upper.Len() > 0)}
	}
	if slices.ContainsFunc(m.Sets, func(set Set) bool { return set.Norm == Intervals }) {
		m.needUpper()
	}
	if len(m.Sets) > 1 {
		m.SetOf = exact.Resized(m.SetOf, m.Rows())
	}
	return &m
}

// PlainSet is the set of a row in a format that holds no norm or radius.
func PlainSet(intervals bool) Set {
	if intervals {
		return Set{Norm: Intervals}
	}
	return Set{Norm: 1}
}
