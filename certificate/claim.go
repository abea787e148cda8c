package certificate

import (
	"fmt"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// describe says what a valid certificate proves. The flags that it names are
// those that made the model, whatever the certificate says. The model is
// as it was read, for the canonical one has lost the words of a property.
func describe(m *flat.Model, c *Certificate, lower, upper *side) string {
	subject := "In this model"
	if flags := flat.Spell(m.Flags); flags != "" {
		subject += " with " + flags
	}
	asked := m.Asked(m.Initial)
	switch c.Answer {
	case "yes":
		return fmt.Sprintf("%s, %s is %s %v: the answer is yes.", subject, asked, m.Relation.Words(), c.Threshold)
	case "no":
		return fmt.Sprintf("%s, %s is %s %v: the answer is no.", subject, asked, m.Relation.Negated().Words(), c.Threshold)
	}
	initial := lower.m.Initial
	low, high, widest := lower.top.at(initial), upper.top.at(initial), widest(lower.top, upper.top)
	value := low.Brief()
	if !low.Equal(high) {
		value = "in [" + low.Round(20, exact.Down).Text() + ", " + high.Round(20, exact.Up).Text() + "]"
	}
	others := "every state's value lies within its stated bounds"
	switch {
	case widest.IsZero():
		others = "every state has exactly its stated value"
	case !widest.IsInf():
		others += ", which are at most " + widest.Round(2, exact.Up).Text() + " apart"
	}
	return fmt.Sprintf("%s, %s is %s, and %s.", subject, asked, value, others)
}

// widest returns the greatest distance between a state's bounds.
func widest(lower, upper *column) (width exact.Number) {
	for s := range lower.place {
		low, high := lower.at(s), upper.at(s)
		switch {
		case low.Equal(high):
		case low.IsInf() || high.IsInf():
			return exact.Inf(1)
		default:
			width = exact.Max(width, high.Sub(low))
		}
	}
	return width
}
