package craam

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"unsafe"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/model/format/internal/reading"
)

// paidRun is a run with its shared reward and its radius.
type paidRun struct {
	run
	reward, radius exact.Number
}

// rebuilder builds a model from lines in any order, with whatever they mark.
type rebuilder struct {
	*scanner
	out *reading.Builder

	copies      map[int]int // the state in which a run is done, by the successor that its line names
	unavailable []reading.Place
	blended     []reading.Place
	lineless    []int32
	edges       []flat.Edge
}

func (s *scanner) rebuild(ctx context.Context, r *reading.Job) (none reading.Draft, err error) {
	runs, err := s.sortedRuns()
	if err != nil {
		return none, err
	}
	b := &rebuilder{scanner: s, out: reading.NewBuilder(), copies: map[int]int{}}
	b.out.Expected.Edges = int64(len(s.To) + len(s.states.names))
	initial := int(runs[0].from)
	final := b.findCopies(runs)
	var rows [][]paidRun
	for state := range s.states.names {
		for rows = rows[:0]; len(runs) > 0 && int(runs[0].from) == state; {
			end := 1
			for end < len(runs) && compareRuns(runs[0].run, runs[end].run) == 0 {
				end++
			}
			rows, runs = append(rows, runs[:end]), runs[end:]
		}
		if err := cmp.Or(b.addState(state, rows), b.out.Err(), ctx.Err()); err != nil {
			return none, err
		}
	}
	copied := b.addCopies()
	if n := len(b.unavailable); n > 0 {
		first := b.unavailable[0]
		r.Warn("%s unavailable, for an infinite payoff or no probability, and left out; the first is %s (line %d)",
			fault.Count(n, "action is", "actions are"), flat.Where(s.states.names[first.State], first.Action), first.Line)
	}
	d := b.out.Draft(r.ForeignHeader(initial))
	d.Copies, d.Blended, d.Lineless = copied, b.blended, slices.DeleteFunc(b.lineless, func(state int32) bool { return final[state] })
	return d, nil
}

func (s *scanner) sortedRuns() ([]paidRun, error) {
	if err := memory.Need(int64(s.runs)*int64(unsafe.Sizeof(paidRun{})), "putting the lines in order"); err != nil {
		return nil, err
	}
	runs := make([]paidRun, 0, s.runs)
	for _, c := range s.chunks {
		for i, r := range c.runs {
			runs = append(runs, paidRun{r, c.rewards.At(i), c.radii.OrZero(i)})
		}
	}
	slices.SortFunc(runs, func(a, b paidRun) int {
		return cmp.Or(compareRuns(a.run, b.run), cmp.Compare(a.outcome, b.outcome), cmp.Compare(a.line, b.line))
	})
	return runs, nil
}

// findCopies notes the successors of done lines that do not absorb with 0
// already, and so need a copy that does. It tells which states only done lines lead to.
func (b *rebuilder) findCopies(runs []paidRun) (final []bool) {
	n := len(b.states.names)
	final = make([]bool, n)
	if !b.uses(roleDone) {
		return final
	}
	moves, entered := make([]bool, n), make([]bool, n)
	for _, r := range runs {
		for e := int(r.first); e < int(r.end); e++ {
			moves[r.from] = moves[r.from] || b.To[e] != r.from || !b.payoff(r, e).IsZero()
			if b.flags[e].done {
				final[b.To[e]] = true
			} else {
				entered[b.To[e]] = true
			}
		}
	}
	for state := range n {
		if final[state] && moves[state] {
			b.copies[state] = n + len(b.copies)
		}
		final[state] = final[state] && !entered[state]
	}
	return final
}

// addCopies adds the copies after all other states, and returns the original of each.
func (b *rebuilder) addCopies() (copied map[int]int) {
	if len(b.copies) == 0 {
		return nil
	}
	copied, taken := map[int]int{}, map[string]bool{}
	for _, name := range b.states.names {
		taken[name] = true
	}
	for _, original := range slices.Sorted(maps.Keys(b.copies)) {
		name := table.DoneName(b.states.names[original], func(name string) bool { return taken[name] })
		taken[name], copied[b.out.States()] = true, original
		b.out.State(name)
		b.addLoop()
	}
	return copied
}

