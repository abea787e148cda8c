package explore

import (
	"context"
	"runtime"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/parallel"
)

// Rewards are those of one structure. An empty column stands for zeros.
type Rewards struct {
	State, Row, Edge exact.Column
	Blended          []int32 // the states of a chain in which branches with different rewards lead to one successor
}

// places are rewards by their places in a table. An array is nil if all its rewards are 0.
type places struct{ state, row, edge []uint32 }

// Rewards evaluates the program's i-th reward structure.
//
// Where a chain draws among actions with different rewards, these belong to the
// edges, and an edge of several actions has their mean by probability. Among
// intervals the row has the mean, since each action keeps its share of the mass.
func (s *Space) Rewards(ctx context.Context, i int) (_ Rewards, err error) {
	defer syntax.Recover(&err)
	structure, table := &s.plan.Rewards[i], newNumbers()
	var r places
	if len(structure.States) > 0 {
		r.state = allocate[uint32](s.States.Len())
	}
	if len(structure.Actions) > 0 {
		r.row = allocate[uint32](s.Model.Rows())
		if slices.Contains(s.origin, several) {
			r.edge = allocate[uint32](s.Model.Len())
		}
	}
	size := max(4096, s.States.Len()/(8*runtime.GOMAXPROCS(0)))
	blended := make([][]int32, parallel.Blocks(s.States.Len(), size))
	err = parallel.For(ctx, s.States.Len(), size, func(from, to int) error {
		p := newEvaluator(ctx, s, structure, table, r)
		err := s.States.Visit(from, to, p.pay)
		blended[from/size] = p.blended
		return err
	})
	syntax.Must(err)
	if !slices.ContainsFunc(r.edge, func(place uint32) bool { return place != zero }) {
		r.edge = nil
	}
	var distinct exact.Column
	for _, x := range table.all() {
		distinct.Append(x.lower)
	}
	column := func(places []uint32) exact.Column { return exact.Gather(&distinct, places) }
	return Rewards{column(r.state), column(r.row), column(r.edge), slices.Compact(slices.Concat(blended...))}, nil
}

// evaluator evaluates a reward structure, for one goroutine.
type evaluator struct {
	*Space
	into       places
	calculator calculator
	expander   *expander
	ofState    []item
	ofAction   [][]item
	state      *expr.State
	blended    []int32 // a state for each such edge
}

type item struct {
	program.Reward
	values memo[struct {
		place uint32
		known bool
	}]
}

func newEvaluator(ctx context.Context, s *Space, structure *program.Rewards, table *numbers, into places) *evaluator {
	items := func(rewards []program.Reward) (all []item) {
		for _, reward := range rewards {
			all = append(all, item{Reward: reward})
		}
		return all
	}
	p := &evaluator{Space: s, into: into, calculator: calculator{numbers: table}, expander: newExpander(ctx, s.plan), ofState: items(structure.States)}
	byLabel := map[string][]item{}
	for label, rewards := range structure.Actions {
		byLabel[label] = items(rewards)
	}
	for _, action := range s.plan.Actions {
		p.ofAction = append(p.ofAction, byLabel[action.Label])
	}
	return p
}

func (p *evaluator) pay(state *expr.State) {
	p.state = state
	if p.into.state != nil {
		p.into.state[state.Index] = p.sum(p.ofState)
	}
	for r, end := p.Model.RowsOf(state.Index); r < end && p.into.row != nil; r++ {
		switch action := p.origin[p.Model.ActionOf[r]]; action {
		case none:
		case several:
			p.payMixture(r)
		default:
			p.into.row[r] = p.sum(p.ofAction[action])
		}
	}
}

// sum adds up the items whose guards hold.
func (p *evaluator) sum(items []item) uint32 {
	total := zero
	for i := range items {
		item := &items[i]
		if !item.Guard.Holds(p.state) {
			continue
		}
		value := item.values.slot(p.States, item.Value.Reads, p.state.Words)
		if !value.known {
			x := item.Value.Number(p.state)
			value.place, value.known = p.calculator.place(x, x), true
		}
		total = p.calculator.apply(plus, total, value.place)
	}
	return total
}

// payMixture finds again the choices that row r of a chain draws among.
func (p *evaluator) payMixture(r int) {
	choices := &p.expander.out
	choices.reset()
	p.expander.addChoices(p.state.Words)
	rewards, total := make([]uint32, len(choices.actions)), zero
	for i, action := range choices.actions {
		rewards[i] = p.sum(p.ofAction[action])
		total = p.calculator.apply(plus, total, rewards[i])
	}
	if slices.Min(rewards) == slices.Max(rewards) || !p.Model.Set(r).Ball() {
		p.into.row[r] = p.calculator.apply(divided, total, uint32(len(rewards)))
		return
	}
	p.payEdges(r, rewards)
}

func (p *evaluator) payEdges(r int, rewards []uint32) {
	choices, width := &p.expander.out, p.States.Width
	for e, last := p.Model.EdgesOf(r); e < last; e++ {
		var mass, paid exact.Number
		var seen []uint32
		from := 0
		for i, end := range choices.edgeEnds {
			for ; from < int(end); from++ {
				if slices.Equal(p.States.At(int(p.Model.To[e])), choices.state(from, width)) {
					share, reward := p.plan.numbers.all()[choices.p[from]].lower, p.calculator.all()[rewards[i]].lower
					mass, paid, seen = mass.Add(share), paid.Add(share.Mul(reward)), append(seen, rewards[i])
				}
			}
		}
		p.into.edge[e] = seen[0]
		if slices.Min(seen) != slices.Max(seen) {
			p.into.edge[e] = p.calculator.place(paid.Quo(mass), paid.Quo(mass))
			p.blended = append(p.blended, int32(p.state.Index))
		}
	}
}
