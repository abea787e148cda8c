package prism

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
)

// loader returns the Load of the reward structure in some files.
func (t *transitions) loader(ctx context.Context, files rewardFiles) func() (state, row, edge exact.Column, err error) {
	return func() (state, row, edge exact.Column, err error) {
		r := &rewards{transitions: t, row: exact.Zeros(t.Rows())}
		if err := withFile(ctx, files.transitions, r.readTransitions); err != nil {
			return state, row, edge, err
		}
		if err := withFile(ctx, files.states, r.readStates); err != nil {
			return state, row, edge, err
		}
		err = r.fold()
		return r.state, r.row, r.edge, err
	}
}

// rewards is a reward structure while it is read. A .trew file pays an MDP's rows, or a chain's edges.
type rewards struct {
	*transitions
	state, row, edge exact.Column

	given          []bool // by edge
	paid           []bool // by row
	found, ignored int
}

// open reads the header of a .srew or .trew file, which has so many counts, and returns the last of them.
func (t *rewards) open(source *text.Source, kind string, width int) (f *file, declared int64, err error) {
	f, err = open(source, func(comment string) error { return expectKind(comment, kind) })
	if err != nil {
		return nil, 0, err
	}
	counts, err := parseCounts(f.header)
	if err == nil && (len(counts) != width || counts[0] != int64(t.states)) {
		err = fault.New(fmt.Sprintf("the counts %s do not fit the model of %d states", fault.Quote(f.header), t.states), "export the files together")
	}
	if err != nil {
		return nil, 0, fault.At(f.headerLine, err)
	}
	return f, counts[width-1], nil
}

func (f *file) checkCount(what string, declared, found int64) error {
	if declared == found {
		return nil
	}
	return fault.At(f.headerLine, explicit.WrongCount(what, declared, found))
}

var errRepeatedReward = fault.New("this reward is given a second time", "keep one line for it")

// readStates reads a .srew file.
func (t *rewards) readStates(_ context.Context, source *text.Source) error {
	f, declared, err := t.open(source, "state rewards", 2)
	if err != nil {
		return err
	}
	t.state = exact.Zeros(t.states)
	given, found := make([]bool, t.states), int64(0)
	err = f.eachLine(func(_ int, line string) error {
		state, value := explicit.CutWord(line)
		s, err := explicit.ParseState(state, t.states)
		if err != nil || given[s] {
			return cmp.Or(err, errRepeatedReward)
		}
		given[s] = true
		found++
		reward, err := explicit.ParseReward(value)
		t.state.Set(s, reward)
		return err
	})
	return cmp.Or(err, f.checkCount("rewards", declared, found))
}

// readTransitions reads a .trew file.
func (t *rewards) readTransitions(ctx context.Context, source *text.Source) error {
	width := 3
	if t.chain {
		width = 2
	}
	f, declared, err := t.open(source, "transition rewards", width)
	if err != nil {
		return err
	}
	t.given, t.paid = make([]bool, t.Len()), make([]bool, t.Rows())
	if t.chain && declared > 0 {
		if err := memory.Need(16*int64(t.Len()), "the rewards of the transitions"); err != nil {
			return err
		}
		t.edge = exact.Zeros(t.Len())
	}
	form := t.layout
	form.rewards = true
	err = f.eachPart(ctx, form, func(lines *part) error {
		t.found += lines.Len()
		if int64(t.found) > declared {
			return nil // they are only counted, for the message
		}
		return t.add(lines)
	})
	if err := cmp.Or(err, f.checkCount("rewards", declared, int64(t.found))); err != nil {
		return err
	}
	if t.ignored > 0 {
		t.Warn("%s ignored: the loop added to a deadlock earns none", fault.Count(t.ignored, "transition reward is", "transition rewards are"))
	}
	return t.checkComplete()
}

func (t *rewards) add(lines *part) error {
	for _, r := range lines.runs {
		first := int(t.FirstRow[r.from])
		place, known := slices.BinarySearch(t.choices[first:t.FirstRow[r.from+1]], r.choice)
		for e := r.first; e < r.end; e++ {
			var err error
			switch to := lines.To[e]; {
			case t.lineOf(first) == 0 && to == r.from:
				t.ignored++
			case !known:
				err = noSuchTransition(r.from, to)
			default:
				err = t.set(r.from, first+place, to, lines.Weight.At(int(e)))
			}
			if err != nil {
				return fault.At(int(r.lineOf(e)), err)
			}
		}
	}
	return nil
}

func noSuchTransition(from, to int32) error {
	return fault.New(fmt.Sprintf("the model has no such transition from state %d to %d", from, to), "export the files together")
}

func (t *rewards) set(from int32, row int, to int32, reward exact.Number) error {
	first, end := int(t.FirstEdge[row]), int(t.FirstEdge[row+1])
	e, found := slices.BinarySearch(t.To[first:end], to)
	if !found {
		return noSuchTransition(from, to)
	}
	// The rewards of a chain's parallel edges come in the order of their lines.
	for e += first; t.given[e]; e++ {
		if e+1 == end || t.To[e+1] != to {
			return errRepeatedReward
		}
	}
	switch {
	case t.chain:
		t.edge.Set(e, reward)
	case !t.paid[row]:
		t.row.Set(row, reward)
	case !t.row.At(row).Equal(reward):
		return t.uneven(int(from), row, e)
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
	for s := range t.states {
		for row := int(t.FirstRow[s]); row < int(t.FirstRow[s+1]); row++ {
			for e := int(t.FirstEdge[row]); t.paid[row] && e < int(t.FirstEdge[row+1]); e++ {
				switch {
				case t.given[e]:
				case !t.chain && !t.row.At(row).IsZero():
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
	firstEdge := t.FirstEdge
	if t.parallelEdges {
		first, edges, err := t.merged(t.edge)
		if err != nil {
			return err
		}
		firstEdge, t.edge = first, edges.Bonus
	}
	differ := false
	for s := range t.states {
		from, to := int(firstEdge[s]), int(firstEdge[s+1])
		shared, e := t.edge.At(from), from+1
		for e < to && t.edge.At(e).Equal(shared) {
			e++
		}
		if e < to {
			differ = true
			continue
		}
		t.row.Set(s, shared)
		for e := from; e < to; e++ {
			t.edge.Set(e, exact.Number{})
		}
	}
	if !differ {
		t.edge = exact.Column{}
	}
	return nil
}
