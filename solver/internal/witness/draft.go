package witness

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"strings"
	"sync"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/draft"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
)

// Draft is a certificate under way. Witnesses follow the canonical order, so they are found in M.
type Draft struct {
	M     *flat.Model // the whole model, in canonical order
	State []int32     // for each state of M, that of the part that was solved; −1 if it has none

	part *flat.Model
}

// Begin starts a certificate. part is the whole model, or what its initial state can reach.
func Begin(whole, part *flat.Model) *Draft {
	m, order := whole.Canonical()
	if part.States() == whole.States() {
		return &Draft{m, order, part}
	}
	place := slices.Repeat([]int32{-1}, whole.States())
	for i, s := range whole.Graph().Reachable(int32(whole.Initial)) {
		place[s] = int32(i)
	}
	state := make([]int32, len(order))
	for s := range state {
		state[s] = place[order[s]]
	}
	return &Draft{m, state, part}
}

// Column returns numbers for the states of the part as a certificate states them.
func (d *Draft) Column(of func(state int32) (x exact.Number, stated bool)) draft.Column {
	return func(s int) (x exact.Number, stated bool) {
		if d.State[s] < 0 {
			return x, false
		}
		return of(d.State[s])
	}
}

// Missing is the failure to find the witnesses of a bound that the solver has proved.
func Missing(m *flat.Model, s int) error {
	return fmt.Errorf("no witness was found for %s; please report this model", flat.Where(m.Names.At(s), ""))
}

// choice returns what a policy of the part does in state s of M, by the rows of M.
func (d *Draft) choice(policy enclosure.Policy, s int) enclosure.Choice {
	first, end := d.M.RowsOf(s)
	draws := slices.Clone(policy.At(int(d.State[s])).Drawn())
	for i, draw := range draws {
		place, _ := sort.Find(end-first, func(a int) int { return strings.Compare(d.part.Action(draw.Row), d.M.Action(first+a)) })
		draws[i].Row = first + place
	}
	slices.SortFunc(draws, func(a, b flat.Draw) int { return cmp.Compare(a.Row, b.Row) })
	return enclosure.Randomised(draws)
}

// Level states bounds that one step from others respects: lower ≤ T·from.Lower, and upper ≥ T·from.Upper
// by the policy of e. step counts from 0 at the start, for a schedule.
func (d *Draft) Level(e, from *enclosure.Enclosure, step int) draft.Level[certificate.Witness] {
	return draft.Level[certificate.Witness]{Lower: d.side(e, from, step, d.M.CostSide(flat.Below)), Upper: d.side(e, from, step, d.M.CostSide(flat.Above))}
}

func (d *Draft) side(e, from *enclosure.Enclosure, step int, side flat.Side) draft.Side[certificate.Witness] {
	values := sync.OnceValue(func() *nature.Valuation {
		values := nature.NewValuation(d.M, nil)
		values.SetAll(func(s int) (cost exact.Number) {
			if d.State[s] >= 0 {
				cost = from.Side(side)[d.State[s]]
			}
			return cost
		})
		return values
	})
	finder := func() func(int) ([]certificate.Witness, error) {
		st := values().Step()
		var buffer []certificate.Witness // the certificate copies them
		return func(s int) ([]certificate.Witness, error) {
			choice := enclosure.Choice{Row: d.M.FirstRow[s]}
			if side == flat.Above && d.M.Plan == nil {
				choice = d.choice(e.Policy, s)
			}
			witnesses, found := State(buffer, st, Goal{s, step, side, e.Side(side)[d.State[s]], e.Bits}, choice)
			if !found {
				return nil, Missing(d.M, s)
			}
			buffer = witnesses
			return witnesses, nil
		}
	}
	bounds := d.Column(func(state int32) (exact.Number, bool) { return d.M.AsCost(e.Side(side)[state]), true })
	return draft.Side[certificate.Witness]{Bounds: bounds, Witnesses: finder}
}

// Seal returns the certificate, which the checker has confirmed. The answer is empty if no question was asked.
func (d *Draft) Seal(ctx context.Context, answer string, levels ...draft.Level[certificate.Witness]) (*certificate.Certificate, error) {
	return certificate.Seal(ctx, &draft.Certificate[certificate.Witness]{M: d.M, Answer: answer, Levels: levels})
}
