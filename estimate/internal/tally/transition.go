package tally

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// MaxTries bounds how often one row was tried, so that two counts can be added in an int64.
const MaxTries = 1_000_000_000_000_000_000

// ErrTooManyTries is the fault of a count past MaxTries.
var ErrTooManyTries = fault.Limit("an action of a state was tried past the limit of 10^18 times", "check the counts")

// NegativeCount is the fault of a count below 0.
func NegativeCount(count exact.Number) error {
	return fault.New("the count "+count.Brief()+" is negative", "give how often the step was observed")
}

// Whole returns a count as a number.
func Whole(n int64) exact.Number {
	if int64(int(n)) == n {
		return exact.Int(int(n))
	}
	return exact.FromInt(big.NewInt(n))
}

// Key tells transitions apart.
type Key struct {
	From, Action, To int32
	Done             bool // the run ended with the step
}

// Transition is all the steps that have one key.
type Transition struct {
	Key
	Line   int // of the first
	Count  int64
	Payoff exact.Number // of the first
	others *others      // nil if all have that payoff
}

// others are the steps of a transition whose payoff is not that of its first.
type others struct {
	count       int64
	inside      [2]float64   // a payoff whose float is between these is surely between the extremes, which spares comparing long decimals
	least, most exact.Number // of all the transition's payoffs
	total       exact.Total
}

// Add counts steps with a payoff.
func (t *Transition) Add(count int64, payoff exact.Number) error {
	if t.Count == 0 {
		t.Payoff = payoff
	} else if !payoff.Equal(t.Payoff) {
		t.widen(payoff)
		t.others.count += count
		t.others.total.Add(payoff, count)
	}
	return t.Repeat(count)
}

// Repeat counts steps whose payoff is that of the first.
func (t *Transition) Repeat(count int64) error {
	if count > MaxTries-t.Count {
		return ErrTooManyTries
	}
	t.Count += count
	return nil
}

// widen takes a payoff into the extremes.
func (t *Transition) widen(payoff exact.Number) {
	if t.others == nil {
		t.others = &others{least: t.Payoff, most: t.Payoff}
	}
	o, near := t.others, payoff.Float64()
	if o.inside[0] < near && near < o.inside[1] {
		return
	}
	const slack, underflow = 1e-9, 1e-300 // each far above the error of Float64
	o.least, o.most = exact.Min(o.least, payoff), exact.Max(o.most, payoff)
	least, most := o.least.Float64(), o.most.Float64()
	o.inside = [2]float64{least + slack*math.Abs(least) + underflow, most - slack*math.Abs(most) - underflow}
}

// Varies reports whether the steps' payoffs differ.
func (t *Transition) Varies() bool { return t.others != nil }

// Touch loads what Add will change, for a caller that fills the cache ahead of it.
func (t *Transition) Touch() uint64 {
	if t.others == nil {
		return 0
	}
	return uint64(t.others.count)
}

// Extremes returns the least and the greatest payoff.
func (t *Transition) Extremes() (least, most exact.Number) {
	if t.others == nil {
		return t.Payoff, t.Payoff
	}
	return t.others.least, t.others.most
}

// Mean returns the mean payoff.
func (t *Transition) Mean() exact.Number {
	if t.others == nil {
		return t.Payoff
	}
	return t.Payoff.Mul(Whole(t.Count - t.others.count)).Add(t.others.total.Sum()).Quo(Whole(t.Count)).Reduce()
}

// Steps returns the sum of the counts.
func Steps(all []Transition) exact.Number {
	var steps exact.Total
	for i := range all {
		steps.Add(exact.One, all[i].Count)
	}
	return steps.Sum()
}

// Sorted returns the transitions by state, action and successor. None may be Done.
// Those that have come to share a key are joined.
func Sorted(all []Transition, states int) ([]Transition, error) {
	// They are dealt to their states, which then have few each to sort.
	next := make([]int32, states+1)
	for i := range all {
		next[all[i].From+1]++
	}
	for s := range states {
		next[s+1] += next[s]
	}
	out := make([]Transition, len(all))
	for _, t := range all {
		out[next[t.From]] = t
		next[t.From]++
	}
	start := int32(0)
	for _, end := range next {
		slices.SortFunc(out[start:end], func(a, b Transition) int {
			return cmp.Or(int(a.Action-b.Action), int(a.To-b.To), a.Line-b.Line)
		})
		start = end
	}
	return merged(out)
}

func merged(all []Transition) ([]Transition, error) {
	out := all[:0]
	for _, t := range all {
		if len(out) == 0 || out[len(out)-1].Key != t.Key {
			out = append(out, t)
			continue
		}
		last := &out[len(out)-1]
		if err := last.Add(t.Count, t.Mean()); err != nil {
			return nil, fault.At(t.Line, err)
		}
		if t.others != nil {
			last.widen(t.others.least)
			last.widen(t.others.most)
		}
	}
	return out, nil
}
