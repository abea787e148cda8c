package etr

import (
	"context"
	"fmt"
	"strconv"

	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// Form is a way to write a model's system. Both have the same answer.
type Form int

const (
	// Presolved leaves out what the question cannot reach, defines what needs no
	// equation, and is linear for a polyhedral model.
	Presolved Form = iota
	// Literal is the paper's system as it stands.
	Literal
)

// Encode returns a model's Bellman and KKT system, with its question if it has a threshold.
func Encode(ctx context.Context, m *model.Model, form Form) (*Formula, error) {
	b := &bellman{m: flat.Of(m), literal: form == Literal}
	if !b.literal && b.m.Threshold != nil {
		b.m = b.m.Reachable()
	}
	if err := b.analyse(ctx); err != nil {
		return nil, err
	}
	preface := []string{"Bellman equations and KKT conditions of a robust MDP, presolved.", "v_N is the value of state N, as a " + b.m.Objective() + "."}
	if b.literal {
		preface[0] = "Bellman equations and KKT conditions of a robust MDP, as the paper gives them."
	}
	if b.m.Threshold != nil {
		preface = append(preface, fmt.Sprintf("sat means that the value of %s is at least %s; unsat, that it is not.", flat.Where(b.m.Names[b.m.Initial], ""), b.m.Threshold.Brief()))
	}
	return &Formula{linear: b.linear(), advice: b.advice(), preface: preface, body: b.write, valued: b.m}, nil
}

// bellman is a model with the plan of its formula. Its values and Q-values are in the model's own terms.
type bellman struct {
	m       *flat.Model
	literal bool
	presolve
}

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

func (b *bellman) write(script *smt.Script) {
	m := b.m
	if !b.literal && m.Rows() > m.States() {
		script.DefineExtremes()
	}
	for _, states := range b.groups {
		if script.Err() != nil {
			return
		}
		for _, s := range states {
			if b.roles[s] == unknownValue {
				script.Section("the value of %s", flat.Where(m.Names[s], ""))
				script.Declare(valueName(int(s)))
			}
		}
		for _, s := range states {
			b.writeState(script, int(s))
		}
	}
	if m.Threshold != nil {
		script.Section("the question")
		script.Assert(smt.AtMost(smt.Number(*m.Threshold), smt.Symbol(valueName(m.Initial))))
	}
}

func (b *bellman) writeState(script *smt.Script, s int) {
	m, v := b.m, smt.Symbol(valueName(s))
	where := flat.Where(m.Names[s], "")
	var row flat.Row
	var qs []smt.Term
	if b.roles[s] == absorbing {
		m.Load(int(m.FirstRow[s]), &row)
		script.Section("%s absorbs: its value is its payoff over 1 - discount", where)
		script.Define(valueName(s), smt.Real, smt.Mul(smt.Number(m.AsCost(row.CostOf(0))), smt.Number(exact.One.Quo(exact.One.Sub(m.Discount)))))
		return
	}
	for r, end := m.RowsOf(s); r < end && script.Err() == nil; r++ {
		m.Load(r, &row)
		script.Section("%s: nature maximises x.z", m.Where(s, r))
		k := &kkt{Script: script, row: &row, id: r, literal: b.literal}
		k.z = k.defineEach("z", gains(m, &row, func(t int) smt.Term { return smt.Symbol(valueName(t)) }))
		qs = append(qs, k.define("q", qValue(m, &row, k.optimum(b.directions[r]))))
	}
	script.Comment("Bellman equation of %s", where)
	switch {
	case len(qs) == 0: // writing has failed
	case b.roles[s] == outsideCycles && m.Rewards:
		script.Define(valueName(s), smt.Real, smt.Tree("larger", qs))
	case b.roles[s] == outsideCycles:
		script.Define(valueName(s), smt.Real, smt.Tree("smaller", qs))
	default:
		for i := 0; i < len(qs) && len(qs) > 1; i++ {
			script.Assert(respects(m.CostSide(flat.Below), v, qs[i]))
		}
		script.Assert(smt.Or(smt.Each(len(qs), func(i int) smt.Term { return smt.Equal(v, qs[i]) })...))
	}
}

// respects says that the bound lies on the given side of x.
func respects(side flat.Side, bound, x smt.Term) smt.Term {
	if side == flat.Below {
		return smt.AtMost(bound, x)
	}
	return smt.AtMost(x, bound)
}
