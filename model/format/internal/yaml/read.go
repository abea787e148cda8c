// Package yaml reads and writes the project's own format, as YAML or JSON.
// docs/models.md describes it, and package tree reads its syntax.
package yaml

import (
	"cmp"
	"context"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/reading"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

var modelKeys = []string{"discount", "norm", "radius", "rectangular", "nature", "target", "avoid", "until", "objective", "horizon", "initial", "threshold", "labels", "states"}

// reader holds what a model says about all of its states. Threads only read it.
type reader struct {
	job  *reading.Job
	done func() error

	header  flat.Header
	ball    flat.Set // what a state inherits
	shared  bool     // by the flag, or else by the file
	target  entry    // nil if the file has none
	noFinal error    // why a state may have no final payoff

	*tree.Document
	listed entries // the states, unless they are deferred
	names  naming.Names
	ended  map[int]bool // the states in target, avoid and until
}

// Read reads a model.
func Read(ctx context.Context, job *reading.Job, source *text.Source) (reading.Draft, error) {
	content, err := source.All(ctx, text.Limit{Bytes: tree.MaxBytes, Past: tree.ErrTooLarge})
	if err != nil {
		return reading.Draft{}, err
	}
	doc, err := tree.Parse(ctx, content, measure)
	if err != nil {
		return reading.Draft{}, explain(content, err)
	}
	if doc.Warning != "" {
		job.Warn("%s", doc.Warning)
	}
	y := &reader{job: job, done: ctx.Err, Document: doc, ended: map[int]bool{}}
	d, err := y.model(ctx)
	return d, explain(content, at(&doc.Root, err))
}

func (y *reader) model(ctx context.Context) (d reading.Draft, err error) {
	top, err := fieldsOf("the model", &y.Root, modelKeys)
	if err != nil {
		return d, unindented(y.Root.Items, err)
	}
	if err := y.readHeader(top); err != nil {
		return d, err
	}
	if err := y.findStates(top.get("states")); err != nil {
		return d, err
	}
	y.names, err = namesOf(y.Keys)
	if err != nil {
		return d, err
	}
	target, errTarget := y.ends(y.target)
	avoid, errAvoid := y.ends(top.get("avoid"))
	until, errUntil := y.ends(top.get("until"))
	labels, errLabels := y.labels(top.get("labels"))
	if err := cmp.Or(errTarget, errAvoid, errUntil, errLabels); err != nil {
		return d, err
	}
	b, found, err := y.build(ctx)
	if err != nil {
		return d, err
	}
	if found.payoff.word == "reward" {
		y.header.Rewards = true
		if y.job.Flags.Minimize && y.job.Flags.Target == "" {
			return d, fault.At(found.payoff.line, fault.New("the model says reward, so --minimize does not apply", "write cost in the file to minimise"))
		}
	}
	found.warn(y.job)
	b.Name(y.names)
	d = b.Draft(y.header)
	d.Labels, d.Listed = labels, flat.Lists{Target: target, Avoid: avoid, Until: until}
	if found.finals.Len() > 0 {
		found.finals.Resize(d.States())
		d.SetFinal(found.finals)
	}
	return d, top.with("initial", func(name string) error {
		if s, known := y.find(name); known {
			name = y.names.At(s)
		}
		return d.SetInitial(name)
	})
}

func (y *reader) readHeader(top entries) error {
	h := &y.header
	h.Discount, y.ball, y.target = exact.One, flat.Set{Norm: 1}, top.get("target")
	h.Rewards, h.NoDiscount = y.target != nil, true
	err := cmp.Or(
		top.with("discount", h.SetDiscount),
		top.with("nature", h.SetNature),
		top.with("rectangular", h.SetRectangular),
		top.with("objective", y.setObjective),
		top.unlessNull("horizon", h.SetHorizon),
		top.unlessNull("threshold", h.SetThreshold),
		readBall(top, &y.ball))
	y.shared = h.Shared
	if y.job.Flags.Rectangular != "" {
		y.shared, _ = flat.ParseRectangular(y.job.Flags.Rectangular) // a wrong one is refused with the other flags
	}
	return cmp.Or(err, y.checkGoal(top))
}

func (y *reader) setObjective(text string) error {
	switch strings.ToLower(text) {
	case "maximize", "maximise", "max":
	case "minimize", "minimise", "min":
		y.header.Rewards = false
	default:
		return fault.Unknown("objective", text, []string{"maximize", "minimize"})
	}
	if y.target == nil {
		return fault.New("objective stands without a target", "add target: [STATE], or remove it: a cost is always minimised, and a reward maximised")
	}
	return nil
}

// checkGoal refuses, on their lines, the keys that do not fit the question.
func (y *reader) checkGoal(top entries) error {
	flags, avoid, until := &y.job.Flags, top.get("avoid"), top.get("until")
	outline := flat.Model{Header: y.header}
	switch {
	case y.target != nil && until != nil:
		return until.fault(fault.New("until stands beside target", "keep target for the probability of reaching its states, or until for the payoffs on the way"))
	case flags.Property != "":
		return nil
	case y.target != nil || flags.Target != "":
		outline.Objective = flat.Probability
	case avoid != nil && (avoid.value().Kind != tree.Sequence || len(avoid.value().Items) > 0):
		return avoid.fault(fault.New("avoid stands without a target", "add target: [STATE], or give --target"))
	case flags.Avoid != "":
		return flat.ErrNoTarget
	case until != nil || flags.Until != "":
		outline.Objective = flat.PayoffsUntil
	}
	if flags.Horizon != "" {
		outline.Horizon = new(int)
	}
	y.noFinal, outline.Shared = outline.AdmitFinal(), y.shared
	switch rectangular := top.get("rectangular"); {
	case flags.Discount != "":
	case outline.NoDiscount && outline.Goal() == flat.Total:
		return fault.New("the model has no discount",
			"add a line such as discount: 0.95, or 1 for the expected total, or give --discount; only a target, until or a horizon can do without")
	case rectangular != nil:
		return rectangular.fault(outline.Check())
	}
	return nil
}

// readBall changes an inherited ball by the norm and radius that stand in f.
func readBall(f entries, ball *flat.Set) error {
	return cmp.Or(
		f.with("norm", func(text string) (err error) {
			ball.Norm, err = flat.ParseNorm(text)
			return err
		}),
		f.with("radius", func(text string) (err error) {
			ball.Radius, err = flat.ParseRadius(text)
			return err
		}))
}

// ends reads the states of target, avoid or until.
func (y *reader) ends(e entry) ([]int32, error) {
	if e == nil {
		return nil, nil
	}
	word, n := strings.ToLower(e.key()), e.value()
	if n.Line == 0 || n.Kind == tree.Sequence && len(n.Items) == 0 && word != "avoid" {
		return nil, e.fault(fault.New(word+" names no state", "list one or more, as in "+word+": [done], or remove it"))
	}
	states, err := y.list(word, e)
	for _, s := range states {
		y.ended[int(s)] = true
	}
	return states, err
}

// labels reads a mapping from names to states.
func (y *reader) labels(section entry) (flat.Labels, error) {
	if section == nil {
		return nil, nil
	}
	list, err := entriesOf("labels", section.value())
	if err := cmp.Or(err, list.checkDistinct("labels")); err != nil {
		return nil, section.fault(err)
	}
	labels := flat.Labels{}
	for label := range list.all() {
		states, err := y.list(label.key(), label)
		if err != nil {
			return nil, err
		}
		labels[strings.Clone(label.key())] = states
	}
	return labels, nil
}

// list reads the states under a key: a list of names, or one name.
func (y *reader) list(word string, e entry) (states []int32, err error) {
	list, single := e.value().Items, e.value().IsText()
	if e.value().Kind != tree.Sequence {
		list = []tree.Node{*e.value()}
	}
	for i := range list {
		name := list[i].Text
		s, known := y.find(name)
		switch {
		case !list[i].IsText():
			return nil, at(&list[i], fault.New(word+" must be a list of states", "write it as "+word+": [one, another]"))
		case known:
			states = append(states, int32(s))
		case single && strings.Contains(name, ","):
			return nil, e.fault(fault.New(word+": unknown state "+fault.Quote(name), "put several states in brackets, as in "+word+": [one, another]"))
		case single && (name == "null" || name == "~"):
			return nil, e.fault(fault.New(word+" is null, which would be a state's name", "remove the key if there is no such state"))
		default:
			return nil, e.fault(at(&list[i], fault.About(word, y.names.Unknown(name))))
		}
	}
	return states, nil
}
