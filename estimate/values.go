package estimate

import (
	"context"
	"fmt"
	"math/big"
	"time"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/solver"
)

// Values are what the initial state is worth under weaker and weaker assumptions,
// each for its own best policy. They have five digits, and guarantees are rounded to the safe side.
type Values struct {
	// Plain is the value by the empirical frequencies, which promises nothing.
	Plain *big.Rat

	// SeenOnly is guaranteed if a row has no successors but those seen.
	SeenOnly *big.Rat

	// Guaranteed holds as the options ask. With the set None, both guarantees are those of Intervals.
	Guaranteed *big.Rat

	// Costliest says in words which assumption takes most from the value, and how much. It is empty if none takes anything.
	Costliest string
}

const shownDigits = 5

// compare finds the Values, given the model as it was asked for. They are
// advice, so they are left out if the solver fails or takes far longer than it usually does.
func (b *builder) compare(ctx context.Context, asked *flat.Model) (*Values, error) {
	if !b.header.Discount.Less(exact.One) {
		return nil, nil
	}
	limited, cancel := context.WithTimeout(ctx, 20*time.Second+20*time.Microsecond*time.Duration(len(asked.To)))
	defer cancel()
	values, err := b.values(limited, asked)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil:
		b.Note("the values of the initial state are not shown, since finding them takes long; rmdp solve gives them")
	case err != nil:
		b.Note("the values of the initial state are not shown: " + err.Error())
	}
	return values, nil
}

func (b *builder) values(ctx context.Context, asked *flat.Model) (*Values, error) {
	var failed error
	worth := func(variant *builder) exact.Number {
		var x exact.Number
		m := asked
		if failed == nil && (variant.set != b.set || variant.seenOnly != b.seenOnly || variant.deadEndsStop) {
			m, failed = variant.build(ctx)
		}
		if failed == nil {
			x, failed = initialValue(ctx, m, variant.set != None)
		}
		return x
	}
	set := b.set
	if set == None {
		set = Intervals
	}
	plain, seen := worth(b.builder(None, true)), worth(b.builder(set, true))
	guaranteed, ending := seen, plain
	if !b.SeenOnly {
		guaranteed = worth(b.builder(set, false))
	}
	if len(b.survey.deadEnds) > 0 && !b.worst.IsZero() {
		variant := b.builder(None, true)
		variant.deadEndsStop = true
		ending = worth(variant)
	}
	if failed != nil {
		return nil, failed
	}
	return &Values{Plain: plain.Rat(), SeenOnly: seen.Rat(), Guaranteed: guaranteed.Rat(), Costliest: b.costliest(ending, plain, seen, guaranteed)}, nil
}

// initialValue returns the bound that is guaranteed, or else the middle of the bounds.
func initialValue(ctx context.Context, m *flat.Model, guarantee bool) (exact.Number, error) {
	var lower, upper exact.Number
	precision, scale := exact.Frac(1, 1e6), exact.One
	for range 3 { // the solver's width is absolute below 1, so a small value needs another try
		result, err := solver.Solve(ctx, flat.Wrap[model.Model](m), solver.Options{Epsilon: precision.Mul(scale).Rat()})
		if err != nil {
			return exact.Number{}, err
		}
		low, high := result.Bounds(m.Initial)
		lower, upper = exact.FromRat(low), exact.FromRat(high)
		scale = exact.Max(lower.Abs(), upper.Abs()).Round(1, exact.Down)
		if upper.Sub(lower).AtMost(precision.Mul(scale).Mul(exact.Int(10))) {
			break
		}
	}
	switch {
	case guarantee && m.Rewards:
		return lower.Round(shownDigits, exact.Down), nil
	case guarantee:
		return upper.Round(shownDigits, exact.Up), nil
	case lower.Sign() != upper.Sign():
		return exact.Number{}, nil
	}
	return lower.Add(upper).Quo(exact.Int(2)).Round(shownDigits, exact.Nearest), nil
}

// costliest names the largest loss from one value to the next.
func (b *builder) costliest(ending, plain, seen, guaranteed exact.Number) string {
	unseen := "successors never seen cost most (%s); if there are none, give --support seen, or list the possible ones in a --structure"
	if b.structure != nil {
		unseen = "successors never seen cost most (%s); leave those that are impossible out of the structure, or observe more steps"
	}
	values := []exact.Number{ending, plain, seen, guaranteed}
	most, words := plain.Abs().Mul(exact.Frac(1, 5000)), "" // less may be rounding
	for i, cause := range []string{
		"states never left cost most (%s); if runs end there, give --never-left end",
		"wide intervals cost most (%s); four times the steps would about halve that",
		unseen,
	} {
		loss := b.header.AsCost(values[i+1].Sub(values[i]))
		if most.Less(loss) {
			most, words = loss, fmt.Sprintf(cause, loss.Round(3, exact.Nearest).Decimal())
		}
	}
	return fault.Reword(words)
}
