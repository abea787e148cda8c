package certificate

import (
	"fmt"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
)

// describe says what a valid certificate proves. The flags that it names are
// those that made the model, whatever the certificate says.
func describe(m *flat.Model, c *Certificate) string {
	subject := "In this model"
	if flags := flat.Spell(m.Flags); flags != "" {
		subject += " with " + flags
	}
	if m.Horizon != nil && m.Flags.Horizon == "" {
		subject += fmt.Sprintf(", for a horizon of %d", *m.Horizon)
	}
	name := m.Names.At(m.Initial)
	state := flat.Where(name, "")
	noun, asked := "value", "the value of "+state
	if m.Objective == flat.Probability && m.Discount.Equal(exact.One) {
		noun, asked = "probability of reaching a target", "the probability of reaching a target from "+state
	}
	switch c.Answer {
	case "yes":
		return fmt.Sprintf("%s, %s is at least %v: the answer is yes.", subject, asked, c.Threshold)
	case "no":
		return fmt.Sprintf("%s, %s is below %v: the answer is no.", subject, asked, c.Threshold)
	}
	var widest exact.Number
	for _, s := range m.Names.All() {
		widest = exact.Max(widest, exact.Number(c.Upper[s]).Sub(exact.Number(c.Lower[s])))
	}
	lower, upper := exact.Number(c.Lower[name]), exact.Number(c.Upper[name])
	if widest.IsZero() {
		return fmt.Sprintf("%s, every state has exactly the stated %s; that of %s is %s.", subject, noun, state, lower.Brief())
	}
	return fmt.Sprintf("%s, every state's %s lies within its stated bounds, which are at most %s apart; that of %s is in [%s, %s].",
		subject, noun, widest.Round(2, exact.Up).Text(), state, lower.Round(20, exact.Down).Text(), upper.Round(20, exact.Up).Text())
}
