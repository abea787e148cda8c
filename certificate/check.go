package certificate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

// ErrInvalid is wrapped by the error of a certificate that does not prove its claim.
var ErrInvalid = errors.New("invalid certificate")

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalid, fmt.Sprintf(format, args...))
}

// Check returns a sentence that says what the certificate proves about the
// model. If it proves nothing, the error wraps [ErrInvalid] and says which
// condition fails where. The model must be read with the certificate's Flags.
func Check(ctx context.Context, m *model.Model, c *Certificate) (claim string, err error) {
	if err := flat.Of(m).Check(); err != nil { // such as a model that still waits for its discount
		return "", err
	}
	canonical, _ := flat.Of(m).Canonical()
	if err := checkSubject(ctx, canonical, c); err != nil {
		return "", err
	}
	if err := checkForm(canonical, c); err != nil {
		return "", err
	}
	if err := checkAnswer(canonical, c); err != nil {
		return "", err
	}
	prove := map[flat.Goal]func(*side, context.Context) error{
		flat.Discounted: (*side).discounted, flat.Reach: (*side).reach, flat.Finite: (*side).horizon,
	}[canonical.Goal()]
	index := canonical.Index()
	for _, own := range []flat.Side{flat.Below, flat.Above} {
		if err := prove(&side{m: canonical, index: index, c: c, own: own}, ctx); err != nil {
			return "", err
		}
	}
	return describe(canonical, c), nil
}

// checkSubject makes sure that the certificate is about this model.
func checkSubject(ctx context.Context, m *flat.Model, c *Certificate) error {
	if _, conflicts := flat.Overlay(flat.Flags(c.Flags), m.Flags); len(conflicts) > 0 {
		return invalid("it was made with %s, which disagrees with the given %s",
			flat.Spell(flat.Flags(c.Flags)), fault.Reword("--"+strings.Join(conflicts, " and --")))
	}
	digest, err := m.Digest(ctx)
	if err == nil && digest != c.Model {
		return invalid("it is about another model: it names %.80q, and this one is %q", c.Model, digest)
	}
	return err
}

// FormatFor returns the format in which to write a certificate about a model,
// with the flags that made it: the first version that can express both.
func FormatFor(m *model.Model) string { return formatFor(flat.Of(m), flat.Of(m).Flags) }

func formatFor(m *flat.Model, f flat.Flags) string {
	if m.Version() > 1 || f.Version() > 1 {
		return Format2
	}
	return Format
}

// checkForm makes sure that the certificate has only the parts that its version and the model's objective allow.
func checkForm(m *flat.Model, c *Certificate) error {
	later := func(w Witness) bool { return !w.Index.IsZero() || !w.P.IsZero() || w.Escape != nil }
	switch {
	case c.Format != Format && c.Format != Format2:
		return invalid("the format is %s, not %s or %s", fault.Quote(c.Format), Format, Format2)
	case c.Format == Format && formatFor(m, flat.Flags(c.Flags)) != Format:
		return invalid("its model or its flags need %s", Format2)
	case c.Format == Format && (slices.ContainsFunc(c.LowerWitnesses, later) || slices.ContainsFunc(c.UpperWitnesses, later)):
		return invalid("index, p and escape need %s", Format2)
	case len(c.Ranks) > 0 && m.Goal() != flat.Reach:
		return invalid("it has ranks, which are for targets at discount 1 without a horizon")
	case len(c.Steps) > 0 && m.Goal() != flat.Finite:
		return invalid("it has steps, and the model has no horizon")
	}
	return nil
}

// checkAnswer makes sure that a question is the model's own, and that the stated
// bounds give its answer. Without a question, every state must have bounds.
func checkAnswer(m *flat.Model, c *Certificate) error {
	if c.State == nil && c.Threshold == nil && c.Answer == "" {
		return checkCover(m, c)
	}
	state := m.Names.At(m.Initial)
	if c.State == nil || c.Threshold == nil || m.Threshold == nil || *c.State != state || !m.Threshold.Equal(exact.Number(*c.Threshold)) {
		return invalid("its question is not the one that the model's initial state and threshold ask")
	}
	lower, hasLower := c.Lower[state]
	upper, hasUpper := c.Upper[state]
	yes := hasLower && m.Threshold.AtMost(exact.Number(lower))
	no := hasUpper && exact.Number(upper).Less(*m.Threshold)
	if (c.Answer == "yes" && yes) || (c.Answer == "no" && no) {
		return nil
	}
	return invalid("the bounds on %s do not give the answer %s", flat.Where(state, ""), fault.Quote(c.Answer))
}

func checkCover(m *flat.Model, c *Certificate) error {
	if len(c.Lower) == m.States() && len(c.Upper) == m.States() { // and load refuses a key that is no state
		return nil
	}
	for _, state := range m.Names.All() {
		if _, stated := c.Lower[state]; !stated {
			return invalid("%s has no lower bound", flat.Where(state, ""))
		}
		if _, stated := c.Upper[state]; !stated {
			return invalid("%s has no upper bound", flat.Where(state, ""))
		}
	}
	return nil
}
