// Package policy reads what users give beside a model: a policy, or a value for each state.
package policy

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// lineLimit bounds a file that is read whole.
var lineLimit = text.Limit{Lines: flat.MaxEdges + table.MaxTitleLines, Past: fault.Limit("the file is past the limit of 2*10^8 transitions", "use a smaller model")}

// distribution is the probability of each action.
type distribution = map[string]string

// decisions collects a policy. A schedule may have 10^7 lines, so equal distributions and names are shared.
type decisions struct {
	tolerance     exact.Number
	subject       *subject
	solved        bool // the file is a result of rmdp solve
	timed         bool
	steps         []map[string]distribution // one, unless the policy is timed
	open          map[moment]*partial
	distributions map[string]distribution
	names         naming.Words
	warnings      []string
}

type moment struct {
	step  int
	state string
}

// partial is a distribution whose probabilities do not sum to 1 so far.
type partial struct {
	moment
	line    int
	actions map[string]exact.Number
	sum     exact.Number
}

// Read returns flags that hold a policy and nothing else. A state's probabilities may miss 1 by the tolerance.
// If there is a model, each line is compared with it.
func Read(ctx context.Context, source *text.Source, tolerance exact.Number, m *flat.Model) (flags flat.Flags, warnings []string, err error) {
	d := &decisions{tolerance: tolerance, subject: newSubject(m), open: map[moment]*partial{}, distributions: map[string]distribution{}}
	switch {
	case isJSON(source.Head) || isPlainMap(source.Head):
		d.solved = listsStates.MatchString(source.Head)
		err = eachState(ctx, source, d.addState)
	case strategyLine.MatchString(source.Head):
		err = d.readStrategy(ctx, source)
	default:
		err = d.readTable(source)
	}
	if d.subject != nil && d.subject.misfit != nil && (!d.subject.fromLog || len(d.steps) == 0) {
		err = d.subject.misfit
	}
	if err == nil {
		err = d.rescale()
	}
	if err != nil {
		return flags, d.warnings, err
	}
	if d.solved && !d.timed && m != nil && m.Horizon != nil && *m.Horizon > 1 && m.Rows() > m.States() {
		d.warnings = append(d.warnings, fmt.Sprintf("these actions are repeated at each of the %d steps, though a result with a horizon holds only the first step's; "+
			"to follow its whole policy, give the file that --schedule writes", *m.Horizon))
	}
	if d.subject != nil && d.subject.fromLog && len(d.at(0)) > 0 {
		d.complete()
	}
	flags, err = d.flags()
	return flags, d.warnings, err
}

// complete fits a policy that was solved from a log to the model: a state that it does not decide takes its first action.
func (d *decisions) complete() {
	m, decided := d.subject.m, make([]bool, d.subject.m.States())
	for name := range d.at(0) {
		s, _ := m.Names.Resolve(name)
		decided[s] = true
	}
	var open []string
	for s := range m.States() {
		if decided[s] || !m.HasChoice(s) {
			continue
		}
		name, first := m.Names.At(s), d.certain(m.Action(int(m.FirstRow[s])))
		open = append(open, name)
		for _, step := range d.steps {
			if step != nil && step[name] == nil {
				step[name] = first
			}
		}
	}
	if len(open) > 0 {
		d.warnings = append(d.warnings, "the policy is from a log that shows no action in "+fault.Count(len(open), "state", "states")+
			" with a choice, where the model's first action is taken: "+fault.List(open))
	}
	foreign := slices.Compact(d.subject.foreign)
	if len(foreign) > 0 {
		d.warnings = append(d.warnings, "the policy is read without "+fault.Count(len(foreign), "state", "states")+" that the model lacks: "+fault.List(foreign))
	}
}

// keep returns the one copy of a name, which outlasts the file's text.
func (d *decisions) keep(name string) string {
	code := d.names.Code(name)
	return d.names.List[code]
}

func (d *decisions) at(step int) map[string]distribution {
	d.steps = exact.Resized(d.steps, max(len(d.steps), step+1))
	if d.steps[step] == nil {
		d.steps[step] = map[string]distribution{}
	}
	return d.steps[step]
}

