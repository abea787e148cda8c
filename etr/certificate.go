package etr

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"example.org/rmdp/certificate"
	"example.org/rmdp/etr/internal/smt"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// EncodeCertificate returns a formula that is unsatisfiable exactly if the
// certificate is valid for the model. It does not judge the certificate, and
// shares no logic with its checker. Numbers stand as the model and the
// certificate give them, and all arithmetic is left to the SMT solver. A fault
// that is not one of arithmetic, such as a missing row, becomes the condition false.
func EncodeCertificate(ctx context.Context, m *model.Model, c *certificate.Certificate) (*Formula, error) {
	if err := flat.Of(m).Check(); err != nil {
		return nil, err
	}
	if c == nil {
		return nil, c.Validate()
	}
	canonical, digest, err := flat.Of(m).Identify(ctx)
	if err != nil {
		return nil, err
	}
	preface := []string{"The conditions of a certificate, negated: unsat means that it is valid.", "Model " + digest}
	if flags := flat.Spell(canonical.Flags); flags != "" {
		preface = append(preface, "read with "+flags)
	}
	return &Formula{preface: preface, body: func(script *smt.Script) {
		a := &audit{Script: script, m: canonical, c: c}
		a.write(digest)
	}}, nil
}

// audit writes the conditions of one certificate.
type audit struct {
	*smt.Script
	m          *flat.Model
	c          *certificate.Certificate
	conditions int
}

func conditionName(i int) string { return fmt.Sprintf("holds_%d", i) }

// require adds a condition.
func (a *audit) require(condition smt.Term, format string, args ...any) {
	a.Comment(format, args...)
	a.Define(conditionName(a.conditions), smt.Bool, condition)
	a.conditions++
}

func (a *audit) write(digest string) {
	c := a.c
	a.DefineExtremes()
	if _, conflicts := flat.Overlay(flat.Flags(c.Flags), a.m.Flags); c.Model != digest || len(conflicts) > 0 {
		a.require(smt.False, "the certificate is about another model: %s %s", c.Model, flat.Spell(flat.Flags(c.Flags)))
	}
	if a.wellFormed() {
		a.claims()
	} else {
		a.require(smt.False, "the format %s does not go with this model, or with the certificate's keys", c.Format)
	}
	a.Section("some condition fails")
	a.Assert(smt.Not(smt.All(a.conditions, func(i int) smt.Term { return smt.Symbol(conditionName(i)) })))
}

// claims writes the conditions on the answer and on both sides.
func (a *audit) claims() {
	c := a.c
	lower, upper := a.column(c.Lower, c.LowerList), a.column(c.Upper, c.UpperList)
	if c.State != nil || c.Threshold != nil || c.Answer != "" || c.Relation != "" {
		a.Section("the question")
		a.require(a.answer(lower, upper), "it is the model's own, and the bounds give the answer %q", c.Answer)
	} else if len(lower) < a.m.States() || len(upper) < a.m.States() {
		a.require(smt.False, "a state is missing")
	}
	objectiveOf(a.m).audit(&auditSide{a, "lower", flat.Below})
	objectiveOf(a.m).audit(&auditSide{a, "upper", flat.Above})
}

func (a *audit) wellFormed() bool {
	c, goal := a.c, a.m.Goal()
	switch {
	case (len(c.Ranks) > 0 || !c.RanksList.IsZero()) && goal != flat.Reach:
		return false
	case len(c.Steps) > 0 && goal != flat.Finite:
		return false
	case (!c.LowerTotal.IsZero() || !c.UpperTotal.IsZero()) && goal != flat.Total && goal != flat.Until:
		return false
	}
	later := []string{certificate.Format, certificate.Format2, certificate.Format3}[a.m.Version()-1:]
	return c.Validate() == nil && slices.Contains(later, c.Format)
}

