package flat

import (
	"cmp"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Header is what a model says about all of its states.
type Header struct {
	Objective  Objective     // what the value measures
	Discount   exact.Number  // in [0, 1]
	NoDiscount bool          // none was given, so that the 1 in its place does not ask for a total
	Horizon    *int          // the number of steps; nil for no end
	Rewards    bool          // payoffs are rewards to maximise, not costs to minimise
	Helpful    bool          // nature works for the agent
	Shared     bool          // a state's actions share one ball; see Coupled
	Initial    int           // the state that the threshold is about
	Threshold  *exact.Number // nil if the model asks no question
	Relation   Relation      // of the value to the threshold
	Flags      Flags         // what changed the model after its file was written
	Notes      []string      // lines of a comment for people

	measured string // what a property measures, in its own terms
	safety   bool   // the payoffs until an end stand for the probability of a bounded G
}

// SetDiscount reads the discount of a model under construction.
func (h *Header) SetDiscount(text string) (err error) {
	h.Discount, err = ParseDiscount(text)
	h.NoDiscount = false
	return err
}

// ParseDiscount reads a number in [0, 1]. It refuses a percentage, which may be a rate or a factor.
func ParseDiscount(text string) (exact.Number, error) {
	if x, is := Percentage(text); is && x.Sign() >= 0 {
		remedy := "a discount rate of " + text + " a step is the factor " + exact.One.Quo(exact.One.Add(x)).String()
		if exact.Frac(1, 2).AtMost(x) && x.AtMost(exact.One) {
			remedy = "write " + x.Decimal() + " if that is the factor; " + remedy
		}
		return x, fault.New("the discount is a factor, not a percentage", remedy)
	}
	x, err := fault.Number("the discount", text)
	return x, cmp.Or(err, CheckDiscount(x))
}

// Percentage returns the number that a text such as 3% stands for.
func Percentage(text string) (x exact.Number, is bool) {
	digits, is := strings.CutSuffix(strings.TrimSpace(text), "%")
	x, err := exact.ParseUpTo(strings.Replace(strings.TrimSpace(digits), ",", ".", 1), 100)
	return x.Quo(exact.Int(100)), is && err == nil
}

// CheckDiscount refuses a discount outside [0, 1].
func CheckDiscount(x exact.Number) error {
	if x.Sign() < 0 || exact.One.Less(x) {
		return fault.New("the discount "+x.Brief()+" is out of range", "use a discount from 0 to 1, such as 0.95")
	}
	return nil
}

// MaxHorizon is the greatest number of steps.
const MaxHorizon = 1_000_000

// SetHorizon reads the horizon of a model under construction.
func (h *Header) SetHorizon(text string) error {
	x, err := exact.ParseUpTo(text, 1000)
	_, whole := x.Integer()
	if err != nil || !whole || x.Sign() < 0 {
		return fault.New("the horizon cannot be "+fault.Quote(text), "use a whole number of steps, from 0 to the limit of 10^6")
	}
	if exact.Int(MaxHorizon).Less(x) {
		return fault.Limit("the horizon "+x.Brief()+" is past the limit of 10^6 steps", "use fewer steps, or no horizon")
	}
	steps, _ := x.Int64()
	h.Horizon = new(int(steps))
	return nil
}

// SetThreshold reads the threshold of a model under construction.
func (h *Header) SetThreshold(text string) error {
	threshold, err := fault.Number("the threshold", text)
	h.Threshold = &threshold
	return err
}

// SetNature reads whether nature is helpful.
func (h *Header) SetNature(text string) (err error) {
	h.Helpful, err = ParseEither("nature", text, "worst", "best")
	return err
}

// SetRectangular reads whether the actions of a state share a ball.
func (h *Header) SetRectangular(text string) (err error) {
	h.Shared, err = ParseRectangular(text)
	return err
}

// ParseRectangular reads action or state, and reports whether a state's actions share a ball.
func ParseRectangular(text string) (shared bool, err error) {
	return ParseEither("rectangularity", text, "action", "state")
}

// ParseEither reads one of two words, and reports whether it is the second.
func ParseEither(what, text, no, yes string) (bool, error) {
	word := strings.ToLower(text)
	if word != no && word != yes {
		return false, fault.Unknown(what, text, []string{no, yes})
	}
	return word == yes, nil
}
