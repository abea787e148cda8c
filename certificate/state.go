package certificate

import (
	"errors"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

// stateCheck checks the states of a backup one after another, and keeps its storage between them.
type stateCheck struct {
	*backup
	claims []claim
	moves  []move
}

// move is a claim that is ready for its rule.
type move struct {
	claim
	row    flat.Row
	z      []exact.Number // nature's gain from each successor
	chance exact.Number   // of the action if the model draws it, and else 1

	found, further Witness // storage for a witness that the checker finds, and for one with another n and t
	furtherZ       []exact.Number
}

var (
	errNoWitness = errors.New("there is no witness")
	errNoAction  = errors.New("there is no witness, and no action passes without one")
)

// verdict checks the bound of state s, for which the certificate lists some witnesses.
func (k *stateCheck) verdict(s int, listed []claim) error {
	action, err := k.checkState(s, listed)
	if err != nil {
		return k.fails(k.m.Names.At(s), action, err)
	}
	return nil
}

// checkState settles which rows need a witness, and checks them. A free agent takes the least cost, so a
// bound from below needs every action, and one from above any. A failure names the action at fault, if one is.
func (k *stateCheck) checkState(s int, listed []claim) (action string, err error) {
	if value, known := k.known(s); known {
		return "", k.checkKnown(s, value, listed)
	}
	if len(listed) == 0 && k.passesCertainly(s) {
		return "", nil
	}
	first, end := k.m.RowsOf(s)
	draws := k.m.Drawn(k.turn, s, nil)
	k.claims = append(k.claims[:0], listed...)
	switch {
	case draws != nil:
		for _, draw := range draws {
			k.require(draw.Row, listed)
		}
		if len(k.claims) > len(listed) && !k.finds(s) {
			return k.m.Action(k.claims[len(listed)].r), errNoWitness
		}
		if len(k.claims) > len(draws) {
			return "", errors.New("an action that the given policy does not take has a witness")
		}
	case k.m.CostSide(k.own) == flat.Below || end-first == 1:
		for r := first; r < end; r++ {
			k.require(r, listed)
		}
	case len(listed) == 0 && k.finds(s):
		return "", k.searchAction(s)
	case len(listed) == 0:
		return k.m.Action(first), errNoWitness
	}
	slices.SortStableFunc(k.claims, byRow)
	return k.checkClaims(s, draws)
}

// passesCertainly is a short cut for a state with one action and one successor, as most of a large model's are.
func (b *backup) passesCertainly(s int) bool {
	r, end := b.m.RowsOf(s)
	e := int(b.m.FirstEdge[r])
	if int(b.m.FirstEdge[end]) != e+1 || b.takesTie == nil || !b.finds(s) {
		return false
	}
	t := int(b.m.To[e])
	gain, bounded := b.ahead(s, t)
	margin := b.margin(b.at.at(s), b.m.PayoffOf(r, e).Add(b.m.AsCost(b.m.AsGain(gain))))
	return bounded && (margin > 0 || margin == 0 && b.takesTie(s, t))
}

// finds reports whether the checker finds the witnesses that a state lacks.
func (b *backup) finds(s int) bool { return b.c.Format == Format3 && !b.m.Coupled(s) }

// require adds a claim for row r, unless one is listed.
func (k *stateCheck) require(r int, listed []claim) {
	_, found := slices.BinarySearchFunc(listed, claim{r: r}, byRow)
	if !found {
		k.claims = append(k.claims, claim{r: r})
	}
}

// searchAction looks for one action that passes with the witness that the checker finds.
func (k *stateCheck) searchAction(s int) error {
	for r, end := k.m.RowsOf(s); r < end; r++ {
		k.claims = append(k.claims[:0], claim{r: r})
		if _, err := k.checkClaims(s, nil); err == nil {
			return nil
		}
	}
	return errNoAction
}

// checkKnown checks the bound of a state whose value is known to be x.
func (b *backup) checkKnown(s int, x exact.Number, listed []claim) error {
	if b.margin(b.at.at(s), x) < 0 {
		return fmt.Errorf("the bound is %s, and the value is %s", b.at.at(s).Brief(), x.Brief())
	}
	if len(listed) > 0 {
		return errors.New("it needs no witness, and has one")
	}
	return nil
}

// checkClaims checks the step that the claims bound. If the state is drawn, they are for just the drawn rows.
func (k *stateCheck) checkClaims(s int, draws []flat.Draw) (action string, err error) {
	k.moves = slices.Grow(k.moves[:0], len(k.claims))[:len(k.claims)]
	moves := k.moves
	for i, c := range k.claims {
		moves[i].claim, moves[i].chance = c, exact.One
		if draws != nil {
			moves[i].chance = draws[i].P
		}
		if err := k.prepare(s, &moves[i]); err != nil {
			return k.m.Action(c.r), err
		}
	}
	if k.m.Coupled(s) && k.gainSide() == flat.Above {
		cost, err := sharedRule(k.m, k.m.SharedSet(s), moves, draws != nil)
		if err != nil {
			return "", err
		}
		return "", k.accepts(s, k.m.AsCost(cost), moves)
	}
	worth := make([]exact.Number, 0, 4)
	for i := range moves {
		m := &moves[i]
		gain, err := boundGain(k.gainSide(), &m.row, m.z, m.Witness)
		q := k.m.AsCost(k.m.Q(&m.row, gain))
		if draws != nil {
			worth = append(worth, m.chance.Mul(q))
		} else if err == nil {
			err = k.accepts(s, q, moves[i:i+1])
		}
		if err != nil {
			return k.m.Action(m.r), err
		}
	}
	if k.m.Coupled(s) {
		err = checkBudget(k.m.SharedSet(s), moves)
	}
	if err == nil && draws != nil {
		err = k.accepts(s, exact.Sum(worth), moves)
	}
	return "", err
}

// prepare gives a move from state s its row and its gains, and a witness if it lacks one.
func (b *backup) prepare(s int, m *move) error {
	if m.Witness == nil && !b.finds(s) {
		return errNoWitness
	}
	b.m.Load(m.r, &m.row)
	m.z = m.z[:0]
	for j, t := range m.row.To {
		gain, bounded := b.ahead(s, int(t))
		if !bounded {
			return fmt.Errorf("the successor %s has no bound", fault.Quote(b.m.Names.At(int(t))))
		}
		if len(m.row.Step) > 0 {
			gain = gain.Add(b.m.AsGain(m.row.Step[j]))
		}
		m.z = append(m.z, gain)
	}
	if m.Witness == nil {
		m.Witness = &m.found
		findWitness(m.Witness, b.gainSide(), &m.row, m.z)
	}
	return nil
}

// expectation bounds, from this side, the mean over some moves of a number for each successor line.
// It uses their witnesses again: each with the same distribution, or with the n and t that dual gives.
func (d *side) expectation(moves []move, dual func(*Witness) *Escape, value func(row *flat.Row, j int) exact.Number) (mean exact.Number, err error) {
	for i := range moves {
		m := &moves[i]
		m.furtherZ = m.furtherZ[:0]
		for j := range m.row.To {
			m.furtherZ = append(m.furtherZ, d.m.AsGain(d.m.AsCost(value(&m.row, j))))
		}
		gain, err := boundGain(d.gainSide(), &m.row, m.furtherZ, m.with(dual(m.Witness)))
		if err != nil {
			return mean, err
		}
		mean = mean.Add(m.chance.Mul(d.m.AsCost(d.m.AsGain(gain))))
	}
	return mean, nil
}

// with returns the move's witness with another n and t, which are 0 if absent.
func (m *move) with(dual *Escape) *Witness {
	if m.Rule != Lp && m.Rule != Weighted {
		return m.Witness
	}
	m.further = Witness{Rule: m.Rule}
	if dual != nil {
		m.further.N, m.further.T = dual.N, dual.T
	}
	if len(m.further.T) == 0 {
		m.further.T = make([]Number, len(m.z))
	}
	return &m.further
}

func escapeOf(w *Witness) *Escape { return w.Escape }
