package prism

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/model/format/internal/explicit"
	"example.org/rmdp/model/format/internal/reading"
)

// sortRuns brings lines that are out of order into the order of source and choice.
func (p *reader) sortRuns() error {
	if slices.IsSortedFunc(p.runs, compareChoices) {
		return nil
	}
	perEdge := 8 + p.Weight.EntrySize() + p.Upper.EntrySize()
	if err := memory.Need(int64(perEdge)*int64(p.Len()), "sorting the transitions"); err != nil {
		return err
	}
	slices.SortFunc(p.runs, func(a, b run) int { return cmp.Or(compareChoices(a, b), cmp.Compare(a.first, b.first)) })
	edges := make([]int32, 0, p.Len())
	for i, r := range p.runs {
		p.runs[i].first = int32(len(edges))
		for e := r.first; e < r.end; e++ {
			edges = append(edges, e)
		}
		p.runs[i].end = int32(len(edges))
	}
	p.Edges = p.Gather(edges)
	return nil
}

// makeRows turns the runs into rows, and gives each state without lines a loop.
func (p *reader) makeRows(ctx context.Context) error {
	var loops []int // the edge that each deadlock gets
	unnamed, rest, end := p.Action(""), p.runs, 0
	for s := range int32(p.states) {
		p.State("")
		if len(rest) == 0 || rest[0].from != s {
			loops = append(loops, end+len(loops))
			p.deadlocks, p.choices = append(p.deadlocks, s), append(p.choices, 0)
			p.RowAt(end+len(loops), unnamed, 0)
		}
		for len(rest) > 0 && rest[0].from == s {
			count, action := 0, unnamed
			for ; count < len(rest) && compareChoices(rest[count], rest[0]) == 0; count++ {
				if !p.chain && action == unnamed { // a chain's labels name transitions, not a choice
					action = rest[count].action
				}
			}
			if err := p.sortRow(rest[:count]); err != nil {
				return err
			}
			end = int(rest[count-1].end)
			p.RowAt(end+len(loops), action, rest[0].line)
			p.choices, rest = append(p.choices, rest[0].choice), rest[count:]
		}
		if p.Err() != nil || s%4096 == 0 && ctx.Err() != nil {
			return cmp.Or(p.Err(), ctx.Err())
		}
	}
	if err := explicit.CheckCount(p.headerLine, "choices", p.counts[1], int64(p.Rows()-len(loops))); err != nil && !p.chain {
		return err
	}
	p.runs = nil
	return p.addLoops(loops)
}

// sortRow puts the edges of the runs of one choice in the order of their targets.
func (p *reader) sortRow(runs []run) error {
	first := int(runs[0].first)
	if to := p.To[first:runs[len(runs)-1].end]; slices.IsSorted(to) && !flat.Repeats(to) {
		return nil
	}
	lines := p.scratch[:0]
	for _, r := range runs {
		for e := r.first; e < r.end; e++ {
			edge := p.EdgeAt(int(e))
			lines = append(lines, written{edge.P, edge.Upper, p.To[e], r.lineOf(e), r.action})
		}
	}
	p.scratch = lines
	slices.SortFunc(lines, func(a, b written) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.line, b.line)) })
	seen := map[[2]int32]int32{} // the line of each target and action, among the targets that repeat
	for j, l := range lines {
		p.SetEdge(first+j, flat.Edge{To: int(l.to), P: l.lo, Upper: l.hi})
		if j == 0 || lines[j-1].to != l.to {
			continue
		}
		seen[[2]int32{l.to, lines[j-1].action}], p.parallelEdges = lines[j-1].line, true
		if before, repeated := seen[[2]int32{l.to, l.action}]; repeated || !p.chain {
			return fault.At(int(l.line), fault.New(fmt.Sprintf("the transition from state %d to %d repeats line %d", runs[0].from, l.to, cmp.Or(before, lines[j-1].line)),
				"PRISM does not define what that means: keep one line"))
		}
	}
	return nil
}

// written is a transition with its place in the file.
type written struct {
	lo, hi           exact.Number
	to, line, action int32
}

// addLoops moves the edges apart for the loops that the rows have counted on already.
func (p *reader) addLoops(loops []int) error {
	end := p.Len() + len(loops)
	if err := p.Hold(end); err != nil {
		return err
	}
	p.Resize(end)
	for before, e := range slices.Backward(loops) {
		p.Move(e+1, e-before, end-e-1)
		p.SetEdge(e, flat.Edge{To: int(p.deadlocks[before]), P: exact.One, Upper: exact.One})
		end = e
	}
	return nil
}

// transitions are the rows of a .tra file with an edge for each line, which the files beside it refer to.
type transitions struct {
	*reading.Job
	flat.Model
	lineOf        func(row int) int // 0 for a deadlock's
	choices       []int32
	parallelEdges bool
	blended       []reading.Place
}

// merged returns a chain with the given rewards, in which the transitions that reach one successor under several actions are joined.
func (t *transitions) merged(rewards exact.Column) (none flat.Model, err error) {
	source, intervals, out := t.Edges, t.Upper.Len() > 0, flat.NewBuilder()
	source.Bonus = rewards
	var edges []flat.Edge
	for s := range t.States() { // a chain has one row a state
		edges = edges[:0]
		for e, end := t.EdgesOf(s); e < end; e++ {
			edges = append(edges, source.EdgeAt(e))
		}
		merged, averaged, err := reading.MergeRepeats(edges, intervals)
		if err != nil {
			return none, fault.At(t.lineOf(s), fault.About(flat.Where(strconv.Itoa(s), ""), err))
		}
		if averaged {
			t.blended = append(t.blended, reading.Place{State: s, Line: t.lineOf(s)})
		}
		out.State("")
		out.Add(flat.Choice{Set: flat.PlainSet(intervals), Edges: merged})
	}
	return *out.Model(flat.Header{}), out.Err()
}
