package yaml

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model/format/internal/reading"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

// findStates finds the keys of the states. Their values are read later: by a cursor, unless they are listed in the tree.
func (y *reader) findStates(section entry) (err error) {
	if section != nil && len(section.value().Items) > 0 {
		y.listed, err = entriesOf("states", section.value())
		for state := range y.listed.all() {
			rows, edges := measure(state.value())
			y.Add(tree.Key{Name: state.key(), Line: state[0].Line}, rows, edges)
		}
	}
	if err == nil && len(y.Keys) == 0 {
		return fault.New("the model has no states", "list them under states:, as in ok: {cost: 1, next: {ok: 1}}")
	}
	return err
}

// measure counts a state before it is built. It does not follow merge keys, and takes no notice of faults.
func measure(state *tree.Node) (rows, edges int64) {
	actions := field(state, "actions")
	if len(actions) == 0 {
		return 1, countEdges(state)
	}
	for i := 1; i < len(actions); i += 2 {
		rows, edges = rows+1, edges+countEdges(&actions[i])
	}
	return rows, edges
}

func countEdges(row *tree.Node) int64 {
	edges := len(field(row, "next")) / 2
	if edges == 0 {
		for _, scenario := range field(row, "scenarios") {
			edges += len(scenario.Items) / 2
		}
	}
	return int64(max(edges, 1))
}

// field returns the items of a field's value, if n has that field.
func field(n *tree.Node, word string) []tree.Node {
	if n.Kind != tree.Mapping {
		return nil
	}
	if e := entries(n.Items).get(word); e != nil {
		return e.value().Items
	}
	return nil
}

// build reads the states. Threads read a part each, and the parts are added in
// order, so that the model and the first fault are those that one thread would find.
func (y *reader) build(ctx context.Context) (*reading.Builder, *findings, error) {
	b, found := reading.NewBuilder(), new(findings)
	if err := b.Reserve(y.Size); err != nil {
		return nil, nil, err
	}
	parts := slices.Repeat([]part{{reader: y, cursor: y.Cursor}}, 4*runtime.GOMAXPROCS(0))
	for starts := slices.Concat(y.Parts, []int{len(y.Keys)}); len(starts) > 1; starts = starts[len(parts):] {
		parts = parts[:min(len(parts), len(starts)-1)]
		parallel.Each(len(parts), 1, func(i, _ int) { parts[i].read(starts[i], starts[i+1], found.payoff) })
		for i := range parts {
			p := &parts[i]
			if p.payoff.line > 0 && found.payoff.line > 0 && p.payoff != found.payoff && (p.err != nil || p.payoff.word != found.payoff.word) {
				p.read(starts[i], starts[i+1], found.payoff) // it did not know what an earlier part calls the payoffs
			}
			if err := cmp.Or(ctx.Err(), p.err, b.Err()); err != nil {
				return nil, nil, err
			}
			p.addTo(b)
			found.add(&p.findings)
		}
	}
	return b, found, nil
}

// part is a run of states as choices, ready for the builder. Its storage is used again.
type part struct {
	*reader
	findings
	cursor tree.Cursor
	err    error

	current int  // the state being read
	barred  bool // one of its actions has an infinite payoff
	rows    []row
	edges   []flat.Edge
	to      []int32
	claimed int // bytes of long numbers since the memory was last checked
}

// row is a choice of a part, whose edges are those of the part up to end.
type row struct {
	flat.Choice
	state, line, end int
}

func (p *part) read(from, to int, payoff wording) {
	p.findings, p.rows, p.edges, p.err = findings{first: from, payoff: payoff}, p.rows[:0], p.edges[:0], nil
	for p.current = from; p.current < to && p.err == nil; p.current++ {
		key := p.Keys[p.current]
		n, err := p.node(key)
		if err != nil {
			p.err = err
		} else if err := p.state(n, int(key.Line)); err != nil {
			p.err = fault.At(int(key.Line), fault.About(flat.Where(key.Name, ""), err))
		}
	}
}

// node returns the current state as it is written.
func (p *part) node(key tree.Key) (*tree.Node, error) {
	if p.listed != nil {
		return p.listed.at(p.current).value(), nil
	}
	return p.cursor.Value(key)
}

// keep adds a choice whose edges are the latest.
func (p *part) keep(c *flat.Choice, line int) error {
	p.rows = append(p.rows, row{*c, p.current, line, len(p.edges)})
	return flat.Grow(&p.rows, len(p.rows)+1, 0)
}

func (p *part) addTo(b *reading.Builder) {
	start := 0
	for i := range p.rows {
		r := &p.rows[i]
		if r.state == b.States() {
			b.State("")
		}
		r.Edges, start = p.edges[start:r.end], r.end
		b.AddAt(r.Choice, r.line)
	}
}

// findings is what reading the states brings to light.
type findings struct {
	first                         int     // the state at which the reading started
	payoff                        wording // the first
	unavailable, stranded, unused tally
	finals                        exact.Column // the payoffs after the last step, without the last zeros
}

// wording is the word cost or reward on a line.
type wording struct {
	word string
	line int
}

// tally counts the cases of a warning, and remembers the first.
type tally struct {
	count int
	first string
}

func (p *part) note(t *tally, action string, line int) {
	t.count++
	if t.count == 1 {
		t.first = fmt.Sprintf("%s on line %d", flat.Where(p.names.At(p.current), action), line)
	}
}

func (t *tally) add(later tally) {
	t.count, t.first = t.count+later.count, cmp.Or(t.first, later.first)
}

func (f *findings) add(later *findings) {
	f.payoff = cmp.Or(f.payoff, later.payoff)
	f.unavailable.add(later.unavailable)
	f.stranded.add(later.stranded)
	f.unused.add(later.unused)
	f.finals.ExtendAt(later.first, &later.finals)
}

func (f *findings) warn(job *reading.Job) {
	warn := func(t tally, one, many, rest string) {
		if t.count > 0 {
			job.Warn("%s %s: %s%s", fault.Count(t.count, one, many), rest, fault.Either(t.count, "", "the first is "), t.first)
		}
	}
	warn(f.unavailable, "action is", "actions are", "unavailable and left out, for an infinite payoff or probabilities that are all 0")
	warn(f.stranded, "state absorbs", "states absorb", "with 0, since all probabilities there are 0")
	warn(f.unused, "norm or radius changes", "norms or radii change", "nothing, beside intervals or scenarios")
}
