package flat

import (
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// This file is the one place that words what a model asks.

// Question is what a model asks, under the keys of every JSON result.
type Question struct {
	Objective string `json:"objective"` // discounted, total, target or until
	Discount  string `json:"discount"`
	Horizon   *int   `json:"horizon"` // nil for none
}

// Question returns what the model asks.
func (h *Header) Question() Question {
	objective := "discounted"
	switch {
	case h.Objective == Probability || h.safety:
		objective = "target"
	case h.Objective == PayoffsUntil:
		objective = "until"
	case h.Discount.Equal(exact.One):
		objective = "total"
	}
	return Question{objective, h.Discount.Text(), h.Horizon}
}

// Quantity says what the values are, as in
//
//	the minimal expected discounted cost (discount 0.9, worst-case nature)
func (m *Model) Quantity() string { return m.measure() + m.terms() }

// Asked says what the value of state s is, as in
//
//	the probability of reaching "broken" from state "ok" (discount 1, horizon 40)
func (m *Model) Asked(s int) string {
	return m.measure() + " from " + Where(m.Names.At(s), "") + m.terms()
}

func (m *Model) measure() string {
	words := "the " + m.direction()
	discounted := !m.Discount.Equal(exact.One)
	if m.measured != "" && !discounted {
		return words + m.measured
	}
	if m.Objective == Probability {
		if discounted {
			words += "discounted "
		}
		words += "probability of reaching " + m.ending(Target, "target states")
		if slices.Contains(m.Ends, Avoided) {
			words += " before " + m.ending(Avoided, "avoided states")
		}
		return words
	}
	if discounted {
		words += "expected discounted " + m.payoff()
	} else {
		words += "expected total " + m.payoff()
	}
	if m.Objective == PayoffsUntil {
		words += " until " + m.ending(Arrived, "end states")
	}
	return words
}

// payoff is the word for one. PRISM's properties speak of rewards in both directions.
func (h *Header) payoff() string {
	if h.Flags.Property != "" {
		return "reward"
	}
	return h.Unit()
}

// attitude is what nature does. A property may set both players against the user, so that "best" would mislead.
func (h *Header) attitude() string {
	switch {
	case h.Flags.Property == "":
		return h.Nature() + "-case nature"
	case h.Rewards == h.Helpful:
		return "nature maximises it"
	}
	return "nature minimises it"
}

// direction is what the agent does with the value, if it has any choice.
func (m *Model) direction() string {
	switch {
	case m.Plan != nil || m.Rows() == m.States():
		return ""
	case m.Rewards:
		return "maximal "
	}
	return "minimal "
}

// ending names the states with the given end, or counts them if they are many.
func (m *Model) ending(end End, plural string) string {
	const most = 3
	states := Having(m.Ends, end)
	switch {
	case len(states) == 0:
		return "an empty set of " + plural
	case len(states) > most:
		return fmt.Sprintf("one of %d %s", len(states), plural)
	}
	var names []string
	for _, s := range states {
		names = append(names, fault.Quote(m.Names.At(int(s))))
	}
	slices.Sort(names) // so that the order of the states does not show
	return strings.Join(names, " or ")
}

func (m *Model) terms() string {
	terms := []string{"discount " + m.Discount.Brief()}
	if m.Horizon != nil {
		terms = append(terms, fmt.Sprintf("horizon %d", *m.Horizon))
	}
	if m.Final.Len() > 0 && (m.measured == "" || !m.Discount.Equal(exact.One)) {
		terms = append(terms, "with final "+m.payoff()+"s")
	}
	if m.Uncertain() {
		terms = append(terms, m.attitude())
	}
	if m.Plan != nil || m.Flags.HasPolicy() {
		terms = append(terms, "under the given policy")
	}
	return " (" + strings.Join(terms, ", ") + ")"
}

// Uncertain reports whether the set of some row is more than a point.
func (m *Model) Uncertain() bool {
	possible := slices.ContainsFunc(m.Sets, func(set Set) bool { return set.Shape() != Point })
	return possible && m.FindRow(func(r int) bool { return m.Shape(r) != Point }) >= 0
}
