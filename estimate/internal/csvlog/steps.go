package csvlog

import (
	"cmp"
	"context"
	"runtime"

	"example.org/rmdp/estimate/internal/tally"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/text"
)

// stepReader reads a file with a step a line. scan.go has its shortcut.
type stepReader struct {
	*reader
	uses      []use // of each column
	separator byte
	spellings *spellings
	scanners  [2][]scanner // for a round and the next

	_ [64]byte // keeps what the scanners read out of the cache lines that the tallying thread writes

	cells  []string
	learnt []byte   // the records of spellings that are yet to be added
	last   struct { // that was read in full
		line []byte
		step
	}
}

// use is what the shortcut does with a cell. Working that out from the role at each cell costs a command 15%.
type use uint8

const (
	inKey use = iota
	asPayoff
	asCount
	skipped
	ifEmpty // under no heading, anything else needs the full reading
)

// step is what a line says. The count is 0 if it has none.
type step struct {
	transition int32
	count      int64
	payoff     exact.Number
}

func (r *reader) readSteps(ctx context.Context) error {
	l := &stepReader{reader: r, separator: r.Separator, spellings: newSpellings()}
	for at, its := range r.roles {
		u := inKey
		switch {
		case at > 0 && r.Columns[at] == "":
			u = ifEmpty
		case its == roleReward || its == roleCost:
			u = asPayoff
		case its == roleCount:
			u = asCount
		case its >= roleEpisode:
			u = skipped
		}
		l.uses = append(l.uses, u)
	}
	for i := range l.scanners {
		l.scanners[i] = make([]scanner, 4*runtime.GOMAXPROCS(0))
	}
	return r.Blocks(func(block text.Block) error { return l.readBlock(ctx, block) })
}

// readStep tallies a line, in whatever form its cells have.
func (r *reader) readStep(line int, cells []string) (s step, err error) {
	if r.repeatsHeader(line, cells) {
		return step{}, nil
	}
	s.count, err = r.count(cells, line)
	if err != nil || s.count == 0 {
		return step{}, err
	}
	from, badState := r.state(cells, roleState)
	to, badNext := r.state(cells, roleNext)
	done, _, badEnding := r.ending(cells)
	if err := cmp.Or(badState, badNext, badEnding); err != nil {
		return step{}, err
	}
	action, badAction := r.action(cells)
	payoff, badPayoff := r.payoff(cells, line)
	k := tally.Key{From: r.State(from), Action: action, To: r.State(to), Done: done}
	if err := r.Excuse(k, cmp.Or(badAction, badPayoff), line); err != nil {
		return step{}, err
	}
	s.payoff = payoff
	s.transition, err = r.Add(k, s.count, payoff, line)
	return s, err
}
