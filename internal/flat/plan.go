package flat

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
)

// Plan is a given policy that cannot be applied by dropping rows: it draws lots,
// or it changes from step to step. It decides every state that has a choice.
type Plan struct {
	Timed bool // it has a decision for each step of the horizon, and not one for all

	lots  [][]share // the decisions that occur, by ascending action; the first is empty
	steps [][]int32 // by step and state, a place among the lots
}

// share names its action and not a row, so that it survives a change of the rows' order.
type share struct {
	action int32
	p      exact.Number
}

// Draw is a row with the probability, above 0, that a policy takes it.
type Draw struct {
	Row int
	P   exact.Number
}

// Drawn returns, in room's storage, what the Plan does in a state at a step from
// 0, by ascending row. It returns nil if there is no Plan or the state has no choice.
func (m *Model) Drawn(step, s int, room []Draw) []Draw {
	if m.Plan == nil || !m.HasChoice(s) {
		return nil
	}
	if !m.Plan.Timed {
		step = 0
	}
	lot, drawn := m.Plan.lots[m.Plan.steps[step][s]], room[:0]
	for r, end := m.RowsOf(s); r < end && len(drawn) < len(lot); r++ {
		if i, found := slices.BinarySearchFunc(lot, m.ActionOf[r], func(x share, action int32) int { return cmp.Compare(x.action, action) }); found {
			drawn = append(drawn, Draw{r, lot[i].p})
		}
	}
	return drawn
}

// of returns the plan for some of the states.
func (p *Plan) of(states []int32) *Plan {
	if p == nil {
		return nil
	}
	part := &Plan{Timed: p.Timed, lots: p.lots, steps: make([][]int32, len(p.steps))}
	for step := range p.steps {
		part.steps[step] = parallel.Gather(p.steps[step], states)
	}
	return part
}

// planner turns decisions that are given by names into a Plan.
type planner struct {
	m     *Model
	plan  *Plan
	known map[string]int32    // a lot's place, by its text
	plain []map[string]string // each lot as it is recorded
	lot   []share
	key   []byte
}

func (m *Model) planner(timed bool) *planner {
	return &planner{m: m, plan: &Plan{Timed: timed, lots: [][]share{nil}}, known: map[string]int32{}, plain: []map[string]string{nil}}
}

// add reads one step, and returns it in its plain spelling, without the states that have no choice.
func (p *planner) add(named map[string]map[string]string) (map[string]map[string]string, error) {
	m := p.m
	step, plain := make([]int32, m.States()), make(map[string]map[string]string, len(named))
	for _, name := range slices.Sorted(maps.Keys(named)) {
		if m.Lacks(name) {
			continue
		}
		s, known := m.FindState(name)
		if !known {
			return nil, m.Names.Unknown(name)
		}
		err := p.readLot(s, named[name])
		if err == nil && step[s] != 0 {
			err = fault.New("it is named twice", "keep one spelling of it")
		}
		if err != nil {
			return nil, fault.About(Where(name, ""), err)
		}
		if m.HasChoice(s) {
			step[s] = p.place()
			plain[m.Names.At(s)] = p.plain[step[s]]
		}
	}
	for s, place := range step {
		if place == 0 && m.HasChoice(s) {
			return nil, m.undecided(s)
		}
	}
	p.plan.steps = append(p.plan.steps, step)
	return plain, nil
}

