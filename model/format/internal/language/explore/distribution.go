package explore

import (
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
	"example.org/rmdp/internal/language/syntax"
)

// distribution is the probabilities of a command's branches.
type distribution struct {
	p        []uint32
	rescaled bool // they were divided by their sum
}

// distribution evaluates and checks the probabilities of a command. Products and mixtures of such need no further check.
func (p *plan) distribution(c *command, state *expr.State) distribution {
	lower, upper := make([]exact.Number, len(c.Branches)), make([]exact.Number, len(c.Branches))
	for i, b := range c.Branches {
		lower[i], upper[i] = interval(b, state)
	}
	least, most := exact.Sum(lower), exact.Sum(upper)
	sum := exact.Max(least, exact.Min(most, exact.One)) // the nearest to 1 that the intervals allow
	gap := sum.Sub(exact.One).Abs()
	if p.Tolerance.Less(gap) {
		syntax.Abort(sumFault(c, least, most, gap))
	}
	d := distribution{rescaled: !gap.IsZero()}
	for i := range lower {
		d.p = append(d.p, p.numbers.place(lower[i].Quo(sum), exact.Min(upper[i].Quo(sum), exact.One)))
	}
	p.numbers.lock.Lock()
	defer p.numbers.lock.Unlock()
	p.numbers.gap = exact.Max(p.numbers.gap, gap)
	return d
}

func interval(b program.Branch, state *expr.State) (lower, upper exact.Number) {
	if b.P == nil {
		return exact.One, exact.One
	}
	lower = flat.Denoised(b.P.Number(state))
	if b.Upper == nil {
		syntax.Must(b.P.Place(flat.CheckProbability(lower)))
		return lower, lower
	}
	upper = flat.Denoised(b.Upper.Number(state))
	syntax.Must(b.P.Place(flat.CheckInterval(lower, upper)))
	return lower, upper
}

func sumFault(c *command, least, most, gap exact.Number) error {
	switch {
	case least.Equal(most):
	case exact.One.Less(least):
		return c.Fault("the command's intervals hold no distribution: their lower ends sum to "+least.Brief(), "lower them to a sum of at most 1")
	default:
		return c.Fault("the command's intervals hold no distribution: their upper ends sum to "+most.Brief(), "raise them to a sum of at least 1")
	}
	remedy := "correct them"
	if gap.Less(exact.Frac(1, 2)) {
		remedy += ", or raise --tolerance to " + gap.Round(1, exact.Up).Text() + " to have them divided by their sum"
	}
	return c.Fault("the command's probabilities sum to "+least.Brief()+", which misses 1 by "+gap.Brief(), remedy)
}