func (b *rebuilder) addLoop() {
	loop := flat.Loop(b.out.States()-1, exact.Number{})
	loop.Set = b.set(exact.Number{}) // of the same kind as the file's own rows
	b.out.AddAt(loop, 0)
}

func firstLine(row []paidRun) int {
	return int(slices.MinFunc(row, func(a, b paidRun) int { return cmp.Compare(a.line, b.line) }).line)
}

func (b *rebuilder) addState(state int, rows [][]paidRun) error {
	name, before, barredAt := b.states.names[state], b.out.Rows(), 0
	b.out.State(name)
	if len(b.actions.words) > 0 {
		slices.SortFunc(rows, func(x, y []paidRun) int { return cmp.Compare(firstLine(x), firstLine(y)) })
	}
	for _, row := range rows {
		place := reading.Place{State: state, Action: b.actions.names[row[0].action], Line: firstLine(row)}
		var err error
		switch possible, infinite, marked := b.availability(row); {
		case infinite:
			b.unavailable, barredAt = append(b.unavailable, place), place.Line
		case !possible:
			b.unavailable = append(b.unavailable, place)
		case marked:
			err = fault.New("an infinite payoff stands only on lines of probability 0", "remove those lines if they cannot happen, or put it on all to make the action unavailable")
		default:
			err = b.addRow(place, row)
		}
		if err != nil {
			return fault.At(place.Line, fault.About(flat.Where(name, place.Action), err))
		}
	}
	switch {
	case b.out.Rows() > before:
	case barredAt > 0 && !b.aimed:
		return fault.At(barredAt, fault.New(flat.Where(name, "")+" has no available action, so its value would be infinite",
			"give one action a finite payoff, or remove the state's lines if it absorbs with 0"))
	default:
		b.lineless = append(b.lineless, int32(state))
		b.addLoop()
	}
	return nil
}

// availability tells whether a row has any probability, whether an infinite payoff has some, and whether it has such a payoff at all.
func (b *rebuilder) availability(row []paidRun) (possible, infinite, marked bool) {
	for _, r := range row {
		for e := int(r.first); e < int(r.end); e++ {
			positive, barred := b.most.At(e).Sign() > 0, b.flags[e].barred
			possible, infinite, marked = possible || positive, infinite || positive && barred, marked || barred
		}
	}
	return possible, infinite, marked
}

func (b *rebuilder) addRow(place reading.Place, row []paidRun) error {
	edges, radius, blended := b.edges[:0], row[0].radius, false
	scenario, start := 0, 0
	for i, r := range row {
		if !r.radius.Equal(radius) {
			return fault.At(int(r.line), fault.New(fmt.Sprintf("the radius is %s here but %s on line %d", r.radius.Brief(), radius.Brief(), row[0].line),
				"give all lines of an action one radius, since its ball is one"))
		}
		for e := int(r.first); e < int(r.end); e++ {
			edge := b.EdgeAt(e)
			edge.Payoff, edge.Scenario = b.payoff(r, e), scenario
			if b.flags[e].done {
				edge.To = cmp.Or(b.copies[edge.To], edge.To)
			}
			edges = append(edges, edge)
		}
		if i+1 == len(row) || row[i+1].outcome != r.outcome {
			merged, averaged, err := reading.MergeRepeats(edges[start:], b.uses(roleLower))
			if err != nil {
				return err
			}
			scenario, start = scenario+1, start+len(merged)
			edges, blended = edges[:start], blended || averaged
		}
	}
	b.edges = edges
	if blended {
		b.blended = append(b.blended, place)
	}
	b.out.AddAt(flat.Choice{Action: place.Action, Set: b.set(radius), Edges: edges}, place.Line)
	return nil
}

func (b *rebuilder) payoff(r paidRun, e int) exact.Number { return r.reward.Add(b.Bonus.OrZero(e)) }
