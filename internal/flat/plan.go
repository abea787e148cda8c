package flat

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat/naming"
	"example.org/rmdp/internal/parallel"
)

// Plan is a given policy that cannot be applied by dropping rows: it is randomised,
// or it changes from step to step. It decides every state that has a choice.
type Plan struct {
	Timed bool // it has a decision for each step of the horizon, and not one for all

	decisions [][]share // the decisions that occur, by ascending action; the first is empty
	steps     [][]int32 // by step and state, a place among the decisions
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

// Drawn returns, in the storage of scratch, what the Plan does in a state at a step from
// 0, by ascending row. It returns nil if there is no Plan or the state has no choice.
func (m *Model) Drawn(step, s int, scratch []Draw) []Draw {
	if m.Plan == nil || !m.HasChoice(s) {
		return nil
	}
	if !m.Plan.Timed {
		step = 0
	}
	decision, drawn := m.Plan.decisions[m.Plan.steps[step][s]], scratch[:0]
	for r, end := m.RowsOf(s); r < end && len(drawn) < len(decision); r++ {
		if i, found := slices.BinarySearchFunc(decision, m.ActionOf[r], func(x share, action int32) int { return cmp.Compare(x.action, action) }); found {
			drawn = append(drawn, Draw{r, decision[i].p})
		}
	}
	return drawn
}

// of returns the plan for some of the states.
func (p *Plan) of(states []int32) *Plan {
	if p == nil {
		return nil
	}
	part := &Plan{Timed: p.Timed, decisions: p.decisions, steps: make([][]int32, len(p.steps))}
	for step := range p.steps {
		part.steps[step] = parallel.Gather(p.steps[step], states)
	}
	return part
}

// planner turns decisions that are given by names into a Plan.
type planner struct {
	m     *Model
	plan  *Plan
	known naming.Words        // a text for each decision but the empty one
	plain []map[string]string // each decision as it is recorded
}

func (m *Model) planner(timed bool) *planner {
	return &planner{m: m, plan: &Plan{Timed: timed, decisions: [][]share{nil}}, plain: []map[string]string{nil}}
}

// add reads one step, and returns it in its plain spelling, without the states that have no choice.
func (p *planner) add(named map[string]map[string]string) (map[string]map[string]string, error) {
	m := p.m
	step, plain := make([]int32, m.States()), make(map[string]map[string]string, len(named))
	err := eachDecided(m, named, func(s int, given map[string]string) error {
		decision, err := m.readDecision(s, given)
		if err != nil || !m.HasChoice(s) {
			return err
		}
		if step[s] != 0 {
			return errNamedTwice
		}
		step[s] = p.place(decision)
		plain[m.Names.At(s)] = p.plain[step[s]]
		return nil
	})
	if err != nil {
		return nil, err
	}
	for s, place := range step {
		if place == 0 && m.HasChoice(s) {
			return nil, m.undecided(s)
		}
	}
	p.plan.steps = append(p.plan.steps, step)
	return plain, nil
}

func (m *Model) readDecision(s int, named map[string]string) ([]share, error) {
	decision, sum := make([]share, 0, len(named)), exact.Number{}
	for _, action := range slices.Sorted(maps.Keys(named)) {
		r, errAction := m.FindAction(s, action)
		x, err := fault.Number("the probability", named[action])
		switch {
		case err == nil && x.IsZero(): // an action that is never taken need not be available
			continue
		case errAction != nil || err != nil:
			return nil, cmp.Or(errAction, err)
		case x.Sign() < 0:
			return nil, fault.New("the probability "+x.Brief()+" is negative", "use a number from 0 to 1")
		}
		decision, sum = append(decision, share{m.ActionOf[r], x}), sum.Add(x)
	}
	slices.SortFunc(decision, func(a, b share) int { return cmp.Compare(a.action, b.action) })
	for i := 1; i < len(decision) && m.HasChoice(s); i++ {
		if decision[i].action == decision[i-1].action {
			return nil, fault.New("the action "+fault.Quote(m.Actions[decision[i].action])+" is named twice", "keep one spelling of it")
		}
	}
	if !sum.Equal(exact.One) {
		return nil, fault.New("the probabilities of its actions sum to "+sum.Brief(), "make them sum to 1")
	}
	return decision, nil
}

// place returns where a decision is kept, and adds it if it is new.
func (p *planner) place(decision []share) int32 {
	key := make([]byte, 0, 128)
	for _, x := range decision {
		key = append(x.p.AppendText(append(strconv.AppendInt(key, int64(x.action), 10), ':')), ' ')
	}
	place := p.known.Code(string(key)) + 1
	if int(place) == len(p.plain) {
		plain := make(map[string]string, len(decision))
		for _, x := range decision {
			plain[p.m.Actions[x.action]] = x.p.Text()
		}
		p.plain, p.plan.decisions = append(p.plain, plain), append(p.plan.decisions, decision)
	}
	return place
}

// underRandomised keeps the rows that may be drawn. If that leaves nothing to chance, the policy is a deterministic one.
func (m *Model) underRandomised(named map[string]map[string]string) (*Model, error) {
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
	m.Flags.Schedule = nil
	if choices && len(plain) > 0 {
		m.Plan, m.Flags.Schedule = p.plan, plain
	}
	return m, nil
}

// Steady returns how many steps at the start of a timed plan decide alike.
func (p *Plan) Steady() int {
	n := min(1, len(p.steps))
	for n < len(p.steps) && (&p.steps[n][0] == &p.steps[0][0] || slices.Equal(p.steps[n], p.steps[0])) {
		n++
	}
	return n
}

// Stretched returns a model with a horizon that is so many steps longer. If it follows a schedule, the
// new steps come first and repeat its first. Its flags no longer say what it is, so it has no certificate.
func (m *Model) Stretched(by int) *Model {
	longer, horizon := *m, *m.Horizon+by
	longer.Horizon, longer.Flags = &horizon, Flags{}
	if p := m.Plan; p != nil && p.Timed {
		longer.Plan = &Plan{Timed: true, decisions: p.decisions, steps: append(slices.Repeat(p.steps[:1], by), p.steps...)}
	}
	return &longer
}
