package estimate

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// mostListed is how many of the least-tried rows are named.
const mostListed = 5

// survey collects what users are told about the rows. It decides nothing about the sets.
type survey struct {
	leastTried []Row
	deadEnds   []string
	closed     Row // the least tried of those that have led to every state, and so to no unseen one

	steps      float64
	mass, leak float64 // summed over the steps
	startMass  float64 // the least in the initial state
	started    bool

	varied  int // transitions whose payoffs differ
	example int // the first line of one
}

func (v *survey) addRow(row Row, w width, initial bool) {
	v.list(row)
	n := float64(row.Tries)
	v.steps, v.mass, v.leak = v.steps+n, v.mass+n*w.mass, v.leak+n*w.leak
	if initial && (!v.started || w.mass < v.startMass) {
		v.started, v.startMass = true, w.mass
	}
}

func (v *survey) list(row Row) {
	at := len(v.leastTried)
	for at > 0 && row.Tries < v.leastTried[at-1].Tries {
		at--
	}
	if at < mostListed {
		v.leastTried = slices.Insert(v.leastTried[:min(len(v.leastTried), mostListed-1)], at, row)
	}
}

func (v *survey) addDeadEnd(state string) {
	v.list(Row{State: state})
	v.deadEnds = append(v.deadEnds, state)
}

func (v *survey) addPayoffs(t *transition) {
	if t.others != nil {
		if v.varied++; v.varied == 1 || t.line < v.example {
			v.example = t.line
		}
	}
}

// report words the warnings, and the comment that opens the model.
func (b *builder) report() *Result {
	v := &b.survey
	if v.varied > 0 {
		b.warn(fmt.Sprintf("the payoffs of %s differ from step to step, such as that on line %d; the model has their means, "+
			"and the guarantee does not cover the error of a mean", counted(v.varied, "transition"), v.example))
	}
	if !b.paid && b.structure == nil {
		b.warn("there is no reward or cost, so every observed step pays 0; solve the model with --target")
	}
	if len(v.deadEnds) > 0 {
		b.warn("these states were entered but never left, so they earn the worst payoff for ever: " + fault.List(v.deadEnds) + "; if runs end there, name them in --terminal")
	}
	if b.leaks && b.unseen != "unseen" {
		b.warn(`the log has a state "unseen" of its own, so what was not seen leads to ` + fault.Quote(b.unseen))
	}
	// The warning is for a row that may well have missed a successor of probability 1/100.
	if n := v.closed.Tries; n > 0 && float64(n) < 100*b.level.surprisal && b.structure == nil && !b.SeenOnly && b.MaxStates == 0 {
		b.warn(fmt.Sprintf("the guarantee assumes that the log shows every state, and %v has had only %s to show another; "+
			"if there may be more, give --max-states and --worst-payoff", v.closed, counted(n, "step")))
	}
	thin := b.thinness()
	if thin != "" {
		remedy := "observe more steps"
		if b.leaks {
			remedy += ", or say which successors are possible with --structure or --support seen"
		}
		b.warn("the data is too thin to say much: " + thin + "; " + remedy)
	}
	for _, paragraph := range b.notes() {
		b.header.Notes = append(b.header.Notes, wrap(paragraph)...)
	}
	return &Result{LeastTried: v.leastTried, Thin: thin != "", Warnings: b.warnings}
}

// thinness says why the bounds will be of little use, if they will.
func (b *builder) thinness() string {
	v := &b.survey
	switch {
	case v.steps == 0 && len(v.leastTried) > 0:
		return "no uncertain action was ever tried"
	case v.steps == 0:
		return ""
	case v.mass >= v.steps/2:
		return fmt.Sprintf("in a typical step %.0f%% of the probability is in doubt", 100*v.mass/v.steps)
	case v.startMass >= 0.5:
		return fmt.Sprintf("whatever is done in the initial state, %.0f%% of the probability is in doubt", 100*v.startMass)
	}
	// A run that leaks at this rate spends that share of its discounted time in the unseen state.
	leak, discount, endings := v.leak/v.steps, b.header.Discount.Float64(), 0.0
	for _, t := range b.sorted {
		if b.ended[t.to] {
			endings += float64(t.count)
		}
	}
	stop := 1 - discount + discount*endings/v.steps
	if share := discount * leak / (stop + discount*leak); stop > 0 && share >= 0.5 {
		return fmt.Sprintf("a typical step may lead to something unseen with probability %.2g, so about %.0f%% of a run may be spent there", leak, 100*share)
	}
	return ""
}

func (b *builder) notes() []string {
	promise := "earns at least its proven lower bound"
	if !b.header.Rewards {
		promise = "costs at most its proven upper bound"
	}
	states := "no states but the log's " + strconv.Itoa(len(b.names)-len(b.copies))
	if b.MaxStates > 0 {
		states = "at most " + counted(b.MaxStates, "state")
	}
	if n := len(b.actionNames); n > 0 && b.actionNames[0] != "" {
		states += ", and no action names but the log's " + strconv.Itoa(n)
	}
	assumed := fmt.Sprintf("the steps come from a Markov process with %s; each transition has a fixed %s; none is worse than %s", states, b.header.Unit(), b.worst.Brief())
	switch {
	case b.structure != nil:
		assumed = "the steps come from a Markov process with the structure's states, actions, possible successors and payoffs"
	case b.SeenOnly:
		assumed += "; an action has no successors but those seen"
	}
	notes := []string{
		"Estimated from a log of " + counted(countSteps(b.sorted), "step") + ".",
		"Guarantee: with confidence " + exact.One.Sub(b.alpha).Decimal() + ", all sets below hold their true probabilities, however the actions were chosen and " +
			"whenever the log was stopped. Then the policy from rmdp solve truly " + promise + ".",
		"Assumptions: " + assumed + ".",
	}
	if b.survey.varied > 0 {
		notes = append(notes, "The log's payoffs were not fixed: the guarantee is about a process that pays their means.")
	}
	return append(notes, b.targetNotes()...)
}

// targetNotes say which states a target must take in for the guarantee to hold.
func (b *builder) targetNotes() (notes []string) {
	const minimising = "With --target and --minimize, name %s among the targets, or the worst case is missed."
	switch {
	case b.leaks:
		notes = append(notes, "What the log does not show leads to the state "+b.unseen+". "+fmt.Sprintf(minimising, "it"))
	case len(b.survey.deadEnds) > 0:
		notes = append(notes, fmt.Sprintf(minimising, "the states that were never left, such as "+fault.Quote(b.survey.deadEnds[0])+","))
	}
	if len(b.copies) > 0 {
		notes = append(notes, "A run that ended went to a copy of its last state, such as "+fault.Quote(b.copies[0])+". With --target, name a target's copy too.")
	}
	return notes
}

// wrap breaks a paragraph into lines that fit 80 columns as a comment.
func wrap(paragraph string) (lines []string) {
	for len(paragraph) > 78 {
		end := strings.LastIndexByte(paragraph[:79], ' ')
		if end <= 0 {
			break
		}
		lines, paragraph = append(lines, paragraph[:end]), paragraph[end+1:]
	}
	return append(lines, paragraph)
}

// String names the row for a message.
func (r Row) String() string { return flat.Where(r.State, r.Action) }
