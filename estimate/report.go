package estimate

import (
	"fmt"
	"slices"
	"sort"
	"strconv"

	"example.org/rmdp/estimate/internal/tally"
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
	leaks      bool // some row leads to the unseen state
	closed     Row  // the least tried of those that have led to every state, and so to no unseen one

	steps       float64
	open        float64 // the probability that nature can move, summed over the steps
	openAtStart float64 // the least in the initial state
	started     bool

	varied  int // transitions whose payoffs differ
	example int // the first line of one
}

func (v *survey) addRow(row Row, open float64, initial, closed bool) {
	v.list(row)
	v.steps += float64(row.Tries)
	v.open += float64(row.Tries) * open
	if initial && (!v.started || open < v.openAtStart) {
		v.started, v.openAtStart = true, open
	}
	if closed && (v.closed.Tries == 0 || row.Tries < v.closed.Tries) {
		v.closed = row
	}
}

func (v *survey) list(row Row) {
	at := sort.Search(len(v.leastTried), func(i int) bool { return row.Tries < v.leastTried[i].Tries })
	if at < mostListed {
		v.leastTried = slices.Insert(v.leastTried[:min(len(v.leastTried), mostListed-1)], at, row)
	}
}

func (v *survey) addPayoffs(t *tally.Transition) {
	if !t.Varies() {
		return
	}
	v.varied++
	if v.varied == 1 || t.Line < v.example {
		v.example = t.Line
	}
}

// warnOfAssumptions words what the survey shows.
func (b *builder) warnOfAssumptions() {
	v := &b.survey
	if v.varied > 0 {
		b.Warn(fmt.Sprintf("the payoffs of %s differ from step to step, such as that on line %d; the model has their means, "+
			"and the guarantee does not cover the error of a mean", tally.Counted(v.varied, "transition"), v.example))
	}
	if !b.Paid && b.structure == nil {
		b.Warn("there is no reward or cost, so every observed step pays 0; solve the model with --target")
	}
	if len(v.deadEnds) > 0 {
		b.Warn("these states were entered but never left, so they earn the worst payoff for ever: " + fault.List(v.deadEnds) +
			"; if runs end there, name them in --terminal, or give --never-left end")
	}
	if len(b.neverLeft) > 0 {
		b.Note("these states were never left, and are taken to end the run: " + fault.List(b.neverLeft))
	}
	if v.leaks && b.unseen != "unseen" {
		b.Warn(`the log has a state "unseen" of its own, so what was not seen leads to ` + fault.Quote(b.unseen))
	}
	// The warning is for a row that may well have missed a successor of probability 1/100.
	if n := v.closed.Tries; n > 0 && float64(n) < 100*b.level.surprisal && b.structure == nil && !b.seenOnly && b.MaxStates == 0 {
		b.Warn(fmt.Sprintf("the guarantee assumes that the log shows every state, and %v has had only %s to show another; "+
			"if there may be more, give --max-states and --worst-payoff", v.closed, tally.Counted(n, "step")))
	}
}

// warnIfThin warns if the guarantee is of little use, and reports whether it is.
func (b *builder) warnIfThin(values *Values) bool {
	why, remedy := b.thinness(values), "observe more steps, or merge states"
	if b.survey.leaks {
		remedy = "observe more steps, merge states, or say which successors are possible with --structure or --support seen"
	}
	if why != "" {
		b.Warn("the data is too thin to say much: " + why + "; " + remedy)
	}
	return why != ""
}

// thinness says why the guarantee is of little use, if it is.
func (b *builder) thinness(values *Values) string {
	v := &b.survey
	switch {
	case b.set == None:
	case values != nil && (b.Paid || b.structure != nil):
		plain, guaranteed := exact.FromRat(values.Plain), exact.FromRat(values.Guaranteed)
		scale := plain.Abs()
		if plain.IsZero() {
			scale = exact.Max(b.worst.Abs(), exact.Frac(1, 1e6))
		}
		if scale.Less(b.header.AsCost(guaranteed.Sub(plain)).Mul(exact.Int(2))) {
			return "it guarantees " + guaranteed.Decimal() + " where the empirical frequencies give " + plain.Decimal()
		}
	case v.steps == 0 && len(v.leastTried) > 0:
		return "no uncertain action was ever tried"
	case v.steps == 0:
	case v.open >= v.steps/2:
		return fmt.Sprintf("in a typical step %.0f%% of the probability is uncertain", 100*v.open/v.steps)
	case v.openAtStart >= 0.5:
		return fmt.Sprintf("whatever is done in the initial state, %.0f%% of the probability is uncertain", 100*v.openAtStart)
	}
	return ""
}

