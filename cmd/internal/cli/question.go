package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver"
)

// question is the keys with which a JSON answer says what was asked.
type question struct {
	State     string `json:"state"`
	Threshold string `json:"threshold,omitempty"`
	Relation  string `json:"relation,omitempty"`
	Property  string `json:"property,omitempty"`
	flat.Question
}

func questionOf(m *flat.Model) question {
	q := question{State: m.Names.At(m.Initial), Property: m.Flags.Property, Question: m.Question()}
	if m.Threshold != nil {
		q.Threshold, q.Relation = m.Threshold.String(), m.Relation.String()
	}
	return q
}

// objective is the line with which a report says what its values are. A property gets a second,
// since its bound may have been turned round: P>0.1 [ G a ] asks whether leaving a is less likely than 0.9.
func objective(m *flat.Model) string {
	line := "Objective: " + m.Quantity()
	if m.Flags.Property == "" {
		return line
	}
	line += "\nProperty: " + strings.Join(strings.Fields(m.Flags.Property), " ")
	if m.Threshold != nil {
		line += fmt.Sprintf(", which holds if that is %s %s", m.Relation.Words(), m.Threshold.Brief())
	}
	return line
}

// initial names the state that the question is about.
func initial(m *flat.Model) string { return flat.Where(m.Names.At(m.Initial), "") }

// standing says how a yes or a no places the value against the threshold, as in "at least".
func standing(r flat.Relation, answer solver.Answer) string {
	if answer == solver.No {
		return r.Negated().Words()
	}
	return r.Words()
}

// sentence gives words, if there are any, a capital and a full stop.
func sentence(words string) string {
	if words == "" {
		return ""
	}
	return strings.ToUpper(words[:1]) + strings.TrimSuffix(words[1:], ".") + "."
}

// unproved reports whether work ended for lack of time or precision, so that what it did prove is worth showing.
func unproved(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, fault.ErrUnknown)
}

// threshold writes a threshold, with its decimal if it is a fraction.
func (a *app) threshold(x exact.Number) string {
	if short := x.Round(12, exact.Nearest); !short.Equal(x) {
		return a.brief(x.Text()) + " (about " + short.Text() + ")"
	}
	return a.brief(x.Text())
}
