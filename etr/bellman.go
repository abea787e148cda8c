package etr

import (
	"context"
	"slices"
	"strconv"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Form is a way to write a model's system.
type Form int

const (
	// Presolved leaves out what the question cannot reach, defines what needs no
	// equation, and is linear for a polyhedral model without shared balls.
	Presolved Form = 0
	// Literal is the paper's system as it stands. It has the same answer.
	Literal Form = 1
	// Negated can be added to either, and asks the opposite of the model's threshold: sat then means no.
	Negated Form = 2
)

// Encode returns a model's Bellman and KKT system, with its question if it has a threshold.
// A finite horizon is unrolled. Reachability at discount 1 needs a threshold, and see
// [NeedsNegation]. An expected total payoff at discount 1 is refused.
func Encode(ctx context.Context, m *model.Model, form Form) (*Formula, error) {
	whole := flat.Of(m)
	if err := whole.Check(); err != nil {
		return nil, err
	}
	b := &bellman{m: whole, literal: form&Literal != 0, negated: form&Negated != 0}
	if !b.literal && whole.Threshold != nil {
		b.m = whole.Reachable()
	}
	if err := objectiveOf(b.m).stages(b); err != nil {
		return nil, err
	}
	if b.negated && whole.Threshold == nil {
		return nil, whole.NeedThreshold()
	}
	if err := b.analyse(ctx); err != nil {
		return nil, err
	}
	f := &Formula{linear: b.linear(), advice: fault.Reword(b.advice()), preface: b.preface(whole), body: b.write}
	if b.least { // a solution need not hold the values
		return f, nil
	}
	f.valued = b.m
	for _, member := range slices.Concat(b.stages[len(b.stages)-1].groups...) {
		f.states = append(f.states, member.s)
	}
	slices.Sort(f.states)
	return f, nil
}

// bellman is a model with the plan of its formula. Its values and Q-values are in the model's own terms.
type bellman struct {
	m       *flat.Model
	literal bool
	negated bool
	least   bool     // the values are only the least solution
	stages  []*stage // the last has the model's own values
	difficulty

	gains      map[stageRow][]exact.Number // where they are constants that make a shared L1 ball linear
	directions map[stageRow]*direction
}

type stageRow struct {
	*stage
	r int
}

// stage is one vector of values, with its equations.
type stage struct {
	suffix string // of its symbols
	about  string // of its comments
	from   *stage // where its rows find the values of their successors; nil if it has only constants
	turn   int    // the step of a given schedule
	groups [][]state
}

// state is a state as it enters a stage.
type state struct {
	s     int
	role  role
	value exact.Number // of a constant
}

// role is how a state's value enters the formula.
type role uint8

const (
	unknownValue role = iota // a variable with an equation
	constant                 // a number
	defined                  // a term of values that come before it
)

func (st *stage) name(s int) string { return valueName(s) + st.suffix }

func valueName(s int) string { return "v_" + strconv.Itoa(s) }

// gainSign turns a payoff in the model's own terms into nature's gain, and back.
func gainSign(m *flat.Model) exact.Number { return m.AsGain(m.AsCost(exact.One)) }

// gains returns nature's gain z from each of a row's successors, given their values in the model's own terms.
func gains(m *flat.Model, row *flat.Row, value func(s int) smt.Term) []smt.Term {
	return smt.Each(len(row.To), func(j int) smt.Term {
		ahead := smt.Mul(smt.Number(m.Discount), value(int(row.To[j])))
		if len(row.Step) > 0 && !row.Step[j].IsZero() {
			ahead = smt.Add(smt.Number(m.AsCost(row.Step[j])), ahead)
		}
		return smt.Signed(gainSign(m), ahead)
	})
}

// qValue returns a row's Q-value in the model's own terms, given nature's gain.
func qValue(m *flat.Model, row *flat.Row, gain smt.Term) smt.Term {
	return smt.Add(smt.Number(m.AsCost(row.Cost)), smt.Signed(gainSign(m), gain))
}

// taken returns the rows that a state may take at a step, with their probabilities if a policy gives them.
func taken(m *flat.Model, turn, s int) (rows []int, chances []exact.Number) {
	for _, draw := range m.Drawn(turn, s, nil) {
		rows, chances = append(rows, draw.Row), append(chances, draw.P)
	}
	for r, end := m.RowsOf(s); r < end && chances == nil; r++ {
		rows = append(rows, r)
	}
	return rows, chances
}

// stateCost returns that of a state, given the costs of the rows that it may take.
func stateCost(costs, chances []exact.Number) exact.Number {
	if chances != nil {
		return exact.Dot(chances, costs)
	}
	return slices.MinFunc(costs, exact.Number.Cmp)
}

func (b *bellman) write(script *smt.Script) {
	m := b.m
	if !b.literal {
		script.DefineExtremes()
	}
	for _, st := range b.stages {
		for _, group := range st.groups {
			for _, member := range group {
				if member.role == unknownValue {
					b.declare(script, st, member.s)
				}
			}
			for _, member := range group {
				if script.Err() != nil {
					return
				}
				b.writeState(script, st, member)
			}
		}
	}
	if m.Threshold != nil {
		script.Section("the question")
		script.Assert(b.question())
	}
}

// question returns the condition that the initial state's value is to meet.
func (b *bellman) question() smt.Term {
	value, threshold := smt.Symbol(valueName(b.m.Initial)), smt.Number(*b.m.Threshold)
	holds := [...]smt.Term{
		flat.AtLeast:  smt.AtMost(threshold, value),
		flat.MoreThan: smt.Less(threshold, value),
		flat.AtMost:   smt.AtMost(value, threshold),
		flat.LessThan: smt.Less(value, threshold),
	}[b.m.Relation]
	if b.negated {
		return smt.Not(holds)
	}
	return holds
}

func (b *bellman) declare(script *smt.Script, st *stage, s int) {
	script.Section("the value of %s%s", flat.Where(b.m.Names.At(s), ""), st.about)
	v := script.Declare(st.name(s))
	if b.least {
		script.Assert(smt.AtMost(smt.Zero, v), smt.AtMost(v, smt.One))
	}
}

func (b *bellman) writeState(script *smt.Script, st *stage, member state) {
	m, s := b.m, member.s
	where := flat.Where(m.Names.At(s), "") + st.about
	if member.role == constant {
		script.Section("the value of %s is a constant", where)
		script.Define(st.name(s), smt.Real, smt.Number(member.value))
		return
	}
	rows, chances := taken(m, st.turn, s)
	coupled := m.Coupled(s)
	var steps []*kkt
	var qs, onlyOptimal []smt.Term
	for _, r := range rows {
		if script.Err() != nil {
			return
		}
		k := b.startRow(script, st, s, r)
		if coupled {
			steps = append(steps, k)
		} else {
			qs = append(qs, k.define("q", qValue(m, k.row, kindOf(k.row).optimum(k))))
		}
	}
	v, price := smt.Symbol(st.name(s)), "price_"+strconv.Itoa(s)+st.suffix
	switch {
	case coupled && chances == nil:
		qs, onlyOptimal = saddle(m, steps, price, v)
	case coupled:
		qs = []smt.Term{against(m, steps, smt.Numbers(chances), price)}
	case chances != nil:
		qs = []smt.Term{smt.Dot(smt.Numbers(chances), qs)}
	}
	script.Comment("Bellman equation of %s", where)
	switch {
	case member.role == unknownValue:
		attain(script, m.CostSide(flat.Below), v, qs)
	case m.Rewards:
		script.Define(st.name(s), smt.Real, smt.Tree("larger", qs))
	default:
		script.Define(st.name(s), smt.Real, smt.Tree("smaller", qs))
	}
	script.Assert(onlyOptimal...)
}

// startRow writes a row's gains.
func (b *bellman) startRow(script *smt.Script, st *stage, s, r int) *kkt {
	k := &kkt{Script: script, row: new(flat.Row), id: r, stage: st.suffix, literal: b.literal, closed: b.directions[stageRow{st, r}]}
	b.m.Load(r, k.row)
	script.Section("row %d, %s%s: nature maximises x.z", r, b.m.Where(s, r), st.about)
	if z, known := b.gains[stageRow{st, r}]; known {
		k.z = smt.Numbers(z)
	} else {
		k.z = k.defineEach("z", gains(b.m, k.row, func(t int) smt.Term { return smt.Symbol(st.from.name(t)) }))
	}
	return k
}
