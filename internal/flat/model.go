// Package flat stores a robust MDP in flat arrays and keeps its invariants.
//
// It is the representation behind model.Model. It is internal so that the
// solver, the checker and the readers can share arrays of 10^8 entries without
// their layout becoming a promise to users.
//
// States, rows (state-action pairs) and edges (listed successors) are numbered
// from 0 in file order. A sealed Model is never written again, and may share
// arrays with the models derived from it.
//
// A reader fills a [Builder]. [Model.Pose] then gives the model its question, from the
// file, the flags or a property, and has [Model.Seal] check its rows. The solver and the
// checker read a row through [Model.Load], and a certificate names the model by [Model.Digest].
package flat

import (
	"fmt"
	"sort"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/graph"
	"example.org/rmdp/internal/language/expr"
)

// Source is what a model keeps of its file, so that flags can ask it another question.
type Source struct {
	Chain    bool        // it is a Markov chain, and not an MDP
	Numbered bool        // its states are known by their numbers, and a copy is written without its labels
	Labels   Labels      // see AllLabels
	Scope    *expr.Scope // of a model in the PRISM language: its constants, formulas and labels; else nil
	Listed   Lists       // the ends that the file itself names
	Copies   map[int]int // the original of each state that the reader added as a copy, which shares its end

	Structures []Structure  // those that a property may choose from
	Tolerance  exact.Number // of a row's sum

	// Caveats, unless nil, returns the warnings that a question has given rise to.
	Caveats func(asked *Model) []string

	replaced *Model // the rows that the ends have replaced, state after state; nil if they cannot be put back
}

// Lists are the states in which a run ends. A list that is not given is nil.
type Lists struct{ Target, Avoid, Until []int32 }

// Model is a robust MDP. Payoffs are in the model's own terms.
type Model struct {
	Header
	Source

	Names    naming.Names
	FirstRow []int32      // state s has the rows FirstRow[s] to FirstRow[s+1]-1: one at least
	Ends     []End        // for each state; nil if no state ends a run. See SetEnds
	Final    exact.Column // for each state: its payoff after the last step of a horizon; empty if all are 0
	Plan     *Plan        // a given policy that is randomised or changes with time; nil if there is none

	Actions   []string     // the action names that occur
	ActionOf  []int32      // for each row; distinct within a state
	Sets      []Set        // the uncertainty sets that occur
	SetOf     []int32      // for each row; may be nil if there is one set
	Payoff    exact.Column // for each row
	FirstEdge []int32      // row r has the edges FirstEdge[r] to FirstEdge[r+1]-1: one at least

	Edges

	identity   *identity // what FindRecorded has computed, if it read this model
	Normalised bool      // the weights of every ball are known to sum to exactly 1
}

// Handle is the underlying type of model.Model, which hides a Model from users.
type Handle struct{ m *Model }

// Of returns the Model behind a model.Model, and nil for a nil or zero one. Check refuses that.
func Of[H ~struct{ m *Model }](h *H) *Model {
	if h == nil {
		return nil
	}
	return Handle(*h).m
}

// Wrap returns a model.Model that hides m.
func Wrap[H ~struct{ m *Model }](m *Model) *H { return new(H(Handle{m})) }

// States returns the number of states.
func (m *Model) States() int { return m.Names.Len() }

// Rows returns the number of rows.
func (m *Model) Rows() int { return len(m.ActionOf) }

// RowsOf returns the range of a state's rows.
func (m *Model) RowsOf(s int) (from, to int) { return int(m.FirstRow[s]), int(m.FirstRow[s+1]) }

// EdgesOf returns the range of a row's edges.
func (m *Model) EdgesOf(r int) (from, to int) { return int(m.FirstEdge[r]), int(m.FirstEdge[r+1]) }

// HasChoice reports whether a state has two or more actions.
func (m *Model) HasChoice(s int) bool { return m.FirstRow[s+1]-m.FirstRow[s] > 1 }

// Branches reports whether a row has several successors. One leaves nature no choice.
func (m *Model) Branches(r int) bool { return m.FirstEdge[r+1]-m.FirstEdge[r] > 1 }

// Action returns the name of a row's action, which is empty for an unnamed one.
func (m *Model) Action(r int) string { return m.Actions[m.ActionOf[r]] }

// Set returns a row's uncertainty set.
func (m *Model) Set(r int) *Set {
	if m.SetOf == nil {
		return &m.Sets[0]
	}
	return &m.Sets[m.SetOf[r]]
}

// Graph returns the states, with an edge to every successor that any action lists.
func (m *Model) Graph() graph.Graph {
	return graph.Graph{N: m.States(), Next: func(s int32) []int32 {
		return m.To[m.FirstEdge[m.FirstRow[s]]:m.FirstEdge[m.FirstRow[s+1]]]
	}}
}

// Where names a row of state s for a message.
func (m *Model) Where(s, r int) string { return Where(m.Names.At(s), m.Action(r)) }

// Where names an action of a state for a message.
func Where(state, action string) string {
	if action == "" {
		return "state " + fault.Quote(state)
	}
	return fmt.Sprintf("state %s, action %s", fault.Quote(state), fault.Quote(action))
}

// FindRow returns the first row that passes a test, or -1.
func (m *Model) FindRow(test func(r int) bool) int {
	for r := range m.Rows() {
		if test(r) {
			return r
		}
	}
	return -1
}

// FirstCurved returns the first row whose set is not polyhedral, or -1.
func (m *Model) FirstCurved() int { return m.FindRow(func(r int) bool { return m.Shape(r).Curved() }) }

// NeedPolyhedral explains, for a model that is not polyhedral, why its values cannot be given exactly.
func (m *Model) NeedPolyhedral() error {
	if m.Shared {
		return fault.New("exact values are not available with shared balls (rectangular: state)",
			"use rmdp solve without --exact for proven bounds at any --epsilon, or rmdp decide for a threshold")
	}
	r := m.FirstCurved()
	if r < 0 {
		return nil
	}
	s := sort.Search(m.States(), func(s int) bool { return int(m.FirstRow[s+1]) > r })
	return fault.New(
		fmt.Sprintf("%s has an L%v ball, so the model is not polyhedral and its values may be irrational", m.Where(s, r), m.Set(r).Norm),
		"exact values need L1, L-infinity, interval or scenario rows: use rmdp solve without --exact for proven bounds at any --epsilon, or rmdp decide for a threshold")
}

// NeedThreshold is the fault of a model that asks no question, if m is one.
func (m *Model) NeedThreshold() error {
	if m.Threshold != nil {
		return nil
	}
	return fault.New("the model has no threshold", "add one, as in --threshold 7/2, to ask whether the initial state's value is at least that")
}

// PayoffOf returns the whole payoff of a step that takes edge e of row r.
func (m *Model) PayoffOf(r, e int) exact.Number { return m.Payoff.At(r).Add(m.Bonus.OrZero(e)) }
