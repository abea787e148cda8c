// Package estimate turns a log of observed steps into a robust model whose sets
// all hold their true probabilities at once, at a stated confidence.
//
// That holds however the actions were chosen and whenever the log was stopped.
// So at that confidence the policy that the solver returns for the model is truly
// worth at least its proven lower bound, or costs at most its upper bound. This
// assumes a Markov process on the log's states and actions, payoffs that are
// fixed by the transition, and none worse than the worst payoff. A short log may
// miss a state altogether, which Options.MaxStates or a Structure allows for.
//
// Whatever the log does not show leads to a state named "unseen", where every
// step earns the worst payoff. To a target it is a state like any other, so name
// it among the targets when their probability is to be minimised.
package estimate

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"math/big"

	"example.org/rmdp/estimate/internal/csvlog"
	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Set is a kind of uncertainty set.
type Set string

// The kinds of set.
const (
	Intervals Set = "intervals"
	L1        Set = "l1"
	None      Set = "none" // the empirical frequencies, which promise nothing
)

// Layout says what a line of a file holds.
type Layout string

// The layouts.
const (
	// Steps is a step: a state, an action, the next state and a payoff.
	Steps Layout = csvlog.Steps
	// States is a state, with the action taken and the payoff got on leaving it.
	// The next line of its episode, by time if there is one, has the successor.
	States Layout = csvlog.States
	// Sequences is a run: its states in the cells that have no role, or in one cell with > between them.
	Sequences Layout = csvlog.Sequences
	// Matrix is a state, then the counts of the steps to the states that the header names.
	Matrix Layout = csvlog.Matrix
)

// Options say how to estimate. The zero value is the default.
type Options struct {
	// Confidence is the probability with which all sets hold the truth. Nil means 0.95.
	Confidence *big.Rat

	// Set is the kind of set. Empty means Intervals.
	Set Set

	// Discount is the model's. Nil means that of the Structure, if there is one, and
	// else leaves it to be given later, or a target or a horizon, through model.Flags.
	Discount *big.Rat

	// WorstPayoff is what unseen steps earn. Nil means the worst seen, or 0 if that is worse.
	WorstPayoff *big.Rat

	// Terminal names states that absorb with 0. Each item is a state, or else a comma list of them.
	Terminal []string

	// MaxStates is the most states that the process may have. 0 assumes that the log shows them all.
	MaxStates int

	// SeenOnly assumes that a row has no successors but those seen.
	SeenOnly bool

	// Structure, if set, gives the states, actions, possible successors and payoffs,
	// and any labels, objective and horizon. A step that it lacks is an error.
	Structure *model.Model

	// Ignore names columns of a file that are dropped without a warning.
	Ignore []string

	// Costs reads the payoffs as costs. A file's column named cost does so by itself.
	Costs bool

	// Layout is that of a file. Empty means Steps.
	Layout Layout

	// Columns gives the heading of a file's column for some of the roles state, action,
	// next_state, reward, cost, count, done, truncated, episode and time.
	// The state "a+b" is in two columns, and is named as in (a=1,b=2).
	Columns map[string]string

	// Missing holds words that stand for a missing state, as the empty name does, and NA
	// or NaN among numbers. No step leads into or out of one, but to end a run.
	Missing []string

	// NeverLeftEnds makes every state that was entered and never left terminal.
	NeverLeftEnds bool
}

// Result is an estimated model, with what its user should know.
type Result struct {
	// Model starts in the log's first state. Written as YAML, it opens with a
	// comment that states the guarantee and its assumptions.
	Model *model.Model

	// LeastTried holds the few rows that most need observing, the least tried first.
	LeastTried []Row

	// Thin reports that the guarantee says little: it misses the plain estimate by more than half
	// of that, or without Values, the sets leave half of the probability open. A warning says why.
	Thin bool

	Warnings []string

	// Notes say how a file was understood, where only one reading was likely.
	Notes []string

	// Values is nil unless the discount is below 1.
	Values *Values
}

// Row is an action of a state. The Action is empty in a chain, and for a state that was never left.
type Row struct {
	State, Action string
	Tries         int64
}

// Step is an observed step.
type Step struct {
	State, Action, Next string
	Payoff              *big.Rat // nil is 0, or whatever the Structure says
	Count               int64    // how often it was observed; 0 stands for 1, but not in FromCounts
	Done                bool     // it ended the run, and not by a time limit; Next may then be empty
}

// Read estimates a model from a CSV file. By default it has a line for each step, with the
// columns state, action, next_state and reward or cost, and perhaps count, done and truncated.
// The name is used in messages.
//
// Memory follows the distinct transitions. The layout States also keeps a line of each episode unless their
// ids ascend, and all lines if their times are out of order. If r cannot seek, it must assume the worst.
func Read(ctx context.Context, r io.Reader, name string, options Options) (*Result, error) {
	e, err := newEstimation(options)
	if err != nil {
		return nil, err
	}
	result, err := e.read(ctx, r, name)
	return result, fault.In(name, inGo.Apply(err))
}

// FromSteps is [Read] for steps that a program has at hand. An error counts them as lines, from 1.
func FromSteps(ctx context.Context, steps iter.Seq[Step], options Options) (*Result, error) {
	return fromSteps(ctx, steps, 1, options)
}