// comment returns the lines that open the model.
func (b *builder) comment() (lines []string) {
	paragraphs := []string{"Estimated from a log of " + tally.Counted(tally.Steps(b.transitions), "step") + "."}
	if b.CutAt > 0 {
		paragraphs = append(paragraphs, "WARNING: in the log, done seems to mark a time limit. If so, this model lets runs stop by chance, its values are wrong, and any guarantee is void. "+
			"Mark the steps that the limit cut in a column truncated, and estimate again.")
	}
	if b.set == None {
		paragraphs = append(paragraphs, "These empirical frequencies promise nothing about the true process.")
	} else {
		paragraphs = append(paragraphs, b.guarantee()...)
	}
	if b.aCopy != "" {
		paragraphs = append(paragraphs, "A run that ended went to a copy of its last state, such as "+fault.Quote(b.aCopy)+". With --target, name a target's copy too.")
	}
	for _, paragraph := range paragraphs {
		lines = append(lines, wrap(paragraph)...)
	}
	return lines
}

func (b *builder) guarantee() []string {
	promise := "earns at least its proven lower bound"
	if !b.header.Rewards {
		promise = "costs at most its proven upper bound"
	}
	paragraphs := []string{
		"Guarantee: with confidence " + exact.One.Sub(b.alpha).Decimal() + ", all sets below hold their true probabilities, however the actions were chosen and " +
			"whenever the log was stopped. Then the policy from rmdp solve truly " + promise + ".",
		"Assumptions: " + b.assumptions() + ".",
	}
	if b.survey.varied > 0 {
		paragraphs = append(paragraphs, "The log's payoffs were not fixed: the guarantee is about a process that pays their means.")
	}
	const minimising = "With --target and --minimize, name %s among the targets, or the worst case is missed."
	switch {
	case b.survey.leaks:
		paragraphs = append(paragraphs, "What the log does not show leads to the state "+b.unseen+". "+fmt.Sprintf(minimising, "it"))
	case len(b.survey.deadEnds) > 0:
		paragraphs = append(paragraphs, fmt.Sprintf(minimising, "the states that were never left, such as "+fault.Quote(b.survey.deadEnds[0])+","))
	}
	return paragraphs
}

func (b *builder) assumptions() string {
	states := "no states but the log's " + strconv.Itoa(b.names.Len()-b.added)
	if b.MaxStates > 0 {
		states = "at most " + tally.Counted(b.MaxStates, "state")
	}
	if n := len(b.actions); n > 0 && b.actions[0] != "" {
		states += ", and no action names but the log's " + strconv.Itoa(n)
	}
	assumed := fmt.Sprintf("the steps come from a Markov process with %s; each transition has a fixed %s; none is worse than %s", states, b.header.Unit(), b.worst.Brief())
	switch {
	case b.structure != nil:
		assumed = "the steps come from a Markov process with the structure's states, actions, possible successors and payoffs"
	case b.seenOnly:
		assumed += "; an action has no successors but those seen"
	}
	if len(b.neverLeft) > 0 {
		assumed += "; runs end in the " + tally.Counted(len(b.neverLeft), "state") + " that the log never left"
	}
	if b.Gaps {
		assumed += "; whether a step is missing does not depend on where it led"
	}
	return assumed
}

// wrap breaks a paragraph into lines that fit 80 columns as a comment. No line
// starts with a quote or has a blank at an end, for the writer would escape such a line.
func wrap(paragraph string) (lines []string) {
	for len(paragraph) > 78 {
		end := min(78, len(paragraph)-2)
		for end > 0 && (paragraph[end] != ' ' || paragraph[end-1] == ' ' || paragraph[end+1] == ' ' || paragraph[end+1] == '"') {
			end--
		}
		if end == 0 {
			break
		}
		lines, paragraph = append(lines, paragraph[:end]), paragraph[end+1:]
	}
	return append(lines, paragraph)
}

// String names the row for a message.
func (r Row) String() string { return flat.Where(r.State, r.Action) }
