package yaml

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strconv"
	"sync/atomic"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/writing"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

// Write writes a model as YAML, or nothing if it could not be read back.
func Write(ctx context.Context, w io.Writer, m *flat.Model) error {
	return write(ctx, w, m, &asYAML, tree.MaxBytes)
}

// WriteJSON is Write for JSON, which has no place for the model's notes.
func WriteJSON(ctx context.Context, w io.Writer, m *flat.Model) error {
	return write(ctx, w, m, &asJSON, tree.MaxBytes)
}

func write(ctx context.Context, w io.Writer, m *flat.Model, d *dialect, limit int) (err error) {
	o := &outline{m: m, dialect: d, ball: writing.CommonBall(m)}
	// A discounted target from a flag is written as the payoffs that it stands for.
	o.hasTarget = slices.Contains(m.Ends, flat.Target) && (m.Goal() != flat.Discounted || m.Flags.Target == "")
	switch {
	case m.Plan != nil:
		return fault.New("a "+d.title+" file cannot hold a policy that is randomised or follows a schedule", "write the model without --policy, and give that again when it is read")
	case m.Objective == flat.Probability && !o.hasTarget && m.Goal() == flat.Reach:
		return fault.New("no state is a target, which a "+d.title+" file cannot say", "choose a --target that some state has")
	case m.Goal() == flat.Until && !slices.Contains(m.Ends, flat.Arrived):
		return fault.New("no state ends the run, which a "+d.title+" file cannot say", "choose an --until that some state has")
	case m.Threshold != nil && m.Relation != flat.AtLeast:
		return fault.New("a "+d.title+" file cannot ask whether the value is "+m.Relation.Words()+" a threshold", "write the model with =? in the property, and give --property again when it is read")
	}
	if !m.Numbered {
		o.labels, err = m.AllLabels(ctx)
		if err != nil {
			return err
		}
	}
	trial := &dryRun{limit: limit, past: fault.Limit("as "+d.title+" the model would be past the limit of 1 GiB, and could not be read back", "write it as CSV, or make it smaller")}
	if err := o.writeTo(ctx, trial); err != nil {
		return err
	}
	if trial.dropped {
		return o.writeTo(ctx, w)
	}
	return parallel.Write(ctx, w, len(trial.parts), 1, func(_ []byte, i, _ int) []byte { return trial.parts[i] })
}

// dryRun measures a text before any of it is written. It keeps one that is not too long, which then need not be made twice.
type dryRun struct {
	parts       [][]byte
	dropped     bool
	size, limit int
	past        error
}

func (r *dryRun) Write(p []byte) (int, error) {
	const step = 16 << 20
	before := r.size
	r.size += len(p)
	switch {
	case r.size > r.limit:
		return 0, r.past
	case r.dropped || r.size/step > before/step && (r.size > r.limit/4 || memory.Need(4*step, "") != nil):
		r.parts, r.dropped = nil, true
	default:
		r.parts = append(r.parts, slices.Clone(p))
	}
	return len(p), nil
}

// outline is what all parts of a text share.
type outline struct {
	*dialect
	m         *flat.Model
	ball      flat.Set // the one in the header
	hasTarget bool     // the text has a target, and so no payoffs
	labels    flat.Labels
	failure   atomic.Pointer[error]
}

