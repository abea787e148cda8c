package certificate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sort"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// backup checks that one step of the Bellman operator, taken from some bounds,
// respects others. Every objective is proved by such steps, and says how in the hooks.
type backup struct {
	*side
	at    *column
	level int    // of the certificate, which has the witnesses
	turn  int    // the step of a given schedule
	when  string // which bounds these are, for messages

	// ahead gives what nature gains by moving from state s to t, if t has a bound.
	ahead func(s, t int) (gain exact.Number, bounded bool)
	// known gives the number that a state's bound must respect in place of a step, if there is one.
	known func(s int) (exact.Number, bool)
	// accepts judges a step from state s that is worth q: by one row, or by the mix of the drawn ones.
	accepts func(s int, q exact.Number, moves []move) error
	// takesTie, if set, tells whether accepts would take a step from s that is certain to lead to t and gives just the bound.
	// Such steps, and those that give more, then pass without a witness being made for them.
	takesTie func(s, t int) bool
}

// newBackup returns the plain step to the bounds of a level from others.
func (d *side) newBackup(level int, at, from *column) *backup {
	return &backup{
		side: d, at: at, level: level,
		ahead:    func(_, t int) (exact.Number, bool) { return from.gains[from.place[t]], from.has(t) },
		known:    func(int) (exact.Number, bool) { return exact.Number{}, false },
		accepts:  func(s int, q exact.Number, _ []move) error { return d.keeps(at.at(s), q) },
		takesTie: func(_, _ int) bool { return true },
	}
}

// keeps makes sure that a bound respects a step that is worth q.
func (d *side) keeps(bound, q exact.Number) error {
	if d.margin(bound, q) < 0 {
		return &missError{bound, q}
	}
	return nil
}

// missError is worded only when it is shown: the search for an action drops most of them.
type missError struct{ bound, q exact.Number }

func (e *missError) Error() string {
	return "one step gives " + e.q.Brief() + ", which misses the bound " + e.bound.Brief() + " by " + e.q.Sub(e.bound).Abs().Round(3, exact.Up).Text()
}

// claim is a witness with the row that it is about. A nil witness is for the checker to find.
type claim struct {
	*Witness
	r int
}

func byRow(x, y claim) int { return cmp.Compare(x.r, y.r) }

func (b *backup) fails(state, action string, cause error) error {
	return invalid("the %v bound%s fails at %s: %v", b.side, b.when, flat.Where(state, action), cause)
}

// block is the number of states that one goroutine checks at a time: few if there are few, for their numbers may be long.
func (b *backup) block() int { return max(32, len(b.at.states)/512) }

func (b *backup) check(ctx context.Context) error {
	if b.complete != nil {
		return b.complete(ctx, b)
	}
	claims, err := b.place(ctx, *b.c.level(b.level).witnesses(b.own))
	if err != nil {
		return err
	}
	before := func(row int32) int {
		return sort.Search(len(claims), func(i int) bool { return claims[i].r >= int(row) })
	}
	return parallel.For(ctx, len(b.at.states), b.block(), func(from, to int) error {
		k := &stateCheck{backup: b}
		for _, s := range b.at.states[from:to] {
			listed := claims[before(b.m.FirstRow[s]):before(b.m.FirstRow[s+1])]
			if err := cmp.Or(ctx.Err(), k.verdict(int(s), listed)); err != nil {
				return err
			}
		}
		return nil
	})
}

// place finds each witness's row, and orders them by it.
func (b *backup) place(ctx context.Context, witnesses []Witness) ([]claim, error) {
	claims := make([]claim, len(witnesses))
	err := parallel.For(ctx, len(witnesses), 4096, func(from, to int) error {
		for i := from; i < to; i++ {
			w := &witnesses[i]
			s, found := b.m.Names.Find(w.State)
			if !found || !b.at.has(s) {
				return b.fails(w.State, w.Action, errors.New("the state does not exist, or has no bound"))
			}
			first, end := b.m.RowsOf(s)
			a, found := sort.Find(end-first, func(a int) int { return strings.Compare(w.Action, b.m.Action(first+a)) })
			if !found {
				return b.fails(w.State, w.Action, errors.New("the action does not exist"))
			}
			claims[i] = claim{w, first + a}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(claims, byRow)
	for i := 1; i < len(claims); i++ {
		if claims[i].r == claims[i-1].r && b.c.Format != Format {
			return nil, b.fails(claims[i].State, claims[i].Action, errors.New("there are two witnesses"))
		}
	}
	return claims, nil
}
