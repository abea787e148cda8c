package prism

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/model/format/internal/explicit"
)

// load reads the reward structure in some files.
func (t *transitions) load(ctx context.Context, files rewardFiles) (state, row, edge exact.Column, err error) {
	r := &rewards{transitions: t, row: exact.Zeros(t.Rows())}
	err = cmp.Or(
		withFile(ctx, files.transitions, "transition rewards", r.readTransitions),
		withFile(ctx, files.states, "state rewards", r.readStates))
	if err == nil {
		err = r.fold()
	}
	return r.state, r.row, r.edge, err
}

// rewards is a reward structure while it is read. A .trew file pays an MDP's rows, or a chain's edges.
type rewards struct {
	*transitions
	state, row, edge exact.Column

	given          []bool // by edge
	paid           []bool // by row
	found, ignored int
}

// declared returns the last of the counts that head a .srew or .trew file.
func (t *rewards) declared(f *file) (int64, error) {
	width := 2
	if f.rewards && !f.chain {
		width = 3
	}
	counts, err := parseCounts(f.header)
	if err == nil && (len(counts) != width || counts[0] != int64(t.States())) {
		err = fault.New(fmt.Sprintf("the counts %s do not fit the model of %d states", fault.Quote(f.header), t.States()), "export the files together")
	}
	if err != nil {
		return 0, fault.At(f.headerLine, err)
	}
	return counts[width-1], nil
}

var errRepeatedReward = fault.New("this reward is given a second time", "keep one line for it")

// readStates reads a .srew file.
func (t *rewards) readStates(_ context.Context, f *file) error {
	declared, err := t.declared(f)
	if err != nil {
		return err
	}
	t.state = exact.Zeros(t.States())
	given, found := make([]bool, t.States()), int64(0)
	err = f.eachLine(func(_ int, line string) error {
		state, value := explicit.CutWord(line)
		s, err := explicit.ParseState(state, t.States())
		if err != nil || given[s] {
			return cmp.Or(err, errRepeatedReward)
		}
		given[s] = true
		found++
		reward, err := explicit.ParseReward(value)
		t.state.Set(s, reward)
		return err
	})
	return cmp.Or(err, explicit.CheckCount(f.headerLine, "rewards", declared, found))
}

// readTransitions reads a .trew file.
func (t *rewards) readTransitions(ctx context.Context, f *file) error {
	f.states, f.chain, f.rewards = t.States(), t.Chain, true
	declared, err := t.declared(f)
	if err != nil {
		return err
	}
	t.given, t.paid = make([]bool, t.Len()), make([]bool, t.Rows())
	if t.Chain && declared > 0 {
		if err := memory.Need(16*int64(t.Len()), "the rewards of the transitions"); err != nil {
			return err
		}
		t.edge = exact.Zeros(t.Len())
	}
	err = f.eachPart(ctx, func(lines *part) error {
		t.found += lines.Len()
		if int64(t.found) > declared {
			return nil // they are only counted, for the message
		}
		return t.add(lines)
	})
	if err := cmp.Or(err, explicit.CheckCount(f.headerLine, "rewards", declared, int64(t.found))); err != nil {
		return err
	}
	if t.ignored > 0 {
		t.Warn("%s ignored: the loop added to a deadlock earns none", fault.Count(t.ignored, "transition reward is", "transition rewards are"))
	}
	return t.checkComplete()
}

func (t *rewards) add(lines *part) error {
	for _, r := range lines.runs {
		for e := r.first; e < r.end; e++ {
			if err := t.set(int(r.from), r.choice, lines.To[e], lines.Weight.At(int(e))); err != nil {
				return fault.At(int(r.lineOf(e)), err)
			}
		}
	}
	return nil
}

func (t *rewards) set(from int, choice, to int32, reward exact.Number) error {
	row, endRow := t.RowsOf(from)
	if int(to) == from && t.lineOf(row) == 0 {
		t.ignored++
		return nil
	}
	place, _ := slices.BinarySearch(t.choices[row:endRow-1], choice) // or else the last
	row += place
	first, end := t.EdgesOf(row)
	e, found := slices.BinarySearch(t.To[first:end], to)
	if !found || t.choices[row] != choice {
		return fault.New(fmt.Sprintf("the model has no such transition from state %d to %d", from, to), "export the files together")
	}
	// The rewards of a chain's parallel edges come in the order of their lines.
	for e += first; t.given[e]; e++ {
		if e+1 == end || t.To[e+1] != to {
			return errRepeatedReward
		}
	}
	switch {
	case t.Chain:
		t.edge.Set(e, reward)
	case !t.paid[row]:
		t.row.Set(row, reward)
	case !t.row.At(row).Equal(reward):
		return t.uneven(from, row, e)
	}
	t.given[e], t.paid[row] = true, true
	return nil
}

// uneven is the fault of an edge whose reward is not that of the first in its row that has one.
func (t *rewards) uneven(s, row, e int) error {
	first := int(t.FirstEdge[row])
	other := first + slices.Index(t.given[first:], true)
	return fault.New(fmt.Sprintf("choice %d of state %d has different rewards for the successors %d and %d", t.choices[row], s, t.To[other], t.To[e]),
		"PRISM needs the same reward on every successor of an MDP's choice: list it on each")
}

// checkComplete refuses a transition without a reward, where it must have one if another has.
func (t *rewards) checkComplete() error {
	for s := range t.States() {
		for row, end := t.RowsOf(s); row < end; row++ {
			for e := int(t.FirstEdge[row]); t.paid[row] && e < int(t.FirstEdge[row+1]); e++ {
				switch {
				case t.given[e]:
				case !t.Chain && !t.row.At(row).IsZero():
					return t.uneven(s, row, e)
				case e > int(t.FirstEdge[row]) && t.To[e-1] == t.To[e] && t.given[e-1]:
					return fault.New(fmt.Sprintf("state %d reaches %d under several actions but has fewer rewards for that, and the file does not say whose they are", s, t.To[e]),
						"list a reward, 0 included, for each of those lines of the .tra file in their order, and correct the count")
				}
			}
		}
	}
	return nil
}

// fold merges the rewards of a chain's parallel edges, and moves one that all transitions of a state share to its row, where it means the same.
func (t *rewards) fold() error {
	if t.edge.Len() == 0 {
		return nil
	}
	if t.parallelEdges {
		merged, err := t.merged(t.edge)
		t.row, t.edge = merged.Payoff, merged.Bonus
		return err
	}
	for s := range t.States() {
		from, to := t.EdgesOf(s)
		shared, e := t.edge.At(from), from+1
		for e < to && t.edge.At(e).Equal(shared) {
			e++
		}
		if e == to {
			t.row.Set(s, shared)
			for e := from; e < to; e++ {
				t.edge.Set(e, exact.Number{})
			}
		}
	}
	if !t.edge.Any(func(reward exact.Number) bool { return !reward.IsZero() }) {
		t.edge = exact.Column{}
	}
	return nil
}