func (p *planner) readLot(s int, named map[string]string) error {
	var sum exact.Number
	p.lot = p.lot[:0]
	for _, action := range slices.Sorted(maps.Keys(named)) {
		r, errAction := p.m.FindAction(s, action)
		x, err := fault.Number("the probability", named[action])
		if err == nil && x.Sign() < 0 {
			err = fault.New("the probability "+x.Brief()+" is negative", "use a number from 0 to 1")
		}
		if err == nil && x.IsZero() { // an action that is never taken need not be available
			continue
		}
		if err = cmp.Or(errAction, err); err != nil {
			return err
		}
		p.lot, sum = append(p.lot, share{p.m.ActionOf[r], x}), sum.Add(x)
	}
	slices.SortFunc(p.lot, func(a, b share) int { return cmp.Compare(a.action, b.action) })
	for i := 1; i < len(p.lot) && p.m.HasChoice(s); i++ {
		if p.lot[i].action == p.lot[i-1].action {
			return fault.New("the action "+fault.Quote(p.m.Actions[p.lot[i].action])+" is named twice", "keep one spelling of it")
		}
	}
	if !sum.Equal(exact.One) {
		return fault.New("the probabilities of its actions sum to "+sum.Brief(), "make them sum to 1")
	}
	return nil
}

// place returns where the lot that was read last is kept.
func (p *planner) place() int32 {
	p.key = p.key[:0]
	for _, x := range p.lot {
		p.key = append(x.p.AppendText(append(strconv.AppendInt(p.key, int64(x.action), 10), ':')), ' ')
	}
	place, found := p.known[string(p.key)]
	if !found {
		plain := make(map[string]string, len(p.lot))
		for _, x := range p.lot {
			plain[p.m.Actions[x.action]] = x.p.Text()
		}
		place = int32(len(p.plain))
		p.known[string(p.key)], p.plain, p.plan.lots = place, append(p.plain, plain), append(p.plan.lots, slices.Clone(p.lot))
	}
	return place
}

// underLots keeps the rows that may be drawn. Lots that leave nothing to chance are a plain policy.
func (m *Model) underLots(named map[string]map[string]string) (*Model, error) {
	p := m.planner(false)
	plain, err := p.add(named)
	if err != nil {
		return nil, err
	}
	m.Plan = p.plan
	var drawn []Draw
	var rows []int32
	firstRow := make([]int32, m.States()+1)
	for s := range m.States() {
		drawn = m.Drawn(0, s, drawn)
		if drawn == nil {
			rows = append(rows, m.FirstRow[s])
		}
		for _, d := range drawn {
			rows = append(rows, int32(d.Row))
		}
		firstRow[s+1] = int32(len(rows))
	}
	kept := m.withRows(firstRow, rows)
	kept.Flags.Lots = plain
	if kept.Rows() == kept.States() {
		kept.Plan, kept.Flags.Lots, kept.Flags.Policy = nil, nil, map[string]string{}
		for s, name := range m.Names.All() {
			if m.HasChoice(s) {
				kept.Flags.Policy[name] = kept.Action(s)
			}
		}
	}
	return kept, nil
}

func (m *Model) underSchedule(named []map[string]map[string]string) (*Model, error) {
	switch {
	case m.Horizon == nil:
		return nil, fault.New("a schedule needs a horizon", fmt.Sprintf("give one, as in --horizon %d", len(named)))
	case len(named) > *m.Horizon:
		return nil, fault.New(fmt.Sprintf("the schedule has %d steps, but the horizon is %d", len(named), *m.Horizon), "make them agree; steps count from 0")
	}
	p, choices := m.planner(true), m.Rows() > m.States()
	plain := make([]map[string]map[string]string, 0, len(named))
	for step := 0; step < len(named) || step < *m.Horizon && choices; step++ {
		if choices && (step >= len(named) || len(named[step]) == 0) {
			return nil, fault.New(fmt.Sprintf("the schedule has a gap: step %d is missing", step), fmt.Sprintf("give every step from 0 to %d", *m.Horizon-1))
		}
		decisions, err := p.add(named[step])
		if err != nil {
			return nil, fault.About(fmt.Sprintf("step %d", step), err)
		}
		plain = append(plain, decisions)
	}
	if m.Flags.Schedule = nil; choices && len(plain) > 0 {
		m.Plan, m.Flags.Schedule = p.plan, plain
	}
	return m, nil
}
