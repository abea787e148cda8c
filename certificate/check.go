package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	if c == nil {
		return "", errNoCertificate
	}
	canonical, digest, err := flat.Of(m).Identify(ctx)
	if err != nil {
		return "", err
	}
	if err := checkSubject(canonical, digest, c); err != nil {
		return "", err
	}
	lower, upper := newSides(canonical, c)
	if err := checkSides(ctx, lower, upper); err != nil {
		return "", err
	}
	return describe(flat.Of(m), c, lower, upper), nil
}

// checkSubject makes sure that the certificate is about this model.
func checkSubject(m *flat.Model, digest string, c *Certificate) error {
	if _, conflicts := flat.Overlay(flat.Flags(c.Flags), m.Flags); len(conflicts) > 0 {
		return invalid("it was made with %s, which disagrees with the given %s",
			flat.Spell(flat.Flags(c.Flags)), fault.Reword("--"+strings.Join(conflicts, " and --")))
	}
	if digest != c.Model {
		return invalid("it is about another model: it names %.80q, and this one is %q", c.Model, digest)
	}
	return nil
}

// proofs is the one place that chooses by objective.
var proofs = [...]struct {
	lower, upper func(*side, context.Context) error
}{
	flat.Discounted: {(*side).discounted, (*side).discounted},
	flat.Reach:      {(*side).reachBelow, (*side).reachAbove},
	flat.Finite:     {(*side).horizon, (*side).horizon},
	flat.Total:      {(*side).total, (*side).total},
	flat.Until:      {(*side).total, (*side).total},
}

// checkSides checks all of a certificate but its digest and flags.
func checkSides(ctx context.Context, lower, upper *side) error {
	m, c := lower.m, lower.c
	if err := checkForm(m, c); err != nil {
		return err
	}
	if err := cmp.Or(lower.loadBounds(lower.top, len(c.Steps)), upper.loadBounds(upper.top, len(c.Steps))); err != nil {
		return err
	}
	if err := checkAnswer(lower, upper); err != nil {
		return err
	}
	if err := proofs[m.Goal()].lower(lower, ctx); err != nil {
		return err
	}
	return proofs[m.Goal()].upper(upper, ctx)
}

// checkAnswer makes sure that a question is the model's own, and that the stated
// bounds give its answer. Without a question, every state must have bounds.
func checkAnswer(lower, upper *side) error {
	m, c := lower.m, lower.c
	if c.State == nil && c.Threshold == nil && c.Answer == "" && c.Relation == "" {
		return cmp.Or(lower.checkCover(), upper.checkCover())
	}
	state := m.Names.At(m.Initial)
	sameThreshold := c.Threshold != nil && m.Threshold != nil && m.Threshold.Equal(exact.Number(*c.Threshold))
	if c.State == nil || *c.State != state || !sameThreshold || cmp.Or(c.Relation, ">=") != m.Relation.String() {
		return invalid("its question is not the one that the model's initial state and threshold ask")
	}
	if !lower.answers() && !upper.answers() {
		return invalid("the bounds on %s do not give the answer %s", flat.Where(state, ""), fault.Quote(c.Answer))
	}
	return nil
}

// answers reports whether the certificate's answer is right for the initial state's
// bound, and for a value far beyond it. Then it is right for all between.
func (d *side) answers() bool {
	m := d.m
	if !d.top.has(m.Initial) {
		return false
	}
	holds := m.Relation.Holds(d.top.at(m.Initial).Cmp(*m.Threshold))
	return holds == m.Relation.Holds(d.sign()) && d.c.Answer == map[bool]string{true: "yes", false: "no"}[holds]
}

func (d *side) checkCover() error {
	for s := range d.m.States() {
		if !d.top.has(s) {
			return invalid("%s has no %v bound", flat.Where(d.m.Names.At(s), ""), d)
		}
	}
	return nil
}
