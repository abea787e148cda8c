// Package prism reads the explicit files of the PRISM model checker: a .tra file, and the labels and rewards beside it.
package prism

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
	"example.org/rmdp/model/format/internal/reading"
)

// ErrCombined is the fault of a .pexp file.
var ErrCombined = fault.New("PRISM's combined .pexp layout cannot be read", "export separate files (-exportmodel model.all), and give the .tra")

// reader makes the rows of a .tra file.
type reader struct {
	file
	counts []int64

	*reading.Builder // has the edges in the order of the lines, until makeRows
	runs             []run
	choices          []int32 // the number of each row in the file
	deadlocks        []int32 // the states without lines
	parallelEdges    bool    // a chain reaches a successor under several actions
	scratch          []written
}

// Read reads a model. It holds only a few megabytes of the text at a time.
func Read(ctx context.Context, r *reading.Job, source *text.Source) (d reading.Draft, err error) {
	p := &reader{file: file{source: source, kind: "transitions"}, Builder: reading.NewBuilder()}
	if err := p.readTransitions(ctx); err != nil {
		return d, err
	}
	if err := p.sortRuns(); err != nil {
		return d, err
	}
	if err := p.makeRows(ctx); err != nil {
		return d, err
	}
	d = p.Draft(flat.Header{})
	d.Chain, d.Labels = p.chain, flat.Labels{}
	t := &transitions{Job: r, Model: *d.Model, lineOf: d.LineOf, choices: p.choices, parallelEdges: p.parallelEdges}
	if p.parallelEdges {
		merged, err := t.merged(exact.Column{})
		if err != nil {
			return d, err
		}
		d.FirstEdge, d.Edges = merged.FirstEdge, merged.Edges
	}
	err = t.readBeside(ctx, &d, p.deadlocks)
	d.Blended = t.blended
	return d, err
}

// readTransitions reads the .tra file, and compares it with its counts.
func (p *reader) readTransitions(ctx context.Context) error {
	if err := p.readHeader(); err != nil {
		return err
	}
	if err := p.readCounts(p.header); err != nil {
		return fault.At(p.headerLine, err)
	}
	choices, declared := int(p.counts[len(p.counts)-2]), p.counts[len(p.counts)-1]
	// A deadlock adds a row and an edge.
	p.Expected = flat.Size{States: int64(p.states), Rows: int64(choices + p.states), Edges: declared + int64(p.states)}
	err := p.eachPart(ctx, func(lines *part) error {
		// A row is several runs where it spans parts, or names several actions.
		expected := choices + choices/64 + 64
		if len(p.runs)+len(lines.runs) > expected {
			expected = int(declared)
		}
		if err := cmp.Or(flat.Grow(&p.runs, len(p.runs)+len(lines.runs), expected), p.Hold(p.Len()+lines.Len())); err != nil {
			return err
		}
		for i, r := range lines.runs {
			r.first, r.end = r.first+int32(p.Len()), r.end+int32(p.Len())
			r.action = p.Action(lines.actions[i])
			p.runs = append(p.runs, r)
		}
		p.Extend(&lines.Edges)
		return nil
	})
	if err := cmp.Or(err, explicit.CheckCount(p.headerLine, "transitions", declared, int64(p.Len()))); err != nil {
		return err
	}
	// A state that no line mentions still takes memory, which a header alone must not be able to claim.
	const maxUnmentioned = 1_000_000
	if p.states > 2*p.Len()+maxUnmentioned {
		return fault.At(p.headerLine, fault.Limit(fmt.Sprintf("the header declares %d states, past the limit of 10^6 that no transition mentions", p.states), "correct the count"))
	}
	return nil
}

// parseCounts reads the counts that head a .tra, .srew or .trew file.
func parseCounts(line string) (counts []int64, err error) {
	for word := range strings.FieldsSeq(line) {
		n, err := explicit.ParseCount("the count", word)
		if err != nil {
			return nil, err
		}
		counts = append(counts, n)
	}
	return counts, flat.CheckSize(counts[0], slices.Max(counts))
}

func (p *reader) readCounts(line string) (err error) {
	if slices.Contains([]string{"dtmc", "mdp", "ctmc", "ma"}, strings.ToLower(line)) {
		return fault.New("this is Storm's explicit format, not PRISM's", "export it from Storm as DRN")
	}
	p.counts, err = parseCounts(line)
	switch {
	case err != nil:
		return err
	case len(p.counts) == 4:
		_, err = explicit.CheckType("POMDP")
		return err
	case len(p.counts) < 2 || len(p.counts) > 4 || p.counts[0] == 0 || p.typed && p.chain != (len(p.counts) == 2):
		return fault.New("the counts "+fault.Quote(line)+" do not fit the model", "give states and transitions for a chain, and states, choices and transitions for an MDP")
	}
	p.states, p.chain = int(p.counts[0]), len(p.counts) == 2
	return nil
}
