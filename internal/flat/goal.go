package flat

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Objective is what a model's value measures, whatever its discount and horizon.
type Objective uint8

// The objectives.
const (
	Payoffs      Objective = iota // their expected sum
	Probability                   // of reaching a target before an avoided state
	PayoffsUntil                  // their expected sum until the run arrives in a given state
)

// Goal is the equation that defines a model's value.
type Goal uint8

// The goals. All use one Bellman operator T, on every state.
const (
	Discounted Goal = iota // T's only fixed point
	Reach                  // at discount 1, its least fixed point that is 1 on the targets
	Finite                 // T applied Horizon times to the vector of Start
	Total                  // at discount 1, the limit of the discounted values
	Until                  // as Total, but a run that never arrives is worth +∞
)

// Goal returns the equation that the objective, the discount and the horizon give.
func (h *Header) Goal() Goal {
	switch {
	case h.Horizon != nil:
		return Finite
	case h.Discount.Equal(exact.One):
		return [...]Goal{Payoffs: Total, Probability: Reach, PayoffsUntil: Until}[h.Objective]
	}
	return Discounted
}

// Range holds the least and the greatest value that a state can have, in the model's own terms. Nil is no limit.
type Range struct{ Least, Greatest *exact.Number }

// Range returns the range that the objective gives the values.
func (h *Header) Range() Range {
	switch {
	case h.Objective == Probability:
		return Range{new(exact.Number), new(exact.One)}
	case h.Goal() == Until:
		return Range{Least: new(exact.Number)}
	}
	return Range{}
}

// Start returns what state s is worth with no step left, in the model's own terms.
func (m *Model) Start(s int) exact.Number {
	if m.End(s) == Target {
		return exact.One
	}
	return m.FinalOf(s)
}

// FinalOf returns the payoff of state s after the last step.
func (m *Model) FinalOf(s int) exact.Number { return m.Final.OrZero(s) }

func (m *Model) checkGoal() error {
	goal := m.Goal()
	switch {
	case goal == Total && m.NoDiscount:
		return errNoDiscount
	case m.Shared && goal != Discounted && goal != Finite:
		return fault.New("shared balls (rectangular: state) cannot go with the discount 1 without a horizon",
			"give --horizon or a --discount below 1, or use --rectangular action")
	case m.Plan != nil && m.Plan.Timed && *m.Horizon != len(m.Plan.steps):
		return fault.New("the horizon of a model that follows a schedule cannot change", "give --horizon before --policy")
	case m.Final.Len() > 0 || len(m.Flags.Final) > 0:
		return m.AdmitFinal()
	case goal == Until:
		return m.checkNonnegative()
	}
	return nil
}

// errNoDiscount is the fault of payoffs for which nothing says how they add up.
var errNoDiscount = fault.New("the model has no discount",
	"give one, as in --discount 0.95, or 1 for the expected total; only --target, --until or --horizon can do without")

// AdmitFinal refuses final payoffs where they have no meaning.
func (h *Header) AdmitFinal() error {
	switch {
	case h.Objective == Probability:
		return fault.New("final payoffs cannot go with a target, which makes the value a probability", "leave them out, or end the run with --until")
	case h.Horizon == nil:
		return fault.New("final payoffs need a horizon, since they are paid after its last step", "give --horizon, or leave them out")
	}
	return nil
}

// checkNonnegative refuses a step that pays less than 0: a run that never arrives could then not be worth +∞.
func (m *Model) checkNonnegative() error {
	negative := func(x exact.Number) bool { return x.Sign() < 0 }
	if !m.Payoff.Any(negative) && !m.Bonus.Any(negative) {
		return nil
	}
	for s := range m.States() {
		for r, last := m.RowsOf(s); r < last; r++ {
			for e, end := m.EdgesOf(r); e < end; e++ {
				if payoff := m.PayoffOf(r, e); negative(payoff) {
					return fault.New(m.Where(s, r)+" has the "+m.Unit()+" "+payoff.Brief()+", but with until at discount 1 no payoff may be below 0",
						"leave out until, end the runs in a state that absorbs with 0, and give --discount 1; or give a horizon or a discount below 1")
				}
			}
		}
	}
	return nil
}

// Pays reports whether any payoff is not 0.
func (m *Model) Pays() bool { return m.Payoff.Any(nonzero) || m.Bonus.Any(nonzero) }

func nonzero(x exact.Number) bool { return !x.IsZero() }
