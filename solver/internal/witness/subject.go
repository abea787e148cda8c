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
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model"
	"example.org/rmdp/solver/internal/enclosure"
	"example.org/rmdp/solver/internal/nature"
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

// Valuation returns costs-to-go of the part as a valuation of M.
func (sub *Subject) Valuation(v []exact.Number) *nature.Valuation {
	values := nature.NewValuation(sub.M, nil)
	values.SetAll(func(s int) exact.Number { return v[sub.Order[s]] })
	return values
}

// Stated returns bounds on the part's costs-to-go as a certificate states them.
func (sub *Subject) Stated(bounds []exact.Number) map[string]certificate.Number {
	stated := make(map[string]certificate.Number, len(bounds))
	for s, name := range sub.part.Names.All() {
		stated[name] = certificate.Number(sub.M.AsCost(bounds[s]))
	}
	return stated
}

// Claim is one side of the bounds, in cost terms and by the part's states and rows.
type Claim struct {
	Side   flat.Side
	Bounds []exact.Number
	From   []exact.Number   // the successors' values: Bounds again, unless there is a horizon
	Policy enclosure.Policy // read only for Above, and only if the model gives none
	Step   int              // from 0 at the start, for a schedule
	Bits   int
	Skip   func(s int) bool // if set, tells which states need no witness
}

// Side finds the witnesses of a claim.
func (sub *Subject) Side(ctx context.Context, c Claim) ([]certificate.Witness, error) {
	const block = 16
	values, blocks := sub.Valuation(c.From), make([][]certificate.Witness, parallel.Blocks(sub.M.States(), block))
	// Each block fills its own stretch of one array, which is then closed up.
	place := func(s int) int {
		if c.Side == flat.Above && !sub.M.Shared && sub.M.Plan == nil {
			return s
		}
		return int(sub.M.FirstRow[s])
	}
	all := make([]certificate.Witness, place(sub.M.States()))
	err := parallel.For(ctx, sub.M.States(), block, func(from, to int) error {
		st, witnesses := values.Step(), all[place(from):place(from):place(to)]
		for s := from; s < to; s++ {
			if c.Skip != nil && c.Skip(int(sub.Order[s])) {
				continue
			}
			choice := enclosure.Choice{Row: sub.M.FirstRow[s]}
			if c.Side == flat.Above && sub.M.Plan == nil {
				choice = sub.Choice(c.Policy, s)
			}
			var found bool
			if witnesses, found = State(witnesses, st, Goal{s, c.Step, c.Side, c.Bounds[sub.Order[s]], c.Bits}, choice); !found {
				return fmt.Errorf("no witness was found for %s; please report this model", flat.Where(sub.M.Names.At(s), ""))
			}
		}
		blocks[from/block] = witnesses
		return nil
	})
	all = all[:0]
	for _, witnesses := range blocks {
		all = append(all, witnesses...)
	}
	return all, err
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

// FixedPoint certifies an enclosure with lower ≤ T·lower, and upper ≥ T·upper by its policy.
func FixedPoint(ctx context.Context, whole *flat.Model, e *enclosure.Enclosure, answer string) (c *certificate.Certificate, err error) {
	sub := NewSubject(whole, e.M)
	prove := func(own flat.Side) (map[string]certificate.Number, []certificate.Witness, error) {
		side := e.M.CostSide(own)
		witnesses, err := sub.Side(ctx, Claim{Side: side, Bounds: e.Side(side), From: e.Side(side), Policy: e.Policy, Bits: e.Bits})
		return sub.Stated(e.Side(side)), witnesses, err
	}
	c = new(certificate.Certificate)
	if c.Lower, c.LowerWitnesses, err = prove(flat.Below); err != nil {
		return nil, err
	}
	if c.Upper, c.UpperWitnesses, err = prove(flat.Above); err != nil {
		return nil, err
	}
	if err := sub.Seal(ctx, c, answer); err != nil {
		return nil, err
	}
	return c, nil
}