func (o *outline) writeTo(ctx context.Context, w io.Writer) error {
	const partSize, edgeSize = 256 << 10, 32
	m, head := o.m, writer{outline: o}
	head.header()
	if _, err := w.Write(head.out); err != nil {
		return err
	}
	names := 0
	for _, name := range m.Names.All() {
		names += len(name)
	}
	stateSize := (len(m.To)/m.States() + 1) * (edgeSize + names/m.States())
	err := parallel.Write(ctx, w, m.States(), 1+partSize/stateSize, func(out []byte, from, to int) []byte {
		part := writer{outline: o, out: out}
		for s := from; s < to && o.failure.Load() == nil && (s%16 > 0 || ctx.Err() == nil); s++ {
			part.state(s)
		}
		return part.out
	})
	if failure := o.failure.Load(); failure != nil {
		return *failure
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	_, err = io.WriteString(w, o.end)
	return err
}

// writer makes a part of the text.
type writer struct {
	*outline
	out   []byte
	edges []flat.Edge
}

func (w *writer) put(text string) { w.out = append(w.out, text...) }

// comma goes before an item, unless that is the first in its brackets or on its line.
func (w *writer) comma() {
	if last := w.out[len(w.out)-1]; last != '{' && last != '[' && last != ' ' {
		w.put(", ")
	}
}

// word writes a word of the format.
func (w *writer) word(word string) {
	w.out = append(append(append(w.out, w.quote...), word...), w.quote...)
}

// field starts an entry of a state or a row.
func (w *writer) field(word string) {
	w.comma()
	w.word(word)
	w.put(": ")
}

func (w *writer) number(x exact.Number) {
	if err := writing.CheckLength(x); err != nil {
		w.failure.Store(new(err))
	}
	w.put(w.quote)
	w.out = x.AppendText(w.out)
	w.put(w.quote)
}

func (w *writer) norm(norm flat.Norm) {
	if norm == flat.Infinity {
		w.word(norm.String())
	} else {
		w.put(norm.String())
	}
}

// line writes an entry of the header.
func (w *writer) line(word string, value func()) {
	w.put(w.margin)
	w.word(word)
	w.put(": ")
	value()
	w.put(w.separator + "\n")
}

func (w *writer) header() {
	m := w.m
	for i := 0; i < len(m.Notes) && w.comments; i++ {
		w.put("# " + text.Visible(m.Notes[i]) + "\n")
	}
	w.put(w.start)
	if m.Goal() != flat.Total || !m.NoDiscount {
		w.line("discount", func() { w.number(m.Discount) })
	}
	if !w.ball.Equal(flat.Set{Norm: 1}) {
		w.line("norm", func() { w.norm(w.ball.Norm) })
		w.line("radius", func() { w.number(w.ball.Radius) })
	}
	if m.Shared {
		w.line("rectangular", func() { w.word("state") })
	}
	if m.Helpful {
		w.line("nature", func() { w.word("best") })
	}
	if w.hasTarget {
		w.ends("target", flat.Target)
		w.ends("avoid", flat.Avoided)
		if !m.Rewards {
			w.line("objective", func() { w.word("minimize") })
		}
	}
	w.ends("until", flat.Arrived)
	if m.Horizon != nil {
		w.line("horizon", func() { w.put(strconv.Itoa(*m.Horizon)) })
	}
	w.line("initial", func() { w.out = w.name(w.out, m.Names.At(m.Initial)) })
	if m.Threshold != nil {
		w.line("threshold", func() { w.number(*m.Threshold) })
	}
	if len(w.labels) > 0 {
		w.line("labels", w.labelMap)
	}
	w.put(w.states)
}

func (w *writer) ends(word string, end flat.End) {
	if states := flat.Having(w.m.Ends, end); states != nil {
		w.line(word, func() { w.list(states) })
	}
}

func (w *writer) list(states []int32) {
	w.put("[")
	for _, s := range states {
		w.comma()
		w.out = w.name(w.out, w.m.Names.At(int(s)))
	}
	w.put("]")
}

func (w *writer) labelMap() {
	w.put("{")
	for _, name := range slices.Sorted(maps.Keys(w.labels)) {
		w.comma()
		w.key(name, " ")
		w.put(" ")
		w.list(w.labels[name])
	}
	w.put("}")
}

// key writes a name with its colon. YAML needs the explicit form for a long one, in which gap stands before the colon.
func (w *writer) key(name, gap string) {
	start := len(w.out)
	w.out = w.name(w.out, name)
	if len(w.out)-start > w.longestKey {
		w.out = append(slices.Insert(w.out, start, '?', ' '), gap...)
	}
	w.put(":")
}

func (w *writer) state(s int) {
	m := w.m
	w.put(w.margin)
	w.put("  ")
	w.key(m.Names.At(s), "\n  ")
	if from, to := m.RowsOf(s); to-from == 1 && m.Action(from) == "" {
		w.row(from, w.ball, m.FinalOf(s))
	} else {
		w.actions(s)
	}
	if s < m.States()-1 {
		w.put(w.separator)
	}
	w.put("\n")
}

func (w *writer) actions(s int) {
	m, ball := w.m, w.ball
	w.put(w.openState)
	if own := m.SharedSet(s); m.Shared && own.Ball() {
		w.difference(*own, ball, w.stateField)
		ball = *own
	}
	if final := m.FinalOf(s); !final.IsZero() {
		w.put(w.stateField)
		w.field("final")
		w.number(final)
	}
	w.put(w.stateField)
	w.comma()
	w.put(w.openActions)
	from, to := m.RowsOf(s)
	for r := from; r < to; r++ {
		if r > from {
			w.put(w.separator)
		}
		w.put("\n      ")
		w.key(m.Action(r), "\n      ")
		w.row(r, ball, exact.Number{})
	}
	w.put(w.closeState)
}

// difference writes the norm and radius in which a ball differs from the inherited one.
func (w *writer) difference(ball, inherited flat.Set, before string) {
	if ball.Norm != inherited.Norm {
		w.put(before)
		w.field("norm")
		w.norm(ball.Norm)
	}
	if !ball.Radius.Equal(inherited.Radius) {
		w.put(before)
		w.field("radius")
		w.number(ball.Radius)
	}
}

// row writes an action, or a state with one unnamed action and the given final payoff.
func (w *writer) row(r int, inherited flat.Set, final exact.Number) {
	c := w.m.Choice(r, w.edges)
	w.edges = c.Edges
	w.put(" {")
	if !w.hasTarget {
		w.field(w.m.Unit())
		w.number(c.Payoff)
	}
	if !final.IsZero() {
		w.field("final")
		w.number(final)
	}
	if c.Set.Ball() && len(c.Edges) > 1 {
		w.difference(c.Set, inherited, "")
	}
	if c.Set.Norm != flat.Scenarios || len(c.Edges) == 1 {
		w.field("next")
		w.distribution(c.Edges, c.Set.Norm == flat.Intervals)
		w.put("}")
		return
	}
	w.field("scenarios")
	w.put("[")
	first, end := w.m.EdgesOf(r)
	for from := first; from < end; {
		to := w.m.ScenarioEnd(from, end)
		w.comma()
		w.distribution(c.Edges[from-first:to-first], false)
		from = to
	}
	w.put("]}")
}

func (w *writer) distribution(edges []flat.Edge, intervals bool) {
	w.put("{")
	for i := range edges {
		e := &edges[i]
		w.comma()
		w.key(w.m.Names.At(e.To), " ")
		w.put(" ")
		if e.Payoff.IsZero() && e.Scale.IsZero() {
			w.probability(e, intervals)
			continue
		}
		w.put("{")
		w.field("p")
		w.probability(e, intervals)
		if !e.Payoff.IsZero() {
			w.field(w.m.Unit())
			w.number(e.Payoff)
		}
		if !e.Scale.IsZero() {
			w.field("weight")
			w.number(e.Scale)
		}
		w.put("}")
	}
	w.put("}")
}

func (w *writer) probability(e *flat.Edge, interval bool) {
	if !interval {
		w.number(e.P)
		return
	}
	w.put("[")
	w.number(e.P)
	w.put(", ")
	w.number(e.Upper)
	w.put("]")
}