func (a *audit) answer(lower, upper column) smt.Term {
	c, m := a.c, a.m
	if c.State == nil || c.Threshold == nil || m.Threshold == nil || *c.State != m.Names.At(m.Initial) || cmp.Or(c.Relation, ">=") != m.Relation.String() {
		return smt.False
	}
	claimed, isAnswer := map[string]flat.Relation{"yes": m.Relation, "no": m.Relation.Negated()}[c.Answer]
	bounds, beyond := lower, 1
	if !claimed.Holds(1) {
		bounds, beyond = upper, -1
	}
	x, stated := bounds[m.Initial]
	if !isAnswer || !stated {
		return smt.False
	}
	follows := smt.Truth(x.Sign() == beyond)
	if !x.IsInf() {
		follows = smt.Apply(claimed.String(), smt.Number(x), literal(*c.Threshold))
	}
	return smt.And(smt.Equal(literal(*c.Threshold), smt.Number(*m.Threshold)), follows)
}

// column holds the numbers that a certificate gives some states.
type column map[int]exact.Number

// column reads a map in either of its forms. A state that does not exist becomes the condition false.
func (a *audit) column(byName map[string]certificate.Number, list certificate.List) column {
	numbers, strays := make(column, len(byName)), false
	add := func(s int, exists bool, x certificate.Number) {
		if exists {
			numbers[s] = exact.Number(x)
		}
		strays = strays || !exists
	}
	for name, x := range byName {
		s, exists := a.m.Names.Find(name)
		add(s, exists, x)
	}
	for s, x := range list.All() {
		add(s, s < a.m.States(), x)
	}
	if strays {
		a.require(smt.False, "a state does not exist")
	}
	return numbers
}

func (a *audit) top() certificate.Step {
	c := a.c
	return certificate.Step{
		Lower: c.Lower, Upper: c.Upper, LowerList: c.LowerList, UpperList: c.UpperList,
		LowerWitnesses: c.LowerWitnesses, UpperWitnesses: c.UpperWitnesses,
	}
}

// auditSide is an audit at the bounds that lie on one side of the values, in the model's own terms.
type auditSide struct {
	*audit
	name string
	side flat.Side
}

func (a *auditSide) gainSide() flat.Side { return a.m.GainSide(a.m.CostSide(a.side)) }

// level is one vector of bounds, with its witnesses.
type level struct {
	about     string // ends its comments
	states    []int
	bounds    map[int]bound
	witnesses []certificate.Witness
}

// bound is a term with its value. That only serves to choose among witnesses, all of which are sound.
type bound struct {
	term   smt.Term
	number exact.Number
}

func known(x exact.Number) bound { return bound{smt.Number(x), x} }

// either is x if the condition holds, and else y. Go is told what the solver will find.
func either(condition smt.Term, holds bool, x, y bound) bound {
	if holds {
		return bound{smt.If(condition, x.term, y.term), x.number}
	}
	return bound{smt.If(condition, x.term, y.term), y.number}
}

// of returns this side's part of a step.
func (a *auditSide) of(step certificate.Step) (column, []certificate.Witness) {
	if a.side == flat.Above {
		return a.column(step.Upper, step.UpperList), step.UpperWitnesses
	}
	return a.column(step.Lower, step.LowerList), step.LowerWitnesses
}

// level defines this side's bounds of a step.
func (a *auditSide) level(step certificate.Step, suffix, about string) *level {
	stated, witnesses := a.of(step)
	return a.define(stated, witnesses, suffix, about)
}

func (a *auditSide) define(stated column, witnesses []certificate.Witness, suffix, about string) *level {
	a.Section("the %s bounds%s", a.name, about)
	l := &level{about: about, bounds: make(map[int]bound, len(stated)), witnesses: witnesses}
	for _, s := range slices.Sorted(maps.Keys(stated)) {
		x, where := stated[s], flat.Where(a.m.Names.At(s), "")
		if x.IsInf() {
			a.require(smt.False, "the bound of %s is infinite", where)
			continue
		}
		a.Comment("%s", where)
		l.states = append(l.states, s)
		l.bounds[s] = bound{a.Define(fmt.Sprintf("%s_%d%s", a.name, s, suffix), smt.Real, smt.Number(x)), x}
	}
	return l
}
