package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// backup checks that one step of the Bellman operator, taken from some bounds,
// respects others. Every objective is proved by such steps.
type backup struct {
	*side
	at, from *bounds
	turn     int    // the step of a given schedule
	when     string // which bounds these are, for messages

	// known, if set, gives the number that a state's bound must respect in place of a step, if there is one.
	known func(s int) (exact.Number, bool)
	// escapes, if set, must hold of a row whose step gives exactly the state's bound.
	escapes func(s int, row *flat.Row, w *Witness) bool
}

// gainSide is the side from which the witnesses must bound nature's optimum.
func (b *backup) gainSide() flat.Side { return b.m.GainSide(b.m.CostSide(b.own)) }

// claim is a witness with the row that it is about.
type claim struct {
	*Witness
	r int
}

// move is a claim that is ready for its rule.
type move struct {
	claim
	row    flat.Row
	z      []exact.Number // nature's gain from each successor
	chance exact.Number   // of the action, if the model draws it
}

func (b *backup) fails(state, action string, cause error) error {
	return invalid("the %v bound%s fails at %s: %v", b.side, b.when, flat.Where(state, action), cause)
}

func (b *backup) check(ctx context.Context, witnesses []Witness) error {
	claims, err := b.place(ctx, witnesses)
	if err != nil {
		return err
	}
	before := func(row int32) int {
		return sort.Search(len(claims), func(i int) bool { return claims[i].r >= int(row) })
	}
	return parallel.For(ctx, len(b.at.states), 32, func(from, to int) error {
		var moves []move // keeps its rows' storage from state to state
		for _, s := range b.at.states[from:to] {
			own := claims[before(b.m.FirstRow[s]):before(b.m.FirstRow[s+1])]
			moves = slices.Grow(moves[:0], len(own))[:len(own)]
			for i, c := range own {
				moves[i].claim = c
			}
			if action, err := b.checkState(s, moves); err != nil {
				return b.fails(b.m.Names.At(s), action, err)
			}
			if err := ctx.Err(); err != nil {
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
			s, known := b.index[w.State]
			if !known || !b.at.covered[s] {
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
	slices.SortStableFunc(claims, func(x, y claim) int { return cmp.Compare(x.r, y.r) })
	for i := 1; i < len(claims); i++ {
		if claims[i].r == claims[i-1].r && b.c.Format != Format {
			return nil, b.fails(claims[i].State, claims[i].Action, errors.New("there are two witnesses"))
		}
	}
	return claims, nil
}

var errNoWitness = errors.New("there is no witness")

// checkState checks the bound of state s. Its failure names the action at fault, if one is.
func (b *backup) checkState(s int, moves []move) (action string, err error) {
	if b.known != nil {
		if x, known := b.known(s); known {
			return "", b.checkKnown(s, x, moves)
		}
	}
	for i := range moves {
		if err := b.prepare(&moves[i]); err != nil {
			return moves[i].Action, err
		}
	}
	draws := b.m.Drawn(b.turn, s, nil)
	if action, err := b.checkActions(s, moves, draws); err != nil {
		return action, err
	}
	if b.m.Coupled(s) && b.gainSide() == flat.Above {
		q, err := sharedRule(b.m, b.m.SharedSet(s), moves, draws != nil)
		if err != nil {
			return "", err
		}
		return "", b.checkStep(s, q, nil)
	}
	costs := make([]exact.Number, len(moves))
	for i := range moves {
		m := &moves[i]
		gain, err := boundGain(b.gainSide(), &m.row, m.z, m.Witness)
		if costs[i] = b.m.Q(&m.row, gain); err == nil && draws == nil {
			err = b.checkStep(s, costs[i], moves[i:i+1])
		}
		if err != nil {
			return m.Action, err
		}
	}
	if b.m.Coupled(s) {
		err = checkBudget(b.m.SharedSet(s), moves)
	}
	if err == nil && draws != nil {
		err = b.checkStep(s, exact.SumOf(len(moves), func(i int) exact.Number { return moves[i].chance.Mul(costs[i]) }), moves)
	}
	return "", err
}

func (b *backup) checkKnown(s int, x exact.Number, moves []move) error {
	if !b.respects(b.at.value[s], x) {
		return fmt.Errorf("the bound is %s, and the value is %s", b.at.value[s].Brief(), x.Brief())
	}
	if len(moves) > 0 {
		return errors.New("it needs no witness, and has one")
	}
	return nil
}

func (b *backup) prepare(m *move) error {
	b.m.Load(m.r, &m.row)
	for _, t := range m.row.To {
		if !b.from.covered[t] {
			return fmt.Errorf("the successor %s has no bound", fault.Quote(b.m.Names.At(int(t))))
		}
	}
	m.z = b.m.Gains(m.z, &m.row, b.from.ahead)
	return nil
}

// checkActions makes sure that the right actions have a witness, and gives drawn
// ones their chances. A free agent takes the least cost, so a bound from below
// needs every action, and one from above any.
func (b *backup) checkActions(s int, moves []move, draws []flat.Draw) (action string, err error) {
	first, end := b.m.RowsOf(s)
	find := func(r int) (int, bool) {
		return sort.Find(len(moves), func(i int) int { return cmp.Compare(r, moves[i].r) })
	}
	for _, draw := range draws {
		i, found := find(draw.Row)
		if !found {
			return b.m.Action(draw.Row), errNoWitness
		}
		moves[i].chance = draw.P
	}
	switch {
	case draws != nil && len(moves) > len(draws):
		return "", errors.New("an action that the given policy does not take has a witness")
	case len(moves) == 0:
		return b.m.Action(first), errNoWitness
	case draws == nil && b.m.CostSide(b.own) == flat.Below:
		for r := first; r < end; r++ {
			if _, found := find(r); !found {
				return b.m.Action(r), errNoWitness
			}
		}
	}
	return "", nil
}

// checkStep makes sure that the state's bound respects the cost of a step that takes the given moves.
func (b *backup) checkStep(s int, cost exact.Number, moves []move) error {
	q, bound := b.m.AsCost(cost), b.at.value[s]
	if !b.respects(bound, q) {
		return fmt.Errorf("one step gives %s, which misses the bound %s by %s", q.Brief(), bound.Brief(), q.Sub(bound).Abs().Round(3, exact.Up).Text())
	}
	if b.escapes != nil && q.Equal(bound) && !slices.ContainsFunc(moves, func(m move) bool { return b.escapes(s, &m.row, m.Witness) }) {
		return errors.New("one step gives just the bound, and may stay for ever among the states with that bound and no lower rank")
	}
	return nil
}
