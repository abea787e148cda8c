// Package drn reads the DRN files of the Storm model checker.
package drn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
	"example.org/rmdp/model/format/internal/reading"
)

// reader joins the parts of a DRN file into a model.
type reader struct {
	*reading.Job
	header
	out *reading.Builder

	offered int              // how many reward models there are; 0 until that is known
	needed  []flat.Structure // those that are read
	rewards []rewards        // of each of those

	findings
	ballsEnd int32 // the line of the first row of intervals, in a file that has other rows before it
	lastLine int   // of the latest state
}

// findings is what reading the states brings to light.
type findings struct {
	labels     flat.Labels
	lineless   []int32
	declared   int64 // action lines
	lateReward int   // the first line with a bracket after a label
}

// rewards are those of one reward model. The columns may lack their last zeros.
type rewards struct {
	state, row exact.Column
	err        error // the first
}

// Read reads a model.
func Read(ctx context.Context, r *reading.Job, source *text.Source) (reading.Draft, error) {
	d := &reader{Job: r, out: reading.NewBuilder(), findings: findings{labels: flat.Labels{}}}
	if err := d.readHeader(source); err != nil {
		return reading.Draft{}, err
	}
	if err := d.readBody(ctx, source); err != nil {
		return reading.Draft{}, err
	}
	return d.finish()
}

func startsState(text string) bool {
	line, _, _ := strings.Cut(text, "\n")
	word, _ := explicit.CutWord(explicit.PlainBlanks(strings.TrimSpace(line)))
	return strings.EqualFold(word, "state")
}

// readBody reads the remaining states with many threads, and compares the file with its counts.
func (d *reader) readBody(ctx context.Context, source *text.Source) error {
	err := text.InParts(ctx, source, startsState, d.scan, d.join)
	if first, met := errors.AsType[*firstBracketError](err); met {
		if err := d.offer(first.values); err != nil {
			return fault.At(first.line, err)
		}
		return d.readBody(ctx, source)
	}
	err = cmp.Or(err, explicit.CheckCount(d.lastLine, "states", d.states, int64(d.out.States())))
	if !d.chain && d.choices != 0 && d.choices != d.declared+int64(len(d.lineless)) { // the count may include the loops that are added
		err = cmp.Or(err, explicit.CheckCount(d.lastLine, "choices", d.choices, d.declared))
	}
	if err != nil || d.offered > 0 {
		return err
	}
	return d.offer(len(strings.Fields(d.rewardNames)))
}

// firstBracketError stops the threads at the first reward bracket, for only that tells how many reward models there are.
type firstBracketError struct{ values, line int }

func (*firstBracketError) Error() string { return "the number of reward models is not known yet" }

// offer chooses among the reward models, of which the brackets hold so many. One without
// a name shows only by its blank: PRISM writes one between names, and Storm one after each.
func (d *reader) offer(count int) (err error) {
	names := strings.Fields(d.rewardNames)
	if named := len(names); named > 0 && named != count {
		names = strings.Split(d.rewardNames, " ")
		if len(names) == count+1 && names[count] == "" {
			names = names[:count]
		}
		if count < named || len(names) != count {
			return wrongRewards(count, named)
		}
	}
	var models []flat.Structure
	for i, name := range exact.Resized(names, count) {
		models = append(models, flat.Structure{Number: i + 1, Name: cmp.Or(name, "rew"+strconv.Itoa(i))})
	}
	d.needed, err = explicit.Wanted(d.Job, models)
	d.offered, d.rewards = count, make([]rewards, len(d.needed))
	return fault.At(d.rewardLine, err)
}

func wrongRewards(values, models int) error {
	return fault.New(fmt.Sprintf("the bracket holds %d rewards for %d reward models", values, models), "give one for each name under @reward_models")
}

func (d *reader) join(p *part) error {
	out := d.out
	if len(p.states) == 0 {
		return nil
	}
	if p.first != out.States() {
		return fault.At(p.states[0].line, outOfOrder(p.first, out.States()))
	}
	// The header does not count the transitions, so the states so far foretell them, with a margin.
	foretold := func(n int) int64 {
		return int64(float64(n) * 1.06 * float64(d.states) / float64(p.first+len(p.states)))
	}
	out.Expected = flat.Size{States: d.states, Rows: foretold(out.Rows() + len(p.rows)), Edges: foretold(out.Len() + p.Len())}
	if err := out.Hold(out.Len() + p.Len()); err != nil {
		return err
	}
	for i := range d.rewards {
		all, more := &d.rewards[i], &p.rewards[i]
		all.state.ExtendAt(out.States(), &more.state)
		all.row.ExtendAt(out.Rows(), &more.row)
		all.err = cmp.Or(all.err, more.err)
	}
	if out.Rows() == 0 {
		d.intervals = d.intervals || p.rows[0].interval
		out.Use(flat.PlainSet(d.intervals))
	}
	base, states := out.Len(), p.states
	out.Extend(&p.Edges)
	for i, r := range p.rows {
		if len(states) > 0 && states[0].firstRow == i {
			out.State(states[0].valuation)
			d.lastLine, states = states[0].line, states[1:]
		}
		if r.interval && !d.intervals { // the file does not declare them, and all further rows are such
			d.intervals, d.ballsEnd = true, r.line
			out.Use(flat.PlainSet(true))
		}
		out.RowAt(base+int(r.end), out.Action(r.action), r.line)
	}
	for name, labelled := range p.labels {
		name = strings.Clone(name)
		d.labels[name] = append(d.labels[name], labelled...)
	}
	d.lineless = append(d.lineless, p.lineless...)
	d.declared += p.declared
	d.lateReward = cmp.Or(d.lateReward, p.lateReward)
	return out.Err()
}

func outOfOrder(s, due int) error {
	return fault.New(fmt.Sprintf("state %d stands where state %d is due", s, due), "list the states in order from 0, without gaps")
}

func (d *reader) finish() (draft reading.Draft, err error) {
	draft = d.out.Draft(flat.Header{})
	draft.Chain, draft.Lineless, draft.Unread = d.chain, d.lineless, d.offered > 0
	if d.Flags.Variables {
		draft.Names, err = explicit.Valuations(draft.Names.List(), "export the model from Storm with its state valuations, which it writes as comments, or leave out --variables")
		if err != nil {
			return draft, err
		}
	}
	for i, r := range d.rewards {
		r.state.Resize(draft.States())
		r.row.Resize(draft.Rows())
		r.err = fault.In(d.Name, r.err)
		d.needed[i].Load = func() (state, row, edge exact.Column, err error) { return r.state, r.row, edge, r.err }
	}
	if d.lateReward > 0 && len(d.needed) > 0 {
		d.Warn("line %d: a bracket after a label is read as a reward; Storm takes it for a label and ignores it", d.lateReward)
	}
	if err := explicit.Complete(d.Job, &draft, d.labels, d.lineless, d.needed); err != nil {
		return draft, err
	}
	if d.ballsEnd > 0 && d.Flags.Radius != "" {
		d.Warn("--radius reaches only the rows before line %d, from which on all are intervals; write @value_type: double-interval to make intervals of all", d.ballsEnd)
	}
	if d.byPRISM && d.chain && len(d.needed) > 0 && draft.Structures == nil && !draft.Pays() {
		d.Warn("all chosen rewards are 0, and PRISM loses the transition rewards of a chain when it writes DRN; if it has any, export it with -exportmodel model.all and give the .tra")
	}
	return draft, nil
}
