package etr

import (
	"context"
	"fmt"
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
	canonical, _ := flat.Of(m).Canonical()
	digest, err := canonical.Digest(ctx)
	if err != nil {
		return nil, err
	}
	preface := []string{"The conditions of a certificate, negated: unsat means that it is valid.", "Model " + digest}
	if flags := flat.Spell(canonical.Flags); flags != "" {
		preface = append(preface, "read with "+flags)
	}
	return &Formula{preface: preface, body: func(script *smt.Script) {
		a := &audit{Script: script, m: canonical, c: c, index: canonical.Index()}
		a.write(digest)
	}}, nil
}

// audit writes the conditions of one certificate.
type audit struct {
	*smt.Script
	m          *flat.Model
	c          *certificate.Certificate
	index      map[string]int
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
	if !a.wellFormed() {
		a.require(smt.False, "the format %s does not go with this model, or with the certificate's keys", c.Format)
	}
	if c.State != nil || c.Threshold != nil || c.Answer != "" {
		a.Section("the question")
		a.require(a.answer(), "it is the model's own, and the bounds give the answer %q", c.Answer)
	} else if len(a.known(c.Lower)) < a.m.States() || len(a.known(c.Upper)) < a.m.States() {
		a.require(smt.False, "a state is missing")
	}
	objectiveOf(a.m).audit(&auditSide{a, "lower", flat.Below})
	objectiveOf(a.m).audit(&auditSide{a, "upper", flat.Above})
	a.Section("some condition fails")
	a.Assert(smt.Not(smt.All(a.conditions, func(i int) smt.Term { return smt.Symbol(conditionName(i)) })))
}

func (a *audit) wellFormed() bool {
	c, goal := a.c, a.m.Goal()
	if len(c.Ranks) > 0 && goal != flat.Reach || len(c.Steps) > 0 && goal != flat.Finite {
		return false
	}
	if c.Format != certificate.Format {
		return c.Format == certificate.Format2
	}
	for _, witnesses := range [][]certificate.Witness{c.LowerWitnesses, c.UpperWitnesses} {
		for i := range witnesses {
			if w := &witnesses[i]; w.Escape != nil || !w.P.IsZero() || !w.Index.IsZero() {
				return false
			}
		}
	}
	return a.m.Version() == 1 && new(flat.Flags(c.Flags)).Version() == 1
}

func (a *audit) answer() smt.Term {
	c, m := a.c, a.m
	if c.State == nil || c.Threshold == nil || m.Threshold == nil || *c.State != m.Names.At(m.Initial) {
		return smt.False
	}
	follows := smt.False
	if lower, stated := c.Lower[*c.State]; stated && c.Answer == "yes" {
		follows = smt.AtMost(literal(*c.Threshold), literal(lower))
	}
	if upper, stated := c.Upper[*c.State]; stated && c.Answer == "no" {
		follows = smt.Less(literal(upper), literal(*c.Threshold))
	}
	return smt.And(smt.Equal(literal(*c.Threshold), smt.Number(*m.Threshold)), follows)
}

// known returns the states among a map's keys, ascending.
func (a *audit) known(byName map[string]certificate.Number) (states []int) {
	for name := range byName {
		if s, exists := a.index[name]; exists {
			states = append(states, s)
		}
	}
	slices.Sort(states)
	return states
}

func (a *audit) top() certificate.Step {
	return certificate.Step{Lower: a.c.Lower, Upper: a.c.Upper, LowerWitnesses: a.c.LowerWitnesses, UpperWitnesses: a.c.UpperWitnesses}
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

type bound struct {
	term   smt.Term
	number exact.Number
}

// level defines this side's bounds of a step.
func (a *auditSide) level(step certificate.Step, suffix, about string) *level {
	stated, witnesses := step.Lower, step.LowerWitnesses
	if a.side == flat.Above {
		stated, witnesses = step.Upper, step.UpperWitnesses
	}
	a.Section("the %s bounds%s", a.name, about)
	l := &level{about: about, states: a.known(stated), bounds: make(map[int]bound, len(stated)), witnesses: witnesses}
	for _, s := range l.states {
		x := stated[a.m.Names.At(s)]
		a.Comment("%s", flat.Where(a.m.Names.At(s), ""))
		l.bounds[s] = bound{a.Define(fmt.Sprintf("%s_%d%s", a.name, s, suffix), smt.Real, literal(x)), exact.Number(x)}
	}
	if len(l.states) < len(stated) {
		a.require(smt.False, "a state does not exist")
	}
	return l
}
