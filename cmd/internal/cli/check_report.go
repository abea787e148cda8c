package cli

import (
	"context"
	"errors"
	"math/big"

	"example.org/rmdp"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver"
)

// checked is the JSON of check.
type checked struct {
	States      int        `json:"states"`
	Choices     int        `json:"choices"`
	Transitions int        `json:"transitions"`
	Results     []answered `json:"results"`
}

type answered struct {
	Name        string        `json:"name"`
	Property    string        `json:"property"`
	Unsupported string        `json:"unsupported,omitempty"`
	Answer      solver.Answer `json:"answer,omitempty"`
	Value       string        `json:"value,omitempty"`
	Lower       string        `json:"lower,omitempty"`
	Upper       string        `json:"upper,omitempty"`
	State       string        `json:"state,omitempty"`
	*flat.Question
	Complemented bool   `json:"complemented,omitzero"`
	Certificate  string `json:"certificate,omitempty"`
	Error        string `json:"error,omitempty"`
}

// verdictOf writes a verdict, and lets it raise the exit code.
func (c *checking) verdictOf(v rmdp.Verdict) answered {
	r := answered{Name: v.Name, Property: v.Property, Unsupported: v.Unsupported, Answer: v.Answer, State: v.State, Complemented: v.Complemented}
	if v.Model != nil {
		r.Question = new(flat.Of(v.Model).Question())
	}
	if v.Lower != nil || v.Infinite.Lower != 0 {
		r.Lower, r.Upper = c.bounds(v)
	}
	if c.options.Exact && v.Err == nil && v.Answer == "" {
		r.Value, r.Lower, r.Upper = r.Lower, "", ""
	}
	switch {
	case errors.Is(v.Err, context.DeadlineExceeded):
		r.Error = "the time ran out"
	case v.Err != nil:
		r.Error = v.Err.Error()
	}
	switch {
	case v.Unsupported != "", v.Err != nil && !unproved(v.Err):
		c.code = cannotRun
	case v.Err != nil && c.code == done:
		c.code = unknown
	}
	return r
}

// bounds writes a verdict's bounds, rounded outward. An exact value stays so if it is short, or was asked for.
func (c *checking) bounds(v rmdp.Verdict) (lower, upper string) {
	span := exact.SpanOf(v.Lower, v.Upper, v.Infinite)
	if span.Lower.Equal(span.Upper) && (c.options.Exact || !span.Finite() || span.Lower.Bits() < 64) {
		return span.Lower.String(), span.Upper.String()
	}
	if v.Answer != "" && v.Model != nil && !span.Lower.Equal(span.Upper) {
		m := flat.Of(v.Model)
		return span.Outward(func(x exact.Number) bool {
			if v.Complemented {
				x = exact.One.Sub(x)
			}
			return m.Relation.Holds(x.Cmp(*m.Threshold))
		})
	}
	both := outward(span, c.digits)
	return both[0], both[1]
}

func (c *checking) print(v rmdp.Verdict, r answered) {
	if len(c.result.Results) == 1 {
		c.printf("%d states, %d choices, %d transitions\n", c.result.States, c.result.Choices, c.result.Transitions)
	}
	title := text.Visible(r.Property)
	if r.Name != "" {
		title = fault.Quote(r.Name) + ": " + title
	}
	c.printf("\n%s\n", title)
	switch {
	case r.Unsupported != "":
		c.printf("  not supported: %s\n", r.Unsupported)
	case r.Answer != "":
		c.printf("  %s\n", r.Answer)
	case r.Value != "":
		c.printf("  %s%s\n", c.brief(r.Value), about(v.Lower))
	case r.Lower != "" && r.Lower == r.Upper:
		c.printf("  %s%s\n", r.Lower, about(v.Lower))
	case r.Lower != "":
		c.printf("  [%s, %s]\n", r.Lower, r.Upper)
	}
	if v.Model != nil && r.Lower+r.Value != "" {
		c.printf("  %s\n", meaning(v, r))
	}
	if r.Error != "" {
		c.printf("  not finished: %s\n", r.Error)
	}
}

// about gives the decimal of a fraction.
func about(x *big.Rat) string {
	if x == nil || x.IsInt() {
		return ""
	}
	return " (about " + rounded(x, 10) + ")"
}

// meaning says which quantity a verdict is about, and for a yes or a no what is proved of it.
func meaning(v rmdp.Verdict, r answered) string {
	m := flat.Of(v.Model)
	words := m.Asked(m.Initial)
	if v.Complemented {
		words = "1 minus " + words
	}
	switch {
	case r.Answer == "":
		return "This is " + words + "."
	case r.Lower == r.Upper:
		return r.Lower + " is " + words + "."
	}
	return "[" + r.Lower + ", " + r.Upper + "] holds " + words + "."
}