// choose adds an action that is taken for certain.
func (d *decisions) choose(at moment, action string, line int) error {
	kind, err := d.subject.admit(at, line, action, true, d.solved)
	switch {
	case err != nil || kind == passed:
		return err
	case kind == idle:
		action = ""
	case d.open[at] != nil:
		return fault.New(flat.Where(at.state, "")+" stands twice", "keep one entry for it")
	}
	step := d.at(at.step)
	for before := range step[at.state] {
		if before != action {
			return fault.New(flat.Where(at.state, "")+" is given the actions "+fault.List([]string{before, action}),
				"keep one, or add a column probability to draw among them")
		}
	}
	step[d.keep(at.state)] = d.certain(action)
	return nil
}

func (d *decisions) certain(action string) distribution {
	if d.distributions[action] == nil {
		d.distributions[d.keep(action)] = distribution{d.keep(action): "1"}
	}
	return d.distributions[action]
}

// weigh adds an action with its probability.
func (d *decisions) weigh(at moment, action string, p exact.Number, line int) error {
	if err := flat.CheckProbability(p); err != nil {
		return err
	}
	p = flat.Denoised(p)
	kind, err := d.subject.admit(at, line, action, !p.IsZero(), d.solved)
	switch {
	case err != nil || kind == passed:
		return err
	case kind == idle:
		return d.choose(at, "", line)
	}
	step, open := d.at(at.step), d.open[at]
	if p.IsZero() && step[at.state] != nil {
		return nil
	}
	if open == nil {
		at.state = d.keep(at.state)
		open = &partial{moment: at, line: line, actions: map[string]exact.Number{}}
		for before, share := range step[at.state] {
			open.actions[before], _ = exact.ParseUpTo(share, len(share)+exact.MaxDigits)
			open.sum = exact.One
		}
		d.open[at] = open
	}
	if p.IsZero() {
		return nil
	}
	if _, repeated := open.actions[action]; repeated {
		return fault.New(flat.Where(at.state, action)+" stands twice", "keep one line for it")
	}
	open.actions[d.keep(action)], open.sum = p, open.sum.Add(p)
	if open.sum.Equal(exact.One) {
		d.settle(open)
	}
	return nil
}

// settle divides a state's probabilities by their sum, and makes them its distribution.
func (d *decisions) settle(open *partial) {
	shares := distribution{}
	for action, p := range open.actions {
		if len(open.actions) == 1 {
			shares = d.certain(action)
			break
		}
		if !open.sum.Equal(exact.One) {
			p = p.Quo(open.sum).Reduce()
		}
		shares[action] = p.Text()
	}
	d.steps[open.step][open.state] = shares
	delete(d.open, open.moment)
}

// rescale settles the states whose probabilities miss 1 by little, and refuses the first of the others.
func (d *decisions) rescale() error {
	missing := slices.SortedFunc(maps.Values(d.open), func(a, b *partial) int { return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.state, b.state)) })
	var widest exact.Number
	rescaled := 0
	for _, open := range missing {
		if open.sum.IsZero() && d.subject.leavesNoChoice(open.state) { // as arrays of zeros and ones leave such a state
			d.steps[open.step][open.state] = d.certain("")
			continue
		}
		gap := open.sum.Sub(exact.One).Abs()
		if d.tolerance.Less(gap) {
			remedy := "give a line to every action that may be taken, so that they sum to 1"
			if gap.AtMost(flat.MaxTolerance) {
				remedy += ", or raise --tolerance to " + gap.Round(1, exact.Up).Text() + " to have them divided by their sum"
			}
			return fault.At(open.line, fault.New(flat.Where(open.state, "")+": the probabilities of its actions sum to "+open.sum.Brief(), remedy))
		}
		widest, rescaled = exact.Max(widest, gap), rescaled+1
		d.settle(open)
	}
	if rescaled > 0 {
		d.warnings = append(d.warnings, fmt.Sprintf("the probabilities of %s miss a sum of 1 and are divided by their sum; the largest gap is %s",
			fault.Count(rescaled, "state", "states"), widest.Round(3, exact.Up).Text()))
	}
	return nil
}

func (d *decisions) flags() (flat.Flags, error) {
	if d.timed {
		return flat.Flags{Schedule: append([]map[string]distribution{}, d.steps...)}, nil
	}
	distributions := d.at(0)
	if len(distributions) == 0 {
		return flat.Flags{}, fault.New("the policy names no state", "give the output of rmdp solve --json, or a line with idstate and idaction for each state")
	}
	plain := make(map[string]string, len(distributions))
	for state, shares := range distributions {
		if len(shares) > 1 {
			return flat.Flags{Lots: distributions}, nil
		}
		for action := range shares {
			plain[state] = action
		}
	}
	return flat.Flags{Policy: plain}, nil
}
