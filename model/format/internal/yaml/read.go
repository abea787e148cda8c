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
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/reading"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

var modelKeys = []string{"discount", "norm", "radius", "rectangular", "nature", "target", "avoid", "objective", "horizon", "initial", "threshold", "states"}

// reader holds what a model says about all of its states. Threads only read it.
type reader struct {
	job  *reading.Job
	done func() error

	header flat.Header
	ball   flat.Set // what a state inherits
	shared bool     // by the flag, or else by the file
	target entry    // nil if the file has none

	roster
	index
	ended map[int]bool // the states in target and avoid
}

// Read reads a model.
func Read(ctx context.Context, job *reading.Job, source *text.Source) (reading.Draft, error) {
	content, err := source.All(ctx, text.Limit{Bytes: tree.MaxBytes, Past: tree.ErrTooLarge})
	if err != nil {
		return reading.Draft{}, err
	}
	y := &reader{job: job, done: ctx.Err}
	doc, err := tree.Parse(ctx, content, &y.census)
	if err != nil {
		return reading.Draft{}, explain(content, err)
	}
	if tag := doc.Foreign; tag.Name != "" {
		job.Warn("the tag %s on line %d has no meaning in a model: what follows it, and any other such tag, is read as a plain value", fault.Quote(tag.Name), tag.Line)
	}
	d, err := y.model(ctx, doc)
	return d, explain(content, at(&doc.Root, err))
}

func (y *reader) model(ctx context.Context, doc *tree.Document) (d reading.Draft, err error) {
	top, err := fieldsOf("the model", &doc.Root, modelKeys)
	if err != nil {
		return d, unindented(doc.Root.Items, err)
	}
	if err := y.readHeader(top); err != nil {
		return d, err
	}
	if err := y.enrol(doc, top.get("states")); err != nil {
		return d, err
	}
	if y.index, err = newIndex(ctx, y.keys); err != nil {
		return d, err
	}
	target, errTarget := y.ends(y.target)
	avoid, errAvoid := y.ends(top.get("avoid"))
	if err := cmp.Or(errTarget, errAvoid); err != nil {
		return d, err
	}
	b, found, err := y.build(ctx)
	if err != nil {
		return d, err
	}
	if found.payoff.word == "reward" {
		if y.header.Rewards = true; y.job.Flags.Minimize && y.job.Flags.Target == "" {
			return d, fault.At(found.payoff.line, fault.New("the model says reward, so --minimize does not apply", "write cost in the file to minimise"))
		}
	}
	found.warn(y.job)
	d = b.Draft(y.header)
	d.Target, d.Avoid = target, avoid
	return d, top.with("initial", func(name string) error {
		if s, known := y.find(name); known {
			name = y.names[s]
		}
		return d.SetInitial(name)
	})
}

func (y *reader) readHeader(top fields) error {
	h := &y.header
	h.Discount, y.ball, y.target = exact.One, flat.Set{Norm: 1}, top.get("target")
	h.Rewards = y.target != nil
	err := cmp.Or(
		top.with("discount", func(text string) (err error) {
			h.Discount, err = flat.ParseDiscount(text)
			return err
		}),
		top.with("nature", func(text string) (err error) {
			h.Helpful, err = flat.ParseNature(text)
			return err
		}),
		top.with("rectangular", func(text string) (err error) {
			h.Shared, err = flat.ParseRectangular(text)
			return err
		}),
		top.with("objective", y.setObjective),
		top.unlessNull("horizon", h.SetHorizon),
		top.unlessNull("threshold", h.SetThreshold),
		readBall(top, &y.ball))
	if y.shared = h.Shared; y.job.Flags.Rectangular != "" {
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

// checkGoal refuses, on their lines, the keys that need a target or a horizon where there is none.
func (y *reader) checkGoal(top fields) error {
	flags := &y.job.Flags
	aimed, avoid, discount := y.target != nil || flags.Target != "", top.get("avoid"), top.get("discount")
	if !aimed && avoid != nil && (avoid.value().Kind != tree.Sequence || len(avoid.value().Items) > 0) {
		return avoid.fault(fault.New("avoid stands without a target", "add target: [STATE], or give --target"))
	}
	switch {
	case flags.Discount != "" || flags.Horizon != "" || y.header.Horizon != nil:
		return nil
	case !aimed && discount == nil:
		return fault.New("the model has no discount", "add a line such as discount: 0.95, or give --discount; only a target or a horizon can do without")
	}
	outline, culprit := flat.Model{Header: y.header}, discount
	if outline.Shared = y.shared; aimed {
		outline.Objective, culprit = flat.Probability, top.get("rectangular")
	}
	if culprit == nil {
		return nil
	}
	return culprit.fault(outline.Check())
}

// readBall changes an inherited ball by the norm and radius that stand in f.
func readBall(f fields, ball *flat.Set) error {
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

// ends reads the states of target or avoid: a list of names, or one name.
func (y *reader) ends(e entry) ([]int, error) {
	if e == nil {
		return nil, nil
	}
	word, list := strings.ToLower(e.key()), e.value().Items
	switch n := e.value(); {
	case n.Line == 0 || n.Kind == tree.Sequence && len(list) == 0 && word == "target":
		return nil, e.fault(fault.New(word+" names no state", "list one or more, as in "+word+": [done], or remove it"))
	case n.Kind != tree.Sequence:
		list = []tree.Node{*n}
	}
	if y.ended == nil {
		y.ended = map[int]bool{}
	}
	var states []int
	for i := range list {
		s, known := y.find(list[i].Text)
		switch {
		case !list[i].IsText():
			return nil, at(&list[i], fault.New(word+" must be a list of states", "write it as "+word+": [one, another]"))
		case !known && len(list) == 1 && e.value().IsText() && strings.Contains(list[i].Text, ","):
			return nil, e.fault(fault.New(word+": unknown state "+fault.Quote(list[i].Text), "put several states in brackets, as in "+word+": [one, another]"))
		case !known && e.value().IsText() && (list[i].Text == "null" || list[i].Text == "~"):
			return nil, e.fault(fault.New(word+" is null, which would be a state's name", "remove the key if there is no such state"))
		case !known:
			return nil, e.fault(at(&list[i], fault.About(word, fault.Unknown("state", list[i].Text, y.names))))
		}
		states, y.ended[s] = append(states, s), true
	}
	return states, nil
}
