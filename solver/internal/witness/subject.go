package witness

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"strings"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
)

// Subject is what a certificate is about. Witnesses follow the canonical order, so they are found in M.
type Subject struct {
	M     *flat.Model // the part that was solved, in canonical order
	Order []int32     // state s of M is the part's Order[s]

	whole, part *flat.Model
}

// NewSubject begins a certificate. part is the whole model, or what its question depends on.
func NewSubject(whole, part *flat.Model) *Subject {
	m, order := part.Canonical()
	return &Subject{m, order, whole, part}
}

// Choice returns what a policy of the part does in state s of M, by the rows of M.
func (sub *Subject) Choice(policy enclosure.Policy, s int) enclosure.Choice {
	first, end := sub.M.RowsOf(s)
	find := func(r int32) int32 {
		i, _ := sort.Find(end-first, func(i int) int { return strings.Compare(sub.part.Action(int(r)), sub.M.Action(first+i)) })
		return int32(first + i)
	}
	choice := policy.At(int(sub.Order[s]))
	if choice.Draws == nil {
		return enclosure.Choice{Row: find(choice.Row)}
	}
	lots := slices.Clone(choice.Draws)
	for i := range lots {
		lots[i].Row = int(find(int32(lots[i].Row)))
	}
	slices.SortFunc(lots, func(a, b flat.Draw) int { return cmp.Compare(a.Row, b.Row) })
	return enclosure.Randomised(lots)
}

// Stated returns bounds on the part's costs-to-go as a certificate states them.
func (sub *Subject) Stated(bounds []exact.Number) map[string]certificate.Number {
	stated := make(map[string]certificate.Number, len(bounds))
	for s, name := range sub.part.Names.All() {
		stated[name] = certificate.Number(sub.M.AsCost(bounds[s]))
	}
	return stated
}

// Seal gives a certificate with its bounds and witnesses the format, the model's digest and
// flags and, unless the answer is empty, the question. Then it has the checker confirm it.
func (sub *Subject) Seal(ctx context.Context, c *certificate.Certificate, answer string) error {
	subject := sub.M
	if sub.whole != sub.part {
		subject, _ = sub.whole.Canonical()
	}
	digest, err := subject.Digest(ctx)
	if err != nil {
		return err
	}
	whole := flat.Wrap[model.Model](sub.whole)
	c.Format, c.Model, c.Flags = certificate.FormatFor(whole), digest, model.Flags(sub.whole.Flags)
	if c.Format != certificate.Format {
		dropPivots(c.LowerWitnesses, c.UpperWitnesses)
		for _, step := range c.Steps {
			dropPivots(step.LowerWitnesses, step.UpperWitnesses)
		}
	}
	if answer != "" {
		c.State, c.Threshold, c.Answer = new(sub.M.Names.At(sub.M.Initial)), new(certificate.Number(*sub.M.Threshold)), answer
	}
	if _, err := certificate.Check(ctx, whole, c); err != nil {
		return fmt.Errorf("checking the solver's own certificate: %w", err)
	}
	return nil
}

// dropPivots removes θ and μ, which only checkers of the first version need to be told.
func dropPivots(sides ...[]certificate.Witness) {
	for _, witnesses := range sides {
		for i := range witnesses {
			witnesses[i].Theta, witnesses[i].Mu = certificate.Number{}, certificate.Number{}
		}
	}
}