// FromCounts is [FromSteps] for a table of counts: a step whose Count is 0 was never observed.
func FromCounts(ctx context.Context, counts iter.Seq[Step], options Options) (*Result, error) {
	return fromSteps(ctx, counts, 0, options)
}

func fromSteps(ctx context.Context, steps iter.Seq[Step], least int64, options Options) (*Result, error) {
	e, err := newEstimation(options)
	if err != nil {
		return nil, err
	}
	if steps == nil {
		return nil, fault.New("the sequence of steps is nil", "give one such as slices.Values(steps)")
	}
	t, line := tally.New(e.naming()), 0
	for step := range steps {
		line++
		switch {
		case line%4096 == 1 && ctx.Err() != nil:
			return nil, ctx.Err()
		case step.Count < 0:
			return nil, fault.At(line, tally.NegativeCount(tally.Whole(step.Count)))
		case max(step.Count, least) == 0:
			continue
		}
		t.Paid = t.Paid || step.Payoff != nil
		k := tally.Key{From: t.State(step.State), Action: t.Action(step.Action), To: t.State(step.Next), Done: step.Done}
		if _, err := t.Add(k, max(step.Count, least), exact.FromRat(step.Payoff), line); err != nil {
			return nil, fault.At(line, err)
		}
	}
	return e.finish(ctx, t, "")
}

// estimation is the work of one call.
type estimation struct {
	Options
	tally.Remarks
	alpha     exact.Number
	structure *flat.Model // nil if the log alone gives it
}

func newEstimation(options Options) (*estimation, error) {
	e := &estimation{Options: options, alpha: exact.Frac(1, 20)}
	e.Set = cmp.Or(e.Set, Intervals)
	if options.Confidence != nil {
		e.alpha = exact.One.Sub(exact.FromRat(options.Confidence))
	}
	switch {
	case e.alpha.Sign() <= 0 || exact.One.AtMost(e.alpha):
		return nil, fault.New("the confidence "+exact.One.Sub(e.alpha).Brief()+" is out of range", "use a number above 0 and below 1, such as 0.95")
	case e.alpha.Less(exact.Int(10).Pow(-100)):
		return nil, fault.Limit("the confidence is past the limit of 1 - 1e-100", "use a lower one, such as 0.999")
	case e.Set != Intervals && e.Set != L1 && e.Set != None:
		return nil, fault.Unknown("set", string(e.Set), []string{string(Intervals), string(L1), string(None)})
	case e.Structure != nil && e.SeenOnly:
		return nil, fault.New("--structure and --support seen both say which successors are possible", "keep one")
	case e.Structure != nil && e.WorstPayoff != nil:
		return nil, fault.New("--structure gives every payoff, so no step earns --worst-payoff", "leave it out")
	case e.MaxStates != 0 && (e.Structure != nil || e.SeenOnly):
		return nil, fault.New("--max-states allows for states that the log does not show, but --structure and --support seen rule them out", "keep one")
	case e.Structure != nil:
		e.structure = flat.Of(e.Structure)
		if e.structure == nil {
			return nil, fault.About("--structure", flat.ErrNoModel)
		}
	}
	return e, flat.CheckDiscount(exact.FromRat(e.Discount))
}

func (e *estimation) naming() tally.Options {
	return tally.Options{Missing: e.Missing, Structure: e.structure}
}

var inGo = fault.NewGlossary(map[string]string{"--ignore": "Options.Ignore"})

// reworded returns messages as their reader needs them, each after a prefix: see fault.Reword.
func reworded(prefix string, messages []string) (worded []string) {
	for _, message := range messages {
		inWords, _ := errors.AsType[*fault.Error](inGo.Apply(fault.New(message, "")))
		worded = append(worded, prefix+fault.Reword(inWords.Cause))
	}
	return worded
}

func (e *estimation) read(ctx context.Context, r io.Reader, name string) (*Result, error) {
	if r == nil {
		return nil, fault.New("the reader is nil", "give an open file, or a strings.Reader")
	}
	t, err := csvlog.Read(ctx, r, csvlog.Options{
		Names: e.naming(), Layout: string(cmp.Or(e.Layout, Steps)), Given: e.Columns, Ignore: e.Ignore,
		NeedsPayoff: e.structure == nil && e.Discount != nil && exact.FromRat(e.Discount).Less(exact.One),
	})
	if err != nil {
		return nil, err
	}
	return e.finish(ctx, t, name+": ")
}

// finish makes the model of the steps that were tallied. The source starts each warning and note.
func (e *estimation) finish(ctx context.Context, t *tally.Tally, source string) (*Result, error) {
	log, err := t.Finish()
	if err != nil {
		return nil, err
	}
	e.Remarks, e.Costs = log.Remarks, e.Costs || log.InCosts
	p, err := e.process(ctx, log)
	if err != nil {
		return nil, err
	}
	b := p.builder(e.Set, e.SeenOnly)
	m, err := b.build(ctx)
	if err != nil {
		return nil, err
	}
	values, err := b.compare(ctx, m)
	if err != nil {
		return nil, err
	}
	b.warnOfAssumptions()
	thin := b.warnIfThin(values)
	m.Notes = b.comment()
	return &Result{
		Model: flat.Wrap[model.Model](m), LeastTried: b.survey.leastTried, Thin: thin, Values: values,
		Warnings: reworded(source, e.Warnings), Notes: reworded(source, e.Notes),
	}, nil
}
